"""The programme of the plant, over its whole horizon or a span of it.

After Lee, Jung and Lyu, "Optimal Operation Scheduling of Cogeneration Systems Using Fuzzy Linear Programming Method".
"""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from planning.solver.arrays import ArrayProgramme, Term
from planning.solver.highs import LEVEL_BASE, Solution
from planning.studies.cogeneration.rules import DEVICE_FLOWS, FLOWS, LEVELS, Operation
from planning.studies.cogeneration.solve.model_devices import FINE, FUEL, HEAT, POWER, Running
from planning.studies.cogeneration.solve.problem import STORES, Plant, Span

OPPOSITES = (("buy", "sell"), ("charge", "discharge"), ("fill", "draw"))
MISSES = ("heat short", "heat left over", "power short", "power left over", "battery short", "tank short")
BOTH_WAYS = 1e-6  # per unit
#: On these programmes, plain branching ends about five times sooner than HiGHS's heuristics and restarts do.
UNUSED = ("feasibility_jump", "rins", "rens", "root_reduced_cost")
OPTIONS: dict[str, int] = {f"mip_heuristic_run_{name}": False for name in UNUSED}
OPTIONS |= {"mip_detect_symmetry": False, "mip_allow_restart": False, "mip_pscost_minreliable": 0}


class Model:
    """The overrun is `overrun_pct`; or if it is `sought`, a variable up to that.

    With `elastic`, the balances may miss, which shows where a case with no plan falls short.
    """

    def __init__(
        self,
        plant: Plant,
        overrun_pct: float = 0.0,
        span: Span | None = None,
        *,
        sought: bool = False,
        elastic: bool = False,
    ) -> None:
        self.plant = plant
        self.settings = plant.settings
        self.span = span or plant.whole
        self.sought = sought
        self.part = slice(self.span.first, self.span.end)
        self.hours = plant.hours[self.part]
        self.most = plant.greatest_flows(self.part)
        programme = self.programme = ArrayProgramme(plant.base_mw, **OPTIONS)
        count = len(self.hours)
        self.flow = {name: programme.columns(count, 0, self.most.get(name, np.inf)) for name in FLOWS}
        self.misses = {name: programme.columns(count) for name in MISSES if elastic}
        self.overrun = programme.columns(1, base=1)
        self.level = programme.columns(1, -np.inf, base=LEVEL_BASE)
        self.unit_on = programme.columns(count * plant.unit_switched, 0, 1, integer=True)
        self.running = [
            Running(programme, device, plant.begins[self.part], until, device.row.may_overrun * overrun_pct / 100)
            for device, until in zip(plant.devices, self.span.on_until)
        ]
        self.choices = programme.integers  # of on and off
        self.one_way = {one: np.zeros(count, dtype=bool) for one, _ in OPPOSITES}
        self.before: dict[str, np.ndarray] = {}
        self.store_rows: dict[str, np.ndarray] = {}
        self.allow(overrun_pct)
        self.heat_and_power_balance()
        self.unit_keeps_its_limits_and_shares()
        for store in STORES:
            self.store_carries_over(*store)
        for running, on in zip(self.running, self.span.on):
            if self.span.levels is not None:
                programme.bound(running.before, on, on)
            for over in running.over * sought:
                programme.rows([(over, FINE), (self.overrun.repeat(count), -1)], high=0)
        rates = plant.rates["cost"]
        self.trade_pays = (rates["buy"] + rates["sell"])[self.part] < 0
        if plant.divisible:
            self.flows_go_one_way("buy", "sell", self.trade_pays & (self.most["buy"] * self.most["sell"] > 0))
        self.totals = self._totals()

    def allow(self, overrun_pct: float) -> None:
        """Where nothing is switched, the limits are bounds, so a smaller overrun needs no new model."""
        self.overrun_pct = overrun_pct
        (least, most) = self.plant.heat_limits(overrun_pct)
        self.programme.bound(self.overrun, overrun_pct * (not self.sought), overrun_pct)
        self.programme.bound(self.flow["heat"], least * (not self.plant.unit_switched), most)
        for over in (over for running in self.running for over in running.over):
            self.programme.bound(over, 0, overrun_pct / 100)

    def _terms(self, **factors: float | np.ndarray) -> list[Term]:
        return [(self.flow[name], factor) for name, factor in factors.items()]

    def _miss(self, name: str, sign: float | np.ndarray = 1.0) -> list[Term]:
        return [(self.misses[name], sign)] if self.misses else []

    def heat_and_power_balance(self) -> None:
        heat = self._terms(heat=1, boiler=1, draw=1, recovered=1, fill=-1, waste=-1)
        power = self._terms(power=1, generator=1, buy=1, discharge=1, sell=-1, charge=-1)
        for name, what, terms, demand in (
            ("heat", HEAT, heat, self.plant.heat_mw[self.part]),
            ("power", POWER, power, self.plant.power_mw[self.part]),
        ):
            terms += [term for running in self.running for term in running.gives(what)]
            self.programme.rows(
                terms + self._miss(f"{name} short") + self._miss(f"{name} left over", -1), demand, demand
            )

    def unit_keeps_its_limits_and_shares(self) -> None:
        plant = self.plant
        rows = self.programme.rows
        dumps = self.settings["dump_heat"]
        if not plant.most_heat:
            for name in ("power", "recovered", "waste")[: 3 - dumps]:
                self.programme.bound(self.flow[name], 0, 0)
            return
        self.programme.bound(self.flow["power"], 0 if plant.unit_switched else plant.least_power, plant.most_power)
        if plant.unit_switched and plant.least_power:
            rows([(self.flow["power"], 1), (self.unit_on, -plant.least_power)], low=0)
        wasted, recovered = self.settings["waste_share"], self.settings["recovery_share"]
        rows(self._terms(power=1, heat=-self.settings["power_ratio_min"]), low=0)
        rows(self._terms(power=1, heat=-self.settings["power_ratio_max"]), high=0)
        rows(self._terms(waste=1 + wasted, heat=-wasted), 0, np.inf if dumps else 0)
        rows(self._terms(recovered=1 - recovered, heat=-recovered), high=0)
        overrun = self.overrun.repeat(len(self.hours))
        for sign, limit, widest in zip((-1, 1), plant.heat_limits(0), plant.heat_limits(self.overrun_pct)):
            heat = self.flow["heat"], sign * 1.0
            if plant.unit_switched:
                rows([heat, (self.unit_on, -sign * widest)], high=0)
            if self.sought and plant.unit_switched:
                rows([heat, (self.unit_on, -sign * limit), (overrun, -limit / 100)], high=0)
            elif self.sought:
                rows([heat, (overrun, -limit / 100)], high=sign * limit)

    def store_carries_over(self, store: str, into: str, out: str) -> None:
        plant = self.settings
        programme = self.programme
        span = self.span
        hours = self.hours
        least, most = self.plant.store_range(store)
        levels = self.flow[store] = programme.columns(len(hours), least, most)
        if not most:
            return
        programme.bound(levels[-1:], span.least_left[store], most)
        before = (least, most) if span.levels is None else (span.levels[store],) * 2
        self.before[store] = programme.columns(1, *before)
        gain = hours * plant[f"{store}_{into}_efficiency"]
        loss = hours / plant[f"{store}_{out}_efficiency"]
        kept = np.append(self.before[store], levels[:-1]), (1 - plant[f"{store}_loss_per_hour"]) ** hours
        terms = [*self._terms(**{into: gain, out: -loss}), (levels, -1.0), kept, *self._miss(f"{store} short", hours)]
        self.store_rows[store] = programme.rows(terms, 0, 0)

    def flows_go_one_way(self, one: str, other: str, where: np.ndarray) -> None:
        """Binaries, for the periods in which the linear answer would go both ways."""
        if where.any():
            self.one_way[one] |= where
            way = self.programme.columns(int(where.sum()), 0, 1, integer=True)
            most_other = self.most[other][where]
            self.programme.rows([(self.flow[one][where], 1), (way, -self.most[one][where])], high=0)
            self.programme.rows([(self.flow[other][where], 1), (way, most_other)], high=most_other)

    def _totals(self) -> dict[str, np.ndarray]:
        terms = {
            goal: self._terms(**{flow: rate[self.part] for flow, rate in rates.items()})
            for goal, rates in self.plant.rates.items()
        }
        for running in self.running:
            row = running.device.row
            terms["cost"] += [*running.gives(FUEL, self.hours * row.fuel_price), (running.starts, row.start_cost)]
            terms["emissions"] += running.gives(FUEL, self.hours * (row.co2_per_mwh or 0.0))
        terms |= {"overrun": [(self.overrun, 1.0)], "level": [(self.level, 1.0)]}
        return {name: self.programme.vector(each) for name, each in terms.items()}

    def operation(self, solution: Solution) -> dict[str, np.ndarray]:
        """Opposite flows are netted wherever that changes no level and costs nothing."""
        values = solution.values
        plant = self.settings
        assert values is not None
        overrun_pct = float(values[self.overrun[0]].clip(0, self.overrun_pct))
        run = {name: values[self.flow[name]].clip(0) + 0.0 for name in (*FLOWS, *LEVELS)}
        run["heat"] = run["heat"].clip(*self.plant.heat_limits(overrun_pct))
        if self.plant.unit_switched:
            run |= {name: run[name] * (values[self.unit_on] > 0.5) for name in ("heat", "power", "recovered")}
        if self.running:
            on, outputs = zip(*(running.read(values, overrun_pct / 100) for running in self.running))
            run |= {"on": np.array(on), **dict(zip(DEVICE_FLOWS, np.stack(outputs, axis=1)))}
        harmless = {"buy": ~self.trade_pays}
        for store, into, out in STORES:
            harmless[into] = plant[f"{store}_{into}_efficiency"] * plant[f"{store}_{out}_efficiency"] == 1
        for one, other in OPPOSITES:
            both = np.minimum(run[one], run[other]) * harmless[one]
            run[one], run[other] = run[one] - both, run[other] - both
        if plant["dump_heat"]:  # so a lossy tank need not be used to get rid of it
            keeps = plant["tank_fill_efficiency"] * plant["tank_draw_efficiency"]
            cycled = np.minimum(run["fill"], run["draw"] / keeps)
            run["fill"], run["draw"] = run["fill"] - cycled, (run["draw"] - cycled * keeps).clip(0)
            run["waste"] = run["waste"] + cycled * (1 - keeps)
        return run

    def both_ways(self, run: Operation) -> dict[tuple[str, str], np.ndarray]:
        found = {pair: np.minimum(run[pair[0]], run[pair[1]]) > BOTH_WAYS * self.plant.base_mw for pair in OPPOSITES}
        return {pair: where for pair, where in found.items() if where.any()}

    def choices_of(self, run: Operation) -> np.ndarray:
        """The values of `choices` in a plan for these periods."""
        devices = (on for on, device in zip(run.get("on", ()), self.plant.devices) if device.switched)
        return np.concatenate([run["heat"][: len(self.unit_on)] > 0, *devices]).astype(float)

    @contextmanager
    def held_like(self, run: Operation, choices: np.ndarray) -> Iterator[None]:
        """With these choices fixed, and any opposite flows that could clash held to the way they mostly go in `run`."""
        plant = self.settings
        shut = [np.zeros(0, dtype=int)]
        lossy = {into: plant[f"{s}_{into}_efficiency"] * plant[f"{s}_{out}_efficiency"] < 1 for s, into, out in STORES}
        risky = {"buy": self.trade_pays, "charge": lossy["charge"], "fill": lossy["fill"] and not plant["dump_heat"]}
        for one, other in OPPOSITES:
            idle = np.where(run[one] >= run[other], self.flow[other], self.flow[one])
            shut.append(idle[np.broadcast_to(risky[one], idle.shape)])
        with self.programme.fixing(self.choices, choices), self.programme.fixing(np.concatenate(shut), 0.0):
            yield
