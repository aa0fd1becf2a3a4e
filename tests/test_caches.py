import threading
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import pytest

import planning
from planning.runtime.caches import CASES_KEPT, LruCache, remembered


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


def test_a_cases_derived_data_is_shared_by_its_goals_and_dropped_whole():
    made = []
    first = remembered()(lambda case: made.append("first"))
    second = remembered()(lambda case: made.append("second"))
    case = planning.load_case("choi-16")
    for same in (case, case.updated({"cost.aspiration": 1})):
        first(same)
        second(same)
    assert made == ["first", "second"]
    other = remembered()(lambda case: 0)
    for key in range(CASES_KEPT):
        other(SimpleNamespace(front_key=key))
    first(case)
    second(case)
    assert made == ["first", "second"] * 2


def test_values_for_each_plan_are_bounded_over_all_cases():
    made = []
    figure = remembered(2)(lambda case, plan: made.append((case.front_key, plan)))
    for key, plan in [("a", 1), ("a", 1), ("a", 2), ("b", 1), ("a", 1)]:
        figure(SimpleNamespace(front_key=key), plan)
    assert made == [("a", 1), ("a", 2), ("b", 1), ("a", 1)]
