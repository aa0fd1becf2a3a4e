"""A year in which thermal units go out for maintenance: where their outages fall, and the risk and energy then.

A search scores thousands of fleets, so this is a quicker form of Reliability's levelling, and it works out the outage
tables of all weeks side by side.
"""

import math
from collections.abc import Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from planning.adequacy.convolution import BELOW, Failures, Machine
from planning.adequacy.net_load import WEEKS
from planning.adequacy.weekly_loads import Loads, Week
from planning.solver.scaling import common_step
from planning.studies.base.fleet import machine_of
from planning.studies.investment.rows import UnitsRow

MOST_CELLS = 1200  # of the grid. A capacity between two points is shared between them, which keeps its mean.
NEGLIGIBLE = 1e-14  # a failed capacity that is less likely than this is dropped


class WeeklyLoads:
    """The loads of all weeks in one row. A surplus counts as no load."""

    def __init__(self, weeks: Sequence[Loads]) -> None:
        self.mw = np.concatenate([week.mw for week in weeks]).clip(0)
        self.chances = np.concatenate([week.chances for week in weeks])
        self.week = np.arange(WEEKS).repeat([len(week.mw) for week in weeks])


class MaintainedFleet:
    """`running` says, by unit and week, whether the unit is free to run, and not in maintenance."""

    def __init__(self, units: Sequence[UnitsRow], weeks: Sequence[Week]) -> None:
        self._units = units
        self._machines = list(map(machine_of, units))
        self._hours = WeeklyLoads([week.hours for week in weeks])
        self._at_risk = WeeklyLoads([week.at_risk for week in weeks])
        self._days = WeeklyLoads([week.days for week in weeks])
        self._whole_mw = sum(unit.capacity_mw for unit in units)
        sizes = [mw for machine in self._machines for mw in (machine.capacity_mw, machine.derated_mw)]
        self._step = max(common_step(sizes), self._whole_mw / MOST_CELLS)
        self.running = self._levelled()

    def _levelled(self) -> np.ndarray:
        """Each unit in turn, the firmest first, goes into the weeks in which the risk without it is least.

        An outage counts as a load of the unit's effective capability, after Garver, "Effective Load Carrying Capability
        of Generating Units" (1966), so that one outage table serves throughout.
        """
        failures = Failures(self._step)
        for machine in self._machines:
            failures.add(*machine)
        lost_mw = failures.lost_mw
        at_least = failures.chance[::-1].cumsum()[::-1]
        # By cell of the margin. Where no load can be lost, the wider margin is still preferred.
        risk = np.zeros(max(len(at_least), round(self._whole_mw / self._step)) + 2)
        risk[: len(at_least)] = at_least
        risk += 1e-20 * np.linspace(1, 0, len(risk))
        # Over this many MW, the tail falls by a factor of e, near the chances that matter to a plan.
        likely, unlikely = np.interp([-1e-1, -1e-3], -at_least, lost_mw)
        slope_mw = max((unlikely - likely) / math.log(100), self._step)
        firm_mw = [_effective_mw(machine, slope_mw) for machine in self._machines]
        days = self._days
        margins = (self._whole_mw - days.mw) / self._step + 1 + 1e-9
        out_mw = np.zeros(WEEKS)
        running = np.ones((len(self._units), WEEKS), bool)
        for place in sorted(range(len(firm_mw)), key=lambda place: -firm_mw[place]):
            unit = self._units[place]
            if not unit.duration:
                continue
            cells = margins - ((out_mw + firm_mw[place]) / self._step)[days.week]
            weekly = np.bincount(days.week, days.chances * risk.take(cells.astype(int), mode="clip"), WEEKS)
            window = weekly[unit.earliest_start - 1 : unit.latest_end]
            start = unit.earliest_start - 1 + int(np.convolve(window, np.ones(unit.duration), "valid").argmin())
            out_mw[start : start + unit.duration] += firm_mw[place]
            running[place, start : start + unit.duration] = False
        return running

    def run(self) -> tuple[float, float, float, np.ndarray]:
        """The days and hours that are lost, the energy unserved, and each unit's energy, loaded cheapest first."""
        order = sorted(range(len(self._units)), key=lambda place: self._units[place].cost_per_mwh)
        cells = math.ceil(self._whole_mw / self._step) + len(order) + 2  # more than can ever have failed
        lacking = sliding_window_view(self._lacking(cells), cells, axis=1)
        weeks = np.arange(WEEKS)
        chance = np.zeros((cells, WEEKS))  # by failed capacity and week
        chance[0] = 1.0
        length = 1
        capacity_mw = np.zeros(WEEKS)
        unserved = [float(self._hours.mw @ self._hours.chances)]
        for place in order:
            length = self._add(chance, length, self._machines[place], self.running[place])
            capacity_mw += self._machines[place].capacity_mw * self.running[place]
            first = cells - np.rint(capacity_mw / self._step).astype(int)
            unserved.append(np.einsum("wc,cw->", lacking[weeks, first, :length], chance[:length]))
        energy_mwh = np.zeros(len(order))
        energy_mwh[order] = -np.diff(unserved)
        days, _ = self._risk(chance[: length + 1], capacity_mw, self._days)
        hours, unserved_mwh = self._risk(chance[: length + 1], capacity_mw, self._at_risk)
        return days, hours, unserved_mwh, energy_mwh

    def _lacking(self, cells: int) -> np.ndarray:
        """By week, the energy that is lacking with `cells` steps of capacity, one step fewer, and so on, past 0."""
        hours = self._hours
        size = 2 * cells + 1
        first_short = (np.floor(cells - hours.mw / self._step).astype(int) + 1).clip(0)
        bins = hours.week * size + first_short
        count, load = (
            np.bincount(bins, weights, WEEKS * size).reshape(WEEKS, size).cumsum(axis=1)
            for weights in (hours.chances, hours.chances * hours.mw)
        )
        return load - count * (self._step * (cells - np.arange(size)))

    def _add(self, chance: np.ndarray, length: int, machine: Machine, running: np.ndarray) -> int:
        """Add a unit's failures to the tables of the weeks in which it runs. Gives their new length."""
        before = chance[:length].copy()
        chance[:length] *= 1 - (machine.rate + machine.derated_rate) * running
        longest = length
        losses = (machine.capacity_mw, machine.rate), (machine.capacity_mw - machine.derated_mw, machine.derated_rate)
        for mw, rate in losses:
            cell = math.floor(mw / self._step + 1e-6)
            share = mw / self._step - cell
            for shift, part in ((cell, 1 - share), (cell + 1, share)):
                if rate and part > 1e-6:
                    chance[shift : shift + length] += before * (rate * part * running)
                    longest = max(longest, shift + length)
        while longest > 32 and chance[longest - 32 : longest].max() < NEGLIGIBLE:
            longest -= 32
            chance[longest : longest + 32] = 0.0
        return longest

    def _risk(self, chance: np.ndarray, capacity_mw: np.ndarray, loads: WeeklyLoads) -> tuple[float, float]:
        """How many of these loads are lost, and by how much in all. The last row of `chance` is 0."""
        at_least = chance[::-1].cumsum(axis=0)[::-1]
        failed_mw = (chance * (self._step * np.arange(len(chance)))[:, None])[::-1].cumsum(axis=0)[::-1]
        margin_mw = capacity_mw[loads.week] - loads.mw
        cell = (np.floor((margin_mw + BELOW * loads.mw) / self._step).astype(int) + 1).clip(0, len(chance) - 1)
        chances = loads.chances * (loads.mw > 0)
        lost = at_least[cell, loads.week]
        return float(chances @ lost), max(0.0, float(chances @ (failed_mw[cell, loads.week] - margin_mw * lost)))


def _effective_mw(machine: Machine, slope_mw: float) -> float:
    states = (
        (machine.capacity_mw, max(0.0, 1 - machine.rate - machine.derated_rate)),
        (machine.derated_mw, machine.derated_rate),
        (0.0, machine.rate),
    )
    remaining = sum(chance * math.exp(-mw / slope_mw) for mw, chance in states)
    return -slope_mw * math.log(remaining) if remaining else machine.capacity_mw
