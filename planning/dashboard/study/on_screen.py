"""What a study's page remembers of what it has drawn."""

from dataclasses import dataclass

from planning.cases import Case
from planning.pareto.archive import Point
from planning.results.result import Result


@dataclass
class Answers:
    """The answer on screen, and those to compare it with. They end when another case is opened."""

    last: Result | None = None
    previous: Result | None = None
    pinned: Result | None = None

    def note(self, result: Result) -> None:
        """Record what is on screen. The answer to the inputs before these becomes the one to compare with."""
        if self.last is not None and self.last.case != result.case:
            self.previous = self.last
        if result.view is not None:
            self.last = result

    @property
    def reference(self) -> Result | None:
        return self.pinned or self.previous

    def reference_point(self, case: Case) -> Point | None:
        """The plan to highlight changes against, if it is a plan for the same things as this case has."""
        other = self.reference
        if other is None or other.view is None:
            return None
        alike = other.case.same_tables(case) or all(
            [row[0] for row in other.case.rows(table.name)] == [row[0] for row in case.rows(table.name)]
            for table in case.schema.inputs
        )
        return other.view.point if alike else None


@dataclass
class Pacing:
    """When the page is drawn again, and how much of it."""

    rests_until: float = 0.0  # a search's news waits until then, so that a busy server answers moves first
    sketch_only: bool = False  # Plotly is held back for one poll: a browser shows nothing else while it loads that
    sketch: tuple[Point, str] | None = None  # the last one drawn, and its plan
    sketch_until: float = 0.0  # by when a browser has loaded Plotly
