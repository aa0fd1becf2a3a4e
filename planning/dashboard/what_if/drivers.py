"""The drivers, and the switch between keeping the plan and planning again.

While the plan is kept, the drivers are only tried: the case does not have them, so nothing is planned again.
"""

from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass, field
from functools import partial
from typing import Any

import streamlit as st

from planning.cases import Case, CaseError
from planning.cases.drivers import BY_FUEL, FUEL, WITHOUT, fuel_shares, names_in
from planning.dashboard.components.actions import action, attempt
from planning.dashboard.components.text import say, say_problems
from planning.dashboard.components.widgets import bound, setting_control, slider_with_box
from planning.dashboard.study.state import PageState
from planning.dashboard.what_if import asking, futures, held_plan, questions
from planning.dashboard.what_if.findings import KEPT, basis_of
from planning.live.scales import Scale
from planning.results.result import Result
from planning.studies.base.driver_words import driver_in_words
from planning.what_if.triangles import fuel_text
from planning.workspace import work
from planning.workspace.packing import reading

KEEP, AGAIN = "Keep this plan", "Plan again"
NAME = "drivers tried"  # among the work in hand
FIRST_FUEL_PCT = 200.0  # of a fuel that has just been picked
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
    fields = [
        each.field for each in case.schema.drivers if case.offers(each.field.name) or each.field.name in case.drivers
    ]
    shares = fuel_shares(case.settings.get(BY_FUEL.name))
    count = len(fields) + len(shares)
    cells = iter([cell for _ in range(0, count, ACROSS) for cell in st.columns(ACROSS, gap="medium")])

    def reprice(new: Mapping[str, float]) -> None:
        change(BY_FUEL.name, fuel_text(new) or None)

    for each in sorted(fields, key=lambda each: (each.kind == "text", each.name == BY_FUEL.name)):
        key = f"driver_{each.name}"
        value = case.settings[each.name]
        with next(cells):
            if each.name == WITHOUT.name:
                known = case.names_for(each.name)
                lost = names_in(value, known)
                _several(each.label, key, known, lost, lambda names: change(WITHOUT.name, "+".join(names) or None))
            elif each.name == BY_FUEL.name:
                fuels = list(dict.fromkeys(fuel.casefold() for fuel in case.names_for(each.name)))
                label = "Change the price of one fuel"
                _several(
                    label,
                    key,
                    fuels,
                    list(shares),
                    lambda new: reprice({f: shares.get(f, FIRST_FUEL_PCT) for f in new}),
                )
            else:
                setting_control(case, each, value, key, partial(change, each.name))
    assert FUEL.slider
    for fuel, pct in shares.items():
        with next(cells):
            moved = partial(lambda fuel, pct: reprice(shares | {fuel: pct}), fuel)
            key = f"driver_fuel_{list(shares).index(fuel)}"
            slider_with_box(f"Price of {fuel} (%)", key, pct, Scale(*FUEL.slider), moved, "On top of all fuel prices.")


def _several(label: str, key: str, names: list[str], chosen: list[str], changed: Callable[[list[str]], None]) -> None:
    st.multiselect(
        label, names, chosen, placeholder="Nothing", select_all=False, **bound(key, chosen, changed, hash(tuple(names)))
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
