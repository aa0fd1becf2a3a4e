"""The questions about a file of output: which units its columns serve, and in what scale."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any

import streamlit as st

from planning.dashboard.components.text import literal, say
from planning.importers.assembly.loose.hours import source_of
from planning.importers.series.profile_units import Plant, Source
from planning.importers.series.profiles import Profiles
from planning.text.words import counted

MOST_ASKED = 6  # columns that name no unit; more are folded away


def profile_form(
    profiles: Profiles,
    named: Mapping[str, tuple[str, ...]],
    plants: Sequence[Plant],
    taken: Collection[str],
    key: str,
    adds: bool = True,
) -> Source:
    if named:
        say(f"Matched to units by name: {counted(len(named), 'column')} of {len(profiles.columns)}.", "small")
    others = len(profiles.columns) - len(named)
    place = st.expander(f"{others} columns that name no unit") if others > MOST_ASKED else st
    row = place.container(horizontal=True)

    def ask(label: str, options: Sequence[Any], usual: Any, meaning: str = "") -> Any:
        own = f"{key}_{label}_{usual}"
        return row.selectbox(literal(label), options, options.index(usual), key=own, help=meaning or None, width=280)

    return source_of(profiles, named, plants, taken, ask, adds)
