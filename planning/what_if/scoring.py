"""Keep my plan: a result's decisions, scored under another case's figures."""

import time
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from planning import api
from planning.cases import Case, CaseError
from planning.cases.fields import COMPROMISE
from planning.fuzzy.goals import given_in_full, satisfaction
from planning.pareto.archive import Archive, Event
from planning.results import Columns, View
from planning.results.result import Result
from planning.runtime.allowance import Allowance
from planning.studies import study_named
from planning.studies.base.answers import aim_of, appraise, notes_on
from planning.studies.base.keeping import Rescored, best_run, breaches_in_words
from planning.studies.base.what_if import Breach, Decisions, Key, WhatIf
from planning.text.notes import Note, information, warning
from planning.text.words import listing
from planning.what_if.judging import goals_of, with_goals

KEPT = information("kept-plan", "The plan's decisions are kept. Only how it is run has been chosen again.")
NOT_A_RESULT = "This is not a result: keep what `gridplan solve --json` prints, or `--out` writes to a .json file."


def score(case: Case, result: Result | Mapping[str, Any]) -> Result:
    """Keep a result's decisions under this case's figures. `result` may also be what `Result.to_dict` gives.

    The answer is `feasible`, or `infeasible` with a table of `breaches`. Its decisions are in its tables either way.
    """
    began = time.perf_counter()
    study = study_named(case.study)
    decisions, notes = _fitted(case, decisions_of(case, result))
    judged = case
    if case.settings["objective"] == COMPROMISE and not given_in_full(case.goals_in_use, case.goals):
        is_own = isinstance(result, Result) and result.case.front_key == case.front_key
        # Where the goals choose how a plan is run, those left out are the case's, and not drawn from this one plan.
        if is_own or (decisions and api.front_of(case).resolution.divisible):
            same_goals = isinstance(result, Result) and is_own and result.case.flat() == case.flat()
            goals = goals_of(result if isinstance(result, Result) and same_goals else api.solve(case))
            judged = with_goals(case, goals) if goals else case
    rescored = best_run(study, judged, decisions)
    return kept_result(case, judged, decisions, rescored, notes, round(time.perf_counter() - began, 4))


def kept_result(
    case: Case, judged: Case, decisions: Decisions, rescored: Rescored, notes: Sequence[Note] = (), seconds: float = 0.0
) -> Result:
    """`judged` is the case with the goals that the plan was run for."""
    study = study_named(case.study)
    of_case = (*notes_on(study, case), *notes)
    if (point := rescored.point) is None:
        tables = {study.what_if.table: _table(study.what_if, decisions), "breaches": _listed(rescored.breaches)}
        reason = f"The kept plan does not hold. {breaches_in_words(rescored.breaches)}"
        return Result(case, "infeasible", None, seconds, {}, of_case, reason, study.report, None, tables)
    archive = replace(rescored.archive or Archive((point,)), events=(Event(0.0, point.metrics),))
    aim = aim_of(study, judged)
    goals = aim.goals(archive) if aim.stated_in_full(archive) else None
    view = View(judged, archive, point, goals, aim.objective, allowance=Allowance(case.settings["time_limit"]))
    metrics, remarks = appraise(study, view, (KEPT, *of_case))
    if goals:
        metrics["satisfaction"] = satisfaction(goals, point.loss)
    return Result(case, "feasible", None, seconds, metrics, tuple(remarks), None, study.report, view, {})


def decisions_of(case: Case, result: Result | Mapping[str, Any]) -> dict[Key, int]:
    """By name, whatever case they were made for."""
    what_if = study_named(case.study).what_if
    if not isinstance(result, Result) and not (isinstance(result, Mapping) and {"study", "tables"} <= result.keys()):
        raise CaseError(NOT_A_RESULT)
    if (study := result.study if isinstance(result, Result) else result["study"]) != case.study:
        raise CaseError(f"The plan to keep is of the study '{study}', and this case is of '{case.study}'.")
    if isinstance(result, Result) and result.view:
        return what_if.decisions(result.view.case, result.view.point.plan)
    tables = (result.to_dict() if isinstance(result, Result) else result)["tables"]
    if not tables:
        raise CaseError("That result has no plan to keep.")
    try:
        further = what_if.further(case.plain, tables)
        rows = tables.get(what_if.table, ()) if further else tables[what_if.table]
        listed = {tuple(row[name] for name in what_if.key_columns): _whole(row[what_if.value_column]) for row in rows}
    except (AttributeError, KeyError, OverflowError, TypeError, ValueError):
        columns = listing((*what_if.key_columns, what_if.value_column))
        message = f"The plan to keep needs the table '{what_if.table}', with {columns}; the last is a whole number."
        raise CaseError(message) from None
    return {**further, **listed}


def _whole(value: Any) -> int:
    if value != int(value) or abs(value) > 1e9:
        raise ValueError(value)
    return int(value)


def _fitted(case: Case, decisions: Decisions) -> tuple[dict[Key, int], list[Note]]:
    """Those that the case has to make, and a warning for any that is about something it has never heard of."""
    what_if = study_named(case.study).what_if
    place = what_if.key_columns.index("name")
    keys = what_if.keys(case.plain)
    fitted = {key: decisions[key] for key in keys if key in decisions}
    if len(fitted) == len(decisions):
        return fitted, []
    known = {*case.names_for("without"), *(key[place] for key in keys), *what_if.own_names}
    named = dict.fromkeys(key[place] for key, value in decisions.items() if value)
    if not (unknown := [f"'{name}'" for name in named if name not in known]):
        return fitted, []
    if what_if.lists_zeros and known.isdisjoint(key[place] for key in decisions):
        raise CaseError(f"The plan to keep is for another system: this case has no {listing(unknown, 4, 'or')}.")
    sentence = "Warning: this case has no {names}, so what the kept plan decides about that is dropped."
    return fitted, [warning("decisions-dropped", sentence, names=listing(unknown, joint="or"))]


def _table(what_if: WhatIf, decisions: Decisions) -> Columns:
    rows = [(*key, value) for key, value in decisions.items() if value or what_if.lists_zeros]
    columns = (*what_if.key_columns, what_if.value_column)
    return {name: [row[index] for row in rows] for index, name in enumerate(columns)}


def _listed(breaches: Sequence[Breach]) -> Columns:
    return {name: [getattr(breach, name) for breach in breaches] for name in Breach._fields}
