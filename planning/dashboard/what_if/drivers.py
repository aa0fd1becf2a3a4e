"""The drivers, and the switch between keeping the plan and planning again.

While the plan is kept, the drivers are only tried: the case does not have them, so nothing is planned again.
"""

from collections.abc import Callable, Iterator
from dataclasses import asdict, dataclass, field, replace
from functools import partial
from typing import Any

import streamlit as st

from planning.cases import Case, CaseError, Field
from planning.cases.drivers import WITHOUT, fuel_shares, names_in
from planning.dashboard.components.actions import action, attempt
from planning.dashboard.components.text import say, say_problems
from planning.dashboard.components.widgets import bound, setting_control
from planning.dashboard.study.state import PageState
from planning.dashboard.what_if import asking, futures, held_plan, questions
from planning.dashboard.what_if.findings import KEPT, basis_of
from planning.results.result import Result
from planning.studies.base.driver_words import driver_in_words
from planning.what_if.triangles import fuel_text
from planning.workspace import work
from planning.workspace.packing import reading

KEEP, AGAIN = "Keep this plan", "Plan again"
NAME = "drivers tried"  # among the work in hand
ACROSS = 3


@dataclass(frozen=True)
class Trial:
    again: bool = False
    drivers: dict[str, Any] = field(default_factory=dict)  # those that are not at rest


def show(state: PageState, result: Result | None) -> None:
    case = state.case
    trial = _trial(state)
    way = AGAIN if trial.again else KEEP
    with st.container(horizontal=True, vertical_alignment="center"):
        say("What if the figures change?", "heading")
        switched = bound("what_if_way", way, partial(attempt, _switch, state))
        look: dict[str, Any] = {"required": True, "label_visibility": "collapsed"}
        st.segmented_control("When the figures change", (KEEP, AGAIN), default=way, **look, **switched)
    reset = partial(_put, state, Trial(trial.again))
    try:
        tried = case.updated(trial.drivers)
    except CaseError as error:
        say_problems("The changes that you were trying no longer fit the case:", error, case.schema)
        return action("Reset", reset, "reset_drivers")
    _controls(tried, lambda name, value: attempt(_change, state, result, name, value))
    if not trial.drivers:
        return say("Move a figure, or take something away, to see what becomes of the plan.", "small")
    words = "; ".join(driver_in_words(case, name, value) for name, value in trial.drivers.items())
    if trial.again:
        say(f"The answer above and the other tabs are now planned for this: {words}.", "note")
    elif result and result.view:
        steps = partial(questions.kept_plan, result, tried)
        asking.ask(asking.Question(state.identity, KEPT, basis_of(KEPT, result), steps, f"What if: {words}."))
        say("The answer at the top is the plan that is kept, with its figures before these changes.", "small")
    with st.container(horizontal=True):
        add = partial(_add_future, state, result, trial, words)
        action("Add as a future", add, "add_future", words, meaning="It joins the table of futures below.")
        action("Reset", reset, "reset_drivers", type="tertiary")


def _controls(case: Case, change: Callable[[str, Any], None]) -> None:
    named = case.schema.driver_named
    offered = [driver for name, driver in named.items() if case.offers(name) or name in case.drivers]
    count = len(offered) + sum(len(fuel_shares(case.settings[each.field.name])) for each in offered if each.per_name)
    cells = iter([cell for _ in range(0, count, ACROSS) for cell in st.columns(ACROSS, gap="medium")])
    for driver in sorted(offered, key=lambda each: (each.field.kind == "text", each.per_name is not None)):
        name = driver.field.name
        value = case.settings[name]
        if driver.per_name:
            one = driver.per_name({table.name: case.rows(table.name) for table in case.schema.tables})
            _per_name(case, driver.field, one, cells, partial(change, name))
            continue
        with next(cells):
            if name == WITHOUT.name:
                known = case.names_for(name)
                lost = names_in(value, known)
                key = f"driver_{name}"
                _several(WITHOUT.label, key, known, lost, lambda names: change(WITHOUT.name, "+".join(names) or None))
            else:
                setting_control(case, driver.field, value, f"driver_{name}", partial(change, name))


def _per_name(case: Case, whole: Field, one: Field, cells: Iterator[Any], changed: Callable[[Any], None]) -> None:
    """A box to pick the names, and a slider for each that is picked."""
    numbers = fuel_shares(case.settings[whole.name])
    known = list(dict.fromkeys(name.casefold() for name in case.names_for(whole.name)))

    def picked(names: list[str]) -> None:
        changed(fuel_text({name: numbers.get(name, one.default) for name in names}) or None)

    def moved(name: str, number: float) -> None:
        changed(fuel_text(numbers | {name: number}))

    with next(cells):
        _several(whole.label, f"driver_{whole.name}", known, list(numbers), picked)
    for place, (name, number) in enumerate(numbers.items()):
        with next(cells):
            own = replace(one, label=one.label.format(name=name))
            setting_control(case, own, number, f"driver_{whole.name}_{place}", partial(moved, name))


def _several(label: str, key: str, names: list[str], chosen: list[str], changed: Callable[[list[str]], None]) -> None:
    st.multiselect(
        label,
        names,
        chosen,
        placeholder="None chosen",
        select_all=False,
        **bound(key, chosen, changed, hash(tuple(names))),
    )


def _trial(state: PageState) -> Trial:
    """A case that has drivers of its own, as from an address, has been planned for them."""
    if state.case.drivers:
        return Trial(True, dict(state.case.drivers))
    with reading(NAME, state.identity):
        return Trial(**work.kept(state.identity, NAME) or {})


def _put(state: PageState, trial: Trial) -> None:
    at_rest = dict.fromkeys(state.case.schema.driver_named)
    drivers = state.case.updated(at_rest | trial.drivers).drivers
    if trial.again or state.case.drivers:
        state.change(at_rest | drivers if trial.again else at_rest)
    work.keep(state.identity, NAME, asdict(Trial(trial.again, {} if trial.again else drivers)))
    asking.drop(KEPT, state.identity)


def _change(state: PageState, result: Result | None, name: str, value: Any) -> None:
    trial = _trial(state)
    if not state.case.drivers:
        held_plan.hold_for_testing(state, result)
    _put(state, Trial(trial.again, trial.drivers | {name: value}))


def _switch(state: PageState, way: str) -> None:
    _put(state, Trial(way == AGAIN, _trial(state).drivers))


def _add_future(state: PageState, result: Result | None, trial: Trial, words: str) -> None:
    _put(state, Trial(trial.again))
    name = words[0].upper() + words[1:] if next(iter(trial.drivers)) == WITHOUT.name else f"With {words}"
    futures.add(state, result, {"name": name, "possibility": 1.0, **trial.drivers})
