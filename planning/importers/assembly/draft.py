"""The uploaded tables of one study, as they are gathered, and the case that they give."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from planning.cases import Case, CaseError
from planning.cases.case import build_case
from planning.cases.cells import as_text
from planning.cases.provenance import SETTINGS, Origin, Provenance, Source
from planning.cases.tables import Sheet
from planning.importers.assembly.imported import ImportedTable
from planning.importers.assembly.questions import Interview
from planning.studies.base.declaration import Study
from planning.studies.base.uploads import Change
from planning.text.notes import assumption, information
from planning.text.words import amount, listing, titled


@dataclass
class Draft:
    study: Study
    case: Case | None = None  # that the tables go into; None for a new one
    demo: tuple[str, Case] | None = None  # the bundled case that it is, or was made from, and its name
    ask: Interview = field(default_factory=Interview)
    currency: str = ""
    per_dollar: float = 1.0
    imported: dict[str, ImportedTable] = field(default_factory=dict)

    def add(self, imported: ImportedTable) -> None:
        if imported.table in self.imported:
            advice = "Use one of them as something else, or remove it."
            raise CaseError(f"Two uploads are both the table {imported.table}. {advice}")
        self.imported[imported.table] = imported

    def table(self, name: str, file: str) -> ImportedTable | None:
        """As it was uploaded; or else the open case's, for `file` to amend."""
        if name in self.imported or self.case is None:
            return self.imported.get(name)
        return ImportedTable(name, replace(Sheet.of(self.case.records(name)), file=file), amends=True)

    def has_demos(self, table: str) -> bool:
        return bool(self.case and self.demo and self.case.rows(table) == self.demo[1].rows(table))

    @property
    def settings(self) -> dict[str, Any]:
        """As they will be, with `per_dollar`, and the `horizon` in periods if that is known yet."""
        usual = {name: setting.default for name, setting in self.study.schema.settings.items()}
        known = {**(self.case.settings if self.case else usual), **self._uploaded_settings}
        if (series := self.study.uploads.series) and series.takes_peaks and (periods := self.table(series.table, "")):
            known["horizon"] = len(periods.sheet.cells)
        return known | {"per_dollar": self.per_dollar, "currency": self.currency}

    @property
    def _uploaded_settings(self) -> dict[str, Any]:
        settings = {name: value for table in self.imported.values() for name, value in table.settings.items()}
        return settings | {"currency": self.currency or (self.case.settings["currency"] if self.case else "")}

    def built(self) -> Case:
        """The open case's goals were for other data, so they are cleared. A new case takes nothing from any other."""
        case, schema, declared = self.case, self.study.schema, self.study.uploads
        document = case.document() if case else {"tables": {}, "settings": {}}
        uploaded = {name: table.sheet for name, table in self.imported.items()}
        replaced = [name for name, table in self.imported.items() if not table.amends]
        tables, settings = document["tables"] | uploaded, document["settings"] | self._uploaded_settings
        change = Change(case, uploaded, replaced, tables, settings, self.demo[1] if self.demo else None, self.ask)
        declared.adapt(change)
        emptied = self._empty_outdated(change)
        provenance = self._provenance([*replaced, *emptied])
        title = listing(dict.fromkeys(sheet.file for sheet in uploaded.values()))
        if case is None and declared.offers:
            provenance = self._take_offers(declared.offers(change, self.per_dollar), change, provenance, title)
        document |= {"title": title, "source": f"{listing(uploaded).capitalize()} from {title}.", "goals": {}}
        document |= {"tables": change.tables, "settings": change.settings, "provenance": provenance.records()}
        built = build_case(schema, document)
        if case is None:
            built = built.updated(schema.starts_with(vars(built.row_tables)))
        elif any(case.goals.values()):
            change.notes.append(information("goals-cleared", "The goals were for other data, so they were cleared."))
        if declared.record_days and (fleet := self.imported.get("units")):
            built = declared.record_days(built, case, fleet.days, fleet.is_request)
        return built.noted(change.notes)

    def _empty_outdated(self, change: Change) -> list[str]:
        """Empties the tables that were about another fleet, and returns their names."""
        if self.case is None or "units" not in self.imported:
            return []
        names = {as_text(row.get("name")).strip() for row in self.imported["units"].records()}
        emptied = []
        for table in self.study.uploads.about_units:
            if table not in self.imported and any(row.name not in names for row in self.case.rows(table)):
                emptied.append(table)
                sentence = "The table '{label}' named units that are gone, so it was emptied."
                change.notes.append(information("table-emptied", sentence, label=self.case.table(table).label))
        if "units" in change.replaced and "limits" not in self.imported and self.has_assumed_limits:
            emptied.append("limits")
            sentence = "The assumed limits were for the old fleet, so they were removed."
            change.notes.append(information("limits-removed", sentence))
        change.tables |= {table: [] for table in emptied}
        return emptied

    @property
    def has_assumed_limits(self) -> bool:
        origin = self.case.provenance.origin("limits") if self.case else None
        return bool(self.case and origin and origin.assumed and self.case.rows("limits"))

    def _provenance(self, gone: list[str]) -> Provenance:
        """With an origin for each upload, whose own notes join it when the case is built."""
        kept = self.case.provenance if self.case else Provenance()
        if self.case and self.demo:
            parts = [*(table.name for table in self.case.schema.inputs if self.case.rows(table.name)), SETTINGS]
            kept = kept.with_origins(Origin(part, Source.DEMO, self.demo[0]) for part in parts if not kept.origin(part))
        kept = kept.without(gone)
        for name, table in self.imported.items():
            notes = tuple(note for note in kept.notes if note.table != name or note.code not in table.settles)
            kept = replace(kept, notes=notes)
            if kept.origin(name) or not table.amends:  # or else most of that table is not from this file
                kept = _with_assumed(kept, name, table.sheet.file, table.assumed)
        return kept

    def _take_offers(self, offers: Mapping[str, float], change: Change, known: Provenance, file: str) -> Provenance:
        """Each is for a setting, or else for a whole column of the series."""
        schema, series = self.study.schema, self.study.uploads.series
        for name, usual in offers.items():
            part = series.table if series and name not in schema.settings else SETTINGS
            offered = schema.settings.get(name) or schema.table(part).by_name[name]
            unit = offered.unit.format(currency=self.currency).strip()
            value = self.ask(titled(offered.label, unit), float(f"{usual:.3g}"), meaning=offered.meaning, is_minor=True)
            if part == SETTINGS:
                change.settings[name] = value
            else:
                table = ImportedTable(part, change.tables[part])
                change.tables[part] = table.with_records([row | {name: value} for row in table.records()]).sheet
            figures = {"label": offered.label.replace(":", ","), "value": amount(value, unit)}
            change.notes.append(
                assumption("figure-assumed", "{label} is assumed to be {value}.", **figures).about(part)
            )
            known = _with_assumed(known, part, file, (name,))
        return known


def _with_assumed(provenance: Provenance, part: str, file: str, assumed: tuple[str, ...]) -> Provenance:
    origin = provenance.origin(part) or Origin(part, Source.FILE, file)
    return provenance.with_origins([replace(origin, assumed=tuple(dict.fromkeys((*origin.assumed, *assumed))))])
