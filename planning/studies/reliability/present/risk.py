"""A plan's risk in the case's own measure: days, hours or energy."""

from typing import NamedTuple

import numpy as np

from planning.adequacy import production
from planning.cases import Case
from planning.pareto.archive import Point
from planning.results import View


class Measure(NamedTuple):
    """A `risk_measure`, as it is shown."""

    figure: str
    name: str
    unit: str
    counts: str
    meaning: str
    latex: str


MEASURES = {
    "days": Measure(
        "lole_days",
        "LOLE",
        "days",
        "days",
        "the expected number of days whose peak is not met",
        r"\sum_{\text{days}} P(A < L_{\text{peak}})",
    ),
    "hours": Measure(
        "lole_hours",
        "LOLE",
        "hours",
        "hours",
        "the expected number of hours whose load is not met",
        r"\sum_{\text{hours}} P(A < L)",
    ),
    "energy": Measure("eens_mwh", "EENS", "MWh", "energy unserved", "the expected energy unserved", r"\text{unserved}"),
}


def measure_of(case: Case) -> Measure:
    return MEASURES[case.settings["risk_measure"]]


def weekly_risk(case: Case, point: Point) -> np.ndarray:
    """By year and week, in the case's measure."""
    return point.detail[:, :, production.FIGURES.index(measure_of(case).figure)]


def years_of(view: View) -> list[int]:
    return [row.year for row in view.case.rows("years")]


def riskiest_year(view: View) -> int:
    """Counted from 0."""
    return int(weekly_risk(view.case, view.point).sum(axis=1).argmax())
