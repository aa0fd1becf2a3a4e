"""The compiled search, against enumeration and the published optima. EXPANSION_SEEDS asks for more networks."""

import itertools
import math
import os
import random

import numpy as np
import pytest

import planning
from planning.runtime import compiled
from planning.runtime.clocks import Unhurried
from planning.studies.expansion import check
from planning.studies.expansion.solve.problem import Network
from planning.studies.expansion.solve.rebuilding import KERNEL, Rebuilder
from planning.studies.expansion.solve.search import Standard
from tests.expansion.enumeration import real_network, scored_plans
from tests.support import solve_until

SEEDS = range(int(os.environ.get("EXPANSION_SEEDS", 1)))


@pytest.fixture(autouse=True)
def compiled_search():
    compiled.load(KERNEL)


def passes(search, plan):
    every = np.arange(len(search.system[1].allowance))
    return search.kernel.first_failed(*search.system, np.array(plan), every) < 0


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("security", ["none", "n-1", "n-1-all"])
@pytest.mark.parametrize("margin", ["uniform", "total"])
def test_the_search_passes_the_plans_that_enumeration_does(margin, security, seed):
    """With every field, and with limits just either side of each plan's margin and running cost."""
    rng, scored = random.Random(f"search{margin}{security}{seed}"), []
    while len(scored) < 3:
        case = real_network(rng, {"network": "dc", "margin": margin, "security": security})
        network, scored = Network(case), list(scored_plans(case))
        plans = list(itertools.product(*(range(most + 1) for most in network.everything)))
        limits = [(0.0, math.inf)]
        for (_, pct, running), by in itertools.product(rng.sample(scored, min(3, len(scored))), (-1, 1)):
            limits += [(max(0, pct + by / 100), math.inf), (0.0, running + 50 * by), (pct / 2, running + 50 * by)]
        for least, most in limits:
            search = Rebuilder(Standard(network, least, most), seed)
            expected = sorted(cost for cost, pct, running in scored if pct >= least - 1e-9 and running <= most)
            assert sorted(network.cost(plan) for plan in plans if passes(search, plan)) == expected
            assert {cost for cost, _ in itertools.islice(search.plans(None, Unhurried()), 9)} <= {*expected, math.inf}


def test_rounding_does_not_build_up_as_islands_part_and_join():
    case = planning.load_case("ieee-24").updated({"load_growth_pct": -55})
    case = case.with_tables({"branches": [row | {"existing": 0} for row in case.records("branches")]})
    network, rng, verdicts = Network(case), np.random.default_rng(0), []
    search = Rebuilder(Standard(network), 0)
    for draw in range(3000):
        plan = tuple(rng.binomial(network.everything, rng.uniform(0.2, 0.7)).tolist())
        verdict = passes(search, plan)
        if draw % 50 == 0:
            verdicts.append(verdict)
            assert verdict == all(margin >= -check.SLACK for _, margin in check.margins(case, plan))
    assert 10 < sum(verdicts) < 50


def test_borrowing_takes_a_donors_choices_in_one_district_and_leaves_the_rest():
    network = Network(planning.load_case("ieee-24"))
    search, rng = Rebuilder(Standard(network), 0), np.random.default_rng(0)
    for _ in range(100):
        plan, donor = rng.binomial(network.everything, 0.1, (2, len(network.everything)))
        borrowed = search._borrow(plan, donor, keep := np.ones(len(plan)))
        changed = borrowed != plan
        assert changed.any() and (borrowed[changed] == donor[changed]).all() and ((keep == 0) == changed).all()
        ends = [set(network.ends[project]) for project in np.flatnonzero(changed)]
        reached = ends[0]
        for _ in ends:
            reached = reached.union(*(pair for pair in ends if pair & reached))
        assert reached == set().union(*ends)


def test_ieee_24_with_outages_reaches_its_published_optimum():
    case = planning.load_case("ieee-24").updated({"security": "n-1", "objective": "cost"})
    assert solve_until(case, lambda result: result.metrics["cost"] <= 441).metrics["cost"] == 441
