"""A unit's fuel, plant, owner and region: from a list's columns, and the plant else from the units' names."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from planning.cases.cells import Unknown, as_text
from planning.files.layout import Layout
from planning.importers.assembly.imported import ImportedTable
from planning.text.notes import Note, assumption, information
from planning.text.words import counted, listing

LABELS = ("fuel", "plant", "owner", "region")
_UNIT_MARK = re.compile(r"(?i)(?:(?<![a-z])(?:cc|gt|st|ct|unit|block|no\.?)|\(?\d{1,2}\)?\s?(?:호기|号機|号机)?)$")
_NO_PLANT = re.compile(r"(?i)gen(erator)?|plant|outage|row|coal|gas|oil|hydro|nuclear|wind|solar|pv|steam|[co]cgt")


def label_in(cell: Any) -> str:
    """An error cell is a blank."""
    return "" if isinstance(cell, Unknown) else as_text(cell).strip()


def with_columns(imported: ImportedTable, added: Mapping[str, Sequence[Any]], notes: Sequence[Note]) -> ImportedTable:
    sheet = imported.sheet
    cells = [[*row, *more] for row, *more in zip(sheet.cells, *added.values())]
    return replace(
        imported, sheet=replace(sheet, header=[*sheet.header, *added], cells=cells, notes=[*sheet.notes, *notes])
    )


def with_labels(imported: ImportedTable, layout: Layout, mapping: Mapping[str, int]) -> ImportedTable:
    """Each of the table's rows takes the labels of the file's row that it came from."""
    rows = dict(zip(layout.row_numbers, layout.rows))
    found = {name: [label_in(rows[n][index]) for n in imported.sheet.row_numbers] for name, index in mapping.items()}
    notes = []
    if mapping:
        columns = listing(f"{layout.header[index]!r} as {name}" for name, index in mapping.items())
        notes.append(information("labels-kept", "Kept {columns}.", columns=columns))
    names = [as_text(row.get("unit") or row["name"]).strip() for row in imported.records()]
    if "plant" not in found and (plants := plants_of(names, found.get("owner") or [""] * len(names))):
        found["plant"] = plants
        imported = replace(imported, assumed=(*imported.assumed, "plant"))
        name, plant = next((name, plant) for name, plant in zip(names, plants) if plant not in ("", name))
        sentence = (
            "No column names the plants, so {plants} were assumed from the units' names, less their numbers: "
            "'{name}' is at '{plant}'."
        )
        count = counted(len(set(plants) - {""}), "plant")
        notes.append(assumption("plants-from-names", sentence, plants=count, name=name, plant=plant))
    return with_columns(imported, {name: [word or None for word in words] for name, words in found.items()}, notes)


def plants_of(names: Sequence[str], owners: Sequence[str]) -> list[str]:
    """None unless most units are a place and a number, and there are several places. Two owners make two plants."""
    stems = {name: _stem(name) for name in names}
    shared = [count for stem, count in Counter(stems.values()).items() if stem and count > 1]
    if len(shared) < 2 or sum(shared) <= len(stems) / 2:
        return []
    places = [(stems[name], owner) for name, owner in zip(names, owners)]
    owner_counts = Counter(stem for stem, owner in set(places) if stem and owner)
    return [f"{stem} ({owner})" if owner and owner_counts[stem] > 1 else stem for stem, owner in places]


def _stem(name: str) -> str:
    stem = " ".join(name[:100].split())
    while mark := _UNIT_MARK.search(stem):
        stem = stem[: mark.start()].rstrip(" _#-")
    is_place = sum(map(str.isalpha, stem)) >= (3 if stem.isascii() else 2) and not _NO_PLANT.fullmatch(stem)
    return stem if is_place else ""
