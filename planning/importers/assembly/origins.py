"""A case's provenance once uploaded tables have been put into it."""

from collections.abc import Sequence
from dataclasses import replace

from planning.cases import Case
from planning.cases.provenance import SETTINGS, Origin, Provenance, Source
from planning.importers.assembly.imported import ImportedTable
from planning.text.notes import Note, warning

OUTAGES_IN_LOAD = "outages-in-load"  # the code of a note, whose figures are `count` and `total`


def replaced_by(pieces: Sequence[ImportedTable]) -> list[str]:
    return [piece.table for piece in pieces if not piece.amends]


def provenance_with(before: Provenance, pieces: Sequence[ImportedTable]) -> Provenance:
    """With an origin for each piece. The pieces' own notes join it when the case is built."""
    replaced = replaced_by(pieces)
    kept = before.without(replaced)
    settled = {(piece.table, code) for piece in pieces for code in piece.settles}
    notes = [note for note in kept.notes if (note.table, note.code) not in settled]
    if "load" in replaced:
        notes = [_outages_lost(note) if note.code == OUTAGES_IN_LOAD else note for note in notes]
    origins = []
    for piece in pieces:
        origin = kept.origin(piece.table)
        if origin is None and piece.amends:
            continue  # most of that table is not from this file
        origin = origin or Origin(piece.table, Source.FILE, piece.sheet.file)
        origins.append(replace(origin, assumed=tuple(dict.fromkeys((*origin.assumed, *piece.assumed)))))
    return replace(kept, notes=tuple(notes)).with_origins(origins)


def _outages_lost(carried: Note) -> Note:
    sentence = (
        "Warning: {count} of the plan's {total} outages were carried in the load that was replaced. They are now "
        "left out, in whole or in part, so the risk is understated."
    )
    return warning("outages-lost", sentence, **carried.figures).about(carried.table)


def with_demo_origins(case: Case, demo: str) -> Provenance:
    """What has no other origin is the demo's, if there is one."""
    if not demo:
        return case.provenance
    parts = [*(table.name for table in case.schema.inputs if case.rows(table.name)), SETTINGS]
    unknown = [part for part in parts if case.provenance.origin(part) is None]
    return case.provenance.with_origins(Origin(part, Source.DEMO, demo) for part in unknown)
