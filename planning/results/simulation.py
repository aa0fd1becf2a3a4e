"""What simulating a plan has shown so far: its figures, tables and notes."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from planning.adequacy.chronology import Tie
from planning.adequacy.firm_capacity import Firm
from planning.adequacy.simulation import FIGURES, PRECISION, Estimate, Replay, Sample, Tally
from planning.results.presentation import Columns
from planning.results.result import plain, records
from planning.text.notes import Note, information, texts, warning
from planning.text.words import number

if TYPE_CHECKING:
    import pandas as pd

ONE_AREA = "System"
LABELS = {
    "lole_hours": "Short hours, LOLE",
    "eens_mwh": "Energy unserved, EENS (MWh)",
    "lold_days": "Days with a shortage",
    "events": "Shortages, LOLF",
}
APART = 2  # standard errors, from which the convolution and the simulation are said to differ
FAR_APART = 0.25  # a share of the convolution's figure, from which that is a warning


@dataclass(frozen=True)
class Outline:
    """What was simulated."""

    years: Sequence[int]
    weathers: Sequence[str | None]
    areas: Sequence[str]
    ties: Sequence[Tie]
    has_stores: bool  # or reservoirs
    samples: int | None  # that were asked for
    convolved: Mapping[str, np.ndarray]  # `lole_hours` and `eens_mwh` by year, as the search counted them
    remarks: tuple[Note, ...]
    with_firm_capacity: Sequence[str]  # the stores, reservoirs, wind and solar farms, in the order of working that out


@dataclass(frozen=True, eq=False)
class Simulation:
    """A plan's risk, hour by hour. Figures are for a mean year."""

    study: str
    outline: Outline | None  # None if there is no plan to simulate, and then there is a `reason`
    tally: Tally | None = None
    event: Replay | None = None
    firm: Sequence[Firm] = ()
    seconds: float = 0.0
    reason: str | None = None
    further_notes: tuple[Note, ...] = ()  # such as the warnings that came with the plan

    @cached_property
    def metrics(self) -> dict[str, Any]:
        if self.tally is None:
            return {}
        figures = {name: plain(column[0]) for name, column in _columns(_one_row(self.tally.whole)).items()}
        return figures | {"eens_p95_mwh": _mwh(self.tally.one_in_twenty()), "samples": self.tally.samples}

    @cached_property
    def columns(self) -> dict[str, Columns]:
        if self.outline is None or self.tally is None:
            return {}
        outline = self.outline
        tally = self.tally
        bad_years = [_mwh(tally.one_in_twenty(year)) for year in range(len(outline.years))]
        weeks = tally.by_week
        short_hours = self.metrics["lole_hours"]
        tables: dict[str, Columns] = {
            "years": {"year": outline.years, **_columns(tally.by_year), "eens_p95_mwh": bad_years},
            "weeks": {"week": np.arange(len(weeks.mean)) + 1, **_columns(weeks)},
            "areas": {"area": outline.areas or [ONE_AREA], **_columns(tally.by_area)},
            "weather": {"weather": outline.weathers, **_columns(tally.by_weather), "samples": tally.weather_samples},
            "ties": {
                "name": [tie.name for tie in outline.ties],
                "from_area": [outline.areas[tie.from_area] for tie in outline.ties],
                "to_area": [outline.areas[tie.to_area] for tie in outline.ties],
                "full_hours": tally.full_tie_hours,
                "full_share": tally.full_tie_hours / (short_hours or 1),
            },
            "worst_event": _event_columns(self.event),
        }
        if self.firm:
            names = ("name", "year", "capacity_mw", "firm_mw", "firm_mw_error", "samples")
            tables["firm_capacity"] = dict(zip(names, zip(*self.firm)))
        return tables

    @property
    def tables(self) -> dict[str, "pd.DataFrame"]:
        """A fresh copy of every table."""
        import pandas as pd

        return {name: pd.DataFrame(dict(columns)) for name, columns in self.columns.items()}

    @property
    def messages(self) -> tuple[Note, ...]:
        if self.outline is None or self.tally is None:
            return ()
        return (
            *_cut_short(self.outline, self.tally),
            *_far_apart(self.outline, self.columns["years"]),
            *_why_they_differ(self.outline, self.metrics),
            *self.outline.remarks,
            *self.further_notes,
        )

    @property
    def notes(self) -> tuple[str, ...]:
        return tuple(texts(self.messages))

    def to_dict(self) -> dict[str, Any]:
        """What `gridplan simulate --json` prints."""
        return {
            "study": self.study,
            "seconds": self.seconds,
            "metrics": dict(self.metrics),
            "tables": {name: records(columns) for name, columns in self.columns.items()},
            "notes": list(self.notes),
            "messages": [note.message() for note in self.messages],
            "reason": self.reason,
        }

    @property
    def tables_in_words(self) -> dict[str, list[dict[str, str]]]:
        """By title, for reading: each figure is rounded to its error. A table that would add nothing is left out."""
        if self.outline is None or self.tally is None or not self.tally.short_years:
            return {}
        convolved = {LABELS[name]: number(each.mean(), 3) for name, each in self.outline.convolved.items()}
        mean_year = {"In a mean year": "Simulated"} | _in_words(self.metrics)
        found = {"Mean year": [mean_year, dict.fromkeys(mean_year, "") | {"In a mean year": "Convolution"} | convolved]}
        for table, key in (("areas", "area"), ("years", "year"), ("weather", "weather")):
            if len(rows := records(self.columns[table])) > 1:
                found[f"By {key}"] = [{key.capitalize(): str(row[key])} | _in_words(row) for row in rows]
        for row, mwh in zip(found.get("By year", ()), self.outline.convolved["eens_mwh"]):
            row["EENS by convolution (MWh)"] = number(mwh, 3)
        if self.firm:
            found["Firm capacity"] = [
                {"Unit": firm.name, "Year": str(firm.year), "Firm capacity, by energy unserved": firm_in_words(firm)}
                for firm in self.firm
            ]
        return found

    @property
    def summary(self) -> str:
        if self.tally is None:
            return self.reason or ""
        years = f"{self.tally.simulated_years:,} simulated years"
        if not self.tally.short_years:
            return f"No shortage in {years}."
        error = self.tally.precision
        length = to_within(self.metrics["mean_event_hours"], self.metrics["mean_event_hours"] * error)
        lasts = f"In {years}, a shortage lasts {length} h on average."
        if bad_mwh := self.metrics["eens_p95_mwh"]:
            # A high quantile is known less well than the mean. Its error is not estimated, so twice that one is used.
            return f"{lasts} One year in twenty leaves {to_within(bad_mwh, 2 * error * bad_mwh)} MWh or more unserved."
        return f"{lasts} Fewer than one year in twenty has any."


def to_within(value: float, error: float) -> str:
    """Rounded to the first digit of its error."""
    if not error or not math.isfinite(error):
        return number(value)
    places = -math.floor(math.log10(float(f"{error:.0e}")))
    if value:  # a figure that is no greater than its error still has one digit
        places = max(places, -math.floor(math.log10(abs(value))))
    return f"{round(value, places):,.{max(places, 0)}f}"


def with_error(value: float, error: float | None) -> str:
    if not error:
        return number(value)
    error = float(f"{error:.0e}")
    return f"{to_within(value, error)} ± {to_within(error, error)}"


def firm_in_words(firm: Firm) -> str:
    if firm.mw is None:
        return f"not known: no shortage without it in {firm.samples:,} years"
    percent = 100 * firm.mw / firm.capacity_mw
    return f"{with_error(firm.mw, firm.error)} of {number(firm.capacity_mw)} MW ({percent:.0f} %)"


def _in_words(row: Mapping[str, Any]) -> dict[str, str]:
    if not row["events"]:
        return dict.fromkeys(LABELS.values(), "none seen")
    return {label: with_error(row[name], row[f"{name}_error"]) for name, label in LABELS.items()}


def _one_row(estimate: Estimate) -> Estimate:
    return Estimate(estimate.mean[None], estimate.error[None])


def _columns(estimate: Estimate) -> dict[str, np.ndarray]:
    found = {}
    for name, mean, error in zip(FIGURES, estimate.mean.T, estimate.error.T):
        found[name] = mean
        found[f"{name}_error"] = error
    with np.errstate(invalid="ignore"):  # with no event, there is no mean length
        return found | {"mean_event_hours": found["lole_hours"] / found["events"]}


def _mwh(sample: Sample | None) -> float:
    return sample.eens_mwh if sample else 0.0


def _event_columns(event: Replay | None) -> Columns:
    names = ("year", "weather", "hour", "load_mw", "available_mw", "unserved_mw", "stored_mwh")
    if event is None:
        return {name: [] for name in names}
    count = len(event.hours)
    stored_mwh = sum(event.stored_mwh.values(), np.zeros(count))
    values = (event.hours, event.load_mw, event.available_mw, event.unserved_mw.sum(axis=1), stored_mwh)
    each_store = {f"stored_mwh: {name}": mwh for name, mwh in event.stored_mwh.items()}
    return dict(zip(names, ([event.year] * count, [event.weather] * count, *values))) | each_store


def _cut_short(outline: Outline, tally: Tally) -> Iterator[Note]:
    if not tally.short_years:
        sentence = "There was no shortage in {years:,} simulated years. The risk is too small for them to show it."
        yield information("no-shortage", sentence, years=tally.simulated_years)
    if tally.is_enough(outline.samples):
        return
    if outline.samples:
        sentence = "Warning: the simulation has {done:,} of the {asked:,} samples. It was stopped, or out of time."
        yield warning("simulation-cut-short", sentence, done=tally.samples, asked=outline.samples)
    elif tally.short_years:
        yield warning(
            "simulation-cut-short",
            "Warning: the simulation ended after {years:,} years, of which {short:,} had a shortage, before it was "
            "sure of the energy unserved to {percent:g} %.",
            years=tally.simulated_years,
            short=tally.short_years,
            percent=100 * PRECISION,
        )


def _far_apart(outline: Outline, years: Columns) -> Iterator[Note]:
    if not outline.has_stores and len(outline.areas) <= 1:
        return
    simulated = years["eens_mwh"]
    convolved = outline.convolved["eens_mwh"]
    surely = np.abs(simulated - convolved) - APART * years["eens_mwh_error"]
    # A year with only a few shortages has no error to go by.
    beyond = (surely - FAR_APART * convolved) * (years["eens_mwh_error"] < FAR_APART * simulated)
    if beyond.max() > 0:
        year = int(beyond.argmax())
        yield warning(
            "simulation-far-apart",
            "Warning: in {year} the simulation leaves {simulated} MWh unserved, and the convolution {convolved}. The "
            "plan was chosen by the convolution, which is out by more than a quarter.",
            year=outline.years[year],
            simulated=with_error(simulated[year], years["eens_mwh_error"][year]),
            convolved=number(convolved[year], 3),
        )


def _why_they_differ(outline: Outline, metrics: Mapping[str, Any]) -> Iterator[Note]:
    if len(outline.areas) > 1:
        sentence = (
            "The search and the convolution saw one area, with no limit on transfers. Only the simulation has the "
            "{areas} areas and the limits of their ties, which can add risk."
        )
        yield information("search-saw-one-area", sentence, areas=len(outline.areas))
    apart = any(
        abs(metrics[name] - convolved.mean()) > APART * metrics[f"{name}_error"] + 1e-9 * convolved.mean()
        for name, convolved in outline.convolved.items()
    )
    if not apart or not metrics["events"]:
        return
    if outline.has_stores:
        yield information(
            "stores-differ",
            "The simulation and the convolution differ in how they run stores and reservoirs. The convolution spends "
            "their energy on the highest loads, whatever has failed. The simulation keeps it for shortages, and lets "
            "it run out. Rely on the simulation.",
        )
    elif len(outline.areas) <= 1:
        yield information(
            "differ-by-chance",
            "With no stores or ties, the convolution's hours and energy are exact. The simulation differs from them by "
            "chance, and more samples would close the gap.",
        )
