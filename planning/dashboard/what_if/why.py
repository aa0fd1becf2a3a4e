"""Why this? and What would help most?"""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import streamlit as st

from planning.dashboard.components.actions import action
from planning.dashboard.components.text import literal, say
from planning.dashboard.components.widgets import bound
from planning.dashboard.study.state import PageState
from planning.dashboard.what_if import asking, findings, questions
from planning.dashboard.what_if.findings import HELP, WHY, basis_of
from planning.results.result import Result
from planning.studies.base.what_if import Decisions, Key
from planning.what_if.scoring import decisions_of
from planning.what_if.why_this import alternatives, item_in_words, items


def show(state: PageState, result: Result) -> None:
    say("Ask about the plan", "heading")
    if named := _named(result):
        kept = findings.kept(state.identity, WHY)
        if _asked(state) not in st.session_state and kept and kept.basis == basis_of(WHY, result):
            _take_up(state, result, kept.asked)
        name = st.session_state.get(_asked(state))
        name = name if name in named else None
        row = st.container(horizontal=True, vertical_alignment="bottom")
        picked = bound("why_item", name, partial(_pick, state), hash(tuple(named)))
        index = list(named).index(name) if name else None
        hint = "Choose, or click it on the Plan tab"
        row.selectbox("Why this?", list(named), index, placeholder=hint, width=330, **picked)
        if name:
            _answer(state, result, name, named[name], row)
    steps = partial(questions.most_help, result.case)
    asking.ask(asking.Question(state.identity, HELP, basis_of(HELP, result), steps), "What would help most?")


def clicked(state: PageState, picture: str, mark: str) -> None:
    """`mark` is the `customdata` of a mark in that picture: its item in words."""
    st.session_state[f"{_asked(state)}_clicked"] = (picture, mark)
    _pick(state, mark)


def beside_picture(state: PageState, picture: str) -> None:
    """On the Plan tab, once something in that picture has been clicked."""
    name = st.session_state.get(_asked(state))
    result = state.answers.last
    if state.guest or result is None or st.session_state.get(f"{_asked(state)}_clicked") != (picture, name):
        return
    if name not in (named := _named(result)):
        return
    with st.container(border=True):
        row = st.container(horizontal=True, vertical_alignment="bottom")
        _answer(state, result, name, named[name], row)
        with row:
            close = partial(st.session_state.pop, f"{_asked(state)}_clicked", None)
            action("Close", close, "close_why", type="tertiary")


def _asked(state: PageState) -> str:
    return f"why:{state.identity}"


def _pick(state: PageState, name: str | None) -> None:
    st.session_state[_asked(state)] = name
    if name is None:
        asking.drop(WHY, state.identity)


def _named(result: Result) -> dict[str, Key]:
    return {item_in_words(result.study, item): item for item in items(result)}


def _in_words(name: str, choice: str) -> str:
    return f"{name}. Why not: {choice}?"


def _take_up(state: PageState, result: Result, asked: str) -> None:
    """After a reload, the boxes return to the question that was last answered."""
    for name, item in _named(result).items():
        for choice in alternatives(result, item) if name in asked else ():
            if _in_words(name, choice) == asked:
                st.session_state[_asked(state)] = name
                st.session_state[f"{_asked(state)}:{name}"] = choice


def _nearest(result: Result, choices: Mapping[str, Decisions]) -> str:
    """The least change, such as a week sooner or one circuit fewer."""
    now = decisions_of(result.case, result)
    return min(choices, key=lambda words: sum(abs(value - now[key]) for key, value in choices[words].items()))


def _answer(state: PageState, result: Result, name: str, item: Key, row: Any) -> None:
    choices = alternatives(result, item)
    if not choices:
        return say(f"The case leaves no other choice for {name}.", "note")
    options: Sequence[str] = list(choices)
    key = f"{_asked(state)}:{name}"
    choice = st.session_state[key] if st.session_state.get(key) in choices else _nearest(result, choices)
    chosen = bound("why_not", choice, partial(st.session_state.__setitem__, key), (name, hash(tuple(options))))
    row.selectbox(literal(f"{name}: why not this instead?"), options, options.index(choice), width=330, **chosen)
    steps = partial(questions.otherwise, result, choices[choice])
    question = asking.Question(state.identity, WHY, basis_of(WHY, result), steps, _in_words(name, choice))
    asking.ask(question, "Find out" if state.only_scored else "")  # a plan being moved by hand starts no search
