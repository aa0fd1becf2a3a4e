"""Firm capacity in figures and words: the ELCC of wind, sun and stores, and the plant that a safer plan defers."""

from collections.abc import Iterator

import numpy as np

from planning.cases import Case
from planning.results import View
from planning.studies.reliability.elcc import (
    firm_capacity_for,
    first_years,
    joint_elcc_mw,
    net_load_elcc_mw,
    net_load_units,
)
from planning.studies.reliability.present.risk import measure_of, weekly_risk
from planning.studies.reliability.rules import in_net_load
from planning.text.notes import Note, information
from planning.text.words import listing, number

MOST_NAMED = 5  # units whose ELCC is told beside the plan


def has_net_load_units(case: Case) -> bool:
    return any(map(in_net_load, case.rows("units")))


def net_load_kinds(case: Case) -> str:
    units = [unit for unit in case.rows("units") if in_net_load(unit)]
    return listing(dict.fromkeys(sorted("renewables" if unit.energy_mwh is None else "stores" for unit in units)))


def equivalent_mw(view: View) -> float | None:
    conventional = view.archive.records.get("conventional")
    if conventional is None or np.array_equal(conventional.plan, view.point.plan):
        return None if conventional is None else 0.0
    return deferred_mw(view, int(weekly_risk(view.case, conventional).sum(axis=1).argmax()))


def deferred_mw(view: View, year: int) -> float:
    """The firm capacity that the conventional plan needs to be as safe as this one, in a year counted from 0."""
    starts = tuple(view.archive.records["conventional"].plan[:, year].tolist())
    return firm_capacity_for(view.case, year, starts, float(weekly_risk(view.case, view.point)[year].sum()))


def firm_in_words(case: Case, unit: int) -> str:
    mw = net_load_elcc_mw(case, unit)
    size = case.rows("units")[unit].capacity_mw
    years = case.rows("years")
    when = f" in {years[first].year}" if (first := first_years(case)[unit]) is not None and len(years) > 1 else ""
    return f"{number(round(mw, 2), 3)} of {number(size)} MW ({100 * mw / (size or 1):.0f} %){when}"


def firm_capacity_notes(case: Case) -> Iterator[Note]:
    units = net_load_units(case)
    by = measure_of(case).counts
    each = "; ".join(f"{case.rows('units')[unit].name} {firm_in_words(case, unit)}" for unit in units[:MOST_NAMED])
    if len(units) > 1 and (joint := joint_elcc_mw(case)) is not None:
        sentence = (
            "Together, the {kinds} count as {joint_mw} MW of firm capacity (their ELCC, by {by}) in the last year."
        )
        yield information("joint-firm-capacity", sentence, kinds=net_load_kinds(case), joint_mw=number(joint), by=by)
    if case.settings["risk_measure"] != "energy" and any(unit.energy_mwh for unit in case.rows("units")):
        sentence = "Counted in {by}, a short store can look firmer than it is. Counting risk in energy avoids that."
        yield information("stores-flattered", sentence, by=by)
    if len(units) > MOST_NAMED:
        sentence = "Firm capacity (ELCC): {each}. That is by {by}, in the convolution. Its chart has all {count}."
        yield information("firm-capacity", sentence, each=each, by=by, count=len(units))
    elif units:
        sentence = "Firm capacity (ELCC): {each}. That is by {by}, in the convolution."
        yield information("firm-capacity", sentence, each=each, by=by)
