import pytest
from playwright.sync_api import expect

from tests.browser.driver import answer, choose, example, figure, traces, type_in


def test_putting_the_margin_first_builds_other_circuits(server, visit):
    page = visit(f"{server.url}/Expansion?case=kim-21")
    expect(figure(page, "Building cost")).to_have_text("290")
    expect(page.get_by_text("16 of the 28 branches are constructed")).to_be_visible()
    expect(page.locator(".annotation-text").first).to_be_visible()
    first = traces(page, "expansion_network")["New"]["x"]
    example(page, "Margin first")
    expect(figure(page, "Building cost")).to_have_text("375")
    expect(page.locator(".annotation-text", has_text="★").first).to_be_visible()
    assert traces(page, "expansion_network")["New"]["x"] != first
    choose(page, "Before")
    expect(page.locator(".legendtext", has_text="Load unserved")).to_be_visible()


@pytest.mark.long
def test_sliders_answer_while_a_large_front_is_being_built(server, visit):
    page = visit(f"{server.url}/Expansion?case=ieee-24&time_limit=600&cost.aspiration=300&cost.tolerance=2000")
    expect(page.get_by_text("Best found")).to_be_visible()
    expect(page.locator(".legendtext").first).to_be_visible()
    type_in(page, "expansion_cost_aspiration_typed", 5000)
    expect(page.locator(".fgp-goal-controls").first).to_contain_text("this plan scores 1.00")
    expect(page.get_by_role("button", name="Stop")).to_be_visible()


@pytest.mark.long
def test_weighing_running_cost_builds_the_line_to_the_wind_farm(server, visit):
    page = visit(f"{server.url}/Expansion?case=garver-wind&use_goals=cost%2Bmargin")
    expect(page.get_by_text("The plan builds 2-6 ×3, 3-5 ×2 and 4-6 ×3.")).to_be_visible()
    choose(page, "Also weigh running cost")
    expect(answer(page)).to_contain_text("4-6 ×2 and 5-W ×2.")
    choose(page, "Windy night")
    expect(page.locator(".legendtext", has_text="Congested")).to_be_visible()
    assert traces(page, "expansion_network")["Price"]["text"][-1] == "0/MWh"
