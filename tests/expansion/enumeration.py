"""Every plan of a small network, scored by a third formulation with no angles: drops round each loop sum to 0."""

import functools
import itertools
import math

import numpy as np

from planning.runtime.clocks import Unhurried
from planning.solver.highs import Programme, total
from tests.support import make_case


def operated(case, circuits, units, snapshot):
    """The margin in per cent and an hour's least cost, or None if the load itself is not served.

    `circuits` has, for each corridor, their capacities; or their number, if they are alike.
    """
    buses, rows, generators = case.rows("buses"), case.rows("branches"), case.rows("generators")
    name, _, load_pct = snapshot
    load = case.column("buses", "load_mw") * (1 + case.settings["load_growth_pct"] / 100) * load_pct / 100
    incidence = np.array([[(r.to_bus == bus.name) - (r.from_bus == bus.name) for r in rows] for bus in buses], float)
    programme, flows, drops = Programme(), [], {}
    for index, (row, sizes) in enumerate(zip(rows, circuits)):
        sizes = sizes if isinstance(sizes, tuple) else (row.capacity_mw,) * sizes
        n, most = len(sizes), sum(1e7 if mw == "unlimited" else mw for mw in sizes)
        flows.append(programme.variable(-most if row.min_flow_mw is None else n * row.min_flow_mw, most))
        if n and not row.controllable and case.settings["network"] == "dc":
            drops[index] = flows[-1] * (row.reactance_pu / n) + case.settings["base_mva"] * math.radians(row.shift_deg)
            per_degree = case.settings["base_mva"] * math.pi / 180
            if row.max_angle_deg is not None:
                programme.require(drops[index] <= per_degree * row.max_angle_deg)
            least = -row.max_angle_deg if row.min_angle_deg is None and row.max_angle_deg else row.min_angle_deg
            if least not in (None, "unlimited"):
                programme.require(drops[index] >= per_degree * least)
    if tied := list(drops):
        for loop in np.linalg.svd(incidence[:, tied])[2][np.linalg.matrix_rank(incidence[:, tied]) :].round(13):
            programme.require(sum(float(k) * drops[index] for index, k in zip(tied, loop)) == 0)
    shares = {row.generator: row.available_pct / 100 for row in case.rows("availability") if row.snapshot == name}
    made = [
        programme.variable(-g.max_intake_mw * n, g.capacity_mw * n * shares.get(g.name, 1))
        for g, n in zip(generators, units)
    ]
    margin, extras = programme.variable(), [programme.variable(0, None if mw else 0) for mw in load]
    for index, bus in enumerate(buses):
        here = [(mw, 1) for mw, g in zip(made, generators) if g.bus == bus.name]
        demand = float(load[index]) + bus.fixed_mw
        programme.require(total([*zip(flows, incidence[index]), *here, (extras[index], -1)]) == demand)
        if case.settings["margin"] == "uniform":
            programme.require(extras[index] == float(load[index]) * margin)
    programme.require(total((extra, 1) for extra in extras) == float(load.sum()) * margin)
    spent = total((mw, g.cost_per_mwh or 0) for mw, g in zip(made, generators))
    cheapest = programme.minimise(spent, Unhurried(), within={margin: (0, 0)})
    if cheapest.values is None:
        return None
    return -100 * programme.minimise(-margin, Unhurried()).objective if load_pct else math.inf, cheapest.objective


def _sizes(row, new):
    """Of each circuit or unit."""
    steps = getattr(row, "step_mw", None) or (row.capacity_mw,)
    return (row.capacity_mw,) * row.existing + (steps + steps[-1:] * new)[:new]


def scored_plans(case):
    """The cost, the margin and the running cost of each plan that serves the load."""
    branches, security = case.rows("branches"), case.settings["security"]
    rows, first = (*branches, *case.rows("generators")), len(branches)
    snapshots = case.rows("snapshots") or [("", 8760, 100)]
    run = functools.cache(
        lambda counts, snapshot: operated(case, counts[:first], list(map(len, counts[first:])), snapshot)
    )
    for plan in itertools.product(*(range(row.max_new + 1) for row in rows)):
        intact = tuple(_sizes(row, new) for row, new in zip(rows, plan))
        lost = range({"none": 0, "n-1": first, "n-1-all": len(rows)}[security])
        states = [intact]
        for out in lost:
            for one in range(len(intact[out])):
                states.append((*intact[:out], intact[out][:one] + intact[out][one + 1 :], *intact[out + 1 :]))
        if all(run(state, snapshot) for state in states for snapshot in snapshots):
            yield (
                sum(sum((row.cost + row.cost[-1:] * 3)[:new]) for row, new in zip(rows, plan) if new),
                min(run(state, snapshot)[0] for state in states for snapshot in snapshots),
                sum(snapshot[1] * run(intact, snapshot)[1] for snapshot in snapshots),
            )


def real_network(rng, settings):
    """Four buses with every field: wind, pumps, a new site, fixed power, shifters, capacitors, angle limits, links."""
    buses = [
        {"name": name, "load_mw": load, "fixed_mw": rng.choice([0, 0, 0, -12, 9])}
        for name, load in zip("abcd", (0, rng.choice([0, 20]), rng.choice([15, 35]), 40))
    ]
    generators = [
        {
            "name": "Wind",
            "bus": "a",
            "capacity_mw": rng.choice([90, 200]),
            "cost_per_mwh": rng.choice([0, 0, None, -3]),
        },
        {"name": "Coal", "bus": rng.choice("ab"), "capacity_mw": rng.choice([70, 160]), "cost_per_mwh": 21},
        {
            "name": "Gas",
            "bus": rng.choice("cd"),
            "capacity_mw": rng.choice([30, 55]),
            "max_new": 1,
            "cost": rng.randint(5, 30),
            "cost_per_mwh": rng.choice([21, 47.5, 80]),
        },
    ]
    branches = []
    for (one, two), new in zip(rng.sample(list(itertools.combinations("abcd", 2)), 6), (2, 1, 1, 0, 0, 0)):
        link = rng.random() < 0.15
        branches.append(
            {
                "name": one + two,
                "from_bus": one,
                "to_bus": two,
                "capacity_mw": rng.choice([25, 40, 40, 70, 70, "unlimited"]),
                "existing": rng.choice([0, 0, 1] if new else [1, 1, 2]),
                "max_new": new,
                "controllable": link,
                "cost": f"{rng.randint(5, 30)}+{rng.randint(5, 30)}",
                "reactance_pu": rng.choice([0.11, 0.2, 0.2, 0.37, 0.6, -0.07]),
                "min_flow_mw": rng.choice([None, 0, -10, 5]) if link else None,
                "shift_deg": rng.choice([0, 0, 0, 3, -5]),
                "max_angle_deg": rng.choice([None, None, None, 4, 9]),
            }
        )
    snapshots = [
        {"name": "peak", "hours": rng.choice([0, 760]), "load_pct": 100},
        {"name": "windy", "hours": 8000, "load_pct": rng.choice([0, 45, 70, 70, 110])},
    ]
    availability = [
        {"snapshot": "peak", "generator": "Wind", "available_pct": rng.choice([0, 30])},
        {"snapshot": "windy", "generator": "Gas", "available_pct": rng.choice([50, 100])},
    ]
    generators[2] |= {"existing": rng.choice([0, 1, 2]), "max_intake_mw": rng.choice([0, 0, 14])}
    generators[1] |= {"max_intake_mw": rng.choice([0, 0, 8])}
    for row in branches:
        row["min_angle_deg"] = rng.choice([None, None, None, None, None, -1, -6, 0.5, "unlimited"])
    settings = {**settings, "load_growth_pct": rng.choice([0, -20, 7.5]), "base_mva": rng.choice([100, 60])}
    tables = {"buses": buses, "generators": generators, "branches": branches}
    return make_case("expansion", settings, **tables, snapshots=snapshots, availability=availability)
