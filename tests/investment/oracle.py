"""Every plan of a small case, with each stage scored by the Reliability study."""

import itertools
import random
from functools import cache

import numpy as np

from planning.studies.reliability.check import judge
from tests.support import make_case

RISK = {"days": "worst_lole_days", "hours": "worst_lole_hours", "energy": "worst_eens_mwh"}
OF_A_UNIT = ("capacity_mw", "forced_outage_rate", "cost_per_mwh", "co2_per_mwh", "duration", "profile", "energy_mwh")


def random_case(rng: random.Random, measure):
    def thermal():
        return {
            "capacity_mw": rng.choice([20, 35, 50, 61.7]),
            "forced_outage_rate": rng.choice([0, 0.05, 0.2]),
            "cost_per_mwh": rng.choice([20, 50, 50, 90]),
            "co2_per_mwh": rng.choice([None, 0.4, 1.0]),
        }

    kinds = [
        thermal(),
        thermal(),
        {"capacity_mw": 40, "profile": "wind", "forced_outage_rate": 0.02},
        {"capacity_mw": 15, "energy_mwh": rng.choice([15, 60]), "efficiency": 0.8},
    ]
    candidates = [
        kind
        | {"name": f"C{place}", "build_cost": rng.randint(5, 90) * 1000, "fixed_cost": rng.choice([0, 500])}
        | {"life_years": rng.randint(5, 30), "max_new": rng.randint(1, 2), "first_year": rng.choice([None, None, 2031])}
        for place, kind in enumerate(rng.sample(kinds, rng.randint(2, 3)))
    ]
    units = [thermal() | {"name": f"U{place}", "last_year": rng.choice([None, 2032])} for place in range(3)]
    units.append(
        {"name": "Lake", "capacity_mw": 10, "weekly_energy_mwh": 80, "forced_outage_rate": 0, "cost_per_mwh": 0}
    )
    settings = {
        "risk_measure": measure,
        "discount_pct": rng.choice([0, 7]),
        "last_stage_years": rng.randint(1, 5),
        "carbon_price": rng.choice([0, 20]),
        "outage_cost_per_mwh": rng.choice([0, 150]),
        "load_uncertainty_pct": rng.choice([0, 0, 4]),
    }
    return make_case(
        "investment",
        settings,
        units=units,
        candidates=candidates,
        stages=[{"year": year, "peak_mw": rng.randint(70, 130)} for year in (2030, 2033, 2040)[: rng.randint(2, 3)]],
        load=[{"hour": hour, "load": rng.uniform(0.4, 1)} for hour in range(1, 49)],
        profiles=[{"hour": hour, "wind": rng.random()} for hour in range(1, 49)],
    )


def as_reliability(case, stage, blocks, **settings):
    """That stage's fleet and peak, as one year."""
    units = [
        unit | {"last_year": None}
        for unit in case.records("units")
        if unit["last_year"] is None or unit["last_year"] >= stage.year
    ]
    for candidate, count in zip(case.records("candidates"), blocks):
        block = {name: candidate[name] for name in ("name", "efficiency", *OF_A_UNIT)}
        if not (block["profile"] or block["energy_mwh"]):
            units += [block | {"name": f"{block['name']} {number}"} for number in range(count)]
        elif count:
            units.append(block | {name: block[name] and count * block[name] for name in ("capacity_mw", "energy_mwh")})
    return make_case(
        "reliability",
        {"load_uncertainty_pct": case.settings["load_uncertainty_pct"], **settings},
        units=units,
        years=[{"year": stage.year, "peak_mw": stage.peak_mw}],
        load=case.records("load"),
        profiles=case.records("profiles"),
    )


def every_plan(case):
    """Each plan's cost, risk and CO₂, by the blocks that stand in each stage."""
    settings = case.settings
    stages = case.rows("stages")
    candidates = case.rows("candidates")
    rate = settings["discount_pct"] / 100

    @cache
    def scored(stage, blocks):
        year = as_reliability(case, stage, blocks)
        return judge(year, np.zeros((len(year.rows("units")), 1), int)).metrics

    def histories(candidate):
        for counts in itertools.combinations_with_replacement(range(candidate.max_new + 1), len(stages)):
            if not any(count and stage.year < (candidate.first_year or 0) for stage, count in zip(stages, counts)):
                yield counts

    def annuity(block):
        share = rate / (1 - (1 + rate) ** -block.life_years) if rate else 1 / block.life_years
        return block.build_cost * share + block.fixed_cost

    found = {}
    for by_candidate in itertools.product(*map(histories, candidates)):
        plan = tuple(zip(*by_candidate))
        cost = risk = co2 = 0
        for year in range(stages[0].year, stages[-1].year + settings["last_stage_years"]):
            stage, blocks = [pair for pair in zip(stages, plan) if pair[0].year <= year][-1]
            figures = scored(stage, blocks)
            yearly = sum(count * annuity(block) for block, count in zip(candidates, blocks))
            yearly += figures["production_cost"] + settings["carbon_price"] * figures["co2_t"]
            yearly += settings["outage_cost_per_mwh"] * figures["worst_eens_mwh"]
            cost += yearly / (1 + rate) ** (year - stages[0].year)
            risk = max(risk, figures[RISK[settings["risk_measure"]]])
            co2 += figures["co2_t"]
        found[plan] = {"cost": cost, "risk": risk, "emissions": co2}
    return found
