"""An investment plan's decisions are the blocks built in each stage: keeping them, forcing one, and easing rules."""

from collections.abc import Iterator

import numpy as np

from planning.cases import Case
from planning.studies.base.keeping import by_the_checker
from planning.studies.base.what_if import LOSS_OF_LOAD, Breach, Decisions, Easing, Forced, Kept, Key, WhatIf
from planning.studies.investment.case import MOST_BLOCKS, RISKS
from planning.studies.investment.check import check_building
from planning.studies.investment.rows import tables_of
from planning.studies.investment.rules import block_ranges, highest_risk_allowed, risk_of, year_figures
from planning.text.words import amount, number, spelt


def keys(case: Case) -> list[Key]:
    tables = tables_of(case)
    return [(candidate.name, stage.year) for stage in tables.stages for candidate in tables.candidates]


def _plan(case: Case, decisions: Decisions) -> np.ndarray:
    built = np.array([decisions.get(key, 0) for key in keys(case)], dtype=np.int64)
    return built.reshape(len(case.rows("stages")), len(case.rows("candidates"))).cumsum(axis=0)


def keep(case: Case, decisions: Decisions) -> Kept:
    plan = _plan(case, decisions)
    if broken := by_the_checker(lambda: check_building(case, plan)):
        return Kept(breaches=broken)
    limit = case.settings["risk_limit"]
    unit = RISKS[case.settings["risk_measure"]].unit
    breaches = []
    for index, stage in enumerate(tables_of(case).stages):
        risk = risk_of(case, year_figures(case, index, tuple(plan[index].tolist())))
        if risk > highest_risk_allowed(case):
            message = f"In {stage.year} the risk is {amount(risk, unit)}, and the limit is {number(limit)}."
            breaches.append(Breach("risk limit", stage.year, "", risk - limit, message))
    return Kept(plan, breaches)


def alternatives(case: Case, decisions: Decisions, item: Key) -> dict[str, Decisions]:
    """What that candidate has built in earlier stages stays as it is."""
    name, year = item
    earlier = {key: count for key, count in decisions.items() if key[0] == name and key[1] < year}
    stage, place = divmod(keys(case).index(item), len(case.rows("candidates")))
    fewest, most = (int(blocks[stage, place]) - sum(earlier.values()) for blocks in block_ranges(case))
    return {
        f"Build {spelt(count, 'block')}": {**earlier, item: count}
        for count in range(max(fewest, 0), most + 1)
        if count != decisions[item]
    }


def force(case: Case, wanted: Decisions) -> Forced:
    standing = dict(zip(keys(case), _plan(case, wanted).ravel().tolist()))
    kept = [row for row in case.records("decided") if (row["name"], row["year"]) not in wanted]
    forced = [{"name": name, "year": year, "blocks": standing[name, year]} for name, year in wanted]
    return Forced(case.edited({"decided": kept + forced}))


def easings(case: Case, decisions: Decisions) -> Iterator[Easing]:
    """A limit on building is eased where the plan has reached it."""
    tables = tables_of(case)

    def with_cell(name: str, column: str, value: int) -> dict[str, list[dict[str, object]]]:
        rows = case.records("candidates")
        return {"candidates": [row | {column: value} if row["name"] == name else row for row in rows]}

    for candidate, count in zip(tables.candidates, _plan(case, decisions)[-1]):
        name = candidate.name
        if count == candidate.max_new < MOST_BLOCKS:
            yield Easing(
                f"One more block allowed of '{name}'", tables=with_cell(name, "max_new", candidate.max_new + 1)
            )
        if too_early := [stage.year for stage in tables.stages if stage.year < (candidate.first_year or 0)]:
            yield Easing(f"'{name}' ready by {too_early[-1]}", tables=with_cell(name, "first_year", too_early[-1]))
    if limit := case.settings["risk_limit"]:
        yield Easing("The risk limit a tenth higher", settings={"risk_limit": 1.1 * limit})
    lower = [row | {"peak_mw": 0.99 * row["peak_mw"]} for row in case.records("stages")]
    yield Easing("Demand one per cent lower in every stage", tables={"stages": lower})


WHAT_IF = WhatIf(
    table="builds",
    key_columns=("name", "year"),
    value_column="blocks",
    lists_zeros=False,
    keys=keys,
    values=lambda case, plan: np.diff(plan, axis=0, prepend=0).ravel(),
    keep=keep,
    item_columns=2,
    alternatives=alternatives,
    force=force,
    easings=easings,
    running_goals=("cost",),
    hazard=LOSS_OF_LOAD,
)
