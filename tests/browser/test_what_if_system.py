"""A board's questions about RTS-GMLC, by clicks alone: on a look-alike, or the folder in GRIDPLAN_RTS_GMLC."""

import os
import re
from pathlib import Path

import pytest
from playwright.sync_api import expect

from planning.system.folder import zipped
from tests.browser.driver import click, figure, idle, keyed, traces, type_in
from tests.browser.test_new_case import stop_searching
from tests.browser.test_what_if import add_future, adopt, click_mark, downloaded, pick, shot, stop
from tests.system.look_alikes import rts_files

pytestmark = pytest.mark.long
SLOWLY = {"timeout": 180_000}


def rts_gmlc():
    """Its files, and its largest unit."""
    if folder := os.environ.get("GRIDPLAN_RTS_GMLC"):
        files = {path.relative_to(folder).as_posix(): path.read_bytes() for path in Path(folder).rglob("*.csv")}
        return files, "121_NUCLEAR_1"
    return {name: text.encode() for name, text in rts_files().items()}, "Coal"


def ended(page, key, words):
    idle(page)  # or the answer to the question before could pass for it
    expect(keyed(page, key)).to_contain_text(words, **SLOWLY)
    expect(keyed(page, key).get_by_role("button", name="Stop")).to_have_count(0, **SLOWLY)


def add(page, name, count):
    expect(keyed(page, "kept_plan")).to_contain_text("The plan", **SLOWLY)
    add_future(page, name)
    ended(page, "verdicts", f"of these {count} futures")


@pytest.fixture
def page(server, visit):
    """On the What if tab of the system's Reliability study."""
    files, _ = rts_gmlc()
    page = visit(f"{server.url}/System", height=1600)
    idle(page)
    page.locator("input[type=file]").set_input_files([{"name": "rts.zip", "mimeType": "", "buffer": zipped(files)}])
    expect(keyed(page, "ready_reliability")).to_contain_text("Ready", **SLOWLY)
    click(page, "Open Reliability")
    expect(figure(page, "Total cost")).to_be_visible(**SLOWLY)
    stop_searching(page)
    click(page, "What if", "tab")
    return page


def report_of(page, name):
    report = downloaded(page, "Report")
    if folder := os.environ.get("SHOTS"):
        Path(folder, f"{name}.html").write_text(report, "utf-8")
    assert "It is left out" not in report
    return report


def test_demand_gas_and_a_lost_unit_are_answered_in_one_table_and_a_click_says_why(page):
    _, largest = rts_gmlc()
    type_in(page, "driver_demand_pct_typed", 105)
    add(page, "With demand at 105 %", 2)
    pick(page, "driver_by_fuel_pct", re.compile("^(ng|gas)$"))
    add(page, "at 200 %", 3)
    pick(page, "driver_without", largest, typed=True)
    add(page, f"Without {largest}", 4)
    rows = [row.get_by_role("cell").all_inner_texts() for row in keyed(page, "verdicts").locator("tbody tr").all()]
    shot(page, "rts-verdicts")
    _, demand, gas, lost = (row[2] for row in rows)
    assert "total cost rises" in gas and "risk" not in gas
    assert "shortfall risk rises" in demand and "shortfall risk rises" in lost
    as_it_stands, _, with_dear_gas, without_it = (float(re.search(r"above ([\d.]+) %", row[3])[1]) for row in rows)
    assert without_it < as_it_stands == with_dear_gas

    click(page, "Plan", "tab")
    expect(keyed(page, "simulation")).to_be_attached()  # the last part of the tab, so the chart has found its place
    click_mark(page, "reliability_calendar")
    expect(keyed(page, "why_this")).to_contain_text(re.compile("allows|breaks a rule"))
    stop(page, "why_this")
    shot(page, "rts-why")
    report = report_of(page, "rts-verdicts")
    for words in (f"Without {largest}", "at 200 %", "Breaking point", f"above {without_it:g} %", "Why not: Start"):
        assert words in report


def test_demand_is_made_fuzzy_and_the_robust_plan_is_adopted(page):
    pick(page, "fuzzy_drivers", "Demand")
    expect(keyed(page, "verdicts").get_by_role("cell", name="Demand at 102.5 %")).to_be_visible()
    for handle, key, future in ((0, "ArrowRight", "Demand at 97.75 %"), (1, "ArrowRight", "Demand at 102.75 %")):
        ended(page, "verdicts", "of these 5 futures")  # its end redraws the page
        idle(page)
        keyed(page, "fuzzy_0").get_by_role("slider").nth(handle).press(key)
        expect(keyed(page, "verdicts").get_by_role("cell", name=future)).to_be_visible()
    ended(page, "verdicts", "fully holds in 5 of these 5 futures")
    click(page, "Find the robust plan")
    ended(page, "robust_plan", "is the most robust")
    keyed(page, "robust_plan").scroll_into_view_if_needed()
    shot(page, "rts-robust")
    expect(keyed(page, "robust_plan")).to_contain_text("these scores assume tolerances of")
    as_it_stands, *_, highest_demand, _ = traces(page, "futures_map")["Satisfaction"]["z"][0]
    assert 0 < highest_demand < as_it_stands  # it holds there, as the verdict says, but less well
    number = adopt(page, has_text="robust")
    expect(page.get_by_text(f"This is plan {number}, adopted")).to_be_visible()
    ended(page, "verdicts", "of these 5 futures")
    report = report_of(page, "rts-robust")
    assert "Demand at 102.75 %" in report and f"Plan {number} is the most robust" in report
