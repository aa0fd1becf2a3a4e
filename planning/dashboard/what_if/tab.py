"""The What if tab."""

import streamlit as st

from planning.dashboard.components.text import say
from planning.dashboard.study.state import PageState
from planning.dashboard.what_if import drivers, futures, sweeps, why
from planning.results import View
from planning.results.result import Result


def show(state: PageState, result: Result | None, view: View | None) -> None:
    """The drivers and the futures are there with no plan too, as the way back to one."""
    if state.guest:
        say("On a shared server, only its owner can test the plan under other figures.", "small")
        if view:
            sweeps.show(state, view)
        return
    with st.container(border=True):
        drivers.show(state, result)
    with st.container(border=True):
        futures.show(state, result)
    if not (result and view):
        return
    with st.container(border=True):
        why.show(state, result)
    key = f"{state.study.name}_sweeps"
    label = "Sweep a setting, or see which plan wins where"
    with st.expander(label, sweeps.has_sweep(state), key=key, on_change="rerun") as folded:
        if folded.open:
            sweeps.show(state, view)
