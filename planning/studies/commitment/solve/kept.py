"""Dispatching a commitment that is kept under other figures, and saying where it falls short."""

from functools import cached_property, partial

import numpy as np

from planning.cases import Case
from planning.pareto.context import Context, Outcome
from planning.pareto.engine import Engine
from planning.runtime.clocks import Unhurried
from planning.studies.base.what_if import Breach, Kept
from planning.studies.commitment.case import is_divisible
from planning.studies.commitment.check import Schedule
from planning.studies.commitment.solve.coupled import CoupledSolver
from planning.studies.commitment.solve.dispatch import Question
from planning.studies.commitment.solve.problem import ThermalFleet
from planning.studies.commitment.solve.stores import without_waste
from planning.studies.commitment.solve.thresholds import CHEAPEST, QUICK_TO_PROVE, resolution_of
from planning.text.words import number

WORDS = {
    "load": "In hour {hour} the units that are on fall {mw} MW short of the load.",
    "surplus": "In hour {hour} the least that must be produced is {mw} MW more than the load.",
    "reserve": "In hour {hour} the reserve is {mw} MW short.",
}
NO_DISPATCH = "No outputs keep the ramps of the units that are on, and the limits of the stores."


class KeptDispatch:
    def __init__(self, fleet: ThermalFleet, on: np.ndarray) -> None:
        self.fleet = fleet
        self.on = on
        self.solver = CoupledSolver(fleet)
        self.is_small = fleet.count * fleet.hours <= QUICK_TO_PROVE

    def best(self, question: Question) -> Schedule | None:
        fleet, on, clock = self.fleet, self.on, Unhurried()
        if not fleet.coupled:
            return fleet.dispatch(on) if fleet.covers(on, fleet.needed_mw(None)) else None
        if not self.is_small and not fleet.quadratic.any():
            form = question.form(fleet)
            found = self.solver.lp.dispatch(form, on > 0, clock)
            return self.solver.lp.plan(form, found, clock) if found else None
        choices = None
        if self.is_small and self._has_choices:
            model = self.solver.model
            model.programme.bound(model.on.ravel(), on.ravel(), on.ravel())
            chosen = model.minimise(question.scalarised(fleet), clock)
            if chosen.values is None:
                return None
            choices = chosen.at(model.choices)
        plan = self.solver.dispatcher.dispatch(on, question, choices)
        return None if plan is None else without_waste(fleet, plan, clock)

    @cached_property
    def _has_choices(self) -> bool:
        """Such as whether a store charges or discharges."""
        return bool(len(self.solver.dispatcher.model.choices))

    def shortfalls(self) -> list[Breach]:
        fleet, on = self.fleet, self.on
        if fleet.coupled:
            lp = self.solver.lp
            found = lp.dispatch(Question().form(fleet), on > 0, Unhurried(), strict=False)
            short, surplus, reserve = found.values[lp.formulation.missed] if found else np.zeros((3, fleet.hours))
        else:
            short = fleet.load_mw - fleet.max_mw @ on
            surplus = fleet.min_mw @ on - fleet.load_mw
            reserve = fleet.reserve_mw + short.clip(None, 0)
        breaches = [
            Breach(rule, hour + 1, "", float(mw[hour]), WORDS[rule].format(hour=hour + 1, mw=number(mw[hour])))
            for rule, mw in zip(WORDS, (short, surplus, reserve))
            for hour in np.flatnonzero(mw > fleet.tiny_mw).tolist()
        ]
        return breaches or [Breach("ramps", None, "", None, NO_DISPATCH)]


class KeptEngine(Engine):
    """It chooses only the outputs."""

    def __init__(self, case: Case, dispatch: KeptDispatch) -> None:
        super().__init__(case)
        self.dispatch = dispatch
        self.resolution = resolution_of(dispatch.fleet)

    def best(self, context: Context) -> Outcome:
        _, most_unserved_mwh = context.archive.records.get(CHEAPEST, (None, None))
        if plan := self.dispatch.best(Question(context, most_unserved_mwh)):
            context.offer(plan)
        return Outcome.PROVEN


def keep(case: Case, on: np.ndarray) -> Kept:
    fleet = ThermalFleet(case)
    if breaches := _switching_breaches(fleet, on):
        return Kept(breaches=breaches)
    dispatch = KeptDispatch(fleet, on)
    if (plan := dispatch.best(Question())) is None:
        return Kept(breaches=dispatch.shortfalls())
    has_a_say = is_divisible(case) and (dispatch.is_small or case.settings["objective"] != "cost")
    return Kept(plan, engine=partial(KeptEngine, dispatch=dispatch) if has_a_say else None)


def _switching_breaches(fleet: ThermalFleet, on: np.ndarray) -> list[Breach]:
    """Outages, units that must run, and minimum up and down times."""
    breaches = []

    def add(rule: str, unit: int, hour: int, hours: int | None, words: str) -> None:
        name = fleet.units[unit].name
        breaches.append(Breach(rule, hour + 1, name, hours, f"In hour {hour + 1} '{name}' {words}."))

    for unit, hour in np.argwhere((on > 0) & fleet.out).tolist():
        add("outage", unit, hour, None, "is on during its outage")
    for unit, hour in np.argwhere((on == 0) & fleet.must_run[:, None] & fleet.held_on).tolist():
        add("must run", unit, hour, None, "is off, and must run")
    since = (-np.abs(fleet.initial)).tolist()
    for unit, hour in np.argwhere(fleet.switches(on)).tolist():
        starts = bool(on[unit, hour])
        early = int((fleet.min_down if starts else fleet.min_up)[unit]) - (hour - since[unit])
        if early > 0 and starts:
            add("minimum down time", unit, hour, early, f"starts {early} h before its minimum down time is over")
        elif early > 0 and not fleet.out[unit, hour]:
            add("minimum up time", unit, hour, early, f"stops {early} h before its minimum up time is over")
        since[unit] = hour
    return breaches
