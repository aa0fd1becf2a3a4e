"""The Plan tab of a case that is worked on by hand: its actions, finding things, and placing one."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from html import unescape
from typing import Any

import streamlit as st

from planning.dashboard.components.display import plot, table
from planning.dashboard.components.text import literal, say
from planning.dashboard.components.widgets import bound
from planning.dashboard.study.state import PageState
from planning.results import View
from planning.studies.base.plan_editor import Action, Filter, FilteredView, PlanEditor


@dataclass
class Work:
    """What one visitor has in hand."""

    title: str
    lens: Filter = field(default_factory=Filter)
    place: int | None = None
    asked: float | None = None
    clicks: int = 0  # a chart keeps its selection, so each click gets a new one
    issued: View | None = None  # the plan last issued, in the case as it was before

    def look(self, **changes: Any) -> None:
        self.lens, self.place = replace(self.lens, **changes), None

    def narrow(self, part: str, value: Any) -> None:
        self.look(**{part: value}, page=0)


def desk_of(state: PageState) -> PlanEditor | None:
    desk = state.study.plan_editor
    return desk if desk and desk.applies(state.case) else None


def work_of(state: PageState) -> Work:
    key = f"desk:{state.study.name}"
    if key not in st.session_state or st.session_state[key].title != state.case.title:
        st.session_state[key] = Work(state.case.title)
    work: Work = st.session_state[key]
    return work


def actions(state: PageState, desk: PlanEditor, view: View | None) -> None:
    if state.guest or state.table_error:
        return
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", key="desk_actions"):
        _buttons(state, desk.actions(state.case, view), view)
        if state.history and state.history[-1].edit:
            st.button("Undo", "desk_undo", type="tertiary", icon=":material/undo:", on_click=state.undo)


def show(state: PageState, desk: PlanEditor, view: View) -> None:
    work, facets, main = work_of(state), desk.facets(view.case), state.study.report.charts[0]
    only, by = work.lens.only, work.lens.by
    if (only and only[1] not in facets.get(only[0], ())) or (by and by not in facets):  # the tables have changed
        work.look(only=None, by=None)
    sight = desk.sight(view, work.lens)
    if work.lens.picked and work.lens.picked not in sight.items:
        work.look(picked=None)
    _finder(work, desk, facets, sight)
    with st.container():
        if work.lens.picked:
            _placing(state, desk, view, work.lens.picked)
    with st.container(gap=None, key=f"{state.study.name}_{main.name}"):
        _clickable(work, sight.drawing, "desk_plan", main.title, lambda name: work.look(picked=unescape(name)))
        say(f"{sight.caption} Click a bar to move it by hand.", "small")
    for heading, columns in desk.listings(view).items():
        say(heading, "heading")
        table(columns)


def _clickable(work: Work, drawing: Any, name: str, description: str, clicked: Any) -> None:
    key = f"{name}_{work.clicks}"

    def selected() -> None:
        for point in st.session_state[key]["selection"]["points"]:
            if "customdata" in point:
                clicked(point["customdata"])
                work.clicks += 1

    plot(drawing, key, description, selection_mode="points", on_select=selected)


def _choice(label: str, key: str, options: dict[Any, str], value: Any, changed: Any, **more: Any) -> None:
    """With a placeholder, it may be left empty."""
    values = list(options)
    index = values.index(value) if value in options else None
    kept = bound(key, value, changed, hash(tuple(options.items())))
    if "placeholder" in more:  # only a box that began empty can be cleared
        index = None
        st.session_state.setdefault(kept["key"], value)
    st.selectbox(label, values, index, options.__getitem__, label_visibility="collapsed", **kept, **more)


def _finder(work: Work, desk: PlanEditor, facets: Any, sight: FilteredView) -> None:
    lens = work.lens
    with st.container(horizontal=True, gap="xsmall", wrap=False):
        if facets:
            kept = bound("desk_search", lens.search, partial(work.narrow, "search"))
            st.text_input("Search", lens.search, placeholder="Search for a name", label_visibility="collapsed", **kept)
            values = {(name, value): f"{name.capitalize()}: {value}" for name in facets for value in facets[name]}
            _choice("Show only", "desk_only", values, lens.only, partial(work.narrow, "only"), placeholder="Show only")
            ways = {"": "No groups"} | {name: f"By {name}" for name in facets}
            _choice("Group by", "desk_by", ways, lens.by, partial(work.narrow, "by"), placeholder="Group by")
        if len(sight.pages) > 1:
            page = lens.page * (lens.page < len(sight.pages))
            _choice("Rows in view", "desk_page", dict(enumerate(sight.pages)), page, lambda new: work.look(page=new))
        label, names = f"Move one {desk.item}", {name: name for name in sight.items}
        _choice(label, "desk_item", names, lens.picked, lambda name: work.look(picked=name), placeholder=label)


def _placing(state: PageState, desk: PlanEditor, view: View, name: str) -> None:
    work, placing = work_of(state), desk.placing(view, name)
    place = work.place if work.place is not None and work.place in placing.places else placing.present
    choose = partial(setattr, work, "place")
    with st.container(border=True, gap="xxsmall", key="desk_placing"):
        say(placing.words)
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
            if placing.places:
                _choice("Where it goes", "desk_place", dict(placing.places), place, choose)
            if not state.guest:
                _buttons(state, placing.actions(place), view)
            st.button("Close", "desk_close", type="tertiary", on_click=partial(work.look, picked=None))
        if placing.places:
            _clickable(work, placing.drawing(place), "desk_places", "What each place would leave", choose)


def _buttons(state: PageState, offered: Sequence[Action], view: View | None) -> None:
    work = work_of(state)

    def typed(action: Action, number: float | None) -> None:
        work.asked = number
        _act(state, action, view)

    for action in offered:
        kind: Any = "primary" if action.primary else "secondary"
        label, meaning = literal(action.label), literal(action.meaning)
        st.button(label, f"desk_{action.label}", meaning, _act, (state, action, view), type=kind)
        if action.asks:
            st.number_input(
                literal(action.asks),
                min_value=0.0,
                value=work.asked,
                step=100.0,
                format="%g",
                width=350,
                **bound("desk_asked", work.asked, partial(typed, action)),
            )


def _act(state: PageState, action: Action, view: View | None) -> None:
    work = work_of(state)
    edit = action.edit((work.asked or 0) if action.asks else 0)
    for name, rows in edit.tables.items():
        state.edit(name, rows)
        work.look(picked=None)
    state.change(edit.changes)
    if not (state.refusal or state.table_error):
        state.notice = edit.done
