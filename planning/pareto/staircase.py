"""What to solve next for a study's usual pair of goals, whose front is a staircase: as few subproblems as will do.

The compromise is the max-min of Bellman and Zadeh, "Decision-Making in a Fuzzy Environment" (1970). The order of the
subproblems, and steering by the goals, are our own.
"""

from bisect import bisect_left
from collections.abc import Sequence

from planning.fuzzy.goals import Goals, Loss, rank
from planning.pareto.archive import INF, Archive, OpenRegion, Point, below, floor, open_regions
from planning.pareto.subproblems import CLEARLY, Resolution, Subproblem, for_end

COARSE_STEPS = 6  # a front is first spread over this many steps, and then filled in
SAMPLED_STEPS = 12  # where efficient plans are too many to list
CLIFF_STEPS = 16  # how many times finer it is cut where the cost leaps


def _cheapest(edge: float, cutoff: float = INF) -> Subproblem:
    """Of the plans whose second loss is below `edge`. Only costs below `cutoff` matter."""
    return Subproblem(0, (cutoff, edge))


def promising_regions(points: Sequence[Point], empty: Sequence[Loss], goals: Goals) -> list[OpenRegion]:
    """The open regions that could hold a better compromise, nearest to the best so far first.

    Their ideals would be no guide to the order: until much is proven, those of all regions are much the same.
    """
    best, place = min((rank(goals, point.loss), index) for index, point in enumerate(points))
    places = {point.loss: index for index, point in enumerate(points)}

    def distance(region: OpenRegion) -> float:
        return abs((places[region.left.loss] if region.left else -1) + 0.5 - place)

    regions = (r for r in open_regions(points, empty) if min(rank(goals, ideal) for ideal in r.ideals) < best)
    return sorted(regions, key=distance)


def for_compromise(archive: Archive, empty: Sequence[Loss], goals: Goals, resolution: Resolution) -> list[Subproblem]:
    if resolution.continuous:
        best = min(archive.points, key=lambda point: rank(goals, point.loss))
        return _along_curve(archive.points, empty, goals, resolution) or _where_flat(best, archive, empty, resolution)
    # Poor early plans make the staircase look hollow, so its convex hull gets a guess too.
    targets = [_likely_best(losses, goals) for losses in (archive.losses, _hull(archive.losses))]
    subproblems: list[Subproblem] = []
    for region in promising_regions(archive.points, empty, goals):
        inside = (t for t in targets if _is_well_inside(t, region, resolution) and _is_whole(region, empty))
        if (target := next(inside, None)) is None:
            subproblems.append(_closing(region, archive, resolution))
        else:
            subproblems.insert(0, _cheapest(target + resolution.step(1, target), region.corner[0]))
    return subproblems


def _is_well_inside(level: float, region: OpenRegion, resolution: Resolution) -> bool:
    if not (region.left and region.right):
        return False
    margin = max((region.left.loss[1] - region.right.loss[1]) / 20, 2 * resolution.step(1, level))
    return region.right.loss[1] + margin < level < region.left.loss[1] - margin


def _hull(losses: Sequence[Loss]) -> list[Loss]:
    """Those of a staircase's corners that no straight line between two others passes below."""
    kept: list[Loss] = []
    for cost, risk in losses:
        while len(kept) > 1:
            (first_cost, first_risk), (last_cost, last_risk) = kept[-2:]
            if (last_risk - first_risk) * (cost - first_cost) <= (risk - first_risk) * (last_cost - first_cost):
                break
            kept.pop()
        kept.append((cost, risk))
    return kept


def for_front(archive: Archive, empty: Sequence[Loss], resolution: Resolution) -> list[Subproblem]:
    """Both ends; then the middles of wide regions, so that a front cut short is still spread out; then the rest."""
    points = archive.points
    ends = for_end(points, empty, 0, resolution) + (for_end(points, empty, 1, resolution) if points else [])
    if len(points) < 2:
        return ends
    sampled = resolution.dense or resolution.continuous
    wide = (points[0].loss[1] - points[-1].loss[1]) / (SAMPLED_STEPS if sampled else COARSE_STEPS)
    middles, rest = [], []
    for region in open_regions(points, empty):
        if region.left and region.right:
            low = max(region.right.loss[1], min(ideal[1] for ideal in region.ideals))
            width = region.left.loss[1] - low
            steep = not resolution.continuous and _is_cliff(region, points)
            least = max(wide / (CLIFF_STEPS if steep else 1), 4 * resolution.step(1, low))
            if width > least and (sampled or _is_whole(region, empty)):
                middles.append((-width, _cheapest(low + width / 2, region.corner[0])))
            elif not resolution.continuous and not (sampled and len(points) >= SAMPLED_STEPS):
                rest.append(_closing(region, archive, resolution))
    if resolution.continuous and not (ends or middles):
        return _where_flat(points[0], archive, empty, resolution)
    return ends + [subproblem for _, subproblem in sorted(middles, key=lambda pair: pair[0])] + rest


def _is_cliff(region: OpenRegion, points: Sequence[Point]) -> bool:
    """Whether one step of a well spread front holds most of its range of cost, as the last often does."""
    if not (region.left and region.right) or len(points) <= COARSE_STEPS:
        return False
    return region.right.loss[0] - region.left.loss[0] > (points[-1].loss[0] - points[0].loss[0]) / 2


def at_shares(
    points: Sequence[Point], empty: Sequence[Loss], shares: Sequence[float], resolution: Resolution
) -> list[Subproblem]:
    """On a continuous front: those places, as shares of its range from the secure end, that are not yet solved."""
    if not resolution.continuous:
        return []
    tightest = points[-1].loss[1]
    span = points[0].loss[1] - points[-1].loss[1]
    solved = [*(region[1] for region in empty), *(point.loss[1] for point in points)]
    wanted = (tightest + share * span for share in shares if span > 1e4 * resolution.steps[1])
    return [
        _cheapest(level) for level in wanted if all(abs(level - done) > 0.02 * (level - tightest) for done in solved)
    ][:1]


def _is_whole(region: OpenRegion, empty: Sequence[Loss]) -> bool:
    """Whether no subproblem has yet come back empty from inside the region."""
    return region.right is not None and not any(
        not below(cost, region.corner[0])
        and below(region.right.loss[1], edge)
        and edge < region.corner[1]
        and below(region.right.loss[1] + (region.corner[1] - region.right.loss[1]) / 50, edge)
        for cost, edge in empty
    )


def _closing(region: OpenRegion, archive: Archive, resolution: Resolution) -> Subproblem:
    """The subproblem whose answer is either a new plan in the region or the proof that there is none."""
    if region.left is None:
        return Subproblem(0)
    cost = region.left.loss[0]
    if cost in archive.tied_costs and any(not below(cost, ideal[0]) for ideal in region.ideals):
        # Else we would climb through its equals one by one.
        return Subproblem(1, (cost + 2 * resolution.step(0, cost), region.left.loss[1]))
    if region.right is None and any(ideal[1] == -INF for ideal in region.ideals):
        return Subproblem(1)
    return _cheapest(region.corner[1], region.corner[0])


def _likely_best(losses: Sequence[Loss], goals: Goals) -> float:
    """The second loss of the compromise, were the front straight between the known points."""

    def security_lags(loss: Loss) -> bool:
        first, second = (goal.discontent(goal.spec.loss(part)) for goal, part in zip(goals, loss))
        return first < second

    turn = bisect_left(losses, True, key=lambda loss: not security_lags(loss))
    if turn in (0, len(losses)):
        return losses[-bool(turn)][1]
    left, right = losses[turn - 1 : turn + 1]
    low, high = 0.0, 1.0
    for _ in range(45):
        share = (low + high) / 2
        low, high = (share, high) if security_lags(_between(left, right, share)) else (low, share)
    return min((_between(left, right, share) for share in (low, high)), key=lambda loss: rank(goals, loss))[1]


def _between(left: Loss, right: Loss, share: float) -> Loss:
    return left[0] + share * (right[0] - left[0]), left[1] + share * (right[1] - left[1])


def _where_flat(point: Point, archive: Archive, empty: Sequence[Loss], resolution: Resolution) -> list[Subproblem]:
    """The most secure plan at this cost, where a curve may be flat: at its cheap end, or where two plans have tied."""
    cost, risk = point.loss
    step = resolution.step(0, cost)
    may_be_flat = point is archive.points[0] or any(abs(cost - tied) <= step for tied in archive.tied_costs)
    if may_be_flat and floor(empty, 1, point.loss) < risk - CLEARLY * resolution.step(1, risk):
        return [Subproblem(1, (cost + step,))]
    return []


def _is_reached(region: Loss, points: Sequence[Point], resolution: Resolution) -> bool:
    """Whether a plan meets this bound. The bound of a solve that was cut short is no point of the curve."""
    cost, edge = region
    most = cost + resolution.step(0, cost)
    return cost < INF and any(point.loss[0] <= most and point.loss[1] < edge for point in points)


def _along_curve(
    points: Sequence[Point], empty: Sequence[Loss], goals: Goals, resolution: Resolution
) -> list[Subproblem]:
    """False position: solve where straight pieces put the compromise, until that place has been solved already."""
    if ends := for_end(points, empty, 1, resolution) + for_end(points, empty, 0, resolution):
        return ends
    step = resolution.steps[1]
    loosest, tightest = points[0].loss, points[-1].loss
    inside = ((cost, edge) for cost, edge in empty if tightest[1] < edge - step < loosest[1])
    solved = [(cost, edge - step) for cost, edge in inside if _is_reached((cost, edge), points, resolution)]
    curve = sorted({*solved, *(point.loss for point in points)}, key=lambda loss: -loss[1])
    target = _likely_best(curve, goals)
    if any(abs(level - target) <= step for _, level in (*solved, loosest, tightest)):
        return []
    return [_cheapest(target + step)]
