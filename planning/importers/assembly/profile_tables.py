"""The tables that profiles give: Reliability's profiles and weather years, and Commitment's renewables."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date

import numpy as np

from planning.cases import Case
from planning.cases.cells import as_text
from planning.cases.tables import Sheet
from planning.files.numerals import as_number
from planning.importers.assembly.imported import ImportedTable
from planning.importers.assembly.load_tables import HOURLY_MEANS, series_table
from planning.importers.series import clocks, resampling
from planning.importers.series.alignment import Span
from planning.importers.series.profile_units import Following
from planning.importers.series.profiles import Profiles, Weather
from planning.importers.series.time_series import UNDATED_START, Series
from planning.importers.series.values import MW, SHARE
from planning.text.notes import Note, information, warning
from planning.text.words import counted, listing, number

OPEN_CASE = "the open case"


def spans_of(load: ImportedTable) -> dict[str, Span]:
    """By weather year, which is blank where the load has only one."""
    header = list(load.sheet.header)
    if "weather" not in header:
        if load.taken is None or not load.taken.series.dated:
            return {"": Span(len(load.sheet.cells))}
        return {
            "": Span(len(load.sheet.cells), load.taken.start, clocks.offset_on(load.taken.series, load.taken.start))
        }
    labels = [as_text(row[header.index("weather")]).strip() for row in load.sheet.cells]
    return {label: Span(labels.count(label)) for label in dict.fromkeys(labels)}


def load_years(load: ImportedTable) -> dict[str, date]:
    """The whole years that the load's file has."""
    if load.taken is None or not load.taken.series.dated:
        return {}
    return {str(year): start for year, start in resampling.whole_years(load.taken.series).items()}


def in_weather_years(load: ImportedTable, labels: Sequence[str]) -> tuple[ImportedTable, dict[str, Span], float | None]:
    """The load with each year's own hours where its file has them; and then the mean of their peaks."""
    starts, own = load_years(load), spans_of(load)[""]
    notes = list[Note]()
    if len(labels) > 1:
        notes.append(
            information("weather-years", "The weather years are {labels}, equally likely.", labels=listing(labels, 12))
        )
    if lacking := [label for label in labels if label not in starts]:
        notes.append(
            warning(
                "load-of-other-year",
                "Warning: the load is not that of {lacking}, so one year's load serves for them. That loses "
                "the link between weather and load.",
                lacking=listing(lacking, 5),
            )
        )
    if load.taken is None or len(starts) < 2 or len(lacking) == len(labels):
        return load.noted(notes), dict.fromkeys(labels, own), None
    series, chosen = load.taken.series, {"load": load.taken.column}
    years = {
        label: series_table(series, "reliability", chosen, starts[label], "year") if label in starts else load
        for label in labels
    }
    shapes = {label: piece.numbers("load") for label, piece in years.items()}
    cells = [(label, hour, mw) for label, shape in shapes.items() for hour, mw in enumerate(shape, 1)]
    first = int(len(labels) == 1)
    said = [note for piece in (load, *years.values()) for note in piece.sheet.notes if note.code != HOURLY_MEANS]
    sheet = Sheet(
        ["weather", "hour", "load"][first:],
        [row[first:] for row in cells],
        load.sheet.file,
        notes=[*dict.fromkeys(said), *notes],
    )
    spans = {label: spans_of(piece)[""] for label, piece in years.items()}
    return replace(load, sheet=sheet), spans, round(float(np.mean([max(shape) for shape in shapes.values()])), 6)


def profiles_table(following: Following, spans: Mapping[str, Span], file: str) -> ImportedTable:
    cells, first = list[Sequence[object]](), int(len(spans) == 1)
    for place, (label, span) in enumerate(spans.items() if following.shares else ()):
        table = np.array([years[place] for years in following.shares.values()]).T.tolist()
        cells += [(label, hour, *row)[first:] for hour, row in zip(range(1, span.hours + 1), table)]
    return ImportedTable(
        "profiles", Sheet(["weather", "hour", *following.shares][first:], cells, file, notes=following.notes)
    )


def renewables_table(
    load: ImportedTable, following: Following, capacities: Mapping[str, float], add: bool
) -> ImportedTable:
    """Commitment's hours, with the output as free power that may be curtailed."""
    sizes = {**capacities, **{plant.name: plant.capacity for plant in following.added}}
    rows, notes = load.records(), list(following.notes)
    output = np.sum([sizes[name] * following.shares[own][0] for name, own in following.profile_of.items()], axis=0)
    for row in rows:
        power = float(output[int(as_number(row["period"]) or 1) - 1])
        before = (as_number(row.get("renewable_max_mw"), ".") or 0.0) if add else 0.0
        row |= {"renewable_max_mw": round(before + power, 4)} | ({} if add else {"renewable_min_mw": 0})
    notes.append(
        information(
            "renewables-added",
            "Together they give up to {mw} MW in these hours, free, and may be curtailed.",
            mw=number(output.max()),
        )
    )
    if not add and any(load.numbers("renewable_max_mw")):
        notes.append(warning("renewables-replaced", "Warning: they replace the renewable output that these hours had."))
    sheet = replace(Sheet.of(rows), file=load.sheet.file, row_numbers=load.sheet.row_numbers, notes=load.sheet.notes)
    return replace(load, sheet=sheet).noted(notes)


def with_mean_peak(years: ImportedTable, peak: float) -> ImportedTable:
    """The load's years have become weather, so one year is planned."""
    year = years.sheet.cells[-1][0]
    note = information(
        "mean-peak",
        "The year is {year}, and its peak is the mean of the weather years' peaks: {peak} MW.",
        year=year,
        peak=number(peak),
    )
    return replace(years, sheet=replace(years.sheet, cells=[(year, peak)], notes=[note]))


def at_peak(years: ImportedTable, peak: float) -> ImportedTable:
    """With every year scaled, so that the highest has this peak."""
    before = max(years.numbers("peak_mw"))
    cells = [(year, peak if mw == before else round(mw * peak / before, 6)) for year, mw in years.sheet.cells]
    note = information(
        "load-scaled",
        "The load was scaled from a peak of {before} MW to {peak} MW, as you asked.",
        before=number(before),
        peak=number(peak),
    )
    return replace(years, sheet=replace(years.sheet, cells=cells, notes=[note]))


def kept_profiles(case: Case, by_unit: bool) -> Profiles | None:
    """The open case's, as shares; or for another list of units, as each unit's MW."""
    records, units = case.records("profiles"), [unit for unit in case.rows("units") if unit.profile]
    if not records or (by_unit and not units):
        return None
    years, names = {}, [name for name in records[0] if name not in ("hour", "weather")]
    for label in dict.fromkeys(row.get("weather") for row in records):
        own = [row for row in records if row.get("weather") == label]
        columns = {name: np.array([row[name] for row in own], float) for name in names}
        if by_unit:
            columns = {unit.name: unit.capacity_mw * columns[unit.profile] for unit in units}
        times = np.datetime64(UNDATED_START, "m") + np.arange(len(own)) * np.timedelta64(60, "m")
        years[label or ""] = Weather(Series(OPEN_CASE, times, 1.0, columns, False))
    note = information(
        "profiles-kept",
        "The open case had the output of {units}, which is kept in MW where it fits.",
        units=counted(len(units), "unit"),
    )
    return Profiles(OPEN_CASE, years, list(columns), MW if by_unit else SHARE, [note] if by_unit else [])
