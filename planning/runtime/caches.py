"""A bounded, thread-safe memory for values that are costly to make."""

from collections import OrderedDict
from collections.abc import Callable, Hashable
from functools import wraps
from threading import RLock
from typing import Any, Generic, TypeVar
from weakref import WeakValueDictionary

T = TypeVar("T")
_ALL: "list[LruCache[Any]]" = []


class LruCache(Generic[T]):
    """Keeps the `size` most recently used values. For callers who ask for one key together, it is made once."""

    def __init__(self, size: int, lasting: bool = False) -> None:
        self._size = size
        self._values: OrderedDict[Hashable, T] = OrderedDict()
        self._lock = RLock()
        self._making: WeakValueDictionary[Hashable, RLock] = WeakValueDictionary()
        if not lasting:
            _ALL.append(self)

    def get(self, key: Hashable) -> T | None:
        with self._lock:
            if key in self._values:
                self._values.move_to_end(key)
            return self._values.get(key)

    def remember(self, key: Hashable, make: Callable[[], T]) -> T:
        found = self.get(key)
        if found is not None:
            return found
        with self._lock:
            making = self._making.setdefault(key, RLock())
        with making:  # a lock for each key: one slow value must not hold up the others
            if (found := self.get(key)) is not None:
                return found
            made = make()
            with self._lock:
                self._values[key] = made
                while len(self._values) > self._size:
                    self._values.popitem(last=False)
            return made

    def forget(self, key: Hashable) -> None:
        with self._lock:
            self._values.pop(key, None)

    def clear(self) -> None:
        with self._lock:
            self._values.clear()


def remembered(size: int) -> Callable[[Callable[..., T]], Callable[..., T]]:
    """Cache a function of a case and further hashable arguments. Cases that differ only in their goals share it."""

    def decorate(function: Callable[..., T]) -> Callable[..., T]:
        memory: LruCache[T] = LruCache(size)

        @wraps(function)
        def recall(case: Any, *arguments: Hashable) -> T:
            return memory.remember((case.front_key, *arguments), lambda: function(case, *arguments))

        return recall

    return decorate


def forget_everything() -> None:
    """For tests and benchmarks, which must start from nothing."""
    for memory in _ALL:
        memory.clear()
