"""Marginal prices, as they are shown."""

import numpy as np

from planning.results import View
from planning.studies.expansion.solve.problem import Network


def marginal_prices(view: View) -> list[list[float | None]]:
    """By snapshot and bus. A bus that no available generator is joined to has none."""
    network = Network(view.case)
    plan = view.point.plan
    found = []
    island = np.arange(len(network.buses))
    for row, new, (one, two) in zip(network.branches, plan, network.ends):
        if row.existing + new:
            island[island == island[one]] = island[two]
    for run, unit_mw in zip(view.point.detail.dispatches, network.unit_mw):
        available = network.units(plan) * (unit_mw + network.intake_mw) > 0
        supplied = np.isin(island, island[network.generator_bus][available])
        found.append([float(f"{price:.9g}") + 0.0 if has else None for price, has in zip(run.prices, supplied)])
    return found
