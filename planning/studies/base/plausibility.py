"""Warnings for figures that can be solved, but hardly belong together."""

from planning.cases import Case
from planning.studies.base.declaration import Study
from planning.text.notes import Note, warning
from planning.text.words import number

#: Peak load over capacity. Fleets rich in wind and sun come down to about a third.
LEAST_SHARE, MOST_SHARE = 0.3, 1.25


def size_warnings(study: Study, case: Case) -> list[Note]:
    sizes = study.plausibility
    peak, capacity = sizes.sizes(case)
    if LEAST_SHARE * capacity <= peak <= MOST_SHARE * capacity:
        return []
    if peak > capacity:
        code = "load-far-above-capacity"
        sentence = (
            "Warning: the {load} peaks at {peak_mw} MW, far above the {capacity_mw} MW of {fleet}. Check that both "
            "are of the same system, and in MW."
        )
    else:
        code = "load-far-below-capacity"
        sentence = (
            "Warning: the {load} peaks at {peak_mw} MW, far below the {capacity_mw} MW of {fleet}. Check that both "
            "are of the same system, and in MW."
        )
    return [
        warning(code, sentence, load=sizes.load, fleet=sizes.fleet, peak_mw=number(peak), capacity_mw=number(capacity))
    ]
