"""A new case takes nothing from a demo, and a change of one table says what it keeps."""

from datetime import datetime, timedelta

import pytest

import planning
from planning.dashboard.study.demo_leftovers import lent
from planning.files.raw_sheet import RawSheet
from planning.importers import reader
from planning.importers.assembly import currencies
from planning.importers.assembly.case import target_of
from planning.importers.assembly.sheets import likely_uses
from planning.importers.reading import Reading
from planning.studies import study_named
from tests.dashboard.test_pages import page_of, patient_and_strict  # noqa: F401
from tests.files.saving import as_csv
from tests.live.pages import answer, figures, sliders

UNITS = [["Unit name", "Fuel", "Capacity (MW)"], ["A", "Coal", 600], ["B", "Gas", 500], ["C", "Gas", 400]]


def hourly(headings, rows, start=datetime(2021, 1, 1)):
    return [["Time", *headings], *([f"{start + timedelta(hours=n)}", *row] for n, row in enumerate(rows))]


def dropped(app, **files):
    for key in [key for key in ("reliability_tab", "cogeneration_tab") if key in app.session_state]:
        app.session_state[key] = "Data"
    app.file_uploader[0].set_value([(f"{name}.csv", as_csv(rows), "text/csv") for name, rows in files.items()])
    return app.run()


def data_tab(study, case):
    """With a search that has been stopped, since only the upload matters."""
    app = page_of(study, case=case, new="1")
    state = app.session_state[f"state:{study}"]
    state.starting, state.stopped_on = False, state.case.key
    app.session_state[f"{study}_tab"] = "Data"
    return app.run()


def uses_of(sheets, study):
    target, book = target_of(study_named(study), None), dict(enumerate(sheets))
    readings = {n: reader.propose(sheet, Reading(), reader.Expected(target.tables)) for n, sheet in book.items()}
    return list(likely_uses(book, readings, target).values())


def shown(app):
    return " ".join(element.proto.body for element in app.get("html")) + answer(app)


def labelled(widgets, words):
    return next(widget for widget in widgets if words in widget.label)


def applied(app, monkeypatch):
    cases = []
    monkeypatch.setattr("planning.dashboard.upload.upload._apply", lambda state, case: cases.append(case))
    labelled(app.button, "Apply").click().run()
    return cases[0]


def test_the_checklist_asks_for_what_is_missing_and_the_years_are_the_files(monkeypatch):
    app = dropped(page_of("reliability", new="1"), units=UNITS)
    assert "✓ A list of units: 3 rows" in shown(app) and "○ The load" in shown(app)
    assert "Still needed: the load" in shown(app) and all(button.label != "Apply" for button in app.button)
    rows = [[5, 900 + 50 * (n // 8760) + n % 24] for n in range(2 * 8760 + 100)]  # two years and a few days
    head, *rows = hourly(["Temperature", "Load (MW)"], rows)
    dropped(app, units=UNITS, later=[head, *rows[8760:]], first=[head, *rows[:8760]])
    labelled(app.selectbox, "Currency").set_value("won").run()
    labelled(app.number_input, "One US dollar").set_value(1000).run()
    case = applied(app, monkeypatch)
    assert [tuple(row) for row in case.rows("years")] == [(2021, 923), (2022, 973)]
    assert case.settings["outage_cost_per_mwh"] == 10_000_000 and min(case.column("units", "cost_per_mwh")) > 10_000
    assert case.provenance.origin("settings").assumed == ("outage_cost_per_mwh",) and not lent(case)


def test_the_year_and_peak_are_those_of_the_chosen_zone(monkeypatch):
    _, *rows = hourly(["Load"], [[n] for n in range(48)])
    zones = [[time, zone, base + n] for time, n in rows for zone, base in (("North", 700), ("South", 300))]
    app = dropped(page_of("reliability", new="1"), units=UNITS, load=[["Time", "Name", "Load (MW)"], *zones])
    labelled(app.selectbox, "Currency").set_value("$")
    next(box for box in app.multiselect if box.key.endswith("load_keep")).select("Name").run()
    next(box for box in app.multiselect if box.key.endswith("keep:Name")).select("North").run()
    assert [tuple(row) for row in applied(app, monkeypatch).rows("years")] == [(2021, 747)]


def test_two_downloads_with_one_name_are_both_read(monkeypatch):
    head, *rows = hourly(["Load (MW)"], [[900 + n] for n in range(96)])
    parts = (("units.csv", UNITS), ("export.csv", [head, *rows[:48]]), ("export.csv", [head, *rows[48:]]))
    app = page_of("reliability", new="1")
    app.file_uploader[0].set_value([(name, as_csv(part), "text/csv") for name, part in parts]).run()
    labelled(app.selectbox, "Currency").set_value("$").run()
    assert list(applied(app, monkeypatch).column("load", "load")) == list(range(900, 996))


def test_the_menu_starts_a_new_case_and_leaves_the_open_one_as_it_was():
    app = page_of("maintenance", **{"case": "choi-16", "cost.aspiration": "180"})
    labelled(app.selectbox, "Case").set_value("new case").run()
    assert not figures(app) and not sliders(app) and "new" in app.query_params
    labelled(app.button, "Back to").click().run()
    assert figures(app) and "new" not in app.query_params
    assert app.session_state["state:maintenance"].case.goals["cost"]["aspiration"] == 180


def test_a_fleet_put_into_a_demo_says_whose_peak_it_has(monkeypatch):
    app = dropped(data_tab("reliability", "rts-1-year"), units=[*UNITS, ["D", "Nuclear", 20_000]])
    assert "far below the 21,500 MW" in shown(app) and "From the demo" in shown(app)
    app.session_state["reliability_tab"] = "Data"
    words = lent(applied(app, monkeypatch))
    assert "rts-1-year" in words and "peak 2,850 MW" in words and "Units" not in words


def test_prices_in_euros_never_turn_a_demos_won_into_euros(monkeypatch):
    series = hourly(["Power (MW)", "Heat (MW)", "Price (€/MWh)"], [[10, 20, 50]] * 24)
    app = dropped(data_tab("cogeneration", "lee-8"), series=series)
    app.session_state["cogeneration_tab"] = "Data"
    new = applied(app, monkeypatch)
    assert (new.settings["currency"], new.settings["chp_fuel_price"], new.settings["heat_max_mw"]) == ("€", 27, 12)
    app.session_state["cogeneration_tab"] = "Data"
    labelled(app.checkbox, "Make a new case").set_value(False).run()
    app.session_state["cogeneration_tab"] = "Data"
    kept = applied(app, monkeypatch)
    assert (kept.settings["currency"], kept.settings["chp_fuel_price"]) == ("won", 80)
    assert any(note.startswith("Warning: the files name €") for note in kept.notes) and "lee-8" in lent(kept)
    assert not lent(planning.load_case("lee-8"))


def test_the_list_is_found_among_sheets_and_an_outage_log_is_no_load():
    log = [["Unit", "Capacity (MW)", "Start", "End"]]
    log += [[f"G{n % 5}", 100, f"2024-03-{n + 1:02}", f"2024-04-{n + 1:02}"] for n in range(28)]
    sheets = {"Cover": [["Register of plant"], ["Published monthly"]], "Retired": UNITS[:3], "In service": UNITS}
    sheets["Changes"] = [["Changes since last year"], *([f"Entry {n}: a unit was renamed"] for n in range(30))]
    sheets["Editions"] = [["Date", "Remark"], *([f"2023-{month:02}-01", "Revised"] for month in range(1, 13))]
    grids = [RawSheet(name, rows, sheet=name) for name, rows in sheets.items()]
    assert uses_of(grids, "commitment") == ["", "", "units", "", ""]
    for study, target in (("maintenance", "outages"), ("cogeneration", "")):
        assert uses_of([RawSheet("log.csv", log, ",")], study) == [target]


@pytest.mark.parametrize(
    ("heading", "named"),
    [("price_eur_mwh", ["€"]), ("단가(원/kWh)", ["won"]), ("발전원 원자력", []), ("Europe", []), ("A$/MWh", [])],
)
def test_a_currency_is_known_by_a_heading(heading, named):
    assert currencies.currencies_in(heading) == named
