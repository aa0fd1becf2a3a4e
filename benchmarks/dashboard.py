"""The dashboard in a real browser: from letting go of a slider to the last repaint. Also, starting up."""

import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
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

MOVES = 9
#: The slider, and two places on it that choose different plans.
SLIDERS = {
    "maintenance": ("cost_aspiration", 0.3, 0.9),
    "expansion": ("margin_aspiration", 0.3, 0.76),
    "reliability": ("cost_aspiration", 0.1, 0.8),
    "cogeneration": ("heat_tolerance_pct", 0.15, 0.6),
    "commitment": ("cost_aspiration", 0.15, 0.8),
}
WATCH = """() => {
  window.released = window.painted = 0;
  addEventListener('pointerup', () => { window.released = performance.now(); window.painted = 0; }, true);
  new MutationObserver(changes => {
    if (changes.some(change => change.target.closest?.('.js-plotly-plot')))
      requestAnimationFrame(() => setTimeout(() => { window.painted = performance.now(); }));
  }).observe(document.body, {subtree: true, childList: true, attributes: true});
}"""


def repaint_seconds(browser: Any, url: str, key: str, places: tuple[float, float]) -> float:
    page = browser.new_page(viewport={"width": 1366, "height": 768})
    page.goto(url)
    page.locator(".js-plotly-plot").first.wait_for(state="attached", timeout=120_000)
    page.get_by_role("button", name="Stop").wait_for(state="detached", timeout=180_000)
    page.evaluate(WATCH)
    times = []
    for move in range(MOVES + 2):
        drag(page, key, places[1 - move % 2])
        page.wait_for_function("window.painted > 0 && performance.now() - window.painted > 700", polling=200)
        times.append(page.evaluate("(window.painted - window.released) / 1000"))
        page.get_by_role("button", name="Stop").wait_for(state="detached", timeout=180_000)
    page.close()
    return float(statistics.median(times[2:]))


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


def _first_plan_seconds(browser: Any, folder: str) -> tuple[float, float]:
    """On a server with nothing compiled: to the answer and its word that it is improving, and to the chart."""
    server = Server(folder, XDG_CACHE_HOME=str(Path(folder) / "cache"))
    try:
        page, began = browser.new_page(), time.perf_counter()
        page.goto(f"{server.url}/Commitment")
        page.wait_for_function("document.body.innerText.includes('Improving the plan (preparing')", polling=50)
        answered = time.perf_counter() - began
        page.wait_for_function("document.querySelector('.legendtext')", polling=50)
        drawn = time.perf_counter() - began
        page.close()
        return answered, drawn
    finally:
        server.stop()


def _in_a_browser() -> Iterator[Row]:
    with sync_playwright() as playwright, tempfile.TemporaryDirectory() as folder:
        browser = launch(playwright)
        server = Server(folder, script=Path(__file__).with_name("bare_page.py"))
        try:
            page, began = browser.new_page(), time.perf_counter()
            page.goto(server.url)
            page.wait_for_function("document.querySelector('.gtitle')", polling=50)
            opening = time.perf_counter() - began
            page.close()
            bare = repaint_seconds(browser, server.url, "bare", (0.2, 0.8))
        finally:
            server.stop()
        answered, drawn = _first_plan_seconds(browser, folder)
        measured = f"answer in {duration(answered)}, chart in {duration(drawn)}"
        yield Row(
            "Commitment page, nothing compiled, new browser",
            measured,
            f"bare page's chart {duration(opening)}",
            "3 s",
            drawn < 3,
        )
        server = Server(folder)
        try:
            for name, (slider, *places) in SLIDERS.items():
                url = f"{server.url}/{name.capitalize()}?objective=compromise&time_limit=10"
                ours = repaint_seconds(browser, url, f"{name}_{slider}", (places[0], places[1]))
                yield Row(
                    f"{name.capitalize()}, slider to repaint",
                    f"{duration(ours)}: {ours / bare:.2f}×",
                    f"bare page {duration(bare)}",
                    "1.25×",
                    ours <= 1.25 * bare,
                )
        finally:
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
        costs = [point[case.schema.goals[0].metric] for point in planning.trade_off(case).points]
        move = slider_move(case, "cost.aspiration", np.linspace(costs[0], costs[-1], 21))
        baseline = f"`garver-6` by plain PuLP {duration(plain)}"
        yield Row(
            f"{name.capitalize()}, computing a move",
            f"{duration(move)}: 1/{plain / move:.0f}",
            baseline,
            "30 ms, 1/10",
            move < min(0.03, plain / 10),
        )
    yield from _in_a_browser()
