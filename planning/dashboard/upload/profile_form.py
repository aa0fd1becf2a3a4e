"""The questions about a file of wind, sun or water. Each starts at the reading that is plainly meant."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

import streamlit as st

from planning.dashboard.components.text import literal, say
from planning.importers.series import alignment
from planning.importers.series.headings import WEATHER_KINDS, kind_in
from planning.importers.series.profile_units import NEW, UNUSED, Plant, Source, choices, usual_choice, usual_scale
from planning.importers.series.profiles import Profiles
from planning.importers.series.values import KW, MW, PER_CENT, SHARE
from planning.text.notes import information, warning
from planning.text.words import counted, listing

MOST_ASKED = 6  # columns that each get a question in the open


def profile_form(
    profiles: Profiles,
    named: Mapping[str, tuple[str, ...]],
    plants: Sequence[Plant],
    taken: Collection[str],
    key: str,
    adds: bool = True,
) -> Source:
    """`named` has the columns that name their units, and `taken` the units that any file names."""
    others, offered = [column for column in profiles.columns if column not in named], choices(plants, taken)
    if named:
        say(f"Matched to units by name: {counted(len(named), 'column')} of {len(profiles.columns)}.", "small")
    top, serves, unused = st.container(horizontal=True), dict(named), []
    many = len(others) > MOST_ASKED
    row = st.expander(f"{len(others)} columns that name no unit").container(horizontal=True) if many else top
    for column in others:
        usual = usual_choice(profiles, column, plants, offered, bool(named), adds)
        options = [UNUSED, NEW, *offered]
        label, own = literal(f"'{column}' is the output of"), f"{key}_serves_{column}_{usual}"
        choice = row.selectbox(label, options, options.index(usual), key=own, width=280)
        if choice == UNUSED:
            unused.append(f"'{column}'")
        else:
            serves[column] = offered.get(choice, ())
    if not serves:
        if adds:
            note = warning(
                "profiles-unused",
                "Warning: {unused} of {file} serve no unit, and were not used.",
                unused=listing(unused, 5),
                file=profiles.file,
            )
        else:
            note = information(
                "columns-beside-load",
                "{unused} of {file} serve no unit, and were not used.",
                unused=listing(unused, 5),
                file=profiles.file,
            )
        return Source(replace(profiles, notes=[note]), {}, MW)
    sizes = {plant.name: plant.capacity for plant in plants}
    usual, doubt = usual_scale(profiles, {c: sum(sizes[name] for name in names) for c, names in serves.items()})
    scale, scales = usual, [MW, SHARE] if profiles.scale else [MW, KW, SHARE, PER_CENT]
    if profiles.rated_mw or not profiles.scale:  # it then depends on the units that it serves
        scale = top.selectbox("Its values are", scales, scales.index(usual), key=f"{key}_scale_{usual}", width=220)
    meaning = "If its clock is not the load's: 9 for a file in UTC beside a load in Korean time."
    hours = top.number_input("Shift by (hours)", -24, 24, 0, key=f"{key}_shift", help=meaning, width=160)
    profiles = alignment.shifted(profiles, hours)
    notes = [*profiles.notes, *profiles.night_sun()]
    if doubt and scale == usual:
        notes.append(
            warning(
                "scale-assumed",
                "Warning: {file} states no unit, and is assumed to be in {scale}. Check that.",
                file=profiles.file,
                scale=scale,
            )
        )
    if any(kind_in(column) in (*WEATHER_KINDS, "other") for column in unused):
        notes.append(
            warning(
                "output-unmatched",
                "Warning: in {file}, no unit was found for {unused}, so that was not used.",
                file=profiles.file,
                unused=listing(unused, 5),
            )
        )
    elif unused:
        notes.append(
            information(
                "no-weather",
                "In {file}, {unused} follow no weather, so that was not used.",
                file=profiles.file,
                unused=listing(unused, 5),
            )
        )
    return Source(replace(profiles, notes=notes), serves, scale)
