"""The dashboard in a real browser: from letting go of a slider to the last repaint. Also, starting up."""

import statistics
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pulp
from playwright.sync_api import sync_playwright

import planning
from benchmarks.harness import Row, duration, slider_move, timed
from planning.cases import Case
from planning.studies import NAMES, study_named
from tests.browser.driver import Server, drag, launch

MOVES, BARE = 15, Path(__file__).with_name("bare_page.py")
#: The slider, and two places on it that choose different plans.
SLIDERS = {
    "maintenance": ("cost_aspiration", 0.3, 0.9),
    "expansion": ("margin_aspiration", 0.3, 0.76),
    "reliability": ("cost_aspiration", 0.1, 0.8),
    "cogeneration": ("heat_tolerance_pct", 0.15, 0.6),
    "commitment": ("cost_aspiration", 0.15, 0.8),
}
WATCH = """() => {
  window.released = window.painted = window.settled = 0;
  addEventListener('pointerup', () => { window.released = performance.now(); window.painted = 0; }, true);
  new MutationObserver(changes => {
    const answer = '.js-plotly-plot, .stHtml:has(> .fgp-answer), [data-testid="stMetricValue"]';
    const answered = changes.some(change => change.target.closest?.(answer));
    if (answered || changes.some(change => change.type === 'childList' && change.target.closest?.('.stHtml')))
      requestAnimationFrame(() => setTimeout(() => {
        window.settled = performance.now();
        if (answered) window.painted = window.settled;
      }));
  }).observe(document.body, {subtree: true, childList: true, attributes: true});
}"""


def repaint_seconds(browser: Any, *sliders: tuple[str, str, Sequence[float]]) -> np.ndarray:
    """For each address, slider and pair of places: the medians until the answer is painted, and all else too.

    They take turns, since a machine's speed drifts.
    """
    pages = [browser.new_page(viewport={"width": 1366, "height": 768}) for _ in sliders]
    for page, (url, _, _) in zip(pages, sliders):
        page.goto(url)
        page.locator(".js-plotly-plot").first.wait_for(state="attached", timeout=120_000)
        page.get_by_role("button", name="Stop").wait_for(state="detached", timeout=180_000)
        page.evaluate(WATCH)
    times: list[list[list[float]]] = [[] for _ in sliders]
    for move in range(MOVES + 2):
        for page, (_, key, places), taken in zip(pages, sliders, times):
            drag(page, key, places[1 - move % 2])
            page.wait_for_function("window.painted > 0 && performance.now() - window.settled > 500", polling=200)
            taken.append(page.evaluate("[window.painted, window.settled].map(at => (at - window.released) / 1000)"))
            page.get_by_role("button", name="Stop").wait_for(state="detached", timeout=180_000)
    for page in pages:
        page.close()
    return np.median(np.array(times)[:, 2:], axis=1)


def plain_garver(case: Case) -> float:
    """The cheapest dc plan, written the usual way with PuLP and solved with its own call to HiGHS."""
    problem, buses = pulp.LpProblem(), case.rows("buses")
    angle = {bus.name: problem.add_variable(f"angle{bus.name}") for bus in buses}
    net = {bus.name: pulp.LpAffineExpression() for bus in buses}
    for row in case.rows("generators"):
        net[row.bus] += problem.add_variable(row.name, 0, row.capacity_mw)
    costs, widest = [], 5 * max(row.capacity_mw * row.reactance_pu for row in case.rows("branches"))
    for index, row in enumerate(case.rows("branches")):
        earlier = 1
        for circuit in range(row.existing + row.max_new):
            built = 1 if circuit < row.existing else problem.add_variable(f"built{index}_{circuit}", cat="Binary")
            flow = problem.add_variable(f"flow{index}_{circuit}")
            for sign in (1, -1):
                problem += sign * flow <= row.capacity_mw * built
                problem += sign * (flow * row.reactance_pu - angle[row.from_bus] + angle[row.to_bus]) <= widest * (
                    1 - built
                )
            net[row.from_bus] -= flow
            net[row.to_bus] += flow
            if circuit >= row.existing:
                problem += built <= earlier
                costs.append(row.cost[0] * (earlier := built))
    for bus in buses:
        problem += net[bus.name] == bus.load_mw
    problem += pulp.lpSum(costs)
    problem.solve(pulp.HiGHS(msg=False, threads=1))
    return float(problem.objective.value())


def _opening(playwright: Any, path: str, signs: Sequence[str], **options: Any) -> list[float]:
    """On a new server with nothing compiled, in a new browser: the seconds until each sign has been painted."""
    with tempfile.TemporaryDirectory() as folder, launch(playwright) as browser:
        server = Server(folder, XDG_CACHE_HOME=str(Path(folder) / "cache"), **options)
        try:
            page = browser.new_page(viewport={"width": 1366, "height": 768})
            page.goto(server.url + path, wait_until="commit")
            painted = "setTimeout(() => seen[{}] ??= performance.now() / 1000)"
            looks = "".join(f"if ({sign}) {painted.format(place)};" for place, sign in enumerate(signs))
            watch = (
                f"() => {{ window.seen ??= []; {looks} return seen.filter(Boolean).length == {len(signs)} && seen }}"
            )
            return list(page.wait_for_function(watch).json_value())
        finally:
            server.stop()


def _first_plan_rows(playwright: Any) -> Iterator[Row]:
    plan = "document.querySelector('.fgp-sketch')?.naturalWidth && document.body.textContent.includes('Improving the')"
    thumb = "document.querySelector('[class*=st-key-commitment_cost_aspiration] input[type=range]')"
    optimum = f"document.body.textContent.includes('61,839') && {thumb}?.max - {thumb}?.min > 618"  # 1 % of the cost
    signs = plan, "document.querySelector('.legendtext')", optimum
    bare, plans, charts, optima = zip(
        *(
            _opening(playwright, "", ["document.querySelector('.gtitle')"], script=BARE)
            + _opening(playwright, "/Commitment?case=chun-10", signs)
            for _ in range(5)
        )
    )
    measured = (
        f"plan drawn, and said to be improving: median {duration(statistics.median(plans))}, "
        f"worst {duration(max(plans))}; full chart {duration(statistics.median(charts))}"
    )
    baseline = f"bare page's chart {duration(statistics.median(bare))}"
    yield Row("Commitment page, nothing compiled, new browser", measured, baseline, "3 s", max(plans) < 3)
    measured = f"median {duration(statistics.median(optima))}, worst {duration(max(optima))}"
    yield Row("The same, until it shows the optimum and a slider has a range", measured, "", "5 s", max(optima) < 5)


def _repaint_rows(playwright: Any) -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder, launch(playwright) as browser:
        bare, server = Server(folder, script=BARE), Server(folder)
        try:
            for name, (slider, *places) in SLIDERS.items():
                url = f"{server.url}/{name.capitalize()}?objective=compromise&time_limit=10"
                (ours, settled), (plain, _) = repaint_seconds(
                    browser, (url, f"{name}_{slider}", places), (bare.url, "bare", (0.2, 0.8))
                )
                yield Row(
                    f"{name.capitalize()}, slider to repaint",
                    f"{duration(ours)}: {ours / plain:.2f}×; with the sidebar {duration(settled)}",
                    f"bare page {duration(plain)}",
                    "2×",
                    bool(ours <= 2 * plain),
                )
        finally:
            bare.stop()
            server.stop()


def run() -> Iterator[Row]:
    helping = timed(lambda: subprocess.run([sys.executable, "-m", "planning", "--help"], capture_output=True), 5)
    python = timed(lambda: subprocess.run([sys.executable, "-c", ""]), 5)
    yield Row("`gridplan --help`", duration(helping), f"Python alone {duration(python)}", "0.5 s", helping < 0.5)
    garver = planning.load_case("garver-6")
    assert round(plain_garver(garver)) == 110
    plain = timed(lambda: plain_garver(garver), 3)
    for name in NAMES:
        case = planning.load_case(study_named(name).opens_on).updated({"time_limit": 10})
        costs = [point[case.goals_in_use[0].metric] for point in planning.trade_off(case).points]
        move = slider_move(case, "cost.aspiration", np.linspace(costs[0], costs[-1], 21))
        baseline = f"`garver-6` by plain PuLP {duration(plain)}"
        yield Row(
            f"{name.capitalize()}, computing a move",
            f"{duration(move)}: 1/{plain / move:.0f}",
            baseline,
            "30 ms, 1/10",
            move < min(0.03, plain / 10),
        )
    with sync_playwright() as playwright:
        yield from _first_plan_rows(playwright)
        yield from _repaint_rows(playwright)
