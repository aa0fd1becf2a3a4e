"""ENTSO-E's documents on the unavailability of generating units (IEC 62325-451-6), as a log of outages."""

import re
from collections.abc import Iterator, Mapping
from datetime import datetime, timedelta
from typing import Any
from xml.etree import ElementTree

from planning.files.limits import refuse, within
from planning.files.raw_sheet import RawSheet
from planning.text.notes import information
from planning.text.words import counted

MOST_TAGS = 1_000_000
HEADER = ["Unit", "Capacity (MW)", "Available (MW)", "Start", "End", "Fuel", "Outage type"]
CALLED_OFF = ("A09", "A13")  # cancelled, withdrawn
OUTAGE_TYPES = {"A53": "Planned", "A54": "Forced"}
FUELS = {
    "B01": "Biomass", "B02": "Lignite", "B03": "Gas", "B04": "Gas", "B05": "Hard coal", "B06": "Oil",
    "B07": "Oil shale", "B08": "Peat", "B09": "Geothermal", "B10": "Pumped storage", "B11": "Run-of-river hydro",
    "B12": "Reservoir hydro", "B14": "Nuclear", "B16": "Solar", "B17": "Waste", "B18": "Offshore wind",
    "B19": "Onshore wind", "B25": "Storage",
}  # fmt: skip
_PLANT = "{*}production_RegisteredResource."
_UNIT = f"{_PLANT}pSRType.powerSystemResources."


def is_outage_document(content: bytes) -> bool:
    return bool(re.match(rb"(?s)\W*<.*<?Unavailability_MarketDocument", content[:1000]))


def outage_sheet(file: str, documents: Mapping[str, bytes]) -> RawSheet:
    """Of a document's revisions, only the last counts."""
    within(file, sum(content.count(b"<") for content in documents.values()), MOST_TAGS, "XML tags")
    latest: dict[str, tuple[int, list[list[Any]]]] = {}
    for name, content in documents.items():
        if b"<!DOCTYPE" in content:
            raise refuse(name, "an outage document has no DOCTYPE, and this has one. Download it again.")
        try:
            root = ElementTree.fromstring(content)
            revision = int(root.findtext("{*}revisionNumber") or 1)
            rows = [] if root.findtext("{*}docStatus/{*}value") in CALLED_OFF else list(_rows(root))
        except (ElementTree.ParseError, LookupError, ValueError, OverflowError):
            raise refuse(name, "this outage document is damaged. Download it again.") from None
        identity = root.findtext("{*}mRID") or name
        if identity not in latest or latest[identity][0] < revision:
            latest[identity] = revision, rows
    rows = [row for _, own in latest.values() for row in own]
    if not rows:
        raise refuse(file, "no outage of a generating unit stands in these documents.")
    sentence = "Read {documents} of ENTSO-E, whose times are UTC. Cancelled or superseded, and left out: {gone}."
    gone = len(documents) - sum(bool(own) for _, own in latest.values())
    note = information("entsoe-outages", sentence, documents=counted(len(documents), "outage document"), gone=gone)
    return RawSheet(file, [list(HEADER), *rows], notes=(note,))


def _rows(root: ElementTree.Element) -> Iterator[list[Any]]:
    """A point gives the capacity that is left, from its position until the next point's."""
    for series in root.iterfind("{*}TimeSeries"):
        name = series.findtext(f"{_UNIT}name") or series.findtext(f"{_PLANT}name")
        capacity = series.findtext(f"{_UNIT}nominalP")
        fuel = FUELS.get(series.findtext(f"{_PLANT}pSRType.psrType") or "", "")
        outage_type = OUTAGE_TYPES.get(series.findtext("{*}businessType") or "", "")
        for period in series.iterfind("{*}Available_Period") if name else ():
            first = datetime.fromisoformat(period.findtext("{*}timeInterval/{*}start", ""))
            last = datetime.fromisoformat(period.findtext("{*}timeInterval/{*}end", ""))
            step = _step(period.findtext("{*}resolution", ""))
            changes: list[tuple[datetime, float]] = []
            for point in period.iterfind("{*}Point"):
                left = float(point.findtext("{*}quantity", ""))
                if not changes or changes[-1][1] != left:
                    changes.append((first + step * (int(point.findtext("{*}position", "")) - 1), left))
            for (start, left), (end, _) in zip(changes, [*changes[1:], (last, 0.0)]):
                times = [f"{time:%Y-%m-%dT%H:%M}Z" for time in (start, end)]
                yield [name, float(capacity) if capacity else "", left, *times, fuel, outage_type]


def _step(resolution: str) -> timedelta:
    minutes = {"M": 1, "H": 60, "D": 1440}[resolution[-1]]
    return timedelta(minutes=minutes * int(resolution.strip("PTMHD")))
