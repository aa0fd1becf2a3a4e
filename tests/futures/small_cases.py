"""Random small cases of every study, every plan that each could have, and those plans' figures by other means."""

import itertools
import math
import random

import numpy as np

from planning.pareto.archive import BrokenPlan
from planning.studies import study_named
from planning.studies.cogeneration.what_if import UNIT
from tests.cogeneration import oracle as plants
from tests.commitment import test_answers as fleets
from tests.expansion import enumeration as networks
from tests.expansion.test_answers import random_network
from tests.maintenance.test_answers import random_fleet
from tests.reliability import oracle as risks
from tests.support import make_case

STUDIES = ("maintenance", "expansion", "reliability", "cogeneration", "commitment")


def with_cells(case, table, **columns):
    """Each column is a function of the row."""
    rows = [row | {name: cell(row) for name, cell in columns.items()} for row in case.records(table)]
    return case.with_tables({table: rows})


def small_case(study, seed):
    rng = random.Random(f"{study}{seed}")
    fuels = itertools.cycle(["Gas", "coal", "wind"])
    if study == "maintenance":
        return random_fleet(rng)
    if study == "expansion":
        case = random_network(rng, {"method": "milp", "network": rng.choice(["dc", "transport"])})
        wind = {"name": "W", "bus": "d", "capacity_mw": 10}
        case = case.with_tables({"generators": [*case.records("generators"), wind]})
        return with_cells(case, "generators", fuel=lambda _: next(fuels), cost_per_mwh=lambda _: rng.randint(5, 50))
    if study == "cogeneration":
        return plants.random_plant(rng, 2)
    if study == "commitment":
        case = fleets.random_fleet(rng)
        case = case.with_tables({"units": case.records("units")[:3], "periods": case.records("periods")[:2]})
        return with_cells(case, "units", fuel=lambda _: next(fuels))
    units = [
        {"name": name, "capacity_mw": rng.choice([20, 30, 50]), "forced_outage_rate": rng.choice([0.05, 0.2])}
        | {"cost_per_mwh": rng.randint(10, 60), "duration": 1, "latest_end": 3, "fuel": next(fuels)}
        for name in "ABC"
    ]
    units.append(
        {"name": "W", "capacity_mw": 8, "forced_outage_rate": 0, "cost_per_mwh": 0, "duration": 0, "profile": "w"}
    )
    levels = [rng.uniform(0.5, 1) for _ in range(3)]
    hours = range(1, 2 * 168 + 25)
    return make_case(
        study,
        units=units,
        years=[{"year": 2030, "peak_mw": rng.randint(40, 60)}],
        load=[{"hour": hour, "load": levels[(hour - 1) // 168]} for hour in hours],
        profiles=[{"hour": hour, "w": 0.5} for hour in hours],
        groups="group,name,max_out; G,A,1; G,B,1",
    )


def every_decision(case):
    keys = study_named(case.study).what_if.keys(case)
    if case.study == "maintenance":
        options = [range(u.earliest_start, u.latest_end - u.duration + 2) for u in case.rows("units") if u.duration]
    elif case.study == "expansion":
        options = [range(row.max_new + 1) for table in ("branches", "generators") for row in case.rows(table)]
    else:
        options = [(1, 2, 3) if case.study == "reliability" else (0, 1)] * len(keys)
    return [dict(zip(keys, values, strict=True)) for values in itertools.product(*options)]


def as_result(case, decisions):
    """As a file written by hand would have it."""
    what_if = study_named(case.study).what_if
    columns = (*what_if.key_columns, what_if.value_column)
    rows = [dict(zip(columns, (*key, value))) for key, value in decisions.items()]
    return {"study": case.study, "tables": {what_if.table: rows}}


def figures(case, decisions):
    """The first two goals' metrics at the cheapest running, or None where a rule breaks. No code of keeping is used."""
    if case.study == "maintenance":
        try:
            found = study_named(case.study).method.judge(
                case, [decisions.get((u.name,), 0) for u in case.rows("units")]
            )
        except BrokenPlan:
            return None
        return found.metrics["cost"], found.metrics["min_reserve_mw"]
    if case.study == "expansion":
        parts = [
            [(row, decisions[kind, row.name]) for row in case.rows(table)]
            for kind, table in (("circuit", "branches"), ("generator", "generators"))
        ]
        run = networks.operated(
            case, *(tuple(row.existing + new for row, new in part) for part in parts), ("", 8760, 100)
        )
        return run and (sum(sum((row.cost * 2)[:new]) for row, new in parts[0] + parts[1] if new), run[0])
    if case.study == "reliability":
        plan = np.array([[decisions.get((unit.name, 2030), 0)] for unit in case.rows("units")])
        members = [decisions[row.name, 2030] for row in case.rows("groups")]
        year = risks.year_figures(case, plan, 0)
        return (year[3], year[0]) if len(set(members)) == len(members) else None
    if case.study == "cogeneration":
        pattern = plant_pattern(case, decisions)
        cost = pattern.least("cost", {"overrun": 0}) if pattern else math.inf
        return (cost, 0.0) if cost < math.inf else None
    return _committed(case, decisions)


def plant_pattern(case, decisions):
    periods = case.rows("periods")
    runs = []
    for device in case.rows("devices"):
        on = tuple(decisions.get((device.name, row.period), 1) for row in periods)
        if (starts := dict(plants._patterns(device, periods)).get(on)) is None:
            return None
        runs.append((on, starts))
    unit_on = [decisions.get((UNIT, row.period), int(bool(case.settings["heat_max_mw"]))) for row in periods]
    return plants.Pattern(case, unit_on, runs)


def _committed(case, decisions):
    units = case.rows("units")
    states = [unit.initial_hours for unit in units]
    cost = 0.0
    reserve = math.inf
    for hour in case.rows("periods"):
        on = [bool(decisions[unit.name, hour.period]) for unit in units]
        moves = list(map(fleets.next_state, units, states, on))
        running = list(itertools.compress(units, on))
        spare = 100 * (sum(unit.max_mw for unit in running) / hour.load_mw - 1)
        if None in moves or spare < case.settings["reserve_pct"] - 1e-9:
            return None
        states = [move[0] for move in moves]
        cost += fleets.fuel_cost(running, hour.load_mw) + sum(move[1] for move in moves)
        reserve = min(reserve, spare)
    return (cost, reserve) if cost < math.inf else None


def with_plans(study, seed, least=2):
    """The first such case, from this seed on, that has a few plans."""
    for attempt in itertools.count():
        case = small_case(study, f"{seed}.{attempt}")
        plans = every_decision(case)
        if len(plans) <= 80 and len(list(itertools.islice(filter(lambda p: figures(case, p), plans), least))) == least:
            return case, plans
