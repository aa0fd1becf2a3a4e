"""The stores' part of the integer programme."""

import numpy as np

from planning.solver.highs import Programme, Solution, Variable, total
from planning.studies.commitment.solve.problem import ThermalFleet


class Storage:
    """Variables by store and hour. A store without losses needs no binary: its two flows are netted."""

    def __init__(self, fleet: ThermalFleet, programme: Programme) -> None:
        self.fleet, hours, variable = fleet, range(fleet.hours), programme.variable
        self.charges: list[list[Variable]] = []
        self.discharges: list[list[Variable]] = []
        self.levels: list[list[Variable]] = []
        self.charging: dict[tuple[int, int], Variable] = {}
        for store, figures in enumerate(np.transpose(fleet.stores).tolist()):
            power, energy, intake, efficiency, initial, final, inflow = figures
            charge, discharge = [variable(0, intake) for _ in hours], [variable(0, power) for _ in hours]
            level = [variable(final * (hour == hours[-1]), energy) for hour in hours]
            for hour in hours:
                terms = [(level[hour], 1), (charge[hour], -efficiency), (discharge[hour], 1)]
                terms += [(level[hour - 1], -1)] * (hour > 0) + ([(variable(0, inflow), 1)] if inflow else [])
                programme.require(total(terms) == inflow + initial * (hour == 0))
                if efficiency < 1 and intake and power:
                    charging = self.charging[store, hour] = programme.binary()
                    programme.require(total([(charge[hour], 1), (charging, -intake)]) <= 0)
                    programme.require(total([(discharge[hour], 1), (charging, power)]) <= power)
            self.charges.append(charge)
            self.discharges.append(discharge)
            self.levels.append(level)

    def supply(self, hour: int) -> list[tuple[Variable, float]]:
        return [(row[hour], sign) for rows, sign in ((self.discharges, 1), (self.charges, -1)) for row in rows]

    def flows(self, solution: Solution) -> tuple[np.ndarray | None, np.ndarray | None, np.ndarray | None]:
        """Charge, discharge and level."""
        if not self.levels:
            return None, None, None
        charge, discharge, level = (
            np.array([solution.of(row) for row in rows]).clip(0) + 0.0
            for rows in (self.charges, self.discharges, self.levels)
        )
        both = np.minimum(charge, discharge) * (self.fleet.stores.efficiency == 1)[:, None]
        return charge - both, discharge - both, level
