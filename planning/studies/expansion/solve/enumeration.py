"""Checking every plan, where a front has more subproblems than that is worth."""

import itertools
import math

from planning.pareto.archive import Point
from planning.pareto.context import Context, Outcome
from planning.studies.expansion import check
from planning.studies.expansion.solve.problem import Network


class Listing:
    def __init__(self, network: Network) -> None:
        self._case = network.case
        self.size = math.prod(most + 1 for most in network.everything)
        self._unseen = itertools.product(*(range(most + 1) for most in network.everything))
        self._points: list[Point] = []

    def best(self, context: Context) -> Outcome:
        case = self._case
        for plan in self._unseen:
            if all(margin >= -check.SLACK for _, margin in check.margins(case, plan)):
                self._points.append(Point.judged(case, plan, check.judge(case, plan)))
            if context.stopped():
                return Outcome.UNFINISHED
        admitted = filter(context.admits, self._points)
        best = min(admitted, key=lambda point: (context.loss_of(point), point.loss), default=None)
        if best and context.loss_of(best) <= context.loss_to_beat():
            context.keep(best)
        return Outcome.PROVEN
