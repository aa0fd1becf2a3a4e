"""Score its risk and Run this week, from a plain case."""

import itertools
import math
import random

import numpy as np
import pytest

import planning
from planning.loading import system_view
from planning.workspace import systems
from scripts import island
from tests.support import loads, make_case


def next_view(case, **choices):
    view = planning.solve(case).view
    step = system_view(case.study).next_view
    return systems.with_plan(None, view).system.case(step.study, **{**step.choices(view), **choices})


def given(period_name, peaks, outages):
    units = [{"earliest_start": 1, "latest_end": len(peaks), **row} for row in outages]
    return make_case("maintenance", {"method": "given", "period_name": period_name}, units=units, periods=loads(*peaks))


def test_a_weekly_plan_has_the_risk_that_every_state_of_its_fleet_gives():
    sizes, starts = (100, 60, 40), (3, 20, 21)
    outages = [
        {"name": fuel, "fuel": fuel, "capacity_mw": mw, "duration": 2, "planned_start": start}
        for fuel, mw, start in zip(("coal", "gas", "oil"), sizes, starts)
    ]
    case = next_view(given("week", [150 - week for week in range(52)], outages))
    rates = case.column("units", "forced_outage_rate")
    peaks = case.column("load", "load").reshape(-1, 24).max(axis=1)
    assert rates.all() and peaks.reshape(-1, 7).max(axis=1) == pytest.approx(150 - np.arange(52))
    expected = sum(
        math.prod(1 - q if up else q for up, q in zip(state, rates))
        for day, peak in enumerate(peaks)
        for state in itertools.product((0, 1), repeat=3)
        if sum(mw * up * (not 0 <= day // 7 + 1 - s < 2) for mw, up, s in zip(sizes, state, starts)) < peak
    )
    assert planning.solve(case).metrics["worst_lole_days"] == pytest.approx(expected)
    assert {"figures-by-fuel", "hourly-load-assumed"} <= {note.code for note in case.messages}


@pytest.mark.parametrize(("period_name", "count"), [("day", 364), ("week", 52), ("month", 12), ("season", 4)])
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
    case = next_view(plan)
    starts = {row.name: row.start_week for row in case.rows("plan")}
    week = np.arange(8736) // 168 + 1
    available = {}
    for unit in case.rows("units"):
        start = starts.get(unit.name, -99)
        available[unit.name] = unit.capacity_mw * ((week < start) | (week >= start + unit.duration))
    for row in case.rows("outages"):
        hours = available[row.name][row.first_hour - 1 : row.last_hour]
        hours[:] = hours.clip(max=row.available_mw)
    margin = sum(available.values()) - case.column("load", "load")
    weeks = {"month": [0, 4, 9, 13, 17, 22, 26, 30, 35, 39, 43, 48], "season": [0, 13, 26, 39], "week": range(52)}
    begins = 168 * np.array(weeks[period_name]) if period_name in weeks else range(0, 8736, 24)
    least = np.minimum.reduceat(margin, begins)
    assert least == pytest.approx(planning.solve(plan).tables["periods"].reserve_mw.to_numpy(), abs=1e-2)


def test_the_riskiest_week_comes_with_its_outages_load_and_stores():
    load, wind = np.full(8736, 50.0), np.full(8736, 0.5)
    load[0], load[9 * 168 + 17] = 100, 80
    case = make_case(
        "reliability",
        {"method": "given", "outage_cost_per_mwh": 900},
        units="name,capacity_mw,forced_outage_rate,cost_per_mwh,duration,fuel,profile,energy_mwh,first_year;"
        "A,150,0.1,30,1,coal,,,; B,100,0.1,80,1,gas,,,; W,40,0,0,0,wind,w,,; S,10,0,0,0,,,20,;"
        "New,50,0.1,20,1,gas,,,2031",
        years="year,peak_mw; 2030,200",
        load=[{"hour": hour, "load": mw} for hour, mw in enumerate(load, 1)],
        profiles=[{"hour": hour, "w": share} for hour, share in enumerate(wind, 1)],
        plan="name,year,start_week; A,2030,10; B,2030,30",
    )
    week = next_view(case)
    assert [tuple(row) for row in week.rows("outages")] == [("A", 1, 168, 0)]
    assert week.column("periods", "load_mw") == pytest.approx(2 * load[9 * 168 : 10 * 168])
    assert set(week.column("periods", "renewable_max_mw")) == {40 * 0.5}
    assert [(s.name, s.power_mw, s.energy_mwh) for s in week.rows("storage")] == [("S", 10, 20)]
    assert [unit.name for unit in week.rows("units")] == ["A", "B"]
    assert [row.name for row in next_view(case, week=30).rows("outages")] == ["B"]


def test_the_islands_plan_is_scored_on_the_islands_own_hours():
    plan, risk = planning.load_case("island-2030"), planning.load_case("island-2030-risk")
    starts = [{**unit, "planned_start": unit["earliest_start"]} for unit in plan.records("units")]
    case = next_view(plan.with_tables({"units": starts}).updated({"method": "given"}))
    rows = [{"name": unit["name"], "year": 2030, "start_week": unit["planned_start"]} for unit in starts]
    direct = risk.with_tables({"plan": rows, "groups": []}).updated({"method": "given"})
    assert "hourly-load-assumed" not in {note.code for note in case.messages}
    assert planning.solve(case).metrics["worst_lole_days"] == pytest.approx(
        planning.solve(direct).metrics["worst_lole_days"], rel=1e-4
    )


def test_the_script_makes_the_bundled_island():
    for name, case in island.cases().items():
        assert case == planning.load_case(name), name
    assert island.system(island.weather_years()) == planning.load_system("island")


def test_the_islands_risk_case_is_a_view_with_the_tables_that_stored_work_refers_to():
    case = planning.load_case("island-2030-risk")
    assert case.front_key == "6c2efb1518d416a48cf1108266dceacd" and not case.notes
    assert case.same_tables(planning.load_system("island").case("reliability"))
