"""Readings that are kept with a case, so that the next file with the same headings is read the same way."""

import json
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

from planning.cases import Case, CaseError
from planning.cases.cells import is_blank
from planning.files.columns import Conventions
from planning.files.layout import HEADER_WITHIN, headings_of
from planning.files.numerals import as_number
from planning.files.raw_sheet import RawSheet
from planning.importers.reading import KINDS, Reading
from planning.importers.recognise import read_file

_TEXTS = ("kind", "table", "encoding", "sheet", "unit", "clock", "stamps", "total_zone", "decimal", "dates")
_LISTS = ("headings", "left_out_labels")


def record_of(reading: Reading, stated: Reading) -> dict[str, Any]:
    """What holds for the next file too. Its unit, clock and encoding are its own, unless the user stated them."""
    lasting = replace(reading, unit=stated.unit, clock=stated.clock, encoding=stated.encoding)
    record = {name: getattr(lasting, name) for name in (*_TEXTS, *_LISTS)}
    record["roles"] = {role: names for role, names in reading.roles.items() if names or role not in reading.guesses}
    return {name: value for name, value in (record | {"keep": dict(reading.keep)}).items() if value}


def reading_from(record: Mapping[str, Any]) -> Reading:
    try:
        fields: dict[str, Any] = {name: str(record.get(name, "")) for name in _TEXTS}
        fields |= {name: tuple(map(str, record.get(name, ()))) for name in _LISTS}
        for name in ("roles", "keep"):
            fields[name] = {key: tuple(map(str, values)) for key, values in record.get(name, {}).items()}
        if fields["kind"] in KINDS:
            return Reading(**fields)
    except (AttributeError, TypeError):
        pass
    raise CaseError("The record of how an earlier file was read is damaged.")


def readings_of(case: Case) -> list[Reading]:
    """The latest first. One that is damaged only means that its questions are asked again."""
    readings = []
    for text in reversed(case.provenance.readings):
        with suppress(ValueError, RecursionError):
            readings.append(reading_from(json.loads(text)))
    return readings


def with_readings(case: Case, records: Iterable[Mapping[str, Any]]) -> Case:
    """Each takes the place of an earlier one for the same headings and sheet."""
    kept = [record_of(reading, reading) for reading in reversed(readings_of(case))]
    latest = {(tuple(record.get("headings", ())), record.get("sheet")): record for record in (*kept, *records)}
    texts = tuple(json.dumps(record, ensure_ascii=False) for record in latest.values())
    return replace(case, provenance=replace(case.provenance, readings=texts))


def recalled(sheet: RawSheet, readings: Sequence[Reading]) -> Reading | None:
    """The reading that was made for this sheet's headings, in whichever row they now stand."""
    rows = [_trimmed(headings_of(row)) for row in sheet.rows[:HEADER_WITHIN]] if readings else []
    for reading in sorted(readings, key=lambda reading: reading.sheet != sheet.sheet):
        if (headings := _trimmed(reading.headings)) and headings in rows:
            return replace(reading, header_row=rows.index(headings) + 1)
        first = next((row for row in sheet.rows if not all(map(is_blank, row))), [])
        if not headings and len(first) == len(reading.headings) and any(map(as_number, first)):
            return replace(reading, header_row=0)
    return None


def starting_from(sheet: RawSheet, stated: Reading, readings: Sequence[Reading]) -> Reading:
    """What the user states now, over what was decided for an earlier file of the same kind and headings."""
    earlier = recalled(sheet, readings)
    if earlier is None or stated.header_row not in (None, earlier.header_row):
        return stated
    if stated.kind and (stated.kind, stated.table) != (earlier.kind, earlier.table):
        return replace(stated, header_row=earlier.header_row)
    changes: dict[str, Any] = {name: value for name in _TEXTS if (value := getattr(stated, name))}
    changes |= {"roles": {**earlier.roles, **stated.roles}, "keep": {**earlier.keep, **stated.keep}}
    return replace(earlier, left_out=stated.left_out, mend=stated.mend, **changes)


def _trimmed(headings: Sequence[str]) -> list[str]:
    return [heading for heading in headings if heading]


def read_again(
    file: str, content: bytes, conventions: Conventions, readings: Sequence[Reading]
) -> Case | list[RawSheet]:
    """In the encoding that the user gave for a file with the same headings, unless another is stated now."""
    for reading in readings if not conventions.encoding else ():
        with suppress(CaseError):
            found = read_file(file, content, reading.conventions) if reading.encoding else []
            if not isinstance(found, Case) and any(recalled(sheet, [reading]) for sheet in found):
                return found
    return read_file(file, content, conventions)
