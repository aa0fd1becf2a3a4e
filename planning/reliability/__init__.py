"""Multi-year maintenance by loss-of-load probability: how should outages be spread over many years?"""

import numpy as np

from planning.reliability import charts, check, report, teaching
from planning.reliability.case import SCHEMA
from planning.reliability.engine import ReliabilityEngine
from planning.study import Preset, Study

STUDY = Study(
    schema=SCHEMA,
    title="Reliability",
    question="How should years of outages be spread, so that no year carries undue risk?",
    paper="a Korean study of multi-year maintenance planning by levelling loss-of-load probability",
    opens_on="rts-10-years",
    engine=ReliabilityEngine,
    judge=check.judge,
    tables=report.tables,
    labels=report.LABELS,
    figures=report.FIGURES,
    charts=charts.CHARTS,
    equations=report.equations,
    decisions=report.decisions,
    decisions_are="Outages moved",
    profile=report.profile,
    unpack=lambda plan: np.array(plan, dtype=np.int64),
    things_to_try=teaching.THINGS_TO_TRY,
    published=teaching.PUBLISHED,
    presets=(
        Preset(
            "The paper's method",
            "The paper's iteration by base year.",
            {"objective": "cost", "method": "paper"},
            tab="Search",
        ),
    ),
    levers=lambda case: ("outage_cost_per_mwh", "load_growth_pct", "method"),
    more_metrics=report.equivalent_mw,
    notes=report.notes,
)
