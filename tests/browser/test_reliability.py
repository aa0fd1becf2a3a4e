import re

import pytest
from playwright.sync_api import expect

import planning
from planning.runtime import compiled
from planning.studies.reliability.engine import KERNEL
from planning.text.words import brief
from tests.browser.driver import choose, click, figure, type_in


def test_the_cost_follows_the_value_of_lost_load(server, visit):
    compiled.load(KERNEL)
    page = visit(f"{server.url}/Reliability?case=rts-1-year&method=levelise")
    expect(page.locator(".legendtext", has_text="Risk of the conventional plan")).to_be_visible()
    metrics = planning.solve(planning.load_case("rts-1-year").updated({"method": "levelise"})).metrics
    expect(figure(page, "Total cost")).to_have_text(brief(metrics["total_cost"]))
    choose(page, "Assumptions and method")
    type_in(page, "reliability_outage_cost_per_mwh_typed", 0)
    expect(figure(page, "Total cost")).to_have_text(brief(metrics["production_cost"]))
    expect(page.get_by_text("the value of lost load is 0")).to_be_visible()


@pytest.mark.long
def test_a_battery_is_added_and_a_short_one_is_worth_less_than_its_power(server, visit, tmp_path):
    compiled.load(KERNEL)
    units = planning.load_case("rts-1-year").tables["units"].iloc[:, :5].assign(energy_mwh=None)
    units.loc[len(units)] = ["New battery", 200, 0, 0, 0, 200]
    units.to_csv(tmp_path / "units.csv", index=False)
    page = visit(f"{server.url}/Reliability?case=rts-1-year&method=levelise")
    click(page, "Data", "tab")
    page.locator("input[type=file]").set_input_files(tmp_path / "units.csv")
    click(page, "Apply")
    said = page.get_by_text("Firm capacity (ELCC): New battery")
    expect(said).to_be_visible()
    firm = float(re.search(r"New battery ([\d.]+) of 200 MW", said.inner_text())[1])
    assert 40 < firm < 150  # one hour's energy, for peaks that last two to five
