"""One device's variables and constraints.

The minimum up time is written with the turn-on inequalities of Rajan and Takriti,
"Minimum Up/Down Polytopes of the Unit Commitment Problem with Start-Up Costs" (2005).
"""

import numpy as np

from planning.solver.arrays import ABSENT, ArrayProgramme, Term
from planning.studies.cogeneration.solve.problem import SAME_HOUR, Device

HEAT, POWER, FUEL = range(3)
FINE = 100.0  # rows of shares are in per cent, so that the solver's tolerance is lost in the overrun's last digits


class Running:
    """`over` is the share by which its points are scaled up. It is 0 while the device is off."""

    def __init__(
        self, programme: ArrayProgramme, device: Device, begins: np.ndarray, on_until: float, most_over: float
    ) -> None:
        self.programme = programme
        self.device = device
        self.begins = begins
        count = len(begins)
        held = (begins < on_until - SAME_HOUR) | (not device.switched)
        self.on = programme.columns(count, held, 1, integer=device.switched, base=1)
        self.before = programme.columns(1, 0, 1, base=1)
        self.shares = [programme.columns(count, 0, 1 + most_over, base=1) for _ in device.steps]
        self.over = [programme.columns(count, 0, most_over, base=1)] if most_over else []
        self.scale = [self.on, *self.over]
        if device.switched or self.over or len(self.shares) > 1:
            programme.rows([*((share, FINE) for share in self.shares), *((part, -FINE) for part in self.scale)], high=0)
        else:
            programme.bound(np.array(self.shares, dtype=int).ravel(), 0, 1)
        if device.switched and self.over:
            programme.rows([(self.over[0], FINE), (self.on, -FINE * most_over)], high=0)
        self.starts, self.start_rows = np.zeros(0, dtype=int), np.zeros(0, dtype=int)
        if device.counts_starts:
            self.stays_on_after_a_start()

    def stays_on_after_a_start(self) -> None:
        programme = self.programme
        periods = np.arange(len(self.begins))
        self.starts = programme.columns(len(periods), 0, 1, base=1)
        earlier = np.append(self.before, self.on[:-1])
        self.start_rows = programme.rows([(self.starts, 1), (self.on, -1), (earlier, 1)], low=0)
        first = self.begins.searchsorted(self.begins - self.device.row.min_up_hours + SAME_HOUR, "right")
        if self.device.switched and (longest := int((periods - first).max())) > 0:
            backs = (periods - back for back in range(longest + 1))
            recent = [(np.where(back >= first, self.starts[back], ABSENT), 1.0) for back in backs]
            programme.rows([*recent, (self.on, -1)], high=0)

    def gives(self, what: int, times: np.ndarray | float = 1.0) -> list[Term]:
        moved = zip(self.shares, self.device.steps[:, what])
        return [(part, mw * times) for part, mw in (*((each, self.device.first[what]) for each in self.scale), *moved)]

    def read(self, values: np.ndarray, most_over: float) -> tuple[np.ndarray, np.ndarray]:
        """Whether it is on, and its heat, power and fuel: cleared of the solver's tolerance, so within its region."""
        device = self.device
        on = values[self.on].round() + 0.0
        scale = on * (1 + sum(values[over].clip(0, most_over) for over in self.over))
        shares = values[np.array(self.shares, dtype=int).reshape(-1, len(on))].clip(0)
        shares *= (shares > 1e-11) * np.minimum(1, scale / shares.sum(axis=0).clip(1e-300))
        outputs = np.outer(device.first, scale) + device.steps.T @ shares + 0.0
        idles = not (device.switched or device.row.must_run)
        return (outputs.any(axis=0) * 1.0 if idles else on), outputs
