"""What the command line reads and prints for a kept plan, for futures, and for what would help most."""

import json
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any, TypeVar

from planning.cases import CaseError
from planning.cli.output import MOST_ROWS, columns
from planning.files.limits import read_bytes
from planning.text.notes import texts
from planning.text.words import counted
from planning.what_if.help_most import Helps
from planning.what_if.robustness import Robustness
from planning.what_if.runs import last
from planning.what_if.scoring import NOT_A_RESULT

T = TypeVar("T", Robustness, Helps)


def read_result(path: Path) -> Any:
    if not path.is_file():
        raise CaseError(f"--keep cannot read '{path}': there is no such file.")
    try:
        return json.loads(read_bytes(path))
    except (ValueError, RecursionError) as error:
        raise error if isinstance(error, CaseError) else CaseError(f"'{path}': {NOT_A_RESULT}") from None


def followed(steps: Iterator[T]) -> T:
    """The final answer. On a terminal, one line of standard error shows the progress."""

    def shown() -> Iterator[T]:
        for step in steps:
            now = step.progress
            line = f"{now.doing}: {now.done} of {now.total}" if now else ""
            print(f"\r{line:<70}\r", end="", file=sys.stderr, flush=True)
            yield step

    return last(shown() if sys.stderr.isatty() else steps)


def describe_futures(found: Robustness) -> str:
    if found.score is None or found.bound is None:
        return f"No plan ({found.status}). {found.reason}"
    plans = sorted(found.plans, key=lambda plan: plan.merit, reverse=True)
    header = ["Plan", "Score", *(f"{future.name} ({future.possibility:g})" for future in found.futures)]
    rows = [
        [
            plan.number,
            f"{plan.score:.3f}",
            *(
                "breaks" if each.loss is None else f"{value:.3f}"
                for each, value in zip(plan.figures, plan.satisfactions)
            ),
        ]
        for plan in plans[:MOST_ROWS]
    ]
    certainty = "Proven best" if found.status == "optimal" else f"Not proven: no plan scores over {found.bound:.3f}"
    parts = [found.case.title, f"{found.words}\n{certainty} ({found.status}).", columns(header, rows)]
    if len(plans) > MOST_ROWS:
        parts.append(f"... and {counted(len(plans) - MOST_ROWS, 'more plan')}: use --json for all.")
    return "\n\n".join(filter(None, [*parts, *found.notes]))


def describe_helps(found: Helps) -> str:
    result = found.result
    if result.view is None:
        return f"No plan ({result.status}). {result.reason}"
    rows = [[rule.what, rule.gain, "yes" if rule.proven else "no", rule.effect] for rule in found.rules]
    table = columns(["What would help", f"Gain in {found.measure}", "Proven", "Effect"], rows)
    parts = [result.case.title, table if rows else "This case has no rule that can be eased."]
    return "\n\n".join(filter(None, [*parts, *texts(found.messages)]))
