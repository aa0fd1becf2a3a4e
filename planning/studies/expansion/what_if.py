"""An expansion plan's decisions are what it builds: keeping them, forcing one, and the rules that could be eased."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from planning.cases import Case
from planning.solver.highs import total
from planning.studies.base.what_if import Breach, Decisions, Easing, Forced, Kept, Key, WhatIf, changed, unused_name
from planning.studies.expansion import check
from planning.studies.expansion.power_flow import BuiltNetwork, Limit
from planning.studies.expansion.rows import tables_of
from planning.studies.expansion.rules import Plan, has_unlike_circuits, snapshots, steps_mw
from planning.text.words import listing, number, spelt

TABLE_OF = {"circuit": "branches", "generator": "generators"}
MORE_MW = 100
MOST_BUSES = 3  # at which more generation is tried
MOST_MEASURED = 12  # of the states that fail, the worst so many have their shortfall worked out


def _projects(case: Case) -> dict[Key, Any]:
    return {(kind, row.name): row for kind, table in TABLE_OF.items() for row in case.rows(table)}


def keep(case: Case, decisions: Decisions) -> Kept:
    projects = _projects(case)
    plan = tuple(decisions.get(key, 0) for key in projects)
    breaches = [
        Breach(
            "most new", None, row.name, new - row.max_new, f"'{row.name}' has {new} new, and may have {row.max_new}."
        )
        for row, new in zip(projects.values(), plan)
        if not 0 <= new <= row.max_new
    ]
    if breaches:
        return Kept(breaches=breaches)
    failing = sorted((each for each in check.limits(case, plan) if each.margin < -check.SLACK), key=lambda x: x.margin)
    relieved = BuiltNetwork(case, plan, relief=True) if failing else None
    return Kept(
        plan,
        [_shortfall(case, plan, limit, relieved if n < MOST_MEASURED else None) for n, limit in enumerate(failing)],
    )


def _shortfall(case: Case, plan: Plan, limit: Limit, relieved: BuiltNetwork | None) -> Breach:
    """The least load that must go unserved in one state, and what holds the rest back."""
    state = limit.state
    name = ""
    where = "With everything in service"
    if state.out is not None:
        kind, name = list(_projects(case))[state.out]
        where = f"With one {'circuit' if kind == 'circuit' else 'unit'} of '{name}' out"
    if snapshot := snapshots(case)[state.snapshot].name:
        where = f"{where}, in '{snapshot}'"
    unmeasured = Breach("load", None, name, None, f"{where}, the load cannot be served.")
    if relieved is None:
        return unmeasured
    missed = total((mw, 1.0) for mw in (*relieved.unserved, *relieved.stranded))
    solution = relieved.minimise(missed, base=relieved.programme.base_mw, within=relieved.bounds(state))
    if solution.values is None:
        return unmeasured
    unserved, stranded = (solution.of(mw) for mw in (relieved.unserved, relieved.stranded))
    worst, what = (
        (unserved, "load goes unserved") if unserved.sum() >= stranded.sum() else (stranded, "injection is stranded")
    )
    buses = listing(f"'{relieved.names[bus]}'" for bus in np.flatnonzero(worst > 1e-3 * worst.max()))
    if not buses:
        return unmeasured
    words = f"{where}, {number(worst.sum())} MW of {what}, for instance at {buses}."
    if limit.corridors:
        full = listing((f"'{tables_of(case).branches[index].name}'" for index in limit.corridors), 5)
        words = f"{words} The bottleneck is {full}."
    return Breach("load", None, name, float(worst.sum()), words)


def alternatives(case: Case, decisions: Decisions, item: Key) -> dict[str, Decisions]:
    noun = "new circuit" if item[0] == "circuit" else "new unit"
    counts = range(_projects(case)[item].max_new + 1)
    return {f"Build {spelt(count, noun)}": {item: count} for count in counts if count != decisions[item]}


def force(case: Case, wanted: Decisions) -> Forced:
    """What is forced counts as existing, and its cost as spent."""
    tables = {}
    for kind, table in TABLE_OF.items():
        tables[table] = [
            row | {"existing": row["existing"] + wanted[key], "max_new": 0}
            if (key := (kind, row["name"])) in wanted
            else row
            for row in case.records(table)
        ]
    projects = _projects(case)
    for index, branch in enumerate(tables_of(case).branches):
        if ("circuit", branch.name) in wanted and has_unlike_circuits(branch):
            # The existing circuits of a row are all alike, so each of these needs a row of its own.
            row = tables["branches"][index]
            row["existing"] = branch.existing
            for step, mw in enumerate(steps_mw(branch, wanted["circuit", branch.name]), 1):
                name = unused_name(case, "branches", f"{branch.name}, new circuit {step}")
                tables["branches"].append(row | {"name": name, "capacity_mw": mw, "existing": 1})
    spent = sum(check.stepwise_cost(projects[key].cost or (0.0,), count) for key, count in wanted.items())
    return Forced(case.edited(tables), {"cost": spent})


def easings(case: Case, decisions: Decisions) -> Iterator[Easing]:
    """A limit is eased where the plan has reached it, and the price of one more is known."""
    for (kind, name), row in _projects(case).items():
        if row.cost and any(row.cost) and decisions[kind, name] == row.max_new:
            table = TABLE_OF[kind]
            rows = [r | {"max_new": row.max_new + 1} if r["name"] == name else r for r in case.records(table)]
            noun = "circuit allowed in" if kind == "circuit" else "unit allowed of"
            yield Easing(f"One more {noun} '{name}'", tables={table: rows})
    prices = [row.cost_per_mwh for row in tables_of(case).generators if row.cost_per_mwh is not None]
    new = {
        "name": unused_name(case, "generators", "More"),
        "capacity_mw": MORE_MW,
        "cost_per_mwh": max(prices, default=None),
    }
    for bus in sorted(tables_of(case).buses, key=lambda bus: -bus.load_mw)[:MOST_BUSES]:
        if bus.load_mw:
            more = changed(case, "generators", lambda row: {}, new | {"bus": bus.name})
            yield Easing(f"{MORE_MW} MW more generation at bus '{bus.name}'", tables=more)


WHAT_IF = WhatIf(
    table="additions",
    key_columns=("kind", "name"),
    value_column="circuits",
    lists_zeros=False,
    keys=lambda case: list(_projects(case)),
    values=lambda case, plan: plan,
    keep=keep,
    item_columns=2,
    alternatives=alternatives,
    force=force,
    easings=easings,
    running_goals=("running",),
)
