"""A result to take home: as a report, a workbook or JSON."""

import json
from collections.abc import Callable, Iterable, Iterator, Sequence

from planning.cases import Case
from planning.files.workbook import INPUT, PROVENANCE, TOP_KEYS, exact
from planning.results import Columns, View, sentences
from planning.results.charts import charts_of
from planning.results.labels import figures_of, input_label, input_value, label_of, labelled
from planning.results.presentation import Chart
from planning.results.result import Result
from planning.studies import study_named
from planning.system.model import System
from planning.text.words import spoken_title, spoken_value, titled
from planning.workspace.documents import Part, as_html, as_workbook


def html_report(result: Result, further: Iterable[Part] = ()) -> bytes:
    """The explorable file: sliders over the known plans, and under them the report.

    `further` parts, such as a sweep, come between the plan and the assumptions.
    """
    study = study_named(result.study)
    parts: list[Part | Result] = [result, *_parts(result), *further, *assumptions(result.case)]
    return as_html(f"{study.title}: {result.case.title}".removesuffix(": "), parts)


def system_report(system: System, results: Sequence[Result], compromises: Sequence[Result]) -> bytes:
    """One explorable file for several views of a system: their answers first, and then each study in full.

    The sliders of each study choose among the plans of its compromise, since a single aim has no goals to move.
    """
    answers = [f"{study_named(result.study).title}: {sentences.answer(result)}" for result in results]
    parts: list[Part | Result] = [Part("The answers", answers)]
    parts.append(Part("The system", [system.described, *(note.text for note in system.messages)]))
    for result, compromise in zip(results, compromises):
        parts.append(Part(f"{study_named(result.study).title}: {result.case.title}"))
        parts += [compromise, *_parts(result), *assumptions(result.case)]
    return as_html(system.title, parts)


def result_workbook(result: Result) -> bytes:
    """It holds the whole case too, and opens as that case."""
    case = result.case
    view = result.view
    tables = result.columns  # before the notes, since a table that cannot be made adds one
    summary = {key: case.header()[key] for key in TOP_KEYS} | {"answer": sentences.answer(result)}
    facts = {**summary, "status": result.status, "gap": result.gap, **result.metrics}
    facts |= {f"note {index}": note for index, note in enumerate(result.notes, 1)}
    sheets: dict[str, Columns] = {"summary": {"key": list(facts), "value": list(facts.values())}, **tables}
    sheets |= {"goals": _goals(view)} if view and view.goals else {}
    newer = case.schema.settings.keys() - {field.name for field in case.stored_settings}
    stated = {key: value for key, value in case.flat().items() if key not in newer}
    sheets["settings"] = {"key": list(stated), "value": list(map(exact, stated.values()))}
    for table, fields in case.stored_tables.items():
        records = case.records(table)
        sheets[INPUT + table] = {field.name: [exact(record[field.name]) for record in records] for field in fields}
    if case.provenance:
        sheets[INPUT + PROVENANCE] = case.provenance.columns()
    return as_workbook(sheets)


def result_json(result: Result) -> bytes:
    return json.dumps(result.to_dict(), allow_nan=False, ensure_ascii=False).encode()


WRITERS: dict[str, Callable[[Result], bytes]] = {".html": html_report, ".xlsx": result_workbook, ".json": result_json}


def assumptions(case: Case) -> list[Part]:
    fields = [field for field in case.stored_settings if case.settings[field.name] not in (None, "")]
    table = {
        "Setting": [input_label(case, f.name) for f in fields],
        "Value": [input_value(case, f.name, case.settings[f.name]) for f in fields],
    }
    sizes = "; ".join(f"{case.schema.table(name).label}: {len(case.rows(name)):,} rows" for name in case.stored_tables)
    source = [
        case.source or "The case states no source.",
        *(origin.in_words(case.schema) for origin in case.provenance.origins),
        f"{sizes}.",
        f"The method is after {study_named(case.study).paper}.",
    ]
    return [Part("Assumptions", table=table), Part("Data source", source)]


def decision_part(result: Result, paragraphs: Sequence[str]) -> Part:
    shown = figures_of(result.report, result.case, result.metrics)
    return Part("The decision", paragraphs, table={"Figure": list(shown), "Value": list(shown.values())})


def chart_parts(chart: Chart, view: View) -> Iterator[Part]:
    """One, or none if the chart has nothing to show."""
    if figure := chart.figure(view):
        choice = chart.choice and chart.choice(view)
        caption = f"{chart.caption} {choice.label}: {choice.default}." if choice else chart.caption
        yield Part(chart.title, [caption], figure)


def _goals(view: View) -> Columns:
    goals = view.goals or ()
    values = [view.point.metrics[goal.spec.metric] for goal in goals]
    return {
        "Goal": [titled(goal.spec.label, view.case.unit(goal.spec.unit)) for goal in goals],
        "Aspiration": [goal.aspiration for goal in goals],
        "Tolerance": [goal.tolerance for goal in goals],
        "Weight": [goal.weight for goal in goals],
        "This plan": values,
        "Score": [goal.satisfaction(value) for goal, value in zip(goals, values)],
    }


def _goals_as_spoken(view: View) -> Columns:
    """For reading. The workbook's are numbers, in the case's own units."""
    goals = view.goals or ()
    units = [view.case.unit(goal.spec.unit) for goal in goals]
    table = dict(_goals(view))
    table["Goal"] = [spoken_title(goal.spec.label, unit) for goal, unit in zip(goals, units)]
    for name in ("Aspiration", "Tolerance", "This plan"):
        table[name] = [None if v is None else spoken_value(v, unit, 6) for v, unit in zip(table[name], units)]
    table["Score"] = [f"{score:.2f}" for score in table["Score"]]
    return table


def _parts(result: Result) -> list[Part]:
    if result.view is None:
        return [Part("There is no plan", [sentences.answer(result), *result.notes])]
    details = list(_details(result, result.view))  # before the notes, since a part that cannot be made adds one
    words = [sentences.answer(result), f"{sentences.certainty(result)}.", *result.notes]
    return [decision_part(result, words), *details]


def _details(result: Result, view: View) -> Iterator[Part]:
    study = study_named(result.study)
    case = result.case
    scored = study.method.only_scores(case)  # then there is no trade-off, and no search
    if result.reason and "breaches" in result.columns:
        yield Part("The rules broken", table=labelled(study.report, case, result.columns["breaches"]))
    if view.goals:
        yield Part("The goals", [] if scored else [sentences.why_this_plan(view)], table=_goals_as_spoken(view))
    for chart in charts_of(study.report):
        if chart.tab == "plan" or not scored:
            yield from chart_parts(chart, view)
    name, table = next(iter(result.columns.items()))
    yield Part(label_of(study.report, case, name), table=labelled(study.report, case, table))
