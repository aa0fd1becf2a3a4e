"""The rules of re-planning, written again for tiny cases without the product's code, and random cases to try."""

import itertools

from tests.support import make_case

SHARED = ("fuel", "plant", "owner", "region")


def begun(unit, today):
    start = unit.fixed_start if unit.planned_start is None else unit.planned_start
    return start if start is not None and start < today else None


def figures(case, starts):
    """Cost, least reserve, moves and periods moved; or None if a rule is broken."""
    today, periods, units = case.settings["today"], case.rows("periods"), case.rows("units")
    plan = {unit: start for unit, start in zip(units, starts) if unit.duration}
    ends = {unit.name: start + unit.duration for unit, start in plan.items()}
    for unit, start in plan.items():
        if begun(unit, today) is None and ends.get(unit.follows, 0) >= today and start != ends[unit.follows]:
            return None
    installed = sum({u.unit or u.name: u.capacity_mw * u.credit_pct / 100 for u in units}.values())
    cost = sum(row.cost for row in case.rows("start_costs") for u, s in plan.items() if (u.name, s) == row[:2])
    cost += sum(max(0, s - u.earliest_start) * (1 if u.delay_cost is None else u.delay_cost) for u, s in plan.items())
    reserves, overtime = [], 0
    for period in periods:
        out = {u: u.capacity_mw * u.derate_pct / 100 for u, s in plan.items() if s <= period.period < s + u.duration}
        cost += period.outage_price * sum(out.values())
        if period.period < today:
            continue
        margin, credited = installed + period.other_mw - period.load_mw, {u: out[u] * u.credit_pct / 100 for u in out}
        reserves.append(margin - sum(credited.values()))
        rules = [(credited, margin - period.load_mw * case.settings["min_reserve_pct"] / 100)]
        crews = {u: u.crew[0] for u in out if u.crew}
        if period.crew_available is not None:
            overtime = max(overtime, sum(crews.values()) - period.crew_available)
        if "overtime" not in (case.settings["use_goals"] or ""):
            rules += [(crews, period.crew_available)]
        rules += [({u: 1 for u in out if (u.unit or u.name) == machine.name}, 1) for machine in units]
        members = {row.name for row in case.rows("groups")}
        rules += [({u: 1 for u in out if {u.name, u.unit} & members}, 1)]
        for limit in case.rows("limits"):
            for value in [limit.value] if limit.value else {getattr(u, limit.by) for u in units} - {None}:
                among = {u: mw for u, mw in out.items() if getattr(u, limit.by) == value}
                rules += [(dict.fromkeys(among, 1), limit.max_out), (among, limit.max_out_mw)]
        for drawn, most in rules:
            old = sum(amount for unit, amount in drawn.items() if begun(unit, today) is not None)
            if most is not None and sum(drawn.values()) > (max(most, old) if old else most) + 1e-7:
                return None
    moved = [abs(start - unit.planned_start) for unit, start in plan.items() if unit.planned_start is not None]
    goals = {"cost": cost, "reserve": min(reserves), "moves": sum(map(bool, moved)), "overtime": overtime}
    return goals | {"periods_moved": sum(moved)}


def every_plan(case):
    today, options = case.settings["today"], []
    for unit in case.rows("units"):
        window = range(max(today, unit.earliest_start), unit.latest_end - unit.duration + 2)
        if not unit.duration or begun(unit, today) is not None:
            options.append([begun(unit, today) if unit.duration else 0])
        else:
            options.append([start for start in window if unit.fixed_start in (None, start)])
    return list(filter(None, (figures(case, starts) for starts in itertools.product(*options))))


def random_case(rng):
    count, units = rng.randint(5, 7), []
    for index in range(rng.randint(3, 5)):
        duration, first = rng.choice([0, 1, 1, 1, 2, 2, 3]), rng.randint(1, 2)
        unit = {
            "name": f"U{index}",
            "capacity_mw": rng.choice([20, 40, 60, 100] if count % 2 else [20, 35.5, 50, 80.25]),
            "duration": duration,
            "earliest_start": first,
            "latest_end": rng.randint(count - 1, count),
            "planned_start": rng.randint(1, count) if index == 0 or rng.random() < 0.85 else None,
            "delay_cost": rng.choice([None, 0, 2.5, 7]),
            "derate_pct": rng.choice([None, None, 40]),
            "credit_pct": rng.choice([None, None, 50, 0]),
            "crew": rng.choice([None, 2, 5]),
            **{name: rng.choice([None, "a", "a", "b"]) for name in SHARED},
        }
        twist = rng.random()
        if units and twist < 0.15:
            unit["follows"] = rng.choice(units)["name"]
        elif units and twist < 0.27:
            unit |= {"unit": "U0", "capacity_mw": units[0]["capacity_mw"], "credit_pct": units[0]["credit_pct"]}
        elif twist < 0.33:
            unit["fixed_start"] = first
        units.append(unit)
    periods = [
        {
            "period": period,
            "load_mw": rng.choice([20, 40, 60, 80]),
            "other_mw": rng.choice([-10, 0, 60, 60, 120, 120, 120, 120]) + 40,
            "outage_price": rng.choice([0, 0, 0.1, 0.5]),
            "crew_available": rng.choice([None, 7, 12]),
        }
        for period in range(1, count + 1)
    ]
    pairs = rng.sample([(unit["name"], start) for unit in units for start in range(1, count + 1)], 5)
    limits = [
        {"by": rng.choice(SHARED), "value": rng.choice([None, "a"])}
        | rng.choice([{"max_out": 1}, {"max_out": 2, "max_out_mw": 110}, {"max_out_mw": 100}])
        for _ in range(rng.randint(0, 2))
    ]
    return make_case(
        "maintenance",
        {"min_reserve_pct": 10, "today": rng.choice([1, 1, 2, 3])},
        units=units,
        periods=periods,
        groups=[{"group": "G", "name": unit["name"], "max_out": 1} for unit in units[:1] + units[-1:]],
        start_costs=[{"name": name, "start": start, "cost": rng.choice([3, 20])} for name, start in pairs],
        limits=limits,
    )
