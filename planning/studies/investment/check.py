"""The checker: the rules of a building plan, and its cost, risk and CO₂, year by year."""

import numpy as np

from planning.cases import Case
from planning.pareto.archive import Verdict, insist
from planning.studies.investment.rows import CandidatesRow, tables_of
from planning.studies.investment.rules import demand_mwh, highest_risk_allowed, risk_of, stage_years, year_figures

COST_PARTS = ("capital_cost", "fixed_cost", "production_cost", "carbon_cost", "outage_cost")


def yearly_capital(candidate: CandidatesRow, rate: float) -> float:
    """The equal yearly payment that repays one block over its life."""
    if rate < 1e-12:
        return candidate.build_cost / candidate.life_years
    return float(candidate.build_cost * rate / (1 - (1 + rate) ** -candidate.life_years))


def yearly_costs(case: Case, stage: int, blocks: list[int]) -> list[float]:
    """COST_PARTS, in each year of a stage."""
    settings = case.settings
    year = year_figures(case, stage, tuple(blocks))
    built = list(zip(tables_of(case).candidates, blocks))
    return [
        sum(count * yearly_capital(candidate, settings["discount_pct"] / 100) for candidate, count in built),
        sum(count * candidate.fixed_cost for candidate, count in built),
        year.production_cost,
        settings["carbon_price"] * year.co2_t,
        settings["outage_cost_per_mwh"] * year.eens_mwh,
    ]


def judge(case: Case, plan: np.ndarray) -> Verdict:
    """`plan[stage, candidate]` is the number of blocks that stand. The detail is each stage's `Year`."""
    verdict = figures_of(case, plan)
    for stage, year in zip(tables_of(case).stages, verdict.detail):
        insist(risk_of(case, year) <= highest_risk_allowed(case), f"{stage.year} exceeds the risk limit")
    return verdict


def figures_of(case: Case, plan: np.ndarray) -> Verdict:
    """Of a plan that could be built, whatever its risk."""
    check_building(case, plan)
    stages = plan.tolist()
    years = [year_figures(case, stage, tuple(blocks)) for stage, blocks in enumerate(stages)]
    spans = stage_years(case)
    growth = 1 + case.settings["discount_pct"] / 100
    worth = np.array([sum(growth ** (spans[0][0] - year) for year in span) for span in spans])
    lengths = np.array([len(span) for span in spans])
    parts = worth @ [yearly_costs(case, stage, blocks) for stage, blocks in enumerate(stages)]
    served_mwh = (demand_mwh(case) - [year.eens_mwh for year in years]).clip(0)
    metrics = {
        "total_cost": parts.sum(),
        "worst_lole_days": max(year.lole_days for year in years),
        "worst_lole_hours": max(year.lole_hours for year in years),
        "worst_eens_mwh": max(year.eens_mwh for year in years),
        "co2_t": lengths @ [year.co2_t for year in years],
        "investment": plan[-1] @ case.column("candidates", "build_cost"),
        **dict(zip(COST_PARTS, parts)),
    }
    if lengths @ served_mwh > 1e-9:
        thermal_mwh = lengths @ [year.thermal_mwh for year in years]
        metrics["mean_cost_per_mwh"] = parts.sum() / (worth @ served_mwh)
        metrics["renewable_pct"] = max(0.0, round(100 * (1 - thermal_mwh / (lengths @ served_mwh)), 9))
    return Verdict({name: float(value) for name, value in metrics.items()}, years)


def check_building(case: Case, plan: np.ndarray) -> None:
    tables = tables_of(case)
    insist(plan.shape == (len(tables.stages), len(tables.candidates)), "the plan has the wrong size")
    for candidate, counts in zip(tables.candidates, plan.T.tolist()):
        insist(counts[-1] <= candidate.max_new, f"too many blocks of {candidate.name} are built")
        for stage, before, count in zip(tables.stages, [0, *counts], counts):
            insist(count >= before, f"a block of {candidate.name} is removed in {stage.year}")
            too_early = count and candidate.first_year is not None and stage.year < candidate.first_year
            insist(not too_early, f"{candidate.name} is built before its first year")
    years = [stage.year for stage in tables.stages]
    names = [candidate.name for candidate in tables.candidates]
    for row in tables.decided:
        count = plan[years.index(row.year), names.index(row.name)]
        insist(count == row.blocks, f"{row.name} has {count} blocks in {row.year}, where {row.blocks} are decided")
