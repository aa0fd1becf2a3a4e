"""How long a piece of work may go on, and whether it has been stopped."""

import math
import time
from typing import Protocol


class Clock(Protocol):
    def stopped(self) -> bool: ...

    def seconds_left(self) -> float: ...


class Unhurried:
    """The clock for small linear programmes that must run to their end."""

    def stopped(self) -> bool:
        return False

    def seconds_left(self) -> float:
        return math.inf


class Share:
    """A share of the time that another clock has left."""

    def __init__(self, clock: Clock, share: float) -> None:
        self._clock = clock
        self._deadline = time.perf_counter() + share * clock.seconds_left()

    def stopped(self) -> bool:
        return self.seconds_left() <= 0 or self._clock.stopped()

    def seconds_left(self) -> float:
        return self._deadline - time.perf_counter()


class Within(Share):
    """So many seconds of another clock, at most."""

    def __init__(self, clock: Clock, seconds: float) -> None:
        self._clock = clock
        self._deadline = time.perf_counter() + min(seconds, clock.seconds_left())
