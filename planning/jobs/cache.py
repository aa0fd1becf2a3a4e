"""Archives kept on disk between runs of the dashboard. Nothing else reads them, so other answers stay repeatable.

An entry is keyed by the case and by this package's code, so it never needs migrating. Losing one costs only time.
"""

import hashlib
import logging
import math
import os
import pickle
import sys
import threading
import weakref
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path

from platformdirs import user_cache_path

from planning.locations import PACKAGE
from planning.pareto.archive import Point, insist
from planning.pareto.context import Context, Turn
from planning.pareto.front import Front
from planning.studies import study_named

MOST_BYTES, MOST_ENTRIES = 200_000_000, 500
WORTH_SAVING, SAVE_EVERY = 0.2, 15.0  # seconds of solving since the last save: once at rest, and while work goes on

log = logging.getLogger(__name__)


@dataclass
class _Entry:
    lock: threading.Lock = field(default_factory=threading.Lock)
    recalled: bool = False
    saved_at: float = -math.inf  # the front's seconds then


_entries: "weakref.WeakKeyDictionary[Front, _Entry]" = weakref.WeakKeyDictionary()


def folder() -> Path:
    return Path(os.environ.get("GRIDPLAN_FRONTS") or user_cache_path("fuzzy-grid-planner", appauthor=False) / "fronts")


@cache
def _code() -> bytes:
    sources = (path.read_bytes() for path in sorted(PACKAGE.rglob("*.py")))
    return hashlib.sha256(b"".join([sys.version.encode(), *sources])).digest()


def _path(front: Front) -> Path | None:
    """None for a demonstration of a method, which is there to be watched."""
    if study_named(front.case.study).method.demonstrates(front.case):
        return None
    return folder() / f"{hashlib.sha256(_code() + front.case.front_key.encode()).hexdigest()[:32]}.front"


def recall(front: Front) -> None:
    """Give a new front what an earlier run had found. Every plan is checked again; a damaged entry is dropped."""
    entry = _entries.setdefault(front, _Entry())
    if entry.recalled:
        return
    with entry.lock:
        if not entry.recalled and not front.attempts and (path := _path(front)) and os.path.exists(path):
            try:
                _restore(front, path.read_bytes())
                entry.saved_at = front.seconds
                with suppress(OSError):
                    path.touch()
            except Exception:  # damage can raise anything
                log.info("Dropped a damaged front from the cache")
                with suppress(OSError):
                    path.unlink()
        entry.recalled = True


def _restore(front: Front, content: bytes) -> None:
    insist(hashlib.sha256(content[32:]).digest() == content[:32], "the entry is damaged")
    archive, attempts, answered, spent = pickle.loads(content[32:])

    @cache
    def checked(stored: Point) -> Point:
        point = Point.judged(front.case, stored.plan, front.judge(front.case, stored.plan))
        insist(all(math.isclose(a, b, rel_tol=1e-12) for a, b in zip(point.loss, stored.loss)), "its figures differ")
        return point

    leaders = {name: checked(point) for name, point in archive.leaders.items()}
    archive = replace(archive, points=tuple(map(checked, archive.points)), leaders=leaders)
    with front.lock:
        given = front.archive.points
        front.archive = replace(archive, version=front.archive.version + 1)
        front.attempts = attempts
        front.spent = spent
        front.answered = dict.fromkeys(answered, archive.points)
        for point in given:
            Context(front, Turn()).keep(point)


def save(front: Front) -> None:
    entry = _entries.setdefault(front, _Entry())
    path = _path(front)
    with entry.lock:
        with front.lock:
            archive = front.archive
            since = front.seconds - entry.saved_at
            if not path or since < (SAVE_EVERY if front.running else WORTH_SAVING) or archive.trouble:
                return
            answered = [subproblem for subproblem, points in front.answered.items() if points is archive.points]
            points = tuple(replace(point, detail=None) for point in archive.points)
            state = replace(archive, points=points), front.attempts.copy(), answered, dict(front.spent)
            entry.saved_at = front.seconds
        content = pickle.dumps(state)
        with suppress(OSError):
            path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
            unfinished = path.with_suffix(f".{os.getpid()}.front")
            unfinished.write_bytes(hashlib.sha256(content).digest() + content)
            unfinished.replace(path)
            _trim()


def _trim() -> None:
    """The least recently used go first."""
    entries = sorted(((path.stat(), path) for path in folder().glob("*.front")), key=lambda pair: -pair[0].st_mtime)
    size = 0
    for index, (facts, path) in enumerate(entries):
        if facts.st_size + size > MOST_BYTES or index >= MOST_ENTRIES:
            path.unlink()
        else:
            size += facts.st_size
