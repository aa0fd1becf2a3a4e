"""A few hours that stand for a year: the extremes, and typical ones weighted to the year's energy."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

ROUNDS = 20  # of k-means: the groups hardly move after ten


class Snapshot(NamedTuple):
    name: str
    hour: int  # its place in the arrays
    weight: float  # the hours that it stands for


def choose_snapshots(
    load_mw: np.ndarray, free_mw: np.ndarray, extremes: Mapping[str, int], typical: int
) -> list[Snapshot]:
    """Each extreme stands for itself. The rest are grouped by load and by free output, into `typical` groups."""
    named: dict[int, str] = {}
    for name, hour in extremes.items():
        named.setdefault(hour, name)
    found = [Snapshot(name, hour, 1.0) for hour, name in named.items()]
    rest = np.setdiff1d(np.arange(len(load_mw)), list(named))
    if not len(rest):
        return found
    places, counts = _groups(np.column_stack([load_mw[rest], free_mw[rest]]), typical)
    hours = rest[places]
    weights = _tilted(counts, load_mw[hours], load_mw[rest].mean())
    order = np.argsort(-load_mw[hours], kind="stable")
    return found + [Snapshot(f"Typical {n}", int(hours[i]), float(weights[i])) for n, i in enumerate(order, 1)]


def _groups(points: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
    """By k-means from equal bands of load: the point nearest to each group's mean, and the size of the group."""
    group = points[:, 0].argsort(kind="stable").argsort() * min(count, len(points)) // len(points)
    for _ in range(ROUNDS):
        means = np.array([points[group == each].mean(axis=0) for each in np.unique(group)])
        distances = ((points[:, None] - means) ** 2).sum(axis=2)
        group = distances.argmin(axis=1)
    kept, counts = np.unique(group, return_counts=True)
    return np.array([np.where(group == each, distances[:, each], np.inf).argmin() for each in kept]), counts


def _tilted(counts: np.ndarray, load_mw: np.ndarray, mean_mw: float) -> np.ndarray:
    """The weights nearest to the counts that have the same sum and give this mean load, if none is then negative."""
    own_mw = np.average(load_mw, weights=counts)
    variance = np.average((load_mw - own_mw) ** 2, weights=counts)
    if variance < 1e-12:
        return counts
    weights = counts * (1 + (mean_mw - own_mw) * (load_mw - own_mw) / variance)
    return np.asarray(weights) if weights.min() >= 0 else counts
