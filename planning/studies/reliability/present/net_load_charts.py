"""The charts of wind, sun, reservoirs and stores: the ELCC of each, and what they do in one week."""

import numpy as np

from planning.adequacy.net_load import week_of
from planning.cases import Case
from planning.cases.fields import Row
from planning.results import Chart, Choice, View
from planning.results import drawing as d
from planning.results.fuels import fuel_colours, fuel_label
from planning.runtime.caches import remembered
from planning.studies.reliability.elcc import net_load_elcc_mw, net_load_units
from planning.studies.reliability.net_load import Hours, hours_of, weather_years
from planning.studies.reliability.present.firm_capacity import firm_in_words, has_net_load_units
from planning.studies.reliability.present.risk import measure_of, riskiest_year, weekly_risk, years_of
from planning.studies.reliability.rules import in_net_load

MOST_BARS = 14


def kind_of(unit: Row) -> str:
    return "Wind and sun" if unit.profile else "Reservoirs" if unit.energy_mwh is None else "Stores"


def _pages(case: Case) -> dict[str, list[int]]:
    order = net_load_units(case)
    pages = {first: order[first : first + MOST_BARS] for first in range(0, len(order), MOST_BARS)}
    return {f"{first + 1} to {first + len(page)} of {len(order)}": page for first, page in pages.items()}


def _page_choice(view: View) -> Choice | None:
    pages = list(_pages(view.case))
    return Choice("Units", pages, pages[0]) if len(pages) > 1 else None


def firm_capacity(view: View, page: str | None) -> d.Drawing:
    case = view.case
    pages = _pages(view.case)
    shown = pages.get(page or "") or next(iter(pages.values()))
    units = [case.rows("units")[index] for index in shown]
    firm_mw = [net_load_elcc_mw(case, index) for index in shown]
    sizes = [u.capacity_mw for u in units]
    labels = [firm_in_words(case, i) for i in shown]
    notes = [f"{unit.name}: {words}" for unit, words in zip(units, labels)]
    return d.drawing(
        d.firm_bars(f"Firm capacity (ELCC), by {measure_of(case).counts}", sizes, firm_mw, labels, notes),
        110 + 28 * len(shown),
        xaxis=d.axis("MW", range=[0, 1.7 * max(sizes) or 1]),
        yaxis=d.name_axis([unit.name for unit in units], MOST_BARS, 24),
        barmode="overlay",
    )


@remembered(2)
def _in_every_weather(case: Case, year: int) -> dict[str | None, Hours]:
    return {weather: hours_of(case, year, weather) for weather in weather_years(case)}


def _week_choice(view: View) -> Choice:
    count = week_of(min(len(weather.load) for weather in weather_years(view.case).values()))[-1] + 1
    return Choice(
        "Week", range(1, count + 1), int(weekly_risk(view.case, view.point)[riskiest_year(view), :count].argmax()) + 1
    )


def net_load_week(view: View, week: int) -> d.Drawing:
    year = years_of(view)[riskiest_year(view)]
    weathers = _in_every_weather(view.case, year)
    inside = {name: week_of(len(hours.load_mw)) == week - 1 for name, hours in weathers.items()}
    weather = max(weathers, key=lambda name: weathers[name].left_mw[inside[name]].max())
    hours = weathers[weather]
    chosen = inside[weather]
    given = hours.profile_mw | hours.reservoir_mw | hours.store_mw
    left = hours.left_mw[chosen]
    x = np.arange(chosen.sum()) + 1
    parts = {"Left for thermal units": left.clip(0)}
    below = {"Curtailed": left.clip(None, 0)}
    for unit in filter(in_net_load, view.case.rows("units")):
        name = fuel_label(unit.fuel or kind_of(unit))
        mw = given[unit.name][chosen]
        parts[name] = parts.get(name, 0) + mw.clip(0)
        below["Charging"] = below.get("Charging", 0) + mw.clip(None, 0)
    colours = dict(zip(fuels := list(parts)[1:], fuel_colours(fuels))) | {
        "Left for thermal units": d.GREY,
        "Charging": d.GREY,
        "Curtailed": d.LIMIT,
    }
    traces = [
        d.bars(name, x, mw, d.tint(colours[name], opacity), yhoverformat=",.0f")
        for stack, opacity in ((parts, 0.75), (below, 0.35))
        for name, mw in stack.items()
        if mw.any()
    ]
    traces.append(d.line("Load", x, hours.load_mw[chosen], d.LIMIT, yhoverformat=",.0f"))
    title = f"Hour of week {week}, {year}, in the weather '{weather}'" if weather else f"Hour of week {week}, {year}"
    layout = {"barmode": "relative", "bargap": 0, "hovermode": "x unified", "legend_rows": 1 + len(traces) // 5}
    return d.drawing(traces, 360, xaxis=d.axis(title, dtick=24, showgrid=False), yaxis=d.axis("MW"), **layout)


FIRM = Chart(
    "firm",
    "Firm capacity (ELCC)",
    "The ELCC of each store, reservoir, wind or solar farm: the load that it lets the fleet add to every hour at no "
    "more risk, with all the others in place. So these do not add up to their joint ELCC.",
    firm_capacity,
    choice=_page_choice,
    applies=has_net_load_units,
)
WEEK = Chart(
    "week",
    "One week, hour by hour",
    "It opens on the plan's riskiest week, in the weather that leaves the highest load.",
    net_load_week,
    choice=_week_choice,
    applies=has_net_load_units,
)
