import re

import pytest
from playwright.sync_api import expect

import planning
from planning.runtime import compiled
from planning.studies.reliability.engine import KERNEL
from tests.browser.driver import click, figure, type_in


def millions(page, label):
    return float(figure(page, label).inner_text().replace(",", "").removesuffix(" million"))


def test_the_figures_follow_the_outage_cost(server, visit):
    compiled.load(KERNEL)
    page = visit(f"{server.url}/Reliability?method=levelise")
    expect(page.locator(".legendtext", has_text="Conventional plan")).to_be_visible()
    unserved, whole = (millions(page, label) for label in ("Cost of unserved energy", "Total cost"))
    type_in(page, "reliability_outage_cost_per_mwh_typed", 0)
    expect(figure(page, "Cost of unserved energy")).to_have_text("0")
    assert abs(millions(page, "Total cost") - (whole - unserved)) < 0.011  # shown to two decimals
    expect(page.get_by_text("the outage cost is 0")).to_be_visible()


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
