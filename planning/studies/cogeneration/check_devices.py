"""The checker's part for devices: each one's region, starts and minimum up times, from its outputs alone."""

from functools import lru_cache
from itertools import combinations

import numpy as np

from planning.pareto.archive import insist
from planning.studies.cogeneration.rows import DevicesRow
from planning.studies.cogeneration.rules import points_of

FLAT, EXACT, NEAR = 1e-9, 1e-13, 1e-6  # as shares of the device's size


@lru_cache(256)
def _faces(operating_points: bytes) -> tuple[np.ndarray, float]:
    """Rows f with f · (outputs ÷ size, scale) ≤ 0 just where the outputs lie in the region at that scale; the size."""
    points = np.unique(np.frombuffer(operating_points).reshape(-1, 3), axis=0)
    size = float(np.abs(points).max()) or 1.0
    edges = np.column_stack([points / size, np.ones(len(points))])
    _, spread, axes = np.linalg.svd(edges)
    rank = int((spread > FLAT).sum())
    within, across = axes[:rank], axes[rank:]
    faces = [*across, *-across]
    for corners in combinations(edges @ within.T, rank - 1):
        normal = np.linalg.svd(np.array([*corners, np.zeros(rank)]))[2][-1] @ within
        faces += [side for side in (normal, -normal) if (edges @ side).max() < EXACT]
    found = np.array(faces)
    found[:, 3] -= (found @ edges.T).max(axis=1)  # so that rounding leaves no point outside
    return found, size


def overruns_of(device: DevicesRow, on: np.ndarray, outputs: np.ndarray) -> np.ndarray:
    """By period, the least share by which its points must be scaled up. `outputs` are heat, power and fuel."""
    insist(not outputs[:, ~on].any(), f"{device.name} is off, and yet gives or takes something")
    faces, size = _faces(points_of(device).tobytes())
    reach = faces[:, :3] @ outputs[:, on] / size
    room = -faces[:, 3:]
    scale = np.ones(on.sum())
    if device.may_overrun and (widens := room[:, 0] > 100 * FLAT).any():
        scale = ((reach[widens] - EXACT) / room[widens]).max(axis=0).clip(1)
    insist((reach <= room * scale + NEAR).all(), f"{device.name} runs outside its operating points")
    shares = np.zeros(len(on))
    shares[on] = scale - 1
    return shares


def starts_in(device: DevicesRow, on: np.ndarray) -> np.ndarray:
    """Whether it starts, by period."""
    return np.asarray(on & ~np.append(device.initially_on, on[:-1]))


def stops_too_soon(device: DevicesRow, on: np.ndarray, hours: np.ndarray) -> bool:
    begins = hours.cumsum() - hours
    since = begins - np.maximum.accumulate(np.where(starts_in(device, on), begins, -np.inf))
    return not on[since < device.min_up_hours - 1e-7].all()


def starts_of(device: DevicesRow, on: np.ndarray, hours: np.ndarray) -> int:
    insist(on.all() or not device.must_run, f"{device.name} must run, and is off")
    insist(not stops_too_soon(device, on, hours), f"{device.name} stops too soon after a start")
    return int(starts_in(device, on).sum())
