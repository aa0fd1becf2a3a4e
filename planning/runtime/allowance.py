"""The guard on a report's optional parts: one that fails or runs out of time is left out, and the plan is kept."""

import math
import time
import warnings
from collections.abc import Callable
from contextvars import ContextVar
from typing import TypeVar

from planning.text.notes import Note, warning

T = TypeVar("T")
GRACE = 3.0  # seconds that a report may take beyond the time limit
_deadline = ContextVar("deadline", default=math.inf)
#: Whether nobody is waiting any longer. The parts of a report then end as if their time were up.
UNWANTED: ContextVar[Callable[[], bool]] = ContextVar("unwanted", default=lambda: False)


class OutOfTime(Exception):
    """A part of a report has used up the allowance."""


class ReportWarning(RuntimeWarning):
    """A part of a report failed. The tests treat this as an error."""


class ReportClock:
    """The clock of the part that is being made. Outside a report it never stops."""

    def __init__(self) -> None:
        self._deadline = _deadline.get()
        self._unwanted = UNWANTED.get()

    def seconds_left(self) -> float:
        return self._deadline - time.perf_counter()

    def stopped(self) -> bool:
        return self.seconds_left() <= 0 or (self._deadline < math.inf and self._unwanted())


class Allowance:
    """The time that one result's parts share. It runs only while a part is being made, since most are made on demand.

    A slow part watches a `ReportClock` and raises `OutOfTime`. A quick one is made however late it is.
    """

    def __init__(self, seconds_left: float = 0.0) -> None:
        self._seconds = max(seconds_left, 0.0) + GRACE
        #: By part, the note that says it is missing.
        self.missing: dict[str, Note] = {}

    def attempt(self, part: str, make: Callable[[], T]) -> T | None:
        """None if it cannot be made. It is not tried again."""
        if part in self.missing:
            return None
        began = time.perf_counter()
        seconds = self._seconds
        outer = _deadline.set(min(_deadline.get(), began + seconds))
        try:
            return make()
        except OutOfTime:
            self.missing[part] = warning(
                "part-out-of-time",
                "Warning: this report lacks {part}, as time ran out. The plan has passed its check.",
                part=part,
            )
        except ReportWarning:  # from a part within this one, where warnings are errors
            raise
        except Exception as error:
            self.missing[part] = warning(
                "part-failed",
                "Warning: this report lacks {part}, as working that out failed. The plan has passed its check.",
                part=part,
            )
            warnings.warn(f"The report lacks {part}. {type(error).__name__}: {error}", ReportWarning, stacklevel=2)
        finally:
            _deadline.reset(outer)
            self._seconds = seconds - (time.perf_counter() - began)
        return None
