"""Cogeneration: how should a heat and power plant run?"""

from planning.cases import Case
from planning.cases.fields import GOAL_PARTS
from planning.results import Report
from planning.studies.base.declaration import Controls, Method, Plausibility, Preset, Study, Teaching
from planning.studies.base.idle import Idle, all_have
from planning.studies.base.plausibility import warns_if_free
from planning.studies.cogeneration import check, goals
from planning.studies.cogeneration.case import SCHEMA
from planning.studies.cogeneration.engine import CogenerationEngine
from planning.studies.cogeneration.present import charts, report, teaching
from planning.studies.cogeneration.present.device_form import DEVICE_KINDS
from planning.studies.cogeneration.rules import points_of
from planning.studies.cogeneration.solve import reasons
from planning.studies.cogeneration.uploads import UPLOADS
from planning.studies.cogeneration.what_if import WHAT_IF

PUBLISHED_GOALS = Preset(
    "Lee, Jung and Lyu's goals",
    "The goals as published: a saving of 2.2 %, and a heat tolerance of 4 %.",
    teaching.PAPER | {f"{goal.name}.{part}": None for goal in SCHEMA.goals for part in GOAL_PARTS},
    ("lee-8",),
)


def _sizes(case: Case) -> tuple[float, float]:
    devices = sum(points_of(device)[:, 0].max() for device in case.rows("devices"))
    most_heat_mw = case.settings["heat_max_mw"] + case.settings["boiler_max_mw"] + devices
    return case.column("periods", "heat_mw").max(), most_heat_mw


def _absent(part: str, size: str) -> Idle:
    """The settings of a part of the plant, while its size is 0."""
    own = tuple(name for name in SCHEMA.settings if name.startswith(f"{part}_") and name != size)
    return Idle(own, f"the plant has no {part}, as {size} is 0", lambda case: not case.settings[size])


NO_COSTS = "Warning: this plan costs nothing at all, so cost did not choose it. Give prices for fuel and power."
IDLE = (
    Idle(
        ("cost_saving_pct",),
        "the cost goal is not stated as a saving",
        lambda case: not goals.follows_setting(case, "cost"),
    ),
    Idle(
        ("heat_tolerance_pct",),
        "the overrun goal does not take its tolerance from it",
        lambda case: not goals.follows_setting(case, "overrun"),
    ),
    _absent("boiler", "boiler_max_mw"),
    _absent("generator", "generator_max_mw"),
    _absent("battery", "battery_max_mwh"),
    _absent("tank", "tank_max_mwh"),
    Idle(
        (
            *("heat_min_mw", "power_min_mw", "power_max_mw", "power_ratio_min", "power_ratio_max"),
            *("chp_efficiency", "chp_fuel_price", "chp_can_stop"),
        ),
        "the plant has no cogeneration unit, as heat_max_mw is 0",
        lambda case: not case.settings["heat_max_mw"],
    ),
    Idle(("chp_fuel_price",), "every period has a fuel price of its own", all_have("periods", "chp_fuel_price")),
)

STUDY = Study(
    schema=SCHEMA,
    title="Cogeneration",
    question="What would running a little over the heat limit save?",
    paper="Lee, Jung and Lyu, Optimal Operation Scheduling of Cogeneration Systems Using Fuzzy Linear "
    "Programming Method",
    opens_on="lee-8",
    opening=("sound-week", {}),
    method=Method(
        engine=CogenerationEngine,
        judge=check.judge,
        unpack=check.unpack,
        given_goals=goals.given_goals,
        objective=goals.objective,
        is_crisp=goals.is_crisp,
        why_not_crisp=reasons.why_not_crisp,
    ),
    report=Report(
        tables=report.tables,
        labels=report.LABELS,
        figures=report.FIGURES,
        charts=charts.CHARTS,
        equations=report.equations,
        decision=report.decision,
        decisions=report.decisions,
        decisions_are="Periods run differently",
        profile=report.profile,
        more_metrics=report.against_crisp,
        notes=report.notes,
    ),
    controls=Controls(
        extremes={"cost": "No overrun (crisp)"},
        presets=(PUBLISHED_GOALS,),
        papers_case="Lee, Jung and Lyu's plant",
        idle=IDLE,
        goal_levers={"cost": "cost_saving_pct", "overrun": "heat_tolerance_pct"},
        lever_applies=goals.lever_applies,
    ),
    teaching=Teaching(teaching.THINGS_TO_TRY, teaching.PUBLISHED, teaching.LESSON),
    what_if=WHAT_IF,
    uploads=UPLOADS,
    plausibility=Plausibility(_sizes, warns_if_free("cost", NO_COSTS), "heat demand", "the plant"),
    kinds=DEVICE_KINDS,
)
