"""One case's Pareto front as it is being solved: its plans, its engine, and the time spent."""

import secrets
import threading
import time
from collections import Counter
from collections.abc import Callable, Hashable, Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any

from planning.cases import Case
from planning.pareto.archive import Archive, Point, Verdict
from planning.pareto.context import Turn
from planning.pareto.engine import Engine
from planning.pareto.subproblems import Resolution, Subproblem

ALL_AIMS = ""


class Front:
    """Readers take `archive`, an immutable view. Time is by the wall clock: turns that run together count once."""

    def __init__(self, case: Case, engine: Callable[[Case], Engine], judge: Callable[[Case, Any], Verdict]) -> None:
        self.case = case.plain
        self.judge = judge
        self._make_engine = engine
        self.token = secrets.token_hex(8)  # by which workers know it
        self.archive = Archive()
        self.lock = threading.RLock()
        self.working = threading.Lock()  # held while this process's engine is in use
        self.attempts: Counter[Subproblem] = Counter()
        self.answered: dict[Subproblem, tuple[Point, ...]] = {}  # the plans known when each was last settled
        self.running: list[Turn] = []
        self.spent: dict[Hashable, float] = {}  # seconds by aim, up to the end of its last turn
        self.mapped_within = 0.0  # the longest time limit under which `trade_off` has finished with it
        self._since: dict[Hashable, float] = {}

    @cached_property
    def engine(self) -> Engine:
        return self._make_engine(self.case)

    @property
    def resolution(self) -> Resolution:
        return self.engine.resolution

    @property
    def seconds(self) -> float:
        return self.spent.get(ALL_AIMS, 0.0)

    def spent_on(self, aim: Hashable = ALL_AIMS) -> float:
        """Seconds so far, the turns in hand included."""
        with self.lock:
            now = time.monotonic()
            return self.spent.get(aim, 0.0) + now - self._since.get(aim, now)

    def change(self, changes: Callable[[Archive], Mapping[str, Any]]) -> None:
        with self.lock:
            if made := changes(self.archive):
                self.archive = replace(self.archive, **made, version=self.archive.version + 1)

    def begin(self, turn: Turn) -> None:
        with self.lock:
            self.running.append(turn)
            self.attempts[turn.subproblem] += 1
            for aim in (turn.aim, ALL_AIMS):
                self._since.setdefault(aim, time.monotonic())

    def end(self, turn: Turn) -> None:
        with self.lock:
            self.running.remove(turn)
            for aim in (turn.aim, ALL_AIMS):
                self.spent[aim] = self.spent_on(aim)
                self._since[aim] = time.monotonic()
                if not any(aim in (other.aim, ALL_AIMS) for other in self.running):
                    del self._since[aim]
