"""The table of assumed figures by fuel, for typing over."""

from collections.abc import Mapping
from typing import Any

import pandas as pd
import streamlit as st

from planning.system.fuels import FIGURES


def figures_by_fuel(usual: Mapping[str, Mapping[str, Any]], key: str) -> dict[str, dict[str, Any]]:
    """Both are by field, then by fuel."""
    kinds = list(dict.fromkeys(kind for figures in usual.values() for kind in figures))
    shape = (*kinds, *usual)
    typed = st.session_state.setdefault(f"{key}_typed", {})  # by field and kind
    # The editor keeps its edits by place, so other kinds need another editor, which starts from what was typed.
    last_shape, edition, carried = st.session_state.get(f"{key}_editor", (shape, 0, {}))
    if shape != last_shape:
        edition += 1
        carried = dict(typed)
    st.session_state[f"{key}_editor"] = shape, edition, carried
    start: dict[str, list[Any]] = {"Kind": ["All units"] if kinds == [""] else [kind or "(blank)" for kind in kinds]}
    start |= {
        FIGURES[name][0]: [carried.get((name, kind), figures.get(kind)) for kind in kinds]
        for name, figures in usual.items()
    }
    edited = st.data_editor(
        pd.DataFrame(start), hide_index=True, disabled=["Kind"], key=f"{key}_fuels_{edition}", row_height=26
    )
    given = {name: dict(zip(kinds, edited[FIGURES[name][0]].tolist())) for name in usual}
    for name, figures in given.items():
        for kind, value in figures.items():
            if value == usual[name].get(kind):
                typed.pop((name, kind), None)
            else:
                typed[name, kind] = value
    return given
