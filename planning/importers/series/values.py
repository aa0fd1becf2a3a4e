"""Reading a series from any usual layout."""

import re
from dataclasses import replace

import numpy as np

from planning.cases import CaseError, Problem
from planning.cases.cells import Unknown, as_text, is_blank
from planning.files.columns import Conventions
from planning.files.layout import Layout
from planning.files.limits import refuse
from planning.files.measures import power_unit
from planning.files.numerals import as_number
from planning.importers.series.headings import TOTAL, role_of, says
from planning.importers.series.ordering import held, in_order
from planning.importers.series.stamps import Stamps, dated_rows
from planning.importers.series.time_of_day import HOUR
from planning.importers.series.time_series import UNDATED_START, Series
from planning.importers.series.zones import Zones, find_zones, whole_of
from planning.text.notes import Note, information, warning
from planning.text.words import listing, number, spans

NO_VALUE = ("-", "--", "–", "—", "－", "n/e", "n/a", "na", "nan", "null", "none", "#n/a", "nd", "n/d", "n.d.", "n.a.")
CONVERTED = "converted-to-mw"  # the code of a note
TAKEN_AS_MW = "taken-as-mw"  # likewise
CALENDAR = r"dat[eu]|time|zeit|hour|stamp|일시|일자|날짜|시간"


def read_series(layout: Layout, conventions: Conventions) -> Series | None:
    """None if the grid is no series at all. Without dates, it is one if it is a few columns of numbers."""
    try:
        series = _read(layout, conventions)
    except CaseError as error:
        raise _at_origin(layout, error) from None
    return series and replace(
        series,
        refusals={name: _at_origin(layout, error) for name, error in series.refusals.items()},
        misdated=series.misdated and _at_origin(layout, series.misdated),
    )


def _at_origin(layout: Layout, error: CaseError) -> CaseError:
    """In joined sheets, a row is named as its own sheet numbers it."""
    origins = layout.grid.origins

    def moved(problem: Problem) -> Problem:
        if not problem.row:
            return problem
        message = re.sub(
            r"(?<=row )\d+", lambda found: "{1} of {0}".format(*origins[int(found[0]) - 1]), problem.message
        )
        file, row = origins[problem.row - 1]
        return replace(problem, message=problem.message if problem.column else message, file=file, row=row)

    return CaseError(map(moved, error.problems)) if origins else error


def _read(layout: Layout, conventions: Conventions) -> Series | None:
    layout, stamps = dated_rows(layout, conventions)
    notes, zones = list(layout.notes), find_zones(layout, stamps) if stamps else None
    if stamps is None and len(layout.rows) < 24:
        return None
    aside = {index for index in range(len(layout.header)) if _is_aside(layout, index)}
    counted_hours = stamps is None and any(_counts_hours(layout, index) for index in range(len(layout.header)))
    if stamps is None and len(layout.header) - len(aside) > 3 and not counted_hours:
        return None
    taken = aside | (stamps.used if stamps else set()) | ({zones.index} if zones else set())
    if stamps is None:
        layout = layout.with_unknown_rows()  # without them, later hours would move up
    rows, columns = np.array(layout.row_numbers), {}
    refusals: dict[str, CaseError] = {}
    if stamps and (lost := layout.lost_row([*stamps.used, *stamps.slots])):
        raise lost
    if stamps and stamps.slots:
        table = np.array([_numbers(layout, index, conventions, notes) for index in stamps.slots])
        columns["load"], rows = table.T.ravel(), rows.repeat(len(stamps.slots))
        notes.append(
            information(
                "row-a-day",
                "Each row is a day of {count} columns, the first of which starts at midnight.",
                count=len(stamps.slots),
            )
        )
    for index, heading in enumerate(layout.header if not columns else ()):
        if index not in taken and _is_numeric(layout, index):
            name = heading if heading not in columns else f"{heading} ({index + 1})"
            if len(layout.header) > 1 and role_of(heading) == "unknown" and _is_counter(layout, index):
                aside.add(index)
                continue
            try:
                columns[name] = _numbers(layout, index, conventions, notes)
            except CaseError as error:
                columns[name], refusals[name] = np.array(list(map(as_number, layout.column(index))), float), error
    if refusals and len(refusals) == len(columns) and (stamps or len(columns) == len(layout.header)):
        raise next(iter(refusals.values()))
    empty = [
        f"'{name}'"
        for index, name in enumerate(layout.header)
        if name and all(is_blank(row[index]) for row in layout.rows)
    ]
    if empty:
        notes.append(warning("columns-empty", "Warning: there are no values under {empty}.", empty=listing(empty)))
    spoilt = [index for index in range(len(layout.header)) if _all_unknown(layout, index)]
    for index in spoilt:
        why = next(cell.why for cell in layout.column(index) if isinstance(cell, Unknown))
        if not columns if stamps else re.search(CALENDAR, layout.header[index], re.IGNORECASE):
            raise refuse(layout.file, why, column=layout.header[index])
        notes.append(
            warning(
                "column-unreadable",
                "Warning: no value under '{column}' can be read: {why}",
                column=layout.header[index],
                why=why,
            )
        )
    unused = aside | {index for index in spoilt if layout.header[index] not in columns}
    if not columns or (stamps is None and not counted_hours and len(columns) + len(unused) < len(layout.header)):
        return None
    if stamps is None:
        if as_number(layout.header[-1]) is not None:
            raise refuse(layout.file, "the first row holds numbers. Add a header row, such as 'load'.")
        notes.append(
            information(
                "undated", "The file has no dates, so each row was taken as one hour, from the start of a year."
            )
        )
        if len(skipped := rows[:-1][np.diff(rows) > 1] + 1):
            notes.append(
                warning(
                    "hours-moved-up",
                    "Warning: {rows} had no value, so the later hours moved up.",
                    rows=spans("row", skipped.tolist(), 4),
                )
            )
        stamps = Stamps([UNDATED_START + hour * HOUR for hour in range(len(rows))], frozenset(), [], False)
    return _in_megawatts(layout, stamps, zones, columns, rows, notes, refusals)


def _is_aside(layout: Layout, index: int) -> bool:
    """A note or a figure beside the table."""
    heading = layout.header[index]
    if role_of(heading) in ("load", "heat") or says(TOTAL, heading) or len(layout.rows) < 24:
        return False
    if says(r"^(notes?|comments?|remarks?|bemerkung(en)?|비고|備考|备注)$", heading):
        return True
    return sum(not is_blank(row[index]) for row in layout.rows) < min(12, len(layout.rows) / 4)


def _is_counter(layout: Layout, index: int) -> bool:
    first = as_number(layout.rows[0][index])
    return first in (0, 1) and all(as_number(row[index]) == first + n for n, row in enumerate(layout.rows))


def _counts_hours(layout: Layout, index: int) -> bool:
    named = says(r"^(hours?|hr|h|t|time|stunde|heure|hora|ora|час|시간|時間|小时)\b", layout.header[index])
    return named and _is_counter(layout, index)


def _all_unknown(layout: Layout, index: int) -> bool:
    unread = all(is_blank(row[index]) or isinstance(row[index], Unknown) for row in layout.rows)
    return unread and any(isinstance(row[index], Unknown) for row in layout.rows)


def _is_numeric(layout: Layout, index: int) -> bool:
    if _all_unknown(layout, index):  # if it is the load, no other column may be taken in its place
        return role_of(layout.header[index]) == "load" or bool(re.search(TOTAL, layout.header[index], re.IGNORECASE))
    cells = [cell for cell in layout.column(index) if not is_blank(cell) and not isinstance(cell, Unknown)]
    cells = [cell for cell in cells[:: len(cells) // 100 + 1] if as_text(cell).strip().lower() not in NO_VALUE]
    share = 0.1 if role_of(layout.header[index]) == "load" else 0.7
    return sum(as_number(cell) is not None for cell in cells) > share * len(cells)


def _numbers(layout: Layout, index: int, conventions: Conventions, notes: list[Note]) -> np.ndarray:
    decimal, cells = layout.decimal_of(index, conventions.decimal, notes), layout.column(index)
    texts = {cell: as_number(cell, decimal) for cell in {cell for cell in cells if type(cell) is str}}  # they repeat
    values = np.array([texts[cell] if type(cell) is str else as_number(cell, decimal) for cell in cells], dtype=float)
    for row in np.flatnonzero(np.isnan(values)):
        if not is_blank(cells[row]) and as_text(cells[row]).strip().lower() not in NO_VALUE:
            raise refuse(
                layout.file,
                cells[row].why if isinstance(cells[row], Unknown) else f"'{as_text(cells[row])[:40]}' is not a number.",
                layout.row_numbers[row],
                layout.header[index],
            )
    return values


def _in_megawatts(
    layout: Layout,
    stamps: Stamps,
    zones: Zones | None,
    columns: dict[str, np.ndarray],
    rows: np.ndarray,
    notes: list[Note],
    refusals: dict[str, CaseError],
) -> Series:
    parts = {name: zones.spread(values) if zones else {"": values} for name, values in columns.items()}
    if zones:
        stamps, rows = zones.stamps, rows[zones.places.max(axis=0)]
    table = np.array([values for part in parts.values() for values in part.values()])
    order, stated, any_unit = in_order(layout.file, stamps, table, rows, notes), _stated_unit(layout, stamps), False
    for name, part in parts.items():
        try:
            own = power_unit(name, layout.file)
            unit = own or (power_unit(stated, layout.file) if "price" not in role_of(name) else None)
        except CaseError as error:
            own = unit = None
            refusals.setdefault(name, error)
        (factor, energy), every, any_unit = unit or (1.0, False), 1, any_unit or bool(unit)
        for zone in part:
            values, every = held(part[zone][order.places], order.hours, order.ending)
            part[zone] = values * factor / (order.hours * every if energy else 1)
        if every > 1 and role_of(name) in ("load", "heat"):
            notes.append(
                information(
                    "values-held",
                    "'{name}' has a value every {minutes} minutes, which holds for them.",
                    name=name,
                    minutes=number(60 * order.hours * every),
                )
            )
        if factor != 1 or (energy and order.hours * every != 1):
            if own:
                notes.append(information(CONVERTED, "'{name}' was converted to MW.", name=name))
            else:
                notes.append(
                    information(
                        CONVERTED, "'{name}' was converted to MW, from {stated!r}.", name=name, stated=stated[:60]
                    )
                )
    if not any_unit:
        notes.append(information(TAKEN_AS_MW, "No unit is stated, so the values were taken as MW."))
    series = Series(
        layout.file, order.times, order.hours, {}, bool(stamps.used), notes, refusals, misdated=order.misdated
    )
    return _of_zones(series, zones, parts) if zones else replace(series, columns={n: p[""] for n, p in parts.items()})


def _stated_unit(layout: Layout, stamps: Stamps) -> str:
    """For columns without a unit of their own: that of a day's columns, of a column of units, or of a title."""
    texts = [layout.header[index] for index in stamps.slots[:1]]
    for index, cell in enumerate(layout.rows[0]):
        if isinstance(cell, str) and re.fullmatch(r"(?i)\W*[万千]?[kmg]wh?\W*", cell):
            if len({as_text(other).strip() for other in layout.column(index)} - {""}) > 1:
                raise refuse(
                    layout.file, "the rows have different units. Keep those of one.", column=layout.header[index]
                )
            texts.append(cell)
    return next((text for text in texts if power_unit(text, layout.file)), layout.stated_unit)


def _of_zones(series: Series, zones: Zones, parts: dict[str, dict[str, np.ndarray]]) -> Series:
    if zones.add_up:
        notes = list[Note]()
        columns = {name: whole_of(name, part, notes) for name, part in parts.items() if "price" not in role_of(name)}
        each = {zone: {name: part[zone] for name, part in parts.items()} for zone in zones.names}
        refusals = {name: zones.never_whole(series.file) for name in columns if np.isnan(columns[name]).all()}
        series = replace(series, no_whole=refusals)
        return replace(series, columns=columns or each[zones.names[0]], zones=each, zone_notes=notes)
    columns, refusals = {}, {}
    for name, part in parts.items():
        if len(parts) == 1 and all(role_of(key) == "unknown" for key in part):
            part = part | {"Sum of all": np.sum(list(part.values()), axis=0)}
        for key, values in part.items():
            columns[label := key if len(parts) == 1 else f"{name}: {key}"] = values
            refusals |= {label: series.refusals[name]} if name in series.refusals else {}
    notes = [
        *series.notes,
        information(
            "rows-as-columns",
            "Each time has a row for each '{heading}', and these were taken as columns.",
            heading=zones.heading,
        ),
    ]
    return replace(series, columns=columns, refusals=refusals, notes=notes)
