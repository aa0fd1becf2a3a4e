"""Small fleets solved another way: every feasible run of hours of each unit is listed, and one of them is picked.

It shares nothing with the product but the case's rows and HiGHS. Quadratic costs are left to the tests by hand.
"""

import itertools
import math

import highspy


def capacity(case, unit, hour):
    """None while it is out."""
    limits = [
        row.available_mw
        for row in case.rows("outages")
        if row.name == unit.name and row.first_hour <= hour + 1 <= row.last_hour
    ]
    return None if limits and (min(limits) == 0 or min(limits) < unit.min_mw) else min([unit.max_mw, *limits])


def switching_cost(unit, states, limits):
    """None if the unit may not run like that."""
    history, cost, cut = [unit.initial_hours > 0] * abs(unit.initial_hours), 0, False
    for on, limit in zip(states, limits):
        length = len(list(next(itertools.groupby(reversed(history)))[1]))
        cut = cut or limit is None
        if on and (limit is None or (not history[-1] and length < unit.min_down)):
            return None
        if not on and limit is not None:
            resting = cut and not history[-1] and length < unit.min_down
            if (history[-1] and length < unit.min_up) or (unit.must_run and not resting):
                return None
        if on != history[-1]:
            cost += unit.start_cost + unit.cold_extra * (length > unit.cold_after) if on else unit.stop_cost
        history.append(on)
    return cost


class Oracle:
    def __init__(self, case):
        self.highs = highs = highspy.Highs()
        for name, value in {"output_flag": False, "mip_rel_gap": 0, "mip_feasibility_tolerance": 1e-8}.items():
            highs.setOptionValue(name, value)
        periods, settings = case.rows("periods"), case.settings
        self.reserve, zero = highs.addVariable(), highs.addVariable(0, 0)
        cost, co2, unserved = 1 * zero, 1 * zero, 1 * zero
        supply, spare = [1 * zero for _ in periods], [1 * zero for _ in periods]
        for unit in case.rows("units"):
            limits = [capacity(case, unit, hour) for hour in range(len(periods))]
            picks = {
                states: (highs.addBinary(), paid)
                for states in itertools.product((False, True), repeat=len(periods))
                if (paid := switching_cost(unit, states, limits)) is not None
            }
            highs.addConstr(sum((pick for pick, _ in picks.values()), 1 * zero) == 1)
            cost = cost + sum((paid * pick for pick, paid in picks.values()), 1 * zero)
            before = zero + (unit.initial_mw or 0)
            for hour, limit in enumerate(limits):
                change = dict.fromkeys(itertools.product((False, True), repeat=2), 1 * zero)
                for states, (pick, _) in picks.items():
                    pair = (unit.initial_hours > 0, *states)[hour : hour + 2]
                    change[pair] = change[pair] + pick
                on, made = change[True, True] + change[False, True], highs.addVariable()
                highs.addConstr(made >= unit.min_mw * on)
                highs.addConstr(made <= (limit or 0) * on)
                if unit.startup_mw is not None:
                    highs.addConstr(made <= unit.startup_mw + 500 * (1 - change[False, True]))
                if unit.shutdown_mw is not None and limit is not None:
                    highs.addConstr(before <= unit.shutdown_mw + 500 * (1 - change[True, False]))
                if unit.ramp_mw is not None and limit is not None and (hour or unit.initial_mw is not None):
                    free, forced = 500 * (1 - change[True, True]), highs.addBinary()
                    highs.addConstr(made - before <= unit.ramp_mw + free)
                    highs.addConstr(before - made <= unit.ramp_mw + free + 500 * (limit < unit.max_mw) * forced)
                    highs.addConstr(made >= limit * forced)
                cost, co2 = cost + unit.cost_fixed * on + unit.cost_linear * made, co2 + unit.co2_per_mwh * made
                supply[hour], spare[hour], before = supply[hour] + made, spare[hour] + (limit or 0) * on - made, made
        for store in case.rows("storage"):
            level = zero + store.initial_mwh
            for hour in range(len(periods)):
                charge, discharge, filling = highs.addVariable(), highs.addVariable(), highs.addBinary()
                highs.addConstr(charge <= (store.power_mw if store.charge_mw is None else store.charge_mw) * filling)
                highs.addConstr(discharge <= store.power_mw * (1 - filling))
                level = level + store.efficiency * charge - discharge + highs.addVariable(0, store.inflow_mw)
                highs.addConstr(level >= 0)
                highs.addConstr(level <= store.energy_mwh)
                supply[hour] = supply[hour] + discharge - charge
            highs.addConstr(level >= (store.initial_mwh if store.final_mwh is None else store.final_mwh))
        for hour, period in enumerate(periods):
            load = max(period.load_mw, 0)
            shed = highs.addVariable(0, 0 if settings["shortfall_price"] is None else load)
            free = highs.addVariable(period.renewable_min_mw - (load - period.load_mw), period.renewable_max_mw)
            highs.addConstr(supply[hour] + shed + free == period.load_mw)
            highs.addConstr(spare[hour] >= load * settings["reserve_pct"] / 100)
            highs.addConstr(spare[hour] >= load / 100 * self.reserve)
            unserved = unserved + shed
        cost = cost + settings["carbon_price"] * co2 + (settings["shortfall_price"] or 0) * unserved
        self.losses = {"cost": cost, "reserve": -1 * self.reserve, "emissions": co2}
        self.cheapest = self.least(cost)
        if self.cheapest is not None:
            self.unserved = highs.val(unserved)
            highs.addConstr(unserved <= self.unserved)

    def least(self, objective, *rules):
        highs, first = self.highs, self.highs.getNumRow()
        for rule in rules:
            highs.addConstr(rule)
        highs.minimize(objective)
        value = highs.getObjectiveValue() if highs.getModelStatus() == highspy.HighsModelStatus.kOptimal else None
        if rules:
            highs.deleteRows(len(rules), list(range(first, first + len(rules))))
        highspy.Highs.resetGlobalScheduler(True)
        return value

    def in_order(self, names):
        """The least loss on each goal, with those before it held."""
        found = {}
        for name in names:
            held = (self.losses[other] <= loss + 1e-6 for other, loss in found.items())
            found[name] = self.least(self.losses[name], *held)
        return found

    def satisfaction(self, goals):
        """`goals` gives each one's aspiration, as a loss, and its tolerance."""
        miss = self.highs.addVariable(0, math.inf)
        rules = (self.losses[name] <= start + width * miss for name, (start, width) in goals.items())
        return max(0, 1 - self.least(1 * miss, *rules))
