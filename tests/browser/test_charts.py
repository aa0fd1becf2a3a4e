"""What a chart does in the browser, on a node that outlasts its figures."""

import pytest
from playwright.sync_api import expect

from tests.browser.driver import answer, click, figure, idle, type_in

RANGE = "plot => plot._fullLayout.xaxis.range"


@pytest.mark.long
def test_a_chart_keeps_its_node_and_follows_its_figure_the_window_and_the_theme(server, visit):
    page = visit(f"{server.url}/Maintenance")
    plot, label = page.locator(".js-plotly-plot"), page.locator(".xtick text").first
    expect(page.get_by_text("Proven best")).to_be_visible()
    expect(page.get_by_role("button", name="Stop")).to_have_count(0)
    node = plot.element_handle()
    type_in(page, "maintenance_cost_aspiration_typed", 40)
    expect(figure(page, "Delay cost")).to_have_text("29")
    expect(page.locator(".legendtext", has_text="Just moved")).to_be_visible()
    assert node.evaluate("plot => plot.isConnected")

    idle(page)
    whole = plot.evaluate(RANGE)
    for reset in (page.locator('[data-title="Reset axes"]').click, page.locator(".nsewdrag").first.dblclick):
        plot.hover()
        page.locator('[data-title="Zoom in"]').click()
        page.wait_for_function(f"plot => ({RANGE})(plot)[0] > {whole[0]}", arg=node)
        reset(force=True)
        page.wait_for_function(f"plot => ({RANGE})(plot)[0] == {whole[0]}", arg=node)

    usual = plot.locator(".main-svg").first.get_attribute("height")
    for height in ("768", usual):
        page.locator('[data-title="Fullscreen"]').click()
        expect(plot.locator(".main-svg").first).to_have_attribute("height", height)

    ink = "words => getComputedStyle(words).color"
    expect(label).to_have_css("fill", light := answer(page).evaluate(ink))
    page.emulate_media(color_scheme="dark")
    expect(answer(page)).not_to_have_css("color", light)
    expect(label).to_have_css("fill", answer(page).evaluate(ink))

    page.set_viewport_size({"width": 390, "height": 800})
    page.wait_for_function("plot => plot.layout.width > 340 && plot.layout.width < 390", arg=node)
    page.set_viewport_size({"width": 1366, "height": 768})
    click(page, "Trade-off", "tab")
    expect(page.locator(".st-key-maintenance_front .point").first).to_be_visible()
    click(page, "Plan", "tab")
    expect(page.locator(".legendtext", has_text="Just moved")).to_be_visible()


@pytest.mark.long
def test_a_legend_is_short_on_a_phone_and_clear_of_the_toolbar_on_a_laptop(server, visit):
    legend = visit(f"{server.url}/Expansion", 390, 844).locator(".legend").first
    assert legend.bounding_box()["height"] < 4 * 19  # three rows, for seven entries
    page = visit(f"{server.url}/Investment?time_limit=5")
    legend, toolbar = (page.locator(part).first.bounding_box() for part in (".legend", ".modebar"))
    assert legend["x"] + legend["width"] <= toolbar["x"]
