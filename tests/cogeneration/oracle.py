"""Small plants solved from the manual's words alone: a linear programme for every pattern of on and off."""

import itertools

import highspy
import numpy as np

from tests.support import make_case

GOALS = ("cost", "overrun", "emissions")
SHAPES = {
    "engine": ((4, 3, 8), (10, 9, 22)),
    "extraction": ((0, 3, 9), (5, 2, 9), (0, 8, 21), (11, 6, 21)),
    "boiler": ((2, 0, 2.3), (8, 0, 8.7)),
    "pump": ((1.5, -0.6, 0), (6, -2, 0)),
    "curved": ((3, 2, 7), (6, 5, 12), (9, 7, 21)),
    "fixed": ((5, 4, 11),),
}


def random_plant(rng, count=3):
    """Two things are switched. Selling pays less than buying, and no flow gains by going both ways."""
    periods = []
    for period in range(1, count + 1):
        price = rng.uniform(-10, 130)
        demands = {"power_mw": rng.uniform(-3, 8), "heat_mw": rng.uniform(0, 22)}
        prices = {"buy_price": price + rng.uniform(5, 30), "sell_price": price}
        periods.append({"period": period, "hours": rng.choice([0.5, 1, 2]), **demands, **prices})
    unit, dumps = rng.random() < 0.4, rng.random() < 0.6
    devices = [
        {"name": name, **dict(zip(("heat_mw", "power_mw", "fuel_mw"), zip(*SHAPES[name])))}
        | {
            "fuel_price": rng.uniform(15, 50),
            "co2_per_mwh": rng.uniform(0, 0.4),
            "start_cost": rng.choice([0, 30, 150]),
        }
        | {"min_up_hours": rng.choice([0, 1, 2, 2.5]), "may_overrun": rng.random() < 0.7}
        | {"initially_on": rng.random() < 0.3, "must_run": rng.random() < 0.1}
        for name in rng.sample(sorted(SHAPES), 2 - unit)
    ]
    spare = {"name": "spare", "heat_mw": (0, 3), "power_mw": (0, -3), "fuel_mw": (0, 0)}
    devices.append(spare | {"may_overrun": rng.random() < 0.3})
    settings = {"dump_heat": dumps, "grid_co2_per_mwh": rng.uniform(0, 0.6), "load_pipe_efficiency": 0.97}
    settings |= {"boiler_max_mw": rng.choice([0, 5, 20]), "boiler_fuel_price": 55, "boiler_co2_per_mwh": 0.27}
    settings |= {"boiler_efficiency": 1.05, "sell_max_mw": rng.choice([None, None, 9])}
    settings |= {"tank_max_mwh": rng.choice([0, 8]), "tank_start_mwh": 3, "tank_end_mwh": rng.choice([None, 0, 5])}
    settings |= {"tank_fill_max_mw": rng.choice([None, 2]), "tank_draw_max_mw": rng.choice([None, 2])}
    settings |= {"tank_loss_per_hour": 0.02, "tank_fill_efficiency": 0.9 if dumps else 1}
    settings |= {"battery_max_mwh": rng.choice([0, 4]), "battery_end_mwh": rng.choice([None, 2])}
    if unit:
        settings |= {"chp_can_stop": True, "heat_min_mw": 4, "heat_max_mw": 10, "chp_efficiency": 0.5}
        settings |= {"power_ratio_min": 0.4, "power_ratio_max": 0.7, "chp_fuel_price": 30, "chp_co2_per_mwh": 0.2}
        settings |= {"waste_share": 0.05, "recovery_share": 0.03}
    return make_case("cogeneration", settings, periods=periods, devices=devices)


def _patterns(device, periods):
    """Each allowed run of on and off, with its starts."""
    begins = np.cumsum([0, *(row.hours for row in periods)])
    for on in itertools.product((1,) if device.must_run or device.name == "spare" else (0, 1), repeat=len(periods)):
        starts = [t for t, now in enumerate(on) if now and not (on[t - 1] if t else device.initially_on)]
        if all(on[t] for s in starts for t in range(s, len(on)) if begins[t] - begins[s] < device.min_up_hours):
            yield on, len(starts)


class Pattern:
    def __init__(self, case, unit_on, runs):
        s, h = case.settings, highspy.Highs()
        h.silent()
        self.highs, self.level = h, h.addVariable(-1e3, 1e6)
        g = h.addVariable(0, 1)
        cost, co2 = 0 * g + sum(d.start_cost * n for d, (_, n) in zip(case.rows("devices"), runs)), 0 * g
        tank, battery = s["tank_start_mwh"] * bool(s["tank_max_mwh"]), 0

        def up_to(most=None):
            return h.addVariable(0, 1e3 if most is None else most)

        for t, row in enumerate(case.rows("periods")):
            heat, power, waste, back, buy = up_to(1e3 * unit_on[t]), up_to(), up_to(), up_to(), up_to()
            boiler, sell, charge = up_to(s["boiler_max_mw"]), up_to(s["sell_max_mw"]), h.addVariable(-1e3, 1e3)
            fill, draw = (up_to(s[f"tank_{way}_max_mw"] if s["tank_max_mwh"] else 0) for way in ("fill", "draw"))
            if unit_on[t]:
                h.addConstrs(heat >= s["heat_min_mw"] * (1 - g), heat <= s["heat_max_mw"] * (1 + g))
                h.addConstrs(power >= s["power_min_mw"], power <= (s["power_max_mw"] or 1e3))
            h.addConstrs(power >= s["power_ratio_min"] * heat, power <= s["power_ratio_max"] * heat)
            share = waste - s["waste_share"] * (heat - waste)
            h.addConstrs(share >= 0 if s["dump_heat"] else share == 0, back <= s["recovery_share"] * (heat + back))
            heats, powers = heat + boiler + back + draw - fill - waste, power + buy - sell - charge
            fuels = [(heat * (1 / s["chp_efficiency"]), s["chp_fuel_price"], s["chp_co2_per_mwh"])]
            fuels.append((boiler * (1 / s["boiler_efficiency"]), s["boiler_fuel_price"], s["boiler_co2_per_mwh"]))
            for device, (on, _) in zip(case.rows("devices"), runs):
                if on[t]:
                    mix = [up_to() for _ in device.heat_mw]
                    h.addConstrs(sum(mix) >= 1, sum(mix) <= 1 + g * float(device.may_overrun))
                    lists = device.heat_mw, device.power_mw, device.fuel_mw
                    q, p, f = (sum(part * mw for part, mw in zip(mix, points)) for points in lists)
                    heats, powers = heats + q, powers + p
                    fuels.append((f, device.fuel_price, device.co2_per_mwh))
            h.addConstrs(heats == row.heat_mw / s["load_pipe_efficiency"], powers == row.power_mw)
            kept = tank * (1 - s["tank_loss_per_hour"]) ** row.hours
            before, tank, battery = battery, up_to(s["tank_max_mwh"]), up_to(s["battery_max_mwh"])
            h.addConstr(tank == (fill * s["tank_fill_efficiency"] - draw) * row.hours + kept)
            h.addConstr(battery == charge * row.hours + before)
            paid = buy * row.buy_price - sell * row.sell_price + sum(mw * price for mw, price, _ in fuels)
            cost = cost + row.hours * paid
            co2 = co2 + row.hours * (buy * s["grid_co2_per_mwh"] + sum(mw * (e or 0) for mw, _, e in fuels))
        h.addConstr(tank >= (3 if s["tank_end_mwh"] is None else s["tank_end_mwh"]) * bool(s["tank_max_mwh"]))
        h.addConstr(battery >= (s["battery_end_mwh"] or 0) * bool(s["battery_max_mwh"]))
        self.totals = {"cost": cost, "overrun": 100 * g, "emissions": co2, "level": 1 * self.level}

    def least(self, goal, limits):
        """A limit is a most, or a start and a width for the level."""
        h, rows = self.highs, self.highs.getNumRow()
        for name, limit in limits.items():
            start, width = limit if isinstance(limit, tuple) else (limit, 0)
            h.addConstr(self.totals[name] - width * self.level <= start)
        h.minimize(self.totals[goal])
        value = h.getObjectiveValue() if h.getModelStatus() == highspy.HighsModelStatus.kOptimal else np.inf
        h.deleteRows(h.getNumRow() - rows, np.arange(rows, h.getNumRow(), dtype=np.int32))
        return value


class Enumeration:
    def __init__(self, case):
        periods = case.rows("periods")
        units = itertools.product((0, 1) if case.settings["heat_max_mw"] else (0,), repeat=len(periods))
        runs = itertools.product(*(_patterns(device, periods) for device in case.rows("devices")))
        every = (Pattern(case, *each) for each in itertools.product(units, runs))
        self.patterns = [pattern for pattern in every if pattern.least("overrun", {}) < np.inf]

    def least(self, goal, **limits):
        return min((pattern.least(goal, limits) for pattern in self.patterns), default=np.inf)

    def in_turn(self, *goals, **limits):
        for goal in goals:
            limits[goal] = self.least(goal, **limits) + 1e-8
        return limits
