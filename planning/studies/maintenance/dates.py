"""A maintenance case's periods as dates."""

import calendar
from datetime import date, datetime, time, timedelta
from functools import lru_cache
from typing import Any

import numpy as np

from planning.cases import Case
from planning.files.dates import first_day_of, moment
from planning.files.periods import period_of
from planning.results.drawing import Drawing, axis
from planning.text.notes import Note, warning
from planning.text.words import spans

DATED_PERIODS = ("day", "week", "month")


def why_undated(case: Case) -> str:
    """Blank for a case that has dates."""
    stated = case.settings["first_day"]
    period = case.settings["period_name"]
    if not stated:
        return "first_day is not set, and period_name must be day, week or month"
    if first_day_of(case.settings) is None:
        return f"first_day, '{stated}', is not a date such as 2027-03-01"
    return "" if period.lower() in DATED_PERIODS else f"period_name is '{period}', and not day, week or month"


def date_warnings(case: Case) -> list[Note]:
    """Where a stated first day gives no dates, or could be another day."""
    stated = case.settings["first_day"]
    first = first_day_of(case.settings)
    if stated and (why := why_undated(case)):
        return [warning("no-dates", "Warning: the plan has no dates, as {why}.", why=why)]
    if first and "." not in stated and moment(stated, False) not in (None, first):  # with dots, the day comes first
        sentence = (
            "Warning: first_day, '{stated}', was read as {first.day} {first:%B %Y}, though the month could come "
            "first. Write it as {first:%Y-%m-%d} is written, or say which comes first (--dates)."
        )
        return [warning("first-day-ambiguous", sentence, stated=stated, first=first)]
    return []


def day_of(case: Case, period: int) -> date | None:
    """The day on which a period starts. None unless `first_day` is a date, and a period a day, week or month."""
    return _day_of(case.settings["first_day"], case.settings["period_name"].lower(), period)


@lru_cache(4096)
def _day_of(first_day: str | None, kind: str, period: int) -> date | None:
    first = first_day_of({"first_day": first_day})
    if first is None or kind not in DATED_PERIODS:
        return None
    try:
        if kind != "month":
            return first.date() + timedelta((period - 1) * (7 if kind == "week" else 1))
        year, month = divmod(12 * first.year + first.month - 1 + period - 1, 12)
        return date(year, month + 1, min(first.day, calendar.monthrange(year, month + 1)[1]))
    except (OverflowError, ValueError):
        return None


def days_out(case: Case, start: int, duration: int) -> tuple[date, date] | None:
    """An outage's first and last day."""
    first, back = day_of(case, start), day_of(case, start + duration)
    return (first, back - timedelta(1)) if first and back else None


def period_holding(case: Case, day: date) -> int:
    """For a case that has dates."""
    first = day_of(case, 1)
    assert first is not None
    kind = case.settings["period_name"].lower()
    return period_of(datetime.combine(day, time()), datetime.combine(first, time()), kind)


def moved_into(case: Case, day: date, period: int) -> date:
    """The day that is as far into this period as `day` is into its own. A period's last day stays the last."""
    own, new = days_out(case, period_holding(case, day), 1), days_out(case, period, 1)
    if own is None or new is None:
        return day
    return new[1] if day >= own[1] else min(new[0] + max(day - own[0], timedelta()), new[1])


def from_to(case: Case, first: Any, last: Any) -> str:
    """Two days as '15 Jan to 28 Jan 2024', or two periods as 'weeks 3 and 4'."""
    if isinstance(first, int):
        return spans(case.settings["period_name"], range(first, last + 1))
    if first == last:
        return f"{last.day} {last:%b %Y}"
    since = f"{first:%b}" if first.year == last.year else f"{first:%b %Y}"
    return f"{first.day} {since} to {last.day} {last:%b %Y}"


def when(case: Case, start: int, duration: int = 1) -> str:
    """'weeks 3 and 4', or with dates '15 Jan to 28 Jan 2024 (weeks 3 and 4)'."""
    periods = from_to(case, start, start + duration - 1)
    days = days_out(case, start, duration)
    return f"{from_to(case, *days)} ({periods})" if days else periods


def month_names(case: Case) -> list[str]:
    """For twelve months with no first day, which are taken as a calendar year. Else none."""
    is_year = case.settings["period_name"].lower() == "month" and len(case.rows("periods")) == 12
    return list(calendar.month_name)[1:] if is_year and not case.settings["first_day"] else []


def start_in_words(case: Case, period: int) -> str:
    """To follow a name and 'to': 'start on 15 Jan', 'March' or 'week 3'. 'Cape 1 to 15 Jan' would seem a span."""
    if day := day_of(case, period):
        return f"start on {day.day} {day:%b}"
    months = month_names(case)
    return months[period - 1] if 1 <= period <= len(months) else f"{case.settings['period_name']} {period}"


def on_dates(case: Case, drawn: Drawing) -> Drawing:
    """A chart drawn over periods, put on a date axis if the case has dates. Period t spans t ± 0.5."""
    days = [day_of(case, period) for period in range(1, len(case.rows("periods")) + 2)]
    if None in days:
        return drawn
    edges = np.arange(len(days)) + 0.5
    minutes = np.array(days, "datetime64[m]").astype(float)

    def at(places: Any) -> Any:
        return np.interp(places, edges, minutes).round()

    def dates(places: Any) -> Any:
        return np.datetime_as_string(at(places).astype("int64").astype("datetime64[m]")).tolist()

    for trace in drawn["data"]:
        x = np.array(trace["x"], float)
        if "base" in trace:  # Plotly takes lengths of time in milliseconds
            trace["x"] = (60_000 * (at(x + trace["base"]) - at(trace["base"]))).tolist()
            trace["base"] = dates(trace["base"])
            continue
        trace["x"] = dates(x)
        if "width" in trace:
            trace["width"] *= 60_000 * float(np.diff(minutes).min())
    layout = drawn["layout"]
    for mark in (*layout.get("shapes", ()), *layout.get("annotations", ())):
        mark |= {name: dates([mark[name]])[0] for name in ("x", "x0", "x1") if name in mark}
    dated = {"type": "date", "range": dates(edges[[0, -1]]), "hoverformat": "%e %b %Y", "showgrid": True}
    layout["xaxis"] = axis(anchor=layout["xaxis"].get("anchor", "y"), **dated)
    return drawn
