"""The configurations scored so far, and estimates of the others from their neighbours."""

import numpy as np

from planning.cases import Case
from planning.studies.investment.check import yearly_capital
from planning.studies.investment.rows import tables_of
from planning.studies.investment.rules import (
    Configuration,
    Year,
    block_ranges,
    load_model,
    risk_of,
    stage_years,
    year_figures,
)
from planning.studies.investment.solve.paths import Layer

NEIGHBOURS = 90  # that an estimate draws on
TINY = 1e-12  # a risk below this is estimated as this


class StageScores:
    """Of one stage. `known` has each configuration's production cost, CO₂, energy unserved and risk."""

    def __init__(self, case: Case, stage: int) -> None:
        candidates = tables_of(case).candidates
        rate = case.settings["discount_pct"] / 100
        spans = stage_years(case)
        self._case = case
        self._stage = stage
        self._years = len(spans[stage])
        self._worth = float(((1 + rate) ** (spans[0][0] - np.array(spans[stage], dtype=float))).sum())
        self._block_costs = np.array([yearly_capital(row, rate) + row.fixed_cost for row in candidates])
        profiles = load_model(case).weathers[0].profiles
        # Distances between configurations are in mean output, so that a block of sun is a shorter step than one of gas.
        shares = [max(profiles[row.profile].mean(), 0.05) if row.profile else 1.0 for row in candidates]
        sizes = case.column("candidates", "capacity_mw") * shares
        self._sizes = sizes / (sizes.max(initial=0) or 1)
        self.fewest, self.most = (blocks[stage] for blocks in block_ranges(case))
        self.known: dict[Configuration, tuple[float, ...]] = {}

    def learn(self, blocks: Configuration, year: Year) -> None:
        self.known[blocks] = year.production_cost, year.co2_t, year.eens_mwh, risk_of(self._case, year)

    def score(self, blocks: Configuration) -> None:
        if blocks not in self.known:
            self.learn(blocks, year_figures(self._case, self._stage, blocks))

    def within_range(self, blocks: np.ndarray) -> np.ndarray:
        return np.asarray(blocks.clip(self.fewest, self.most))

    def scored(self) -> Layer:
        return self._layer(np.array(list(self.known), dtype=np.int64), np.array(list(self.known.values())))

    def estimated(self, blocks: np.ndarray, centre: np.ndarray) -> Layer:
        """These configurations near `centre`, with the true figures of those that have been scored.

        The others' are interpolated by cubic radial basis functions with a linear tail, as in Gutmann, "A Radial Basis
        Function Method for Global Optimization" (2001). Risk is nearly exponential in capacity, so its logarithm is.
        """
        points = (np.array(list(self.known)) - centre) * self._sizes
        nearest = np.square(points).sum(axis=1).argsort(kind="stable")[:NEIGHBOURS]
        points = points[nearest]
        values = np.array(list(self.known.values()))[nearest]
        values[:, 2:] = np.log(values[:, 2:] + TINY)
        size = len(points)
        rows = _basis(points, points)
        # The ridge settles the slopes along which nothing has been scored.
        system = np.vstack([rows, np.hstack([rows[:, size:].T, -1e-8 * np.eye(len(centre) + 1)])])
        weights = np.linalg.solve(system, np.vstack([values, np.zeros((len(centre) + 1, values.shape[1]))]))
        figures = _basis((blocks - centre) * self._sizes, points) @ weights
        figures[:, 2:] = np.exp(figures[:, 2:].clip(None, 50))
        for place, row in enumerate(map(tuple, blocks.tolist())):
            if row in self.known:
                figures[place] = self.known[row]
        return self._layer(blocks, figures)

    def _layer(self, blocks: np.ndarray, figures: np.ndarray) -> Layer:
        settings = self._case.settings
        production, co2, unserved, risk = figures.T
        yearly = blocks @ self._block_costs + production
        yearly += settings["carbon_price"] * co2 + settings["outage_cost_per_mwh"] * unserved
        return Layer(blocks, {"cost": self._worth * yearly, "risk": risk, "emissions": self._years * co2})


def _basis(points: np.ndarray, centres: np.ndarray) -> np.ndarray:
    squares = (np.square(points).sum(axis=1)[:, None] + np.square(centres).sum(axis=1) - 2 * points @ centres.T).clip(0)
    return np.column_stack([squares * np.sqrt(squares), np.ones(len(points)), points])
