"""Each question of planning/what_if, as the findings that it gives on the way to its answer."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

from planning import api
from planning.cases import Case
from planning.cases.drivers import BASE
from planning.dashboard.what_if.findings import Finding, plan_digest
from planning.results.labels import with_labels
from planning.results.result import Result
from planning.studies import study_named
from planning.studies.base.what_if import Decisions
from planning.text.notes import Note, Severity
from planning.text.words import amount, listing, lower_first, number, unit_of_change
from planning.what_if import verdicts
from planning.what_if.futures_table import futures_of
from planning.what_if.help_most import help_most
from planning.what_if.judging import goals_of, running_axes
from planning.what_if.robust_search import search_futures
from planning.what_if.robustness import Robustness
from planning.what_if.runs import HERE, Progress, Stopped, running
from planning.what_if.verdicts import BreakingPoint, Verdict
from planning.what_if.why_this import why_this
from planning.workspace.sliders import slider_values

Steps = Iterator[tuple[Finding, Progress | None]]
SECONDS = 30.0  # at most, for the searches of one question
MOST_PLANS = 8  # in the heat map, beside the present one
MOST_HELPS = 10
AS_THINGS_STAND = "As things stand"
STYLES = {Verdict.HOLDS: "good", Verdict.MISSES: "warning", Verdict.BREAKS: "warning"}


def kept_plan(approved: Result, case: Case, stopped: Stopped) -> Steps:
    for standing in verdicts.keep_plan(approved, _brief(case), stopped):
        limit = standing.breaking_point
        words = [
            standing.words,
            f"Breaking point. {limit.words} {limit.first_breach}" if limit else "",
            standing.gain_words,
        ]
        notes = [note for note in standing.kept.messages if note not in approved.messages]
        yield Finding(_labelled(words, case), STYLES[standing.verdict], _warnings(notes, case)), standing.progress


def in_each_future(approved: Result, stopped: Stopped) -> Steps:
    """Every verdict first, since a breaking point takes some twenty times as long."""
    case = approved.case
    futures = futures_of(case)
    standings: list[verdicts.Standing] = []
    limits: dict[int, BreakingPoint] = {}

    def so_far() -> Finding:
        verdict_words = [with_labels(standing.words, case.schema) for standing in standings]
        table = {
            "Future": [_future_name(future.name) for future in futures],
            "Possibility": [number(future.possibility) for future in futures],
            "Verdict": [*verdict_words, *["…"] * (len(futures) - len(standings))],
            "Breaking point": [limits[place].words if place in limits else "…" for place in range(len(futures))],
        }
        holding = sum(standing.verdict is Verdict.HOLDS for standing in standings)
        words = f"The plan fully holds in {holding} of these {len(futures)} futures."
        if goals_of(approved) is None:
            words += " One aim alone has no tolerance to miss: choose Compromise to set your own."
        elif running_axes(case):
            words += " These verdicts take a rise in running cost as unavoidable. The robust search tests that too."
        warnings = [
            f"{_future_name(future.name)}. {warning}"
            for future, standing in zip(futures, standings)
            for warning in _warnings((n for n in standing.kept.messages if n not in approved.messages), case)
        ]
        return Finding([words] if len(standings) == len(futures) else [], "plain", warnings, table)

    with running(api.front_of(case), HERE, stopped, searches=False) as runs:
        for future in futures:
            yield so_far(), Progress("Keeping the plan in each future", len(standings), len(futures))
            standings.append(verdicts.verdict_on(approved, future.case, runs))
        yield so_far(), Progress("Finding the breaking points", 0, len(futures))
        for place, limit in verdicts.breaking_points(approved, [future.case for future in futures], runs):
            limits[place] = limit
            yield so_far(), Progress("Finding the breaking points", len(limits), len(futures))
        yield so_far(), None


def robust_plan(case: Case, present: Result | None, stopped: Stopped) -> Steps:
    for found in search_futures(_brief(case), present, stopped):
        words = [found.words.replace(f"'{BASE}'", "things as they stand")] if found.plans or not found.progress else []
        if found.plans and not found.progress:
            words.append(
                "No plan is more robust." if found.status == "optimal" else "It is the best of the plans tried."
            )
            if found.status != "optimal" and found.bound is not None and found.bound < 1:
                words[-1] += f" No plan can score over {found.bound:.2f}."
            if present and goals_of(present) is None:
                words.append(_tolerances_in_words(found))
        notes = [note for note in found.messages if present is None or note not in present.messages]
        words += [note.text for note in notes if note.code == "futures-out-of-time"]
        grid = _grid(found) if found.plans else None
        yield Finding(_labelled(words, case), "note", _warnings(notes, case), grid=grid), found.progress


def _tolerances_in_words(found: Robustness) -> str:
    tolerances = []
    for goal in found.goals[0]:
        if goal.tolerance is not None:
            figure = amount(goal.tolerance, unit_of_change(found.case.unit(goal.spec.unit)), 3)
            tolerances.append(f"{figure} on {lower_first(goal.spec.label)}")
    return f"The plan had one aim, so these scores assume tolerances of {listing(tolerances)}."


def _grid(found: Robustness) -> dict[str, Any]:
    ranked = sorted(found.plans, key=lambda plan: plan.merit, reverse=True)
    shown = [plan for place, plan in enumerate(ranked) if place < MOST_PLANS or plan.number == found.present]
    keys = study_named(found.case.study).what_if.keys(found.case.plain)
    plans = []
    for plan in shown:
        decisions = {key: plan.decisions[key] for key in keys if key in plan.decisions}
        plans.append(
            {
                "number": plan.number,
                "score": float(plan.score),
                "satisfactions": list(map(float, plan.satisfactions)),
                "reasons": [each.reason if each.loss is None else None for each in plan.figures],
                "decisions": [[*key, value] for key, value in decisions.items()],
                "digest": plan_digest(decisions),
            }
        )
    names = [_future_name(future.name) for future in found.futures]
    return {"futures": names, "plans": plans, "goals": slider_values(found.goals[0])}


def otherwise(result: Result, wanted: Decisions, stopped: Stopped) -> Steps:
    assert result.view
    brief = replace(result, view=replace(result.view, case=_brief(result.view.case)))
    for found in why_this(brief, wanted, stopped):
        yield Finding(_labelled([found.words], result.case), "note"), found.progress


def most_help(case: Case, stopped: Stopped) -> Steps:
    for found in help_most(_brief(case), stopped):
        view = found.result.view
        spec = case.schema.objectives.get(view.objective) if view else None
        helpful = [rule for rule in found.rules if rule.gain or rule.effect][:MOST_HELPS]
        unit = unit_of_change(case.unit(spec.unit)) if spec else ""
        table = {
            "One step": [rule.what for rule in helpful],
            f"Gain in {spec.label.lower() if spec else 'satisfaction'}": [
                amount(rule.gain, unit, 3) + ("" if rule.proven else " (not proven)") for rule in helpful
            ],
            "What changes": [rule.effect for rule in helpful],
        }
        if found.progress:
            words = []
        elif view is None:
            words = [f"There is no plan to improve on. {found.result.reason or ''}"]
        elif helpful and helpful[0].gain:
            words = [f"Of the {len(found.rules)} steps tried, this helps most: {helpful[0].what}."]
            words.append("Each gain is over the best plan found without that step.")
        else:
            words = [f"No gain was found from any of the {len(found.rules)} steps tried."]
        notes = [note for note in found.messages if note not in found.result.messages]
        finding = Finding(_labelled(words, case), "note", _warnings(notes, case), table if helpful else None)
        yield finding, found.progress


def _brief(case: Case) -> Case:
    return case.updated({"time_limit": min(SECONDS, case.settings["time_limit"])})


def _future_name(name: str) -> str:
    return AS_THINGS_STAND if name == BASE else name


def _labelled(paragraphs: Iterable[str], case: Case) -> list[str]:
    return [with_labels(words, case.schema) for words in paragraphs if words]


def _warnings(notes: Iterable[Note], case: Case) -> list[str]:
    return _labelled(dict.fromkeys(note.text for note in notes if note.severity is Severity.WARNING), case)
