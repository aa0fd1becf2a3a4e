"""What a browser is told at each change: the goals, the plan that Python chose for them, and the words to use."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from planning.cases import Case
from planning.cases.fields import COMPROMISE
from planning.live.bundle import described
from planning.live.sliders import GoalControl
from planning.pareto.boxes import is_complete
from planning.results import View, sentences, verdicts
from planning.results.labels import SATISFACTION, figure_title, figure_value, headlines, with_labels
from planning.results.result import Result
from planning.studies import study_named

BEST_KNOWN = "Best of the plans known"
BEST_OF_ALL = "✓ Best of the whole Pareto front"
SO_FAR = replace(SATISFACTION, label="Satisfaction so far", unit="")


def subject_of(case: Case) -> str:
    """Equal for two cases that differ only in their goals and their aim, and so can share a bundle."""
    levers = study_named(case.study).controls.goal_levers.values()
    settings = {**case.settings, **dict.fromkeys(levers, 0.0), "objective": COMPROMISE}
    return replace(case, settings=settings, goals={name: {} for name in case.goals}).key


def state_of(
    view: View,
    controls: Sequence[GoalControl],
    result: Result | None,
    reference: Result | None = None,
    provisional: bool = False,
) -> dict[str, Any]:
    """With no `result`, there are sliders and no plan. Figures that differ from those of `reference` say so.

    A `provisional` plan is one that a running search may yet replace, and it must not pass for the answer.
    """
    case = view.case
    report = study_named(case.study).report
    figures = (SO_FAR if provisional else SATISFACTION, *headlines(report, case))
    state: dict[str, Any] = {
        "subject": subject_of(case),
        "goals": [control.described() for control in controls],
        "figures": [{"label": figure_title(each, case), "meaning": each.meaning} for each in figures],
        "words": {
            "verdicts": verdicts.verdicts(case.goals_in_use),
            "misses": [[form._asdict() for form in verdicts.miss_formats(case, spec)] for spec in case.goals_in_use],
            "ofAll": BEST_OF_ALL if is_complete(view.archive) else BEST_KNOWN,
            "ofSome": BEST_KNOWN,
            "changed": report.decisions_are,
            "lead": "Still searching. Best so far: " if provisional else "",
        },
        "answer": None,
    }
    if result is None:
        return state
    if provisional:
        result = replace(result, remarks=tuple(n for n in result.remarks if n.code not in sentences.NOT_REACHED_YET))
    given = study_named(case.study).method.only_scores(case)
    sound = given and not result.reason
    proven = "✓ " if result.status == "optimal" else ""
    before = [
        figure_value(each, case, reference.metrics)
        if reference and reference.case.unit(each.unit) == case.unit(each.unit)
        else ""
        for each in figures
    ]
    state["answer"] = {
        "plan": described(view, result.metrics, result.messages),
        "sentence": "The plan as given breaks no rule."
        if sound
        else with_labels(sentences.answer(result), case.schema),
        "satisfaction": figure_value(SATISFACTION, case, result.metrics) if controls or given else "",
        "certainty": proven + sentences.certainty(result),
        "before": before,
    }
    return state
