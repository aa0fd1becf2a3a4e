"""A case's drivers in words, for the notes on its answer and the names of its futures."""

from typing import Any

from planning.cases import Case
from planning.cases.drivers import BY_FUEL, WITHOUT, fuel_shares, names_in
from planning.text.notes import Note, assumption, warning
from planning.text.words import amount, listing, lower_first, number


def driver_in_words(case: Case, name: str, value: Any) -> str:
    """'demand at 105 %', 'gas at 200 %', 'without Unit 1'."""
    field = case.schema.settings[name]
    if in_words := case.schema.driver_named[name].in_words:
        return in_words(value)
    if name == BY_FUEL.name:
        spelt = {fuel.casefold(): lower_first(fuel) for fuel in case.names_for(name)}
        return ", ".join(f"{spelt.get(fuel, fuel)} at {number(pct, 6)} %" for fuel, pct in fuel_shares(value).items())
    if name == WITHOUT.name:
        return f"without {listing(names_in(value, case.names_for(name)), joint='or')}"
    shown = value if isinstance(value, str) else amount(value, field.unit, 6)
    return f"{lower_first(field.label)} at {shown}"


def driver_notes(case: Case) -> list[Note]:
    acting = [driver_in_words(case, name, value) for name, value in case.drivers.items() if case.offers(name)]
    notes = [assumption("drivers", "What if: {drivers}.", drivers="; ".join(acting))] if acting else []
    if idle := [name for name in case.drivers if not case.offers(name)]:
        sentence = "Warning: this case has no figures for {drivers} to act on, so it changes nothing."
        notes.append(warning("idle-driver", sentence, drivers=listing(idle, joint="or")))
    return notes
