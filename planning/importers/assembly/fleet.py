"""A list of units as Reliability and Commitment take it: with its stores, and with what follows the weather."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from planning.cases import CaseError
from planning.cases.cells import as_text
from planning.cases.tables import Sheet
from planning.files.numerals import as_number
from planning.importers.assembly.imported import ImportedTable
from planning.importers.assembly.study_table import ENDLESS_WATER
from planning.importers.series.profile_units import Following, Plant
from planning.importers.units.extras import is_store
from planning.importers.units.unit_columns import has_no_value
from planning.importers.units.unit_rows import WIND_OR_SUN
from planning.system.fuels import fuel_of
from planning.text.notes import Note, assumption, information, warning
from planning.text.words import counted, listing, number

Record = dict[str, Any]
COUNTED_AS_FIRM = "counted-as-firm"  # the code of a note
UNUSED = ("cost_per_mwh", "duration")  # of plant that shapes the load


def counted_as_firm(units: str) -> Note:
    return warning(
        COUNTED_AS_FIRM,
        "Warning: {units} with no hourly output or stored energy count as firm in every hour, which "
        "understates cost and risk.",
        units=units,
    )


@dataclass
class Fleet:
    """Changed in place, step by step. `size` is the field of the capacity."""

    piece: ImportedTable
    size: str
    rows: list[Record] = field(init=False)
    notes: list[Note] = field(init=False)
    assumed: list[str] = field(default_factory=list)  # columns

    def __post_init__(self) -> None:
        sheet = self.piece.sheet
        self.rows = [row | {"": sheet.row_number(place)} for place, row in enumerate(self.piece.records())]
        self.notes = list(sheet.notes)

    def plant(self, row: Record) -> Plant:
        name, fuel, profile = (as_text(row.get(column)).strip() for column in ("name", "fuel", "profile"))
        return Plant(name, as_number(row[self.size], ".") or 0.0, fuel, profile)

    @property
    def plants(self) -> list[Plant]:
        return list(map(self.plant, self.rows))

    def _plain(self) -> list[tuple[Record, Plant]]:
        """Those that would be counted at their capacity in every hour."""
        shaping = ("profile", "energy_mwh", "weekly_energy_mwh")
        return [(row, self.plant(row)) for row in self.rows if all(has_no_value(row.get(name)) for name in shaping)]

    def unsized_stores(self) -> list[Record]:
        return [row for row, plant in self._plain() if plant.capacity > 0 and is_store(plant.name, plant.fuel)]

    def lossless_stores(self) -> list[Record]:
        return [row for row in self.rows if row.get("energy_mwh") and not row.get("efficiency")]

    def not_firm(self) -> list[Record]:
        """Wind, sun, batteries and condensers: by fuel, or where that says nothing, by name."""
        return [
            row
            for row, plant in self._plain()
            if not (fuel := fuel_of(plant.fuel)).firm
            or (fuel.name == "other" and (WIND_OR_SUN.search(plant.name) or fuel_of(plant.name).name == "batteries"))
        ]

    def failing(self, names: Collection[str]) -> list[Record]:
        rates = ((row, as_text(row.get("forced_outage_rate")).rstrip("% ")) for row in self.rows)
        return [row for row, rate in rates if self.plant(row).name in names and as_number(rate, ".")]

    def described(self, rows: Sequence[Record]) -> str:
        plants = sorted(map(self.plant, rows), key=lambda plant: -plant.capacity)
        names = listing((f"'{plant.name}'" for plant in plants), 4)
        return f"{counted(len(plants), 'unit')} of {number(sum(plant.capacity for plant in plants))} MW ({names})"

    def size_stores(self, hours: float) -> None:
        rows = self.unsized_stores()
        for row in rows:
            row["energy_mwh"] = round(hours * self.plant(row).capacity, 6)
        self.assumed.append("energy_mwh")
        self.notes.append(
            assumption(
                "storage-hours",
                "Storage of {hours} hours is assumed for {units}.",
                hours=number(hours),
                units=self.described(rows),
            )
        )

    def without_maintenance(self) -> None:
        for row in self.rows:
            row["duration"] = 0
        self.notes.append(
            warning(
                "maintenance-left-out", "Warning: maintenance was left out, as you asked: every outage length is 0."
            )
        )

    def set_all(self, rows: Sequence[Record], column: str, value: float, why: Note) -> None:
        for row in rows:
            row[column] = value
        self.assumed.append(column)
        self.notes.append(why)

    def follow(self, following: Following) -> None:
        last = max((row[""] for row in self.rows), default=1)
        for place, plant in enumerate(following.added, last + 1):
            self.rows.append({"": place, "name": plant.name, self.size: plant.capacity, "fuel": plant.fuel or None})
        for row in self.rows:
            if profile := following.profile_of.get(self.plant(row).name):
                row |= {"profile": profile} | {name: None for name in row if name.endswith("energy_mwh")}
                row |= dict.fromkeys({"efficiency"} & set(row))

    def settle_not_firm(self, leave_out: bool) -> None:
        rows = self.not_firm()
        if leave_out:
            self._drop(rows)
        if rows := [row for row in rows if self.plant(row).capacity or not leave_out]:
            units = self.described(rows)
            if leave_out:
                self.notes.append(
                    warning(
                        "not-firm-left-out",
                        "Warning: left out {units} with no hourly output or stored energy. To count wind or sun, "
                        "add a file of its output.",
                        units=units,
                    )
                )
            else:
                self.notes.append(counted_as_firm(units))
        elif leave_out:
            self.notes.append(information("idle-units-left-out", "Units of 0 MW, such as condensers, were left out."))

    def take_stores(self) -> ImportedTable | None:
        """For Commitment, which has a table of them."""
        stores = [row for row in self.rows if row.get("energy_mwh")]
        records = [
            {"name": row["name"], "power_mw": row[self.size], "energy_mwh": row["energy_mwh"]}
            | {"efficiency": row.get("efficiency"), "initial_mwh": row["energy_mwh"] / 2}
            for row in stores
        ]
        self._drop([*stores, *(row for row in self.rows if row.get("profile"))])
        for row in self.rows:
            for column in ("energy_mwh", "efficiency", "profile"):
                row.pop(column, None)
        note = assumption("stores-half-full", "Each store is assumed to start and end half full.")
        sheet = replace(Sheet.of(records), file=self.piece.sheet.file, notes=[note])
        return ImportedTable("storage", sheet, assumed=("initial_mwh",)) if stores else None

    def _drop(self, rows: Sequence[Record]) -> None:
        gone = set(map(id, rows))
        self.rows = [row for row in self.rows if id(row) not in gone]
        if not self.rows:
            raise CaseError(f"No unit of {self.piece.sheet.file} is left that can be counted on. Add the other plant.")

    def finished(self) -> ImportedTable:
        plain = self._plain()
        own = {id(row) for row, _ in plain}
        shaping = [row for row in self.rows if id(row) not in own]
        if timed := [row for row in shaping if any(as_number(row.get(name), ".") for name in UNUSED)]:
            self.notes.append(
                information(
                    "shaping-is-free",
                    "Profiles and stores have no running cost and no maintenance: {units}.",
                    units=self.described(timed),
                )
            )
        for row in shaping:
            row |= dict.fromkeys(UNUSED, 0) | dict.fromkeys({"co2_per_mwh"} & set(row))
            row |= {"forced_outage_rate": 0} if has_no_value(row.get("forced_outage_rate")) else {}
        for row, _ in plain:
            row |= dict.fromkeys({"efficiency"} & set(row))
        water = any(plant.kind in ("hydro", "pumped storage") for _, plant in plain if plant.fuel)
        notes = [note for note in self.notes if note != ENDLESS_WATER]
        if water:
            notes.append(ENDLESS_WATER)
        sheet = Sheet.of([_without_number(row) for row in self.rows])
        numbers = [row[""] for row in self.rows]
        sheet = replace(sheet, file=self.piece.sheet.file, row_numbers=numbers, notes=notes)
        settles = (ENDLESS_WATER.code,) if self.not_firm() else (ENDLESS_WATER.code, COUNTED_AS_FIRM)
        assumed = tuple(name for name in (*self.piece.assumed, *self.assumed) if name in sheet.header)
        return replace(self.piece, sheet=sheet, assumed=assumed, settles=settles)


def _without_number(row: Mapping[str, Any]) -> Record:
    return {name: cell for name, cell in row.items() if name}
