import sys

import psutil
import pytest
from playwright.sync_api import expect

from planning.runtime import compiled
from planning.studies.commitment.engine import KERNEL
from tests.browser.driver import Server, box, cell, choose, click, example, figure, traces
from tests.jobs.test_scheduler import eventually
from tests.jobs.test_workers import gone


def test_the_trace_grows_and_stop_keeps_the_best_plan(server, visit):
    compiled.load(KERNEL)
    page = visit(f"{server.url}/Commitment?case=chun-10")
    expect(figure(page, "Total cost")).to_have_text("61,839")
    example(page, "Watch the tabu search")
    expect(page.locator(".legendtext", has_text="Current plan")).to_be_visible()
    drawn = "document.querySelector('.st-key-commitment_convergence .js-plotly-plot')?.data?.[1].x.length"
    length = page.wait_for_function(drawn).json_value()
    page.wait_for_function(f"n => {drawn} > n + 20", arg=length)
    page.get_by_role("button", name="Stop").click()
    expect(page.get_by_text("Stopped. The best plan so far is kept.")).to_be_visible()
    page.wait_for_timeout(1500)
    best = traces(page, "commitment_convergence")["Best so far"]["y"]
    assert length < len(best) < 601 and best[-1] < best[0]
    expect(figure(page, "Total cost")).to_have_text(f"{best[-1]:,.0f}")

    click(page, "Data", "tab")
    expect(cell(page, 6, 1)).to_have_text("250")
    expect(cell(page, 6, 5)).to_have_text("0.0013")
    expect(page.get_by_text("One aim alone decides")).to_be_visible()
    expect(page.locator(".fgp-goal-controls")).to_have_count(0)


@pytest.mark.skipif(sys.platform != "linux", reason="the cache folder is moved by a Linux variable")
@pytest.mark.long
def test_before_anything_is_compiled_there_is_a_plan_in_words_until_plotly_comes(tmp_path, visit):
    server = Server(tmp_path, XDG_CACHE_HOME=str(tmp_path / "cache"))
    try:
        page, held = visit("about:blank"), []
        page.route("**/plotly-*.js", lambda route: held.append(route))
        with page.expect_request("**/plotly-*.js"):
            page.goto(f"{server.url}/Commitment?case=kazarlis-100")
        expect(page.get_by_text("Improving the plan (preparing the fast search)")).to_be_visible()
        expect(figure(page, "Total cost")).to_contain_text("5,6")
        held[0].continue_()
        expect(page.locator(".legendtext", has_text="Committed")).to_be_visible()

        page.goto(f"{server.url}/Commitment?case=chun-10")
        expect(figure(page, "Total cost")).to_have_text("61,839")
        choose(page, "Compromise")
        expect(box(page, "commitment_reserve_tolerance_typed")).not_to_have_value("0")

        workers = psutil.Process(server.process.pid).children(recursive=True)
        server.process.kill()
        assert workers and eventually(lambda: all(map(gone, workers)))
    finally:
        server.stop()
