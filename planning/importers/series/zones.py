"""A series with several rows for each time: one for each zone, or for each plant."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import datetime

import numpy as np

from planning.cases import CaseError
from planning.cases.cells import as_text
from planning.files import limits
from planning.files.layout import Layout
from planning.files.limits import refuse
from planning.importers.series.headings import TOTAL, says
from planning.importers.series.stamps import Stamps
from planning.text.notes import Note, information
from planning.text.words import listing

MOST_ZONES = 300


@dataclass(frozen=True)
class Zones:
    names: list[str]
    places: np.ndarray  # for each zone and time, the row that holds it, or -1
    stamps: Stamps  # each time once

    def spread(self, values: np.ndarray) -> dict[str, np.ndarray]:
        return dict(zip(self.names, np.append(values, np.nan)[self.places]))


def zones_of(layout: Layout, index: int | None, stamps: Stamps) -> Zones:
    """Without a column of zones, there is one with no name."""
    if index is None:
        return Zones([""], np.arange(len(stamps.times))[None], stamps)
    keys = [as_text(cell).strip() for cell in layout.column(index) for _ in stamps.slots or [0]]
    names = {name: place for place, name in enumerate(dict.fromkeys(keys))}
    limits.within(layout.file, len(names), MOST_ZONES, "zones")
    # The hour that is lived twice keeps both its turns.
    turns, slots, spots = Counter[tuple[str, datetime]](), dict[tuple[datetime, int], int](), []
    for key, time in zip(keys, stamps.times):
        turns[key, time] += 1
        spots.append(slots.setdefault((time, turns[key, time]), len(slots)))
    limits.within(layout.file, len(names) * len(slots), 2 * limits.CELLS, "pairs of a zone and a time")
    places = np.full((len(names), len(slots)), -1)
    places[[names[key] for key in keys], spots] = np.arange(len(keys))
    return Zones(list(names), places, replace(stamps, times=[time for time, _ in slots]))


def total_among(columns: Mapping[str, np.ndarray], within: float = 2e-3) -> str | None:
    """The one that the others add up to."""
    if len(columns) < 3:
        return None
    table = np.nan_to_num(list(columns.values()))
    whole = table.sum(axis=0)
    fitting = [name for name, row in zip(columns, table) if np.isclose(2 * row, whole, rtol=within).mean() > 0.98]
    return fitting[0] if fitting else None


def total_zone(parts: Mapping[str, np.ndarray]) -> str | None:
    named = [zone for zone in parts if says(rf"^({TOTAL}|all)\b", zone)]
    return total_among(parts, 0.02 if len(parts) > 4 else 2e-3) or (named[0] if len(named) == 1 else None)


def whole_of(name: str, parts: Mapping[str, np.ndarray], notes: list[Note]) -> np.ndarray:
    """The zones' sum, or the zone that is already that. It is missing wherever a zone is."""
    parts = {zone: values for zone, values in parts.items() if not np.isnan(values).all()} or parts
    if len(parts) > 1 and (total := total_zone(parts)):
        sentence = "In '{name}', '{total}' is the total of the other zones, and was taken alone."
        notes.append(information("total-zone", sentence, name=name, total=total))
        return parts[total]
    if len(parts) > 1:
        sentence = "'{name}' is the sum of {count} zones: {zones}."
        notes.append(information("zones-summed", sentence, name=name, count=len(parts), zones=listing(parts)))
    elif zone := next(iter(parts)):
        notes.append(information("one-zone", "Took the zone '{zone}' alone.", zone=zone))
    return np.asarray(np.sum(list(parts.values()), axis=0))


def never_whole(file: str, parts: Mapping[str, np.ndarray]) -> CaseError:
    counts = {name: int((~np.isnan(values)).sum()) for name, values in parts.items()}
    fewest = min(counts, key=counts.__getitem__)
    message = (
        f"no time has a value for every zone, so they cannot be added up. {fewest[:40]!r} has {counts[fewest]:,} of "
        f"{len(parts[fewest]):,} times. Correct a misspelt name, or choose one zone."
    )
    return refuse(file, message)
