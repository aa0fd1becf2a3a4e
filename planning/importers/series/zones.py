"""A series with several rows for each time: one for each zone, or for each quantity."""

from dataclasses import dataclass, replace
from datetime import datetime

import numpy as np

from planning.cases import CaseError
from planning.cases.cells import as_text
from planning.files.layout import Layout
from planning.files.limits import refuse
from planning.files.numerals import as_number
from planning.importers.series.headings import TOTAL, role_of, says, total_among
from planning.importers.series.stamps import Stamps
from planning.text.notes import Note, information
from planning.text.words import listing

MOST_ZONES = 300
_ZONE = (
    r"(?<!time)(?<!time[ _])zon[aey]|area|área|r[eé]gi[oóã]|country|state|provinc|subs[iy]st|sistema|^name$|node|^bus"
    r"|substation|utility|gebiet|^land$|pays|périmètre|område|alue|obszar|bölge|зона|регион|оэс|지역|エリア|地域|区域|地区|區"
)


@dataclass(frozen=True)
class Zones:
    index: int
    heading: str
    names: list[str]
    places: np.ndarray  # for each zone and time, the row that holds it, or -1
    stamps: Stamps  # each time once

    def spread(self, values: np.ndarray) -> dict[str, np.ndarray]:
        return dict(zip(self.names, np.append(values, np.nan)[self.places]))

    def never_whole(self, file: str) -> CaseError:
        counts = (self.places >= 0).sum(axis=1)
        message = (
            f"no time has a value for every zone, so they cannot be added up. {self.names[counts.argmin()][:40]!r} has "
            f"{counts.min():,} of {self.places.shape[1]:,} times. Correct a misspelt name, or choose one zone."
        )
        return refuse(file, message, column=self.heading)

    @property
    def add_up(self) -> bool:
        """Zones do. Quantities, such as actual and forecast, do not."""
        return says(_ZONE, self.heading) and not any(role_of(n) in ("load", "forecast", "price") for n in self.names)


def find_zones(layout: Layout, stamps: Stamps) -> Zones | None:
    count, times = len(stamps.times), len(set(stamps.times))
    if times > 0.7 * count or times < 2:
        return None
    for index in sorted(range(len(layout.header)), key=lambda index: not says(_ZONE, layout.header[index])):
        if index in stamps.used or index in stamps.slots:
            continue
        keys = [as_text(cell).strip() for cell in layout.column(index) for _ in stamps.slots or [0]]
        names = {name: place for place, name in enumerate(dict.fromkeys(keys))}
        heading = layout.header[index]
        figures = as_number(keys[0]) is not None and (not says(_ZONE, heading) or role_of(heading) == "load")
        if figures or "" in names or not 1 < len(names) <= min(MOST_ZONES, 2 * count / times):
            continue
        if len(set(zip(keys, stamps.times))) < 0.95 * count:
            continue
        # The hour that is lived twice keeps both its turns.
        turns, slots, spots = dict[tuple[str, datetime], int](), dict[tuple[datetime, int], int](), []
        for key, time in zip(keys, stamps.times):
            turns[key, time] = turns.get((key, time), 0) + 1
            spots.append(slots.setdefault((time, turns[key, time]), len(slots)))
        places = np.full((len(names), len(slots)), -1)
        places[[names[key] for key in keys], spots] = np.arange(count)
        return Zones(index, heading, list(names), places, replace(stamps, times=[time for time, _ in slots]))
    return None


def whole_of(name: str, parts: dict[str, np.ndarray], notes: list[Note]) -> np.ndarray:
    """The zones' sum, or the zone that is already that. It is missing wherever a zone is."""
    parts = {zone: values for zone, values in parts.items() if not np.isnan(values).all()} or parts
    named = [zone for zone in parts if says(rf"^({TOTAL}|all)\b", zone)]
    total = total_among(parts, 0.02 if len(parts) > 4 else 2e-3) or (named[0] if len(named) == 1 else None)
    if total:
        notes.append(
            information(
                "total-zone",
                "In '{name}', '{total}' is the total of the other zones, and was taken alone.",
                name=name,
                total=total,
            )
        )
        return parts[total]
    notes.append(
        information(
            "zones-summed",
            "'{name}' is the sum of {count} zones: {zones}.",
            name=name,
            count=len(parts),
            zones=listing(parts),
        )
    )
    return np.asarray(np.sum(list(parts.values()), axis=0))
