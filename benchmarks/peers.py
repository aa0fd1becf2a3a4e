"""Beside other tools, on the same problems, in the same run. Imports are outside every timing."""

import contextlib
import io
import logging
import statistics
import time
import warnings
from collections.abc import Iterator
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np

import planning
from benchmarks import fleets
from benchmarks.commitment import seconds_to_reach
from benchmarks.harness import SEEDS, Row, alone, duration, solve_afresh, timed
from planning.adequacy.convolution import Failures
from planning.cases import Case
from planning.studies.commitment.check import judge
from planning.studies.commitment.solve.problem import ThermalFleet
from planning.text.words import number

HIGHS = {"threads": 1, "output_flag": False}
EGRET_SECONDS = 240.0


def by_pypsa(case: Case) -> float:
    import pypsa

    network, buses, generators, rows = (
        pypsa.Network(),
        case.rows("buses"),
        case.rows("generators"),
        case.tables["branches"],
    )
    network.add("Bus", [bus.name for bus in buses])
    network.add(
        "Load", [bus.name for bus in buses], bus=[bus.name for bus in buses], p_set=[bus.load_mw for bus in buses]
    )
    network.add(
        "Generator",
        [g.name for g in generators],
        bus=[g.bus for g in generators],
        p_nom=[g.capacity_mw for g in generators],
    )
    size, ends = (
        rows["capacity_mw"].to_numpy(),
        {"bus0": list(rows["from_bus"]), "bus1": list(rows["to_bus"]), "p_min_pu": -1},
    )
    network.add("Link", list(rows["name"]), p_nom=size * rows["existing"].to_numpy(), **ends)
    new = {
        "p_nom_mod": size,
        "p_nom_max": size * rows["max_new"].to_numpy(),
        "capital_cost": rows["cost"].astype(float).to_numpy() / size,
    }
    network.add("Link", list("new " + rows["name"]), p_nom_extendable=True, **new, **ends)
    network.optimize(solver_name="highs", solver_options=HIGHS, progress=False)
    return float(network.objective)


def by_egret(case: Case) -> tuple[np.ndarray, float]:
    """Its commitment at a gap of 0.1 %, and its own figure for the cost, which is piecewise."""
    from egret.data.model_data import ModelData
    from egret.models.unit_commitment import create_tight_unit_commitment_model
    from pyomo.contrib.appsi.solvers import Highs

    def series(values: np.ndarray) -> dict[str, Any]:
        return {"data_type": "time_series", "values": values.tolist()}

    def generator(unit: Any) -> dict[str, Any]:
        curve = [
            (mw, unit.cost_fixed + mw * (unit.cost_linear + mw * unit.cost_quadratic))
            for mw in np.linspace(unit.min_mw, unit.max_mw, 5).tolist()
        ]
        return {
            "generator_type": "thermal",
            "bus": "one",
            "fuel": "G",
            "in_service": True,
            "p_min": unit.min_mw,
            "p_max": unit.max_mw,
            **dict.fromkeys(("ramp_up_60min", "ramp_down_60min", "startup_capacity", "shutdown_capacity"), unit.max_mw),
            "min_up_time": unit.min_up,
            "min_down_time": unit.min_down,
            "initial_status": unit.initial_hours,
            "initial_p_output": unit.min_mw * (unit.initial_hours > 0),
            "startup_cost": [
                (unit.min_down, unit.start_cost),
                (int(unit.cold_after) + 1, unit.start_cost + unit.cold_extra),
            ],
            "p_cost": {"data_type": "cost_curve", "cost_curve_type": "piecewise", "values": curve},
        }

    load, units = case.column("periods", "load_mw"), case.rows("units")
    system = {"time_keys": [str(hour) for hour in range(len(load))], "time_period_length_minutes": 60, "baseMVA": 1.0}
    system |= {
        "reference_bus": "one",
        "reference_bus_angle": 0,
        "reserve_requirement": series(load * case.settings["reserve_pct"] / 100),
    }
    system |= {"load_mismatch_cost": 1e6, "reserve_shortfall_cost": 1e5}
    elements = {"bus": {"one": {}}, "load": {"one": {"bus": "one", "in_service": True, "p_load": series(load)}}}
    elements |= {
        "generator": {unit.name: generator(unit) for unit in units},
        "branch": {},
        "interface": {},
        "zone": {},
        "storage": {},
    }
    model = create_tight_unit_commitment_model(
        ModelData({"system": system, "elements": elements}), network_constraints="copperplate_power_flow"
    )
    solver = Highs()
    solver.config.mip_gap, solver.highs_options = 0.001, dict(HIGHS)
    cost = solver.solve(model).best_feasible_objective
    return np.array(
        [[round(model.UnitOn[unit.name, hour].value) for hour in model.TimePeriods] for unit in units], np.int8
    ), cost


def _pypsa_row() -> Row:
    case = planning.load_case("garver-6").updated({"network": "transport", "objective": "cost"})
    same = abs(by_pypsa(case) - solve_afresh(case).metrics["cost"]) < 1e-6
    theirs, ours = timed(lambda: by_pypsa(case), 5), timed(lambda: solve_afresh(case), 15)
    measured = f"{duration(ours)}: {theirs / ours:.0f}× faster; {'the same' if same else 'ANOTHER'} cost"
    return Row(
        "`garver-6`, transport, build and solve",
        measured,
        f"PyPSA {duration(theirs)}",
        "20×",
        same and theirs / ours >= 20,
    )


def _egret_row() -> Row:
    case, found = planning.load_case("kazarlis-100"), []
    theirs = timed(lambda: found.append(by_egret(case)))
    cost = judge(case, ThermalFleet(case).dispatch(found[0][0])).metrics["cost"]
    times, same = seconds_to_reach(case, cost, 3), abs(cost / found[0][1] - 1) < 1e-4
    median, worst = (f"{duration(t)} ({theirs / t:.0f}× faster)" for t in (statistics.median(times), max(times)))
    measured = f"median {median}, worst {worst}"
    baseline = f"Egret {number(cost)} in {duration(theirs)}; our checker {'agrees' if same else 'DISAGREES'} to 0.01 %"
    return Row(
        "`kazarlis-100`, to Egret's cost at a 0.1 % gap", measured, baseline, "10×", same and theirs / max(times) >= 10
    )


def _egret_reaches(path: Path, cost: float) -> tuple[float, float]:
    """The seconds that it takes to build its model and find a plan as cheap, or give up; and that plan's cost."""
    from egret.models.unit_commitment import create_tight_unit_commitment_model
    from egret.parsers.pglib_uc_parser import create_ModelData
    from pyomo.contrib.appsi.solvers import Highs

    began, solver = time.perf_counter(), Highs()
    model = create_tight_unit_commitment_model(
        create_ModelData(str(path)), network_constraints="copperplate_power_flow"
    )
    solver.set_instance(model)
    highs = solver._solver_model  # run directly: Pyomo has no word for a target that is met
    for name, value in (HIGHS | {"objective_target": cost, "time_limit": EGRET_SECONDS}).items():
        highs.setOptionValue(name, value)
    highs.run()
    return time.perf_counter() - began, highs.getInfo().objective_function_value


def _real_fleet_rows(folder: Path | None) -> Iterator[Row]:
    for label, path, public in fleets.files(folder):
        if public.sooner:
            runs = [alone(fleets.from_file, path, seed, 15) for seed in SEEDS]
            cost = 1.005 * (public.best_known or min(run["cost"] for run in runs))
            reading, (theirs, found) = timed(partial(planning.load_case, path)), _egret_reaches(path, cost)
            times = [reading + min((at for at, m in run["plans"] if m["cost"] <= cost), default=np.inf) for run in runs]
            median, worst = (
                f"{duration(t)} ({theirs / t:.1f}× sooner)" for t in (statistics.median(times), max(times))
            )
            baseline = f"Egret {'in' if found <= cost else 'not yet after'} {duration(theirs)}"
            what, met = f"{label}, to 0.5 % of the best known", theirs / max(times) >= public.sooner
            yield Row(what, f"median {median}, worst {worst}", baseline, f"{public.sooner}×", met)


def _adequacy_rows() -> Iterator[Row]:
    from gen_adequacy import Generator, SingleNodeSystem

    case = planning.load_case("rts-1-year")
    case = case.with_tables({"units": [unit | {"duration": 0} for unit in case.records("units")]})
    load, units = case.column("load", "load") * 28.5, case.rows("units")

    def by_them() -> float:
        return float(
            SingleNodeSystem([Generator(u.capacity_mw, 1 - u.forced_outage_rate, 1000) for u in units], load).lole()
        )

    def by_us() -> float:
        failures = Failures(1.0)
        for unit in units:
            failures.add(unit.capacity_mw, unit.forced_outage_rate)
        return failures.tail().losses(load)

    same = np.allclose([by_us(), solve_afresh(case).tables["years"]["lole_hours"][0]], by_them(), rtol=1e-6)
    theirs, ours, whole = timed(by_them, 15), timed(by_us, 15), timed(lambda: solve_afresh(case), 15)
    measured = f"{duration(ours)}: {theirs / ours:.0f}× faster; {'the same' if same else 'ANOTHER'} {by_us():.6f} hours"
    yield Row(
        "One RTS year, loss-of-load hours",
        measured,
        f"gen-adequacy {duration(theirs)}",
        "1×",
        bool(same and ours <= theirs),
    )
    yield Row(
        "The same by `solve`, with weekly risk, energy and production cost",
        f"{duration(whole)}: {theirs / whole:.1f}× faster",
        "the same",
        "1×",
        bool(same and whole <= theirs),
    )


def run(folder: Path | None = None) -> Iterator[Row]:
    if not all(map(find_spec, ("pypsa", "egret", "gen_adequacy"))):
        yield Row("Not run", 'install them with `pip install -e ".[peers]"`')
        return
    logging.disable(logging.WARNING)
    with warnings.catch_warnings(action="ignore"), contextlib.redirect_stdout(io.StringIO()):
        import egret.models.unit_commitment  # noqa: F401

        rows = [_pypsa_row(), _egret_row(), *_real_fleet_rows(folder), *_adequacy_rows()]
    yield from rows
