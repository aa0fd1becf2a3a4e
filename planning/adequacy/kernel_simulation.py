"""Compiled: years simulated hour by hour, with failures, repairs, stores, and transfers between areas.

It is sequential Monte Carlo simulation by state duration, as in Billinton and Li, "Reliability Assessment of Electric
Power Systems Using Monte Carlo Methods" (1994). Only the times of failures and repairs are drawn. A day is looked at
hour by hour only if all its failures together could make it short, or if a store is not full.

The random numbers are SplitMix64 (Steele, Lea and Flood, 2014), with a stream for each sample and component. So a
unit's failures depend neither on the other units nor on the core that draws them.
"""

import numpy as np

from planning.adequacy.kernel_flows import draw, share
from planning.adequacy.simulation_arrays import (
    DAYS,
    ENERGY,
    EVENTS,
    FIRST_AREA,
    FIRST_WEEK,
    HOURS,
    STRIDE,
    WHOLE,
    Array,
    Components,
    Demand,
    Flows,
    Network,
    Outages,
    Stores,
    Sums,
    Work,
)
from planning.runtime.compiled import hot, inlined, inner

LOG_OF_2 = float(np.log(2))
ROOT_OF_HALF = int(np.float64(0.5**0.5).view(np.int64))  # as bits
BEYOND_THE_YEAR = 1e6  # hours
unsigned = np.uint64  # such a place spares the test for a negative one


@inlined
def _mixed(state: np.uint64) -> np.uint64:
    state = (state ^ (state >> unsigned(30))) * unsigned(0xBF58476D1CE4E5B9)
    state = (state ^ (state >> unsigned(27))) * unsigned(0x94D049BB133111EB)
    return state ^ (state >> unsigned(31))


@inlined
def _halves(state: np.uint64) -> tuple[float, float]:
    """Two independent numbers, each spread evenly between 0 and 1."""
    bits = _mixed(state)
    high = np.int64(bits >> unsigned(32))
    low = np.int64(bits & unsigned(0xFFFFFFFF))
    return (high + 0.5) * 2.0**-32, (low + 0.5) * 2.0**-32


@inlined
def _hours_in_state(uniform: float, scale: float) -> np.int32:
    """A geometric number of hours, from 1. The logarithm is a series, right to 1e-9, so that it can be vectorised."""
    bits = np.float64(uniform).view(np.int64)
    power = (bits - ROOT_OF_HALF) >> 52
    near_1 = np.int64(bits - (power << 52)).view(np.float64)
    ratio = (near_1 - 1) / (near_1 + 1)
    square = ratio * ratio
    logarithm = power * LOG_OF_2 + ratio * (2 + square * (2 / 3 + square * (2 / 5 + square * (2 / 7 + square * 2 / 9))))
    return np.int32(min(1 - logarithm * scale, BEYOND_THE_YEAR))


@inlined
def _hours_down_and_up(state: np.uint64, repair_scale: float, working_scale: float) -> tuple[np.int32, np.int32]:
    first, second = _halves(state)
    return _hours_in_state(first, repair_scale), _hours_in_state(second, working_scale)


@inner
def _draw_ahead(
    key: np.uint64, states: Array, repair_scale: Array, working_scale: Array, down: Array, up: Array
) -> None:
    """Most of a year's failures are drawn here, several at a time."""
    for draw_number in range(len(states)):
        down[draw_number], up[draw_number] = _hours_down_and_up(
            key + states[draw_number], repair_scale[draw_number], working_scale[draw_number]
        )


@inlined
def _fill(values: Array, value: float) -> None:
    """Assigning to a slice is several times slower."""
    for place in range(len(values)):
        values[place] = value


@inlined
def _note_change(outages: Outages, event: int, column: int, hour: int, lost: float) -> np.uint64:
    day = unsigned(hour) // unsigned(24)
    outages.at_dawn[unsigned(column), day] += lost
    outages.lost[unsigned(event)] = lost
    outages.links[unsigned(event), 0] = outages.latest[day]
    outages.links[unsigned(event), 1] = 24 * column + hour - 24 * np.int64(day)
    outages.latest[day] = event
    return day


@inlined
def _draw_outages(parts: Components, outages: Outages, key: np.uint64, hours: int) -> int:
    """Returns the number of changes, or -1 if there is no room for them."""
    for column in range(len(outages.at_dawn)):
        _fill(outages.at_dawn[column], 0.0)
        _fill(outages.worst[column], 0.0)
    _fill(outages.latest, -1)
    _draw_ahead(key, parts.ahead_state, parts.ahead_repair, parts.ahead_working, outages.down, outages.up)
    events = 0
    for part in range(len(parts.keys)):
        state = key + parts.keys[part]
        column = parts.column[part]
        working = parts.working_scale[part]
        repair = parts.repair_scale[part]
        derated_share = parts.derated_share[part]
        spell = parts.first_spell[part]
        ahead = parts.first_ahead[part]
        last_ahead = parts.first_ahead[part + 1] - 1
        # Its first draw gives the state in hour 1, and how long it then works.
        failure = 0 if _halves(state)[0] < parts.down_chance[part] else int(outages.up[unsigned(ahead)])
        while failure < hours:
            state += STRIDE
            if ahead < last_ahead:
                ahead += 1
                down = outages.down[unsigned(ahead)]
                up = outages.up[unsigned(ahead)]
            else:
                down, up = _hours_down_and_up(state, repair, working)
            hour = failure
            mended = hour + down
            failure = mended + up
            mended = min(mended, hours)
            left = 0.0
            if derated_share and _halves(~state)[0] < derated_share:
                left = parts.derated_mw[part]
            while hour < mended:  # a failure takes away only what the plan leaves in service
                while parts.spell_end[unsigned(spell)] <= hour:
                    spell += 1
                until = min(mended, parts.spell_end[unsigned(spell)])
                lost = parts.spell_mw[unsigned(spell)] - left
                if lost > 0:
                    if events + 2 > len(outages.lost):
                        return -1
                    day = _note_change(outages, events, column, hour, lost)
                    outages.worst[unsigned(column), day] += lost
                    _note_change(outages, events + 1, column, until, -lost)
                    events += 2
                hour = until
    for column in range(len(outages.at_dawn)):
        at_dawn = outages.at_dawn[column]
        worst = outages.worst[column]
        lost = 0.0
        for today in range(len(at_dawn)):
            change = at_dawn[today]
            at_dawn[today] = lost
            worst[today] += lost
            lost += change
    return events


@inner
def _mark_doubtful(doubtful: Array, worst: Array, margins: Array) -> None:
    for day in range(len(doubtful)):
        doubtful[day] |= worst[day] > margins[day]


@inner
def _next_doubtful(doubtful: Array, day: int) -> int:
    """The day after the last is marked, which ends the search."""
    while not doubtful[unsigned(day)]:
        day += 1
    return day


@inlined
def _open_tie(network: Network, flows: Flows, tie: int, failed: float) -> None:
    for arc in range(2 * tie, 2 * tie + 2):
        flows.room[arc] = network.capacity_mw[arc] if failed < 0.5 else 0.0


@inlined
def _ties_make_safe(network: Network, flows: Flows, worst: Array, margins: Array, day: int, dust: float) -> bool:
    """Whether the areas could serve each other with the day's least margins and all its failures at once."""
    areas = len(flows.spare)
    ties = len(flows.room) // 2
    for area in range(areas):
        flows.spare[area] = margins[area, day] - worst[area, day]
    for tie in range(ties):
        _open_tie(network, flows, tie, worst[len(worst) - ties + tie, day])
    for area in range(areas):
        if flows.spare[area] < 0 and draw(
            network, flows.search, area, -flows.spare[area], flows.spare, flows.room, dust
        ):
            return False
    return True


@inlined
def _spread_over_hours(outages: Outages, day: int, lost: Array) -> None:
    """`lost` has 24 hours for each column."""
    _fill(lost, 0.0)
    event = outages.latest[day]
    while event >= 0:
        lost[unsigned(outages.links[unsigned(event), 1])] += outages.lost[unsigned(event)]
        event = outages.links[unsigned(event), 0]
    for column in range(len(outages.at_dawn)):
        level = outages.at_dawn[column, day]
        for hour in range(24):
            level += lost[unsigned(24 * column + hour)]
            lost[unsigned(24 * column + hour)] = level


@inlined
def _rank(stores: Stores, work: Work, sign: float) -> None:
    """Order the stores by how long they would last: the longest first, or with -1 last. Equals keep their order."""
    for store in range(len(work.order)):
        lasts = sign * work.energy[store] / stores.capacity_mw[store]
        place = store
        while place and work.lasts[place - 1] < lasts:
            work.order[place] = work.order[place - 1]
            work.lasts[place] = work.lasts[place - 1]
            place -= 1
        work.order[place] = store
        work.lasts[place] = lasts


@inlined
def _discharge(stores: Stores, network: Network, flows: Flows, work: Work, dust: float) -> None:
    _rank(stores, work, 1.0)
    for store in work.order:
        given = min(work.power[store], work.energy[store], flows.short[stores.area[store]])
        flows.short[stores.area[store]] -= given
        work.power[store] -= given
        work.energy[store] -= given
    if not len(flows.room):
        return
    # First find what each store can send, the longest-lasting first. Then share all of that among the areas.
    for arc in range(len(flows.room)):
        flows.trial_room[arc] = flows.room[arc]
    for area in range(len(flows.short)):
        flows.wanted[area] = flows.short[area]
        flows.trial_spare[area] = 0.0
        flows.sent[area] = 0.0
    for store in work.order:
        offered = min(work.power[store], work.energy[store])
        if offered > dust:
            home = stores.area[store]
            flows.trial_spare[home] = offered
            for area in range(len(flows.short)):
                if flows.wanted[area] > dust:
                    flows.wanted[area] = draw(
                        network, flows.search, area, flows.wanted[area], flows.trial_spare, flows.trial_room, dust
                    )
            given = offered - flows.trial_spare[home]
            flows.trial_spare[home] = 0.0
            flows.sent[home] += given
            work.power[store] -= given
            work.energy[store] -= given
    share(network, flows, flows.sent, dust)


@inlined
def _charge(stores: Stores, network: Network, flows: Flows, work: Work, dust: float) -> bool:
    """Returns whether some store is still not full."""
    _rank(stores, work, -1.0)
    unfilled = False
    for store in work.order:
        efficiency = stores.efficiency[store]
        if efficiency and work.energy[store] < stores.energy_mwh[store] - dust:
            taken = min(work.power[store], (stores.energy_mwh[store] - work.energy[store]) / efficiency)
            home = stores.area[store]
            if taken <= flows.spare[home]:
                flows.spare[home] -= taken
            else:
                taken -= draw(network, flows.search, home, taken, flows.spare, flows.room, dust)
            work.energy[store] += efficiency * taken
            unfilled |= work.energy[store] < stores.energy_mwh[store] - dust
    return unfilled


@inlined
def _count_full_ties(network: Network, flows: Flows, counts: Array, dust: float) -> None:
    """A tie counts if it leads into the part of the network from which a short area could still be reached."""
    _fill(flows.trial_spare, 0.0)
    _fill(flows.trial_room, 0.0)  # 1 for a tie that has been counted
    for area in range(len(flows.short)):
        if flows.short[area] > dust:
            draw(network, flows.search, area, flows.short[area], flows.trial_spare, flows.room, dust)
            for tie in range(len(counts)):
                reached = flows.search[0, network.origin[2 * tie]] >= 0
                if reached != (flows.search[0, network.origin[2 * tie + 1]] >= 0) and not flows.trial_room[tie]:
                    flows.trial_room[tie] = 1.0
                    counts[tie] += 1


@inlined
def _count_shortage(work: Work, row: int, follows: int, hour: int, mw: float) -> None:
    """`follows` is the row whose last short hour says whether a new day or a new event begins."""
    before = work.last_short[follows]
    work.figures[row, HOURS] += 1
    work.figures[row, DAYS] += before < hour - hour % 24
    work.figures[row, ENERGY] += mw
    work.figures[row, EVENTS] += before < hour - 1
    work.last_short[row] = hour


@inlined
def _add_year(work: Work, sums: Sums, weather: int) -> None:
    first_weather = len(work.figures)
    for figure in range(4):
        whole = work.figures[WHOLE, figure]
        sums.moments[0, first_weather + weather, figure] += whole
        sums.moments[1, first_weather + weather, figure] += whole * whole
    for row in range(len(work.figures)):
        if work.figures[row, HOURS]:
            for figure in range(4):
                value = work.figures[row, figure]
                sums.moments[0, row, figure] += value
                sums.moments[1, row, figure] += value * value
                work.figures[row, figure] = 0.0
            work.last_short[row] = -2


@hot
def simulate(
    demand: Demand,
    parts: Components,
    stores: Stores,
    network: Network,
    outages: Outages,
    flows: Flows,
    work: Work,
    sums: Sums,
    seed: np.uint64,
    first_sample: int,
    replay: Array,
) -> int:
    """Add as many years to `sums` as it has room for. Returns a count of the work, or -1 if `outages` is too small.

    A `replay` that has rows is filled by hour: each area's margin, each area's shortage, and each store's energy.
    """
    areas = len(flows.short)
    ties = len(flows.room) // 2
    store_count = len(work.order)
    dust = demand.dust_mw
    effort = 0
    for sample in range(len(sums.unserved)):
        key = _mixed(seed + STRIDE * unsigned(first_sample + sample))
        of_weather, of_step = _halves(key)
        weather = int(of_weather * len(demand.hours))
        step = 0
        while step + 1 < len(demand.factors) and of_step >= demand.cumulative_chances[step]:
            step += 1
        hours = demand.hours[weather]
        margins = demand.least_margin_mw[weather, step]
        events = _draw_outages(parts, outages, key, hours)
        if events < 0:
            return -1
        effort += events + outages.worst.size // 8
        days = (hours + 23) // 24
        _fill(work.doubtful, len(replay) > 0)
        work.doubtful[days] = True
        for area in range(areas):
            _mark_doubtful(work.doubtful[:days], outages.worst[area], margins[area])
        unfilled = False
        for store in range(store_count):
            work.energy[store] = stores.initial_mwh[store]
            unfilled |= stores.efficiency[store] > 0 and work.energy[store] < stores.energy_mwh[store] - dust
        watered = -1
        day = -1
        while True:
            day = day + 1 if unfilled else _next_doubtful(work.doubtful, day + 1)
            if day == days:
                break
            if not unfilled:
                effort += areas + ties
                if ties and not len(replay) and _ties_make_safe(network, flows, outages.worst, margins, day, dust):
                    continue
            week = min(day // 7, 51)
            if week != watered:
                watered = week
                for store in range(store_count):
                    if not stores.efficiency[store]:  # a reservoir; the last week may be longer
                        length = max(168, hours - 168 * 51) if week == 51 else 168
                        work.energy[store] = stores.energy_mwh[store] * length / 168
            _spread_over_hours(outages, day, work.lost)
            _fill(work.tight, len(replay) > 0)
            load_mw = demand.factors[step]
            for area in range(areas):
                supply = demand.supply_mw[weather, area]
                load = demand.load[weather, area]
                more_mw = demand.more_mw[area]
                for clock in range(24):  # the area's margin takes the place of its loss
                    place = unsigned(24 * area + clock)
                    of_year = unsigned(24 * day + clock)
                    work.lost[place] = supply[of_year] - load_mw * load[of_year] - more_mw - work.lost[place]
                    work.tight[clock] |= work.lost[place] < -dust
            effort += 2 * len(outages.worst)
            for clock in range(min(24, hours - 24 * day)):
                if not (unfilled or work.tight[clock]):
                    continue
                effort += areas + ties + 2 * store_count
                hour = 24 * day + clock
                for area in range(areas):
                    flows.spare[area] = max(work.lost[24 * area + clock], 0.0)
                    flows.short[area] = max(-work.lost[24 * area + clock], 0.0)
                for store in range(store_count):
                    work.power[store] = max(stores.capacity_mw[store] - work.lost[24 * (areas + store) + clock], 0.0)
                for tie in range(ties):
                    _open_tie(network, flows, tie, work.lost[24 * (areas + store_count + tie) + clock])
                is_short = work.tight[clock]
                if is_short and ties:
                    is_short = share(network, flows, flows.spare, dust)
                if is_short and store_count:
                    _discharge(stores, network, flows, work, dust)
                    unfilled = True
                if unfilled:
                    unfilled = _charge(stores, network, flows, work, dust)
                unserved = 0.0
                for area in range(areas if is_short else 0):
                    if flows.short[area] > dust:
                        unserved += flows.short[area]
                        _count_shortage(work, FIRST_AREA + area, FIRST_AREA + area, hour, flows.short[area])
                if unserved:
                    _count_shortage(work, FIRST_WEEK + week, WHOLE, hour, unserved)
                    _count_shortage(work, WHOLE, WHOLE, hour, unserved)
                    sums.by_hour[hour] += 1
                    if ties:
                        _count_full_ties(network, flows, sums.full_ties, dust)
                if len(replay):
                    for area in range(areas):
                        replay[hour, area] = work.lost[24 * area + clock]
                        replay[hour, areas + area] = flows.short[area] if flows.short[area] > dust else 0.0
                    for store in range(store_count):
                        replay[hour, 2 * areas + store] = work.energy[store]
        sums.unserved[sample] = work.figures[WHOLE, ENERGY]
        sums.drawn[weather, step] += 1
        if work.figures[WHOLE, HOURS]:
            _add_year(work, sums, weather)
    return effort


def warm_up() -> None:
    from planning.adequacy.simulation_arrays import examples

    simulate(*examples(), unsigned(0), 0, np.zeros((0, 0)))
