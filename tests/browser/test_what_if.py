import json
import os
import re

import pytest
from playwright.sync_api import expect

from tests.browser.driver import choose, click, figure, idle, keyed, select, type_in
from tests.browser.test_new_case import stop_searching
from tests.browser.test_outage_planning import click_bar

PLACE_OF_A_MARK = """(plot) => {
  const points = plot.calcdata.find(([{ trace }]) => trace.meta === "decisions");
  const { trace, z } = points[0];
  const [across, up] = [trace.xaxis, trace.yaxis].map((id) => plot._fullLayout[`${id[0]}axis${id.slice(1)}`]);
  let x, y;
  if (trace.type === "heatmap") {
    y = z.findIndex((row) => row.some(Number.isFinite));
    x = 1 + z[y].findIndex(Number.isFinite);
  } else if (trace.type === "bar") {
    const bar = points.find((each) => each.s);
    [x, y] = [bar.p, (bar.s0 + bar.s1) / 2];
    if (trace.orientation === "h") [x, y] = [y, x];
  } else ({ x, y } = points[0]);
  const { left, top } = plot.getBoundingClientRect();
  return [left + across._offset + across.c2p(x), top + up._offset + up.c2p(y)];
}"""

#: The pointer is still moving as it is pressed, and is let go just after Plotly's delayed hover.
TAP = """async (plot, [clientX, clientY]) => {
  const target = document.elementFromPoint(clientX, clientY);
  const send = (...names) => names.forEach((name) =>
    target.dispatchEvent(new MouseEvent(name, { clientX, clientY, bubbles: true, cancelable: true, view: window })));
  send("mousemove", "mousemove", "pointerdown", "mousedown");
  await new Promise((done) => setTimeout(done, 55));
  send("pointerup", "mouseup");
}"""


def shot(page, name):
    if folder := os.environ.get("SHOTS"):
        page.screenshot(path=f"{folder}/{name}.png")


def pick(page, key, option, typed=False):
    """A long list draws only its first options, so one further down is `typed`."""
    if typed:
        idle(page)
        keyed(page, key).get_by_role("combobox").press_sequentially(option)
        page.get_by_role("option", name=option).first.click()
    else:
        select(page, key, option)
    page.keyboard.press("Escape")


def click_mark(page, key):
    """The first mark in that chart that stands for a decision."""
    plot = page.locator(f".st-key-{key} .js-plotly-plot")
    expect(plot.locator(".main-svg").first).to_be_visible()
    idle(page)
    plot.scroll_into_view_if_needed()
    x, y = plot.evaluate(PLACE_OF_A_MARK)
    page.mouse.move(x - 1, y)
    page.mouse.move(x, y)
    expect(plot.locator(".hovertext").first).to_be_attached()
    page.mouse.down()
    page.mouse.up()


def adopt(page, **named):
    """Clicks the first such row of the heat map, and gives its plan's number."""
    idle(page)
    row = keyed(page, "futures_map").locator(".ytick").filter(**named).first
    row.scroll_into_view_if_needed()
    number = re.search(r"\d+", row.text_content())[0]
    place = row.bounding_box()
    page.mouse.click(place["x"] + place["width"] + 40, place["y"] + place["height"] / 2, delay=100)
    return number


def stop(page, key):
    """Ends that question's work, unless it has ended already."""
    button = keyed(page, key).get_by_role("button", name="Stop")
    button.evaluate_all("buttons => buttons.forEach(button => button.click())")
    expect(keyed(page, key).get_by_role("progressbar")).to_have_count(0)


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
    number = adopt(page, has_not_text="present")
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
    assert json.loads(downloaded(page, "Result as JSON"))["metrics"]["cost"] == 10 * float(cost)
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


@pytest.mark.long
@pytest.mark.parametrize(
    ("address", "chart"),
    [
        ("Expansion?case=kim-21", "expansion_network"),
        ("Commitment?case=chun-10", "commitment_grid"),
        ("Cogeneration?case=district-week", "cogeneration_balances"),
        ("Investment?case=island-2045", "investment_capacity"),
    ],
)
def test_a_click_on_a_decision_says_why(server, visit, address, chart):
    page = visit(f"{server.url}/{address}", height=1200)
    expect(page.get_by_text("Click a decision to ask why.")).to_be_visible(timeout=120_000)
    stop_searching(page)
    click_mark(page, chart)
    expect(keyed(page, "why_this")).to_contain_text(re.compile("allows|breaks a rule"))
    stop(page, "why_this")
    expect(keyed(page, "why_this")).to_contain_text(re.compile("allows|breaks a rule"))
    shot(page, f"why-{chart}")


def test_a_quick_tap_on_a_decision_is_not_lost(server, visit):
    page = visit(f"{server.url}/Expansion?case=kim-21")
    expect(page.get_by_text("Proven best")).to_be_visible()
    plot = page.locator(".st-key-expansion_network .js-plotly-plot")
    expect(plot.locator(".main-svg").first).to_be_visible()
    stop_searching(page)
    idle(page)
    plot.evaluate(TAP, plot.evaluate(PLACE_OF_A_MARK))
    expect(page.get_by_text("why not this instead?")).to_be_visible()
