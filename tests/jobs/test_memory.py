import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from planning.runtime.caches import LruCache


def test_a_value_that_a_room_asks_for_together_is_made_once_and_holds_up_no_other():
    memory, made, other_made = LruCache(4), [], threading.Event()

    def slowly():
        made.append(object())
        assert other_made.wait(30)
        return made[-1]

    with ThreadPoolExecutor(6) as pool:
        asked = [pool.submit(memory.remember, "island", slowly) for _ in range(6)]
        assert memory.remember("other", lambda: "quick") == "quick"
        other_made.set()
    assert len(made) == 1
    assert [each.result() for each in asked] == made * 6


def test_a_value_that_failed_is_tried_again():
    memory = LruCache(4)
    with pytest.raises(ZeroDivisionError):
        memory.remember("key", lambda: 1 / 0)
    assert memory.remember("key", lambda: 2) == 2
