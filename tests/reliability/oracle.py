"""A reliability case worked out again, slowly: levels by halving, and risk as a sum over every state."""

import itertools
import math

import numpy as np

STEPS = dict(zip(range(-3, 4), (0.006, 0.061, 0.242, 0.382, 0.242, 0.061, 0.006)))


def is_shaping(unit):
    return (unit.profile, unit.weekly_energy_mwh, unit.energy_mwh) != (None, None, None)


def serving(unit, year, week):
    return (year, week) >= (unit.first_year or 0, unit.first_week) and year <= (unit.last_year or 9999)


def length_of(case, unit, year):
    if is_shaping(unit) or year == unit.first_year or not serving(unit, year, 52):
        return 0
    stated = [row.duration for row in case.rows("durations") if (row.name, row.year) == (unit.name, year)]
    return [*stated, unit.duration][0]


def lowest_where(holds, low, high):
    for _ in range(55):
        middle = (low + high) / 2
        good = holds(middle)
        low, high = np.where(good, low, middle), np.where(good, middle, high)
    return high


def after_store(days, power, energy, efficiency, ceiling):
    """The lowest top level whose discharge is within the energy, and can be recharged below it and the ceiling."""
    most = np.full((len(days), 1), np.abs(days).max() + power + 1)

    def out(level):
        return (days - level).clip(0, power).sum(axis=1, keepdims=True)

    def back(level):
        return efficiency * (np.minimum(level, ceiling) - days).clip(0, power).sum(axis=1, keepdims=True)

    top = lowest_where(lambda level: out(level) <= np.minimum(energy, back(level)), 0 * most, most)
    bottom = lowest_where(lambda level: back(level) >= out(top), -most, most).clip(None, ceiling)
    return days - (days - top).clip(0, power) + (bottom - days).clip(0, power)


def net_load(case, year, week, left_out=None, all_year=False):
    """For each weather year, the chances of the forecast steps, and the week's hours before and after the stores."""
    load, profiles = case.records("load"), case.records("profiles")
    weathers = {row["weather"] for row in load + profiles} - {None} or {None}
    shapes = {w: np.array([row["load"] for row in load if row["weather"] in (w, None)]) for w in weathers}
    index = year - case.rows("years")[0].year
    peak = case.rows("years")[index].peak_mw * (1 + case.settings["load_growth_pct"] / 100) ** index
    scale, hours = (
        peak / np.mean([s.max() for s in shapes.values()]),
        slice(168 * (week - 1), 168 * week + 48 * (week == 52)),
    )
    units = [u for u in case.rows("units") if serving(u, year, 52 if all_year else week) and u.name != left_out]
    thermal = sum(u.capacity_mw for u in units if not is_shaping(u))
    for weather, shape in shapes.items():
        left = np.array([scale * shape[hours] * (1 + k * case.settings["load_uncertainty_pct"] / 100) for k in STEPS])
        if not left.size:
            continue
        for unit in (u for u in units if u.profile):
            share = [row[unit.profile] for row in profiles if row["weather"] in (weather, None)][: len(shape)]
            left -= unit.capacity_mw * (1 - unit.forced_outage_rate) * np.array(share[hours])
        for unit in (u for u in units if u.weekly_energy_mwh is not None):
            power = unit.capacity_mw * (1 - unit.forced_outage_rate)
            water = unit.weekly_energy_mwh * max(left.shape[1], 168) / 168

            def enough(level, left=left, power=power, energy=water):
                return (left - level).clip(0, power).sum(axis=1, keepdims=True) <= energy

            left = left - (left - lowest_where(enough, np.zeros((7, 1)), np.full((7, 1), 10 * peak))).clip(0, power)
        before = left
        for unit in sorted((u for u in units if u.energy_mwh is not None), key=lambda u: -u.energy_mwh / u.capacity_mw):
            power = unit.capacity_mw * (1 - unit.forced_outage_rate)
            left = after_store(left.reshape(-1, 24), power, unit.energy_mwh, unit.efficiency, thermal).reshape(7, -1)
        yield np.array(list(STEPS.values())) / len(shapes), before, left


def states(units):
    """Each chance, with what each unit can then give."""
    own = [
        [(1 - u.forced_outage_rate - u.derated_rate, u.capacity_mw), (u.forced_outage_rate, 0)]
        + [(u.derated_rate, u.derated_mw)] * bool(u.derated_rate)
        for u in units
    ]
    for state in itertools.product(*own):
        yield math.prod(chance for chance, _ in state), [mw for _, mw in state]


def figures(units, loads, more_mw=0.0):
    """In the order of the checker's FIGURES."""
    units, totals = sorted(units, key=lambda unit: unit.cost_per_mwh), np.zeros(6)
    for (chances, before, hours), (chance, sizes) in itertools.product(loads, states(units)):
        left, cost, co2 = (hours + more_mw).clip(0), np.zeros(7), np.zeros(7)
        for unit, mw in zip(units, sizes):
            made = left.clip(0, mw)
            cost += unit.cost_per_mwh * made.sum(axis=1)
            co2 += (unit.co2_per_mwh or 0) * made.sum(axis=1)
            left = left - made
        left = (np.minimum(before, hours) + more_mw - sum(sizes)).clip(0)
        lost = left > 1e-7
        days, surplus = lost.reshape(7, -1, 24).any(axis=2).sum(axis=1), (-hours).clip(0).sum(axis=1)
        totals += chance * np.array([days, lost.sum(axis=1), left.sum(axis=1), cost, surplus, co2]) @ chances
    return totals


def year_figures(case, plan, index):
    year, totals = case.rows("years")[index].year, np.zeros(6)
    for week in range(1, 53):
        if not (loads := list(net_load(case, year, week))):
            break
        running = [
            unit
            for unit, start in zip(case.rows("units"), plan[:, index])
            if not is_shaping(unit)
            and serving(unit, year, week)
            and not 0 < start <= week < start + length_of(case, unit, year)
        ]
        totals += figures(running, loads)
    return totals


def every_plan(case):
    """All that keep the rules, as start weeks by unit and year."""
    units, years = case.rows("units"), [row.year for row in case.rows("years")]

    def starts(unit, year):
        length = length_of(case, unit, year)
        fits = [week for week in range(unit.earliest_start, 53) if week + length - 1 <= unit.latest_end]
        if year - 1 == unit.first_year:
            fits = sorted(fits, key=lambda week: abs(week - unit.first_week))[:1]
        return fits if length else [0]

    def rows(unit):
        for row in itertools.product(*(starts(unit, year) for year in years)):
            if unit.max_shift is None or all(abs(a - b) <= unit.max_shift for a, b in itertools.pairwise(row) if a * b):
                yield row

    for plan in itertools.product(*(list(rows(unit)) for unit in units)):
        out = {
            unit.name: {(y, s + n) for y, s in zip(years, row) for n in range(length_of(case, unit, y))}
            for unit, row in zip(units, plan)
        }
        groups = case.rows("groups")
        if all(
            sum(week in out[other.name] for other in groups if other.group == member.group) <= member.max_out
            for member in groups
            for week in out[member.name]
        ):
            yield np.array(plan)
