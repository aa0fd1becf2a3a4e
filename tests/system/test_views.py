"""Each study's view of one system, against hour-by-hour arithmetic of the test's own."""

from datetime import datetime

import numpy as np
import pytest

import planning
from planning.loading import system_of, system_view
from planning.system.model import build_system
from planning.system.series import Series
from tests.system.look_alikes import rts_files, rts_series, write

SERIES = rts_series()
LOAD = SERIES["1"] + SERIES["2"]
OUTAGES = [
    {"unit": "Coal", "start": "2020-01-08", "end": "2020-02-04"},
    {"unit": "Gas 1", "start": "2020-03-04", "end": "2020-03-17"},
    {"unit": "Gas 1", "start": "2020-07-01", "end": "2020-07-07", "derate_pct": 50},
    {"unit": "Gas 2", "start": "2020-12-09", "end": "2020-12-22"},
    {"unit": "Oil", "start": "2020-11-04", "end": "2020-11-17"},
    {"unit": "River", "start": "2020-07-01", "end": "2020-07-14"},
]


@pytest.fixture(scope="module")
def system(tmp_path_factory):
    return planning.load_system(write(tmp_path_factory.mktemp("rts"), rts_files()))


@pytest.fixture(scope="module")
def planned(system):
    return system.with_tables({"outages": OUTAGES})


def test_the_reserve_is_net_of_wind_sun_and_water(system):
    units = system.tables["units"]
    case = system.with_tables({"units": units[units.name != "Battery"]}).case("maintenance")
    net = LOAD - SERIES["Wind"] - SERIES["Sun"] - SERIES["River"]
    peaks = np.maximum.reduceat(net, np.arange(52) * 168)
    credited_mw = (case.column("units", "capacity_mw") * case.column("units", "credit_pct") / 100).sum()
    reserve = credited_mw + case.column("periods", "other_mw") - case.column("periods", "load_mw")
    assert reserve == pytest.approx(500 - peaks, abs=0.002)
    rows = {unit.name: unit for unit in case.rows("units")}
    assert (rows["Gas 1"].duration, rows["Wind"].credit_pct) == (2, 0)
    assert 50 < rows["River"].credit_pct <= 75


def test_every_planned_outage_reaches_every_view(planned):
    assert sum(unit.planned_start is not None for unit in planned.case("maintenance").rows("units")) == 6
    risk = planned.case("reliability")
    assert [(row.name, row.start_week) for row in risk.rows("plan")] == [
        ("Coal", 2), ("Gas 1", 10), ("Gas 2", 50), ("Oil", 45)
    ]  # fmt: skip
    fixed = [(row.name, row.first_hour, row.last_hour, row.available_mw) for row in risk.rows("outages")]
    assert fixed == [("Gas 1", 4369, 4536, 60), ("River", 4369, 4704, 0)]
    assert [(tie.name, tie.capacity_mw) for tie in risk.rows("ties")] == [("AB1", 100), ("AB2", 100), ("DC1", 20)]
    week = planned.case("commitment", week=27)
    assert [tuple(row) for row in week.rows("outages")] == [("Gas 1", 1, 168, 60)]
    hours = slice(4368, 4536)
    assert week.column("periods", "load_mw") == pytest.approx(LOAD[hours])
    for column, mw in {"wind_mw": SERIES["Wind"], "sun_mw": SERIES["Sun"], "water_mw": 0 * LOAD}.items():
        assert week.column("periods", column) == pytest.approx(mw[hours])


def test_the_worst_week_has_the_least_reserve_and_keeps_the_limits(system):
    case = system.with_tables({"outages": [{"unit": "Oil", "start": "2020-05-20", "end": "2020-05-26"}]}).case(
        "commitment", week="worst", hours=24
    )
    assert "week 21" in case.title
    gas = case.rows("units")[1]
    assert (gas.min_mw, gas.min_up, gas.min_down, gas.ramp_mw, gas.curve_mw) == (30, 3, 3, 120, (30, 60, 120))
    assert case.column("periods", "renewable_min_mw") == pytest.approx(SERIES["River"][:24])
    result = planning.solve(case.updated({"method": "priority"}))
    assert {"Wind", "Sun", "Water"} <= {trace.name for trace in next(iter(result.charts().values())).data}


def test_one_corrected_unit_reaches_every_view(system):
    units = system.tables["units"]
    units.loc[units.name == "Coal", ["capacity_mw", "cost_per_mwh"]] = 250, 30
    edited = system.with_tables({"units": units})
    for study, table in (("maintenance", "units"), ("reliability", "units"), ("expansion", "generators")):
        rows = edited.case(study).rows(table)
        assert [row.name for row in rows] == list(units.name)
        assert rows[0].capacity_mw == 250
    coal = edited.case("commitment").rows("units")[0]
    assert (coal.max_mw, coal.curve_mw[-1], coal.curve_cost[-1]) == pytest.approx((250, 250, 250 * 30))


def test_snapshots_are_hours_of_the_year_weighted_to_its_energy(planned):
    case = planned.case("expansion")
    assert (case.settings["network"], case.settings["security"]) == ("dc", "n-1")
    hours = case.column("snapshots", "hours")
    load_mw = case.column("snapshots", "load_pct") / 100 * case.column("buses", "load_mw").sum()
    assert (hours.sum(), hours @ load_mw, load_mw.max()) == pytest.approx((8784, LOAD.sum(), LOAD.max()))
    wind = {row.snapshot: row.available_pct for row in case.rows("availability") if row.generator == "Wind"}
    for row, mw in zip(case.rows("snapshots"), load_mw):
        assert (np.isclose(LOAD, mw) & np.isclose(SERIES["Wind"], wind.get(row.name, 100))).any()
    assert min(wind.values()) == SERIES["Wind"].min()
    assert [(row.max_new, row.cost) for row in case.rows("branches")] == [
        (2, (16_093_000,)), (2, (80_467_000,)), (2, (5_000_000,)), (0, None)
    ]  # fmt: skip
    assert case.rows("buses")[1].load_mw == pytest.approx(3 * case.rows("buses")[0].load_mw)


def test_the_risk_of_dated_outages_is_that_of_each_hour():
    sizes, rates = np.array([100, 60, 40]), np.array([0.1, 0.05, 0.2])
    load = 100 + 30 * np.random.default_rng(1).random(8760)
    available = np.tile(sizes, (8760, 1)).astype(float)
    available[24 + 13 : 72 + 7, 0] = 0
    available[24 * 40 : 24 * 43, 0] = 70
    available[168:336, 1] = 0
    outages = [
        {"unit": "0", "start": "2027-01-02 13:00", "end": "2027-01-04 07:00"},
        {"unit": "0", "start": "2027-02-10", "end": "2027-02-12", "derate_pct": 30},
        {"unit": "1", "start": "2027-01-08", "end": "2027-01-14"},
    ]
    units = [{"name": n, "capacity_mw": mw, "forced_outage_rate": q} for n, (mw, q) in enumerate(zip(sizes, rates))]
    dated = build_system("", {"units": units, "outages": outages}, [Series(datetime(2027, 1, 1), {"load": load})])
    states = np.array(list(np.ndindex(2, 2, 2)))
    chances = np.where(states, 1 - rates, rates).prod(axis=1)
    expected = ((available @ states.T < load[:, None]) @ chances).sum()
    risk = planning.solve(dated.case("reliability"))
    assert risk.metrics["worst_lole_hours"] == pytest.approx(expected, rel=1e-6)
    assert set(dated.with_plan(risk).rows("outages")) == set(dated.rows("outages"))
    scored = planning.solve(dated.case("maintenance"))
    assert scored.case.settings["period_name"] == "day"
    assert dated.with_plan(scored) == dated


def test_a_plain_case_reaches_the_next_studies_through_a_system():
    case = planning.load_case("choi-16")
    result = planning.solve(case.updated({"objective": "cost"}))
    made = system_of(case).with_plan(result)
    assert len(made.rows("outages")) == sum(unit.duration > 0 for unit in case.rows("units"))
    step = system_view(case.study).next_view
    risk = planning.solve(made.case(step.study, **step.choices(result.view)))
    assert "hourly-load-assumed" in {note.code for note in risk.messages}
    step = system_view(risk.study).next_view
    week = made.with_plan(risk).case(step.study, **step.choices(risk.view))
    assert week.column("units", "max_mw").tolist() == case.column("units", "capacity_mw").tolist()


@pytest.mark.parametrize(
    ("name", "table", "columns"),
    [
        ("island-2030-risk", "load", ()),
        ("island-2030-week", "periods", ("load_mw", "renewable_max_mw")),
        ("kim-21", "branches", ("capacity_mw", "existing", "max_new")),
    ],
)
def test_a_plain_case_comes_back_from_its_system(name, table, columns):
    case = planning.load_case(name)
    back = system_of(case).case(case.study, **({"hours": 168} if table == "periods" else {}))
    assert len(back.rows(table)) == len(case.rows(table))
    for column in columns:
        assert back.column(table, column) == pytest.approx(case.column(table, column))
    if table != "branches":
        assert back.rows("units") == case.rows("units")
