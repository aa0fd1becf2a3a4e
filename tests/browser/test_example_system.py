"""A newcomer with no files opens the bundled system."""

import re

import pytest
from playwright.sync_api import expect

from tests.browser.driver import answer, click, idle, keyed


@pytest.mark.long
def test_the_island_opens_with_one_click_and_can_be_removed(server, visit, tmp_path):
    page = visit(f"{server.url}/System?new=1")
    idle(page)
    page.screenshot(path=tmp_path / "before.png")
    page.get_by_role("button", name="Or open an example").dblclick()
    expect(answer(page)).to_contain_text("47 units of 9,960 MW")
    expect(keyed(page, "ready_commitment")).to_contain_text("Ready")
    page.reload()
    expect(page.locator(".js-plotly-plot .main-svg").first).to_be_visible()
    idle(page)
    page.screenshot(path=tmp_path / "after.png")
    address = page.url
    click(page, "Remove")
    expect(page.get_by_role("button", name="Or open an example")).to_be_visible()
    page.goto(address)
    expect(page.get_by_text("is not in the workspace")).to_be_visible()


@pytest.mark.long
def test_back_from_a_study_returns_to_the_systems_own_address(server, visit):
    page = visit(f"{server.url}/System?new=1")
    click(page, "Or open an example")
    page.wait_for_url(re.compile("system="))
    address = page.url
    click(page, "Open Maintenance")
    expect(keyed(page, "maintenance_case")).to_be_visible()
    page.go_back()
    expect(keyed(page, "ready_commitment")).to_be_visible()
    assert page.url == address
