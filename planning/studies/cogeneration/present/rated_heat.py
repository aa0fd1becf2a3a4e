"""The heat rating that may be overrun, and the output that counts against it."""

import numpy as np

from planning.cases import Case
from planning.studies.cogeneration.rules import Operation, points_of


def heat_limit(case: Case) -> float:
    devices = (points_of(device)[:, 0].max() for device in case.rows("devices") if device.may_overrun)
    return float(case.settings["heat_max_mw"] + sum(devices))


def heat(case: Case, run: Operation) -> np.ndarray:
    """Where nothing may overrun, that of all the devices."""
    counted = [device.may_overrun or not heat_limit(case) for device in case.rows("devices")]
    return np.asarray(run["heat"] + (run["device_heat"][counted].sum(axis=0) if counted else 0))
