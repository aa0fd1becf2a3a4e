"""One rule a test. A gives 20 to 100 MW, and B 0 to 100 MW."""

import re

import numpy as np
import pytest

import planning
from planning.pareto.archive import BrokenPlan
from planning.studies.commitment.check import Schedule, judge
from tests.support import loads, make_case

FREE = {
    "cost_fixed": 0,
    "cost_quadratic": 0,
    "min_up": 1,
    "min_down": 1,
    "initial_hours": 99,
    "start_cost": 0,
    "max_mw": 100,
}


def pair(a, b, periods, **settings):
    units = [FREE | {"name": "A", "min_mw": 20} | a, FREE | {"name": "B", "min_mw": 0} | b]
    return make_case(
        "commitment", settings, units=units, periods=periods if isinstance(periods[0], dict) else loads(*periods)
    )


DEAR, CHEAP = {"cost_linear": 30}, {"cost_linear": 10}
COLD = {"cost_linear": 0, "start_cost": 100, "cold_extra": 200, "cold_after": 4, "initial_hours": -3}
BY_HAND = {
    "minimum up time": (DEAR | {"min_up": 4, "initial_hours": -99}, CHEAP, [150, 50, 50, 50, 50, 50], 6200),
    "hours already on count": (DEAR | {"min_up": 4, "initial_hours": 1}, CHEAP, [150, 50, 50, 50, 50, 50], 5800),
    "minimum down time": (CHEAP | {"min_down": 3}, DEAR, [50, 50, 50, 50, 0, 50], 3500),
    "past the horizon": (DEAR | {"min_up": 8, "initial_hours": 2}, CHEAP, [50, 50, 50], 2700),
    "hot start": (COLD, {"cost_linear": 0}, [0, 150], 100),
    "cold start": (COLD, {"cost_linear": 0}, [0, 0, 150], 300),
    "stop cost": (DEAR | {"stop_cost": 500}, CHEAP, [50, 50], 1500),
    "must run": (DEAR | {"must_run": 1}, CHEAP, [50], 900),
    "equal marginal cost": (CHEAP | {"cost_quadratic": 0.1}, CHEAP | {"cost_quadratic": 0.2}, [90], 900 + 360 + 180),
    "ramp": (CHEAP | {"ramp_mw": 10, "must_run": 1}, DEAR, [30, 100], 300 + 400 + 1800),
    "a start is no ramp": (CHEAP | {"ramp_mw": 10}, DEAR, [30, 100], 900 + 1000),
    "first-hour limit": (CHEAP | {"startup_mw": 40, "initial_hours": -1}, DEAR, [100], 400 + 1800),
    "last-hour limit": (CHEAP | {"shutdown_mw": 40}, DEAR, [100, 0], 400 + 1800),
    "initial output": (CHEAP | {"ramp_up_mw": 5, "initial_mw": 20}, DEAR, [100], 250 + 2250),
    "piecewise cost": (
        {"cost_linear": 0, "curve_mw": "20+60+100", "curve_cost": "100+500+2500"},
        DEAR,
        [100],
        500 + 1200,
    ),
    "start categories": (
        CHEAP | {"start_lags": "1+3", "start_costs": "5+50", "initial_hours": -1},
        DEAR,
        [0, 0, 50, 0, 50],
        1055,
    ),
    "renewables": (CHEAP, DEAR, [{"period": 1, "load_mw": 50, "renewable_max_mw": 45}], 150),
}


@pytest.mark.parametrize("method", ["auto", "milp"])
@pytest.mark.parametrize("rule", BY_HAND)
def test_cost_by_hand(rule, method):
    *case, cost = BY_HAND[rule]
    result = planning.solve(pair(*case, method=method))
    assert (result.status, result.metrics["cost"]) == ("optimal", pytest.approx(cost))


def test_reserve_by_ramps_needs_another_unit_on():
    a, b, hours = (
        CHEAP | {"ramp_mw": 5, "initial_mw": 50},
        DEAR | {"cost_fixed": 7},
        [{"period": 1, "load_mw": 50, "reserve_mw": 20}],
    )
    costs = [planning.solve(pair(a, b, hours, reserve_rule=rule)).metrics["cost"] for rule in ("capacity", "ramp")]
    assert costs == pytest.approx([500, 507])


def test_the_marginal_price():
    assert list(planning.solve(pair(CHEAP, DEAR, [50, 150])).tables["periods"]["marginal_price"]) == [10, 30]


@pytest.mark.parametrize(
    ("a", "hours", "words"),
    [
        (
            {"min_up": 5, "initial_hours": 1},
            [50, 15],
            "hour 2 the load of 15 MW is 5 MW below the minimum output of 'A'",
        ),
        ({"min_down": 3, "initial_hours": -1}, [150], "hour 1 is 50 MW short, while 'A' must still stay off"),
        ({"min_down": 3}, [50, 0, 150, 50], "through hour 3.*'A'"),
    ],
)
def test_no_plan_names_the_hour_and_the_units(a, hours, words):
    result = planning.solve(pair(CHEAP | a, DEAR, hours))
    assert result.status == "infeasible" and re.search(words, result.reason)


@pytest.mark.parametrize(
    ("a", "outputs"),
    [
        ({"min_up": 200}, [0, 0]),
        ({"min_down": 2}, [0, 50]),
        ({"must_run": 1}, [50, 0]),
        ({}, [10, 50]),
        ({"ramp_mw": 5}, [20, 50]),
    ],
)
def test_the_checker_catches_a_broken_rule(a, outputs):
    output = np.array([outputs, [50 - mw for mw in outputs]], float)
    with pytest.raises(BrokenPlan):
        judge(
            pair(CHEAP | a, DEAR, [50, 50]), Schedule(np.array([output[0] > 0, [1, 1]], np.int8), output, np.zeros(2))
        )


def test_a_minimum_above_the_maximum_is_refused():
    with pytest.raises(planning.CaseError, match="units, row 2, column min_mw"):
        pair(CHEAP | {"min_mw": 101}, DEAR, [50])
