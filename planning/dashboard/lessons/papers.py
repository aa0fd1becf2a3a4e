"""Our figures beside a paper's. Whether they agree is worked out, and never declared."""

import math
from collections.abc import Sequence

from planning.dashboard.components.display import text_table
from planning.dashboard.components.text import say
from planning.dashboard.study.batch import solve_all
from planning.loading import bundled_case
from planning.studies.base.declaration import Published, Study
from planning.studies.base.lesson import trend
from planning.text.words import number

AGREE = "They agree"


def show(study: Study, owner: bool) -> None:
    if not study.teaching.published:
        return say(f"After {study.paper}. It has no published figures to compare with.", "note")
    when = "as you watch" if owner else "when this server's owner opens this table"
    say(f"After {study.paper}. Our figures are computed {when}.", "small")
    rows = study.teaching.published
    cases = [bundled_case(row.case).updated(changes) for row in rows for changes in row.runs]
    # Each has its whole time limit: a paper's method that is cut short would pass for one that gains nothing.
    results = iter(solve_all(cases, "papers", stoppable=False, most=math.inf))
    notes = list[str]()
    cells = []
    for row in rows:
        values = [row.ours(each) for each in [next(results) for _ in row.runs] if each and each.metrics]
        ours = "…"
        verdict = ""
        if len(values) == len(row.runs):
            ours = " → ".join(number(value, 5) for value in values)
            ours = f"{trend(values)}: {ours}" if row.then else ours
            verdict = AGREE if agrees(row, values) else _see_note(row.why, notes)
        cells.append((row.what, row.printed, ours, verdict))
    text_table(dict(zip(("Figure", "The paper", "Ours", "Verdict"), zip(*cells))))
    for count, note in enumerate(notes, 1):
        say(f"Note {count}: {note}")


def agrees(row: Published, values: Sequence[float]) -> bool:
    """To the digits that the paper prints; or, of two runs, in direction."""
    if row.then:
        return trend(values) == row.printed
    return f"{values[0]:.{len(row.printed.partition('.')[2])}f}" == row.printed.replace(",", "")


def _see_note(why: str, notes: list[str]) -> str:
    if why and why not in notes:
        notes.append(why)
    return f"See note {notes.index(why) + 1}" if why else "They differ"
