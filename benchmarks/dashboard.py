"""The dashboard in a real browser: from a slider's move to the last repaint. Also, starting up."""

import os
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any
from unittest import mock

import numpy as np
import pulp
from playwright.sync_api import expect, sync_playwright

import planning
from benchmarks import networks
from benchmarks.harness import Row, duration, slider_move, timed
from benchmarks.maintenance import national_fleet
from planning.cases import Case
from planning.studies import NAMES, study_named
from planning.workspace import library
from tests.browser.driver import Server, drag, hold, launch

MOVES = 15
BARE = Path(__file__).with_name("bare_page.py")
ENDS = (0.03, 0.97)  # of a slider's track
#: A bare page hears of a move when the thumb is let go, and ours as it moves. Each is timed from then.
WATCH = """(event) => {
  window.began = window.painted = 0;
  addEventListener(event, ({timeStamp}) => { window.began = timeStamp; window.painted = 0; }, true);
  new MutationObserver(changes => {
    if (changes.some(change => change.target.closest?.('.js-plotly-plot:not(.fgp-studio), .fgp-preview, .fgp-answer')))
      requestAnimationFrame(() => setTimeout(() => { window.painted = performance.now(); }));
  }).observe(document.body, {subtree: true, childList: true, attributes: true});
}"""
AT_REST = "window.painted > 0 && performance.now() - window.painted > 500"


def repaint_seconds(browser: Any, url: str, bare_url: str) -> tuple[list[float], list[float]]:
    """For our page and the bare one, the seconds from each move to the last repaint of the answer and the picture.

    They take turns, since a machine's speed drifts.
    """
    ours, bare = (browser.new_page(viewport={"width": 1366, "height": 768}) for _ in range(2))
    for page, address, event in ((ours, url, "pointermove"), (bare, bare_url, "pointerup")):
        page.goto(address)
        page.locator(".js-plotly-plot").first.wait_for(state="attached", timeout=120_000)
        expect(page.get_by_role("button", name="Stop")).to_have_count(0, timeout=180_000)
        page.evaluate(WATCH, event)
    ours.wait_for_timeout(6000)  # for the last of the known plans
    switching = ours.locator(".fgp-track:has(.fgp-switches i)")  # a track with very many switches shows none
    track = (switching if switching.count() else ours.locator(".fgp-track")).first
    hold(ours, track.get_attribute("data-key"), ENDS[1])
    box = track.bounding_box()
    times: tuple[list[float], list[float]] = ([], [])
    pictures = set()
    for move in range(MOVES):
        ours.mouse.move(box["x"] + ENDS[move % 2] * box["width"], box["y"] + box["height"] / 2)
        ours.wait_for_function(AT_REST, polling=200)
        pictures.add(ours.locator(".fgp-preview").get_attribute("data-plan"))
        drag(bare, "bare", (0.8, 0.2)[move % 2])
        bare.wait_for_function(AT_REST, polling=200)
        for page, taken in zip((ours, bare), times):
            taken.append(page.evaluate("(window.painted - window.began) / 1000"))
    assert len(pictures) == 2, "The two places must choose two plans."
    ours.close()
    bare.close()
    return times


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
    plan = "document.querySelector('.fgp-answer')?.textContent && document.body.textContent.includes('Improving the')"
    optimum = "document.body.textContent.includes('61,839')"
    signs = plan, "document.querySelector('.legendtext')", optimum
    bare, plans, charts, optima = zip(
        *(
            _opening(playwright, "", ["document.querySelector('.gtitle')"], script=BARE)
            + _opening(playwright, "/Commitment?case=chun-10", signs)
            for _ in range(5)
        )
    )
    measured = (
        f"plan in words, and said to be improving: median {duration(statistics.median(plans))}, "
        f"worst {duration(max(plans))}; full chart {duration(statistics.median(charts))}"
    )
    baseline = f"bare page's chart {duration(statistics.median(bare))}"
    yield Row("Commitment page, nothing compiled, new browser", measured, baseline, "3 s", max(plans) < 3)
    measured = f"median {duration(statistics.median(optima))}, worst {duration(max(optima))}"
    yield Row("The same, until it shows the optimum", measured, "", "5 s", max(optima) < 5)


def _large_cases(folder: Path) -> Iterator[tuple[str, str]]:
    """Puts them in the workspace under `folder`, and gives the name and the address of each."""
    (network := folder / "network.m").write_text(networks.look_alike(118))
    buses = planning.load_case(network, parallel_cost=1).updated({"load_growth_pct": 35})
    for name, case in (("430 units", national_fleet()), ("118 buses", buses)):
        with mock.patch.dict(os.environ, GRIDPLAN_HOME=str(folder / "home")):
            draft = library.add(case, name, study_named(case.study).opens_on)
        yield name, f"{case.study.capitalize()}?draft={draft.token}&"


def _repaint_rows(playwright: Any) -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder, launch(playwright) as browser:
        pages = [(name.capitalize(), f"{name.capitalize()}?", 1 / 3) for name in NAMES]
        pages += [(name, address, 1.0) for name, address in _large_cases(Path(folder))]
        bare, server = Server(folder, script=BARE), Server(folder)
        try:
            for name, address, most in pages:
                url = f"{server.url}/{address}objective=compromise&time_limit=10"
                times, bare_times = repaint_seconds(browser, url, bare.url)
                ours = statistics.median(times)
                plain = statistics.median(bare_times)
                yield Row(
                    f"{name}, from a thumb's move to the repaint",
                    f"{duration(ours)}: {ours / plain:.2f}×; slowest {duration(max(times))}",
                    f"bare page {duration(plain)}",
                    f"{most:.2f}×",
                    ours <= most * plain,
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
