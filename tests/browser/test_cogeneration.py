import pytest
from playwright.sync_api import expect

from tests.browser.driver import answer, choose, click, drag, figure, idle, keyed, select


def test_a_wider_heat_tolerance_satisfies_more_and_only_lee_8_is_warned_of(server, visit):
    page = visit(f"{server.url}/Cogeneration?case=lee-8")
    expect(figure(page, "Satisfaction")).to_have_text("0.58")
    warning = page.get_by_text("more energy than the fuel holds")
    expect(warning).to_be_visible()
    expect(page.locator(".legendtext").first).to_be_visible()
    drag(page, "cogeneration_heat_tolerance_pct", 0.5)
    expect(figure(page, "Satisfaction")).not_to_have_text("0.58")
    assert float(figure(page, "Satisfaction").inner_text()) > 0.7
    select(page, "cogeneration_case", "A physically sound plant")
    expect(answer(page)).to_contain_text("€")
    expect(warning).to_have_count(0)


@pytest.mark.long
def test_a_heat_pump_is_added_from_its_usual_figures_and_weighing_co2_runs_it_more(server, visit):
    page = visit(f"{server.url}/Cogeneration?case=district-week")
    click(page, "Data", "tab")
    choose(page, "Devices")
    choose(page, "Add a device")
    select(page, "cogeneration_add_devices_kind", "Heat pump")
    expect(page.get_by_label("COP", exact=True)).to_have_value("3")
    expect(keyed(page, "cogeneration_add_devices_picture").locator(".point").first).to_be_visible()
    idle(page)
    keyed(page, "cogeneration_add_devices_done").get_by_role("button").click()
    expect(page.get_by_label("COP", exact=True)).to_have_count(0)
    click(page, "Plan", "tab")

    def pumped_mwh():
        bars = keyed(page, "cogeneration_balances").locator(".js-plotly-plot").evaluate("plot => plot.data ?? []")
        return sum(sum(bar["y"]) for bar in bars if (bar["name"], bar.get("yaxis")) == ("Heat pump 2", "y"))

    expect(page.locator(".legendtext", has_text="Heat pump 2")).to_be_visible(timeout=60_000)
    before = pumped_mwh()
    choose(page, "Also weigh CO₂")
    expect(figure(page, "CO₂")).to_be_visible()
    for _ in range(120):
        if pumped_mwh() > 1.2 * before:
            break
        page.wait_for_timeout(500)
    assert pumped_mwh() > 1.2 * before > 0
