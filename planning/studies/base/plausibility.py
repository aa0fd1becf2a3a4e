"""Warnings for figures that can be solved, but hardly belong together."""

from collections.abc import Callable

from planning.cases import Case
from planning.results import View
from planning.studies.base.declaration import Study
from planning.text.notes import Note, warning
from planning.text.words import number

#: Peak load over capacity. Fleets rich in wind and sun come down to about a third.
LEAST_SHARE, MOST_SHARE = 0.3, 1.25
SENTENCES = {
    "above": "Warning: the {load} peaks at {peak_mw} MW, far above the {capacity_mw} MW of {fleet}. Check that both "
    "are of the same system, and in MW.",
    "below": "Warning: the {load} peaks at {peak_mw} MW, far below the {capacity_mw} MW of {fleet}. Check that both "
    "are of the same system, and in MW.",
}


def size_warnings(study: Study, case: Case) -> list[Note]:
    sizes = study.plausibility
    peak, capacity = sizes.sizes(case)
    if LEAST_SHARE * capacity <= peak <= MOST_SHARE * capacity:
        return []
    side = "above" if peak > capacity else "below"
    figures = {"load": sizes.load, "fleet": sizes.fleet, "peak_mw": number(peak), "capacity_mw": number(capacity)}
    return [warning(f"load-far-{side}-capacity", SENTENCES[side], **figures)]


def warns_if_free(metric: str, sentence: str) -> Callable[[View], list[Note]]:
    """For `Plausibility.costless`: this warning, for a plan whose `metric` is 0."""
    return lambda view: [] if view.point.metrics[metric] else [warning("no-costs", sentence)]
