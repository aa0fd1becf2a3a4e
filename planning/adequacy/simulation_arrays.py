"""The arrays that the compiled simulation reads and writes.

Failures are kept by column: the megawatts lost in each area, then those of each store, then 1 for each tie that is out.
"""

from typing import NamedTuple

import numpy as np

Array = np.ndarray
HOURS, DAYS, ENERGY, EVENTS = range(4)  # the figures of a year
WHOLE, FIRST_WEEK, FIRST_AREA = 0, 1, 53  # the rows that have them; in `Sums`, the weather years follow the areas
STRIDE = np.uint64(0x9E3779B97F4A7C15)  # from one state of a stream of random numbers to the next


class Demand(NamedTuple):
    hours: Array  # by weather
    load: Array  # weather, area, hour up to the end of the last day: shares of the peak
    supply_mw: Array  # likewise: thermal units with no failure, wind and sun
    factors: Array  # by step of the forecast: the peak in MW
    cumulative_chances: Array  # likewise
    more_mw: Array  # by area: load that is added to every hour
    least_margin_mw: Array  # weather, step, area, day: of supply over load
    dust_mw: float  # a shortage no greater than this is rounding


class Components(NamedTuple):
    """What can fail. The hours in a state are 1 + its scale × an exponential number, rounded down."""

    keys: Array  # of each one's random numbers
    column: Array
    down_chance: Array  # of being failed or derated
    derated_share: Array  # of that chance
    derated_mw: Array
    working_scale: Array
    repair_scale: Array
    first_spell: Array  # a spell is a run of hours with one capacity in service
    spell_end: Array
    spell_mw: Array
    first_ahead: Array  # by component, and one more: where its draws begin among those that are made ahead
    ahead_state: Array  # by such a draw, as are the next two
    ahead_repair: Array
    ahead_working: Array


class Stores(NamedTuple):
    area: Array
    capacity_mw: Array
    energy_mwh: Array  # for a reservoir, that of a week
    efficiency: Array  # 0 for a reservoir
    initial_mwh: Array


class Network(NamedTuple):
    """Tie t is the arc 2t, and the arc 2t + 1 in reverse."""

    origin: Array  # by arc
    capacity_mw: Array
    first_arc: Array  # by area, and one more: where the arcs that lead into it begin in `arcs_in`
    arcs_in: Array


class Outages(NamedTuple):
    """One year's failures and repairs."""

    down: Array  # by draw that is made ahead: hours until the repair
    up: Array  # likewise: hours from then until the next failure
    lost: Array  # by event: the change
    links: Array  # by event: the one noted before it for that day, or -1; and 24 × its column + its hour of the day
    latest: Array  # by day: the event noted last
    at_dawn: Array  # column, day: what is lost as the day begins
    worst: Array  # likewise, with all the day's failures and none of its repairs


class Flows(NamedTuple):
    """One hour's transfers."""

    spare: Array  # by area, as are the next seven
    short: Array
    trial_spare: Array
    wanted: Array
    sent: Array
    waiting: Array
    chosen: Array
    behind: Array
    room: Array  # by arc, as is the next
    trial_room: Array
    search: Array


class Work(NamedTuple):
    doubtful: Array  # by day: whether it might be short
    tight: Array  # by hour of the day: whether some area cannot serve itself
    lost: Array  # 24 hours for each column
    energy: Array  # by store, as are the next three
    power: Array
    order: Array
    lasts: Array
    figures: Array  # row, figure: of the year in hand
    last_short: Array  # by row: an hour


class Sums(NamedTuple):
    """Over the samples of one batch."""

    moments: Array  # the sum or the sum of squares, row, figure
    drawn: Array  # weather, step: samples
    by_hour: Array  # samples that are short in each hour of the year
    full_ties: Array  # by tie: short hours in which it could carry no more
    unserved: Array  # by sample: MWh


def scratch(
    demand: Demand, parts: Components, stores: int, ties: int, events: int, samples: int
) -> tuple[Outages, Flows, Work, Sums]:
    """What one thread needs for one batch."""
    weathers, areas, hours = demand.load.shape
    days = hours // 24 + 1  # a repair may come just after the last hour
    columns = areas + stores + ties
    rows = FIRST_AREA + areas
    outages = Outages(
        down=np.empty(len(parts.ahead_state), np.int32),
        up=np.empty(len(parts.ahead_state), np.int32),
        lost=np.empty(events),
        links=np.empty((events, 2), np.int32),
        latest=np.empty(days, np.int32),
        at_dawn=np.empty((columns, days)),
        worst=np.empty((columns, days)),
    )
    flows = Flows._make(
        (*np.zeros((5, areas)), *np.zeros((3, areas), bool), *np.zeros((2, 2 * ties)), np.zeros((2, areas), np.int64))
    )
    work = Work(
        doubtful=np.zeros(days, bool),
        tight=np.zeros(24, bool),
        lost=np.zeros(24 * columns),
        energy=np.zeros(stores),
        power=np.zeros(stores),
        order=np.zeros(stores, np.int64),
        lasts=np.zeros(stores),
        figures=np.zeros((rows, 4)),
        last_short=np.full(rows, -2, np.int64),
    )
    sums = Sums(
        moments=np.zeros((2, rows + weathers, 4)),
        drawn=np.zeros((weathers, len(demand.factors)), np.int64),
        by_hour=np.zeros(hours, np.int64),
        full_ties=np.zeros(ties, np.int64),
        unserved=np.zeros(samples),
    )
    return outages, flows, work, sums


def examples() -> tuple[Demand, Components, Stores, Network, Outages, Flows, Work, Sums]:
    """Empty arrays of the right types, to compile with."""
    real = np.zeros(0)
    whole = np.zeros(0, np.int64)
    demand = Demand(whole, np.zeros((1, 1, 24)), np.zeros((1, 1, 24)), real, real, real, np.zeros((1, 1, 1, 1)), 0.0)
    keys = np.zeros(0, np.uint64)
    parts = Components(keys, whole, real, real, real, real, real, whole, whole, real, whole, keys, real, real)
    stores = Stores(whole, real, real, real, real)
    return demand, parts, stores, Network(whole, real, whole, whole), *scratch(demand, parts, 0, 0, 0, 0)
