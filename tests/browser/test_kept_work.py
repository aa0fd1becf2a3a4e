import json
from datetime import date, timedelta

import pytest
from playwright.sync_api import expect

from tests.browser.driver import answer, box, cell, choose, click, edit_cell, figure, keyed, select, type_in
from tests.browser.test_scenarios import save
from tests.browser.test_upload import upload
from tests.files.saving import as_csv, as_xlsx

PRICE = "6772320.26"


def shown(page):
    """The answer, its figures, the goals, and where every outage lies."""
    with page.expect_download() as download:
        click(page, "Result as JSON")
    assert download.value.suggested_filename == "b-Korea-b-plan.json"
    schedule = json.loads(download.value.path().read_bytes())["tables"]["schedule"]
    goals = [f"maintenance_{goal}_{part}_typed" for goal in ("cost", "reserve") for part in ("aspiration", "tolerance")]
    expect(page.locator(".fgp-value")).to_have_count(3)
    figures = page.locator(".fgp-value").all_inner_texts()
    return answer(page).inner_text(), figures, [box(page, key).input_value() for key in goals], schedule


@pytest.mark.long
def test_a_fleet_priced_in_won_is_kept_and_reopens_as_saved_after_a_crash(server, visit):
    sizes = (("원자력", 1000), ("석탄", 500), ("석탄", 870), ("가스", 161.5), ("가스", 430))
    units = [["발전기명", "설비용량", "발전원"], *([f"발전#{n}", mw, fuel] for n, (fuel, mw) in enumerate(sizes, 1))]
    days = [[f"{date(2024, 1, 1) + timedelta(n)}", *[max(1100, 1700 - 9 * n)] * 24] for n in range(366)]
    demand = as_csv([["날짜", *(f"{hour}시" for hour in range(1, 25))], *days], "cp949")
    page = visit(f"{server.url}/Maintenance")
    upload(page, **{"목록.xlsx": as_xlsx([*units, ["통합", 2961.5, ""]]), "수요.csv": demand})
    click(page, "Apply")
    expect(page.locator(".ytick", has_text="발전#1").first).to_be_visible()
    choose(page, "Assumptions and method")
    type_in(page, "maintenance_min_reserve_pct_typed", 15)
    type_in(page, "maintenance_delay_cost", PRICE)
    choose(page, "Compromise")
    # By enumeration, under the offered limit of one unit of a fuel at a time: 23 weeks of delay, leaving 583.5 MW.
    expect(figure(page, "Satisfaction")).to_have_text("0.48")
    expect(figure(page, "Delay cost")).to_have_text("155.76 million")
    expect(page.get_by_text("✓ Proven best")).to_be_visible()
    expect(keyed(page, "job_stop")).to_have_count(0)  # a search's news redraws the page, and ends a download
    click(page, "Manage")
    type_in(page, "maintenance_case_name", "<b>Korea</b>")
    page.keyboard.press("Escape")
    save(page, "Won")
    before, address = shown(page), page.url

    server.stop()
    server.start()
    page = visit(f"{server.url}/Compare")
    click(page, "Reopen")
    for _ in range(2):
        expect(page.get_by_text("This is 'Won', as saved")).to_be_visible()
        expect(page.get_by_role("button", name="Search on").first).to_be_visible()
        assert shown(page) == before and "scenario=" in page.url
        page.reload()

    page.goto(address)
    expect(box(page, "maintenance_case")).to_have_value("<b>Korea</b>")
    select(page, "maintenance_case", "Choi and Do")
    expect(answer(page)).to_contain_text("Put off 10 of 16 outages")
    expect(page.get_by_role("button", name="Manage")).to_have_count(0)
    select(page, "maintenance_case", "<b>Korea</b>")
    expect(answer(page)).to_have_text(before[0])
    click(page, "Data", "tab")
    edit_cell(page, 0, 1, 990)
    for button, capacity in (("Undo", "1000"), ("Redo", "990")):
        click(page, button)
        expect(cell(page, 0, 1)).to_have_text(capacity)
    click(page, "Manage")
    click(page, "Delete this case")
    expect(answer(page)).to_contain_text("Put off 10 of 16 outages")
    click(page, "Bring back")
    expect(cell(page, 0, 1)).to_have_text("990")
