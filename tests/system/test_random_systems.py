"""Every view of a random system keeps its fleet, its outages and its load, against hour-by-hour arithmetic."""

import random
from datetime import datetime, timedelta

import numpy as np
import pytest

import planning
from planning.system.model import build_system
from planning.system.series import Series

HOUR = timedelta(hours=1)
NAMES = ('Ash, "old"', "=1+1", "보령 #1", "007", "NA")
#: When the load begins, and its hours.
CALENDARS = [
    (datetime(2028, 1, 1), 8784),
    (datetime(2027, 7, 7), 8784),
    (datetime(2028, 2, 29), 24),
    (datetime(2027, 3, 3, 13), 1500),
    (datetime(2027, 1, 1, 1), 8760),
    (datetime(2027, 1, 1), 1700),
]


def random_system(start, hours):
    rng = random.Random(hours + start.day)
    noise = np.random.default_rng(hours)
    units = [
        {
            "name": name,
            "capacity_mw": rng.randint(50, 200),
            "fuel": rng.choice(["coal", "gas"]),
            "bus": rng.choice("ab"),
        }
        for name in NAMES
    ]
    units[0] |= {"max_output_pct": 50, "derated_mw": 0.8 * units[0]["capacity_mw"], "derated_rate": 0.1}
    units += [
        {"name": "Hill", "capacity_mw": 80, "fuel": "wind", "profile": "Hill", "bus": "a"},
        {"name": "Cell", "capacity_mw": 20, "fuel": "battery", "bus": "b"},
        {"name": "Idle", "capacity_mw": 0, "bus": "b"},
        {"name": "Gone", "capacity_mw": 90, "bus": "a", "last_year": 2020},
    ]
    spans = [(NAMES[1], -240, 336, 100), (NAMES[2], 168 * (min(hours // 168, 52) - 1), hours + 300, 100)]
    for _ in range(14):
        first = rng.randrange(-24, hours)
        unit = rng.choice([*NAMES[3:], NAMES[0], "Hill", "Cell", "Gone"])
        spans.append((unit, first, first + rng.randint(1, hours // 4), rng.choice([100, 100, 30, 60])))
    outages = [
        {"unit": unit, "start": str(start + first * HOUR), "end": str(start + stop * HOUR), "derate_pct": pct}
        for unit, first, stop, pct in spans
    ]
    tables = {
        "units": units,
        "outages": outages,
        "buses": [{"name": "a", "area": "North", "load_mw": 1}, {"name": "b", "area": "South", "load_mw": 2}],
        "branches": [{"name": "ab", "from_bus": "a", "to_bus": "b", "capacity_mw": 500, "reactance_pu": 0.1}],
    }
    load = {area: 20 + 30 * noise.random(hours) for area in ("North", "South")}
    system = build_system("Random", tables, [Series(start, load, {"Hill": noise.random(hours)}, "01")])
    available = {u["name"]: np.full(hours, u["capacity_mw"] * u.get("max_output_pct", 100) / 100) for u in units}
    full = {name: mw[0] for name, mw in available.items()}
    for unit, first, stop, pct in spans:
        during = available[unit][max(first, 0) : max(stop, 0)]
        during[:] = during.clip(max=full[unit] * (1 - pct / 100))
    del available["Gone"]
    return system, available, sum(load.values())


@pytest.fixture(scope="module", params=CALENDARS, ids=str)
def made(request):
    return random_system(*request.param)


def by_hour(capacities, outages, hours):
    found = {name: np.full(hours, mw) for name, mw in capacities.items()}
    for row in outages:
        during = found[row.name][row.first_hour - 1 : row.last_hour]
        during[:] = during.clip(max=row.available_mw)
    return found


def test_the_hourly_views_have_each_units_capacity_and_the_load_in_every_hour(made):
    system, available, load = made
    risk = system.case("reliability")
    assert not risk.rows("plan")
    seen = by_hour({unit.name: unit.capacity_mw for unit in risk.rows("units")}, risk.rows("outages"), len(load))
    assert list(seen) == list(available)
    assert np.allclose(list(seen.values()), list(available.values()))
    assert np.allclose(risk.column("load", "North") + risk.column("load", "South"), load)
    number = min(2, 1 + len(load) // 168)
    week = system.case("commitment", week=number)
    hours = slice(168 * (number - 1), 168 * number)
    assert np.allclose(week.column("periods", "load_mw"), load[hours], atol=1e-3)
    seen = by_hour({unit.name: unit.max_mw for unit in week.rows("units")}, week.rows("outages"), len(load[hours]))
    assert np.allclose([seen[name] for name in NAMES], [available[name][hours] for name in NAMES])
    wind = available["Hill"] * system.series[0].profiles["Hill"]
    assert np.allclose(week.column("periods", "renewable_max_mw"), wind[hours], atol=1e-3)


def test_the_other_views_have_the_fleet_and_the_energy(made):
    system, available, load = made
    network = system.case("expansion")
    assert [row.name for row in network.rows("generators")] == list(available)
    weights = network.column("snapshots", "hours")
    load_mw = network.column("snapshots", "load_pct") / 100 * network.column("buses", "load_mw").sum()
    assert (weights.sum(), weights @ load_mw) == pytest.approx((len(load), load.sum()))
    stages = system.case("investment")
    assert [row.name for row in stages.rows("units")] == [*available, "Gone"]
    assert stages.column("load", "load").sum() == pytest.approx(load.sum())
    assert all(row.duration for row in stages.rows("units") if row.name in NAMES)
    assert ("short-year" in {note.code for note in stages.messages}) == (len(load) < 8000)


def test_maintenance_takes_each_units_deepest_outage_of_the_day_and_gives_the_plan_back(made):
    system, available, load = made
    thermal = system.with_tables(
        {
            "units": system.tables["units"].query("name not in ('Hill', 'Cell')"),
            "outages": system.tables["outages"].query("unit not in ('Hill', 'Cell')"),
        }
    )
    scored = planning.solve(thermal.case("maintenance", period="day"))
    days = np.flatnonzero(np.diff((np.arange(len(load)) + system.series[0].start.hour) // 24, prepend=-1))
    least = sum(np.minimum.reduceat(available[name], days) for name in NAMES) - np.maximum.reduceat(load, days)
    assert np.allclose(scored.tables["periods"].reserve_mw, least, atol=0.02)
    assert sorted(row[:4] for row in thermal.with_plan(scored).rows("outages")) == sorted(
        row[:4] for row in thermal.rows("outages")
    )


def test_a_saved_system_is_the_same_to_the_last_digit(made, tmp_path):
    system = made[0]
    system.save(tmp_path / "saved.zip")
    assert planning.load_system(tmp_path / "saved.zip") == system
