"""Unit commitment: which units run in each hour?"""

from planning.cases import Case
from planning.results import Report
from planning.studies.base.declaration import Controls, Method, Plausibility, Preset, Study, Teaching
from planning.studies.base.idle import Idle, all_have, lacks
from planning.studies.base.plausibility import warns_if_free
from planning.studies.base.uploads import FLEET, Change, FromSeries, Uploads
from planning.studies.commitment import check, from_system, pglib
from planning.studies.commitment.case import METHOD_NAMES, RAMP_COLUMNS, RIVALS, SCHEMA, has_column, tabu_settings
from planning.studies.commitment.engine import STEPWISE, CommitmentEngine
from planning.studies.commitment.present import charts, report, teaching, workshop
from planning.studies.commitment.what_if import WHAT_IF
from planning.text.notes import warning

TABU_LEVERS = ("tabu_size", "iterations", "relink_after", "relink_every", "slow_motion")
LEVERS = {"tabu": TABU_LEVERS, **dict.fromkeys(RIVALS, ("iterations",))}
PAPERS = dict.fromkeys(("tabu_size", "iterations", "neighbourhood"), None) | {"relink_after": 50, "relink_every": 6}


def _sizes(case: Case) -> tuple[float, float]:
    load = case.column("periods", "load_mw")
    firm = case.column("units", "max_mw").sum() + case.column("storage", "power_mw").sum()
    return load.max(), firm + case.column("periods", "renewable_max_mw")[load.argmax()]


NO_COSTS = "Warning: this plan costs nothing at all, so cost did not choose it. Give the units that run their costs."
IDLE = (
    Idle(
        ("tabu_size", "relink_after", "relink_every", "slow_motion", "neighbourhood"),
        "the method is not tabu search",
        lambda case: case.settings["method"] != "tabu",
    ),
    Idle(
        ("iterations",),
        "the method is not tabu search, Lagrangian relaxation or the genetic algorithm",
        lambda case: case.settings["method"] not in STEPWISE,
    ),
    Idle(("reserve_pct",), "every hour has a reserve of its own", all_have("periods", "reserve_mw")),
    Idle(("carbon_price",), "no unit has a figure for CO₂", lacks("units", "co2_per_mwh")),
    Idle(("reserve_rule",), "no unit has a ramp limit", lambda case: not has_column(case, *RAMP_COLUMNS)),
)


def _offers(change: Change, per_dollar: float) -> dict[str, float]:
    return {} if any(change.numbers("periods", "reserve_mw")) else {"reserve_pct": from_system.RESERVE_PCT}


def _warn_of_lost_renewables(change: Change) -> None:
    had_some = change.before and change.before.column("periods", "renewable_max_mw").any()
    if had_some and "periods" in change.uploaded and not any(change.numbers("periods", "renewable_max_mw")):
        sentence = "Warning: the renewables went with the old hours. To keep them, upload their output too."
        change.notes.append(warning("renewables-gone", sentence).about("periods"))


UPLOADS = Uploads(
    needs={"units": FLEET, "periods": ("The load", "Hourly load for a day or more.")},
    series=FromSeries("periods", {"load_mw": "load_mw"}, ("day", "week")),
    output="renewable_max_mw",
    stores="storage",
    about_units=("outages",),
    offers=_offers,
    adapt=_warn_of_lost_renewables,
)

STUDY = Study(
    schema=SCHEMA,
    title="Commitment",
    question="Which units should run in each hour?",
    paper="Chun, Kim, Hwang, Mun and Park, Thermal Unit Commitment using Tabu Search",
    opens_on="chun-10",
    # The whole front spans under 1 % of the cost, so these goals let the reserve be what holds the plan back.
    opening=(
        "chun-10",
        {"objective": "compromise", "cost.aspiration": 62_000, "cost.tolerance": 300}
        | {"reserve.aspiration": 30, "reserve.tolerance": 25},
    ),
    method=Method(
        engine=CommitmentEngine,
        judge=check.judge,
        unpack=check.Schedule.of,
        demonstrates=lambda case: case.settings["method"] in METHOD_NAMES,
    ),
    report=Report(
        tables=report.tables,
        labels=report.LABELS,
        figures=report.FIGURES,
        charts=charts.CHARTS,
        equations=report.equations,
        decision=report.decision,
        decisions=report.decisions,
        decisions_are="Units with hours switched",
        profile=report.profile,
        more_metrics=report.lower_bound,
        notes=report.notes,
    ),
    controls=Controls(
        presets=(
            Preset(
                "Chun's tabu search",
                "The search of Chun and others, at their own settings.",
                {"objective": "cost", "method": "tabu", "slow_motion": 0, **PAPERS},
            ),
            Preset(
                "Watch the tabu search",
                "The tabu search in slow motion.",
                {"objective": "cost", "method": "tabu", "slow_motion": 20},
                tab="Search",
            ),
        ),
        levers=lambda case: LEVERS.get(case.settings["method"], ()),
        idle=IDLE,
        advised=lambda case: ("shortfall_price",),
        settings_in_force=tabu_settings,
    ),
    teaching=Teaching(teaching.THINGS_TO_TRY, teaching.PUBLISHED, teaching.LESSON, (workshop.WORKSHOP,)),
    what_if=WHAT_IF,
    uploads=UPLOADS,
    plausibility=Plausibility(_sizes, warns_if_free("cost", NO_COSTS)),
    case_format=pglib.PGLIB_UC,
    system_view=from_system.VIEW,
)
