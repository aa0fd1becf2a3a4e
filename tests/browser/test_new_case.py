"""From Home to a plan with a newcomer's own files: three to five steps a study, and nothing from a demo."""

import json
from datetime import datetime, timedelta

import pytest
from playwright.sync_api import expect

import planning
from tests.browser.driver import answer, click, figure, idle, keyed, select
from tests.files.saving import as_csv

FLEET = {"Nuclear": (900,), "Coal": (500, 450), "Gas": (400, 350, 300), "Oil": (100,)}  # 3,000 MW
SUMMER = range(150, 240)  # days


def load_at(hour):
    return (1900 if hour // 24 in SUMMER else 1300) + 200 * (8 <= hour % 24 < 20)


def hourly(heading, values):
    rows = ([f"{datetime(2023, 1, 1) + timedelta(hours=hour)}", value] for hour, value in enumerate(values))
    return as_csv([["Time", heading], *rows])


UNITS = [[f"{fuel} {n}", fuel, mw] for fuel, sizes in FLEET.items() for n, mw in enumerate(sizes, 1)]
FILES = {
    "register.csv": as_csv([["Unit name", "Fuel", "Installed capacity (MW)"], *UNITS]),
    "demand.csv": hourly("Demand (MW)", map(load_at, range(8760))),
}
HEAT = [80 if 6 <= hour % 24 < 22 else 40 for hour in range(168)]


def drop(page, files):
    idle(page)
    page.locator("input[type=file]").set_input_files(
        [{"name": name, "mimeType": "text/csv", "buffer": content} for name, content in files.items()]
    )


def stop_searching(page):
    """A search's news redraws the page, and ends a download."""
    idle(page)
    stop = keyed(page, "job_stop").get_by_role("button")
    stop.evaluate_all("buttons => buttons.forEach(button => button.click())")
    expect(stop).to_have_count(0)


def downloaded(page, button):
    idle(page)
    with page.expect_download() as download:
        click(page, button)
    return download.value


@pytest.fixture
def plan_from_home(server, visit, tmp_path):
    page = visit(server.url)

    def steps(study, files, currency=None):
        """The link or address, the files, two clicks for the currency, and Apply."""
        if study == "cogeneration":
            keyed(page, f"new_{study}").get_by_role("link", name="New case from my files").click()
        else:
            page.goto(f"{server.url}/{study.capitalize()}?new=1")
        expect(keyed(page, "checklist")).to_contain_text("○")
        expect(page.locator(".fgp-figure")).to_have_count(0)
        drop(page, files)
        if currency:
            expect(page.get_by_text("Choose the currency, above.")).to_be_visible()
            expect(page.get_by_role("button", name="Apply")).to_have_count(0)
            select(page, "questions", currency)
        expect(keyed(page, "checklist")).to_contain_text("Ready")
        expect(keyed(page, "checklist")).not_to_contain_text("○")
        click(page, "Apply")
        expect(answer(page)).to_be_in_viewport()
        expect(page.get_by_text("some figures are assumed")).to_be_visible()
        if study == "maintenance":  # the largest unit is out alone, off the peak
            expect(figure(page, "Minimum reserve")).to_have_text(f"{3000 - 1500 - 900}")
        stop_searching(page)
        result = json.loads(downloaded(page, "Result as JSON").path().read_bytes())
        assert not [note for note in result["notes"] if "far " in note or "costs nothing" in note]
        click(page, "Data", "tab")
        downloaded(page, "Download as a workbook").save_as(tmp_path / "case.xlsx")
        case = planning.load_case(tmp_path / "case.xlsx")
        assert case.settings["currency"] == (currency or "") and not any(case.goals.values())
        assert all(origin.source == "file" for origin in case.provenance.origins)
        click(page, "Home", "link")
        return case, result

    return steps


@pytest.mark.long
def test_look_alikes_go_from_home_to_a_believable_plan(plan_from_home):
    case, result = plan_from_home("maintenance", FILES)
    assert [case.settings[name] for name in ("objective", "delay_cost", "min_reserve_pct")] == ["level", 0, 0]
    assert len(result["tables"]["schedule"]) == 7 and any("no cost to weigh" in note for note in result["notes"])

    case, result = plan_from_home("reliability", FILES, "£")
    assert [tuple(year) for year in case.rows("years")] == [(2023, 2100)]
    assert case.settings["outage_cost_per_mwh"] == 8000
    assert 5 < result["metrics"]["production_cost"] / sum(map(load_at, range(8760))) < 60
    assert 0.1 < result["metrics"]["worst_lole_days"] < 20

    case, result = plan_from_home("commitment", FILES, "yen")
    assert list(case.column("periods", "load_mw")) == list(map(load_at, range(24)))
    assert 5 * 150 < result["metrics"]["cost"] / sum(map(load_at, range(24))) < 60 * 150
    assert result["metrics"]["min_reserve_pct"] >= 5

    case, result = plan_from_home("cogeneration", {"heat.csv": hourly("Heat demand (MW)", HEAT)}, "€")
    assert list(case.column("periods", "heat_mw")) == HEAT and not case.column("periods", "power_mw").any()
    assert (case.settings["heat_max_mw"], case.settings["boiler_max_mw"]) == (48, 48)
    assert 70 < result["metrics"]["efficiency_pct"] < 92
    assert 0 < result["metrics"]["cost"] < sum(HEAT) * 27 / 0.92  # cheaper than a boiler alone, on gas at 27 €
