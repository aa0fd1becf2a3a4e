"""The Plan tab of a case that is worked on by hand: its actions, finding things, and placing one."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from html import unescape
from typing import Any

import streamlit as st

from planning.dashboard.components.actions import action
from planning.dashboard.components.display import plot, table
from planning.dashboard.components.live import Picture
from planning.dashboard.components.text import literal, say
from planning.dashboard.components.widgets import bound
from planning.dashboard.study import system_view
from planning.dashboard.study.state import PageState
from planning.dashboard.what_if import why
from planning.results import View
from planning.studies.base.plan_editor import Action, Filter, FilteredView, PlanEditor


@dataclass
class Selection:
    """One visitor's filter, the place that they are trying, and the number that they typed."""

    title: str
    filter: Filter = field(default_factory=Filter)
    place: int | None = None
    asked: float | None = None
    clicks: int = 0  # a chart keeps its selection, so each click gets a new one

    def update(self, **changes: Any) -> None:
        self.filter = replace(self.filter, **changes)
        self.place = None

    def narrow(self, part: str, value: Any) -> None:
        self.update(**{part: value}, page=0)


def editor_of(state: PageState) -> PlanEditor | None:
    editor = state.study.plan_editor
    is_whole = "without" not in state.case.drivers  # an edit writes back the rows that are on view
    return editor if editor and is_whole and editor.applies(state.case) else None


def selection_of(state: PageState) -> Selection:
    key = f"editor:{state.study.name}"
    if key not in st.session_state or st.session_state[key].title != state.case.title:
        st.session_state[key] = Selection(state.case.title)
    selection: Selection = st.session_state[key]
    return selection


def actions(state: PageState, editor: PlanEditor, view: View | None) -> None:
    if state.guest or state.table_error:
        return
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", key="editor_actions"):
        _buttons(state, editor.actions(state.case, view))
        if state.history and state.history[-1].edit:
            action("Undo", state.undo, "repeat_editor_undo", type="tertiary", icon=":material/undo:")


def show(state: PageState, editor: PlanEditor, view: View) -> Picture:
    selection = selection_of(state)

    def pick(mark: str) -> None:
        selection.update(picked=unescape(mark))
        why.clicked(state, main.name, unescape(mark))

    facets = editor.facets(view.case)
    main = state.study.report.charts[0]
    only, by = selection.filter.only, selection.filter.by
    if (only and only[1] not in facets.get(only[0], ())) or (by and by not in facets):  # the tables have changed
        selection.update(only=None, by=None)
    shown = editor.filtered_view(view, selection.filter)
    if selection.filter.picked and selection.filter.picked not in shown.items:
        selection.update(picked=None)
    _finder(selection, editor, facets, shown)
    with st.container():
        if selection.filter.picked:
            _placing(state, editor, view, selection.filter.picked)
            with st.container():
                why.beside_picture(state, main.name)
    with st.container(gap=None, key=f"{state.study.name}_{main.name}"):
        _clickable(selection, shown.drawing, "editor_plan", main.title, pick, state.study.name)
        say(f"{shown.caption} Click a bar to ask why it is there, or to move it by hand.", "small")
    for heading, columns in editor.listings(view).items():
        say(heading, "heading")
        table(columns)
    chosen = selection.filter
    return Picture(repr(chosen), lambda other: editor.filtered_view(other, chosen).drawing)


def _clickable(selection: Selection, drawing: Any, name: str, description: str, clicked: Any, store: str = "") -> None:
    key = f"{name}_{selection.clicks}"

    def selected(mark: Any) -> None:
        clicked(mark)
        selection.clicks += 1

    plot(drawing, key, description, on_select=selected, store=store, follows="plan" if store else "")


def _choice(label: str, key: str, options: dict[Any, str], value: Any, changed: Any, **more: Any) -> None:
    """With a placeholder, it may be left empty."""
    values = list(options)
    index = values.index(value) if value in options else None
    kept = bound(key, value, changed, hash(tuple(options.items())))
    if "placeholder" in more:  # only a box that began empty can be cleared
        index = None
        st.session_state.setdefault(kept["key"], value)
    st.selectbox(label, values, index, options.__getitem__, label_visibility="collapsed", **kept, **more)


def _finder(selection: Selection, editor: PlanEditor, facets: Any, shown: FilteredView) -> None:
    chosen = selection.filter
    with st.container(horizontal=True, gap="xsmall", wrap=False):
        if facets:
            kept = bound("editor_search", chosen.search, partial(selection.narrow, "search"))
            st.text_input(
                "Search", chosen.search, placeholder="Search for a name", label_visibility="collapsed", **kept
            )
            values = {(name, value): f"{name.capitalize()}: {value}" for name in facets for value in facets[name]}
            _choice(
                "Show only",
                "editor_only",
                values,
                chosen.only,
                partial(selection.narrow, "only"),
                placeholder="Show only",
            )
            ways = {"": "No groups"} | {name: f"By {name}" for name in facets}
            _choice("Group by", "editor_by", ways, chosen.by, partial(selection.narrow, "by"), placeholder="Group by")
        if len(shown.pages) > 1:
            page = chosen.page if chosen.page < len(shown.pages) else 0
            _choice(
                "Rows in view",
                "editor_page",
                dict(enumerate(shown.pages)),
                page,
                lambda new: selection.update(page=new),
            )
        label = f"Move one {editor.item}"
        names = {name: name for name in shown.items}
        _choice(
            label, "editor_item", names, chosen.picked, lambda name: selection.update(picked=name), placeholder=label
        )


def _placing(state: PageState, editor: PlanEditor, view: View, name: str) -> None:
    selection = selection_of(state)
    placing = editor.placing(view, name)
    place = selection.place if selection.place is not None and selection.place in placing.places else placing.present
    choose = partial(setattr, selection, "place")
    with st.container(border=True, gap="xxsmall", key="editor_placing"):
        say(placing.words)
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
            if placing.places:
                _choice("Where it goes", "editor_place", dict(placing.places), place, choose)
            if not state.guest:
                _buttons(state, placing.actions(place))
            action("Close", partial(selection.update, picked=None), "editor_close", name, type="tertiary")
        if placing.places:
            _clickable(selection, placing.drawing(place), "editor_places", "What each place would leave", choose)


def _buttons(state: PageState, offered: Sequence[Action]) -> None:
    selection = selection_of(state)

    def typed(offer: Action, number: float | None) -> None:
        selection.asked = number
        _apply(state, offer)

    for offer in offered:
        about = (state.case.rows_digest, offer.about)
        kind = "primary" if offer.primary else "secondary"
        action(
            offer.label, partial(_apply, state, offer), f"editor_{offer.label}", about, meaning=offer.meaning, type=kind
        )
        if offer.asks:
            kept = bound("editor_asked", selection.asked, partial(typed, offer))
            st.number_input(literal(offer.asks), 0.0, None, selection.asked, 100.0, "%g", width=350, **kept)


def _apply(state: PageState, offer: Action) -> None:
    selection = selection_of(state)
    if offer.in_force and state.viewpoint:
        system_view.put_in_force(state, offer.in_force)
        return
    edit = offer.edit((selection.asked or 0) if offer.asks else 0)
    if edit.tables:
        state.edit_tables(edit.tables, edit.changes, of_plan=True)
        selection.update(picked=None)
        selection.asked = None
    else:
        state.change(edit.changes)
    if not (state.refusal or state.table_error):
        state.notice = edit.done
