"""An outage planner's round, from the stations' requests to the files that go back to them."""

from datetime import date, datetime, timedelta

import openpyxl
import pytest
import vobject
from playwright.sync_api import expect

from tests.browser.driver import answer, click, figure, idle, keyed, select, traces
from tests.browser.test_new_case import downloaded, drop
from tests.files.saving import as_csv

# 1,400 MW against 800 of load. The first two overlap in week 11, which leaves 1400 − 500 − 400 − 800 = −300 MW.
REQUESTS = [
    ["Unit name", "Capacity (MW)", "Start date", "End date"],
    ["<b>Alder</b>", 500, "2024-03-04", "2024-03-24"],
    ["Birch, 2", 400, "2024-03-11", "2024-03-17"],
    ["=1+1", 300, "2024-09-02", "2024-09-15"],
    ["Elm", 200, "2024-11-04", "2024-11-10"],
]
LOAD = [
    ["Time", "Demand (MW)"],
    *([f"{datetime(2024, 1, 1) + timedelta(hours=h)}", 700 + 100 * (h % 24 == 18)] for h in range(8784)),
]


def settled(page):
    """A search's news redraws the page, and ends a download."""
    expect(page.get_by_text("Proven best")).to_be_visible()
    expect(keyed(page, "job_stop")).to_have_count(0)
    idle(page)


def click_bar(page, name):
    plot = page.locator(".st-key-maintenance_gantt .js-plotly-plot")
    drawn = traces(page, "maintenance_gantt")
    trace, point = list(drawn).index("Outage"), drawn["Outage"]["customdata"].index(name)
    bar = plot.locator(".barlayer .trace").nth(trace).locator(".point").nth(point).bounding_box()
    page.mouse.move(bar["x"] + bar["width"] / 2, bar["y"] + bar["height"] / 2, steps=2)
    expect(plot.locator(".hovertext")).to_contain_text(name)
    page.mouse.down()
    page.mouse.up()


@pytest.mark.long
def test_requests_are_checked_mended_moved_by_hand_and_issued(server, visit, tmp_path):
    page = visit(f"{server.url}/Maintenance?new=1")
    expect(keyed(page, "checklist")).to_be_visible()
    drop(page, {"requests.csv": as_csv(REQUESTS), "demand.csv": as_csv(LOAD)})
    expect(keyed(page, "checklist")).to_contain_text("Ready")
    click(page, "Apply")
    expect(answer(page)).to_contain_text("1 breach: the reserve floor in week 11")
    expect(figure(page, "Minimum reserve")).to_have_text("-300")
    expect(page.locator(".legendtext", has_text="Breach")).to_be_visible()
    expect(page.locator(".ytick", has_text="<b>Alder</b>")).to_be_visible()

    click(page, "Mend it")
    expect(figure(page, "Outages moved")).to_have_text("1")
    expect(figure(page, "Minimum reserve")).to_have_text("100")
    settled(page)
    expect(page.locator(".legendtext", has_text="Old place")).to_be_visible()

    click_bar(page, "=1+1")
    expect(keyed(page, "editor_placing")).to_contain_text("2 Sep to 15 Sep 2024")
    select(page, "editor_place", "(weeks 38 and 39): leaves 100 MW")
    click(page, "Lock it there")
    expect(figure(page, "Outages moved")).to_have_text("2")
    settled(page)

    page.get_by_role("button", name="Make this the plan in force").first.dblclick()
    expect(answer(page)).to_have_text("The plan as given breaks no rule.")
    expect(figure(page, "Outages moved")).to_have_text("0")
    page.reload()
    expect(figure(page, "Outages moved")).to_have_text("0")
    idle(page)
    events = vobject.readOne(downloaded(page, "Calendar").path().read_text("utf-8")).vevent_list
    days = {event.summary.value: (event.dtstart.value, event.dtend.value) for event in events}
    assert sorted(days) == sorted(row[0] for row in REQUESTS[1:])
    assert days["=1+1"] == (date(2024, 9, 16), date(2024, 9, 30))
    first, second = sorted((days["<b>Alder</b>"], days["Birch, 2"]))
    assert first[1] <= second[0]
    for button, rows in (("Station sheet", 4), ("What changed", 2)):
        downloaded(page, button).save_as(tmp_path / "sheet.xlsx")
        names = openpyxl.load_workbook(tmp_path / "sheet.xlsx").worksheets[0]["A"][1:]
        assert len(names) == rows and ("=1+1", "s") in [(cell.value, cell.data_type) for cell in names]

    click(page, "Undo")
    expect(figure(page, "Outages moved")).to_have_text("2")
