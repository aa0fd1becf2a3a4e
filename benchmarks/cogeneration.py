"""Cogeneration: a slider move on a day and on a week, and a whole year."""

from collections.abc import Iterator
from functools import partial

import numpy as np

import planning
from benchmarks.harness import Row, alone, duration, slider_move, solve_afresh, timed
from planning.cases import Case


def year() -> Case:
    """The constructed week through 8,760 hours, with seasons and noise so that no two hours are alike."""
    week, random = planning.load_case("sound-week"), np.random.default_rng(3)
    hours, rows = week.records("periods"), []
    for hour in range(8760):
        row, season, price = hours[hour % 168], 0.7 + 0.3 * np.cos(hour * 2 * np.pi / 8760), random.uniform(0.8, 1.2)
        demands = {"heat_mw": row["heat_mw"] * season, "power_mw": row["power_mw"] * random.uniform(0.9, 1.1)}
        rows.append(
            row
            | demands
            | {"period": hour + 1, "buy_price": row["buy_price"] * price, "sell_price": row["sell_price"] * price}
        )
    return week.with_tables({"periods": rows})


def run() -> Iterator[Row]:
    for name, target in (("lee-8", 0.1), ("sound-week", 1.0)):
        case = planning.load_case(name)
        afresh = timed(partial(solve_afresh, case), 3)
        move = slider_move(case, "heat_tolerance_pct", np.arange(1.5, 20, 1.5))
        yield Row(
            f"`{name}`, slider move",
            duration(move),
            f"solving afresh {duration(afresh)}",
            duration(target),
            move < target,
        )
    found = alone(year)
    met = found["status"] == "optimal" and found["seconds"] < 30 and found["mb"] < 1500
    yield Row(
        "8,760 hours, compromise",
        f"{found['status']} in {duration(found['seconds'])}, {found['mb']:.0f} MB",
        "",
        "30 s, 1.5 GB",
        met,
    )
