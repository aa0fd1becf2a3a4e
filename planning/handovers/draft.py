"""A case of the next study while it is being filled, and where its lacking figures come from."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from planning.cases import Case
from planning.cases.case import build_case
from planning.cases.fields import Row
from planning.cases.provenance import SETTINGS, Origin, Provenance, Source
from planning.results import Choice, View
from planning.studies import schema_named
from planning.studies.reliability.rules import in_net_load
from planning.system.fuels import FIGURES, PER_MW, usual_figure
from planning.text.notes import Note, Severity, assumption, texts
from planning.text.words import amount, listing, number

SAME_SHARE = 0.8  # of a plan's units that another case must have, by name and capacity, to be of the same system
#: For each table of a plan whose assumptions and warnings still hold, the table that they are then about.
CARRIED_TO = {
    "reliability": {"units": "units", "periods": "load"},
    "commitment": {"units": "units", "load": "periods", "years": "periods", "profiles": "periods", "plan": "outages"},
}


@dataclass
class Draft:
    """`donor` is a case of the next study for the same system. What it lacks too is assumed, unless `typed`."""

    study: str
    currency: str
    per_dollar: float = 1.0
    donor: Case | None = None
    typed: Mapping[tuple[str, str], float] = field(default_factory=dict)  # by field and fuel; "" for a setting
    title: str = ""
    settings: dict[str, Any] = field(default_factory=dict)
    tables: dict[str, Any] = field(default_factory=dict)
    notes: list[Note] = field(default_factory=list)
    by_fuel: dict[str, dict[str, float]] = field(default_factory=dict)  # assumed: by field, then by fuel
    load_is_made: bool = False  # for this plan alone, so that it can serve no other
    offered_settings: dict[str, float] = field(default_factory=dict)

    @cached_property
    def donor_units(self) -> dict[str, dict[str, Any]]:
        return {unit["name"]: unit for unit in self.donor.records("units")} if self.donor else {}

    def figure(self, name: str, fuel: str | None, capacity_mw: float = 1.0) -> float:
        """An assumed figure for one unit."""
        usual = usual_figure(fuel or "", name, self.per_dollar)
        value = self.by_fuel.setdefault(name, {})[fuel or ""] = self.typed.get((name, fuel or ""), usual)
        return round(value * PER_MW[name] * capacity_mw, 6) if name in PER_MW else value

    def offer(self, name: str, usual: float) -> None:
        """A setting: the donor's, or else an assumed one."""
        if self.donor:
            self.settings[name] = self.donor.settings[name]
        else:
            self.settings[name] = self.offered_settings[name] = self.typed.get((name, ""), float(f"{usual:.3g}"))

    def case(self, origin: Case) -> Case:
        schema = schema_named(self.study)
        notes = [*self.notes, *self._assumptions(), *self._inherited(origin)]
        assumed = {
            "units": tuple(self.by_fuel),
            "load": ("load",) if self.load_is_made else (),
            SETTINGS: tuple(self.offered_settings),
        }
        parts = [*(name for name, rows in self.tables.items() if rows), SETTINGS]
        origins = tuple(Origin(part, Source.STUDY, origin.study.capitalize(), assumed.get(part, ())) for part in parts)
        source = [f"Handed over from the {origin.study} plan for: {origin.title}."]
        if self.donor:
            source.append(f"What that lacks is from: {self.donor.title}.")
        source += texts(notes, Severity.INFORMATION)
        source += [f"Source of {case.title}: {case.source}" for case in (origin, self.donor) if case and case.source]
        header = {
            "title": self.title,
            "source": " ".join(source),
            "provenance": Provenance(origins).with_notes(notes).records(),
        }
        settings = {**self.settings, "currency": self.currency}
        return build_case(schema, header | {"settings": settings, "tables": self.tables})

    def _assumptions(self) -> list[Note]:
        notes = []
        for name, by_fuel in self.by_fuel.items():
            figures = listing((f"{fuel} {number(value)}".strip() for fuel, value in by_fuel.items()), 40)
            note = assumption(
                "figures-by-fuel", "{label} is assumed: {figures}.", label=FIGURES[name][0], figures=figures
            )
            notes.append(note.about("units"))
        for name, value in self.offered_settings.items():
            setting = schema_named(self.study).settings[name]
            figure = amount(value, setting.unit.format(currency=self.currency))
            notes.append(
                assumption(
                    "figure-assumed", "{label} is assumed to be {figure}.", label=setting.label, figure=figure
                ).about(SETTINGS)
            )
        return notes

    def _inherited(self, origin: Case) -> list[Note]:
        """What was assumed or doubtful in the tables that this case is made from."""
        tables = CARRIED_TO[self.study] | {"": ""}
        notes = [replace(note, table=tables[note.table]) for note in origin.provenance.notes if note.table in tables]
        if self.donor:
            lent = ("units", "load", "profiles", SETTINGS, "")
            notes += [
                note
                for note in self.donor.provenance.notes
                if note.table in lent
                and note not in origin.provenance.notes
                and (note.table != "load" or not has_made_load(self.donor))
            ]
        return notes


def is_handed_over(case: Case) -> bool:
    return any(origin.source is Source.STUDY for origin in case.provenance.origins)


def has_made_load(case: Case) -> bool:
    """Whether its load was made for one maintenance plan. A case stored with no origins may be such a one."""
    if origin := case.provenance.origin("load"):
        return origin.source is Source.STUDY and bool(origin.assumed)
    return case.settings["method"] == "given" and any(note.code == "stored" for note in case.provenance.notes)


@dataclass(frozen=True)
class Handover:
    """`choices(view, picked)` gives what there is to pick, each given the picks before it; `fill` takes all picks."""

    label: str
    study: str
    choices: Callable[[View, Mapping[str, Any]], Sequence[Choice]]
    fill: Callable[[Draft, View, Mapping[str, Any]], None]

    def picks(self, view: View, pick: Callable[[Choice], Any] = lambda choice: choice.default) -> dict[str, Any]:
        picked: dict[str, Any] = {}
        while rest := self.choices(view, picked)[len(picked) :]:
            picked[rest[0].label] = pick(rest[0]) if len(rest[0].options) > 1 else rest[0].default
        return picked


def same_system(case: Case, other: Case) -> bool:
    """Whether the other case knows nearly all of this one's units. Those that follow weather or store do not count."""
    mine = {_identity(unit) for unit in case.rows("units") if not (case.study == "reliability" and in_net_load(unit))}
    return bool(mine) and len(mine & set(map(_identity, other.rows("units")))) >= SAME_SHARE * len(mine)


def _identity(unit: Row) -> tuple[str, float]:
    return getattr(unit, "unit", None) or unit.name, unit.max_mw if hasattr(unit, "max_mw") else unit.capacity_mw
