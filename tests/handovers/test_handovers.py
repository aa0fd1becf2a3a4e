import itertools
import math
import random

import numpy as np
import pytest

import planning
from planning.cases.provenance import SOME_ASSUMED
from planning.handovers import HANDOVERS
from planning.handovers.draft import Draft, same_system
from scripts import island
from tests.support import loads, make_case


def handed_over(case, donor=None, typed=None, **picks):
    view, handover = planning.solve(case).view, HANDOVERS[case.study]
    draft = Draft(handover.study, "$", donor=donor, typed=typed or {})
    handover.fill(draft, view, handover.picks(view, lambda choice: picks.get(choice.label, choice.default)))
    return draft.case(case)


def given(period_name, peaks, outages):
    units = [{"earliest_start": 1, "latest_end": len(peaks), **row} for row in outages]
    return make_case("maintenance", {"method": "given", "period_name": period_name}, units=units, periods=loads(*peaks))


def test_a_weekly_plan_has_the_risk_that_every_state_of_its_fleet_gives():
    sizes, rates, starts = (100, 60, 40), (0.06, 0.1, 0.05), (3, 20, 21)
    outages = [
        {"name": fuel, "fuel": fuel, "capacity_mw": mw, "duration": 2, "planned_start": start}
        for fuel, mw, start in zip(("coal", "gas", "oil"), sizes, starts)
    ]
    typed = {("forced_outage_rate", "gas"): 0.1, ("forced_outage_rate", "oil"): 0.05}
    case = handed_over(given("week", [150 - week for week in range(52)], outages), typed=typed)
    peaks = case.column("load", "load").reshape(-1, 24).max(axis=1)
    assert peaks.reshape(-1, 7).max(axis=1) == pytest.approx(150 - np.arange(52))
    expected = sum(
        math.prod(1 - q if up else q for up, q in zip(state, rates))
        for day, peak in enumerate(peaks)
        for state in itertools.product((0, 1), repeat=3)
        if sum(mw * up * (not 0 <= day // 7 + 1 - s < 2) for mw, up, s in zip(sizes, state, starts)) < peak
    )
    assert planning.solve(case).metrics["worst_lole_days"] == pytest.approx(expected)
    assert SOME_ASSUMED in case.messages and "coal 0.06, gas 0.1 and oil 0.05" in " ".join(case.notes)
    assert any("hourly load is assumed" in note for note in case.notes)


@pytest.mark.parametrize(("period_name", "count"), [("day", 366), ("week", 53), ("month", 12), ("season", 4)])
def test_each_periods_least_reserve_is_the_plans_own_whatever_its_outages(period_name, count):
    rng, outages = random.Random(count), []
    for machine in range(6):
        size, credit, free = rng.randint(20, 200), rng.choice([100, 100, 50]), 1
        for part in range(rng.randint(1, 3)):
            start, length = free + rng.randrange(count // 4), rng.randint(1, max(1, count // 9))
            if (free := start + length) <= count + 1:
                row = {"name": f"{machine}.{part}", "unit": f"M{machine}", "capacity_mw": size, "credit_pct": credit}
                outages.append(row | {"duration": length, "planned_start": start, "derate_pct": rng.choice([100, 40])})
    plan = given(period_name, [rng.randint(100, 300) for _ in range(count)], outages)
    case = handed_over(plan)
    starts, margin = {row.name: row.start_week for row in case.rows("plan")}, -case.column("load", "load")
    week = np.arange(8736) // 168 + 1
    for unit in case.rows("units"):
        start = starts.get(unit.name, 0)
        margin += unit.capacity_mw * ((week < start) | (week >= start + unit.duration))
    weeks = {"month": [0, 4, 9, 13, 17, 22, 26, 30, 35, 39, 43, 48], "season": [0, 13, 26, 39], "week": range(52)}
    begins = 168 * np.array(weeks[period_name]) if period_name in weeks else range(0, 8736, 24)
    least = np.minimum.reduceat(margin, begins)
    assert least == pytest.approx(planning.solve(plan).tables["periods"].reserve_mw[: len(least)], abs=1e-2)
    assert case.rows("years")[0].peak_mw == case.column("load", "load").max()
    assert planning.solve(case).metrics["worst_lole_days"] > 0


def test_the_second_year_of_a_long_plan_has_its_own_outages():
    outages = [{"name": "A", "capacity_mw": 100, "duration": 4, "planned_start": 51}]
    case = handed_over(given("week", [50] * 52 + [70] * 52, outages), **{"Year of the plan": 2})
    assert (case.rows("plan")[0].start_week, case.rows("units")[0].duration) == (1, 2)
    assert case.rows("years")[0].peak_mw == 70


def test_the_riskiest_week_comes_with_its_outages_load_wind_and_stores():
    load, wind = np.full(8736, 50.0), np.full(8736, 0.5)
    load[0], load[9 * 168 + 17] = 100, 80
    case = make_case(
        "reliability",
        {"method": "given", "outage_cost_per_mwh": 900},
        units="name,capacity_mw,forced_outage_rate,cost_per_mwh,duration,fuel,profile,energy_mwh,weekly_energy_mwh,"
        "first_year; A,150,0.1,30,1,coal,,,,; B,100,0.1,80,1,gas,,,,; W,40,0.25,0,0,wind,w,,,; S,10,0,0,0,,,20,,;"
        "R,5,0,0,0,,,,70,; New,50,0.1,20,1,gas,,,,2031",
        years="year,peak_mw; 2030,200",
        load=[{"hour": hour, "load": mw} for hour, mw in enumerate(load, 1)],
        profiles=[{"hour": hour, "w": share} for hour, share in enumerate(wind, 1)],
        plan="name,year,start_week; A,2030,10; B,2030,30",
    )
    week = handed_over(case)
    assert week.title.startswith("Week 10 of 2030") and week.settings["shortfall_price"] == 900
    assert [tuple(row) for row in week.rows("outages")] == [("A", 1, 168, 0)]
    assert week.column("periods", "load_mw") == pytest.approx(2 * load[9 * 168 : 10 * 168])
    assert set(week.column("periods", "renewable_max_mw")) == {40 * 0.75 * 0.5}
    assert [(s.name, s.power_mw, s.energy_mwh, s.initial_mwh) for s in week.rows("storage")] == [
        ("S", 10, 20, 10),
        ("R", 5, 70, 70),
    ]
    assert {u.name: (u.cost_fixed + u.cost_linear * u.max_mw, u.initial_hours > 0) for u in week.rows("units")} == {
        "A": (30 * 150, False),
        "B": (80 * 100, True),
    }
    assert [row.name for row in handed_over(case, Week=30).rows("outages")] == ["B"]


def test_a_case_of_the_same_system_gives_what_the_plan_lacks_and_no_other_case_does():
    plan, risk = planning.load_case("island-2030"), planning.load_case("island-2030-risk")
    assert same_system(plan, risk) and same_system(risk, planning.load_case("island-2030-week"))
    assert not same_system(planning.load_case("rts-32"), risk)
    starts = [{**unit, "planned_start": unit["earliest_start"]} for unit in plan.records("units")]
    case = handed_over(plan.with_tables({"units": starts}).updated({"method": "given"}), risk)
    assert not case.notes and case.rows("profiles") == risk.rows("profiles")
    rows = [{"name": unit["name"], "year": 2030, "start_week": unit["planned_start"]} for unit in starts]
    direct = risk.with_tables({"plan": rows, "groups": []}).updated({"method": "given"})
    assert planning.solve(case).metrics["worst_lole_days"] == pytest.approx(
        planning.solve(direct).metrics["worst_lole_days"], rel=1e-4
    )


def test_the_script_makes_the_bundled_island():
    for name, case in island.cases().items():
        assert case == planning.load_case(name), name
