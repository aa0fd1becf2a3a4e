import csv
import io
import zipfile

import pytest
from playwright.sync_api import expect

from tests.browser.driver import cell, choose, click, idle, keyed


def type_without_enter(page, row, column, value):
    idle(page)
    page.get_by_test_id("stDataFrame").first.click(position={"x": 130, "y": 50})
    page.wait_for_timeout(200)
    moves = ["Escape"] * page.locator(".gdg-input").count() + ["ArrowDown"] * row + ["ArrowRight"] * column
    for key in [*moves, "Enter"]:
        page.keyboard.press(key)
        page.wait_for_timeout(60)
    page.locator(".gdg-input").fill(value)


def expect_capacities(page, *values):
    for row, value in enumerate(values):
        expect(cell(page, row, 1).first).to_have_text(value)


def test_a_bad_cell_loses_no_edit_and_a_click_takes_in_what_was_typed(server, visit):
    page = visit(f"{server.url}/Maintenance?tab=Data")
    expect(cell(page, 2, 1)).to_be_attached()
    third = cell(page, 2, 1).text_content()
    type_without_enter(page, 0, 1, "-5")
    page.keyboard.press("Enter")
    expect(page.locator(".fgp-error")).to_contain_text("Outages, row 1, column Capacity: -5 must not be negative")
    expect(page.get_by_text("⚠ -5")).to_be_attached()
    type_without_enter(page, 1, 1, "1,200")
    page.keyboard.press("Enter")
    page.wait_for_timeout(400)
    type_without_enter(page, 2, 1, "115")
    with page.expect_download() as download:
        page.get_by_role("button", name="zip of CSV").click()
    units = zipfile.ZipFile(download.value.path()).read("units.csv").decode("utf-8-sig")
    assert [row["capacity_mw"] for row in csv.DictReader(io.StringIO(units))][:3] == ["-5", "1200", "115"]

    idle(page)
    page.reload()
    click(page, "Data", "tab")
    expect_capacities(page, "-5", "1200", "115")
    click(page, "Undo")
    expect_capacities(page, "-5", "1200", third)
    click(page, "Redo")
    expect_capacities(page, "-5", "1200", "115")

    type_without_enter(page, 0, 1, "85")
    page.get_by_role("tab", name="Plan").click()
    expect(page.get_by_text("Your edits are kept")).to_have_count(0)
    click(page, "Data", "tab")
    expect_capacities(page, "85", "1200", "115")


@pytest.mark.long
def test_add_a_device_takes_a_name_that_was_typed_just_before(server, visit):
    page = visit(f"{server.url}/Cogeneration?case=district-week&tab=Data")
    choose(page, "Devices")
    for name in ("North", "South", "East"):
        choose(page, "Add a device")
        idle(page)
        page.get_by_label("Name", exact=True).fill(name)
        keyed(page, "cogeneration_add_devices_done").get_by_role("button").click()
        expect(page.get_by_role("gridcell", name=name, exact=True, include_hidden=True)).to_be_attached()
        expect(page.get_by_label("Name", exact=True)).to_have_count(0)
