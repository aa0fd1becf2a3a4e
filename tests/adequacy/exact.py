"""The exact expectations of a tiny year: a Markov chain over every state, with transfers bounded by every cut."""

import functools
import itertools
from collections import defaultdict

import numpy as np


def chain(rate, mttr_hours, derated_rate=0.0):
    """The steady state and the hourly transitions of working, failed and derated. States of no chance are dropped."""
    steady = np.array([1 - rate - derated_rate, rate, derated_rate])
    repair = min(1 / mttr_hours, steady[0] / (rate + derated_rate or 1))
    steps = np.diag([0.0, 1 - repair, 1 - repair])
    steps[1:, 0] = repair
    steps[0, 1:] = repair * steady[1:] / (steady[0] or 1)
    steps[0, 0] = 1 - steps[0, 1:].sum()
    kept = np.flatnonzero(steady)
    return kept.tolist(), steady[kept], steps[np.ix_(kept, kept)]


def one_hour(margins, ties, stores, powers, energies):
    """Each area's shortage, and each store's energy afterwards."""
    areas = range(len(margins))
    sets = [group for size in areas for group in itertools.combinations(areas, size + 1)]
    entering = {
        group: sum(t.capacity_mw for t in ties if t.to_area in group and t.from_area not in group)
        + sum(t.reverse_mw for t in ties if t.from_area in group and t.to_area not in group)
        for group in sets
    }
    left = [max(mw, 0) for mw in margins]  # what an area has offered, less what it has been given
    short = [max(-mw, 0) for mw in margins]
    energies = list(energies)

    def slack(group):
        return entering[group] + sum(left[area] for area in group)

    def unserved():
        return max(0, *(sum(short[area] for area in group) - slack(group) for group in sets))

    def share():
        waiting = {area for area in areas if short[area] > 1e-9}
        while waiting:
            fraction, group = min(
                (slack(group) / sum(short[area] for area in waiting & set(group)), group)
                for group in sets
                if waiting & set(group)
            )
            for area in waiting & set(group):
                left[area] -= min(fraction, 1) * short[area]
                short[area] -= min(fraction, 1) * short[area]
            waiting -= set(group)

    def lasts(s):
        return energies[s] / stores[s].capacity_mw

    share()
    order = sorted(range(len(stores)), key=lasts, reverse=True)
    can_give = [min(pair) for pair in zip(powers, energies)]
    for s in order:
        given = min(can_give[s], short[stores[s].area])
        short[stores[s].area] -= given
        can_give[s] -= given
        energies[s] -= given
    for s in order:
        before = unserved()
        left[stores[s].area] += can_give[s]
        given = before - unserved()
        left[stores[s].area] -= can_give[s] - given
        energies[s] -= given
    share()
    for s in sorted(range(len(stores)), key=lasts):
        store = stores[s]
        if store.energy_mwh is not None:
            room = (store.energy_mwh - energies[s]) / store.efficiency
            taken = max(0, min(powers[s], room, *(slack(group) for group in sets if store.area in group)))
            left[store.area] -= taken
            energies[s] += store.efficiency * taken
    return [mw if mw > 1e-7 else 0 for mw in short], tuple(round(mwh, 9) for mwh in energies)


def expectations(year):
    """Hours, days, energy and events; and each area's hours and energy. For one weather, within one week."""
    (weather,) = year.weathers.values()
    loads = year.peak_mw * (weather.load[None] if weather.by_area is None else weather.by_area)
    stores = [unit for unit in year.units if unit.holds_energy]
    chains = [chain(u.forced_outage_rate, u.mttr_hours, u.derated_rate) for u in year.units]
    chains += [chain(tie.forced_outage_rate, tie.mttr_hours) for tie in year.ties]
    states = list(itertools.product(*(each[0] for each in chains)))
    steady, steps = (functools.reduce(np.kron, (each[part] for each in chains)) for part in (1, 2))

    @functools.cache
    def outcome(load, capacities, state, energies):
        mw = [(full, 0, min(full, u.derated_mw))[own] for u, full, own in zip(year.units, capacities, state)]
        margins = [
            sum(given for u, given in zip(year.units, mw) if u.area == area and not u.holds_energy) - load[area]
            for area in range(len(load))
        ]
        ties = [tie for tie, own in zip(year.ties, state[len(year.units) :]) if not own]
        return one_hour(margins, ties, stores, [given for u, given in zip(year.units, mw) if u.holds_energy], energies)

    first = tuple((s.energy_mwh or s.weekly_energy_mwh) if s.initial_mwh is None else s.initial_mwh for s in stores)
    chances = {(first, False, False): steady}  # by energies, whether the last hour was short, and whether today was
    whole = np.zeros(4)
    by_area = np.zeros((len(loads), 2))
    for hour, load in enumerate(map(tuple, loads.T.tolist())):
        capacities = tuple(
            min([u.capacity_mw, *(mw for start, end, mw in u.limits if start <= hour < end)]) for u in year.units
        )
        after = defaultdict(lambda: np.zeros(len(states)))
        for (energies, was_short, short_today), vector in chances.items():
            short_today = short_today and hour % 24 > 0
            for index in np.flatnonzero(vector):
                short, left = outcome(load, capacities, states[index], energies)
                if any(short):
                    whole += vector[index] * np.array([1, not short_today, sum(short), not was_short])
                    by_area += vector[index] * np.array([[mw > 0, mw] for mw in short])
                after[left, any(short), short_today or any(short)][index] += vector[index]
        chances = {key: vector @ steps for key, vector in after.items()}
    return whole, by_area
