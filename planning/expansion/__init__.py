"""Transmission expansion: which circuits should be built?"""

import operator

from planning.expansion import charts, check, report, teaching
from planning.expansion.case import SCHEMA
from planning.expansion.engine import ExpansionEngine
from planning.study import Study

STUDY = Study(
    schema=SCHEMA,
    title="Expansion",
    question="Which transmission circuits should be built?",
    paper="Kim, Moon, Lee, Choi and Choi, A Study on the Transmission System Expansion Planning using Fuzzy Integer "
    "Programming",
    opens_on="kim-21",
    engine=ExpansionEngine,
    judge=check.judge,
    tables=report.tables,
    labels=report.LABELS,
    figures=report.FIGURES,
    charts=charts.CHARTS,
    equations=report.equations,
    decisions=report.decisions,
    decisions_are="Corridors and generators built differently",
    profile=report.profile,
    unpack=lambda plan: tuple(map(operator.index, plan)),
    things_to_try=teaching.THINGS_TO_TRY,
    published=teaching.PUBLISHED,
    presets=teaching.PRESETS,
    levers=lambda case: ("load_growth_pct",),
    more_metrics=lambda view: {"nodes": view.known.records.get("nodes", 0)},
    notes=report.notes,
)
