"""The whole integer programme, with tangents below its quadratic costs. They are added where plans are dispatched."""

from typing import Any

import numpy as np

from planning.pareto.scalarising import Scalarised
from planning.runtime.clocks import Clock
from planning.solver.arrays import ABSENT, Term
from planning.solver.highs import PLAIN_BRANCHING, Solution
from planning.studies.commitment.check import Schedule
from planning.studies.commitment.solve.problem import ThermalFleet
from planning.studies.commitment.solve.programme.formulation import Formulation
from planning.studies.commitment.solve.thresholds import QUICK_TO_PROVE

FIRST_TANGENTS, CLOSE_TANGENTS = 5, 9  # a small fleet can afford more, and then seldom needs a second solve


class Model(Formulation):
    def __init__(self, fleet: ThermalFleet, commits: bool = True) -> None:
        super().__init__(fleet, tangents=True, commits=commits)
        # Our search gives a small fleet its best plan, so all that HiGHS's own heuristics would do is delay the proof.
        searched = fleet.case.settings["method"] == "auto" and not fleet.coupled
        small = searched and fleet.count * fleet.hours <= QUICK_TO_PROVE
        self.programme, self.priced = self.sparse.programme(**(PLAIN_BRANCHING if small else {}))
        #: The binaries that a commitment leaves open.
        self.choices = np.concatenate([grid[grid != ABSENT] for grid in (self.charging, self.forced)])
        self._tangents: set[tuple[int, int, float]] = set()
        for share in np.linspace(0, 1, CLOSE_TANGENTS if small else FIRST_TANGENTS)[1:]:
            self._add_tangents(self._all, share * self.units.span[:, None] * self._all)

    def minimise(self, scalarised: Scalarised, clock: Clock, **options: Any) -> Solution:
        """`scalarised` is in weights of the totals."""
        caps = [(weights @ self.totals, most) for weights, most in scalarised.caps]
        return self.programme.minimise(
            scalarised.objective @ self.totals, clock, base=scalarised.base, caps=caps, **options
        )

    def commitment(self, solution: Solution) -> np.ndarray:
        return solution.at(self.on).round().astype(np.int8)

    def touch(self, plan: Schedule) -> bool:
        """Add tangents at a plan's outputs. True if any is new."""
        return self._add_tangents(plan.on > 0, plan.output_mw - self.fleet.min_mw[:, None])

    def tighten(self, solution: Solution, enough: float) -> bool:
        """The same, wherever a solution's cost is `enough` too low."""
        assert solution.values is not None
        above_mw = self.output(solution.values) - self.fleet.min_mw[:, None]
        lacking = self.fleet.quadratic[:, None] * above_mw**2 - solution.at(self.curvature)
        return self._add_tangents((self.commitment(solution) > 0) & (lacking > enough), above_mw)

    def _add_tangents(self, wanted: np.ndarray, above_mw: np.ndarray) -> bool:
        """Both are by unit and hour. Outputs are counted from the minimum."""
        places = (above_mw / self.fleet.base_mw).round(6)
        wanted = wanted & (self.curvature != ABSENT) & (places > 0)
        asked = zip(*(axis.tolist() for axis in np.nonzero(wanted)), places[wanted].tolist())
        if not (new := [tangent for tangent in asked if tangent not in self._tangents]):
            return False
        self._tangents.update(new)
        unit, hour = np.array(new)[:, :2].astype(int).T
        mw = above_mw[unit, hour]
        slope = 2 * self.fleet.quadratic[unit] * mw
        terms: list[Term] = [(self.curvature[unit, hour], -1.0), (self.on[unit, hour], -slope * mw / 2)]
        first, count = self.units.pieces[unit], np.diff(self.units.pieces)[unit]
        for piece in range(count.max()):
            columns = self.pieces[first + np.minimum(piece, count - 1), hour]
            terms.append((np.where(piece < count, columns, ABSENT), slope))
        self.programme.rows(terms, high=0.0)
        return True
