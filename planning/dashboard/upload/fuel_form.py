"""The table of constructed figures by fuel, for typing over."""

from collections.abc import Mapping
from typing import Any

import pandas as pd
import streamlit as st

from planning.importers.fuels import FIGURES


def figures_by_fuel(usual: Mapping[str, Mapping[str, Any]], key: str) -> dict[str, dict[str, Any]]:
    """Both are by field, then by fuel."""
    kinds = list(dict.fromkeys(kind for figures in usual.values() for kind in figures))
    start: dict[str, list[Any]] = {"Kind": ["All units"] if kinds == [""] else [kind or "(blank)" for kind in kinds]}
    start |= {FIGURES[name][0]: [figures.get(kind) for kind in kinds] for name, figures in usual.items()}
    edited = st.data_editor(
        pd.DataFrame(start),
        hide_index=True,
        disabled=["Kind"],
        key=f"{key}_fuels_{hash((*kinds, *usual))}",  # edits are kept by place, so other kinds start afresh
        row_height=26,
    )
    return {name: dict(zip(kinds, edited[FIGURES[name][0]].tolist())) for name in usual}
