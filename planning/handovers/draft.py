"""A case of the next study while it is being filled, and where its lacking figures come from."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from planning.cases import Case
from planning.cases.case import build_case
from planning.cases.fields import Row
from planning.importers.fuels import FIGURES, PER_MW, usual_figure
from planning.importers.uploads import CONSTRUCTED
from planning.results import Choice, View
from planning.studies import schema_named
from planning.studies.reliability.case import shapes
from planning.text.words import amount, listing, lower_first, number

SAME_SHARE = 0.8  # of a plan's units that another case must have, by name and capacity, to be of the same system
HANDED_OVER = "Handed over from"


@dataclass
class Draft:
    """`donor` is a case of the next study for the same system. What it lacks too is constructed, unless `typed`."""

    study: str
    currency: str
    per_dollar: float = 1.0
    donor: Case | None = None
    typed: Mapping[tuple[str, str], float] = field(default_factory=dict)  # by field and fuel; "" for a setting
    title: str = ""
    settings: dict[str, Any] = field(default_factory=dict)
    tables: dict[str, Any] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    by_fuel: dict[str, dict[str, float]] = field(default_factory=dict)  # constructed: by field, then by fuel
    offered_settings: dict[str, float] = field(default_factory=dict)

    @cached_property
    def donor_units(self) -> dict[str, dict[str, Any]]:
        return {unit["name"]: unit for unit in self.donor.records("units")} if self.donor else {}

    def figure(self, name: str, fuel: str | None, capacity_mw: float = 1.0) -> float:
        """A constructed figure for one unit."""
        usual = usual_figure(fuel or "", name, self.per_dollar)
        value = self.by_fuel.setdefault(name, {})[fuel or ""] = self.typed.get((name, fuel or ""), usual)
        return round(value * PER_MW[name] * capacity_mw, 6) if name in PER_MW else value

    def offer(self, name: str, usual: float) -> None:
        """A setting: the donor's, or else a constructed one."""
        if self.donor:
            self.settings[name] = self.donor.settings[name]
        else:
            self.settings[name] = self.offered_settings[name] = self.typed.get((name, ""), float(f"{usual:.3g}"))

    def case(self, origin: Case) -> Case:
        schema = schema_named(self.study)
        made = [
            f"{lower_first(FIGURES[name][0])}: {listing((f'{k} {number(v)}'.strip() for k, v in figures.items()), 40)}"
            for name, figures in self.by_fuel.items()
        ]
        for name, value in self.offered_settings.items():
            setting = schema.settings[name]
            made.append(f"{lower_first(setting.label)} {amount(value, setting.unit.format(currency=self.currency))}")
        source = [f"{HANDED_OVER} the {origin.study} plan for: {origin.title}."]
        source += [f"What that lacks is from: {self.donor.title}."] if self.donor else []
        source += [f"Constructed: {'; '.join(made)}."] * bool(made)
        source += [*self.notes, *(f"Source of {c.title}: {c.source}" for c in (origin, self.donor) if c and c.source)]
        settings = {**self.settings, "currency": self.currency}
        document = {"title": self.title, "source": " ".join(source), "settings": settings, "tables": self.tables}
        built = build_case(schema, document)
        inherited = any(CONSTRUCTED in case.notes for case in (origin, self.donor) if case)
        lasting = [note for note in self.notes if note.startswith("Warning:")]
        return built.noted((*lasting, *[CONSTRUCTED] * (bool(made) or inherited)))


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
    mine = {_identity(unit) for unit in case.rows("units") if not (case.study == "reliability" and shapes(unit))}
    return bool(mine) and len(mine & set(map(_identity, other.rows("units")))) >= SAME_SHARE * len(mine)


def _identity(unit: Row) -> tuple[str, float]:
    return getattr(unit, "unit", None) or unit.name, unit.max_mw if hasattr(unit, "max_mw") else unit.capacity_mw
