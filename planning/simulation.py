"""Simulating a plan hour by hour: the function behind `planning.simulate` and `gridplan simulate`."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from planning import api
from planning.cases import Case, CaseError
from planning.results.result import Result
from planning.results.simulation import Simulation
from planning.runtime.clocks import Unhurried, Within
from planning.studies import NAMES, study_named
from planning.studies.base import simulating
from planning.text.notes import Severity, warning
from planning.text.words import listing
from planning.what_if.scoring import score


def simulate(
    case: Case, result: Result | Mapping[str, Any] | None = None, *, firm_capacity: bool = False
) -> Simulation:
    """Simulate that result's plan under this case's figures, or else the case's own answer.

    `firm_capacity` adds that of each store, reservoir, wind and solar farm. The simulation has the case's time limit
    to itself.
    """
    simulator = study_named(case.study).simulator
    if simulator is None:
        able = listing(f"'{name}'" for name in NAMES if study_named(name).simulator)
        raise CaseError(f"A case of the study '{case.study}' has no failures to simulate. Those of {able} have.")
    if result is None:
        result = api.solve(case)
    elif not (isinstance(result, Result) and result.case.front_key == case.front_key):
        result = score(case, result)
    if result.view is None:
        return Simulation(case.study, None, reason=result.reason)
    point = result.view.point
    limit = case.settings["time_limit"]
    simulation = simulating.go_on(simulator, case, point, Unhurried(), limit)
    assert simulation.outline
    notes = [note for note in result.messages if note.severity is not Severity.INFORMATION]
    if firm_capacity:
        clock = Within(Unhurried(), limit - simulation.seconds)
        with_firm = simulating.with_firm_capacity(simulator, case, point, clock, simulation)
        if left := simulation.outline.with_firm_capacity[len(with_firm.firm) :]:
            sentence = "Warning: time ran out before the firm capacity of {names} was found. Raise the time limit."
            notes.insert(0, warning("firm-capacity-cut-short", sentence, names=listing(left)))
        simulation = with_firm
    return replace(simulation, further_notes=tuple(notes))
