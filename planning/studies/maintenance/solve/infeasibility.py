"""Why a maintenance case has no plan, and the smallest change that would give one."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from planning.runtime.clocks import Clock, Share
from planning.solver.highs import total
from planning.studies.maintenance.solve.model import LARGEST, Placements
from planning.studies.maintenance.solve.problem import CAPACITY, CREW, Block, Problem
from planning.text.words import counted, listing, number, spans

REMEDIES_FOR_LIMITS = {
    "group": "allow {outages} at once in group {quoted}",
    "limit": "allow {outages} at once for {names}",
    "limit_mw": "allow {mw} MW more out at once for {names}",
}


class Easing(NamedTuple):
    amount: float
    resources: list[int]  # that need it
    periods: list[int]


def plain_clash(problem: Problem) -> str | None:
    """A reason that arithmetic finds without any search."""
    period = problem.period_name
    spare = problem.limits[CAPACITY]
    room = problem.limits + problem.slack
    for block in problem.blocks:
        if block.first > block.last:
            return _no_start(problem, block)
    if (short := np.flatnonzero(spare < -problem.slack[CAPACITY])).size:
        worst = int(spare.argmin())
        return (
            f"Even with nothing out, the {number(problem.installed_mw, 6)} MW installed cannot cover load and reserve "
            f"floor in {spans(period, short + problem.today)}: {period} {worst + problem.today} is "
            f"{number(-spare[worst], 6)} MW short."
        )
    for block in problem.blocks:
        broken = block.left_by(room) < 0
        if broken.any(axis=0).all():
            rules = [_rule(problem, resource) for resource in np.unique(block.cells[0][broken.any(axis=1)]).tolist()]
            window = spans(period, np.arange(block.first, block.last + 1) + problem.today)
            return (
                f"The outage of {_names(problem, [block])} breaks {listing(rules, joint='or')} if it starts in "
                f"{window}."
            )
    needed = sum(block.energy for block in problem.blocks)
    if needed > spare.sum() + 1e-4 * problem.base_mw:
        return (
            f"The outages take {number(needed, 6)} MW-{period}s in all, and the reserve floor spares only "
            f"{number(spare.sum(), 6)}. {_what_periods_spare(problem, problem.blocks, range(len(spare)))}"
        ).strip()
    return None


def _no_start(problem: Problem, block: Block) -> str:
    period = problem.period_name
    names = _names(problem, [block])
    if len(block.rows) > 1:
        still = f" from {period} {problem.today} on" if problem.today > 1 else ""
        return (
            f"The outages {names} must follow one another without a break, and their windows or fixed starts do not "
            f"allow that{still}. Widen a window, or remove a 'follows'."
        )
    if problem.outages.get(leader := problem.units[block.rows[0]].follows) in problem.frozen:
        return (
            f"The outage {names} follows '{leader}', which has started, and its window or fixed start leaves it no "
            f"start from {period} {problem.today} on that does. Widen its window, or remove the 'follows'."
        )
    return (
        f"The outage {names} has not started, and its window or fixed start leaves it no start from {period} "
        f"{problem.today}, today, on. Widen its window, or give the planned_start at which it did start."
    )


def explain(problem: Problem, clock: Clock) -> str:
    reason = plain_clash(problem)
    if any(block.first > block.last for block in problem.blocks):
        return reason or ""
    if problem.size > LARGEST:
        clash = reason or "The outages that cannot be moved break the rules by themselves."
        return f"{clash} Widen the windows, shorten an outage or ease those rules."
    remedies = list(_remedies(problem, Share(clock, 0.5)))
    reason = reason or _smallest_clash(problem, clock)
    if not remedies:
        return f"{reason} Widen the windows, shorten an outage or ease those rules."
    return f"{reason} The smallest change that gives a plan: {'; or '.join(remedies)}."


def _impossible(problem: Problem, blocks: Sequence[Block], limits: np.ndarray, clock: Clock) -> bool:
    if not blocks or clock.stopped():
        return False
    model = Placements(problem, blocks)
    model.resources_suffice(limits)
    return model.programme.minimise(total([]), Share(clock, 0.2)).status == "infeasible"


def _smallest_clash(problem: Problem, clock: Clock) -> str:
    """Drop every rule, and then every outage, without which there is still no plan."""
    limits = problem.limits.copy()
    blocks = list(problem.blocks)
    for resource in reversed(range(len(limits))):
        eased = limits.copy()
        eased[resource] = np.inf
        if np.isinf(limits[resource]).all() or _impossible(problem, blocks, eased, clock):
            limits = eased
    size = max(1, len(blocks) // 2)
    while size:
        for start in reversed(range(0, len(blocks), size)):
            if _impossible(problem, fewer := blocks[:start] + blocks[start + size :], limits, clock):
                blocks = fewer
        size //= 2
    resources = np.flatnonzero(np.isfinite(limits).any(axis=1)).tolist()
    periods = sorted({start + offset for block in blocks for start in block.starts for _, offset, _ in block.uses})
    where = spans(problem.period_name, np.array(periods) + problem.today)
    rules = listing(_rule(problem, resource) for resource in resources)
    spared = _what_periods_spare(problem, blocks, periods) if CAPACITY in resources else ""
    return f"The outages of {_names(problem, blocks)} cannot all fit in {where} under {rules}. {spared}".strip()


def _what_periods_spare(problem: Problem, blocks: Sequence[Block], periods: Sequence[int]) -> str:
    sizes = np.sort([problem.lost_mw[row] for block in blocks for row in block.rows])
    by_count = defaultdict(list)
    for period in periods:
        count = int((sizes.cumsum() <= problem.limits[CAPACITY, period] + problem.slack[CAPACITY]).sum())
        by_count[count].append(period + problem.today)
    none = "neither unit" if len(sizes) == 2 else "none of these units"
    parts = [
        f"{spans(problem.period_name, found)} can spare "
        + (none if count == 0 else f"only {'one' if count == 1 else count} at a time")
        for count, found in sorted(by_count.items())
        if count < min(len(sizes), 4)
    ]
    sentence = ", and ".join(parts)
    return f"{sentence[:1].upper()}{sentence[1:]}." if parts else ""


def _remedies(problem: Problem, clock: Clock) -> Iterator[str]:
    """Ease one kind of rule at a time, by as little as will do."""
    floor = problem.floor_pct
    period = problem.period_name
    ones = np.ones(len(problem.load_mw))
    eased = _least_easing(problem, [CAPACITY], problem.load_mw / 100, clock) if floor.min() > 0 else None
    if eased and (points := math.ceil(eased.amount * 100 - 1e-6) / 100) <= floor.min():
        how = f"to {number(floor[0] - points, 5)} %" if floor.min() == floor.max() else f"by {number(points)} points"
        yield f"lower the reserve floor {how}"
    elif eased := _least_easing(problem, [CAPACITY], ones, clock):
        parts = 10 ** max(1, 1 - math.floor(math.log10(problem.base_mw)))
        megawatts = number(math.ceil(eased.amount * parts - 1e-6) / parts, 7)
        yield f"find {megawatts} MW more capacity in {spans(period, eased.periods)}"
    if np.isfinite(problem.limits[CREW]).any() and (eased := _least_easing(problem, [CREW], ones, clock)):
        yield f"add {math.ceil(eased.amount - 1e-6)} to the crew in {spans(period, eased.periods)}"
    for kind, remedy in REMEDIES_FOR_LIMITS.items():
        resources = [index for index, (own_kind, _) in enumerate(problem.resources) if own_kind == kind]
        if resources and (eased := _least_easing(problem, resources, ones, clock)):
            names = [problem.resources[index][1] for index in eased.resources]
            outages = counted(math.ceil(eased.amount - 1e-6), "more outage")
            quoted = listing(f"'{name}'" for name in names)
            yield remedy.format(outages=outages, mw=number(eased.amount, 7), names=listing(names), quoted=quoted)


def _least_easing(problem: Problem, resources: list[int], per_period: np.ndarray, clock: Clock) -> Easing | None:
    """The least easing of those resources' limits that gives a plan."""
    others = np.delete(problem.limits + problem.slack, resources, axis=0)
    if clock.stopped() or (others < 0).any():
        return None
    model = Placements(problem, problem.blocks)
    limits = problem.limits.copy()
    base = float(problem.bases[resources[0], 0] / (per_period.max() or 1))
    easing = model.programme.variable(base=base)
    uses = {}
    for resource in resources:
        for period in np.flatnonzero(np.isfinite(limits[resource])).tolist():
            use = uses[resource, period] = model.drawn(resource, period)
            model.programme.require(use - float(per_period[period]) * easing <= float(limits[resource, period]))
    limits[resources] = np.inf
    model.resources_suffice(limits)
    solution = model.programme.minimise(easing, Share(clock, 0.5), base=base)
    if solution.values is None:
        return None
    allowed = problem.limits + 10 * problem.slack
    over = [place for place, use in uses.items() if solution.value(use) > allowed[place]]
    periods = [int(period) + problem.today for _, period in over]
    return Easing(solution.objective, sorted({resource for resource, _ in over}), periods) if over else None


def _names(problem: Problem, blocks: Sequence[Block]) -> str:
    return listing(f"'{problem.units[row].name}'" for block in blocks for row in block.rows)


def _rule(problem: Problem, resource: int) -> str:
    kind, name = problem.resources[resource]
    return {
        "reserve": "the reserve floor",
        "crew": "the crew limit",
        "group": f"the limit of group '{name}'",
        "limit": f"the limit on outages of {name}",
        "limit_mw": f"the limit on capacity out of {name}",
        "machine": f"the rule that outages of machine '{name}' never overlap",
    }[kind]
