import pytest
from playwright.sync_api import expect

import planning
from planning.studies.maintenance.present.teaching import LESSON
from planning.workspace import scenarios
from tests.browser.driver import box, choose, click, drag, figure, idle, select
from tests.browser.test_workshop import double_click


def save(page, name):
    click(page, "Save")
    expect(page.get_by_label("Name of the scenario")).to_be_focused()
    page.keyboard.type(name)
    page.keyboard.press("Enter")
    expect(page.get_by_text(f"Saved as '{name}'")).to_be_visible()


def test_a_double_click_on_delete_hits_only_the_scenario_just_renamed(server, visit, monkeypatch):
    monkeypatch.setenv("GRIDPLAN_HOME", server.environment["GRIDPLAN_HOME"])
    result = planning.solve(planning.load_case("choi-16"))
    for name in ("First", "Second", "Third"):
        scenarios.save(name, result)
    page = visit(f"{server.url}/Compare")
    select(page, "scenario", "Second")
    expect(page.get_by_label("Rename it").first).to_have_value("Second")
    expect(page.get_by_label("Rename it")).to_have_count(1)  # the box of the scenario before has gone
    page.get_by_label("Rename it").fill("Renamed")
    page.keyboard.press("Enter")
    expect(box(page, "scenario").first).to_have_value("Renamed")
    expect(box(page, "scenario")).to_have_count(1)
    double_click(page, "Delete")
    expect(page.get_by_text("Deleted 'Renamed'")).to_be_visible()
    assert [entry.name for entry in scenarios.entries()] == ["Third", "First"]
    click(page, "Reopen")
    expect(figure(page, "Delay cost")).to_have_text("21")


@pytest.mark.long
def test_two_scenarios_are_compared_and_the_reports_draw_offline(server, visit, tmp_path):
    page = visit(f"{server.url}/Maintenance")
    save(page, "=1+1")
    choose(page, "Cheapest")
    expect(figure(page, "Delay cost")).to_have_text("15")
    save(page, "<b>x</b>")
    for number, texts in enumerate((["Allowed window"], ["=1+1", "<b>x</b>"])):
        if number:
            click(page, "Tools")
            click(page, "Compare", "menuitem")
            expect(page.get_by_text("Outages moved")).to_be_visible()
        idle(page)
        with page.expect_download() as download:
            click(page, "Report")
        download.value.save_as(tmp_path / f"{number}.html")
        report = visit("about:blank")
        report.context.set_offline(True)
        report.goto((tmp_path / f"{number}.html").as_uri())
        for text in texts:
            expect(report.locator(".legendtext", has_text=text).first).to_be_visible()
        expect(report.locator("b")).to_have_count(0)

    click(page, "Delete")
    expect(page.get_by_text("Choose two or more")).to_be_visible()
    click(page, "Undo deleting")
    expect(page.get_by_text("Outages moved")).to_be_visible()
    server.stop()
    server.start()
    page.reload()
    click(page, "Reopen")
    expect(figure(page, "Delay cost")).to_have_text("15")


@pytest.mark.long
def test_a_lesson_link_sets_the_sliders_and_what_if_follows(server, visit):
    page = visit(f"{server.url}/Learn")
    choose(page, "3. Max-min")
    expect(figure(page, "Delay cost")).to_have_text("21")
    click(page, "Against the papers", "tab")
    expect(page.get_by_role("cell", name="0.72727")).to_be_visible()
    click(page, "Things to try", "tab")
    click(page, "Loosen the budget", "link")
    expect(figure(page, "Delay cost")).to_have_text("29")
    click(page, "What if", "tab")
    choose(page, "Sweep a setting, or see which plan wins where")
    expect(page.locator(".annotation-text", has_text="Delay cost 21 billion won")).to_be_visible()
    choose(page, "Sweep a setting")
    select(page, "maintenance_vary", "Reserve floor")
    expect(page.get_by_text("No plan at 37.5 and 50.")).to_be_visible()


@pytest.mark.long
def test_a_lesson_keeps_its_answer_while_another_part_is_open(server, visit):
    page = visit(f"{server.url}/Learn?lesson=maintenance")
    first, second = (f"{n}. {each.title}" for n, each in enumerate(LESSON.experiments[:2], 1))
    choose(page, first)
    choose(page, "It rises")
    drag(page, "lesson_maintenance_1_slider", 1)
    expect(answered := page.get_by_text("In fact it stays the same")).to_be_visible()
    choose(page, second)
    expect(answered).to_have_count(0)
    choose(page, first)
    expect(answered).to_be_visible()
