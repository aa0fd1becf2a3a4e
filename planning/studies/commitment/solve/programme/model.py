"""The integer programme: on, start and stop binaries, with each start matched to the stop before it.

Quadratic costs are bounded from below by tangents, which are added wherever a plan is dispatched.

The three variables are from Garver, "Power Generation Scheduling by Integer Programming: Development of Theory"
(1962); the minimum up and down times from Rajan and Takriti, "Minimum Up/Down Polytopes of the Unit Commitment Problem
with Start-Up Costs" (2005); the matching from Knueven, Ostrowski and Watson, "A Novel Matching Formulation for Startup
Costs in Unit Commitment" (2020).
"""

import math
from functools import cached_property
from itertools import pairwise

import numpy as np

from planning.runtime.clocks import Clock
from planning.solver.highs import PLAIN_BRANCHING, Expression, Programme, Solution, Variable, total
from planning.solver.scaling import base_of
from planning.studies.commitment.check import Schedule
from planning.studies.commitment.solve.problem import ThermalFleet
from planning.studies.commitment.solve.programme.model_storage import Storage
from planning.studies.commitment.solve.thresholds import QUICK_TO_PROVE

LONGEST_MATCH = 48  # hours off that a start is priced exactly for; a colder one is underpriced, so bounds still hold
FIRST_TANGENTS, CLOSE_TANGENTS = 5, 9  # a small fleet can afford more, and then seldom needs a second solve
Grid = list[list[Variable]]  # by unit and hour


def _given(*limits: float | None) -> float:
    return next((limit for limit in limits if limit is not None), math.inf)


class Model:
    """Without `commits` it is for dispatching alone: the caller fixes the commitment and its `switching` cost."""

    def __init__(self, fleet: ThermalFleet, commits: bool = True) -> None:
        # Our search gives a small fleet its best plan, so all that HiGHS's own heuristics would do is delay the proof.
        searched = fleet.case.settings["method"] == "auto" and not fleet.coupled
        small = searched and fleet.count * fleet.hours <= QUICK_TO_PROVE
        options, self.first_tangents = (PLAIN_BRANCHING, CLOSE_TANGENTS) if small else ({}, FIRST_TANGENTS)
        self.fleet, self.programme, self.commits = fleet, Programme(fleet.base_mw, **options), commits
        self.cost_base = base_of(fleet.usual_price / 16)
        self.hours, variable = range(fleet.hours), self.programme.variable
        self.on: Grid = []
        self.starts: Grid = []
        self.stops: Grid = []
        self.above_min: Grid = []
        self.headroom: Grid = []
        self.curvature: dict[int, list[Variable]] = {}
        self.costs: list[tuple[Variable, float]] = []
        self.reserve_pct = variable(base=1)
        self.prices_starts_exactly = True
        self._tangents: set[tuple[int, int, float]] = set()
        self.balances: list[int] = []
        #: By unit and hour: whether a derating takes it down faster than its ramp.
        self.forced_down: dict[tuple[int, int], Variable] = {}
        self.storage = Storage(fleet, self.programme)
        self.unserved: list[Variable] = []
        if fleet.shortfall_price is not None:
            self.unserved = [variable(0, load) for load in fleet.load_mw.tolist()]
            self.costs += [(unserved, fleet.shortfall_price) for unserved in self.unserved]
        if not commits:
            self.switching = variable(base=self.cost_base)
            self.costs.append((self.switching, 1))

    def build(self, clock: Clock) -> bool:
        """False if the clock ran out first: a large fleet takes seconds. The next call goes on from there."""
        while len(self.on) < self.fleet.count and not clock.stopped():
            self._add_unit(len(self.on))
        while len(self.balances) < self.fleet.hours and len(self.on) == self.fleet.count and not clock.stopped():
            hour = len(self.balances)
            self.balances.append(self.output_meets_load(hour))
            self.reserve_suffices(hour)
        return len(self.balances) == self.fleet.hours

    @cached_property
    def cost(self) -> Expression:
        return total(self.costs)

    @cached_property
    def emissions(self) -> Expression:
        factors = self.fleet.co2.tolist() * 2
        return total((v, mw * co2) for hour in self.hours for (v, mw), co2 in zip(self._output(hour), factors) if co2)

    @cached_property
    def unserved_mwh(self) -> Expression:
        return total((mw, 1) for mw in self.unserved)

    @property
    def choices(self) -> list[Variable]:
        """The binaries that a commitment leaves open."""
        return [*self.storage.charging.values(), *self.forced_down.values()]

    def _add_unit(self, index: int) -> None:
        fleet, unit, variable = self.fleet, self.fleet.units[index], self.programme.variable
        held = zip(fleet.held_on[index].tolist(), fleet.held_off[index].tolist())
        self.on.append([variable(int(on), int(not off), integer=True) for on, off in held])
        self.starts.append([self.programme.binary() for _ in self.hours])
        self.stops.append([variable(0, 1, base=1) for _ in self.hours])
        self.above_min.append([variable(0, unit.max_mw - unit.min_mw) for _ in self.hours])
        by_ramp = fleet.case.settings["reserve_rule"] == "ramp"
        self.headroom.append([variable() for _ in self.hours] if by_ramp else self.above_min[index])
        if self.commits:
            self.units_switch_by_starts_and_stops(index)
            self.minimum_times_hold(index)
        self.output_stays_within_limits(index)
        self.ramps_hold(index)
        self.fuel_is_paid_for(index)
        if self.commits:
            self.starts_are_paid_for(index)

    def units_switch_by_starts_and_stops(self, unit: int) -> None:
        on, was_on = self.on[unit], float(self.fleet.initial[unit] > 0)
        for hour in self.hours:
            terms = [(on[hour], 1), (self.starts[unit][hour], -1), (self.stops[unit][hour], 1)]
            self.programme.require(total(terms + [(on[hour - 1], -1)] * (hour > 0)) == (0 if hour else was_on))

    def minimum_times_hold(self, unit: int) -> None:
        last_out = 0  # an outage releases the starts before it
        for hour in self.hours:
            last_out = hour if self.fleet.out[unit, hour] else last_out
            started = self.starts[unit][max(last_out, hour + 1 - self.fleet.min_up[unit]) : hour + 1]
            stopped = self.stops[unit][max(0, hour + 1 - self.fleet.min_down[unit]) : hour + 1]
            self.programme.require(total([(self.on[unit][hour], -1), *((start, 1) for start in started)]) <= 0)
            self.programme.require(total([(self.on[unit][hour], 1), *((stop, 1) for stop in stopped)]) <= 1)

    def output_stays_within_limits(self, index: int) -> None:
        """`headroom` is the output above the least; where reserve is counted by ramps, what it could have been."""
        unit, require = self.fleet.units[index], self.programme.require
        out = [*self.fleet.out[index].tolist(), False]
        for hour, (reach, most) in enumerate(zip(self.headroom[index], self.fleet.available_mw[index].tolist())):
            at_start = max(0.0, most - _given(unit.startup_mw))
            at_stop = 0.0 if out[hour + 1] else max(0.0, most - _given(unit.shutdown_mw))
            within = [(reach, 1), (self.on[index][hour], unit.min_mw - most)]
            starting = [(self.starts[index][hour], at_start)]
            stopping = [(stop, at_stop) for stop in self.stops[index][hour + 1 : hour + 2]]
            both_at_once = unit.min_up <= 1 and at_start and at_stop
            for cuts in (starting, stopping) if both_at_once else (starting + stopping,):
                require(total(within + cuts) <= 0)
            if reach is not self.above_min[index][hour]:
                require(self.above_min[index][hour] <= reach)
        if (
            unit.initial_hours > 0
            and not out[0]
            and unit.initial_mw is not None
            and unit.initial_mw > _given(unit.shutdown_mw) + self.fleet.tiny_mw
        ):
            require(self.on[index][0] >= 1)

    def ramps_hold(self, index: int) -> None:
        unit, on, above, require = (
            self.fleet.units[index],
            self.on[index],
            self.above_min[index],
            self.programme.require,
        )
        span, rise, fall = (
            unit.max_mw - unit.min_mw,
            _given(unit.ramp_up_mw, unit.ramp_mw),
            _given(unit.ramp_down_mw, unit.ramp_mw),
        )
        first, last = (min(span, _given(limit) - unit.min_mw) for limit in (unit.startup_mw, unit.shutdown_mw))
        room = (self.fleet.available_mw[index] - unit.min_mw).tolist()
        for before, hour in pairwise(self.hours):
            if rise < span:
                allowed = [(on[hour], -rise), (self.starts[index][hour], rise - first)]
                require(total([(self.headroom[index][hour], 1), (above[before], -1), *allowed]) <= 0)
            if fall < span and not self.fleet.out[index, hour]:
                allowed = [(on[before], -fall), (self.stops[index][hour], fall - last)]
                if (beyond := room[before] - room[hour] - fall) > 0:
                    forced = self.forced_down[index, hour] = self.programme.binary()
                    require(forced <= on[hour])
                    require(above[hour] >= room[hour] * forced)
                    allowed.append((forced, -beyond))
                require(total([(above[before], 1), (above[hour], -1), *allowed]) <= 0)
        if unit.initial_hours > 0 and unit.initial_mw is not None:
            was = unit.initial_mw - unit.min_mw
            require(self.headroom[index][0] <= min(span, was + rise) * on[0])
            require(above[0] >= max(0.0, min(was - fall, room[0] if room[0] < span else math.inf)) * on[0])

    def fuel_is_paid_for(self, index: int) -> None:
        unit, programme = self.fleet.units[index], self.programme
        linear = float(self.fleet.linear[index])
        at_least = unit.cost_fixed + (linear + unit.cost_quadratic * unit.min_mw) * unit.min_mw
        slope = linear + 2 * unit.cost_quadratic * unit.min_mw
        for on, above in zip(self.on[index], self.above_min[index]):
            self.costs += [(on, at_least + (unit.curve_cost[0] if unit.curve_cost else 0)), (above, slope)]
            if unit.curve_mw and len(unit.curve_mw) > 1:
                pieces = [(above, -1.0)]
                for (low, cheap), (high, dear) in pairwise(zip(unit.curve_mw, unit.curve_cost)):
                    pieces.append((piece := programme.variable(0, high - low), 1))
                    programme.require(total([(piece, 1), (on, low - high)]) <= 0)
                    self.costs.append((piece, (dear - cheap) / (high - low)))
                programme.require(total(pieces) == 0)
        if unit.cost_quadratic and unit.max_mw > unit.min_mw:
            base = base_of(16 * unit.cost_quadratic * (unit.max_mw - unit.min_mw) ** 2)
            self.curvature[index] = [programme.variable(base=base) for _ in self.hours]
            self.costs += [(bend, 1) for bend in self.curvature[index]]
            for hour in self.hours:
                for share in np.linspace(0, 1, self.first_tangents)[1:].tolist():
                    self.cost_lies_above_tangent(index, hour, share * (unit.max_mw - unit.min_mw))

    def cost_lies_above_tangent(self, unit: int, hour: int, above_min_mw: float) -> bool:
        place = round(above_min_mw / self.fleet.base_mw, 6)
        if (unit, hour, place) in self._tangents or place <= 0:
            return False
        self._tangents.add((unit, hour, place))
        half_slope = self.fleet.quadratic[unit] * above_min_mw
        terms = [(self.above_min[unit][hour], 2 * half_slope), (self.on[unit][hour], -half_slope * above_min_mw)]
        self.programme.require(total([*terms, (self.curvature[unit][hour], -1)]) <= 0)
        return True

    def starts_are_paid_for(self, unit: int) -> None:
        """Every start pays the cold price, less a refund if it is matched to a recent stop."""
        fleet, refunds_of = self.fleet, {stop: list[Variable]() for stop in range(-1, self.fleet.hours)}
        for hour in self.hours:
            lags = range(fleet.min_down[unit], min(hour, LONGEST_MATCH) + 1)
            prices = {hour - lag: fleet.restart_cost[unit, lag] for lag in lags}
            if fleet.initial[unit] < 0:
                prices[-1] = fleet.first_start_cost[unit, hour]
            cold = max(prices.values(), default=0.0)
            if hour > LONGEST_MATCH:
                cold = fleet.restart_cost[unit, LONGEST_MATCH + 1]
                self.prices_starts_exactly &= bool(
                    cold >= max(fleet.restart_cost[unit, -1], prices.get(-1, 0)) * (1 - 1e-12)
                )
            self.costs += [(self.starts[unit][hour], cold), (self.stops[unit][hour], fleet.stop_cost[unit])]
            matches = {stop: self.programme.variable(0, 1, base=1) for stop, price in prices.items() if price < cold}
            for stop, match in matches.items():
                self.costs.append((match, prices[stop] - cold))
                refunds_of[stop].append(match)
            if matches:
                self.programme.require(total([(self.starts[unit][hour], -1), *((m, 1) for m in matches.values())]) <= 0)
        for stop, refunds in refunds_of.items():
            if refunds:
                self.programme.require(total((m, 1) for m in refunds) <= (self.stops[unit][stop] if stop >= 0 else 1))

    def _output(self, hour: int) -> list[tuple[Variable, float]]:
        at_least = [(on[hour], mw) for on, mw in zip(self.on, self.fleet.min_mw)]
        return at_least + [(above[hour], 1) for above in self.above_min]

    def output_meets_load(self, hour: int) -> int:
        renewable = self.programme.variable(*(float(limit[hour]) for limit in self.fleet.renewable_mw))
        others = [(renewable, 1), *self.storage.supply(hour), *((mw, 1) for mw in self.unserved[hour : hour + 1])]
        return self.programme.require(total([*self._output(hour), *others]) == float(self.fleet.load_mw[hour]))

    def reserve_suffices(self, hour: int) -> None:
        fleet, load = self.fleet, float(self.fleet.load_mw[hour])
        capacity = total((on[hour], mw) for on, mw in zip(self.on, fleet.available_mw[:, hour]))
        # Implied by the rows below, but in binaries alone, which is what the solver's cuts need.
        others = float(fleet.renewable_mw[1][hour] + fleet.stores.power_mw.sum())
        spares = [capacity + total((mw, 1) for mw in self.unserved[hour : hour + 1]) - (load - others)]
        if fleet.case.settings["reserve_rule"] == "ramp":
            spares.append(
                total(t for r, a in zip(self.headroom, self.above_min) for t in ((r[hour], 1), (a[hour], -1)))
            )
        elif others or self.storage.levels:
            spares.append(capacity - total(self._output(hour)))
        for spare in spares:
            self.programme.require(spare >= float(fleet.reserve_mw[hour]))
            self.programme.require(spare >= load / 100 * self.reserve_pct)

    def commitment(self, solution: Solution) -> np.ndarray:
        return np.array([solution.of(row) for row in self.on]).round().astype(np.int8)

    def touch(self, plan: Schedule, enough: float = 0.0, solution: Solution | None = None) -> bool:
        """Add tangents at a plan's outputs; with a solution, only where it is `enough` too low. True if any is new."""
        added = False
        for unit, bends in self.curvature.items():
            above = plan.output_mw[unit] - self.fleet.min_mw[unit]
            lacking = self.fleet.quadratic[unit] * above**2 - (solution.of(bends) if solution else 0)
            for hour in np.flatnonzero(plan.on[unit] & (lacking > enough)).tolist():
                added |= self.cost_lies_above_tangent(unit, hour, float(above[hour]))
        return added

    def schedule(self, solution: Solution) -> Schedule:
        """A solution as it stands, without prices."""
        fleet, on = self.fleet, self.commitment(solution)
        output = on * (fleet.min_mw[:, None] + np.array([solution.of(row) for row in self.above_min]))
        unserved = solution.of(self.unserved) if self.unserved else None
        if unserved is not None:
            unserved[unserved < fleet.tiny_mw / 100] = 0
        return Schedule(on, output, np.full(fleet.hours, np.nan), *self.storage.flows(solution), unserved)
