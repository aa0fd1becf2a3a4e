"""A file of wind, sun or water: which of its columns are output, and which weather years it has."""

import re
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field, replace
from datetime import date

import numpy as np

from planning.cases import CaseError
from planning.cases.cells import as_text
from planning.files.columns import Conventions, key_of
from planning.files.layout import Layout
from planning.files.limits import refuse
from planning.files.measures import power_unit
from planning.files.numerals import as_number
from planning.importers.series import resampling
from planning.importers.series.headings import ACTUAL, ROLES, TOTAL, role_of, says, total_among
from planning.importers.series.time_series import Series
from planning.importers.series.values import CONVERTED, read_series
from planning.importers.units.fuels import fuel_of
from planning.importers.units.unit_columns import with_column, words_in
from planning.text.notes import Note, Severity, information, warning
from planning.text.words import listing

WEATHER_KINDS = ("wind", "sun", "hydro")
MW, KW, SHARE, PER_CENT = "MW", "kW", "shares of capacity", "per cent of capacity"
YEAR_HOURS, PER_KW = 8760, 1.05e-3
_LOAD = r"(?<![a-z])(load|last)|demand|consu[mo]|consomm|verbrauch|carga|수요|부하|需要|负荷|負荷|потреблен|нагрузк"
_PROFILE = r"profil|capacity.?factor|load.?factor|renewable|(?<![a-z])(cf|vre|res)(?![a-z])|이용률"
_NO_OUTPUT = r"speed|m/s|temp|°|radia|humid|direction|capacity(?!.?factor)|installed|curtail|consum|풍속|일사"
_SUM = rf"^\W*(sum( of all)?|summe|all|({TOTAL})\b.*)\W*$"
_PER_UNIT = r"^\W*(per.?unit|p\.?u\.?)\W*$"
_PER_CENT = r"%|per.?cent|pct"
_WEATHER_YEAR = r"^(weather|climat\w*)([ _]?year)?$|^scenario$"
_PLACES = r"(?i)wind(sor|ow|ham)|water(loo|ford|town)|riverside|hydro.?(one|qu[eé]bec)|(?<![a-z])zon(?!ne)"


@dataclass(frozen=True)
class Weather:
    """One year, or less, of a series. An undated one is its rows from `first_row`."""

    series: Series
    start: date | None = None
    first_row: int = 0
    rows: int | None = None


@dataclass(frozen=True)
class Profiles:
    file: str
    years: dict[str, Weather]  # by label; the one year of a file has its own, or a blank
    columns: list[str]
    scale: str = ""  # where the file states it. Power is already in MW
    notes: list[Note] = field(default_factory=list)

    def values(self, column: str) -> np.ndarray:
        each = {id(year.series): year.series for year in self.years.values()}
        return np.concatenate([series.values(column) for series in each.values()])

    def peak(self, column: str) -> float:
        return float(np.nan_to_num(self.values(column)).max())

    def factor(self, scale: str) -> float:
        """To MW, or to shares. The reader makes MW of shares that are given as the kW of a 1 kW plant."""
        if scale == SHARE and self.scale == MW and max(map(self.peak, self.columns)) <= PER_KW:
            return 1e3
        return {KW: 1e-3, PER_CENT: 0.01}.get(scale, 1.0)

    def kind(self, column: str) -> str:
        """By the heading, or where that names no fuel, by the file's name."""
        own = kind_in(column)
        return kind_in(self.file) if own == "other" else own


def kind_in(words: str) -> str:
    words = re.sub(r"(?<=[a-z])(?=[A-Z])|[\d._-]+", " ", re.sub(_PLACES, "", words))
    kind = fuel_of(words).name
    return "wind" if kind == "other" and says(r"\bo(n|ff)shore\b", words) else kind


def name_key(name: str) -> str:
    """Without case, punctuation or a unit of power; but 'Alder (2)' is not 'Alder', nor '1_11' '11_1'."""
    bare = re.sub(r"(?i)\s*[(\[]\s*([kmg]wh?|%|p\.?u\.?)\s*[)\]]\s*$|[\s_/]+[kmg]wh?\s*$", "", name)
    return key_of(re.sub(r"(?<=\d)[\W_]+(?=\d)", "x", bare), False)


def names_load(headings: Iterable[str]) -> bool:
    return any(says(_LOAD, text) and not says("factor|pump", text) for text in headings)


def is_output(layout: Layout, profiles: Profiles, names: Collection[str] = ()) -> bool:
    """Whether a series is plant's output, and no load. `names` are the fleet's."""
    if names_load(layout.header):
        return False
    keys, stem = set(map(name_key, names)), layout.grid.sheet or layout.file
    kinds = list(map(kind_in, profiles.columns))
    if set(kinds) & set(WEATHER_KINDS) and 2 * kinds.count("other") < len(kinds):
        return True
    if names_load([stem]):
        return False
    if kind_in(stem) in WEATHER_KINDS or any(says(r"(capacity|load).?factor|^cf$", c) for c in profiles.columns):
        return True
    named = sum(name_key(column) in keys and as_number(column) is None for column in profiles.columns)
    if 2 * named >= len(profiles.columns) or {"wind", "sun"} <= set(kinds):
        return True
    return says(_PROFILE, stem) and len(profiles.columns) > 1 and max(map(profiles.peak, profiles.columns)) <= 1


def hints_at_output(layout: Layout, names: Collection[str] = ()) -> bool:
    """At a glance, which spares most loads a second reading."""
    stem, keys = layout.grid.sheet or layout.file, set(map(name_key, names))
    words = {*layout.header, *(as_text(cell) for row in layout.rows[:30] for cell in row)}
    words = {text[:200] for text in words if as_number(text) is None}
    if names_load(layout.header):
        return False
    if names_load([stem]):
        return any(kind_in(text) in WEATHER_KINDS for text in words)
    return any(kind_in(t) in WEATHER_KINDS or says(_PROFILE, t) or name_key(t) in keys for t in {stem, *words})


def as_profiles(layout: Layout, conventions: Conventions) -> Profiles | None:
    """If its headings or its name say that it is output, and it can be read as that."""
    if not hints_at_output(layout):
        return None
    try:
        profiles = read_profiles(layout, conventions)
    except CaseError:
        return None
    return profiles if is_output(layout, profiles) else None


def read_profiles(layout: Layout, conventions: Conventions) -> Profiles:
    stem = re.sub(r"(?i)\.(csv|txt|tsv|xlsx?|ods)$", "", layout.grid.sheet or layout.file)
    layout = _without_per_cent_signs(layout)
    parts = _by_weather(layout, stem)
    read = {label: _series(part, conventions) for label, part in parts.items()}
    read = {label: _by_plant(each, stem, layout) for label, each in read.items()}
    first = next(iter(read.values()))
    columns, notes = _outputs(first)
    if not columns:
        raise refuse(layout.file, f"no column holds output. It has {listing(map(repr, first.columns), 12)}.")
    for label, each in read.items():
        if lacking := [column for column in columns if column not in each.columns]:
            raise refuse(layout.file, f"the weather year '{label}' has no values.", column=lacking[0])
    years = {label: Weather(each) for label, each in read.items()} if len(read) > 1 else _years(first, notes)
    where = information("in-file", "That is in {file}.", file=layout.file)
    said = [note.followed_by(where) for note in first.notes if note.severity is Severity.WARNING]
    converted = any(note.code == CONVERTED for note in first.notes)
    if converted and max(np.nanmax(first.columns[c]) for c in columns) > PER_KW:
        said.append(
            information(
                CONVERTED, "In {file}, values were converted to MW from the unit that it states.", file=layout.file
            )
        )
    headings = [*columns, *layout.header] if set(columns) - set(layout.header) else columns
    scale = _stated_scale(headings, layout.stated_unit) or (MW if converted else "")
    return Profiles(layout.file, years, columns, scale, [*said, *notes])


def beside_load(series: Series, used: Iterable[str]) -> Profiles | None:
    """The wind, sun and water that a load's own file has."""
    others = {name: values for name, values in series.columns.items() if name not in set(used)}
    others = {name: values for name, values in others.items() if kind_in(name) in WEATHER_KINDS}
    columns = _outputs(replace(series, columns=others))[0] if others else []
    columns = [name for name in columns if name not in series.refusals and not says(f"{_LOAD}|embedded", name)]
    return Profiles(series.file, _years(series, []), columns, _stated_scale(columns)) if columns else None


def _without_per_cent_signs(layout: Layout) -> Layout:
    signed = {i for row in layout.rows[:48] for i, cell in enumerate(row) if type(cell) is str and cell.endswith("%")}
    if not signed:
        return layout
    return replace(
        layout,
        header=[f"{heading} (%)" if index in signed else heading for index, heading in enumerate(layout.header)],
        rows=[[cell.removesuffix("%") if type(cell) is str else cell for cell in row] for row in layout.rows],
    )


def _only(layout: Layout, indexes: list[int], last: str = "") -> Layout:
    """With these columns; the last may be renamed."""
    header = [layout.header[index] for index in indexes]
    rows = [[row[index] for index in indexes] for row in layout.rows]
    return replace(layout, header=[*header[:-1], last or header[-1]], rows=rows, unknown_rows=())


def _by_weather(layout: Layout, stem: str) -> dict[str, Layout]:
    """Where each weather year has a column of its own, or is named in one."""
    every = range(len(layout.header))
    years = [index for index in every if re.fullmatch(r"(19|20)\d\d( \(%\))?", layout.header[index])]
    if len(years) > 1:
        others = [index for index in every if index not in years]
        return {layout.header[index][:4]: _only(layout, [*others, index], stem) for index in years}
    index = next((i for i, heading in enumerate(layout.header) if says(_WEATHER_YEAR, heading.strip())), None)
    places: dict[str, list[int]] = {}
    for place, label in enumerate([] if index is None else words_in(layout, index)):
        places.setdefault(label, []).append(place)
    if index is None or len(places) > len(layout.rows) / 24:
        return {"": layout}
    rest = _only(layout, [other for other in every if other != index])
    return {label: rest.only(own) for label, own in places.items()}


def _series(layout: Layout, conventions: Conventions) -> Series:
    series = read_series(layout, conventions)
    series = series or read_series(with_column(layout, "hour", range(1, len(layout.rows) + 1)), conventions)
    if series is None:
        raise refuse(layout.file, "this is no series of output: it needs times and numbers, or 24 or more hourly rows.")
    return series


def _by_plant(series: Series, stem: str, layout: Layout) -> Series:
    """With a column for each plant, where the file has a row for each; a day's columns take the file's name."""
    if series.zones:
        own = _outputs(series)[0]
        if refused := [series.refusals[name] for name in own if name in series.refusals]:
            raise refused[0]
        each = {
            zone if len(own) == 1 else f"{name}: {zone}": columns[name]
            for zone, columns in series.zones.items()
            for name in own
        }
        return replace(series, columns=each, zones={}, no_whole={})
    if list(series.columns) == ["load"] and "load" not in layout.header:
        return replace(series, columns={stem: series.columns["load"]})
    return series


def _outputs(series: Series) -> tuple[list[str], list[Note]]:
    names = [
        name
        for name, values in series.columns.items()
        if "price" not in role_of(name) and not says(_NO_OUTPUT, name) and not np.isnan(values).all()
        if not says(r"^(index|year|month|day|week|hour|period)?$|^unnamed", name)
    ]
    if any(says(ACTUAL, name) for name in names):
        names = [name for name in names if says(ACTUAL, name) or not says(ROLES["forecast"], name)]
    names = [name for name in names if not says(_PER_UNIT, name)] or names
    names = [name for name in names if not says(_PER_CENT, name)] or names  # beside MW, they say the same again
    parts = [name for name in names if not says(_SUM, name) or kind_in(name) in WEATHER_KINDS] or names
    if total := total_among({name: series.columns[name] for name in parts}):
        # Among plants that share one shape, one can be the size of the others by chance.
        table = np.nan_to_num([series.columns[name] for name in parts])
        shapes = table / np.maximum(table.max(axis=1, keepdims=True), 1e-9)
        if not np.allclose(shapes, shapes[0], atol=0.01) or (kind_in(total) != "other" and total.isalpha()):
            parts = [name for name in parts if name != total]
    aside = [f"'{name}'" for name in series.columns if name not in (*parts, "hour")]
    if not aside:
        return parts, []
    return parts, [
        information("no-output", "Not used, as they are no plant's output: {columns}.", columns=listing(aside))
    ]


def _years(series: Series, notes: list[Note]) -> dict[str, Weather]:
    count = len(series.times)
    if not series.dated:
        if count > YEAR_HOURS and count % YEAR_HOURS == 0:
            notes.append(
                warning(
                    "rows-as-years",
                    "Warning: {file} has no times, so its {rows:,} rows were taken as {years} years of hours."
                    " If its steps are finer, add a column of times.",
                    file=series.file,
                    rows=count,
                    years=count // YEAR_HOURS,
                )
            )
            starts = range(0, count, YEAR_HOURS)
            return {f"year {n}": Weather(series, None, row, YEAR_HOURS) for n, row in enumerate(starts, 1)}
        return {"": Weather(series)}
    whole = {str(year): Weather(series, start) for year, start in resampling.whole_years(series).items()}
    return whole or {str(resampling.years_of(series)[0]): Weather(series, resampling.days_of(series)[0])}


def _stated_scale(headings: list[str], title: str = "") -> str:
    if any(says(_PER_CENT, heading) for heading in headings):
        return PER_CENT
    try:
        stated = any(power_unit(text) for text in (*headings, title))
    except CaseError:
        stated = False
    return MW if stated else ""
