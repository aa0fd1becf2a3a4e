import re

import pytest
from playwright.sync_api import expect

from planning.runtime import compiled
from planning.studies.reliability.engine import KERNEL
from tests.browser.driver import answer, choose, click, figure, keyed, traces

COAL = """() => document.querySelector('.st-key-commitment_fuels .js-plotly-plot')?.data
    ?.find(trace => trace.name == 'Coal')?.y.reduce((sum, mw) => sum + mw)"""


@pytest.mark.long
def test_a_plan_is_scored_and_its_riskiest_week_run_and_weighing_co2_burns_less_coal(server, visit):
    compiled.load(KERNEL)
    page = visit(f"{server.url}/Maintenance?case=island-2030&time_limit=3")
    expect(answer(page)).to_contain_text("outages")
    expect(page.get_by_role("button", name="Stop")).to_have_count(0)  # a click during a search's redraw can be lost
    click(page, "Score its risk")
    expect(answer(page)).to_contain_text("The plan as given has 40 outages")
    assert 0.5 < float(figure(page, "Shortfall risk").inner_text()) < 30
    expect(page.locator(".legendtext", has_text="Outage")).to_be_visible()
    weeks = traces(page, "reliability_calendar")["Risk"]["y"]

    expect(page.get_by_role("button", name="Stop")).to_have_count(0)
    click(page, "Run this week")
    coal = page.wait_for_function(COAL, timeout=90_000).json_value()
    expect(keyed(page, "commitment_case").get_by_role("combobox")).to_have_value(
        re.compile(f"week {weeks.index(max(weeks)) + 1} of 2030", re.IGNORECASE)
    )
    choose(page, "Also weigh CO₂")
    expect(page.get_by_text("the aim is now the compromise between all three goals")).to_be_visible()
    page.wait_for_function(f"before => ({COAL})() < 0.9 * before", arg=coal, timeout=120_000)
