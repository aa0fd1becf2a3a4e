from datetime import date, timedelta

import pytest

import planning
from planning.files.conversions import states_other_unit
from planning.files.measures import power_unit
from tests.files.uploading import Form

IN_MW = {
    1e-6: ["Load (W)"],
    1e-3: ["load_kw", "P/kW", "Last in kW", "容量(千瓦)", "설비용량(kW)", "Мощность, кВт", "LoadkW", "出力(ｋＷ)"],
    1: [
        "PMax MW",
        "Load 1 MW",
        "Q_Netz/MW",
        "(Summer MW)",
        "容量(兆瓦)",
        "出力(千kW)",
        "(1,000 kW)",
        "тыс. кВт",
        "MWe",
    ],
    10: [
        "需要(万kW)",
        "需要万kW",
        "负荷（万千瓦）",
        "尖峰負載(萬瓩)",
        "수요(만kW)",
        "(10 MW)",
        "(10⁴ kW)",
        "Load (MW x 10)",
    ],
    1e3: ["Load [GW]", "(百万kW)", "Load ('000 MW)", "(thousands of MW)", "Load (x1000 MW)"],
}


@pytest.mark.parametrize(("heading", "factor"), [(name, factor) for factor, names in IN_MW.items() for name in names])
def test_power(heading, factor):
    assert power_unit(heading) == (pytest.approx(factor), False)


@pytest.mark.parametrize(
    ("heading", "factor"), [("kWh", 1e-3), ("电量(亿千瓦时)", 1e5), ("млн кВт·ч", 1e3), ("TWh", 1e6)]
)
def test_energy(heading, factor):
    assert power_unit(heading) == (pytest.approx(factor), True)


@pytest.mark.parametrize(
    "heading", ["Strompr.€/MWh", "Cost (zł/MWh)", "price_per_mwh", "Flow", "Zone W", "(new)", "BMW"]
)
def test_no_unit(heading):
    assert power_unit(heading) is None


@pytest.mark.parametrize("heading", ["Load (25 MW)", "Load (myriad kW)", "Load (daW)", "Load (xyMW)", "Load (MW/10)"])
def test_what_is_not_understood_is_never_dropped(heading):
    with pytest.raises(planning.CaseError, match="may multiply"):
        power_unit(heading)


def first_unit(columns, currency="$"):
    units = [["Unit", "Capacity (MW)", "Fuel", *columns], ["A", 300, "Coal", *columns.values()]]
    load = [["Time", "Load (MW)"], *([f"2023-01-01 {hour:02}:00", 200] for hour in range(24))]
    form = Form("commitment", units=units, load=load).set("Currency", currency)
    case = (form if currency == "$" else form.set("One US dollar", 0.001)).case
    return case.records("units")[0], [note for note in case.messages if note.code == "other-unit"]


@pytest.mark.parametrize(
    ("columns", "field", "right"),
    [
        ({"Variable cost (cents/kWh)": 4.5}, "cost_linear", 45),
        ({"Variable cost ($/kWh)": 0.045}, "cost_linear", 45),
        ({"Variable cost (mills/kWh)": 45}, "cost_linear", 45),
        ({"Variable cost ($/MWh)": 45}, "cost_linear", 45),
        ({"Heat rate": 10, "Fuel cost (cents/MMBtu)": 300, "VOM ($/kWh)": 0.004}, "cost_linear", 34),
        ({"Min up time (min)": 450}, "min_up", 8),
        ({"Min down time (days)": 1}, "min_down", 24),
        ({"Min down time (h)": 3}, "min_down", 3),
        ({"CO2 (g/kWh)": 900}, "co2_per_mwh", 0.9),
    ],
)
def test_a_column_is_converted_from_the_unit_in_its_heading(columns, field, right):
    unit, doubts = first_unit(columns)
    assert (unit[field], doubts) == (pytest.approx(right), [])


@pytest.mark.parametrize("heading", ["Pmin (p.u.)", "Start cost ($/MW)", "Start-up cost (k$)"])
def test_a_unit_that_only_the_user_can_convert_gets_a_warning(heading):
    (doubt,) = first_unit({heading: 0.4})[1]
    assert doubt.severity == "warning" and heading in doubt.text


@pytest.mark.parametrize(
    ("case", "table", "field", "own", "other"),
    [
        ("island-2045", "candidates", "build_cost", "build_cost ($)", "build_cost ($/kW)"),
        ("island-2045", "units", "cost_per_mwh", "cost_per_mwh", "cost_per_mwh ($ per GJ)"),
        ("island-2045", "units", "co2_per_mwh", "CO2 (kg/MWh)", "CO2 (lb/MWh)"),
        ("garver-6", "branches", "cost", "Cost (EUR)", "Cost (EUR/km)"),
        ("garver-6", "branches", "capacity_mw", "Rating (MVA)", "Rating (kA)"),
        ("garver-6", "branches", "reactance_pu", "X (pu)", "X (ohm)"),
        ("district-week", "devices", "fuel_price", "Fuel price ($/GJ)", "Fuel price ($/t)"),
        ("choi-16", "periods", "outage_price", "Price ($/MW)", "Price ($/kW)"),
    ],
)
def test_every_study_tells_its_own_unit_from_another(case, table, field, own, other):
    field = planning.load_case(case).schema.table(table).by_name[field]
    assert [states_other_unit(field, heading, "$") for heading in (own, other)] == [False, True]


def test_thousands_of_a_currency_that_is_itself_in_thousands_get_no_warning():
    assert first_unit({"Start-up cost (k$)": 30}, "thousand $")[1] == []


def outages(columns):
    units = [["Unit", "Capacity (MW)", *columns], *([name, 300, *columns.values()] for name in ("Alder", "Birch"))]
    load = [["Date", "Load (MW)"], *([f"{date(2023, 1, 1) + timedelta(day)}", 100] for day in range(365))]
    return Form("maintenance", units=units, load=load)


@pytest.mark.parametrize(
    ("heading", "length"),
    [("Duration (h)", 336), ("Outage length (d)", 14), ("Duration [Tage]", 14), ("Duration (wk)", 2), ("Duration", 2)],
)
def test_an_outage_of_two_weeks_in_any_unit_of_time(heading, length):
    form = outages({heading: length})
    assert form.case.column("units", "duration").tolist() == [2, 2]


def test_a_window_in_months_is_not_taken_for_weeks():
    form = outages({"Duration": 2, "Earliest start (month)": 3, "Latest end (month)": 6})
    assert "in months, but a period is a week" in form.error
