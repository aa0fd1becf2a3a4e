"""The tables, figures and equations that a maintenance result shows."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from planning.cases import Case
from planning.pareto.archive import Point
from planning.results import Columns, Equation, Figure, Profile, View
from planning.studies.maintenance.case import TEXT_COLUMNS
from planning.studies.maintenance.check import SLACK, Breach
from planning.studies.maintenance.dates import date_warnings, day_of, days_out, month_names, start_in_words, when
from planning.studies.maintenance.rows import tables_of
from planning.studies.maintenance.rules import (
    allows_overtime,
    frozen_start,
    given_start,
    installed_mw,
    is_given,
    outages_of,
)
from planning.text.notes import Note, assumption, warning
from planning.text.words import amount, counted, listing, number, spans, spelt


def _has_prices(case: Case) -> bool:
    return bool(case.column("start_costs", "cost").any() or case.column("periods", "outage_price").any())


FIGURES = (
    Figure(
        "cost",
        "Delay cost",
        "{currency}",
        "Each outage's delay after its earliest start, times its delay cost; plus any start costs and outage prices.",
        relabel=lambda case: "Delay, start and outage costs" if _has_prices(case) else "",
    ),
    Figure(
        "min_reserve_mw",
        "Minimum reserve",
        "MW",
        "Credited capacity in service, plus other supply, less load: in the tightest period from today on.",
    ),
    Figure("sum_squared_reserve", "Sum of squared reserves", "MW²", "Lower means a more even reserve.", headline=False),
    Figure("moves", "Outages moved", "", "Outages that start at another time than planned."),
    Figure("periods_moved", "Moved by", "{period_name}s", "The sum of how far each has moved.", headline=False),
    Figure(
        "most_overtime",
        "Overtime",
        "people",
        "The most people at work above those available, in any period from today on.",
        headline=False,
    ),
)
MOST_NAMED = 4  # outages in the answer's sentence
RULE_WORDS = {
    "reserve": "the reserve floor",
    "window": "windows",
    "follows": "'follows' ties",
    "group": "groups' limits",
    "limit": "limits",
    "crew": "the crew limit",
    "machine": "a machine's one outage at a time",
}
LABELS = {
    "schedule": "Schedule",
    "periods": "Periods",
    "breaches": "Breaches",
    "amount": "Missed by",
    "start_date": "First day out",
    "end_date": "Last day out",
    "start": "Start ({period_name})",
    "end": "End ({period_name})",
    "delay": "Delay ({period_name}s)",
    "out_mw": "Out (MW)",
    "reserve_mw": "Reserve (MW)",
    "reserve_pct": "Reserve (% of load)",
    "floor_mw": "Reserve floor (MW)",
    "crew": "Crew (people)",
}


def tables(view: View) -> dict[str, Columns]:
    case = view.case
    outages = outages_of(case, view.point.plan)
    periods = case.rows("periods")
    found = view.point.detail
    schedule: dict[str, list[object]] = {
        "name": [unit.name for unit, _ in outages],
        "start": [start for _, start in outages],
        "end": [start + unit.duration - 1 for unit, start in outages],
        "delay": [max(0, start - unit.earliest_start) for unit, start in outages],
    }
    if day_of(case, 1):
        days = [days_out(case, start, unit.duration) for unit, start in outages]
        for index, name in enumerate(("start_date", "end_date")):
            schedule[name] = [span and span[index].isoformat() for span in days]
    for name in ("capacity_mw", *TEXT_COLUMNS, "planned_start"):
        schedule[name] = [getattr(unit, name) for unit, _ in outages]
    listed = {name: [getattr(breach, name) for breach in found.breaches] for name in Breach._fields}
    return {
        "schedule": schedule,
        **({"breaches": listed} if is_given(case) else {}),
        "periods": {
            "period": [period.period for period in periods],
            "load_mw": [period.load_mw for period in periods],
            "out_mw": found.out_mw,
            "reserve_mw": found.reserve_mw,
            "reserve_pct": [100 * r / p.load_mw if p.load_mw else None for r, p in zip(found.reserve_mw, periods)],
            "floor_mw": found.floor_mw,
            "crew": found.crew,
        },
    }


def _rules_broken(case: Case, breaches: list[Breach]) -> str:
    periods = defaultdict(list)
    for breach in breaches:
        periods[RULE_WORDS[breach.rule]].append(breach.period)
    return "; ".join(f"{rule} in {spans(case.settings['period_name'], found, 5)}" for rule, found in periods.items())


def breaches(view: View) -> str | None:
    if found := view.point.detail.breaches:
        count = "1 breach" if len(found) == 1 else f"{len(found):,} breaches"
        return f"The plan as given has {count}: {_rules_broken(view.case, found)}."
    return None


def notes(view: View) -> list[Note]:
    return [*date_warnings(view.case), *_inherited(view), *_beyond_any_move(view), *_overtime(view)]


def _overtime(view: View) -> list[Note]:
    case = view.case
    if not allows_overtime(case) or not (most := view.point.metrics["most_overtime"]):
        return []
    above = np.array(view.point.detail.crew) - case.column("periods", "crew_available", np.inf)
    periods = [period for period in (np.flatnonzero(above > SLACK) + 1).tolist() if period >= case.settings["today"]]
    sentence = (
        "Caveat: overtime is a goal, so the crew limit is no rule. This plan needs more people than are available in "
        "{periods}: at most {people} more."
    )
    return [assumption("overtime", sentence, periods=spans(case.settings["period_name"], periods), people=number(most))]


def _inherited(view: View) -> list[Note]:
    if not (inherited := view.point.detail.inherited):
        return []
    sentence = "Warning: outages that have started break {rules} by themselves. {first} No plan may add to that."
    rules = _rules_broken(view.case, inherited)
    return [warning("inherited-breaches", sentence, rules=rules, first=inherited[0].message)]


def _beyond_any_move(view: View) -> list[Note]:
    """Why a hard limit on reserve is missed, where one period shows it: what is out whatever the plan leaves less."""
    case = view.case
    goal = case.goals["reserve"]
    wanted = goal.get("aspiration", -np.inf)
    today = case.settings["today"]
    if is_given(case) or view.objective != "compromise" or goal.get("tolerance") != 0:
        return []
    most = np.array(view.point.detail.reserve_mw)
    held = defaultdict(list)
    for unit, start in outages_of(case, view.point.plan):
        stays = unit.fixed_start is not None or frozen_start(unit, today) is not None
        certain = range(unit.latest_end - unit.duration + 1, max(today, unit.earliest_start) + unit.duration)
        for period in range(max(1, start), min(len(most) + 1, start + unit.duration)):
            if stays or period in certain:
                held[period].append(unit)
            else:
                most[period - 1] += unit.capacity_mw * unit.derate_pct * unit.credit_pct / 1e4
    period = today + int(most[today - 1 :].argmin())
    if most[period - 1] >= wanted - 1e-6:
        return []
    names = listing((unit.name for unit in sorted(held[period], key=lambda unit: -unit.capacity_mw)), 5)
    sentence = (
        "Warning: no moves can give {wanted_mw} MW. With every outage that can move gone, {when} has only "
        "{most_mw} MW. Started, locked or held there by their windows: {names}."
    )
    figures = {"wanted_mw": number(wanted), "most_mw": number(most[period - 1]), "when": when(case, period)}
    return [warning("reserve-beyond-any-move", sentence, names=names or "none", **figures)]


def tightest_period(view: View) -> int:
    today: int = view.case.settings["today"]
    return today + int(np.argmin(view.point.detail.reserve_mw[today - 1 :]))


def equations(view: View) -> list[Equation]:
    outages = counted(len(outages_of(view.case, view.point.plan)), "outage")
    return [
        Equation(
            f"Each of the {outages} starts once, inside its window. x is 1 if outage i starts in "
            f"{view.case.settings['period_name']} s; it then lasts d periods.",
            r"\sum_{s=e_i}^{l_i-d_i+1} x_{is} = 1, \qquad \text{out}_{it} = \sum_{s=t-d_i+1}^{t} x_{is}",
        ),
        _reserve_equation(view),
        _limits_equation(view),
        *_replanning_equations(view),
        _goals_equation(view),
    ]


def _limits_equation(view: View) -> Equation:
    words = (
        "An outage that follows another starts right after it. Groups and crews have limits in every period, and two "
        "outages of one machine never overlap."
    )
    latex = r"s_j = s_i + d_i, \qquad \sum_{i \in g} \text{out}_{it} \le m_g, \qquad \sum_i \text{crew}_{it} \le M_t"
    if not allows_overtime(view.case):
        return Equation(words, latex)
    people = number(view.point.metrics["most_overtime"])
    return Equation(f"{words} The crew limit is fuzzy: it gives way by the overtime v, now {people}.", f"{latex} + v")


def _reserve_equation(view: View) -> Equation:
    case = view.case
    row = tables_of(case).periods[tightest_period(view) - 1]
    reserve = view.point.metrics["min_reserve_mw"]
    installed = installed_mw(case)
    out = round(installed + row.other_mw - row.load_mw - reserve, 6)
    credited = "credited" if any(unit.credit_pct != 100 for unit in tables_of(case).units) else "installed"
    other_words = other_figure = other_symbol = ""
    if case.column("periods", "other_mw").any():
        other_words = "plus other supply, "
        other_figure = f" {'−' if row.other_mw < 0 else '+'} {number(abs(row.other_mw), 6)}"
        other_symbol = "+ O_t"
    return Equation(
        f"Reserve is {credited} capacity, less what is out, {other_words}less load, and "
        f"{'should never fall' if is_given(case) else 'never falls'} below its floor. The tightest is "
        f"{case.settings['period_name']} {row.period}: {number(installed, 6)} − {number(out, 6)}{other_figure} − "
        f"{number(row.load_mw, 6)} = {number(reserve, 6)} MW.",
        rf"R_t = C - \sum_i c_i\,\text{{out}}_{{it}} {other_symbol} - L_t \;\ge\; \rho_t L_t",
    )


def _goals_equation(view: View) -> Equation:
    cost = amount(view.point.metrics["cost"], view.case.unit("{currency}"))
    today = view.case.settings["today"]
    periods = rf"t \ge {today}" if today > 1 else "t"
    formula = r"\text{cost} = \sum_i k_i\,(s_i - e_i)^+"
    words = (
        "The goals pull apart: early starts keep the delay cost low, and spreading outages keeps reserve high. The "
        f"cost is now {cost}."
    )
    if _has_prices(view.case):
        formula += r" + \sum_i K_{i s_i} + \sum_{i,t} p_t\,w_i\,\text{out}_{it}"
        words = f"The cost (now {cost}) is each outage's delay and start cost, and each period's price on every MW out."
    return Equation(words, rf"{formula}, \qquad \text{{minimum reserve}} = \min_{{{periods}}} R_t")


def _replanning_equations(view: View) -> Iterator[Equation]:
    case = view.case
    today = case.settings["today"]
    if case.rows("limits"):
        yield Equation(
            "Each limit caps the outages, or the MW out (w), of one fuel, plant, owner or region in every period.",
            r"\sum_{i \in v} \text{out}_{it} \le n_v, \qquad \sum_{i \in v} w_i\,\text{out}_{it} \le W_v",
        )
    if today > 1:
        yield Equation(
            f"The past is frozen. An outage planned to start before {case.settings['period_name']} {today} keeps that "
            "start, whatever its window. No other starts before then, and the rules count from then on.",
            rf"s_i = \bar s_i \ \text{{ if }} \bar s_i < {today}, \qquad s_i \ge {today} \ \text{{ otherwise}}",
        )
    if "moves" in view.point.metrics:
        yield Equation(
            f"A move is an outage that starts at another time than planned (now {view.point.metrics['moves']:,.0f}).",
            r"\text{moves} = \sum_i [\,s_i \ne \bar s_i\,], \qquad \text{periods moved} = \sum_i |s_i - \bar s_i|",
        )


def decision(view: View) -> str:
    """What differs from the planned starts, or else from the earliest ones. The largest units are named first."""
    case = view.case
    outages = sorted(outages_of(case, view.point.plan), key=lambda outage: -outage[0].capacity_mw)
    if not outages:
        return "No unit goes out for maintenance."
    if is_given(case):
        return f"The plan as given has {spelt(len(outages), 'outage')}."
    if any(unit.planned_start is not None for unit, _ in outages):
        changed = [(unit, start) for unit, start in outages if start != given_start(unit)]
        if not changed:
            return "Keep every outage where it is planned."
        moves = sum(given_start(unit) is not None for unit, _ in changed)
        counts = {"move {}": moves, "schedule {} with no planned start": len(changed) - moves}
        what = listing(verb.format(spelt(count, "outage")) for verb, count in counts.items() if count)
        names = listing((f"{unit.name} to {start_in_words(case, start)}" for unit, start in changed), MOST_NAMED)
        return f"{what.capitalize()}: {names}."
    late = [(unit, start) for unit, start in outages if start > unit.earliest_start]
    if not late:
        return "Start every outage as early as it can."
    names = listing((f"{unit.name} to {start_in_words(case, start)}" for unit, start in late), MOST_NAMED)
    return f"Put off {len(late):,} of {counted(len(outages), 'outage')}: {names}."


def decisions(case: Case, point: Point) -> dict[str, str]:
    months = month_names(case)

    def in_words(periods: range) -> str:
        if months and periods[0] >= 1 and periods[-1] <= len(months):
            return " to ".join(dict.fromkeys((months[periods[0] - 1], months[periods[-1] - 1])))
        return spans(case.settings["period_name"], periods)

    return {unit.name: in_words(range(start, start + unit.duration)) for unit, start in outages_of(case, point.plan)}


def profile(case: Case, point: Point) -> Profile:
    reserve = point.detail.reserve_mw
    return Profile(case.settings["period_name"].capitalize(), "Reserve (MW)", range(1, len(reserve) + 1), reserve)
