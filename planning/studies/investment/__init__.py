"""Generation expansion under fuzzy goals: what should we build, and when?"""

import numpy as np

from planning.results import Report
from planning.studies.base.declaration import Controls, Method, Plausibility, Study, Teaching
from planning.studies.base.idle import Idle
from planning.studies.base.uploads import FLEET, FromSeries, Uploads
from planning.studies.investment import check, from_system
from planning.studies.investment.case import SCHEMA
from planning.studies.investment.engine import InvestmentEngine
from planning.studies.investment.present import charts, report, teaching, workshop
from planning.studies.investment.simulation import SIMULATOR
from planning.studies.investment.what_if import WHAT_IF
from planning.system.views import LOST_LOAD_VALUE

IDLE = (Idle(("seed",), "the search draws nothing at random, though a simulation of its plan does", lambda case: True),)

UPLOADS = Uploads(
    needs={"units": FLEET, "load": ("The load", "A year of hourly load. Stages and candidates are assumed.")},
    series=FromSeries("load", {"load": "load_mw"}),
    output="profiles",
    offers=lambda change, per_dollar: {"outage_cost_per_mwh": LOST_LOAD_VALUE * per_dollar},
    starts_from_system=True,
)

STUDY = Study(
    schema=SCHEMA,
    title="Investment",
    question="What should we build, and when?",
    paper="the IAEA's WASP model, with wind, sun, stores and fuzzy goals added. It is not from one of the five papers",
    opens_on="island-2045",
    method=Method(engine=InvestmentEngine, judge=check.judge, unpack=lambda plan: np.array(plan, dtype=np.int64)),
    report=Report(
        tables=report.tables,
        labels=report.LABELS,
        figures=report.FIGURES,
        charts=charts.CHARTS,
        equations=report.equations,
        decision=report.decision,
        decisions=report.decisions,
        decisions_are="Builds changed",
        profile=report.profile,
        notes=report.notes,
    ),
    controls=Controls(presets=teaching.PRESETS, idle=IDLE, advised=lambda case: ("risk_limit",)),
    what_if=WHAT_IF,
    uploads=UPLOADS,
    teaching=Teaching(teaching.THINGS_TO_TRY, lesson=teaching.LESSON, workshops=(workshop.WORKSHOP,)),
    plausibility=Plausibility(report.sizes),
    simulator=SIMULATOR,
    system_view=from_system.VIEW,
)
