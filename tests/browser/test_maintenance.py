import re

import pytest
from playwright.sync_api import expect

from tests.browser.driver import (
    answer,
    box,
    cell,
    choose,
    click,
    drag,
    edit_cell,
    example,
    figure,
    idle,
    keyed,
    select,
    traces,
    type_in,
)


def test_each_kind_of_slider_changes_the_plan(server, visit):
    page = visit(f"{server.url}/Maintenance")
    expect(answer(page)).to_contain_text("Delay cost holds it back: 6 billion won over what you hope for.")
    expect(page.get_by_role("link", name="Home")).to_be_visible()
    expect(page.get_by_text("Proven best")).to_be_visible()
    chart = page.locator(".st-key-maintenance_gantt").bounding_box()
    assert chart["y"] + chart["height"] < 768

    drag(page, "maintenance_cost_aspiration", 0.95)
    expect(figure(page, "Delay cost")).to_have_text("29")
    expect(page.locator(".legendtext", has_text="Just moved")).to_be_visible()
    example(page, "Choi and Do's goals")
    expect(figure(page, "Delay cost")).to_have_text("21")
    drag(page, "maintenance_reserve_tolerance", 0.04)
    expect(figure(page, "Delay cost")).to_have_text("29")
    idle(page)
    keyed(page, "maintenance_reserve_shape").get_by_text("Exponential").click()
    expect(page).to_have_url(re.compile("reserve.weight="))
    before = page.url
    drag(page, "maintenance_reserve_weight", 0)
    expect(figure(page, "Delay cost")).to_have_text("15")
    expect(page).not_to_have_url(before)  # the address arrives a moment after the answer

    page.reload()
    expect(figure(page, "Delay cost")).to_have_text("15")
    click(page, "Trade-off", "tab")
    dot = page.locator(".scatterlayer .trace:has(.point:nth-child(3)) .point").nth(1).bounding_box()
    idle(page)
    page.mouse.move(dot["x"] + 4, dot["y"] + 4)
    page.wait_for_timeout(300)
    page.mouse.click(dot["x"] + 5, dot["y"] + 5)
    expect(answer(page)).to_contain_text("Both goals are fully satisfied.")
    expect(figure(page, "Delay cost")).to_have_text("21")
    click(page, "Search", "tab")
    expect(page.get_by_text("Solving time (s)")).to_be_visible()
    click(page, "Model", "tab")
    expect(page.get_by_text("Your goals")).to_be_visible()
    expect(page.locator(".katex-error")).to_have_count(0)


@pytest.mark.long
def test_edits_are_kept_and_a_case_with_no_plan_says_why(server, visit):
    page = visit(f"{server.url}/Maintenance")
    type_in(page, "maintenance_cost_aspiration_typed", 16)
    expect(answer(page)).to_contain_text("5 billion won over")
    click(page, "Data", "tab")
    edit_cell(page, 0, 1, -5)
    expect(page.locator(".fgp-error")).to_contain_text("Outages, row 1, column Capacity: -5 must not be negative")
    expect(page.locator(".fgp-figure")).to_have_count(0)
    for row, capacity in enumerate((85, 90, 115)):
        edit_cell(page, row, 1, capacity)
    expect(figure(page, "Minimum reserve")).to_have_text("320")

    click(page, "Home", "link")
    expect(page.get_by_text("How it works")).to_be_visible()
    click(page, "Maintenance", "link")
    expect(box(page, "maintenance_cost_aspiration_typed")).to_have_value("16")
    expect(page).to_have_url(re.compile("draft="))
    page.reload()
    click(page, "Data", "tab")
    for row, capacity in enumerate((85, 90, 115)):
        expect(cell(page, row, 1)).to_have_text(str(capacity))
    expect(figure(visit(f"{server.url}/Maintenance"), "Minimum reserve")).to_have_text("300")

    choose(page, "Assumptions and method")
    drag(page, "maintenance_min_reserve_pct", 0.8)
    expect(page.locator(".fgp-error")).to_contain_text(re.compile("No plan is possible.*lower the reserve floor to"))


def test_stop_keeps_the_best_plan_and_controls_follow_the_case(server, visit):
    page = visit(f"{server.url}/Maintenance?case=rts-32&time_limit=600")
    expect(page.get_by_text("Best found")).to_be_visible()
    page.wait_for_timeout(5000)
    assert page.url.endswith("case=rts-32&time_limit=600"), (
        "default goals that follow the search are not the user's moves"
    )
    page.get_by_role("button", name="Stop").click()
    expect(page.get_by_text("Stopped. The best plan so far is kept.")).to_be_visible()
    expect(page.get_by_text("Proven best")).to_have_count(0)
    expect(page.locator(".legendtext", has_text="Allowed window")).to_be_visible()
    assert len(traces(page, "maintenance_gantt")["Outage"]["x"]) == 32

    select(page, "maintenance_more", "Who is out in one period")
    week = page.locator('[class*="st-key-maintenance_period_52"]')
    drag(page, re.search(r"st-key-(\S+)", week.get_attribute("class"))[1], 0.77)
    expect(week.get_by_test_id("stSliderThumbValue")).to_have_text(re.compile("^4[01]$"))
    select(page, "maintenance_case", "Choi and Do")
    expect(page.locator('[class*="st-key-maintenance_period_12"]')).to_be_visible()
    expect(page.locator(".fgp-error")).to_have_count(0)


@pytest.mark.long
def test_on_a_phone_the_drawer_answers_a_move_and_no_toolbar_covers_undo(server, visit):
    page = visit(f"{server.url}/Maintenance", 390, 844)
    expect(answer(page)).to_contain_text("6 billion won over")
    page.get_by_test_id("stExpandSidebarButton").click()
    drawer = page.get_by_test_id("stSidebar")
    expect(drawer).to_be_in_viewport(ratio=0.99)
    drag(page, "maintenance_cost_aspiration", 0.8)
    expect(drawer.get_by_text("Both goals are fully satisfied")).to_be_in_viewport()
    page.mouse.click(380, 500)
    expect(drawer).not_to_be_in_viewport()
    click(page, "Data", "tab")
    editor = page.get_by_test_id("stDataFrame").first
    editor.hover()
    page.wait_for_timeout(500)  # the toolbar slides in
    toolbar = editor.get_by_test_id("stElementToolbarButtonContainer").bounding_box()
    reset = page.get_by_role("button", name="Reset").locator("visible=true").bounding_box()
    assert toolbar["y"] >= reset["y"] + reset["height"]
