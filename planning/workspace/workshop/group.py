"""A room's outcomes as charts, tables and minutes."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from planning.cases import Case
from planning.fuzzy.goals import Goal
from planning.pareto.archive import Point
from planning.results import Columns
from planning.results import drawing as d
from planning.results.fronts import RING, front_axes, front_traces, placed
from planning.results.labels import label_of, labelled
from planning.results.presentation import Chart
from planning.results.result import Result
from planning.studies import study_named
from planning.studies.base.answers import notes_on
from planning.studies.base.driver_words import driver_in_words
from planning.text.notes import Severity, texts
from planning.text.words import counted, listing, lower_first, number, spoken, titled
from planning.workspace.documents import MOST_PRINTED_ROWS, Part
from planning.workspace.reports import assumptions, chart_parts, decision_part
from planning.workspace.workshop.outcomes import Outcome, Stance, group_result, in_words, outcomes, plan_in_words
from planning.workspace.workshop.room_records import Room

if TYPE_CHECKING:
    import plotly.graph_objects as go

CAVEATS = (Severity.WARNING, Severity.ASSUMPTION)
NAME_LETTERS = 20  # on an axis: more would leave no room for the bars on a phone


def extent(found: Outcome) -> str:
    """How sure the group plan is."""
    if found.candidates.complete:
        return "No other plan would leave the least satisfied better off."
    return f"It is the best of the {counted(len(found.candidates.points), 'plan')} found; a better one may exist."


def choices_chart(found: Outcome, height: int = 440, revealed: bool = True) -> "go.Figure":
    view = found.view
    backers = defaultdict(list)
    for stance in found.stances:
        backers[stance.own_plan].append(stance.name)
    x, y = (
        [found.candidates.points[plan].metrics[spec.metric] for plan in (found.plan, *backers)]
        for spec in placed(view.case)[:2]
    )
    sizes = [18 + 5 * len(names) ** 0.5 for names in backers.values()]
    counts = {
        "mode": "markers+text",
        "text": [str(len(names)) for names in backers.values()],
        "textfont": {"color": "white"},
    }
    traces = [
        *front_traces(view),
        d.dots(
            "How many prefer it",
            x[1:],
            y[1:],
            d.PLAN,
            sizes,
            **counts,
            marker={"opacity": 1},
            **d.hover(d.text(listing(names, 12) if revealed else str(len(names))) for names in backers.values()),
        ),
        d.dots("Group plan", x[:1], y[:1], d.CHANGED, max(sizes) + 12, marker=RING, hoverinfo="skip"),
    ]
    return d.figure(traces if revealed else traces[:-1], height, **front_axes(view))


def satisfaction_chart(found: Outcome, height: int = 440) -> "go.Figure":
    stances = sorted(found.stances, key=lambda stance: (stance.satisfaction, not stance.holds_back))
    traces = []
    font = {"size": 16 if len(stances) <= 16 else 12}
    for name, colour, holding in (("Holds it back", d.CHANGED, True), ("Others", d.PLAN, False)):
        rows = {row: stance for row, stance in enumerate(stances) if stance.holds_back == holding}
        scores = [stance.satisfaction for stance in rows.values()]
        labels = {
            "text": [f"{score:.2f}" for score in scores],
            "textposition": "outside",
            "constraintext": "none",
            "cliponaxis": False,
            "textfont": font,
        }
        notes = d.hover(
            d.text(f"{stance.name} would choose {plan_in_words(found.candidates, stance.own_plan)}")
            for stance in rows.values()
        )
        traces.append(d.bars(name, scores, rows, colour, orientation="h", width=0.7, **labels, **notes))
    x_axis = d.axis("Satisfaction", range=[0, 1.25], tickvals=[0, 0.5, 1])
    y_axis = d.name_axis([stance.name for stance in stances], 200, NAME_LETTERS, tickfont=font)
    height = min(max(height, 90 + 13 * len(stances)), 100 + 60 * len(stances))  # a few people's bars stay bars
    keyed = any(stance.holds_back for stance in stances)
    return d.figure(traces, height, xaxis=x_axis, yaxis=y_axis, barmode="overlay", showlegend=keyed)


def people_table(found: Outcome) -> Columns:
    stances = found.stances
    columns = list(_columns(found.candidates.case, [found.candidates.points[stance.own_plan] for stance in stances]))
    return {
        "Name": [stance.name for stance in stances],
        "Satisfaction": [round(stance.satisfaction, 2) for stance in stances],
        **{
            title: [_goal_in_words(stance.goals[axis], per) for stance in stances]
            for axis, (title, _, per) in enumerate(columns)
        },
        "Own best plan": list(map(" / ".join, zip(*(cells for _, cells, _ in columns)))),
        "Note": [_note(stance) for stance in stances],
    }


def attendance_table(found: Outcome) -> Columns:
    """Who is here, with nothing of what they want."""
    return {
        "Name": [stance.name for stance in found.stances],
        "Note": ["" if stance.moved else "has not moved" for stance in found.stances],
    }


def own_plans_table(found: Outcome) -> Columns:
    """The plans that people would choose, with no names, and in no order that would give them away."""
    backers = Counter(sorted(stance.own_plan for stance in found.stances))
    columns = _columns(found.candidates.case, [found.candidates.points[plan] for plan in backers])
    return {"How many prefer it": list(backers.values()), **{title: cells for title, cells, _ in columns}}


def _columns(case: Case, points: Sequence[Point]) -> Iterator[tuple[str, list[str], float]]:
    """For each goal: its heading, the plans' figures, and what they were divided by to stand under that heading."""
    for spec in case.goals_in_use:
        values = [point.metrics[spec.metric] for point in points]
        per, unit = spoken(case.unit(spec.unit), values)
        yield titled(spec.label, unit), [number(value / per) for value in values], per


def _goal_in_words(goal: Goal, per: float) -> str:
    shape = (
        f"tolerance {number((goal.tolerance or 0) / per, 6)}" if goal.weight is None else f"weight {goal.weight:.6g}"
    )
    return f"{number(goal.aspiration / per, 7)}, {shape}"


def _note(stance: Stance) -> str:
    notes = {
        "holds it back": stance.holds_back,
        "has their best plan": stance.content,
        "has not moved": not stance.moved,
    }
    return "; ".join(note for note, holds in notes.items() if holds)


def rounds_table(room: Room) -> Columns:
    found = outcomes(room)
    cases = [each.candidates.case for each in found.values()]
    drivers = ["; ".join(driver_in_words(case, *driver) for driver in case.drivers.items()) for case in cases]
    plans = [each.candidates.points[each.plan] for each in found.values()]
    return {
        "Round": list(found),
        "People": [len(each.stances) for each in found.values()],
        **{title: cells for title, cells, _ in _columns(room.case, plans)},
        "Least satisfaction": [round(each.least, 2) for each in found.values()],
        "Held back by": [listing(s.name for s in each.stances if s.holds_back) or "nobody" for each in found.values()],
        "Plans to choose from": [len(each.candidates.points) for each in found.values()],
        **({"What if": drivers} if any(drivers) else {}),
    }


def rounds_chart(room: Room) -> "go.Figure":
    traces = [
        d.bars(
            f"Round {round_}",
            (d.text(s.name) for s in each.stances),
            (s.satisfaction for s in each.stances),
            d.SERIES[index % len(d.SERIES)],
        )
        for index, (round_, each) in enumerate(outcomes(room).items())
    ]
    labels = {
        d.text(stated.label): d.short(stated.label, NAME_LETTERS) for r in room.rounds for stated in r.preferences
    }
    return d.figure(
        traces, xaxis=d.axis(type="category", labelalias=labels), yaxis=d.axis("Satisfaction", range=[0, 1])
    )


def minutes(room: Room) -> Iterator[Part]:
    found = outcomes(room)
    study = study_named(room.case.study)
    closed = f" Closed on {room.closed[:10]}." if room.closed else ""
    lead = f"Opened on {room.opened[:10]}, on the case '{room.case.title}'.{closed}"
    if found:
        last = found[max(found)]
        main = study.report.main_chart(room.case)
        result = group_result(room, max(found))
        yield decision_part(result, [lead, f"{in_words(last)} {extent(last)}", *texts(result.messages, *CAVEATS)])
        yield Part(main.title, [main.caption], main.figure(last.view))
        yield Part("The rounds", table=rounds_table(room), figure=rounds_chart(room))
    else:
        yield Part("No decision", [lead, "Nobody has stated any goals.", *texts(notes_on(study, room.case), *CAVEATS)])
    for round_ in room.rounds:
        if round_.drivers and room.workshop and room.workshop.surprise:
            yield Part(f"The surprise before round {round_.number}", [room.workshop.surprise.story])
        if each := found.get(round_.number):
            yield Part(f"Round {round_.number}", [in_words(each)], choices_chart(each, 340), people_table(each))
        if round_.notes:
            yield Part(f"The leader's notes on round {round_.number}", round_.notes.splitlines())
    if found:
        yield from _plan_in_full(result, main)
    yield from assumptions(room.case)


def _plan_in_full(result: Result, shown: Chart) -> Iterator[Part]:
    """Its other charts, and the first of its tables that is short enough to print whole."""
    for chart in result.report.charts:
        if chart.tab == "plan" and chart is not shown and result.view:
            yield from chart_parts(chart, result.view)
    rows = {name: max(map(len, table.values()), default=0) for name, table in result.columns.items()}
    first = next(iter(rows))
    printable = (name for name, count in rows.items() if count <= MOST_PRINTED_ROWS and (count or name == first))
    name = next(printable, first)
    yield Part(
        f"The group plan: {lower_first(label_of(result.report, result.case, name))}",
        ["The workbook on the room's Group plan tab has every table."],
        table=labelled(result.report, result.case, result.columns[name]),
    )
