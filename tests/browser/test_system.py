"""A planner's whole request, on one system: its outages, their risk, the worst week, the lines, and one report."""

import pytest
from playwright.sync_api import expect

import planning
from planning.system.folder import zipped
from tests.browser import driver
from tests.browser.driver import answer, idle, keyed
from tests.browser.test_new_case import drop, stop_searching
from tests.system.look_alikes import rts_files
from tests.system.test_loose_files import FILES, contents


def whole_request(page, content, folder, seen=lambda name: None):
    """Gives how many steps it took, the report, and the system as downloaded."""
    steps = []

    def click(text, role="button"):
        steps.append(text)
        driver.click(page, text, role)

    def solved(study):
        expect(keyed(page, f"{study}_case")).to_be_visible(timeout=120_000)
        expect(page.locator(".fgp-figure").first).to_be_visible(timeout=300_000)
        steps.append("Stop")  # to spare the wait for the whole trade-off
        stop_searching(page)
        assert "system=" in page.url
        seen(study)

    def download(label, name):
        idle(page)
        with page.expect_download(timeout=300_000) as waiting:
            click(label)
        waiting.value.save_as(folder / name)
        return folder / name

    click("Bring my own power system", "link")
    idle(page)
    steps.append("upload")
    page.locator("input[type=file]").set_input_files([{"name": "rts.zip", "mimeType": "", "buffer": content}])
    expect(keyed(page, "ready_expansion")).to_contain_text("Ready", timeout=120_000)
    expect(page.locator(".js-plotly-plot .main-svg").first).to_be_visible()
    seen("system")
    click("Open Maintenance")
    solved("maintenance")
    click("Score its risk")
    solved("reliability")
    click("Run this week")
    solved("commitment")
    assert "week=" in page.url
    click("The system", "link")
    expect(answer(page)).to_contain_text("in the plan in force")
    click("Open Expansion")
    solved("expansion")
    click("The system", "link")
    expect(answer(page)).to_contain_text("in the plan in force")
    report = download("Report", "report.html")
    return len(steps), report, planning.load_system(download("Download the system", "system.zip"))


@pytest.mark.long
def test_the_whole_request_takes_one_upload_and_a_few_steps(server, visit, tmp_path):
    content = zipped({name: text.encode() for name, text in rts_files().items()})
    page = visit(server.url)
    steps, report, system = whole_request(page, content, tmp_path)
    assert steps < 15
    assert {row.unit for row in system.rows("outages")} == {unit.name for unit in system.units if unit.duration}
    text = report.read_text("utf-8")
    assert all(f"<h2>{study}: " in text for study in ("Maintenance", "Reliability", "Commitment", "Expansion"))
    assert "<h2>Investment: " not in text  # it was never opened


@pytest.mark.long
def test_a_corrected_unit_reaches_a_view_and_can_be_undone(server, visit):
    page = visit(f"{server.url}/System")
    drop(page, contents(FILES))
    driver.click(page, "Apply")
    expect(answer(page)).to_contain_text("3 units of 200 MW")
    expect(driver.cell(page, 0, 0)).to_be_attached()
    page.get_by_test_id("stDataFrame").click(position={"x": 60, "y": 50})
    for key in ("ArrowRight", "Enter"):
        page.wait_for_timeout(300)
        page.keyboard.press(key)
    page.locator(".gdg-input").fill("150")
    page.wait_for_timeout(200)
    page.keyboard.press("Enter")
    expect(answer(page)).to_contain_text("3 units of 250 MW")
    driver.click(page, "Open Maintenance")
    expect(page.locator(".fgp-figure").first).to_be_visible()
    page.reload()
    driver.click(page, "Data", "tab")
    expect(page.get_by_text("Editing them here makes a case of its own")).to_be_visible()
    expect(driver.cell(page, 0, 1)).to_have_text("150")
    driver.click(page, "The system", "link")
    expect(answer(page)).to_contain_text("3 units of 250 MW")
    driver.click(page, "Undo")
    expect(answer(page)).to_contain_text("3 units of 200 MW")
