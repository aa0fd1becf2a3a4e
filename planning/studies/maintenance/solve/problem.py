"""A maintenance case as the model and the search see it: blocks of outages that draw on limited resources.

Outages tied by `follows` move together as one block. Capacity, crew, each group, each limit and each machine with
several outages are all resources with a limit in each period. The past is left out: periods count from 0 at `today`,
and what started outages draw is taken off the limits.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from planning.cases import Case
from planning.solver.scaling import Prices, base_of, common_step
from planning.studies.maintenance.rules import allows_overtime, frozen_start

CAPACITY, CREW = 0, 1
SLACK = 1e-7  # people, outages, or per unit of power
MEASURES = ("cost", "moves")  # the goals that are sums over the blocks

Use = tuple[int, int, float]  # resource, periods after the start, amount


@dataclass(frozen=True, eq=False)
class Block:
    """`measures` has each of MEASURES, and `periods_moved`, for each start from `first` on."""

    rows: tuple[int, ...]
    offsets: tuple[int, ...]  # of each row's start from the block's
    first: int
    last: int  # the latest start
    measures: Mapping[str, np.ndarray]
    uses: tuple[Use, ...]

    @property
    def starts(self) -> range:
        return range(self.first, self.last + 1)

    @cached_property
    def home(self) -> int | None:
        """The start that moves it least, if any start moves it less than another."""
        moves, distance = self.measures["moves"], self.measures["periods_moved"]
        return self.first + int(np.lexsort((distance, moves))[0]) if distance.any() else None

    @cached_property
    def energy(self) -> float:
        return sum(amount for resource, _, amount in self.uses if resource == CAPACITY)

    @cached_property
    def cells(self) -> tuple[np.ndarray, ...]:
        """`uses`, as three arrays."""
        return tuple(map(np.array, zip(*self.uses)))

    def left_by(self, room: np.ndarray) -> np.ndarray:
        """For each of its uses and each start, what it leaves of `room`."""
        resources, offsets, amounts = (part[:, None] for part in self.cells)
        return np.asarray(room[resources, offsets + np.arange(self.first, self.last + 1)] - amounts)

    def least_left(self, megawatts: np.ndarray) -> np.ndarray:
        """For each start, the least of a reserve that it leaves while it is out."""
        resources, offsets, amounts = self.cells
        offsets, amounts = offsets[resources == CAPACITY, None], amounts[resources == CAPACITY, None]
        return np.asarray((megawatts[offsets + np.arange(self.first, self.last + 1)] - amounts).min(axis=0))

    def draw(self, room: np.ndarray, start: int, times: float = 1.0) -> None:
        resources, offsets, amounts = self.cells
        room[resources, start + offsets] -= times * amounts


class Problem:
    def __init__(self, case: Case) -> None:
        self.case = case
        self.units = case.rows("units")
        self.today = case.settings["today"]
        self.period_name = case.settings["period_name"]
        ahead = slice(self.today - 1, None)
        all_loads = case.column("periods", "load_mw")
        self._outage_price = case.column("periods", "outage_price")
        self.load_mw = all_loads[ahead]
        other_mw = case.column("periods", "other_mw")[ahead]
        self.floor_pct = case.column("periods", "min_reserve_pct", case.settings["min_reserve_pct"])[ahead]
        capacity = case.column("units", "capacity_mw")
        credit = case.column("units", "credit_pct") / 100
        machines = {unit.unit or unit.name: mw for unit, mw in zip(self.units, capacity * credit)}
        self.installed_mw = sum(machines.values())
        self.out_mw = capacity * case.column("units", "derate_pct") / 100
        self.lost_mw = self.out_mw * credit
        self.base_mw = base_of(float(all_loads.max()) or self.installed_mw)
        self.reserve_step_mw = common_step([*self.load_mw, *other_mw, *self.lost_mw, *(capacity * credit)])
        self.delay_rates = case.column("units", "delay_cost", case.settings["delay_cost"])
        self.outages = {unit.name: row for row, unit in enumerate(self.units) if unit.duration}
        starts = {row: frozen_start(self.units[row], self.today) for row in self.outages.values()}
        self.frozen = {row: start for row, start in starts.items() if start is not None}
        self._start_costs: dict[int, dict[int, float]] = defaultdict(dict)
        for entry in case.rows("start_costs"):
            self._start_costs[self.outages.get(entry.name, -1)][entry.start] = entry.cost

        self.margin_mw = self.installed_mw + other_mw - self.load_mw
        self.resources = [("reserve", ""), ("crew", "")]
        bases = [self.base_mw, 1.0]
        at_hand = case.column("periods", "crew_available", np.inf)[ahead]
        self.allows_overtime = allows_overtime(case)
        self.crew_step = common_step([*at_hand, *(people for unit in self.units for people in unit.crew or ())])
        limits = [
            self.margin_mw - self.load_mw * self.floor_pct / 100,
            np.full(len(at_hand), np.inf) if self.allows_overtime else at_hand,
        ]
        self._counted_in: dict[int, list[tuple[int, float]]] = defaultdict(list)
        for kind, name, rows, most, in_mw in self._groups():
            amounts = self.out_mw[rows] if in_mw else np.ones(len(rows))
            if amounts.sum() > most:
                for row, amount in zip(rows, amounts.tolist()):
                    self._counted_in[row].append((len(self.resources), amount))
                self.resources.append((kind, name))
                bases.append(self.base_mw if in_mw else 1.0)
                limits.append(np.full(len(self.load_mw), float(most)))
        self.bases = np.array(bases)[:, None]  # of each resource
        self.slack = SLACK * self.bases
        drawn = self._drawn_by_started(len(limits))
        # Where started outages break a rule by themselves, nothing may be added.
        self.limits = np.where(drawn > 0, (limits - drawn).clip(0), limits)
        self.margin_mw = self.margin_mw - drawn[CAPACITY]
        self.spare_crew = at_hand - drawn[CREW]
        self.least_overtime = max(0.0, float(-self.spare_crew.min()))
        self.blocks = [self._block(members) for members in self._chains()]

    @cached_property
    def choices(self) -> int:
        return sum(len(block.starts) for block in self.blocks)

    @cached_property
    def size(self) -> int:
        """The factors of the integer programme."""
        return sum(len(block.starts) * len(block.uses) for block in self.blocks)

    @cached_property
    def is_replanning(self) -> bool:
        return any(self.units[row].planned_start is not None for row in self.outages.values())

    @cached_property
    def prices(self) -> Prices:
        rows = list(self.outages.values())
        for_outages = np.outer([*set(self.out_mw[rows])], [*set(self._outage_price)])
        for_starts = [cost for row in rows for cost in self._start_costs[row].values()]
        return Prices(sorted({*self.delay_rates[rows].tolist(), *for_starts, *for_outages.ravel().tolist()}))

    @cached_property
    def least(self) -> dict[str, float]:
        """Of each measure, were no rule to bind. Started outages are included."""
        started = [self._measures(row, np.array([start])) for row, start in self.frozen.items()]
        parts = [*started, *(block.measures for block in self.blocks)]
        return {name: sum(float(part[name].min()) for part in parts if len(part[name])) for name in MEASURES}

    def extra(self, measure: str, block: Block) -> np.ndarray:
        """What each start adds to the least."""
        return np.asarray(block.measures[measure] - block.measures[measure].min())

    def limits_with(self, least_reserve_mw: float | None, most_overtime: float | None = None) -> np.ndarray:
        limits = self.limits.copy()
        if least_reserve_mw is not None:
            limits[CAPACITY] = np.minimum(limits[CAPACITY], self.margin_mw - least_reserve_mw)
        if most_overtime is not None:
            limits[CREW] = self.spare_crew + most_overtime
        return limits

    def overtime_of(self, starts: np.ndarray) -> float:
        room = self.room_after(self.limits_with(None, 0.0), starts) - self.slack
        return max(0.0, float(-room[CREW].min()))

    def room_after(self, limits: np.ndarray, starts: Sequence[int] | np.ndarray) -> np.ndarray:
        """With the slack added, so that a rule is broken where it is below 0."""
        room = limits + self.slack
        for block, start in zip(self.blocks, starts):
            block.draw(room, start)
        return room

    def plan(self, block_starts: Sequence[int] | np.ndarray) -> tuple[int, ...]:
        starts = [self.frozen.get(row, 0) for row in range(len(self.units))]
        for block, start in zip(self.blocks, block_starts):
            for row, offset in zip(block.rows, block.offsets):
                starts[row] = int(start) + offset + self.today
        return tuple(starts)

    def block_starts(self, plan: Sequence[int]) -> np.ndarray:
        return np.array([plan[block.rows[0]] - self.today for block in self.blocks], np.int64)

    def _groups(self) -> Iterator[tuple[str, str, list[int], float, bool]]:
        by_machine = defaultdict(list)
        for name, row in self.outages.items():
            by_machine[self.units[row].unit or name].append(row)
        members: dict[tuple[str, int], set[int]] = defaultdict(set)
        for member in self.case.rows("groups"):
            own = [self.outages[member.name]] if member.name in self.outages else []
            members[member.group, member.max_out].update(by_machine.get(member.name) or own)
        yield from (("group", name, sorted(rows), most, False) for (name, most), rows in members.items())
        yield from (("machine", name, rows, 1, False) for name, rows in by_machine.items())
        for limit in self.case.rows("limits"):
            by_value = defaultdict(list)
            for row in self.outages.values():
                by_value[getattr(self.units[row], limit.by)].append(row)
            for value in [limit.value] if limit.value else filter(None, list(by_value)):
                for kind, most in (("limit", limit.max_out), ("limit_mw", limit.max_out_mw)):
                    if most is not None:
                        yield kind, f"{limit.by} '{value}'", by_value[value], most, kind == "limit_mw"

    def _uses(self, row: int) -> Iterator[Use]:
        unit = self.units[row]
        for step in range(unit.duration):
            yield CAPACITY, step, float(self.lost_mw[row])
            if unit.crew:
                yield CREW, step, unit.crew[step if len(unit.crew) > 1 else 0]
            yield from ((resource, step, amount) for resource, amount in self._counted_in[row])

    def _drawn_by_started(self, resources: int) -> np.ndarray:
        drawn = np.zeros((resources, len(self.load_mw)))
        for row, start in self.frozen.items():
            for resource, step, amount in self._uses(row):
                if 0 <= (period := start + step - self.today) < len(self.load_mw):
                    drawn[resource, period] += amount
        return drawn

    def _measures(self, row: int, starts: np.ndarray) -> dict[str, np.ndarray]:
        """`starts` count from 1 here, as in a plan."""
        unit = self.units[row]
        cost = self.delay_rates[row] * (starts - unit.earliest_start).clip(0)
        if self._outage_price.any():
            prices = np.pad(self._outage_price, 1)  # nothing is paid outside the horizon
            periods = (starts[:, None] + np.arange(unit.duration)).clip(0, len(prices) - 1)
            cost = cost + self.out_mw[row] * prices[periods].sum(axis=1)
        if listed := self._start_costs[row]:
            cost = cost + [listed.get(start, 0.0) for start in starts.tolist()]
        distance = np.abs(starts - unit.planned_start) if unit.planned_start is not None else np.zeros(len(starts))
        return {"cost": cost, "moves": (distance > 0).astype(float), "periods_moved": distance.astype(float)}

    def _chains(self) -> list[list[tuple[int, int]]]:
        followers = defaultdict(list)
        for row in self.outages.values():
            if row not in self.frozen:
                leader = self.outages.get(self.units[row].follows)
                followers[None if leader in self.frozen else leader].append(row)
        chains = [[(row, 0)] for row in followers[None]]
        for chain in chains:
            for row, offset in chain:  # grows as it is read
                chain += [(follower, offset + self.units[row].duration) for follower in followers[row]]
        return chains

    def _block(self, members: list[tuple[int, int]]) -> Block:
        first, last = 0, len(self.load_mw)
        if (leader := self.outages.get(self.units[members[0][0]].follows)) is not None:  # which has started
            after = self.frozen[leader] + self.units[leader].duration - self.today
            first, last = (after, after) if after >= 0 else (first, last)
        uses: dict[tuple[int, int], float] = defaultdict(float)
        for row, offset in members:
            unit = self.units[row]
            first = max(first, (unit.fixed_start or unit.earliest_start) - self.today - offset)
            last = min(last, (unit.fixed_start or unit.latest_end - unit.duration + 1) - self.today - offset)
            for resource, step, amount in self._uses(row):
                uses[resource, offset + step] += amount
        parts = [self._measures(row, np.arange(first, last + 1) + self.today + offset) for row, offset in members]
        measures = {name: np.sum([part[name] for part in parts], axis=0) for name in parts[0]}
        rows, offsets = zip(*members)
        listed = tuple((resource, offset, float(amount)) for (resource, offset), amount in uses.items())
        return Block(rows, offsets, first, last, measures, listed)
