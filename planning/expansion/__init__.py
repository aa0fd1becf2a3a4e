"""Transmission expansion: which circuits should be built?"""

from planning.expansion import charts, check, report
from planning.expansion.case import SCHEMA
from planning.expansion.engine import ExpansionEngine
from planning.study import Preset, Study


def _paper_preset(label: str, meaning: str, cost: tuple[int, int], margin: tuple[int, int]) -> Preset:
    goals = {
        "cost.aspiration": cost[0],
        "cost.weight": cost[1],
        "margin.aspiration": margin[0],
        "margin.weight": margin[1],
    }
    return Preset(label, meaning, {"objective": "compromise", **goals}, ("kim-21",))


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
    presets=(
        _paper_preset("F1", "The paper's goals with a strict budget.", (300, 20), (15, 5)),
        _paper_preset("F2", "The paper's goals with a strict margin.", (370, 5), (17, 20)),
        _paper_preset("F3", "The paper's goals between F1 and F2.", (315, 15), (15, 15)),
    ),
    levers=lambda case: ("load_growth_pct",),
    more_metrics=lambda view: {"nodes": view.known.records.get("nodes", 0)},
    notes=report.notes,
)
