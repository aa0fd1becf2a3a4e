import json
import os
import re

import pytest
from playwright.sync_api import expect

from tests.browser.driver import choose, click, figure, idle, keyed, select, type_in
from tests.browser.test_outage_planning import click_bar


def shot(page, name):
    if folder := os.environ.get("SHOTS"):
        page.screenshot(path=f"{folder}/{name}.png")


def pick(page, key, option):
    select(page, key, option)
    page.keyboard.press("Escape")


def downloaded(page, label):
    with page.expect_download() as download:
        click(page, label)
    return download.value.path().read_text()


def add_future(page, name):
    click(page, "Add as a future")
    expect(keyed(page, "verdicts").get_by_role("cell", name=name)).to_be_visible()


@pytest.mark.long
def test_a_plan_is_kept_tested_in_futures_made_robust_and_explained(server, visit):
    page = visit(f"{server.url}/Maintenance?case=choi-16&tab=What+if", height=1500)
    expect(figure(page, "Delay cost")).to_have_text("21")
    shot(page, "first")
    type_in(page, "driver_demand_pct_typed", 105)
    kept = keyed(page, "kept_plan")
    expect(kept).to_contain_text("Planning again")
    expect(kept).to_contain_text("Breaking point")
    expect(kept.get_by_role("button", name="Stop")).to_have_count(0)
    expect(figure(page, "Delay cost")).to_have_text("21")
    assert "demand_pct" not in page.url
    shot(page, "kept")
    page.reload()
    expect(kept).to_contain_text("Breaking point")
    choose(page, "Plan again")
    expect(page).to_have_url(re.compile("demand_pct=105"))
    choose(page, "Keep this plan")
    expect(kept).to_contain_text("Breaking point")
    add_future(page, "With demand at 105 %")
    pick(page, "driver_without", re.compile("."))
    add_future(page, "Without")
    click(page, "Remove a future")
    click(page, "With demand at 105 %")
    page.keyboard.press("Escape")
    pick(page, "fuzzy_drivers", "Demand")
    expect(keyed(page, "verdicts").get_by_role("cell", name="Demand at 102.5 %")).to_be_visible()
    keyed(page, "fuzzy_0").get_by_role("slider").last.press("ArrowRight")
    expect(keyed(page, "verdicts").get_by_role("cell", name="Demand at 102.75 %")).to_be_visible()
    click(page, "Find the robust plan")
    expect(page.get_by_text("Click a plan to adopt it.")).to_be_visible()
    idle(page)
    chart = keyed(page, "futures_map")
    expect(chart.get_by_text(re.compile("robust"))).to_be_attached()
    chart.scroll_into_view_if_needed()
    shot(page, "futures")
    row = chart.locator(".ytick").filter(has_not_text="present").first
    number = re.search(r"\d+", row.text_content())[0]
    place = row.bounding_box()
    page.mouse.click(place["x"] + place["width"] + 40, place["y"] + place["height"] / 2, delay=100)
    expect(adopted := page.get_by_text(f"This is plan {number}, adopted")).to_be_visible()
    expect(chart.get_by_text(re.compile(rf"Plan {number} \(.*present"))).to_be_attached()
    cost = figure(page, "Delay cost").inner_text()
    page.reload()
    expect(adopted).to_be_visible()
    expect(figure(page, "Delay cost")).to_have_text(cost)
    click(page, "What would help most?")
    expect(keyed(page, "help_most")).to_contain_text("steps tried")
    expect(keyed(page, "verdicts").get_by_role("button", name="Stop")).to_have_count(0)
    keyed(page, "help_most").scroll_into_view_if_needed()
    shot(page, "adopted")
    click(page, "Plan", "tab")
    assert json.loads(downloaded(page, "JSON"))["metrics"]["cost"] == 10 * float(cost)
    expect(keyed(page, "maintenance_gantt").get_by_text("COL2").first).to_be_attached()
    idle(page)
    click_bar(page, "COL2")
    expect(keyed(page, "why_this")).to_contain_text(re.compile("allows"))
    expect(keyed(page, "why_this").get_by_role("button", name="Stop")).to_have_count(0)
    shot(page, "why")
    report = downloaded(page, "Report")
    for words in (
        "The plan in each future",
        "Demand at 102.75 %",
        "is the most robust",
        "Why not: Start",
        "steps tried",
    ):
        assert words in report
    assert "It is left out" not in report
