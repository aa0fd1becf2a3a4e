"""What is sought, as weights and caps on a plan's totals: cost, reserve, CO₂, unserved energy and compromise level."""

from dataclasses import dataclass, replace

import numpy as np

COST, RESERVE, EMISSIONS, UNSERVED, LEVEL = range(5)
TOTAL = np.eye(5)  # for each of those, the weights that pick it out


@dataclass(frozen=True)
class Form:
    """Least `objective` @ totals, with `caps` @ totals ≤ `most`. `base` is the size of the objective's small terms."""

    objective: np.ndarray
    base: float
    caps: np.ndarray
    most: np.ndarray
    reserve_pct: float | None  # that is to be held; None where it is a goal

    @property
    def ray(self) -> bool:
        return bool(self.caps[:, LEVEL].any())

    @property
    def first_weights(self) -> np.ndarray:
        """A guess at what each total is worth: along a ray, all its goals count alike."""
        if not self.objective[LEVEL]:
            return self.objective
        moving = self.caps[self.caps[:, LEVEL] != 0]
        return np.asarray(self.objective - (moving / moving[:, LEVEL, None]).mean(axis=0))

    @property
    def likely_reserves(self) -> list[float]:
        """Along a ray, those at two levels between which a compromise usually lies."""
        for cap, most in zip(self.caps, self.most):
            if cap[RESERVE] and cap[LEVEL]:
                return [max(0.0, cap[LEVEL] * level - most) for level in (0.6, 0.3)]
        return [self.reserve_pct or 0.0]

    def resembles(self, other: "Form") -> bool:
        """Whether both are rays that differ by little, as they do while the payoff table settles."""
        if not (self.objective[LEVEL] and other.objective[LEVEL]) or self.reserve_pct != other.reserve_pct:
            return False
        if not np.array_equal(self.caps[:, :LEVEL], other.caps[:, :LEVEL]):
            return False
        moved = np.abs(self.most - other.most) + np.abs(self.caps[:, LEVEL] - other.caps[:, LEVEL])
        return bool((moved <= 0.1 * np.abs(self.caps[:, LEVEL])).all())

    def least_level(self, weights: np.ndarray, least: float) -> float:
        """Of a ray, if the totals that it caps, so weighted, are never below `least`."""
        prices = self.caps[:, :LEVEL] @ weights[:LEVEL]
        return float((least - prices @ self.most) / -(prices @ self.caps[:, LEVEL]))

    def weighted(self, weights: np.ndarray) -> "Form":
        """A ray as a weighted sum, so that a few hours may lose on one goal what others can win back."""
        if not self.objective[LEVEL] or self.reserve_pct is None:
            return self
        others = self.caps[:, LEVEL] == 0
        objective = weights * np.isin(np.arange(5), (COST, EMISSIONS))
        return replace(self, objective=objective, caps=self.caps[others], most=self.most[others])

    def holding(self, reserve_pct: float) -> "Form":
        """With a ray's reserve fixed. The least of all hours cannot be raised a few hours at a time."""
        others = self.caps[:, RESERVE] == 0
        if self.reserve_pct is not None or not self.caps[others, LEVEL].any():
            return self
        return replace(self, caps=self.caps[others], most=self.most[others], reserve_pct=reserve_pct)
