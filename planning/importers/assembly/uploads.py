"""Putting uploaded tables and series into a case, with every default and adjustment stated."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from planning.cases import Case, CaseError
from planning.cases.case import build_case
from planning.cases.cells import as_text
from planning.cases.tables import Sheet
from planning.files.columns import Conventions
from planning.files.raw_sheet import RawSheet
from planning.importers.assembly.defaults import is_priced, opening_settings, plan_notes, plan_settings
from planning.importers.assembly.imported import HORIZON, ImportedTable
from planning.importers.assembly.origins import provenance_with, replaced_by, with_demo_origins
from planning.importers.series.profiles import kind_in
from planning.importers.series.sheets import joined
from planning.studies.maintenance import periods
from planning.studies.maintenance.in_force import with_upload_recorded
from planning.text.notes import Note, information, warning
from planning.text.words import counted, listing, number


def with_series_joined(files: Mapping[str, list[RawSheet]], conventions: Conventions) -> dict[str, list[RawSheet]]:
    """Files that carry on one series, such as one for each year, become one. `files` holds each one's sheets."""
    single = {key: replace(grids[0], sheet=grids[0].file) for key, grids in files.items() if len(grids) == 1}
    found = []
    for kind in dict.fromkeys(kind_in(grid.file) for grid in single.values()):  # wind does not carry on from sun
        found += joined("the joined files", [g for g in single.values() if kind_in(g.file) == kind], conventions)
    taken = [key for key, grid in single.items() if not any(grid is other for other in found)]
    wholes = [grid for grid in found if not any(grid is other for other in single.values())]
    return {key: grids for key, grids in files.items() if key not in taken} | {
        f"{'_'.join(taken)}_{index}": [replace(grid, file=grid.sheet)] for index, grid in enumerate(wholes)
    }


def plant_factor(case: Case, piece: ImportedTable) -> float:
    """How many times the present heat demand the uploaded one is, at its peak."""
    peak = max(piece.numbers("heat_mw"), default=0.0)
    before = float(case.column("periods", "heat_mw").max())
    return float(f"{peak / before:.3g}") if peak and before else 1.0


def _scaled(case: Case, index: int, factor: float) -> dict[str, Any]:
    """A device at another size, which its start costs in proportion to."""
    cells = case.rows("devices")[index]._asdict()
    for name, value in cells.items():
        if value is not None and (name.endswith("_mw") or name == "start_cost"):
            cells[name] = as_text(
                [round(part * factor, 6) for part in (value if isinstance(value, tuple) else [value])]
            )
    return cells


def with_imported(
    case: Case, pieces: Sequence[ImportedTable], scale_plant: float = 1.0, lent_costs: bool = False, demo: str = ""
) -> Case:
    """A new case with these tables in place of the old. The case's goals were for other data, so they are cleared.

    With `lent_costs`, the case's delay cost and currency are a demo's, which a new maintenance fleet does not take.
    `demo` names the bundled case that this one is, or was made from.
    """
    document = case.document()
    notes = list[Note]()
    emptied = list[str]()
    tables: dict[str, Any] = document["tables"] | sheets_of(pieces)
    settings, new = document["settings"], [piece.table for piece in pieces]
    for piece in pieces:
        settings |= piece.settings
    if case.settings["currency"]:  # the costs that are kept are in it, whatever the uploads name
        settings["currency"] = case.settings["currency"]
    if scale_plant != 1:
        settings |= {
            name: round(value * scale_plant, 6) for name, value in settings.items() if name.endswith(("_mw", "_mwh"))
        }
        if "devices" in tables and "devices" not in new:
            tables["devices"] = [_scaled(case, index, scale_plant) for index in range(len(tables["devices"]))]
        notes.append(
            information(
                "plant-scaled", "Every size in the plant was multiplied by {factor}.", factor=number(scale_plant)
            )
        )
    if "units" in new:
        names = {
            as_text(row[list(tables["units"].header).index("name")]).strip()
            for row in tables["units"].cells
            if "name" in tables["units"].header
        }
        for table in case.schema.tables:
            if "name" not in table.by_name or not table.optional or table.name in (*new, "storage"):
                continue
            if any(row["name"] not in names for row in tables.get(table.name, ())):
                emptied.append(table.name)
                notes.append(
                    information(
                        "table-emptied",
                        "The table '{label}' named units that are gone, so it was emptied.",
                        label=table.label,
                    )
                )
    if case.study == "maintenance":
        before = len(case.rows("periods"))
        if "units" in new:
            settings |= _for_new_fleet(case, pieces, lent_costs)
        if "units" in replaced_by(pieces) and "limits" not in new and has_assumed_limits(case):
            emptied.append("limits")
            notes.append(
                information("limits-removed", "The assumed limits were for the old fleet, so they were removed.")
            )
        notes += _redated(case, pieces, settings.get("first_day"))
        converted = (
            periods.convert(tables, settings, case.settings["period_name"], before, new) if "periods" in new else []
        )
        fit_windows(tables, len(Sheet.of(tables["periods"]).cells) if converted else before, notes)
        notes += converted
    tables |= {name: [] for name in emptied}
    kept = with_demo_origins(case, demo).without(emptied)
    header = {
        "title": title_of(pieces),
        "source": source_of(pieces),
        "provenance": provenance_with(kept, pieces).records(),
    }
    built = build_case(case.schema, document | header | {"settings": settings, "goals": {}, "tables": tables})
    built = with_plan_recorded(built, case, pieces)
    notes += plan_notes(pieces)
    if case.study == "commitment" and _has_renewables(case) and not _has_renewables(built):
        note = warning(
            "renewables-gone", "Warning: the renewables went with the old hours. To keep them, upload their output too."
        )
        notes.append(note.about("periods"))
    if any(case.goals.values()):
        notes.append(information("goals-cleared", "The goals were for other data, so they were cleared."))
    return built.noted(notes)


def with_plan_recorded(case: Case, earlier: Case | None, pieces: Sequence[ImportedTable]) -> Case:
    """A maintenance case keeps the days of its plan in force, which its periods alone would round."""
    fleet = next((piece for piece in pieces if piece.table == "units"), None)
    if case.study != "maintenance" or fleet is None:
        return case
    return with_upload_recorded(case, earlier, fleet.days, fleet.is_request)


def has_assumed_limits(case: Case) -> bool:
    origin = case.provenance.origin("limits")
    return bool(origin and origin.assumed and case.rows("limits"))


def _redated(case: Case, pieces: Sequence[ImportedTable], first_day: str | None) -> list[Note]:
    """Starts count from the first day, so a load that begins on another day moves every planned outage."""
    before = case.settings["first_day"]
    planned = sum(unit.planned_start is not None or unit.fixed_start is not None for unit in case.rows("units"))
    if not planned or not before or first_day == before or "units" in replaced_by(pieces):
        return []
    outages = counted(planned, "outage")
    if first_day:
        note = warning(
            "plan-redated",
            "Warning: the plan began on {before}, and this load begins on {first_day}. That gave other dates "
            "to {outages}, which kept their places in the year.",
            before=before,
            first_day=first_day,
            outages=outages,
        )
    else:
        note = warning(
            "plan-undated",
            "Warning: the plan began on {before}, and this load has no dates. That took the dates from {outages}.",
            before=before,
            outages=outages,
        )
    return [note.about("units")]


def _has_renewables(case: Case) -> bool:
    return bool(case.column("periods", "renewable_max_mw").any())


def _for_new_fleet(case: Case, pieces: Sequence[ImportedTable], lent_costs: bool) -> dict[str, Any]:
    """The settings that cannot be kept: a demo's costs, and those that served the old fleet's plan in force."""
    changed: dict[str, Any] = {}
    if case.settings["method"] == "given" or any(goal.name == "moves" for goal in case.goals_in_use):
        costless = not (case.settings["delay_cost"] or is_priced(pieces))
        changed = {"method": "search", "use_goals": None, "objective": "level" if costless else "compromise"}
    if lent_costs and not is_priced(pieces):
        changed |= opening_settings(case.schema, pieces) | {"currency": ""}
    return changed | plan_settings(pieces)


def sheets_of(pieces: Sequence[ImportedTable]) -> dict[str, Any]:
    names = [piece.table for piece in pieces]
    if twice := sorted({name for name in names if names.count(name) > 1}):
        raise CaseError(
            f"Two uploads are both the table {listing(twice)}. Use one of them as something else, or remove it."
        )
    return {piece.table: piece.sheet for piece in pieces}


def title_of(pieces: Sequence[ImportedTable]) -> str:
    return listing(dict.fromkeys(piece.sheet.file for piece in pieces))


def source_of(pieces: Sequence[ImportedTable]) -> str:
    return f"{listing(piece.table for piece in pieces).capitalize()} from {title_of(pieces)}."


def fit_windows(tables: dict[str, Any], before: int, notes: list[Note]) -> None:
    """Windows that run to the last period do so whichever of the two tables came first."""
    horizon, units = len(Sheet.of(tables["periods"]).cells), tables["units"]
    if isinstance(units, Sheet):
        tables["units"] = replace(
            units, cells=[[horizon if cell is HORIZON else cell for cell in row] for row in units.cells]
        )
    elif horizon != before and any(row["latest_end"] == before for row in units):
        tables["units"] = [row | {"latest_end": horizon} if row["latest_end"] == before else row for row in units]
        notes.append(
            information(
                "windows-fitted",
                "Windows that ended in the last period, {before}, now end in {horizon}.",
                before=before,
                horizon=horizon,
            )
        )
