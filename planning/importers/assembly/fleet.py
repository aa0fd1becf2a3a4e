"""A list of units with the files of their output: what follows the weather, what stores energy, and what is firm."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import Any

from planning.cases import CaseError
from planning.cases.cells import as_text
from planning.cases.fuels import fuel_of
from planning.cases.tables import Sheet
from planning.files.numerals import as_number
from planning.importers.assembly.imported import ImportedTable
from planning.importers.assembly.questions import Interview
from planning.importers.series import alignment
from planning.importers.series import profile_units as serving
from planning.importers.series.alignment import Span
from planning.importers.series.headings import WEATHER_KINDS, kind_in
from planning.importers.series.profile_units import NEW, UNUSED, Following, Plant, Source
from planning.importers.series.profiles import Profiles
from planning.importers.series.values import KW, MW, PER_CENT, SHARE
from planning.importers.units.extras import is_store
from planning.importers.units.unit_columns import has_no_value
from planning.importers.units.unit_rows import WIND_OR_SUN
from planning.text.notes import assumption, information, warning
from planning.text.words import counted, listing, number

Record = dict[str, Any]
ROW = ""  # in a record: the number of its row in the file
MOST_ASKED = 6  # columns of a file that name no unit; more are folded away


class Fleet:
    """Changed in place, step by step. `size` is the field of the capacity."""

    def __init__(self, imported: ImportedTable, size: str, ask: Interview) -> None:
        self.imported = imported
        self.size = size
        self.ask = ask
        self.rows = [row | {ROW: imported.sheet.row_number(place)} for place, row in enumerate(imported.records())]
        self.notes = list(imported.sheet.notes)
        self.assumed = list(imported.assumed)

    def plant(self, row: Record) -> Plant:
        name, fuel, profile = (as_text(row.get(column)).strip() for column in ("name", "fuel", "profile"))
        return Plant(name, as_number(row.get(self.size), ".") or 0.0, fuel, profile)

    @property
    def plants(self) -> list[Plant]:
        return list(map(self.plant, self.rows))

    def plain(self) -> list[tuple[Record, Plant]]:
        """Those that would be counted at their capacity in every hour."""
        return [(row, self.plant(row)) for row in self.rows if not shapes_load(row)]

    def unsized_stores(self) -> list[Record]:
        return [row for row, plant in self.plain() if plant.capacity > 0 and is_store(plant.name, plant.fuel)]

    def not_firm(self) -> list[Record]:
        """Wind, sun, batteries and condensers: by fuel, or where that says nothing, by name."""
        return [
            row
            for row, plant in self.plain()
            if not (fuel := fuel_of(plant.fuel)).firm
            or (fuel.name == "other" and (WIND_OR_SUN.search(plant.name) or fuel_of(plant.name).name == "batteries"))
        ]

    def described(self, rows: Sequence[Record]) -> str:
        plants = sorted(map(self.plant, rows), key=lambda plant: -plant.capacity)
        names = listing((f"'{plant.name}'" for plant in plants), 4)
        return f"{counted(len(plants), 'unit')} of {number(sum(plant.capacity for plant in plants))} MW ({names})"

    def sources(self, outputs: Mapping[str, Profiles], load_file: str, span: Span) -> list[Source]:
        """Which units each file of output serves. Columns that stand beside the load add no plant."""
        plants = self.plants
        named = {file: serving.by_name(profiles, plants) for file, profiles in outputs.items()}
        offered = serving.choices(plants, {name for own in named.values() for names in own.values() for name in names})
        sources = []
        for file, profiles in outputs.items():
            is_apart = file != load_file
            timed = alignment.on_clock_of(profiles, span) if is_apart else profiles
            sources.append(_source(timed, named[file], plants, offered, self.ask.about(file), is_apart))
        return sources

    def follow(self, sources: Sequence[Source], spans: Mapping[str, Span], kept: Sequence[Source] = ()) -> Following:
        """`kept` is what an open case has already, and nothing is asked about."""
        following = serving.follow([*sources, *kept], self.plants, spans)
        last = max((row[ROW] for row in self.rows), default=1)
        for place, plant in enumerate(following.added, last + 1):
            self.rows.append({ROW: place, "name": plant.name, self.size: plant.capacity, "fuel": plant.fuel or None})
        for row in self.rows:
            if profile := following.profile_of.get(self.plant(row).name):
                row |= {"profile": profile} | {
                    name: None for name in row if name.endswith(("energy_mwh", "efficiency"))
                }
        for is_measured in (True, False):
            own = (source for source in sources if (source.scale in (MW, KW)) == is_measured)
            self._ask_outages(
                {name for source in own for names in source.serves.values() for name in names}, is_measured
            )
        return following

    def _ask_outages(self, names: Collection[str], is_measured: bool) -> None:
        """Output in MW was measured, or made to look so. Shares are often those of a plant that never fails."""
        rates = ((row, as_text(row.get("forced_outage_rate")).rstrip("% ")) for row in self.rows)
        if not (rows := [row for row, rate in rates if self.plant(row).name in names and as_number(rate, ".")]):
            return
        units = self.described(rows)
        meaning = "Otherwise each unit's output is cut by its forced outage rate."
        if self.ask(
            f"The output already allows for forced outages: {units}", is_measured, meaning=meaning, is_minor=True
        ):
            self.assume(rows, "forced_outage_rate", 0)
            sentence = (
                "The files' output is assumed to allow for outages, so the forced outage rate is now 0 for {units}."
            )
            self.notes.append(assumption("net-of-outages", sentence, units=units))
        else:
            sentence = "The forced outage rate cuts the output of {units}."
            self.notes.append(information("outages-cut-output", sentence, units=units))

    def assume(self, rows: Sequence[Record], column: str, value: float) -> None:
        for row in rows:
            row[column] = value
        self.assumed.append(column)

    def ask_not_firm(self, rows: Sequence[Record], usual: bool) -> None:
        sized = [row for row in rows if self.plant(row).capacity]
        units = self.described(sized or rows)
        label = f"Leave out wind, sun and batteries of unknown output: {units}"
        if not rows or not self.ask(label, usual, meaning="Otherwise they count in full in every hour."):
            return
        self.drop(rows)
        if sized:
            sentence = (
                "Warning: left out {units} with no hourly output or stored energy. To count wind or sun, add a file of "
                "its output."
            )
            self.notes.append(warning("not-firm-left-out", sentence, units=units))
        else:
            self.notes.append(information("idle-units-left-out", "Units of 0 MW, such as condensers, were left out."))

    def drop(self, rows: Sequence[Record]) -> None:
        gone = set(map(id, rows))
        self.rows = [row for row in self.rows if id(row) not in gone]
        if not self.rows:
            file = self.imported.sheet.file
            raise CaseError(f"No unit of {file} is left that can be counted on. Add the other plant.")

    def finished(self, kept: Collection[str]) -> ImportedTable:
        """With the columns that are `kept`."""
        made = Sheet.of([{name: cell for name, cell in row.items() if name in kept} for row in self.rows])
        numbers = [row[ROW] for row in self.rows]
        sheet = replace(made, file=self.imported.sheet.file, row_numbers=numbers, notes=self.notes)
        return replace(self.imported, sheet=sheet, assumed=tuple(name for name in self.assumed if name in sheet.header))


def shapes_load(row: Record) -> bool:
    """Whether the unit has a profile, a reservoir or a store."""
    return not all(has_no_value(row.get(name)) for name in ("profile", "energy_mwh", "weekly_energy_mwh"))


def _source(
    profiles: Profiles,
    named: Mapping[str, tuple[str, ...]],
    plants: Sequence[Plant],
    offered: Mapping[str, tuple[str, ...]],
    ask: Interview,
    adds: bool,
) -> Source:
    """`named` has the columns that name their units, and `offered` what the others could serve."""
    serves = dict(named)
    unused = []
    others = [column for column in profiles.columns if column not in named]
    for column in others:
        usual = serving.usual_choice(profiles, column, plants, offered, bool(named), adds)
        choice = ask(f"'{column}' is the output of", usual, [UNUSED, NEW, *offered], is_minor=len(others) > MOST_ASKED)
        if choice == UNUSED:
            unused.append(f"'{column}'")
        else:
            serves[column] = offered.get(choice, ())
    figures = {"file": profiles.file, "unused": listing(unused, 5)}
    if not serves:
        sentence = "{unused} of {file} serve no unit, and were not used."
        if adds:
            note = warning("profiles-unused", "Warning: " + sentence, **figures)
        else:
            note = information("columns-beside-load", sentence, **figures)
        return Source(replace(profiles, notes=[note]), {}, MW)
    sizes = {plant.name: plant.capacity for plant in plants}
    usual, doubt = serving.usual_scale(profiles, {c: sum(sizes[name] for name in names) for c, names in serves.items()})
    scale = usual
    if profiles.rated_mw or not profiles.scale:  # it then depends on the units that it serves
        scale = ask("Its values are", usual, [MW, SHARE] if profiles.scale else [MW, KW, SHARE, PER_CENT])
    meaning = "If its clock is not the load's: 9 for a file in UTC beside a load in Korean time."
    profiles = alignment.shifted(profiles, ask("Shift by (hours)", 0, meaning=meaning, limits=(-24, 24), is_minor=True))
    notes = [*profiles.notes, *profiles.night_sun()]
    if doubt and scale == usual:
        sentence = "Warning: {file} states no unit, and is assumed to be in {scale}. Check that."
        notes.append(warning("scale-assumed", sentence, file=profiles.file, scale=scale))
    if any(kind_in(column) in (*WEATHER_KINDS, "other") for column in unused):
        sentence = "Warning: in {file}, no unit was found for {unused}, so that was not used."
        notes.append(warning("output-unmatched", sentence, **figures))
    elif unused:
        sentence = "In {file}, {unused} follow no weather, so that was not used."
        notes.append(information("no-weather", sentence, **figures))
    return Source(replace(profiles, notes=notes), serves, scale)
