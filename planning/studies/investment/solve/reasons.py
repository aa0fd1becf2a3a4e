"""Why no plan keeps the risk limit: which stage falls short, and by how much."""

from collections.abc import Sequence

import numpy as np

from planning.cases import Case
from planning.studies.investment.case import RISKS
from planning.studies.investment.rows import tables_of
from planning.studies.investment.rules import Configuration, firm_mw_lacking, highest_risk_allowed
from planning.studies.investment.solve.scores import StageScores
from planning.text.words import amount, listing, number


def shortfall(case: Case, stages: Sequence[StageScores]) -> str:
    short: list[tuple[int, Configuration, float]] = []
    for index, stage in enumerate(stages):
        layer = stage.scored()
        # Of those that tie, as they may when counted in days, the largest lacks least.
        safest = np.lexsort((-layer.blocks.sum(axis=1), layer.losses["risk"].round(9)))[0]
        if layer.losses["risk"][safest] > highest_risk_allowed(case):
            short.append((index, tuple(layer.blocks[safest].tolist()), layer.losses["risk"][safest]))
    if not short:
        return "Each stage can keep the risk limit, but only by removing blocks that an earlier one needs. Raise it."
    years = [stage.year for stage in tables_of(case).stages]
    unit = RISKS[case.settings["risk_measure"]].unit
    first, blocks, risk = short[0]
    sentences = [
        f"{years[first]} falls short whatever is built: its risk is at least {amount(risk, unit)}, and the limit is "
        f"{number(case.settings['risk_limit'])}.",
        f"It lacks about {number(firm_mw_lacking(case, first, blocks), 3)} MW of firm capacity.",
    ]
    if len(short) > 1:
        later = listing(f"{years[index]} ({number(risk)})" for index, _, risk in short[1:])
        sentences.append(f"The limit is also out of reach in {later}.")
    highest = max(risk for _, _, risk in short)
    sentences.append(f"Allow more blocks or earlier ones, or raise risk_limit above {number(highest)}.")
    return " ".join(sentences)
