"""The plan follows the hand: on a page with no request, and in the explorable file with no server."""

import json
import re
import subprocess
import sys

import pytest
from playwright.sync_api import expect

import planning
from planning.studies import NAMES, study_named
from planning.workspace.reports import html_report
from tests.browser.driver import ROOT, answer, box, click, figure, hold, idle, keyed

HOSTILE = "</script><b>&"


def watching(page):
    """A list of all that the page sends from now on, and of its scripts' errors."""
    sent = []
    page.on("websocket", lambda socket: socket.on("framesent", lambda frame: sent.append(frame)))
    page.on("request", lambda request: sent.append(request.url))
    page.on("pageerror", lambda error: sent.append(error))
    return sent


def test_the_answer_and_the_picture_follow_a_held_thumb_and_save_keeps_what_was_seen(server, visit):
    page = visit("about:blank")
    sent = watching(page)
    page.goto(f"{server.url}/Maintenance?case=choi-16&cost.aspiration=150&cost.tolerance=220&reserve.aspiration=320")
    expect(figure(page, "Delay cost")).to_have_text("21")
    expect(keyed(page, "maintenance_cost_aspiration").locator(".fgp-switches i").first).to_be_attached()
    expect(page.locator(".js-plotly-plot")).to_be_visible()
    expect(page.get_by_role("button", name="Stop")).to_have_count(0)
    idle(page)
    page.wait_for_load_state("networkidle")
    before = answer(page).inner_text()
    sent.clear()
    hold(page, "maintenance_cost_aspiration", 0.95)
    expect(figure(page, "Delay cost")).to_have_text("29")
    expect(answer(page)).not_to_have_text(before)
    expect(page.locator(".fgp-preview")).to_have_attribute("data-plan", "290.0 -320.0")
    expect(page.locator(".fgp-preview .fgp-changed").first).to_be_visible()
    assert not sent
    held = answer(page).inner_text()
    save = page.get_by_role("button", name="Save").first.bounding_box()
    page.mouse.up()
    page.mouse.click(save["x"] + 9, save["y"] + 9)
    click(page, "Save scenario")
    expect(page.get_by_text("Saved as")).to_be_visible()
    expect(page.get_by_text("holds the plan that was on screen")).to_have_count(0)
    expect(page).to_have_url(re.compile("cost.aspiration=4"))
    expect(page.locator(".fgp-previewing")).to_have_count(0)
    assert answer(page).inner_text() == held

    page.get_by_role("slider", name="Delay cost: I hope for").focus()
    page.keyboard.down("Home")
    expect(box(page, "maintenance_cost_aspiration_typed")).to_have_value("1")
    expect(figure(page, "Delay cost")).not_to_have_text("29")
    expect(page).to_have_url(re.compile("cost.aspiration=4"))
    page.keyboard.up("Home")
    expect(page).to_have_url(re.compile("cost.aspiration=10(&|$)"))

    page.get_by_role("tab", name="Trade-off").click()
    front = page.locator(".st-key-maintenance_front .js-plotly-plot")
    expect(front).to_be_visible()
    idle(page)
    corner = page.locator(".fgp-corner").first.bounding_box()
    page.mouse.move(corner["x"] + corner["width"] / 2, corner["y"] + corner["height"] / 2)
    page.mouse.down()
    page.mouse.move(corner["x"] + 250, corner["y"], steps=3)
    chosen = "plot => plot.data.find(trace => trace.name == 'Chosen plan').x[0] == 290"
    page.wait_for_function(chosen, arg=front.element_handle())
    assert float(box(page, "maintenance_cost_aspiration_typed").input_value()) > 30


def test_the_file_works_from_a_disk_by_touch_and_reads_as_the_report_with_no_script(browser, tmp_path):
    case = planning.load_case("choi-16")
    tables = {table: case.records(table) for table in ("units", "groups")}
    case = case.with_tables(json.loads(json.dumps(tables).replace("GAV", HOSTILE)))
    planning.trade_off(case)
    file = tmp_path / "plan.html"
    file.write_bytes(html_report(planning.solve(case)))
    with browser.new_context(viewport={"width": 390, "height": 800}, offline=True, has_touch=True) as phone:
        page = phone.new_page()
        sent = watching(page)
        page.goto(file.as_uri())
        expect(figure(page, "Delay cost")).to_have_text("21")
        track = page.get_by_role("slider").first.bounding_box()
        touch = phone.new_cdp_session(page)
        for kind, share in (("touchStart", 0.35), ("touchMove", 0.6), ("touchMove", 0.95)):
            point = {"x": track["x"] + share * track["width"], "y": track["y"] + track["height"] / 2}
            touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": [point]})
        expect(figure(page, "Delay cost")).to_have_text("29")
        expect(page.locator(".fgp-preview")).to_contain_text(HOSTILE)
        expect(page.locator(".fgp-changes").first).to_contain_text(f"{HOSTILE}1")
        expect(answer(page)).to_be_in_viewport()
        assert page.evaluate("document.documentElement.scrollWidth") <= 390
        assert page.locator("b").count() == 0 and sent == [file.as_uri()]
    with browser.new_context(java_script_enabled=False) as plain:
        page = plain.new_page()
        page.goto(file.as_uri())
        words = page.locator("body").inner_text()
        assert "The decision" in words and f"{HOSTILE}2" in words and "The sliders" not in words


@pytest.mark.long
def test_an_exponential_goal_stops_short_of_hoping_for_nothing(visit, tmp_path):
    case = planning.load_case("kim-21").updated({"objective": "compromise", "cost.aspiration": 200, "cost.weight": 5})
    planning.trade_off(case)
    (file := tmp_path / "plan.html").write_bytes(html_report(planning.solve(case)))
    page = visit(file.as_uri())
    hold(page, "file_cost_aspiration", 0)
    expect(answer(page)).to_contain_text("Lower the weight on building cost")
    assert 0 < float(box(page, "file_cost_aspiration_typed").input_value()) < 10


def seen_at_both_ends(page):
    """Holds at each end a slider that can switch the plan. Gives the answers and the pictures that were seen."""
    switching = page.locator(".fgp-track:has(.fgp-switches i)")
    key = (switching if switching.count() else page.locator(".fgp-track")).first.get_attribute("data-key")
    answers, pictures = set(), set()
    for share in (0.02, 0.98):
        hold(page, key, share)
        page.wait_for_timeout(1500)
        answers.add(answer(page).inner_text())
        pictures.add(page.locator(".fgp-preview").inner_html())
        page.mouse.up()
    return answers, pictures - {""}


@pytest.mark.long
@pytest.mark.parametrize("name", NAMES)
def test_every_study_follows_the_hand_on_its_page_and_in_its_file(name, server, visit, tmp_path):
    page = visit(
        f"{server.url}/{name.capitalize()}?case={study_named(name).opening_name}&objective=compromise&time_limit=3"
    )
    expect(answer(page)).not_to_be_empty()
    expect(page.get_by_role("button", name="Stop")).to_have_count(0, timeout=120_000)
    page.wait_for_timeout(4000)
    assert [len(seen) for seen in seen_at_both_ends(page)] == [2, 2]
    file = tmp_path / "plan.html"
    command = [sys.executable, "-m", "planning", "front", study_named(name).opening_name, "--out", file]
    subprocess.run([*command, "--set", "time_limit=3"], cwd=ROOT, check=True, capture_output=True)
    assert file.stat().st_size < 7e6
    page = visit(file.as_uri(), 390, 800)
    page.wait_for_timeout(1000)
    assert [len(seen) for seen in seen_at_both_ends(page)] == [2, 2]


@pytest.mark.long
def test_a_report_of_a_network_can_be_read_and_swiped_through_on_a_phone(browser, tmp_path):
    file = tmp_path / "plan.html"
    file.write_bytes(html_report(planning.solve(planning.load_case("kim-21"))))
    with browser.new_context(viewport={"width": 390, "height": 800}, has_touch=True, is_mobile=True) as phone:
        page = phone.new_page()
        page.goto(file.as_uri())
        expect(page.locator('[data-part="front"] .legendtext', has_text="Efficient plans")).to_be_visible()
        assert page.locator(".table").evaluate_all("all => all.every(box => box.scrollWidth <= box.clientWidth)")
        expect(page.get_by_role("cell", name="Compromise", exact=True)).to_be_visible()
        chart = page.locator(".chart .js-plotly-plot").first
        assert chart.locator(".legend").bounding_box()["height"] < 5 * 19  # four rows, for seven entries
        chart.evaluate("plot => plot.scrollIntoView()")
        before = page.evaluate("scrollY")
        touch = phone.new_cdp_session(page)
        for kind, y in (("touchStart", 300), ("touchMove", 250), ("touchMove", 200), ("touchMove", 150)):
            touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": [{"x": 200, "y": y}]})
        page.wait_for_function(f"() => scrollY > {before}")


@pytest.mark.long
def test_the_steps_of_learn_follow_a_held_thumb(server, visit):
    page = visit(f"{server.url}/Learn")
    expect(answer(page)).to_have_text("Crisp score: 1.00; Fuzzy score: 1.00")
    hold(page, "lesson_spent", 1)
    expect(answer(page)).to_have_text("Crisp score: 0.00; Fuzzy score: 0.00")
    page.wait_for_function("() => document.querySelector('.js-plotly-plot')?.data?.[2].x[0] == 40")
    page.mouse.up()
    page.get_by_text("2. The three sliders").click()
    expect(answer(page)).to_contain_text("scores 0.55 on the linear goal, and 0.14")
    hold(page, "lesson_aspiration", 1)
    expect(answer(page)).to_contain_text("scores 1.00 on the linear goal, and 1.00")
    page.mouse.up()
    page.get_by_text("3. Max-min").click()
    expect(keyed(page, "lesson_cost_aspiration").locator(".fgp-switches i").first).to_be_attached()
    hold(page, "lesson_cost_aspiration", 0.95)
    expect(figure(page, "Delay cost")).to_have_text("29")
    page.wait_for_function("() => document.querySelector('.js-plotly-plot').data[3].x[0].includes('29 billion won')")
