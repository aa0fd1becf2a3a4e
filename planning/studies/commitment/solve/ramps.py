"""Units with ramps and piecewise costs, in arrays. Outputs here are counted from each unit's minimum."""

from typing import NamedTuple

import numpy as np

from planning.studies.commitment.solve.problem import ThermalFleet

CHORDS = 4  # for a quadratic cost


class RampedUnits(NamedTuple):
    """By unit, or by unit and hour. A cost is convex, in pieces: those of unit u are `pieces[u]` to `pieces[u + 1]`."""

    least: np.ndarray
    span: np.ndarray
    room: np.ndarray  # by hour: the span, less any derating
    rise: np.ndarray
    fall: np.ndarray
    first: np.ndarray  # the most in the hour of a start; below 0 if it cannot start
    last: np.ndarray  # the same before a stop
    was: np.ndarray  # before hour 1; NaN if unknown
    derated: np.ndarray  # in some hour, so that it may fall faster than its ramp
    min_up: np.ndarray
    min_down: np.ndarray
    initial: np.ndarray
    held_on: np.ndarray
    held_off: np.ndarray
    out: np.ndarray
    stop_cost: np.ndarray
    restart_cost: np.ndarray
    first_start_cost: np.ndarray
    cold_from: np.ndarray  # the hours off beyond which a start costs no more
    co2: np.ndarray
    idle_cost: np.ndarray  # of an hour at its least
    sag: np.ndarray  # the most by which the true cost of an hour lies below the pieces
    pieces: np.ndarray
    ends: np.ndarray  # by piece
    slopes: np.ndarray  # by piece

    @classmethod
    def of(cls, fleet: ThermalFleet, tangents: bool = False) -> "RampedUnits":
        """A quadratic cost is in chords; or, with `tangents`, it is only its tangent at minimum output."""

        def given(*names: str) -> np.ndarray:
            limit = np.full(fleet.count, np.inf)
            for column in (fleet.case.column("units", name) for name in reversed(names)):
                limit = np.where(np.isnan(column), limit, column)
            return limit

        least, span = fleet.min_mw, fleet.max_mw - fleet.min_mw
        rise, fall = (np.minimum(given(f"ramp_{way}_mw", "ramp_mw"), 2 * fleet.max_mw) for way in ("up", "down"))
        first, last = (given(name) - least for name in ("startup_mw", "shutdown_mw"))
        was = np.where(fleet.initial > 0, fleet.case.column("units", "initial_mw") - least, np.nan)
        fall = np.where(np.isinf(given("ramp_down_mw", "ramp_mw")), np.fmax(fall, was), fall)
        derated = ((fleet.available_mw < fleet.max_mw[:, None]) & ~fleet.out).any(axis=1)
        # It cannot stop until it has come down, unless an outage stops it.
        hour = np.arange(fleet.hours)
        too_high = was[:, None] - hour * fall[:, None] > last[:, None] + fleet.tiny_mw
        too_high &= (~derated[:, None] | (hour == 0)) & (fleet.out.cumsum(axis=1) == 0)
        first, last = (np.where(mw < -fleet.tiny_mw, mw, mw.clip(0, span)) for mw in (first, last))
        curves = [_curve(fleet, unit, tangents) for unit in range(fleet.count)]
        return cls(
            least,
            span,
            (fleet.available_mw - least[:, None]).clip(0),
            rise,
            fall,
            first,
            last,
            was,
            derated,
            fleet.min_up,
            fleet.min_down,
            fleet.initial,
            fleet.held_on | too_high,
            fleet.held_off,
            fleet.out,
            fleet.stop_cost,
            fleet.restart_cost,
            fleet.first_start_cost,
            (fleet.restart_cost < fleet.restart_cost[:, -1:]).sum(axis=1),
            fleet.co2,
            np.array([cost[0] for _, cost in curves]),
            fleet.quadratic * (span / CHORDS) ** 2 / 4,
            np.cumsum([0, *(len(mw) - 1 for mw, _ in curves)]),
            np.concatenate([mw[1:] - mw[0] for mw, _ in curves]),
            np.concatenate([(cost[1:] - cost[:-1]) / (mw[1:] - mw[:-1]) for mw, cost in curves]),
        )


def _curve(fleet: ThermalFleet, index: int, tangents: bool) -> tuple[np.ndarray, np.ndarray]:
    """The outputs at which the pieces meet, and the hourly cost at each."""
    unit = fleet.units[index]
    low, high = unit.min_mw, unit.max_mw
    parts = CHORDS if unit.cost_quadratic and not tangents else 1
    points = [low]
    for point in sorted([*(unit.curve_mw or ()), *(low + (high - low) * part / parts for part in range(1, parts))]):
        if points[-1] + fleet.tiny_mw < point < high - fleet.tiny_mw:
            points.append(point)
    mw = np.array([*points, high] if high > low else points)
    squared = low * (2 * mw - low) if tangents else mw**2
    cost = fleet.fixed[index] + mw * fleet.linear[index] + squared * fleet.quadratic[index]
    return mw, cost + np.interp(mw, unit.curve_mw, unit.curve_cost) if unit.curve_mw else cost
