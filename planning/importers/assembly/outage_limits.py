"""Assumed limits on how many outages of one fuel or plant run together, for a fleet that brings no plan."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from planning.cases.cells import as_text
from planning.cases.tables import Sheet
from planning.files.numerals import as_number
from planning.importers.assembly.imported import ImportedTable
from planning.text.notes import assumption
from planning.text.words import counted, listing

TIMES_MEAN = 2  # the work then fits in half of the horizon, which leaves room to avoid the peaks
MOST = 500  # rows of each kind


def usual_limits(fleet: ImportedTable, by: str, horizon: int) -> list[dict[str, Any]]:
    """One for each value that it would bind."""
    lengths = defaultdict(list)
    for row in fleet.records():
        if (value := as_text(row.get(by)).strip()) and (length := as_number(row.get("duration"), ".") or 0) > 0:
            lengths[value].append(length)
    most = {value: math.ceil(TIMES_MEAN * sum(each) / horizon) for value, each in lengths.items()}
    largest = sorted(lengths, key=lambda value: -len(lengths[value]))
    return [{"by": by, "value": v, "max_out": most[v]} for v in largest if most[v] < len(lengths[v])][:MOST]


def has_own_timing(fleet: ImportedTable) -> bool:
    """Windows, pins or ties, with which assumed limits could leave no plan."""
    has_windows = set(fleet.numbers("earliest_start")) - {1} or len(set(fleet.numbers("latest_end"))) > 1
    return bool(has_windows or fleet.numbers("fixed_start") or any(row.get("follows") for row in fleet.records()))


def limits_table(fleet: ImportedTable, rows: Sequence[dict[str, Any]]) -> ImportedTable:
    fuels = listing((f"{row['value']} {row['max_out']}" for row in rows if row["by"] == "fuel"), 6)
    plants = sum(row["by"] == "plant" for row in rows)
    sentence = (
        "The assumed limits allow twice as many outages at once as an even spread would need. Change them in the table "
        "Limits."
    )
    note = assumption("limits-assumed", sentence)
    if fuels:
        note = note.followed_by(assumption("fuel-limits", "By fuel, they are {fuels}.", fuels=fuels))
    if plants:
        sentence = "There is one for each of {plants}."
        note = note.followed_by(assumption("plant-limits", sentence, plants=counted(plants, "plant")))
    return ImportedTable("limits", replace(Sheet.of(rows), file=fleet.sheet.file, notes=[note]), assumed=("max_out",))
