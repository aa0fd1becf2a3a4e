"""A MATPOWER case as a dc expansion case. The file is parsed for its matrices, and never run."""

import math
import re
from collections import Counter
from collections.abc import Iterator
from typing import Any

from planning.cases import Case
from planning.cases.case import build_case
from planning.files import limits
from planning.files.limits import refuse, within
from planning.solver.scaling import tidy
from planning.studies.base.declaration import CaseFormat
from planning.studies.expansion import matlab
from planning.studies.expansion.case import SCHEMA
from planning.studies.expansion.rules import UNLIMITED
from planning.text.notes import Note, information
from planning.text.words import counted

BRANCH = ["f_bus", "t_bus", "br_r", "br_x", "br_b", "rate_a", "rate_b", "rate_c", "tap", "shift", "br_status"]
COLUMNS = {
    "bus": ["id", "type", "pd"],
    "gen": ["bus", "pg", "qg", "qmax", "qmin", "vg", "mbase", "status", "pmax"],
    "branch": BRANCH,
    "ne_branch": [*BRANCH, "angmin", "angmax", "construction_cost"],
    "dcline": ["f_bus", "t_bus", "status", "pf", "pt", "qf", "qt", "vf", "vt", "pmin", "pmax"],
}
#: Columns that a short row may leave out.
FURTHER = {"bus": ["qd", "gs"], "gen": ["pmin"], "branch": ["angmin", "angmax"]}
EXTRAS = ("baseMVA", "gencost")
UNBOUNDED = 10  # a Pmax of Inf is this many times the total load
NEEDED = ("f_bus", "t_bus", "br_x", "rate_a", "construction_cost")
PARALLEL_CIRCUITS = 2  # offered beside each existing corridor
DC_MODEL = information(
    "matpower-model", "Generators may run from 0 to their maximum. Losses and reactive power are left out."
)
Record = dict[str, float]
Numbers = list[list[float]]


def is_matpower(file: str, text: str) -> bool:
    return re.search(r"\.bus\s*=\s*\[", text) is not None


def _cells(body: str) -> list[list[str]]:
    return [cells for row in re.split(r"[;\n]", body) if (cells := row.replace(",", " ").split())]


def read_matrices(file: str, text: str) -> tuple[dict[str, list[Record]], dict[str, Numbers | None]]:
    """The tables, and such extras as the file has: None where they are not plain numbers."""
    within(file, text.count("\n"), limits.ROWS // 5, "lines")
    headings = {name: names.split() for names, name in re.findall(r"%column_names%([^\n]*)\n\s*\w+\.(\w+)\s*=", text)}
    bodies = matlab.matrices(file, text, COLUMNS, EXTRAS)
    matrices: dict[str, list[Record]] = {name: [] for name in COLUMNS}
    for name, usual in COLUMNS.items():
        columns = headings.get(name, usual) if name == "ne_branch" else usual
        if name == "ne_branch" and not set(NEEDED) <= set(columns):
            raise refuse(file, f"mpc.{name} lacks a column that is needed.")
        rows = _cells(bodies.get(name) or "")
        read = columns + FURTHER.get(name, [])
        within(file, len(rows), 20_000, f"rows in mpc.{name}")
        for number, cells in enumerate(rows, 1):
            try:
                values = [float(cell) for cell in cells]
            except ValueError as error:
                raise refuse(file, f"row {number} of mpc.{name} is not all numbers ({error}).") from None
            if len(values) < len(columns) or len(values) != len(rows[0]) or any(map(math.isnan, values[: len(read)])):
                raise refuse(file, f"row {number} of mpc.{name} needs {max(len(columns), len(rows[0]))} numbers.")
            matrices[name].append(dict(zip(read, values)))
    return matrices, {name: _numbers(bodies[name]) for name in EXTRAS if name in bodies}


def _numbers(body: str | None) -> Numbers | None:
    try:
        rows = [[float(cell) for cell in cells] for cells in _cells(body or "")]
    except ValueError:
        return None
    return rows if body is not None and all(math.isfinite(value) for row in rows for value in row) else None


def _cost_per_mwh(curve: list[float], pmax: float) -> float | None:
    """From a row of `gencost`: the mean slope up to Pmax, or if piecewise from its first point to its last."""
    model, count, figures = curve[0], int(curve[3]), curve[4:]
    if model == 2 and 0 <= count <= len(figures):
        slope = 0.0
        for factor in figures[: max(count - 1, 0)]:
            slope = slope * pmax + factor
        return tidy(slope)
    if model == 1 and 2 <= 2 * count <= len(figures):
        (first, paid), (last, cost) = figures[:2], figures[2 * count - 2 : 2 * count]
        return tidy((cost - paid) / (last - first)) if last != first else 0.0
    return None


def _price(gens: list[Record], curves: Numbers | None) -> Iterator[Note]:
    """Give each generator that can produce its `cost_per_mwh`."""
    costs = [_cost_per_mwh(curve, row["pmax"]) for row, curve in zip(gens, curves or ()) if len(curve) > 3]
    if curves is None or len(costs) < len(gens) or None in costs:
        sentence = "Running costs are left out: mpc.gencost is not a plain table with a curve for each generator."
        yield information("no-running-costs", sentence)
        return
    models = set()
    for row, curve, cost in zip(gens, curves, costs):
        if row["pmax"] > 0:
            row["cost_per_mwh"] = cost or 0.0
            models.add(curve[0])
    if 2 in models:
        sentence = "A running cost is the mean slope of its generator's cost curve, from 0 to its maximum."
        yield information("mean-slope", sentence)
    if 1 in models:
        sentence = "A piecewise cost curve became the slope from its first point to its last."
        yield information("piecewise-slope", sentence)


def _base_mva(file: str, given: Numbers | None, branches: list[dict[str, Any]]) -> dict[str, float]:
    if given and given[0][0] > 0:
        return {"base_mva": given[0][0]}
    if given != [] and any(row.get("shift_deg") or row.keys() & {"min_angle_deg", "max_angle_deg"} for row in branches):
        raise refuse(file, "mpc.baseMVA must be a plain number above 0: phase shifts and angle limits depend on it.")
    return {}


def read_case(file: str, text: str, parallel_cost: float | None) -> Case:
    """With a `parallel_cost`, a file that has no candidates gets parallel circuits at that cost."""
    found, extras = read_matrices(file, text.replace("\r\n", "\n"))
    buses = [bus for bus in found["bus"] if bus["type"] != 4]
    isolated = {bus["id"] for bus in found["bus"] if bus["type"] == 4}

    def live(name: str, status: str) -> list[Record]:
        ends = ("bus",) if name == "gen" else ("f_bus", "t_bus")
        return [row for row in found[name] if row.get(status, 1) > 0 and not any(row[end] in isolated for end in ends)]

    gens = live("gen", "status")
    lines = live("branch", "br_status")
    candidates = live("ne_branch", "br_status")
    links = live("dcline", "status")
    unbounded = [row for row in gens if row["pmax"] == math.inf]
    for row in unbounded:
        row["pmax"] = UNBOUNDED * sum(max(0.0, bus["pd"]) for bus in buses)
    for row in gens:  # a load that can be turned down
        row["intake"] = max(0.0, min(row["pmax"], 0.0) - row.get("pmin", 0.0))
        if row["intake"] == math.inf:
            row["intake"] = UNBOUNDED * sum(abs(bus["pd"]) for bus in buses)
    of_costs = list(_price(found["gen"], curves)) if (curves := extras.get("gencost", [])) != [] else []
    fixed = {bus["id"]: min(0.0, bus["pd"]) + bus.get("gs", 0) for bus in buses}
    for row in gens:
        if row["pmax"] < 0 and row["bus"] in fixed:
            fixed[row["bus"]] -= row["pmax"]
    is_offered = parallel_cost is not None and not candidates
    offered = {"max_new": PARALLEL_CIRCUITS, "cost": parallel_cost} if is_offered else {"max_new": 0}
    branches = [
        dict(circuit) | {"existing": count} | offered
        for circuit, count in Counter(tuple(_circuit(row).items()) for row in lines).items()
    ]
    branches += [
        _circuit(row, "New ") | {"existing": 0, "max_new": 1, "cost": row["construction_cost"]} for row in candidates
    ]
    branches += map(_link, links)
    tables = {
        "buses": [
            {"name": f"{bus['id']:.0f}", "load_mw": max(0.0, bus["pd"]), "fixed_mw": tidy(fixed[bus["id"]])}
            for bus in buses
        ],
        "generators": _numbered(
            [_generator(row) for row in gens if row["pmax"] >= 0 or row["intake"] or row["bus"] not in fixed]
        ),
        "branches": _numbered(branches),
    }
    notes = [DC_MODEL]
    if any(row["intake"] for row in gens):
        sentence = "A Pmin below 0 became max_intake_mw: a load that can be turned down, and need not be served."
        notes.append(information("intake", sentence))
    if any(row["tap"] not in (0, 1) for row in lines):
        notes.append(information("tap-ratios", "Reactances are multiplied by their tap ratios."))
    if any(not row["rate_a"] for row in lines + candidates):
        notes.append(information("unlimited-rating", "A rating of 0 is unlimited."))
    if any(fixed.values()):
        sentence = "Negative loads, shunts and generators that only consume became fixed_mw, which does not grow."
        notes.append(information("fixed-injections", sentence))
    if unbounded:
        sentence = "A Pmax of Inf became {times} times the total load."
        notes.append(information("unbounded-output", sentence, times=UNBOUNDED))
    notes += of_costs
    if idle := sum(map(len, found.values())) - sum(map(len, (buses, gens, lines, candidates, links))):
        notes.append(information("out-of-service", "{rows} out of service left out.", rows=counted(idle, "row")))
    if is_offered:
        sentence = "Up to {count} parallel circuits are offered in each corridor."
        notes.append(information("parallel-circuits", sentence, count=PARALLEL_CIRCUITS))
    elif not candidates:
        sentence = (
            "The file has no candidates, so nothing can be built. Give a cost for parallel circuits (--parallel-cost)."
        )
        notes.append(information("no-candidates", sentence))
    settings = {"network": "dc", "objective": "cost", **_base_mva(file, extras.get("baseMVA", []), branches)}
    document = {"title": file, "source": f"The MATPOWER case {file}.", "settings": settings, "tables": tables}
    return build_case(SCHEMA, document, file).noted(notes)


def _ends(one: float, two: float, prefix: str) -> dict[str, Any]:
    return {"name": f"{prefix}{one:.0f}-{two:.0f}", "from_bus": f"{one:.0f}", "to_bus": f"{two:.0f}"}


def _generator(row: Record) -> dict[str, Any]:
    bus = f"{row['bus']:.0f}"
    limits = {"capacity_mw": max(0.0, row["pmax"]), "max_intake_mw": tidy(row["intake"])}
    return {"name": f"G{bus}", "bus": bus, **limits, "cost_per_mwh": row.get("cost_per_mwh")}


def _angle_limits(row: Record) -> dict[str, Any]:
    """As in MATPOWER, 360° or more is no limit on that side, and two zeros are none on either."""
    least, most = row.get("angmin", -360), row.get("angmax", 360)
    if least == most == 0:
        return {}
    if most >= 360:
        return {"min_angle_deg": least} if least > -360 else {}
    if least == -most:
        return {"max_angle_deg": most}
    return {"min_angle_deg": least if least > -360 else UNLIMITED, "max_angle_deg": most}


def _circuit(row: Record, prefix: str = "") -> dict[str, Any]:
    capacity = row["rate_a"] if row["rate_a"] not in (0, math.inf) else UNLIMITED
    return _ends(row["f_bus"], row["t_bus"], prefix) | {
        "capacity_mw": capacity,
        "reactance_pu": row["br_x"] * (row.get("tap") or 1),
        "shift_deg": row.get("shift", 0.0),
        **_angle_limits(row),
    }


def _link(row: Record) -> dict[str, Any]:
    """Turned round, if need be, so that its capacity is its larger limit."""
    one, two, least, most = row["f_bus"], row["t_bus"], row["pmin"], row["pmax"]
    if -least > most:
        one, two, least, most = two, one, -most, -least
    flows = {
        "capacity_mw": UNLIMITED if most == math.inf else most,
        "min_flow_mw": None if least == -math.inf else least,
    }
    return _ends(one, two, "DC ") | flows | {"existing": 1, "max_new": 0, "controllable": True}


def _numbered(rows: list[dict[str, Any]]) -> list[dict[str, Any]]:
    seen: Counter[str] = Counter()
    for row in rows:
        seen[row["name"]] += 1
        row["name"] += f" ({seen[row['name']]})" if seen[row["name"]] > 1 else ""
    return rows


MATPOWER = CaseFormat(is_matpower, read_case)
