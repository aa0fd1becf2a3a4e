"""Transmission expansion: which circuits should be built?"""

import operator

from planning.cases import Case
from planning.results import Report, View
from planning.studies.base.declaration import Controls, Method, Plausibility, Study, Teaching
from planning.studies.base.idle import Closed, Idle
from planning.studies.base.uploads import Uploads
from planning.studies.expansion import check, from_system, matpower
from planning.studies.expansion.case import SCHEMA, lacks_reactance
from planning.studies.expansion.engine import ExpansionEngine
from planning.studies.expansion.present import charts, report, teaching
from planning.studies.expansion.rules import OperatingState, has_unlike_circuits
from planning.studies.expansion.solve.problem import Network
from planning.studies.expansion.what_if import WHAT_IF
from planning.text.notes import Note, warning


def _sizes(case: Case) -> tuple[float, float]:
    """Generators that may be built count as far as the load needs them."""
    network = Network(case)
    peak = OperatingState(int(network.load_mw.sum(axis=1).argmax()))
    (load, existing), (_, most) = (network.totals_mw(plan, peak) for plan in (network.nothing, network.everything))
    return load, max(existing, min(load, most))


def _costless(view: View) -> list[Note]:
    costs = [row.cost for table in ("generators", "branches") for row in view.case.rows(table) if row.max_new]
    sentence = (
        "Warning: all that may be built costs nothing, so cost did not choose this plan. Give the candidates costs."
    )
    return [warning("no-costs", sentence)] if costs and not any(map(any, costs)) else []


def _has_no_angles(case: Case) -> bool:
    angles = [field for field in case.table("branches").fields if field.name.endswith("_deg")]
    return case.settings["network"] != "dc" or not any(case.uses("branches", field) for field in angles)


def _needs_transport(case: Case) -> bool:
    return any(lacks_reactance(row) or has_unlike_circuits(row) for row in case.rows("branches"))


IDLE = (Idle(("base_mva",), "it acts only on phase shifts and angle limits in the DC model", _has_no_angles),)
CLOSED = (Closed("network", "dc", _needs_transport),)

UPLOADS = Uploads(
    needs={
        "buses": ("Buses", "A name and a load for each. One MATPOWER file gives all three tables."),
        "generators": ("Generators", "A name, a bus and a capacity for each."),
        "branches": ("Branches", "Their ends and capacities; how many may be built, and at what cost."),
    }
)

STUDY = Study(
    schema=SCHEMA,
    title="Expansion",
    question="Which transmission circuits should be built?",
    paper="Kim, Moon, Lee, Choi and Choi, A Study on the Transmission System Expansion Planning using Fuzzy Integer "
    "Programming",
    opens_on="kim-21",
    opening=("kim-21", {"cost.aspiration": 250, "cost.tolerance": 150, "margin.aspiration": 17, "margin.tolerance": 5}),
    method=Method(engine=ExpansionEngine, judge=check.judge, unpack=lambda plan: tuple(map(operator.index, plan))),
    report=Report(
        tables=report.tables,
        labels=report.LABELS,
        figures=report.FIGURES,
        charts=charts.CHARTS,
        equations=report.equations,
        decision=report.decision,
        decisions=report.decisions,
        decisions_are="Corridors and generators built differently",
        profile=report.profile,
        more_metrics=lambda view: {"nodes": view.archive.records.get("nodes", 0)},
        notes=report.notes,
        no_choice=report.no_choice,
    ),
    controls=Controls(idle=IDLE, closed=CLOSED, presets=teaching.PRESETS),
    teaching=Teaching(teaching.THINGS_TO_TRY, teaching.PUBLISHED, teaching.LESSON),
    what_if=WHAT_IF,
    uploads=UPLOADS,
    plausibility=Plausibility(_sizes, _costless, fleet="the generators"),
    case_format=matpower.MATPOWER,
    system_view=from_system.VIEW,
)
