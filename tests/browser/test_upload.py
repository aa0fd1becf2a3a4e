from datetime import date, datetime, timedelta

import pytest
from playwright.sync_api import expect

import planning
from tests.browser.driver import answer, cell, click, idle
from tests.files.saving import as_csv, as_xlsx

HEAD = ["name", "capacity_mw", "duration", "earliest_start", "latest_end"]


def upload(page, **files):
    click(page, "Data", "tab")
    expect(page.get_by_test_id("stFileUploader")).to_be_visible()
    idle(page)
    payload = [
        {"name": name, "mimeType": "application/octet-stream", "buffer": content} for name, content in files.items()
    ]
    page.locator("input[type=file]").set_input_files(payload)


@pytest.mark.long
def test_a_unit_list_and_a_demand_file_become_a_plan(server, visit, tmp_path):
    units = [
        ["발전기명", "설비용량", "발전원"],
        ["하나#1", 1000, "원자력"],
        ["두울#1", 500, "석탄"],
        ["세엣#1", 900, "가스"],
        ["통합", 2400, ""],
    ]
    days = [[f"{date(2024, 1, 1) + timedelta(n)}", *[600 + n] * 24] for n in range(366)]
    demand = as_csv([["날짜", *(f"{hour}시" for hour in range(1, 25))], *days], "cp949")
    page = visit(f"{server.url}/Maintenance")
    upload(page, **{"목록.xlsx": as_xlsx(units), "수요.csv": demand})
    expect(page.get_by_text("원자력 6, 석탄 5 and 가스 3")).to_be_visible()
    click(page, "Apply")
    expect(page.locator(".ytick", has_text="하나#1").first).to_be_visible()
    click(page, "Data", "tab")
    idle(page)
    with page.expect_download() as download:
        click(page, "Download as a workbook")
    download.value.save_as(tmp_path / "case.xlsx")
    case = planning.load_case(tmp_path / "case.xlsx")
    assert [unit[1:5] for unit in case.rows("units")] == [(1000, 6, 1, 52), (500, 5, 1, 52), (900, 3, 1, 52)]
    assert [case.rows("periods")[week].load_mw for week in (0, 51)] == [606, 965]
    assert (case.settings["currency"], case.settings["delay_cost"], case.settings["min_reserve_pct"]) == ("", 0, 0)
    click(page, "Undo")
    expect(answer(page)).to_contain_text("Put off 10 of 16 outages")


@pytest.mark.long
def test_each_visitor_sees_only_their_own_upload_and_a_bad_one_changes_nothing(server, visit):
    pages = [visit(f"{server.url}/Maintenance") for _ in range(2)]
    for page, name in zip(pages, ("<b>x</b>", "=1+1")):
        upload(page, **{"units.csv": as_csv([HEAD, [name, 100, 1, 1, 12], ["Base", 2000, 0, 1, 1]])})
        expect(page.locator(".fgp-note")).to_contain_text("the table Periods (peak 1,150 MW) and reserve floor (15 %")
        expect(page.locator(".fgp-note")).not_to_contain_text("won")  # another fleet takes none of the demo's costs
        click(page, "Apply")
        expect(page.locator(".fgp-note", has_text="Periods").first).to_contain_text("From the demo choi-16")
    for page, name in zip(pages, ("<b>x</b>", "=1+1")):
        expect(page.locator(".st-key-maintenance_gantt .ytick")).to_have_text([name])
    third = visit(f"{server.url}/Maintenance")
    upload(third, **{"units.csv": as_csv([HEAD, ["A", -1, 1, 1, 12]])})
    expect(third.locator(".fgp-error")).to_contain_text("units.csv, row 2, column capacity_mw")
    expect(answer(third)).to_contain_text("Put off 10 of 16 outages")


@pytest.mark.long
def test_quarter_hours_become_a_cogeneration_week(server, visit):
    rows = [[f"{datetime(2020, 1, 1) + n * timedelta(minutes=15)}", 60 + n % 4, 200, 40.5, 30] for n in range(96 * 9)]
    page = visit(f"{server.url}/Cogeneration?case=lee-8")
    upload(page, **{"reihen.csv": as_csv([["Zeit", "P_Netz/MW", "Q_Netz/MW", "Strompr.€/MWh", "Gaspr.€/MWh"], *rows])})
    expect(page.locator(".fgp-good")).to_contain_text("168 rows")
    click(page, "Apply")
    expect(answer(page)).to_contain_text("€")
    click(page, "Data", "tab")
    for column, value in ((2, "61.5"), (3, "200"), (4, "40.5")):
        expect(cell(page, 0, column)).to_have_text(value)
