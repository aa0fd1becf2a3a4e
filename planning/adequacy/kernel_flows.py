"""Compiled: transfers between areas within the limits of their ties.

Flows follow shortest augmenting paths (Edmonds and Karp, 1972). Sharing in proportion is the lexicographically optimal
flow of Megiddo, "Optimal flows in networks with multiple sources and sinks" (1974).
"""

from planning.adequacy.simulation_arrays import Array, Flows, Network
from planning.runtime.compiled import inner


@inner
def draw(network: Network, search: Array, area: int, wanted: float, spare: Array, room: Array, dust: float) -> float:
    """Bring power to an area from those with some to spare, and return what it still lacks.

    If it lacks some, `search[0]` is left at 0 or more for the areas from which it could still be reached.
    """
    while wanted > dust:
        for other in range(len(spare)):
            search[0, other] = -1  # for an area that has been reached: the arc by which it would send
        search[0, area] = len(room)
        search[1, 0] = area  # the queue
        waiting = 1
        looked = 0
        source = area
        while spare[source] <= dust:
            if looked == waiting:
                return wanted
            here = search[1, looked]
            looked += 1
            for place in range(network.first_arc[here], network.first_arc[here + 1]):
                arc = network.arcs_in[place]
                other = network.origin[arc]
                if search[0, other] < 0 and room[arc] > dust:
                    search[0, other] = arc
                    search[1, waiting] = other
                    waiting += 1
                    if spare[other] > dust:
                        source = other
                        break
        sent = min(wanted, spare[source])
        here = source
        while here != area:
            sent = min(sent, room[search[0, here]])
            here = network.origin[search[0, here] ^ 1]
        here = source
        while here != area:
            room[search[0, here]] -= sent
            room[search[0, here] ^ 1] += sent
            here = network.origin[search[0, here] ^ 1]
        spare[source] -= sent
        wanted -= sent
    return 0.0


@inner
def share(network: Network, flows: Flows, spare: Array, dust: float) -> bool:
    """Serve the short areas from `spare`, in proportion to their shortage as far as the ties allow.

    The areas behind the tightest limit are found and served first. Returns whether any area is still short.
    """
    areas = len(spare)
    waiting = 0
    for area in range(areas):
        flows.waiting[area] = flows.short[area] > dust
        waiting += flows.waiting[area]
    still_short = False
    while waiting:
        chosen = waiting
        for area in range(areas):
            flows.chosen[area] = flows.waiting[area]
        fraction = 1.0
        while chosen > 1:  # try that fraction for all the chosen, and keep those that are behind a limit
            for arc in range(len(flows.room)):
                flows.trial_room[arc] = flows.room[arc]
            for area in range(areas):
                flows.trial_spare[area] = spare[area]
                flows.behind[area] = False
            lacking = 0.0
            for area in range(areas):
                if flows.chosen[area]:
                    wanted = fraction * flows.short[area]
                    left = draw(network, flows.search, area, wanted, flows.trial_spare, flows.trial_room, dust)
                    if left > 0:
                        lacking += left
                        for other in range(areas):
                            flows.behind[other] |= flows.search[0, other] >= 0
            if not lacking:
                break
            before = chosen
            chosen = 0
            shortage = 0.0
            for area in range(areas):
                flows.chosen[area] &= flows.behind[area]
                if flows.chosen[area]:
                    chosen += 1
                    shortage += flows.short[area]
            if chosen == before and fraction < 1:  # only rounding was lacking
                break
            fraction = max(0.0, fraction - lacking / shortage)
        for area in range(areas):
            if flows.chosen[area]:
                wanted = fraction * flows.short[area]
                flows.short[area] -= wanted - draw(network, flows.search, area, wanted, spare, flows.room, dust)
                flows.waiting[area] = False
                waiting -= 1
                still_short |= flows.short[area] > dust
    return still_short
