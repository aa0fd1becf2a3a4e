from playwright.sync_api import expect

from planning import compiled
from planning.reliability.engine import KERNEL
from tests.browser.driver import figure, type_in


def test_the_figures_follow_the_outage_cost(server, visit):
    compiled.load(KERNEL)
    page = visit(f"{server.url}/Reliability?method=levelise")
    expect(page.locator(".legendtext", has_text="Conventional plan")).to_be_visible()
    unserved, whole = (
        int(figure(page, label).inner_text().replace(",", "")) for label in ("Unserved energy", "Total cost")
    )
    type_in(page, "reliability_outage_cost_per_mwh_typed", 0)
    expect(figure(page, "Unserved energy")).to_have_text("0")
    assert abs(int(figure(page, "Total cost").inner_text().replace(",", "")) - (whole - unserved)) <= 1
    expect(page.get_by_text("the outage cost is 0")).to_be_visible()
