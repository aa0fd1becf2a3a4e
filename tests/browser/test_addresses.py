"""Back and Forward, a reload, a click straight after typing, and a phone."""

import json
import re
from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.browser.driver import box, choose, click, figure, idle, keyed, select, type_in


def downloaded(page, label):
    """Without waiting for the page to be at rest."""
    with page.expect_download(timeout=60_000) as download:
        page.get_by_role("button", name=label).click(delay=80)
    return Path(download.value.path()).read_text()


def test_back_and_forward_go_by_pages_and_a_download_holds_what_was_just_typed(server, visit):
    page = visit(f"{server.url}/Maintenance?case=choi-16&cost.aspiration=150")
    expect(figure(page, "Delay cost")).to_be_visible()
    steps = page.evaluate("history.length")
    idle(page)
    box(page, "maintenance_cost_aspiration_typed").fill("40")
    assert json.loads(downloaded(page, "Result as JSON"))["metrics"]["satisfaction"] == 1
    assert not page.locator(r'[aria-label*="\\"]').count()
    click(page, "Model", "tab")
    expect(page).to_have_url(re.compile("cost.aspiration=400.*tab=Model"))
    assert page.evaluate("history.length") == steps
    maintenance = page.url

    click(page, "Studies")
    click(page, "Expansion", "menuitem")
    expect(page).to_have_url(re.compile(r"/Expansion\?case="))
    expansion = page.url
    assert page.evaluate("history.length") == steps + 1
    for _ in range(2):
        page.go_back()
        expect(box(page, "maintenance_cost_aspiration_typed")).to_have_value("40")
        expect(page.get_by_role("tab", name="Model")).to_have_attribute("aria-selected", "true")
        idle(page)
        assert page.url == maintenance and not page.locator(".fgp-error").count()
        page.go_forward()
        expect(keyed(page, "expansion_case")).to_be_visible()
        idle(page)
        assert page.url == expansion and not page.locator(".fgp-error").count()


@pytest.mark.long
def test_a_sweep_outlasts_a_tab_and_a_reload_and_downloads_work_during_a_search(server, visit):
    page = visit(f"{server.url}/Maintenance?case=choi-16&tab=What+if")
    choose(page, "Sweep a setting, or see which plan wins where")
    choose(page, "Sweep a setting")
    select(page, "maintenance_vary", "Reserve floor")
    expect(finding := page.get_by_text("No plan at 37.5 and 50.")).to_be_visible()
    click(page, "Model", "tab")
    expect(finding).to_have_count(0)
    click(page, "What if", "tab")
    expect(finding).to_be_visible()
    expect(page).to_have_url(re.compile("tab=What"))
    page.reload()
    expect(finding).to_be_visible()
    click(page, "Plan", "tab")
    report = downloaded(page, "Report")
    assert "Sweep of Reserve floor" in report and "<td>37.5</td><td>No plan is possible</td>" in report

    page.goto(f"{server.url}/Maintenance?case=rts-32&time_limit=600")
    expect(figure(page, "Satisfaction")).to_be_visible(timeout=120_000)
    for _ in range(5):
        assert json.loads(downloaded(page, "Result as JSON"))["study"] == "maintenance"
    expect(page.get_by_role("button", name="Stop")).to_be_visible()


@pytest.mark.long
def test_a_slider_keeps_the_focus_and_a_phone_sees_a_refusal_and_scrolls(server, visit, browser, tmp_path):
    page = visit(f"{server.url}/Learn?lesson=cogeneration")
    expect(keyed(page, "learn_lesson").get_by_role("radio", name="Cogeneration")).to_be_checked()
    keyed(page, "learn_lesson").get_by_role("radio", name="Maintenance").click()
    expect(page).to_have_url(re.compile("lesson=maintenance"))

    page.goto(f"{server.url}/Maintenance?case=choi-16&cost.aspiration=5000")
    typed = box(page, "maintenance_cost_aspiration_typed")
    expect(page.get_by_text("Proven best")).to_be_visible()
    expect(page.get_by_role("button", name="Stop")).to_have_count(0)
    keyed(page, "maintenance_cost_aspiration").get_by_role("slider").focus()
    for _ in range(3):
        before = typed.input_value()
        page.keyboard.press("ArrowLeft")
        expect(typed).not_to_have_value(before)
        idle(page)

    with browser.new_context(viewport={"width": 390, "height": 700}, has_touch=True, is_mobile=True) as phone:
        page = phone.new_page()
        page.goto(f"{server.url}/Maintenance?case=choi-16")
        chart = page.locator(".nsewdrag").first
        chart.scroll_into_view_if_needed(timeout=40_000)
        idle(page)
        main, place = page.get_by_test_id("stMain"), chart.bounding_box()
        top = main.evaluate("main => main.scrollTop")
        touch = phone.new_cdp_session(page)
        x, y = place["x"] + place["width"] / 2, place["y"] + place["height"] / 2
        touch.send("Input.dispatchTouchEvent", {"type": "touchStart", "touchPoints": [{"x": x, "y": y}]})
        for step in range(1, 9):
            touch.send("Input.dispatchTouchEvent", {"type": "touchMove", "touchPoints": [{"x": x, "y": y - 12 * step}]})
        touch.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
        page.wait_for_function(f"main => main.scrollTop > {top}", arg=main.element_handle())

        page.get_by_test_id("stExpandSidebarButton").click()
        type_in(page, "maintenance_cost_tolerance_typed", -5)
        refusal = page.get_by_text("That change was not made")
        expect(refusal).to_be_in_viewport()
        page.screenshot(path=tmp_path / "refusal.png")
        refusal.click(trial=True, position={"x": 30, "y": 10}, timeout=5000)  # nothing covers it


@pytest.mark.long
def test_back_from_a_study_returns_to_the_same_part_of_a_lesson(server, visit):
    page = visit(f"{server.url}/Learn?lesson=maintenance")
    click(page, "2. From crisp to fuzzy", "radio")
    click(page, "Open this on the Maintenance page", "link")
    expect(box(page, "maintenance_cost_aspiration_typed")).to_be_visible()
    page.go_back()
    expect(page.get_by_text("The tolerance on reserve goes from 0")).to_be_visible()
