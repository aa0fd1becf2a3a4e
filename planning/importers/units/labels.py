"""A unit's fuel, plant, owner and region: from a list's columns, and the plant else from the units' names."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

from planning.cases.cells import Unknown, as_text
from planning.cases.spellings import OWNER_WORDS, PLANT_WORDS, REGION_WORDS
from planning.files.layout import Layout
from planning.importers.assembly.imported import ImportedTable
from planning.text.notes import Note, assumption, information
from planning.text.words import counted, listing

LABELS = ("fuel", "plant", "owner", "region")
_WORDS = {"owner": OWNER_WORDS, "region": REGION_WORDS, "plant": PLANT_WORDS}
_NO_LABEL = re.compile(r"(?i)type|typ\b|status|fuel|date|year|capac|code|\bid\b|コード|구분|종류")
_UNIT_MARK = re.compile(r"(?i)(?:(?<![a-z])(?:cc|gt|st|ct|unit|block|no\.?)|\(?\d{1,2}\)?\s?(?:호기|号機|号机)?)$")
_NO_PLANT = re.compile(r"(?i)gen(erator)?|plant|outage|row|coal|gas|oil|hydro|nuclear|wind|solar|pv|steam|[co]cgt")


def label_columns(layout: Layout, worded: Collection[int]) -> dict[str, list[int]]:
    """Among the columns of words that are not otherwise used, those whose heading fits each label."""
    free, found = [index for index in sorted(worded) if not _NO_LABEL.search(layout.header[index])], {}
    for name, words in _WORDS.items():
        found[name] = [index for index in free if words.search(layout.header[index])]
        free = [index for index in free if index not in found[name]]
    return found


def with_labels(piece: ImportedTable, layout: Layout, mapping: Mapping[str, int]) -> ImportedTable:
    """Each of the piece's rows takes the labels of the file's row that it came from. An error cell is a blank."""
    sheet, rows = piece.sheet, dict(zip(layout.row_numbers, layout.rows))
    found = {
        name: ["" if isinstance(cell := rows[n][index], Unknown) else as_text(cell).strip() for n in sheet.row_numbers]
        for name, index in mapping.items()
    }
    notes = list[Note]()
    if mapping:
        columns = listing(f"{layout.header[index]!r} as {name}" for name, index in mapping.items())
        notes.append(information("labels-kept", "Kept {columns}.", columns=columns))
    names = [as_text(row.get("unit") or row["name"]).strip() for row in piece.records()]
    if "plant" not in found and (plants := plants_of(names, found.get("owner") or [""] * len(names))):
        found["plant"] = plants
        piece = replace(piece, assumed=(*piece.assumed, "plant"))
        name, plant = next((name, plant) for name, plant in zip(names, plants) if plant not in ("", name))
        notes.append(
            assumption(
                "plants-from-names",
                "No column names the plants, so {plants} were assumed from the units' names, less their "
                "numbers: '{name}' is at '{plant}'.",
                plants=counted(len(set(plants) - {""}), "plant"),
                name=name,
                plant=plant,
            )
        )
    cells = [[*row, *(words[place] or None for words in found.values())] for place, row in enumerate(sheet.cells)]
    return replace(
        piece, sheet=replace(sheet, header=[*sheet.header, *found], cells=cells, notes=[*sheet.notes, *notes])
    )


def plants_of(names: Sequence[str], owners: Sequence[str]) -> list[str]:
    """None unless most units are a place and a number, and there are several places. Two owners make two plants."""
    stems = {name: _stem(name) for name in names}
    shared = [count for stem, count in Counter(stems.values()).items() if stem and count > 1]
    if len(shared) < 2 or sum(shared) <= len(stems) / 2:
        return []
    held: defaultdict[str, set[object]] = defaultdict(set)
    for name, owner in zip(names, owners):
        held[stems[name]] |= {owner} - {""}
    return [
        f"{stem} ({owner})" if stem and owner and len(held[stem]) > 1 else stem
        for stem, owner in zip(map(stems.__getitem__, names), owners)
    ]


def _stem(name: str) -> str:
    stem = " ".join(name[:100].split())
    while mark := _UNIT_MARK.search(stem):
        stem = stem[: mark.start()].rstrip(" _#-")
    is_place = sum(map(str.isalpha, stem)) >= (3 if stem.isascii() else 2) and not _NO_PLANT.fullmatch(stem)
    return stem if is_place else ""
