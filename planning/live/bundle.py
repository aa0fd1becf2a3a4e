"""The known plans, each with its losses, figures, words and picture. Nothing here depends on the goals."""

import json
import threading
import time
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import replace
from itertools import chain, zip_longest
from typing import Any

import numpy as np

from planning.api import front_of
from planning.cases import Case
from planning.cases.fields import COMPROMISE
from planning.fuzzy.goals import rank
from planning.pareto.aims import WHOLE_FRONT, Aim
from planning.pareto.archive import Archive, Point
from planning.pareto.engine import Workload
from planning.pareto.front import Front
from planning.pareto.turns import advance
from planning.results import View
from planning.results.drawing import Drawing
from planning.results.labels import figure_value, headlines, with_labels
from planning.runtime.allowance import Allowance
from planning.runtime.caches import remembered
from planning.studies import study_named
from planning.studies.base.answers import appraise
from planning.text.notes import Note, Severity

MOST_BYTES = 2_000_000
MOST_PLANS = 300  # the browser ranks them all at each move
DIGITS = 7  # of a number in a picture
#: Where a curve is solved between its corners, as shares of its range from the secure end, near which goals lie.
CURVE_SHARES = tuple(np.geomspace(0.002, 1, 120).tolist())
CURVE_SECONDS = 5.0  # for solving at those places
PAGE_THREAD = "ScriptRunner.scriptThread"  # Streamlit has a thread of this name for as long as a page is being drawn
LONGEST_WAIT = 0.06  # seconds between two plans, so that a busy room gets its bundles too

Draw = Callable[[View], Drawing | None]


class Numbering(dict[Hashable, int]):
    """Gives each new thing the next number."""

    def __missing__(self, thing: Hashable) -> int:
        self[thing] = len(self)
        return self[thing]


def identity(point: Point) -> str:
    return " ".join(map(repr, point.loss))


def described(view: View, metrics: Mapping[str, Any], notes: Sequence[Note]) -> dict[str, Any]:
    """One plan in words. Warnings about the case's own data stand on the page for every plan, and are left out."""
    case = view.case
    report = study_named(case.study).report
    own = [note for note in notes if note not in case.messages]

    def said(severity: Severity) -> list[str]:
        return [with_labels(note.text, case.schema) for note in own if note.severity is severity]

    return {
        "id": identity(view.point),
        "loss": view.point.loss,
        "decision": report.decision(view),
        "figures": [figure_value(each, case, metrics) for each in headlines(report, case)],
        "warnings": said(Severity.WARNING),
        "caveats": said(Severity.ASSUMPTION),
    }


def bundle(
    view: View,
    draw: Draw | None,
    seconds: float,
    along_curve: bool = True,
    most_bytes: int = MOST_BYTES,
    judged: Callable[[Point], Point] = lambda point: point,
) -> dict[str, Any]:
    """As many plans as size and `seconds` of computing allow.

    With `along_curve`, a curve gets plans between its corners.
    `judged` gives a plan its detail, where the archive holds plans without.
    A picture is a number for each property of each trace and of the layout. Equal properties share one of `pieces`.
    A plan's `items` number its decisions, and `owners` says which of `names` each such number is a decision about.
    """
    study = study_named(view.case.study)
    pieces = Numbering()
    items = Numbering()
    names = Numbering()
    owners: dict[int, int] = {}
    plans: list[dict[str, Any]] = []
    size = 0
    kept_pieces = 0
    ordered = _in_order(view, along_curve)
    deadline = time.thread_time() + seconds
    for point in map(judged, ordered):
        let_pages_run()
        shown = replace(view, point=point, goals=None, objective=COMPROMISE, previous=None, allowance=Allowance())
        metrics, notes = appraise(study, shown)
        drawing = draw(shown) if draw else None
        plan = described(shown, metrics, [*notes, *shown.allowance.missing.values()])
        plan["picture"] = drawing and _in_pieces(drawing, pieces)
        decisions = study.report.decisions(view.case, point)
        plan["items"] = [items[decision] for decision in decisions.items()]
        known_owners = len(owners)
        size += len(as_json([name for name in decisions if name not in names]))
        owners |= {item: names[name] for item, name in zip(plan["items"], decisions)}
        size += len(as_json(plan)) + sum(len(str(piece)) + 1 for piece in list(pieces)[kept_pieces:])
        size += 4 * (len(owners) - known_owners)
        if size > most_bytes or len(plans) == MOST_PLANS:
            break
        plans.append(plan)
        kept_pieces = len(pieces)
        if time.thread_time() > deadline:
            break
    return {
        "plans": plans,
        "whole": len(plans) == len(ordered),
        "curve": along_curve and bool(_along_the_curve(view.case)),
        "pieces": [json.loads(str(piece)) for piece in list(pieces)[:kept_pieces]],
        "names": list(names),
        "owners": list(owners.values()),
    }


def let_pages_run() -> None:
    """Wait while a page is being drawn. Pages share the GIL with this work, and somebody is waiting for each."""
    if threading.current_thread().name == PAGE_THREAD:
        return
    until = time.monotonic() + LONGEST_WAIT
    while time.monotonic() < until and any(thread.name == PAGE_THREAD for thread in threading.enumerate()):
        time.sleep(0.005)


def as_json(content: Any) -> str:
    """Safe inside a script element, whatever the names in it."""
    return json.dumps(content, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c")


def plain_drawing(drawing: Drawing) -> Drawing:
    """With lists for arrays, and no more digits than a picture can show."""
    from plotly.io.json import to_json_plotly

    plain: Drawing = json.loads(to_json_plotly(drawing), parse_float=lambda text: float(f"{float(text):.{DIGITS}g}"))
    plain["layout"].pop("template", None)
    return plain


def _in_pieces(drawing: Drawing, pieces: Numbering) -> dict[str, Any]:
    def numbered(part: Mapping[str, Any]) -> dict[str, int]:
        return {name: pieces[as_json(value)] for name, value in part.items()}

    plain = plain_drawing(drawing)
    return {"data": [numbered(trace) for trace in plain["data"]], "layout": numbered(plain["layout"])}


def _in_order(view: View, along_curve: bool) -> list[Point]:
    """By turns, the plan next nearest the goals and the next of an ever finer spread, so that a cut leaves both."""
    found = (*(_along_the_curve(view.case) if along_curve else ()), *view.archive.points)
    points = list({point.loss: point for point in found}.values())
    every = Archive(tuple(sorted(points, key=lambda point: point.loss)))
    goals = view.goals or ()
    near = sorted(points, key=lambda point: rank(goals, point.loss)) if goals else points
    spread = chain.from_iterable(every.spread(2**power + 1) for power in range(MOST_PLANS.bit_length()))
    by_turns = chain.from_iterable(zip_longest(near, dict.fromkeys(spread)))
    return list(dict.fromkeys(filter(None, by_turns)))


@remembered(most=2)
def _along_the_curve(case: Case) -> tuple[Point, ...]:
    """Plans at close steps on a continuous front. They are solved apart, so that the front keeps to its corners."""
    engine = front_of(case).engine
    if not engine.resolution.continuous or engine.workload is not Workload.LIGHT:
        return ()
    method = study_named(case.study).method
    front = Front(case, method.engine, method.judge)
    aim = Aim(case, WHOLE_FRONT, shares=CURVE_SHARES)
    while advance(front, aim, CURVE_SECONDS, lambda: False):
        let_pages_run()
    return front.archive.points
