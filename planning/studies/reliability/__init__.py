"""Multi-year maintenance by loss-of-load probability: how should outages be spread over many years?"""

import numpy as np

from planning.results import Report
from planning.studies.base.declaration import Controls, Method, Plausibility, Preset, Study, Teaching
from planning.studies.base.idle import Closed, Idle
from planning.studies.base.plausibility import warns_if_free
from planning.studies.base.uploads import FLEET, FromSeries, Uploads
from planning.studies.reliability import check, from_system
from planning.studies.reliability.case import SCHEMA, lacks_plan
from planning.studies.reliability.engine import ReliabilityEngine
from planning.studies.reliability.present import charts, report, teaching
from planning.studies.reliability.simulation import SIMULATOR
from planning.studies.reliability.what_if import WHAT_IF
from planning.system.views import LOST_LOAD_VALUE

NO_COSTS = "Warning: running the units costs nothing, so fuel plays no part in this plan. Give them running costs."
IDLE = (
    Idle(
        ("load_growth_pct",),
        "it acts from the second year on, and the case has one year",
        lambda case: len(case.rows("years")) == 1,
    ),
    Idle(
        ("seed",),
        "this method draws nothing at random, though a simulation of its plan does",
        lambda case: case.settings["method"] in ("given", "levelise"),
    ),
)

UPLOADS = Uploads(
    needs={"units": FLEET, "load": ("The load", "A year of hourly load, or several.")},
    series=FromSeries("load", {"load": "load_mw"}),
    years="years",
    output="profiles",
    about_units=("plan", "groups", "durations", "outages"),
    offers=lambda change, per_dollar: {"outage_cost_per_mwh": LOST_LOAD_VALUE * per_dollar},
)

STUDY = Study(
    schema=SCHEMA,
    title="Reliability",
    question="How should outages be spread, to keep the risk of a shortfall low?",
    paper="a Korean study of multi-year maintenance planning by levelling loss-of-load probability",
    opens_on="rts-10-years",
    # Nearly every plan on its front is both cheaper and safer than the conventional one.
    opening=(
        "rts-1-year",
        {"objective": "compromise", "cost.aspiration": 136e6, "cost.tolerance": 1.5e6}
        | {"risk.aspiration": 2.45, "risk.tolerance": 0.25},
    ),
    method=Method(engine=ReliabilityEngine, judge=check.judge, unpack=lambda plan: np.array(plan, dtype=np.int64)),
    report=Report(
        tables=report.tables,
        labels=report.LABELS,
        figures=report.FIGURES,
        charts=charts.CHARTS,
        equations=report.equations,
        decision=report.decision,
        decisions=report.decisions,
        decisions_are="Outages moved",
        profile=report.profile,
        more_metrics=report.more_metrics,
        notes=report.notes,
        prepare=report.prepare,
    ),
    controls=Controls(
        presets=(
            Preset(
                "The Korean study's method",
                "It improves the conventional plan one year at a time, starting from the riskiest.",
                {"objective": "cost", "method": "paper"},
                tab="Search",
            ),
        ),
        papers_case="Over ten years",
        idle=IDLE,
        advised=lambda case: ("risk_measure",) if report.has_net_load_units(case) else (),
        closed=(Closed("method", "given", lacks_plan),),
    ),
    teaching=Teaching(teaching.THINGS_TO_TRY, teaching.PUBLISHED, teaching.LESSON),
    what_if=WHAT_IF,
    uploads=UPLOADS,
    plausibility=Plausibility(report.sizes, warns_if_free("production_cost", NO_COSTS)),
    simulator=SIMULATOR,
    system_view=from_system.VIEW,
)
