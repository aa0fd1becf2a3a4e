import random
import tracemalloc
from dataclasses import replace

import numpy as np
import pytest

from planning.adequacy.chronology import Tie, Unit, Year
from planning.adequacy.firm_capacity import firm_capacity
from planning.adequacy.net_load import Limit, Weather
from planning.adequacy.simulation import replay, simulate
from planning.runtime.clocks import Unhurried
from tests.adequacy import exact


def year_of(loads, units, ties=(), **more):
    """`loads` are MW by area and hour."""
    loads = np.array(loads, float, ndmin=2)
    weathers = {None: Weather(loads.sum(axis=0), {}, loads)}
    return Year(2030, 1.0, weathers, units, areas=list("ABCDEF"[: len(loads)]), ties=ties, **more)


def run(year, samples, **more):
    return simulate([year], Unhurried(), samples=samples, **more)


def assert_within_errors(estimate, truth):
    assert (np.abs(estimate[0] - truth) <= 4.5 * estimate[1] + 1e-4).all(), (estimate, truth)


def tiny_year(rng):
    """Three areas whose load comes in the four hours around a midnight."""

    def failing():
        return {"forced_outage_rate": rng.choice([0.1, 0.3, 0.7]), "mttr_hours": rng.choice([1, 2.5, 12])}

    def limits():
        return (Limit(rng.randint(20, 24), rng.randint(25, 26), rng.choice([0, 2])),) if rng.random() < 0.5 else ()

    area = lambda: rng.randrange(3)  # noqa: E731
    held = rng.choice([{"energy_mwh": 6, "efficiency": 0.5, "initial_mwh": 2}, {"weekly_energy_mwh": 5}])
    units = [
        Unit("Large", 14, area=area(), derated_mw=6, derated_rate=0.2, limits=limits(), **failing()),
        Unit("Small", 7, area=area(), **failing()),
        Unit("Firm", 3, area=area(), limits=limits()),
        Unit("Short store", 3, area=area(), energy_mwh=4, limits=limits(), **failing()),
        Unit("Long store", 2, area=area(), **held),
    ]
    ties = [Tie("AB", 0, 1, rng.randint(1, 8), rng.randint(1, 8), **failing()), Tie("CB", 2, 1, rng.randint(1, 5), 2)]
    if rng.random() < 0.5:
        ties.append(Tie("AC", 0, 2, 2, rng.randint(0, 3)))
    return year_of([[0] * 22 + [rng.randint(0, 7) for _ in range(4)] for _ in range(3)], units, ties)


@pytest.mark.parametrize("seed", [*range(4), *(pytest.param(seed, marks=pytest.mark.long) for seed in range(4, 24))])
def test_random_tiny_systems_agree_with_their_markov_chain(seed):
    year = tiny_year(random.Random(seed))
    whole, by_area = exact.expectations(year)
    tally = run(year, 60_000)
    assert whole.min() > 0.01
    assert_within_errors(tally.whole, whole)
    assert_within_errors([part[:, [0, 2]] for part in tally.by_area], by_area)


def test_one_hour_of_random_networks_is_shared_as_every_cut_demands():
    rng = random.Random(0)
    for _ in range(150):
        count = rng.randint(2, 6)
        margins = [rng.uniform(-10, 10) for _ in range(count)]
        ties = [
            Tie(f"T{index}", *rng.sample(range(count), 2), rng.uniform(0, 6), rng.uniform(0, 6))
            for index in range(rng.randint(1, 8))
        ]
        stores = []
        for index in range(rng.randint(0, 3)):
            held = {"energy_mwh": 8, "initial_mwh": rng.uniform(0, 8), "efficiency": 0.8}
            stores.append(Unit(f"S{index}", rng.uniform(1, 5), area=rng.randrange(count), **held))
        units = [Unit(f"G{area}", 10 + mw, area=area) for area, mw in enumerate(margins)]
        record = np.zeros((24, 2 * count + len(stores)))
        year_of([[10]] * count, units + stores, ties).run(0, range(1), replay=record)
        powers = [store.capacity_mw for store in stores]
        short, energies = exact.one_hour(margins, ties, stores, powers, [store.initial_mwh for store in stores])
        assert list(record[0, count:]) == pytest.approx([*short, *energies], abs=1e-6)


def test_skipping_safe_days_changes_no_sample():
    """A replay looks at every hour."""
    rng = np.random.default_rng(0)
    units = [Unit(f"G{index}", 10, 0.06, 15, index % 3, 4, 0.03) for index in range(15)]
    units += [Unit("Store", 4, 0.1, 40, 1, energy_mwh=12, efficiency=0.8), Unit("Lake", 3, 0.1, weekly_energy_mwh=9)]
    ties = [Tie("AB", 0, 1, 9, 7, 0.05, 30), Tie("BC", 1, 2, 12, 12, 0.05, 5)]
    year = year_of(rng.uniform(20, 44, (3, 500)), units, ties)
    quick, quick_effort = year.run(0, range(300))
    slow, slow_effort = year.run(0, range(300), replay=np.zeros((504, 8)))
    assert quick.unserved.any() and quick_effort < slow_effort / 2
    assert quick.unserved == pytest.approx(slow.unserved) and quick.moments == pytest.approx(slow.moments)


def test_a_reservoir_is_filled_each_week_and_carries_nothing_over():
    """Week 1 needs none of its 100 MWh. Week 2 needs 168, and the 192 hours of week 52 have 114 2/7 for 192."""
    load = [0] * 168 + [1] * 168 + [0] * (168 * 49) + [1] * 192
    tally = run(year_of(load, [Unit("Lake", 5, weekly_energy_mwh=100)]), 2)
    assert tally.by_week.mean[[0, 1, 51], 2] == pytest.approx([0, 68, 192 - 100 * 192 / 168])
    assert list(tally.whole.mean[[0, 3]]) == [68 + 78, 2]


@pytest.mark.parametrize(
    ("rate", "mttr_hours", "events"), [(0.1, 20, 0.1 + 0.005 * 999), (0.8, 1, 0.8 + 0.2 * 999), (1, 5, 1), (0, 5, 0)]
)
def test_one_unit_fails_as_often_as_its_rate_and_repair_time_say(rate, mttr_hours, events):
    """At a rate of 0.8 a working unit fails at once, and its repair is lengthened to four hours."""
    tally = run(year_of([1] * 1000, [Unit("G", 1, rate, mttr_hours)]), 5000)
    assert_within_errors([part[[0, 3]] for part in tally.whole], [1000 * rate, events])


def test_the_stated_errors_cover_the_truth_as_often_as_they_claim():
    units = [Unit("A", 10, 0.1, 8), Unit("B", 5, 0.2, 3), Unit("S", 3, energy_mwh=4)]
    year = year_of([6, 9, 12, 14, 9, 7] * 5, units)
    truth, _ = exact.expectations(year)
    years = [year, replace(year, year=2031)]
    estimates = (simulate(years, Unhurried(), seed, 250, cores=1).whole for seed in range(300))
    misses = np.array([np.abs(mean - truth) / error for mean, error in estimates])
    assert (misses <= 1).mean(axis=0) == pytest.approx([0.683] * 4, abs=0.08)
    assert (misses <= 2).mean(axis=0) == pytest.approx([0.954] * 4, abs=0.04)


class StopsAfter:
    def __init__(self, looks):
        self.looks = looks

    def stopped(self):
        self.looks -= 1
        return self.looks < 0


def test_the_figures_depend_on_seed_and_samples_alone():
    year = tiny_year(random.Random(1))

    def figures(tally):
        return np.array(tally.by_area).tolist(), tally.one_in_twenty(), tally.samples

    on_one = run(year, 50_000, cores=1)
    stopped = simulate([year], StopsAfter(1), samples=50_000)
    assert stopped.samples < 50_000
    assert figures(on_one) == figures(run(year, 50_000, cores=5)) == figures(run(year, 50_000, tally=stopped))
    assert figures(on_one) != figures(run(year, 50_000, seed=1))
    precise = run(year, None, cores=3)
    assert precise.precision <= 0.02 and figures(precise) == figures(run(year, precise.samples, cores=1))


def test_a_year_with_more_failures_than_there_was_room_for_is_simulated_again():
    years = [year_of([1] * 500, [Unit("G", 1, 0.3, 2)]) for _ in range(2)]
    years[1].__dict__["_usual_events"] = 2
    assert np.array_equal(*(year.run(0, range(50))[0].moments for year in years))


def test_memory_does_not_grow_with_the_samples():
    year = year_of([1], [Unit("G", 1, 0.5, 2)])
    run(year, 2)
    peaks = []
    for samples in (200_000, 2_000_000):
        tracemalloc.start()
        run(year, samples, cores=1)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 1.5 * peaks[0]


def test_one_year_in_twenty_and_its_replay():
    units = [Unit("A", 10, 0.05, 9), Unit("B", 7, 0.1, 4), Unit("S", 2, energy_mwh=5)]
    year = year_of(np.random.default_rng(0).uniform(4, 15, 200), units)
    bad = run(year, 4000).one_in_twenty()
    assert bad.eens_mwh == pytest.approx(np.sort(year.run(0, range(4000))[0].unserved)[-201], rel=0.003)
    event = replay(year, 0, bad.number, around=200)
    assert event.unserved_mw.sum() == pytest.approx(bad.eens_mwh) and event.unserved_mw[event.event].all()
    given = -np.diff(event.stored_mwh["S"], prepend=5)
    assert event.unserved_mw[:, 0] == pytest.approx((event.load_mw - event.available_mw - given).clip(0), abs=1e-9)


def test_firm_capacity_is_the_load_that_gives_the_same_exact_energy_unserved():
    load = np.array([6, 9, 12, 14, 9, 7] * 2)
    fleet = [Unit("A", 10, 0.1, 8), Unit("B", 5, 0.2, 3)]
    store = Unit("S", 3, energy_mwh=4)
    firm = firm_capacity(year_of(load, [*fleet, store]), store, 0, Unhurried())
    less, more = (year_of(load + firm.mw + side * 4 * firm.error, [*fleet, store]) for side in (-1, 1))
    assert (
        exact.expectations(less)[0][2] < exact.expectations(year_of(load, fleet))[0][2] < exact.expectations(more)[0][2]
    )
    assert 0 < firm.error <= 0.045
    endless = store._replace(energy_mwh=1000)
    assert firm_capacity(year_of(load, [*fleet, endless]), endless, 0, Unhurried()).mw == pytest.approx(3, abs=0.01)
