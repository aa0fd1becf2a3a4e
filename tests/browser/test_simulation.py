import re
from pathlib import Path

import pytest
from playwright.sync_api import expect

import planning
from planning.adequacy.chronology import KERNEL
from planning.runtime import compiled
from planning.studies.reliability import engine
from tests.browser.driver import choose, click, drag, edit_cell, figure, idle, keyed, traces

pytestmark = pytest.mark.long
THREE_AREAS = Path(__file__).parents[1] / "samples" / "chronology-three-areas"
SLOWLY = {"timeout": 240_000}


@pytest.fixture(autouse=True)
def kernels():
    compiled.load(KERNEL)
    compiled.load(engine.KERNEL)


def upload(page, path):
    click(page, "Data", "tab")
    page.locator("input[type=file]").set_input_files(path)
    click(page, "Apply")


def test_batteries_of_one_and_of_four_hours_differ_and_the_bad_event_replays(server, visit, tmp_path):
    units = planning.load_case("island-2030-risk").tables["units"]
    battery = units.iloc[-1].to_dict() | {"capacity_mw": 130}
    for hours in (1, 4):
        units.loc[len(units)] = battery | {"name": f"New {hours} h", "energy_mwh": 130 * hours}
    units = units[units["name"] != "Glen pumped storage"]  # so that the new ones are the largest, and come first
    units.dropna(axis=1, how="all").to_csv(tmp_path / "units.csv", index=False)
    page = visit(f"{server.url}/Reliability?case=island-2030-risk&method=levelise&samples=2000&time_limit=900")
    upload(page, tmp_path / "units.csv")
    firm = keyed(page, "simulation_firm")
    expect(firm.get_by_text("New 4 h")).to_be_attached(**SLOWLY)
    keyed(page, "simulation").get_by_role("button", name="Stop").click()
    expect(page.get_by_text("The simulation is stopped.")).to_be_visible()
    one_hour, four_hours, *_ = traces(page, "simulation_firm")["Firm capacity"]["x"]
    assert 35 < one_hour < four_hours - 20 < 80
    event = keyed(page, "simulation_event")
    assert min(traces(page, "simulation_event")["New 1 h"]["y"]) < 50
    event.get_by_text("Play").click(force=True)
    expect(event.get_by_text(re.compile(r"available [\d,]+, unserved [1-9]"))).to_be_attached()
    expect(event.get_by_text("MWh unserved")).to_be_attached(**SLOWLY)


def test_a_wider_tie_lowers_an_areas_risk(server, visit, tmp_path):
    planning.load_case(THREE_AREAS).save(tmp_path / "areas.zip")
    page = visit(f"{server.url}/Reliability?case=rts-1-year&method=levelise")
    upload(page, tmp_path / "areas.zip")
    areas = keyed(page, "simulation_areas")
    expect(areas.get_by_text("2 h, 28 MWh")).to_be_attached(**SLOWLY)
    expect(areas.get_by_text("full in 50 % of short hours")).to_be_attached()
    click(page, "Data", "tab")
    choose(page, "Ties")
    edit_cell(page, 1, 3, 20)
    click(page, "Plan", "tab")
    expect(areas.get_by_text("2 h, 26 MWh")).to_be_attached(**SLOWLY)


def test_a_long_simulation_tightens_blocks_no_slider_and_stops(server, visit):
    page = visit(f"{server.url}/Reliability?case=rts-1-year&objective=compromise&samples=1000000000")
    panel = keyed(page, "simulation")
    expect(page.get_by_text(re.compile("Mapping the trade-off|Improving the plan|first plan"))).to_have_count(
        0, **SLOWLY
    )
    count = panel.get_by_text(re.compile(r"Simulating: [\d,]+ years so far"))
    expect(count).to_be_visible(**SLOWLY)
    expect(count).not_to_have_text(count.inner_text(), **SLOWLY)
    cost = figure(page, "Total cost").inner_text()
    drag(page, "reliability_cost_aspiration", 0.99)
    expect(figure(page, "Total cost")).not_to_have_text(cost)
    idle(page)  # until then, the count is that of the plan before
    expect(count).to_be_visible(**SLOWLY)
    panel.get_by_role("button", name="Stop").click()
    expect(panel.get_by_text("of the 1,000,000,000 samples")).to_be_visible()
    panel.get_by_role("button", name="Continue").click()
    expect(count).to_be_visible()
