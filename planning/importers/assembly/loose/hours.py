"""A system's hours, from a load and files of output."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from datetime import date, datetime, time

import numpy as np

from planning.files.limits import refuse
from planning.importers.assembly.loose.questions import Ask, Interview
from planning.importers.series import alignment, clocks, resampling, time_series
from planning.importers.series.alignment import Span
from planning.importers.series.headings import WEATHER_KINDS, kind_in
from planning.importers.series.profile_units import (
    NEW,
    UNUSED,
    Following,
    Plant,
    Source,
    by_name,
    choices,
    follow,
    usual_choice,
    usual_scale,
)
from planning.importers.series.profiles import Profiles, beside_load
from planning.importers.series.values import KW, MW, PER_CENT, SHARE
from planning.system.series import TOTAL, Series
from planning.text.notes import Note, assumption, information, warning
from planning.text.words import listing

SHIFT = "Shift by (hours)"


def hours_of(
    load: time_series.Series,
    outputs: Mapping[str, Profiles],
    plants: Sequence[Plant],
    areas: Collection[str],
    interview: Interview,
    usual_year: int,
) -> tuple[list[Series], Following]:
    """The load is kept apart by area where its columns are the `areas`. One with no dates begins `usual_year`."""
    if load.step_hours > 1:
        raise refuse(
            load.file,
            f"a system needs its load by the hour, and these values are {load.step_hours:g} hours apart. To plan "
            "outages on peaks alone, choose New case from my files in the study's case menu.",
        )
    notes = list(load.notes)
    first, last = resampling.days_of(load)
    start = first
    if not load.dated:
        start = date(usual_year, 1, 1)
        sentence = "The load has no dates, so it is assumed to begin with {year}."
        notes.append(assumption("year-assumed", sentence, year=usual_year))
    columns = {TOTAL: load.roles["load_mw"]}
    if load.areas and set(load.areas) == set(areas):
        load = replace(load, columns={**load.columns, **load.areas})
        columns = {area: area for area in load.areas}
    days = (last - first).days + 1
    loads = {name: resampling.hourly(load, column, first, days, notes) for name, column in columns.items()}
    count = len(next(iter(loads.values())))

    files = dict(outputs)
    if beside := beside_load(load):
        files[load.file] = beside
    named = {file: by_name(profiles, plants) for file, profiles in files.items()}
    taken = {name for own in named.values() for names in own.values() for name in names}
    sources = [
        source_of(profiles, named[file], plants, taken, interview.about(file), adds=file in outputs)
        for file, profiles in files.items()
    ]

    def span(day: date, hours: int) -> Span:
        return Span(hours, day, clocks.offset_on(load, day)) if load.dated else Span(hours)

    midnight = datetime.combine(start, time())
    if days > 366:
        # Each calendar year takes its own weather, where the files have it.
        begins = [start, *(date(year, 1, 1) for year in range(start.year + 1, start.year + last.year - first.year + 1))]
        edges = [*(min(count, (day - start).days * 24) for day in begins), count]
        spans = {str(day.year): span(day, b - a) for day, a, b in zip(begins, edges, edges[1:]) if a < b}
        following = follow(sources, plants, spans)
        series = [Series(midnight, loads, {name: np.concatenate(years) for name, years in following.shares.items()})]
    else:
        labels = alignment.shared_years([source.profiles for source in sources if source.serves]) or [""]
        following = follow(sources, plants, dict.fromkeys(labels, span(first, count)))
        series = [
            Series(midnight, loads, {name: years[place] for name, years in following.shares.items()}, label)
            for place, label in enumerate(labels)
        ]
        if labels[1:]:
            sentence = (
                "Warning: one year's load serves for the weather years {labels}. That loses the link between weather "
                "and load."
            )
            notes.append(warning("load-of-other-year", sentence, labels=listing(labels, 12)))
    following.notes[:0] = notes
    return series, following


def source_of(
    profiles: Profiles,
    named: Mapping[str, tuple[str, ...]],
    plants: Sequence[Plant],
    taken: Collection[str],
    ask: Ask,
    adds: bool = True,
) -> Source:
    """`named` has the columns that name their units, and `taken` the units that any file names."""
    offered = choices(plants, taken)
    serves = dict(named)
    unused = []
    for column in (column for column in profiles.columns if column not in named):
        usual = usual_choice(profiles, column, plants, offered, bool(named), adds)
        choice = ask(f"'{column}' is the output of", [UNUSED, NEW, *offered], usual)
        if choice == UNUSED:
            unused.append(f"'{column}'")
        else:
            serves[column] = offered.get(choice, ())
    figures = {"file": profiles.file, "unused": listing(unused, 5)}
    if not serves:
        sentence = "{unused} of {file} serve no unit, and were not used."
        if adds:
            note = warning("profiles-unused", "Warning: " + sentence, **figures)
        else:
            note = information("columns-beside-load", sentence, **figures)
        return Source(replace(profiles, notes=[note]), {}, MW)
    sizes = {plant.name: plant.capacity for plant in plants}
    usual, doubt = usual_scale(profiles, {c: sum(sizes[name] for name in names) for c, names in serves.items()})
    scale = usual
    if profiles.rated_mw or not profiles.scale:  # it then depends on the units that it serves
        scale = ask("Its values are", [MW, SHARE] if profiles.scale else [MW, KW, SHARE, PER_CENT], usual)
    meaning = "If its clock is not the load's: 9 for a file in UTC beside a load in Korean time."
    profiles = alignment.shifted(profiles, ask(SHIFT, range(-24, 25), 0, meaning))
    notes: list[Note] = [*profiles.notes, *profiles.night_sun()]
    if doubt and scale == usual:
        sentence = "Warning: {file} states no unit, and is assumed to be in {scale}. Check that."
        notes.append(warning("scale-assumed", sentence, file=profiles.file, scale=scale))
    if any(kind_in(column) in (*WEATHER_KINDS, "other") for column in unused):
        sentence = "Warning: in {file}, no unit was found for {unused}, so that was not used."
        notes.append(warning("output-unmatched", sentence, **figures))
    elif unused:
        sentence = "In {file}, {unused} follow no weather, so that was not used."
        notes.append(information("no-weather", sentence, **figures))
    return Source(replace(profiles, notes=notes), serves, scale)
