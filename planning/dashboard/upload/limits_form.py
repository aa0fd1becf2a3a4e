"""The offer of limits by fuel and plant, for a maintenance fleet that brings no plan."""

import streamlit as st

from planning.importers.assembly.imported import ImportedTable
from planning.importers.assembly.outage_limits import has_own_timing, limits_piece, usual_limits

MEANING = (
    "Without limits, a plan may take most of a fuel's or a plant's units out together. These are assumed: twice "
    "as many at once as an even spread would need."
)


def ask_limits(pieces: list[ImportedTable], horizon: int, has_limits: bool, key: str) -> list[ImportedTable]:
    """The table of limits, if any are taken."""
    tables = {piece.table: piece for piece in pieces}
    fleet = tables.get("units")
    if fleet is None or "limits" in tables or not horizon or fleet.numbers("planned_start"):
        return []
    usual, rows = not has_limits and not has_own_timing(fleet), []
    with st.container(horizontal=True):
        for by in ("fuel", "plant"):
            label = f"Limit how many units of one {by} are out together"
            if (found := usual_limits(fleet, by, horizon)) and st.checkbox(
                label, usual, f"{key}_{by}_{usual}", MEANING
            ):
                rows += found
    return [limits_piece(fleet, rows)] if rows else []
