"""Generator maintenance: when does each generator go out?"""

import operator

from planning.cases import Case
from planning.results import Report, View
from planning.studies.base.declaration import Controls, Method, Plausibility, Preset, Study, Teaching
from planning.studies.base.idle import Closed, Idle, all_have
from planning.studies.maintenance import check, from_system
from planning.studies.maintenance.case import SCHEMA
from planning.studies.maintenance.engine import MaintenanceEngine
from planning.studies.maintenance.present import charts, issuing, plan_editor, report, teaching
from planning.studies.maintenance.rules import installed_mw, is_given, lacks_starts
from planning.studies.maintenance.uploads import UPLOADS
from planning.studies.maintenance.what_if import WHAT_IF
from planning.text.notes import Note, assumption, warning


def _sizes(case: Case) -> tuple[float, float]:
    return (case.column("periods", "load_mw") - case.column("periods", "other_mw")).max(), installed_mw(case)


def _costless(view: View) -> list[Note]:
    case = view.case
    prices = [case.column("units", "delay_cost", case.settings["delay_cost"]), case.column("start_costs", "cost")]
    if "cost" not in (goal.name for goal in case.goals_in_use) or is_given(case):
        return []
    if any(each.any() for each in (*prices, case.column("periods", "outage_price"))):
        return []
    if view.objective == "level":
        sentence = (
            "Caveat: no outage has a delay cost, so there is no cost to weigh: the reserve is evened out. To weigh "
            "one, set delay_cost, and aim for the compromise."
        )
        return [assumption("levelled-without-costs", sentence)]
    sentence = (
        "Warning: no outage has a delay cost, so every plan costs 0. To weigh one, set delay_cost, and aim for the "
        "compromise."
    )
    return [warning("no-costs", sentence)]


IDLE = (
    Idle(("min_reserve_pct",), "every period has a reserve floor of its own", all_have("periods", "min_reserve_pct")),
    Idle(("delay_cost",), "every outage has a delay cost of its own", all_have("units", "delay_cost")),
    Idle(("seed",), "the plan is scored as given", is_given),
)

STUDY = Study(
    schema=SCHEMA,
    title="Maintenance",
    question="When should each generator go out for maintenance?",
    paper="Choi and Do, Development of a Method for the Generator Maintenance Scheduling using Fuzzy Integer "
    "Programming",
    opens_on="choi-16",
    method=Method(
        engine=MaintenanceEngine,
        judge=check.judge,
        only_scores=is_given,
        breaches=report.breaches,
        unpack=lambda plan: tuple(map(operator.index, plan)),
    ),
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
        notes=report.notes,
        exports=issuing.EXPORTS,
        aims={"level": "an even reserve"},
    ),
    controls=Controls(
        presets=(
            Preset(
                "Choi and Do's goals",
                "The goals as published, under which their compromise is found.",
                teaching.GOALS | {"min_reserve_pct": 15, "delay_cost": 10},
                ("choi-16",),
            ),
            Preset("Even reserve", "Even out the reserve: the least sum of squared reserves.", {"objective": "level"}),
        ),
        idle=IDLE,
        closed=(Closed("method", "given", lacks_starts),),
    ),
    teaching=Teaching(teaching.THINGS_TO_TRY, teaching.PUBLISHED, teaching.LESSON),
    what_if=WHAT_IF,
    uploads=UPLOADS,
    plausibility=Plausibility(_sizes, _costless),
    system_view=from_system.VIEW,
    plan_editor=plan_editor.PLAN_EDITOR,
)
