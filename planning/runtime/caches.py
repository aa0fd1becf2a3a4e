"""Keeping what is costly to work out, such as the data derived from a case, in bounded memory."""

from collections.abc import Callable, Hashable
from functools import wraps
from threading import Condition
from typing import Any, Generic, TypeVar

from cachetools import LRUCache, cached

T = TypeVar("T")
CASES_KEPT = 16  # every study's opening case and its paper's, with room for a few that are being edited
_ALL: "list[LruCache[Any]]" = []


class LruCache(Generic[T]):
    """Keeps the `size` most recently used values. For callers who ask for one key together, it is made once."""

    def __init__(self, size: float, lasting: bool = False) -> None:
        self._values: LRUCache[Hashable, T] = LRUCache(size)
        self._guard = Condition()
        keep = cached(self._values, key=lambda key, make: key, condition=self._guard)
        self.remember: Callable[[Hashable, Callable[[], T]], T] = keep(lambda key, make: make())
        if not lasting:
            _ALL.append(self)

    def known(self, key: Hashable) -> T | None:
        with self._guard:
            return self._values.get(key)

    def forget(self, key: Hashable) -> None:
        with self._guard:
            self._values.pop(key, None)

    def clear(self) -> None:
        with self._guard:
            self._values.clear()


#: By `front_key`, a case's derived data, each under the function that made it. They are dropped together.
_DERIVED: LruCache[LruCache[Any]] = LruCache(CASES_KEPT)


def _derived_from(case: Any) -> LruCache[Any]:
    return _DERIVED.remember(case.front_key, lambda: LruCache(float("inf"), lasting=True))


def remembered(most: int | None = None) -> Callable[[Callable[..., T]], Callable[..., T]]:
    """Cache a function of a case. Cases that differ only in their goals share its values.

    A function of the case alone has one value, kept with the case's other derived data. One with further hashable
    arguments, such as a plan, must state the `most` values to keep. That counts over all cases: a single value can take
    tens of megabytes, and a sweep would multiply a limit for each case.
    """

    def decorate(function: Callable[..., T]) -> Callable[..., T]:
        if most is None:
            return wraps(function)(lambda case: _derived_from(case).remember(function, lambda: function(case)))
        values: LruCache[T] = LruCache(most)

        @wraps(function)
        def recall(case: Any, *arguments: Hashable) -> T:
            return values.remember((case.front_key, *arguments), lambda: function(case, *arguments))

        return recall

    return decorate


def forget_everything() -> None:
    """For tests and benchmarks, which must start from nothing."""
    for cache in _ALL:
        cache.clear()
