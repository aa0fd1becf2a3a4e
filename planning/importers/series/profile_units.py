"""Which units a profile's columns serve, in what scale, and each unit's share of its capacity."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from planning.cases.fuels import fuel_of
from planning.files.limits import refuse
from planning.importers.series.alignment import Span, fitted
from planning.importers.series.headings import WEATHER_KINDS, kind_in, name_key
from planning.importers.series.profiles import Profiles
from planning.importers.series.values import KW, MW, PER_CENT, SHARE
from planning.importers.units.unit_rows import Names
from planning.text.notes import Note, information, warning
from planning.text.words import counted, listing, number

UNUSED, NEW = "Not used", "New plant, sized to its peak"
MOST_CUT = 0.05  # of a profile's energy: more above capacity is a mistake, and not a good day
MOST_LISTED = 200  # units that are offered one by one


@dataclass(frozen=True)
class Plant:
    name: str
    capacity: float
    fuel: str = ""
    profile: str = ""

    @property
    def kind(self) -> str:
        return fuel_of(self.fuel).name if self.fuel else kind_in(self.name)


@dataclass(frozen=True)
class Source:
    """A file as it is to be used. A column that serves no names is new plant."""

    profiles: Profiles
    serves: Mapping[str, tuple[str, ...]]
    scale: str


@dataclass
class Following:
    """`shares` has each profile's values in each weather year."""

    shares: dict[str, list[np.ndarray]] = field(default_factory=dict)
    profile_of: dict[str, str] = field(default_factory=dict)  # by unit
    added: list[Plant] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)


def by_name(profiles: Profiles, plants: Sequence[Plant]) -> dict[str, tuple[str, ...]]:
    """A column serves the units that name it as their profile, or else the unit that it names.

    A unit that burns fuel is left out: its past output is not what it can give.
    """
    found = {}
    keys = [(name_key(plant.profile), name_key(plant.name), plant) for plant in plants if plant.capacity > 0]
    for column in profiles.columns:
        key = name_key(column)
        named = [p for own, name, p in keys if name == key and (not p.fuel or p.kind in (*WEATHER_KINDS, "other"))]
        named = [plant for plant in named if plant.name == column] or named
        if names := [p.name for own, _, p in keys if own and own == key] or [p.name for p in named if len(named) == 1]:
            found[column] = tuple(names)
    return found


def choices(plants: Sequence[Plant], taken: Collection[str]) -> dict[str, tuple[str, ...]]:
    """What else a column can serve, by label: all of a kind, all of a fuel, or one unit."""
    free = [plant for plant in plants if plant.name not in taken and plant.capacity > 0]
    groups = {_all(kind): [plant for plant in free if plant.kind == kind] for kind in WEATHER_KINDS}
    for fuel in dict.fromkeys(plant.fuel for plant in free if plant.fuel):
        if (own := [plant for plant in free if plant.fuel == fuel]) not in groups.values():
            groups[_all(f"'{fuel}'")] = own
    groups |= {f"The unit {plant.name}": [plant] for plant in free[:MOST_LISTED]}
    return {label: tuple(plant.name for plant in group) for label, group in groups.items() if group}


def _all(words: str) -> str:
    return f"All other {words} units"


def usual_choice(
    profiles: Profiles, column: str, plants: Sequence[Plant], offered: Collection[str], among_names: bool, adds: bool
) -> str:
    """For a column that names no unit. `among_names` is whether others in its file do."""
    kind = kind_in(column) if among_names else profiles.kind(column)
    if kind not in WEATHER_KINDS or (among_names and re.search(r"\d", column)):
        return UNUSED
    words = set(re.findall(r"[^\W_]+", column.casefold()))
    fuels = [p.fuel for p in plants if p.fuel and set(re.findall(r"[^\W_]+", p.fuel.casefold())) <= words]
    labels = [*(_all(f"'{fuel}'") for fuel in sorted(fuels, key=len, reverse=True)), _all(kind)]
    return next((label for label in labels if label in offered), NEW if adds and not among_names else UNUSED)


def usual_scale(profiles: Profiles, capacities: Mapping[str, float]) -> tuple[str, bool]:
    """And whether that is in doubt. `capacities` are those that some columns serve."""
    peaks = {column: profiles.peak(column) for column in profiles.columns}
    top, sized = max(peaks.values()), [peaks[column] / size for column, size in capacities.items() if size]
    if profiles.scale:  # a plant of 1 kW stands for no real one
        return SHARE if profiles.rated_mw and (sized or profiles.rated_mw == 1e-3) else profiles.scale, False
    if top <= 1.05:
        return SHARE, bool(sized) and max(sized) > 0.5
    if top <= 100.5 and sized and (max(sized) > 1.05 or (max(sized) < 0.4 and top > 50)):
        return PER_CENT, True
    if sized and min(sized) > 200:
        return KW, True
    return MW, 50 < top <= 100.5 and (not sized or min(sized) < 0.7)


def follow(sources: Sequence[Source], plants: Sequence[Plant], spans: Mapping[str, Span]) -> Following:
    """Columns of power that serve the same units are added up. Units whose shares are equal have one profile."""
    found, sizes = Following(), {plant.name: plant.capacity for plant in plants}
    names, groups = Names(sizes), dict[tuple[str, ...], list[tuple[Source, str, list[np.ndarray]]]]()
    for source in sources:
        profiles, added = source.profiles, list[Plant]()
        found.notes += profiles.notes
        for column, served in source.serves.items():
            years = [fitted(profiles, column, weather, span, found.notes) for weather, span in spans.items()]
            years = _in_scale(source, column, years, found.notes)
            if not served and source.scale in (SHARE, PER_CENT):
                message = f"{source.scale} need a capacity. Choose the units that it serves, or bring their list."
                raise refuse(profiles.file, message, column=column)
            if not served and (peak := max(float(year.max()) for year in years)):
                kind = profiles.kind(column)
                stem = profiles.file.rpartition(".")[0] or profiles.file
                name = column if kind_in(column) != "other" or len(source.serves) > 1 else stem
                added.append(Plant(names.unused(name), peak, "" if kind == "other" else kind))
                served, sizes[added[-1].name] = (added[-1].name,), peak
            if served:
                groups.setdefault(served, []).append((source, column, years))
        found.added += added
        if added:
            text = "Warning: {file} adds {plants} that the list of units lacks, with {mw} MW at their peaks: {names}."
            figures = {"plants": counted(len(added), "plant"), "mw": number(sum(plant.capacity for plant in added))}
            listed = listing((repr(plant.name) for plant in added), 4)
            found.notes.append(warning("plants-added", text, file=profiles.file, names=listed, **figures))
    labels, seen, cut = Names(()), dict[bytes, str](), dict[str, float]()
    for served, parts in groups.items():
        source, column, _ = parts[0]
        _refuse_twice(served, parts, found.profile_of)
        capacity = sum(sizes[name] for name in served)
        whole = capacity if source.scale in (MW, KW) else 1
        shares = [np.sum(year, axis=0) / whole for year in zip(*(years for *_, years in parts))]
        shares = _within_capacity(shares, capacity, source, column, cut)
        name = " ".join(column.split()) if column.strip().lower() not in ("hour", "weather") else f"{column} profile"
        if (key := np.concatenate(shares).tobytes()) not in seen:
            seen[key] = labels.unused(name) if name not in found.shares else labels.numbered(name)
            found.shares[seen[key]] = shares
        found.profile_of |= dict.fromkeys(served, seen[key])
    if cut:
        sentence = "Warning: output above capacity was cut to it, {mwh} MWh in all: {columns}."
        found.notes.append(warning("output-cut", sentence, mwh=number(sum(cut.values())), columns=listing(cut, 5)))
    found.notes[:0] = [_summary(source, sizes, found) for source in sources if any(source.serves.values())]
    found.notes = list(dict.fromkeys(found.notes))
    return found


def _in_scale(source: Source, column: str, years: list[np.ndarray], notes: list[Note]) -> list[np.ndarray]:
    """In MW or as shares, and never below 0."""
    profiles, factor = source.profiles, source.profiles.factor(source.scale)
    low, high = min(year.min() for year in years), max(year.max() for year in years)
    if low < -0.1 * high:
        raise refuse(profiles.file, f"it falls to {number(low)}, and output cannot be negative.", column=column)
    if low < 0:
        sentence = "In {file}, small negative values were taken as 0."
        notes.append(information("negative-output", sentence, file=profiles.file))
    return [np.maximum(year, 0) * factor for year in years]


def _refuse_twice(
    served: tuple[str, ...], parts: list[tuple[Source, str, list[np.ndarray]]], done: Collection[str]
) -> None:
    both = listing((f"'{column}' of {source.profiles.file}" for source, column, _ in parts), 4)
    adds_up = all(source.scale in (MW, KW) for source, *_ in parts) and len({c for _, c, _ in parts}) == len(parts)
    adds_up |= all(source.scale in (MW, KW) and kind_in(column) == "other" for source, column, _ in parts) and not any(
        name_key(column) == name_key(served[0]) for _, column, _ in parts
    )
    if len(parts) > 1 and not adds_up:
        raise refuse(parts[0][0].profiles.file, f"{both} are each the output of '{served[0]}'. Use only one of them.")
    if again := [name for name in served if name in done]:
        raise refuse(parts[0][0].profiles.file, f"{both} serves '{again[0]}', and so does another column. Choose one.")


def _within_capacity(
    shares: list[np.ndarray], capacity: float, source: Source, column: str, cut: dict[str, float]
) -> list[np.ndarray]:
    every = np.concatenate(shares)
    above = float(np.maximum(every - 1, 0).sum())
    if above > MOST_CUT * every.sum() or every.max() > 2:
        message = (
            f"as {source.scale}, it peaks at {number(every.max() * capacity)} MW, and the units that it serves have "
            f"{number(capacity)} MW. Say what its values are in, or choose what it serves."
        )
        raise refuse(source.profiles.file, message, column=column)
    if every.max() > 1 + 1e-6:
        cut[f"'{column}' reaches {number(100 * every.max())} %"] = above * capacity / len(shares)
    return [np.minimum(year, 1).round(8) for year in shares]


def _summary(source: Source, sizes: Mapping[str, float], found: Following) -> Note:
    """With the mean output, by which a planner can tell a wrong scale."""
    names = list(dict.fromkeys(name for served in source.serves.values() for name in served))
    capacity = sum(sizes[name] for name in names)
    mean = sum(sizes[name] * np.concatenate(found.shares[found.profile_of[name]]).mean() for name in names) / capacity
    figures = {"units": counted(len(names), "unit"), "mw": number(capacity), "pct": number(100 * mean, 3)}
    if mean < 0.02:
        low = "Warning: from {file}, in {scale}, comes the output of {units} ({mw} MW): {pct} % of capacity on average."
        return warning("output-low", low, file=source.profiles.file, scale=source.scale, **figures)
    sentence = "From {file}, in {scale}, comes the output of {units} ({mw} MW): {pct} % of capacity on average."
    return information("output-read", sentence, file=source.profiles.file, scale=source.scale, **figures)
