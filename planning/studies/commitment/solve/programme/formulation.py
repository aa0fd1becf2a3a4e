"""The rules and costs of unit commitment as an integer programme, in arrays by unit and hour.

The on, start and stop variables are from Garver, "Power Generation Scheduling by Integer Programming: Development of
Theory" (1962), and the minimum up and down times from Rajan and Takriti, "Minimum Up/Down Polytopes of the Unit
Commitment Problem with Start-Up Costs" (2005). Two parts are from Knueven, Ostrowski and Watson: each start is matched
to the stop before it ("A Novel Matching Formulation for Startup Costs in Unit Commitment", 2020), and each piece of a
cost is limited by the starts and stops near it ("On Mixed-Integer Programming Formulations for the Unit Commitment
Problem", 2020).
"""

from typing import Any

import numpy as np

from planning.solver.arrays import ABSENT, Term
from planning.solver.highs import LEVEL_BASE
from planning.solver.scaling import base_of
from planning.solver.sparse import LAZY, PLAIN, PRICED, Sparse
from planning.studies.commitment.check import Schedule
from planning.studies.commitment.solve.problem import ThermalFleet
from planning.studies.commitment.solve.ramps import RampedUnits

LONGEST_MATCH = 48  # hours off that a start is priced exactly for; a colder one is underpriced, so bounds still hold
MOST_MATCHES = 1_000_000  # beyond these, colder starts are underpriced
RAMP_HOURS = 3  # after a start and before a stop, in which pieces are limited


def earlier(grid: np.ndarray, hours: int = 1, blank: float = ABSENT) -> np.ndarray:
    """In each hour, what the grid has so many hours before; or after, if they are negative."""
    moved = np.full_like(grid, blank)
    kept = max(0, grid.shape[1] - abs(hours))
    if hours >= 0:
        moved[:, grid.shape[1] - kept :] = grid[:, :kept]
    else:
        moved[:, :kept] = grid[:, grid.shape[1] - kept :]
    return moved


class Formulation:
    """Its attributes are grids of columns, by unit (or piece, or store) and hour.

    With `tangents` it is for proofs: every rule is strict, and quadratic costs are left to tangents below `curvature`.
    Otherwise they are chords, and load and reserve may be missed at a fine, so that every part of it has a solution.
    Without `commits` it is for dispatch alone: the caller fixes the commitment and its `switching` cost.
    """

    def __init__(self, fleet: ThermalFleet, *, tangents: bool = False, commits: bool = True) -> None:
        self.fleet = fleet
        self.units = units = RampedUnits.of(fleet, tangents)
        self.sparse = sparse = Sparse(fleet.base_mw)
        self._all = np.ones((fleet.count, fleet.hours), bool)
        self._hour = np.arange(fleet.hours)
        self._by_ramp = fleet.case.settings["reserve_rule"] == "ramp"
        self.owner = np.arange(fleet.count).repeat(np.diff(units.pieces))
        self._begins = np.where(np.diff(self.owner, prepend=-1) > 0, 0.0, np.roll(units.ends, 1))[:, None]
        self.on = sparse.columns(self._all, units.held_on * 1.0, ~units.held_off * 1.0, integer=True)
        self.starts = sparse.columns(self._all, 0.0, (units.first >= 0)[:, None] * 1.0, integer=True)
        may_stop = (units.last >= 0)[:, None] | units.out | (self._hour == 0)
        self.stops = sparse.columns(self._all, 0.0, may_stop * 1.0, base=1)
        self.pieces = sparse.columns(self._all[self.owner], 0.0, self._within(units.room))
        self.reserve_pct = sparse.columns(np.ones(1, bool), 0.0, np.inf, base=1)
        self.level = sparse.columns(np.ones(1, bool), -np.inf, np.inf, base=LEVEL_BASE)
        self.switching = sparse.columns(np.array([not commits]), 0.0, np.inf, base=fleet.cost_base)
        bend = fleet.quadratic * units.span**2
        bases = np.array([base_of(16 * cost) for cost in bend.tolist()])[:, None]
        #: What a quadratic cost adds to its tangent at minimum output.
        self.curvature = sparse.columns(self._all & (bend > 0)[:, None] & tangents, 0.0, np.inf, base=bases)
        self.matches: list[tuple[int, np.ndarray, np.ndarray]] = []  # hours off, units, and their columns
        if commits:
            self._minimum_times_hold()
        self._output_stays_within_limits()
        self._ramps_hold()
        self._stores_follow_their_flows(one_way=tangents)
        self._load_and_reserve_are_met(strict=tangents)
        if tangents and commits and fleet.coupled:
            self._capacity_suffices()
        costs: list[Term] = self._switches_are_paid_for() if commits else [(self.switching, 1.0)]
        costs += [(self.on, units.idle_cost[:, None]), (self.pieces, units.slopes[:, None])]
        costs += [(self.curvature, 1.0), (self.unserved, fleet.shortfall_price or 0.0)]
        tonnes = (self.on, (units.co2 * units.least)[:, None]), (self.pieces, units.co2[self.owner, None])
        reserve, unserved, level = (sparse.vector((one, 1.0)) for one in (self.reserve_pct, self.unserved, self.level))
        #: A row for each of `totals.py`.
        self.totals = np.array([sparse.vector(*costs), reserve, sparse.vector(*tonnes), unserved, level])

    def _within(self, mw: np.ndarray) -> np.ndarray:
        """How much of each piece lies below a unit's output."""
        return np.asarray((np.minimum(mw[self.owner], self.units.ends[:, None]) - self._begins).clip(0))

    def _put_output(self, rows: np.ndarray, factor: float, hours: int = 0) -> None:
        self.sparse.put(rows[self.owner], earlier(self.pieces, hours), factor)

    def _minimum_times_hold(self) -> None:
        sparse, units = self.sparse, self.units
        was_on = ((units.initial > 0)[:, None] & (self._hour == 0)) * 1.0
        rows = sparse.rows(self._all, was_on, was_on)
        for columns, sign in ((self.on, 1.0), (earlier(self.on), -1.0), (self.starts, -1.0), (self.stops, 1.0)):
            sparse.put(rows, columns, sign)
        since_out = self._hour - np.maximum.accumulate(np.where(units.out, self._hour, -1), axis=1)
        lasting = np.minimum(units.min_up[:, None], since_out.clip(1)), units.min_down[:, None] * self._all
        for switches, hours, sign in zip((self.starts, self.stops), lasting, (-1.0, 1.0)):
            rows = sparse.rows(self._all, high=max(sign, 0.0))
            sparse.put(rows, self.on, sign)
            for lag in range(min(hours.max(), self.fleet.hours)):
                some = hours.max(axis=1) > lag
                sparse.put(rows[some], earlier(switches[some], lag), (hours[some] > lag) * 1.0)

    def _cuts(self, lag: int) -> tuple[np.ndarray, np.ndarray]:
        """The most output so many hours after a start, and before the last hour of a run."""
        units = self.units
        free = (units.derated | units.out.any(axis=1)) & (lag > 0)
        after, before = (
            np.minimum(np.where(free, np.inf, mw + lag * ramp)[:, None], units.room).clip(0)
            for mw, ramp in ((units.first, units.rise), (units.last, units.fall))
        )
        return after, np.where(earlier(units.out, -1, True), units.room, before)

    def _output_stays_within_limits(self) -> None:
        """Start and stop terms share a row only as far as the minimum up time keeps both from one run."""
        sparse = self.sparse
        owner = self.owner
        whole = self._within(self.units.room)
        rows = sparse.rows(whole > 0, high=0.0)
        up = self.units.min_up[owner, None]
        sparse.put(rows, self.pieces, 1.0)
        sparse.put(rows, self.on[owner], -whole)
        for lag in range(RAMP_HOURS):
            after, before = (whole - self._within(mw) for mw in self._cuts(lag))
            starts, stops = earlier(self.starts, lag)[owner], earlier(self.stops, -1 - lag)[owner]
            sparse.put(rows, starts, after * (up > 2 * lag))
            sparse.put(rows, stops, np.where(up > 2 * lag + 1, before, (before - after).clip(0) * (lag == 0)))
            if lag == 0:
                more = sparse.rows((up == 1) & (after > 0) & (before > 0), high=0.0)
                terms = (self.pieces, 1.0), (self.on[owner], -whole), (stops, before)
                for columns, factors in (*terms, (starts, (after - before).clip(0))):
                    sparse.put(more, columns, factors)

    def _ramps_hold(self) -> None:
        sparse = self.sparse
        units = self.units
        room = self.units.room
        later = self._hour > 0
        rise, fall, was, span = (mw[:, None] for mw in (units.rise, units.fall, units.was, units.span))
        (first, last), known = self._cuts(0), ~later & ~np.isnan(was)
        rises = np.where(later, rise < room, known) & ~units.out
        step = np.where(known, was + rise, rise)

        def limit_rise(rows: np.ndarray) -> None:
            self._put_output(rows, -1.0, 1)
            sparse.put(rows, self.starts, (step - first) * later)

        rows = sparse.rows(rises, high=0.0, kind=np.where(later, LAZY, PLAIN))
        self._put_output(rows, 1.0)
        sparse.put(rows, self.on, -step)
        limit_rise(rows)
        rows = sparse.rows(known & ~units.out, low=0.0)
        self._put_output(rows, 1.0)
        sparse.put(rows, self.on, -np.minimum(was - fall, np.where(room < span, room, np.inf)).clip(0))
        before = earlier(room, 1, 0)
        falls = (fall < before) & ~units.out
        rows = sparse.rows(falls, high=0.0, kind=LAZY)
        self._put_output(rows, 1.0, 1)
        self._put_output(rows, -1.0)
        sparse.put(rows, earlier(self.on), -fall)
        sparse.put(rows, self.stops, fall - earlier(last, 1, 0))
        beyond = before - room - fall
        #: Whether a derating takes it down faster than its ramp.
        self.forced = sparse.columns(falls & (beyond > 0), 0.0, 1.0, integer=True)
        sparse.put(rows, self.forced, -beyond)
        rows = sparse.rows(self.forced != ABSENT, low=0.0)
        self._put_output(rows, 1.0)
        sparse.put(rows, self.forced, -room)
        rows = sparse.rows(self.forced != ABSENT, low=0.0)
        sparse.put(rows, self.on, 1.0)
        sparse.put(rows, self.forced, -1.0)
        #: Committed capacity that the ramps cannot reach within the hour.
        self.beyond_reach = sparse.columns((rises | (first < room) | (last < room)) & self._by_ramp, 0.0, room)
        counted = self.beyond_reach != ABSENT
        brief = (units.min_up == 1)[:, None]
        rows = sparse.rows(rises & counted, high=0.0, kind=np.where(later, LAZY, PLAIN))
        sparse.put(rows, self.beyond_reach, -1.0)
        sparse.put(rows, self.on, room - step)
        limit_rise(rows)
        at_start, at_stop = room - first, room - last
        for wanted, starting, stopping in (
            (at_start + at_stop > 0, at_start, np.where(brief, (at_stop - at_start).clip(0), at_stop)),
            (brief & (at_start > 0) & (at_stop > 0), (at_start - at_stop).clip(0), at_stop),
        ):
            rows = sparse.rows(wanted & counted, high=0.0)
            sparse.put(rows, self.beyond_reach, -1.0)
            sparse.put(rows, self.starts, starting)
            sparse.put(rows, earlier(self.stops, -1), stopping)

    def _stores_follow_their_flows(self, one_way: bool) -> None:
        sparse, hour = self.sparse, self._hour
        power, energy, intake, efficiency, initial, final, inflow = (part[:, None] for part in self.fleet.stores)
        every = np.ones((len(power), len(hour)), bool)
        self.charges, self.discharges = sparse.columns(every, 0.0, intake), sparse.columns(every, 0.0, power)
        self.levels = sparse.columns(every, final * (hour == hour[-1]), energy)
        given = initial * (hour == 0)
        rows = sparse.rows(every, given, given + inflow)
        sparse.put(rows, self.levels, 1.0)
        sparse.put(rows, earlier(self.levels), -1.0)
        sparse.put(rows, self.charges, -efficiency)
        sparse.put(rows, self.discharges, 1.0)
        #: A store without losses needs no binary: its two flows are netted.
        self.charging = sparse.columns(every & (efficiency < 1) & (intake * power > 0) & one_way, 0, 1, integer=True)
        for flow, factor, most in ((self.charges, -intake, 0.0), (self.discharges, power, power)):
            rows = sparse.rows(self.charging != ABSENT, high=most)
            sparse.put(rows, flow, 1.0)
            sparse.put(rows, self.charging, factor)

    def _load_and_reserve_are_met(self, strict: bool) -> None:
        """The priced rows: output meets load; its reach meets load and the least reserve; and `reserve_pct` too."""
        sparse = self.sparse
        fleet = self.fleet
        units = self.units
        load = self.fleet.load_mw
        every = np.ones(fleet.hours, bool)
        renewable = sparse.columns(every, *fleet.renewable_mw)
        self.unserved = sparse.columns(every & (fleet.shortfall_price is not None), 0.0, load)
        #: Load not met, output not wanted, and reserve not held.
        self.missed = sparse.columns(np.full((3, fleet.hours), not strict), 0.0, np.inf)
        others = sparse.columns(every, -np.inf, np.inf)
        rows = sparse.rows(every, 0.0, 0.0)
        for columns in (renewable, self.unserved, self.discharges, self.missed[0]):
            sparse.put(rows, columns, 1.0)
        for columns in (others, self.charges, self.missed[1]):
            sparse.put(rows, columns, -1.0)
        rows = sparse.rows(every, load, load, PRICED)
        for columns, factors in ((self.on, units.least[:, None]), (self.pieces, 1.0), (others, 1.0)):
            sparse.put(rows, columns, factors)
        #: Reserve above the least.
        self.extra = sparse.columns(every, 0.0, np.inf)
        rows = sparse.rows(every, load + fleet.reserve_mw, kind=PRICED)
        terms = (self.on, fleet.available_mw), (self.beyond_reach, -1.0), (others, 1.0), (self.missed[2], 1.0)
        for columns, factors in (*terms, (self.extra, -1.0)):
            sparse.put(rows, columns, factors)
        rows = sparse.rows(every, -fleet.reserve_mw)
        sparse.put(rows, self.extra, 1.0)
        sparse.put(rows, self.reserve_pct, -load / 100)

    def _capacity_suffices(self) -> None:
        """The reserve's rows imply it, but this is in binaries, which is what the solver's cuts need."""
        fleet = self.fleet
        needed = fleet.needed_mw(None) - fleet.renewable_mw[1] - fleet.stores.power_mw.sum()
        rows = self.sparse.rows(np.ones(fleet.hours, bool), needed)
        for columns, factors in ((self.on, fleet.available_mw), (self.unserved, 1.0), (self.extra, -1.0)):
            self.sparse.put(rows, columns, factors)

    def _switches_are_paid_for(self) -> list[Term]:
        """Every start pays the cold price, less a refund if it is matched to a recent stop."""
        sparse = self.sparse
        units = self.units
        hour = self._hour
        lags = np.arange(LONGEST_MATCH) + 1
        counts = ((units.min_down[:, None] <= lags) & (lags < units.cold_from[:, None])).sum(axis=0) * len(hour)
        longest = int(counts.cumsum().searchsorted(MOST_MATCHES, "right"))
        cold = units.restart_cost[:, np.minimum(hour, longest + 1)]
        cold = np.where((units.initial < 0)[:, None] & (hour <= longest), units.first_start_cost, cold)
        coldest = np.where((units.initial < 0)[:, None], units.first_start_cost, units.restart_cost[:, :-1])
        self.prices_starts_exactly = bool((cold >= coldest * (1 - 1e-12)).all())
        costs: list[Term] = [(self.starts, cold), (self.stops, units.stop_cost[:, None])]
        by_start, by_stop = sparse.rows(self._all, high=0.0), sparse.rows(self._all, high=0.0)
        sparse.put(by_start, self.starts, -1.0)
        sparse.put(by_stop, self.stops, -1.0)
        for lag in range(1, min(longest + 1, len(hour))):
            some = np.flatnonzero((units.min_down <= lag) & (units.restart_cost[:, lag] < cold.max(axis=1)))
            refund = units.restart_cost[some, lag, None] - cold[some]
            matches = sparse.columns((refund < 0) & (hour >= lag), 0.0, 1.0, base=1)
            sparse.put(by_start[some], matches, 1.0)
            sparse.put(earlier(by_stop[some], lag), matches, 1.0)
            costs.append((matches, refund))
            self.matches.append((lag, some, matches))
        return costs

    def between(self, surely: np.ndarray, maybe: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Limits for every column, given the unit-hours that are `surely` on and those that are `maybe` on."""
        low, high = (np.append(limits, 0.0) for limits in self.sparse.whole[:2])  # the last takes what is ABSENT
        was_on = (self.units.initial > 0)[:, None]
        first = self._hour == 0
        surely_was, maybe_was = (np.where(first, was_on, earlier(on, 1, False)) for on in (surely, maybe))
        starts, stops = maybe & ~surely_was, maybe_was & ~surely
        sure = (self.on, surely), (self.starts, surely & ~maybe_was), (self.stops, surely_was & ~maybe)
        for columns, on in sure:
            low[columns[on]] = 1
        allowed = [(self.on, maybe), (self.starts, starts), (self.stops, stops), (self.pieces, maybe[self.owner])]
        allowed += [(self.beyond_reach, maybe), (self.forced, maybe)]
        allowed += [(matches, starts[some] & earlier(stops[some], lag, False)) for lag, some, matches in self.matches]
        for columns, on in allowed:
            high[columns[~on]] = 0
        return low[:-1], high[:-1]

    def mending(self, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Columns to fix, and at what, to stop a store from flowing both ways or a unit from falling too fast."""
        fleet = self.fleet
        tiny = 10 * self.fleet.tiny_mw
        charge, discharge = values[self.charges], values[self.discharges]
        efficiency = fleet.stores.efficiency[:, None]
        both_ways = ((np.minimum(charge, discharge) > tiny) & (efficiency < 1)).any()
        flowing = (np.maximum(charge, discharge) > tiny) & (efficiency < 1) & both_ways
        idle = np.where(efficiency * charge >= discharge, self.discharges, self.charges)[flowing]
        if not (derated := (self.forced != ABSENT) & (values[self.on] > 0.5)).any():
            return idle, np.zeros(len(idle))
        output = self.output(values)
        gentle = earlier(output, 1, 0) - self.units.fall[:, None]
        steep = derated & (output < np.minimum(gentle, fleet.available_mw) - tiny)
        return np.append(idle, self.forced[steep]), np.append(np.zeros(len(idle)), (gentle > fleet.available_mw)[steep])

    def output(self, values: np.ndarray) -> np.ndarray:
        above = np.zeros(self.on.shape)
        np.add.at(above, self.owner, values[self.pieces])
        return np.asarray(values[self.on].round() * (self.units.least[:, None] + above))

    def schedule(self, values: np.ndarray, price: np.ndarray) -> Schedule:
        fleet = self.fleet
        unserved = None
        flows: tuple[Any, Any, Any] = None, None, None
        if len(self.levels):
            charge, discharge, level = (
                values[grid].clip(0) + 0.0 for grid in (self.charges, self.discharges, self.levels)
            )
            both = np.minimum(charge, discharge) * (fleet.stores.efficiency == 1)[:, None]
            flows = charge - both, discharge - both, level
        if fleet.shortfall_price is not None:
            unserved = np.where(values[self.unserved] < fleet.tiny_mw / 100, 0.0, values[self.unserved])
        return Schedule(values[self.on].round().astype(np.int8), self.output(values), price, *flows, unserved)
