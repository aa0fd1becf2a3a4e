"""What the command line prints and writes."""

import json
import locale
import sys
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from planning.api import front_of
from planning.cases import Case, CaseError
from planning.results import Export, sentences
from planning.results.labels import figures_for
from planning.results.result import Result, TradeOff
from planning.studies import study_named
from planning.text.words import amount, counted, listing, lower_first, number, titled
from planning.workspace.reports import WRITERS

MOST_ROWS = 40


def show(content: Any) -> None:
    """Text as it is, anything else as strict JSON: in ASCII, unless its reader can be expected to decode UTF-8."""
    if isinstance(content, str):
        print(content)
    else:
        expected = sys.stdout.encoding if sys.stdout.isatty() else locale.getpreferredencoding(False)
        utf8 = expected.lower().replace("-", "") == "utf8"
        print(json.dumps(content, allow_nan=False, ensure_ascii=not utf8))


def columns(header: Sequence[str], rows: Sequence[Sequence[Any]]) -> str:
    cells = [
        list(header),
        *([number(c, 6) if isinstance(c, float) else "" if c is None else str(c) for c in row] for row in rows),
    ]
    widths = [max(map(len, column)) for column in zip(*cells)]
    return "\n".join("  ".join(cell.ljust(width) for cell, width in zip(row, widths)).rstrip() for row in cells)


def describe_result(result: Result) -> str:
    case, study = result.case, study_named(result.study)
    if result.view is None:
        return f"No plan ({result.status}). {result.reason}"
    figures = [
        f"{figure.label}: {amount(result.metrics[figure.metric], case.unit(figure.unit), 6)}"
        for figure in figures_for(study.report, case)
        if result.metrics.get(figure.metric) is not None
    ]
    tables = result.to_dict()["tables"]  # before the notes, since a table that cannot be made adds one
    rows = tables["breaches"] if result.reason else next(iter(tables.values()))
    filled = [name for name in rows[0] if any(row[name] is not None for row in rows)] if rows else []
    rows = [{name: row[name] for name in filled} for row in rows]
    parts = [f"{sentences.answer(result)}\n{sentences.certainty(result)} ({result.status}).", "\n".join(figures)]
    if rows:
        parts.append(columns(list(rows[0]), [list(row.values()) for row in rows[:MOST_ROWS]]))
    if len(rows) > MOST_ROWS:
        parts.append(f"... and {counted(len(rows) - MOST_ROWS, 'more row')}: use --json or --out for all.")
    return "\n\n".join(filter(None, [case.title, *parts, *result.notes]))


def describe_front(case: Case, found: TradeOff) -> str:
    if not found.points:
        return f"No plan. {found.reason}"
    goals = case.goals_in_use
    header = [*(titled(goal.label, case.unit(goal.unit)) for goal in goals), "Satisfaction"]
    rows = [[*(point[goal.metric] for goal in goals), round(point["satisfaction"], 4)] for point in found.points]
    closing = (
        "The front is complete." if found.complete else "The front is not proven complete: better plans may exist."
    )
    return f"{columns(header, rows)}\n\n{closing} {found.reason or ''}".rstrip()


def describe_sweep(case: Case, key: str, runs: Sequence[dict[str, Any]]) -> str:
    varied = (case.updated({key: run["value"]}) for run in runs) if key == "use_goals" else [case]
    used = {goal for each in varied for goal in each.goals_in_use}
    goals = [goal for goal in case.schema.catalogue.values() if goal in used]
    header = [key, "Status", *(titled(goal.label, case.unit(goal.unit)) for goal in goals), "Satisfaction"]
    metrics = [*(goal.metric for goal in goals), "satisfaction"]
    return columns(header, [[run["value"], run["status"], *map(run["metrics"].get, metrics)] for run in runs])


def describe_file(report: dict[str, Any]) -> str:
    def shown(value: Any) -> str:
        if value is None:
            return "not given"
        if isinstance(value, dict):
            return ", ".join(f"{name} {number(count, 9)}" for name, count in value.items())
        return ", ".join(value) if isinstance(value, list) else value if isinstance(value, str) else number(value, 9)

    lines = [
        f"{name}: {shown(value)}" for name, value in report.items() if name not in ("notes", "messages", "reading")
    ]
    return "\n".join([*lines, *(f"- {note}" for note in report["notes"])])


def _own_export(case: Case, path: Path) -> Export | None:
    exports = study_named(case.study).report.exports
    return next((export for export in exports if export.ending == path.suffix.lower()), None)


def check_destination(case: Case, path: Path, only: str = "") -> None:
    """Refuse before solving, so that no work is lost."""
    if only and path.suffix.lower() != only:
        raise CaseError(f"Here --out writes an {only} file, and '{path.name}' is not one.")
    if (own := _own_export(case, path)) and (lacking := own.lacking(case)):
        raise CaseError(f"--out cannot write '{path.name}', as {lacking}.")
    if not own and path.suffix.lower() not in WRITERS:
        endings = [*WRITERS, *(e.ending for e in study_named(case.study).report.exports if e.ending[0] == ".")]
        raise CaseError(f"--out writes {listing(endings, joint='or')} files, and '{path.name}' is not one.")
    if not path.parent.is_dir():
        raise CaseError(f"--out cannot write '{path}': the folder '{path.parent}' does not exist.")


def write(result: Result, path: Path) -> None:
    own = _own_export(result.case, path)
    try:
        if own is None:
            path.write_bytes(WRITERS[path.suffix.lower()](result))
        elif result.view:
            path.write_bytes(own.write(result.view))
        else:
            print(f"There is no plan, so '{path.name}' was not written.", file=sys.stderr)
    except OSError as error:
        raise CaseError(f"--out cannot write '{path}': {error.strerror}.") from None


@contextmanager
def progress(case: Case) -> Iterator[None]:
    """On a terminal, keep one line of standard error up to date while the case is solved."""
    if not sys.stderr.isatty():
        yield
        return
    front, done, began = front_of(case), threading.Event(), time.perf_counter()

    def report() -> None:
        while not done.wait(0.5):
            if points := front.archive.points:
                goal = case.goals_in_use[0]
                best = f"{lower_first(goal.label)} at best {number(points[0].metrics[goal.metric])}"
                line = f"{time.perf_counter() - began:.0f} s: {counted(len(points), 'plan')}, {best}"
                print(f"\r{line:<70}", end="", file=sys.stderr, flush=True)
        print(f"\r{'':<70}\r", end="", file=sys.stderr, flush=True)

    thread = threading.Thread(target=report, daemon=True)
    thread.start()
    try:
        yield
    finally:
        done.set()
        thread.join()
