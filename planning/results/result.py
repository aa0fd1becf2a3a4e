"""The answer to a case."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

from planning.cases import Case
from planning.results.charts import charts_of
from planning.results.presentation import Columns, Report, View
from planning.results.trace import trace
from planning.text.notes import Note, texts

if TYPE_CHECKING:
    import pandas as pd
    import plotly.graph_objects as go


@dataclass(frozen=True, eq=False)
class Result:
    """`status` is `optimal`, `feasible`, `infeasible` or `no_solution`. The last two have a `reason`."""

    case: Case
    status: str
    gap: float | None
    seconds: float
    metrics: Mapping[str, Any]
    remarks: tuple[Note, ...]  # the notes that are known from the start
    reason: str | None
    report: Report = field(repr=False)
    view: View | None = field(repr=False)
    #: None unless its decisions were kept from another result. Then, if they break a rule, they and the breaches.
    kept: Mapping[str, Columns] | None = field(default=None, repr=False)

    @property
    def study(self) -> str:
        return self.case.study

    @property
    def messages(self) -> tuple[Note, ...]:
        """With one for each part of the report that has been asked for and could not be made."""
        missing = self.view.allowance.missing.values() if self.view else ()
        return tuple(dict.fromkeys((*self.remarks, *missing)))

    @property
    def notes(self) -> tuple[str, ...]:
        return tuple(texts(self.messages))

    @property
    def tables(self) -> dict[str, "pd.DataFrame"]:
        """A fresh copy of every table."""
        import pandas as pd

        return {name: pd.DataFrame(dict(columns)) for name, columns in self.columns.items()}

    def charts(self) -> dict[str, "go.Figure"]:
        """Every chart by name, the main picture first."""
        view = self.view
        drawn = {chart.name: chart.figure(view) for chart in charts_of(self.report)} if view else {}
        return {name: figure for name, figure in drawn.items() if figure is not None}

    def to_dict(self) -> dict[str, Any]:
        """What `gridplan solve --json` prints: plain values, with None for anything that is not finite."""
        tables = {name: records(columns) for name, columns in self.columns.items()}
        return {
            "study": self.study,
            "status": self.status,
            "gap": self.gap,
            "seconds": self.seconds,
            "metrics": dict(self.metrics),
            "tables": tables,
            "notes": list(self.notes),
            "messages": [note.message() for note in self.messages],
            "reason": self.reason,
        }

    @cached_property
    def columns(self) -> dict[str, Columns]:
        """If the study's tables cannot be made, the plan is given as its decisions."""
        view = self.view
        if view is None:
            return dict(self.kept or {})
        tables = dict(view.allowance.attempt("its usual tables", lambda: self.report.tables(view)) or {})
        if not tables:
            decisions = self.report.decisions(view.case, view.point)
            tables = {"plan": {"name": list(decisions), "decision": list(decisions.values())}}
        if "trace" not in tables and (progress := view.allowance.attempt("the search's trace", lambda: trace(view))):
            tables["trace"] = progress
        return tables


@dataclass(frozen=True)
class TradeOff:
    """The metrics of each efficient plan found, cheapest first. `complete` says that there are no others."""

    complete: bool
    points: tuple[Mapping[str, Any], ...]
    reason: str | None = None

    def to_dict(self) -> dict[str, Any]:
        return {"complete": self.complete, "points": [dict(point) for point in self.points], "reason": self.reason}


def records(columns: Columns) -> list[dict[str, Any]]:
    """A table row by row, in plain values."""
    return [dict(zip(columns, row)) for row in zip(*(map(plain, values) for values in columns.values()))]


def plain(value: Any) -> Any:
    """A value that strict JSON can hold."""
    value = value.item() if hasattr(value, "item") else value
    return None if isinstance(value, float) and not math.isfinite(value) else value
