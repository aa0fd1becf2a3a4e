import json
from pathlib import Path

import plotly.graph_objects as go
import pytest
from typer.testing import CliRunner

import planning
from planning.cli.commands import app
from planning.results.simulation import with_error
from planning.results.simulation_charts import pictures
from tests.support import make_case

SAMPLES = Path(__file__).parents[1] / "samples"
RTS_REPAIR_HOURS = {12: 60, 20: 50, 50: 20, 76: 40, 100: 50, 155: 40, 197: 50, 350: 100, 400: 150}


def assert_near(row, **truths):
    for name, truth in truths.items():
        assert abs(row[name] - truth) <= 4 * row[f"{name}_error"] + 1e-9, (name, row)


def codes(simulation):
    return {note.code for note in simulation.messages}


@pytest.mark.parametrize(
    ("name", "whole", "by_area"),
    [
        ("tie", (0.19, 0.647, 0.19, 0.19), [(0.1, 0.314), (0.1, 0.333)]),
        ("store", (0.2, 1.5542, 0.19, 0.19), [(0.2, 1.5542)]),
        ("tie-and-store", (0.320951, 3.179289, 0.284851, 0.284851), [(0.2, 1.581902), (0.255341, 1.597387)]),
        ("three-areas", (2, 78, 1, 1), [(0, 0), (2, 50), (2, 28)]),
    ],
)
def test_the_worked_cases(name, whole, by_area):
    found = planning.simulate(planning.load_case(SAMPLES / f"chronology-{name}").updated({"samples": 100_000}))
    assert_near(found.metrics, **dict(zip(("lole_hours", "eens_mwh", "events", "lold_days"), whole)))
    for row, (hours, mwh) in zip(found.to_dict()["tables"]["areas"], by_area, strict=True):
        assert_near(row, lole_hours=hours, eens_mwh=mwh)
    assert found.metrics["samples"] == 100_000
    assert ("search-saw-one-area" in codes(found)) == (name != "store")
    for picture in pictures(found):
        go.Figure(picture.drawing)


def test_the_ties_the_event_and_the_warning_of_three_areas():
    case = planning.load_case(SAMPLES / "chronology-three-areas")
    found = planning.simulate(case)
    assert list(found.tables["ties"]["full_hours"]) == [0, 1]
    assert list(found.tables["worst_event"]["unserved_mw"][:3]) == pytest.approx([30, 48, 0])
    assert found.metrics["eens_p95_mwh"] == pytest.approx(78) and "simulation-far-apart" not in codes(found)
    one_way = [tie | {"from_area": tie["to_area"], "to_area": "A", "reverse_mw": 0} for tie in case.records("ties")]
    cut_off = planning.simulate(case.with_tables({"ties": one_way}))
    assert cut_off.metrics["eens_mwh"] == pytest.approx(120) and "simulation-far-apart" in codes(cut_off)


def test_the_published_figures_of_the_reliability_test_system():
    case = planning.load_case("rts-1-year")
    units = [
        unit | {"duration": 0, "mttr_hours": RTS_REPAIR_HOURS[unit["capacity_mw"]]} for unit in case.records("units")
    ]
    found = planning.simulate(case.with_tables({"units": units}).updated({"samples": 150_000}))
    assert_near(found.metrics, lole_hours=9.394175, eens_mwh=1176.298, events=1.915154)
    assert found.metrics["lold_days"] > 1.368863 and "repair-times-assumed" not in codes(found)
    for figure in ("lole_hours", "lold_days", "eens_mwh", "events"):
        assert found.tables["weeks"][figure].sum() == pytest.approx(found.metrics[figure])


def test_with_no_stores_or_ties_hours_and_energy_agree_with_the_convolution():
    """With maintenance, a new and a retired unit, a derated state, wind, fixed outages, weather and a forecast."""
    hours = range(1, 505)
    case = make_case(
        "reliability",
        {"method": "given", "load_uncertainty_pct": 6, "samples": 20_000},
        units="name,capacity_mw,forced_outage_rate,cost_per_mwh,duration,first_year,first_week,last_year,derated_mw,"
        "derated_rate,profile; A,60,0.1,1,1,,,,25,0.1,; B,40,0.05,2,1,,,2030,,,; C,35,0.1,3,0,2031,2,,,,;"
        "D,20,0.2,3,0,,,,,,; W,30,0.1,0,0,,,,,,wind",
        years="year,peak_mw; 2030,80; 2031,70",
        load=[
            {"hour": h, "load": low + h % 24, "weather": w} for w, low in (("mild", 20), ("cold", 30)) for h in hours
        ],
        profiles=[{"hour": hour, "wind": hour % 7 / 7} for hour in hours],
        plan="name,year,start_week; A,2030,2; A,2031,3; B,2030,1",
        outages="name,year,first_hour,last_hour,available_mw; A,,100,200,20; D,2031,5,300,0; W,2030,1,400,10",
    )
    result = planning.solve(case)
    found = planning.simulate(case, result)
    for row, convolved in zip(found.to_dict()["tables"]["years"], result.to_dict()["tables"]["years"], strict=True):
        assert_near(row, lole_hours=convolved["lole_hours"], eens_mwh=convolved["eens_mwh"])
        assert row["lold_days"] > convolved["lole_days"]
    mild, cold = found.tables["weather"]["eens_mwh"]
    assert mild < cold and (mild + cold) / 2 == pytest.approx(found.metrics["eens_mwh"], rel=0.01)
    assert "repair-times-assumed" in codes(found)


def test_a_kept_plan_is_simulated_from_the_command_line(tmp_path):
    case = planning.load_case("rts-given-plan")
    result = planning.solve(case)
    (tmp_path / "plan.json").write_text(json.dumps(result.to_dict()))
    arguments = ["simulate", "rts-1-year", "--set", "samples=500", "--keep", str(tmp_path / "plan.json")]
    printed = json.loads(CliRunner().invoke(app, [*arguments, "--json"]).stdout)
    assert printed["metrics"] == planning.simulate(case.updated({"samples": 500}), result).metrics
    assert "In 500 simulated years" in CliRunner().invoke(app, arguments).stdout
    with pytest.raises(planning.CaseError, match="no failures to simulate"):
        planning.simulate(planning.load_case("choi-16"))


def test_no_shortage_and_too_little_time_are_said_as_that():
    case = make_case(
        "reliability",
        units="name,capacity_mw,forced_outage_rate,cost_per_mwh,duration; A,10,0,1,0",
        years="year,peak_mw; 2030,5",
        load="hour,load; 1,1",
    )
    found = planning.simulate(case.updated({"samples": 300}))
    assert found.summary == "No shortage in 300 simulated years." and found.metrics["mean_event_hours"] is None
    json.dumps(found.to_dict(), allow_nan=False)
    assert "simulation-cut-short" in codes(planning.simulate(case.updated({"samples": 10**9, "time_limit": 0.05})))


def test_a_figure_has_no_more_digits_than_its_error_allows():
    pairs = [(1176.3, 23.4), (9.394175, 0.096), (0.0412, 0.0031), (0.004, 0.0097), (78, 0)]
    assert [with_error(*pair) for pair in pairs] == ["1,180 ± 20", "9.4 ± 0.1", "0.041 ± 0.003", "0.004 ± 0.01", "78"]


@pytest.mark.parametrize(
    ("table", "column", "value", "words"),
    [
        ("units", "area", "Z", "no area named 'Z'"),
        ("units", "area", None, "needs an area"),
        ("units", "mttr_hours", 0.5, "1"),
        ("ties", "to_area", "Nowhere", "no area named 'Nowhere'"),
        ("ties", "to_area", "B", "to itself"),
        ("ties", "mttr_hours", 0, "1"),
        ("load", "B", -1, ""),
    ],
)
def test_a_bad_value_gets_a_message_at_its_cell(table, column, value, words):
    case = planning.load_case(SAMPLES / "chronology-three-areas")
    rows = case.records(table)
    rows[1][column] = value
    with pytest.raises(planning.CaseError) as refusal:
        case.with_tables({table: rows})
    (problem,) = refusal.value.problems
    assert (problem.table, problem.row, problem.column) == (table, 3, column) and words in problem.message


@pytest.mark.parametrize("name", ["case", "case.zip", "case.xlsx"])
def test_a_case_with_areas_is_saved_and_opened_whole(tmp_path, name):
    case = planning.load_case(SAMPLES / "chronology-tie-and-store").updated({"risk_measure": "hours"})
    case.save(tmp_path / name)
    assert planning.load_case(tmp_path / name) == case and case.format == 3


@pytest.mark.long
@pytest.mark.parametrize(("hours", "percent"), [(1, 54), (2, 75), (4, 89)])
def test_what_a_battery_is_worth_on_the_island(hours, percent):
    case = planning.load_case("island-2030-risk").updated({"method": "levelise"})
    battery = {"name": "New", "capacity_mw": 100, "forced_outage_rate": 0, "cost_per_mwh": 0, "duration": 0}
    units = [*case.records("units"), battery | {"energy_mwh": 100 * hours, "efficiency": 0.88}]
    found = planning.simulate(case.with_tables({"units": units}), planning.solve(case), firm_capacity=True)
    assert found.tables["firm_capacity"].set_index("name")["firm_mw"]["New"] == pytest.approx(percent, abs=4)
