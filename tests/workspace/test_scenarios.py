import io
import json
import shutil
import sqlite3
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

import openpyxl
import pytest

import planning
from planning.cases.provenance import Origin, Provenance, Source
from planning.studies import NAMES, study_named
from planning.workspace import reports, scenarios, sliders, store, sweeps
from planning.workspace.comparison import compare
from planning.workspace.documents import as_html, as_workbook
from planning.workspace.workshop import group, rooms
from tests.support import AWKWARD_NAMES, loads, make_case, solve_until

STORED = Path(__file__).parents[1] / "stored"
CHOI = planning.load_case("choi-16")


def saved():
    return {entry.name: scenarios.load(entry) for entry in scenarios.entries()}


@pytest.mark.parametrize("study", NAMES)
def test_every_study_is_saved_exported_compared_and_reported(study):
    case = planning.load_case(study_named(study).opens_on).updated({"objective": "cost"})
    other = case.updated({"objective": "compromise" if study == "cogeneration" else case.goals_in_use[1].name})
    cheap = solve_until(case, lambda result: True)
    results = [cheap, solve_until(other, lambda result: result.view.point.loss != cheap.view.point.loss)]
    for name, result in zip("AB", results):
        scenarios.save(name, result)
    assert scenarios.import_file(scenarios.export(scenarios.entries())) == ["B (2)", "A (2)"]
    for name, result in zip(("A (2)", "B (2)"), results):
        assert saved()[name].case == result.case and saved()[name].point.loss == result.view.point.loss
        back = saved()[name].result
        assert back.view.goals == result.view.goals and back.metrics == pytest.approx(result.metrics)
        assert (back.status, back.notes) == (result.status, result.notes)
        assert all(back.tables[name].equals(table) for name, table in result.tables.items() if name != "trace")
        assert next(iter(back.charts())) == next(iter(result.charts()))
    parts = {part.heading: part for part in compare([saved()["A"], saved()["B (2)"]])}
    assert list(parts["What differs in the inputs"].table["Input "]) == ["Aim"]
    assert parts["What differs in the plan"].table and len(parts["The plans, overlaid"].figure.data) == 2
    assert parts["The plans, overlaid"].figure.data[0].type == (
        "bar" if study in ("expansion", "investment") else "scatter"
    )
    assert reports.html_report(results[0]).count(b"Plotly.newPlot(") >= len(results[0].charts())
    assert set(results[0].tables) < set(
        openpyxl.load_workbook(io.BytesIO(reports.result_workbook(results[0]))).sheetnames
    )


def test_a_comparison_keeps_the_warnings_and_lists_what_is_built_in_order():
    case = planning.load_case("kim-21")
    greedy = {"cost.aspiration": 10, "cost.tolerance": 10, "margin.aspiration": 90, "margin.tolerance": 1}
    results = {"Cheap": planning.solve(case.updated({"objective": "cost"})), "Usual": planning.solve(case)}
    results["Greedy"] = planning.solve(case.updated(greedy))
    for name, result in results.items():
        scenarios.save(name, result)
    parts = {part.heading: part for part in compare([saved()[name] for name in results])}
    caveat, *others = parts["Warnings and caveats"].paragraphs
    assert caveat.startswith("Caveat: 16 of the 28 branches are constructed")
    assert sum(note.startswith("'Greedy': ") and "out of reach" in note for note in others) == 2
    ends = [tuple(map(int, name.split("-"))) for name in parts["What differs in the plan"].table["Decision "]]
    assert len(ends) > 3 and ends == sorted(ends)
    assert parts["The plans, overlaid"].figure.layout.yaxis.dtick == 1


def test_plans_of_one_year_are_overlaid_as_bars():
    result = solve_until(planning.load_case("rts-1-year"), lambda result: True)
    for name in "AB":
        scenarios.save(name, result)
    parts = {part.heading: part for part in compare(list(saved().values()))}
    assert [(trace.type, trace.x) for trace in parts["The plans, overlaid"].figure.data] == [("bar", ("2027",))] * 2


def test_rename_delete_and_undo():
    one, two = (scenarios.save(name, planning.solve(CHOI)) for name in ("One", "Two"))
    with pytest.raises(planning.CaseError, match="already a scenario named 'One'"):
        scenarios.rename(two, " One ")
    scenarios.delete(one)
    scenarios.rename(two, "One")
    scenarios.restore(one)
    assert set(saved()) == {"One", "One (2)"}


@pytest.mark.parametrize(
    ("damage", "words"),
    [
        (lambda file: file.update(format=3), "format 3"),
        (lambda file: file["scenarios"][1]["plan"].reverse(), "does not fit"),
        (lambda file: file["scenarios"][1]["front"][0].reverse(), "does not fit"),
        (lambda file: file["scenarios"][1].pop("case"), "not a file of exported"),
    ],
)
def test_a_bad_import_changes_nothing(damage, words):
    for name in "AB":
        scenarios.save(name, planning.solve(CHOI))
    file = json.loads(scenarios.export(scenarios.entries()))
    damage(file)
    with pytest.raises(planning.CaseError, match=words):
        scenarios.import_file(json.dumps(file).encode())
    assert set(saved()) == {"A", "B"}


def test_version_1_of_each_stored_format_opens_whole():
    store.location().parent.mkdir()
    shutil.copy(STORED / "workspace-1.sqlite", store.location())
    scenarios.import_file((STORED / "scenarios-1.json").read_bytes())
    assert len(saved()) == 10 and {scenario.case.study for scenario in saved().values()} == set(NAMES[:5])
    for scenario in saved().values():
        # Version 1 had no metrics for these, and no case of it could have any.
        stored = dict.fromkeys(("curtailed_mwh", "unserved_mwh", "co2_t"), 0) | scenario.content["metrics"]
        later = {"worst_lole_hours", "worst_eens_mwh"}  # worked out from the plan when it is opened
        metrics = {name: value for name, value in scenario.point.metrics.items() if name not in later}
        assert metrics == pytest.approx({name: stored[name] for name in metrics})
    room = rooms.load(rooms.listed()[0][0])
    assert group.rounds_table(room)["People"] == [2, 1] and group.rounds_table(room)["Least satisfaction"] == [0.6, 1]
    for ending in ("xlsx", "zip"):
        assert planning.load_case(STORED / f"case-format-1.{ending}") == planning.load_case(STORED / "case-format-1")


def test_a_newer_workspace_is_left_alone():
    scenarios.save("A", planning.solve(CHOI))
    with sqlite3.connect(store.location()) as database:
        database.execute("PRAGMA user_version = 99")
    with pytest.raises(planning.CaseError, match="newer release"):
        scenarios.entries()


SAVER = """
import itertools, sys, planning
from planning.workspace import scenarios
result = planning.solve(planning.load_case("lee-8"))
for n in itertools.count():
    scenarios.save(f"{sys.argv[1]}-{n}", result)
    print(f"{sys.argv[1]}-{n}", flush=True)
"""


def test_a_killed_process_loses_no_confirmed_scenario():
    confirmed = set()
    for run in range(6):
        with subprocess.Popen([sys.executable, "-c", SAVER, str(run)], stdout=subprocess.PIPE, text=True) as saver:
            confirmed.add(saver.stdout.readline().strip())
            time.sleep(0.02 + 0.013 * run)
            saver.kill()
            confirmed.update(saver.stdout.read().split())
    assert confirmed <= set(saved()) and all(scenario.point for scenario in saved().values())


def test_many_threads_save_at_once():
    result = planning.solve(CHOI)
    with ThreadPoolExecutor(16) as pool:
        list(pool.map(lambda n: scenarios.save(f"S{n}", result), range(80)))
    assert set(saved()) == {f"S{n}" for n in range(80)}


def test_names_stay_text_in_every_export():
    names = [*AWKWARD_NAMES, "</script><script>alert(1)</script>"]
    units = [{"name": name, "capacity_mw": 9, "duration": 1, "earliest_start": 1, "latest_end": 3} for name in names]
    case = make_case("maintenance", {"currency": "<b>x</b>"}, units=units, periods=loads(1, 1, 1))
    results = [planning.solve(case.updated({"objective": aim})) for aim in ("cost", "reserve")]
    for name, result in zip(("=1+1", "<b>x</b>"), results):
        scenarios.save(name, result)
    parts = list(compare(list(saved().values())))
    code = rooms.open_room("<b>x</b>", case)
    rooms.set_candidates(code, results[1].view.archive)
    rooms.enter(code, "<b>x</b>")
    for page in (
        reports.html_report(results[0]),
        as_html("<b>x</b>", parts),
        as_html("", group.minutes(rooms.load(code))),
    ):
        body = page.decode().partition("</head><body>")[2]
        assert "&lt;b&gt;x&lt;/b&gt;" in body and not any(
            tag in body for tag in ("<b>x", "\\u003cb\\u003ex", "<script>alert")
        )
    for content in (
        reports.result_workbook(results[0]),
        as_workbook({part.heading: part.table for part in parts if part.table}),
    ):
        cells = [cell for sheet in openpyxl.load_workbook(io.BytesIO(content)) for row in sheet for cell in row]
        assert {cell.data_type for cell in cells if cell.value == "=1+1"} == {"s"}


def test_a_sweep_and_the_leeway_of_a_slider():
    runs = sweeps.sweep(CHOI, "cost.aspiration", sweeps.values_of("150:290:70"))
    assert [(value, result.metrics["cost"]) for value, result in runs] == [(150, 210), (220, 210), (290, 290)]
    # The dearest plan takes over once its cost scores more than the 5/6 that 300 MW does: at 290 − 220/6.
    assert sliders.leeway(planning.solve(CHOI).view, "cost.aspiration", 100, 400) == pytest.approx(
        (100, 290 - 220 / 6), abs=1e-3
    )


def test_a_report_says_which_columns_were_assumed():
    origin = Origin("units", Source.FILE, "fleet.csv", ("duration",))
    _, source = reports.assumptions(replace(CHOI, provenance=Provenance((origin,))))
    assert "Outages: from fleet.csv. Assumed: duration." in source.paragraphs
