"""Each driver equals the tables changed by hand, and a case without drivers is stored as it was."""

import pytest

import planning
from planning import api
from planning.cases.case import build_case
from planning.files.workbook import case_workbook
from planning.runtime.caches import forget_everything
from planning.what_if.triangles import triangles_of, with_triangles
from tests.futures.small_cases import STUDIES, with_cells, with_plans
from tests.support import loads, make_case


def times(case, table, columns, factor, only=lambda row: True):
    def scaled(cell):
        return cell and "+".join(repr(float(part) * factor) for part in str(cell).split("+"))

    cells = {name: lambda row, name=name: scaled(row[name]) if only(row) else row[name] for name in columns.split()}
    return with_cells(case, table, **cells)


def less(case, name, *tables):
    return case.with_tables({table: [row for row in case.records(table) if row["name"] != name] for table in tables})


def by_hand(case):
    """Factors are powers of two, so that both ways give the same bits."""

    def gas(row):
        return row["fuel"] == "Gas"

    if case.study == "maintenance":
        yield {"demand_pct": 50}, times(case, "periods", "load_mw", 0.5)
        crew = with_cells(
            case, "periods", crew_available=lambda row: row["crew_available"] and row["crew_available"] - 2
        )
        yield {"extra_crew": -2}, crew
        last = case.rows("units")[-1].name
        yield {"without": last}, less(case, last, "units", "groups")
    elif case.study == "expansion":
        yield {"demand_pct": 50}, times(case, "buses", "load_mw", 0.5)
        dear = times(case, "generators", "cost_per_mwh", 2)
        yield {"fuel_pct": 200, "by_fuel_pct": "gas:50"}, times(dear, "generators", "cost_per_mwh", 0.5, gas)
        yield {"renewables_pct": 200}, times(case, "generators", "capacity_mw", 2, lambda row: row["name"] == "W")
        yield {"build_pct": 200}, times(times(case, "generators", "cost", 2), "branches", "cost", 2)
        yield {"without": "G2 + ab"}, less(less(case, "G2", "generators"), "ab", "branches")
    elif case.study == "reliability":
        yield {"demand_pct": 50}, times(case, "years", "peak_mw", 0.5)
        dear = times(case, "units", "cost_per_mwh", 2)
        yield {"fuel_pct": 200, "by_fuel_pct": "GAS:400"}, times(dear, "units", "cost_per_mwh", 4, gas)
        yield {"renewables_pct": 200}, times(case, "units", "capacity_mw", 2, lambda row: row["name"] == "W")
        yield {"without": "A"}, less(case, "A", "units", "groups")
    elif case.study == "cogeneration":
        yield {"demand_pct": 50}, times(case, "periods", "heat_mw power_mw", 0.5)
        prices = {name: 2 * value for name, value in case.settings.items() if name.endswith("_fuel_price")}
        yield (
            {"fuel_pct": 200},
            times(times(case, "devices", "fuel_price", 2), "periods", "chp_fuel_price", 2).updated(prices),
        )
        yield {"power_price_pct": 200}, times(case, "periods", "buy_price sell_price", 2)
        yield {"without": "spare"}, less(case, "spare", "devices")
    else:
        costs = "cost_fixed cost_linear cost_quadratic"
        yield {"demand_pct": 50}, times(case, "periods", "load_mw", 0.5)
        yield (
            {"fuel_pct": 200, "by_fuel_pct": "gas:50"},
            times(times(case, "units", costs, 2), "units", costs, 0.5, gas),
        )
        yield {"without": "U1"}, less(case, "U1", "units")


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("study", STUDIES)
def test_each_driver_equals_the_tables_changed_by_hand(study, seed):
    case = with_plans(study, seed)[0].updated({"objective": "cost"})
    planning.solve(case)  # so that each search under a driver starts from its plans
    for drivers, changed in by_hand(case):
        driven = case.updated(drivers)
        for table in case.schema.inputs:
            assert driven.plain.records(table.name) == changed.records(table.name), drivers
        result, expected = planning.solve(driven), planning.solve(changed)
        assert (result.status, result.reason) == (expected.status, expected.reason)
        metric = case.goals_in_use[0].metric
        assert result.metrics.get(metric, 0) == pytest.approx(expected.metrics.get(metric, 0), rel=1e-6)
        assert result.case.same_tables(case) and result.case.drivers.keys() == drivers.keys()
        assert result.messages[0].code in ("drivers", "idle-driver") or result.messages[1].code == "drivers"
        assert result.tables.keys() == expected.tables.keys()


def test_what_is_lost_takes_what_refers_to_it():
    units = (
        "name,unit,follows,capacity_mw,duration,earliest_start,latest_end;"
        "A1,A,,50,1,1,3; A2,A,,50,1,1,3; B,,A1,50,1,1,3; C+D,,,50,1,1,3; E,,,50,0,1,3"
    )
    tables = {"groups": "group,name,max_out; G,A,1; G,B,1", "start_costs": "name,start,cost; A2,1,5"}
    plain = make_case("maintenance", {"without": "C+D+A"}, units=units, periods=loads(1, 1, 1), **tables).plain
    assert [(unit.name, unit.follows) for unit in plain.rows("units")] == [("B", None), ("E", None)]
    assert [row.name for row in plain.rows("groups")] == ["B"] and not plain.rows("start_costs")


def test_renewable_columns_and_cost_curves_are_scaled():
    case = planning.load_case("island-2030-week")
    plain = case.updated({"renewables_pct": 50}).plain
    assert plain.column("periods", "renewable_max_mw").sum() == case.column("periods", "renewable_max_mw").sum() / 2 > 0
    unit = case.records("units")[0]
    unit |= {"curve_mw": f"{unit['min_mw']}+{unit['max_mw']}", "curve_cost": "10+30"}
    curved = case.with_tables({"units": [unit], "outages": []})
    assert curved.updated({"fuel_pct": 150}).plain.rows("units")[0].curve_cost == (15, 45)


def test_drivers_and_futures_are_stored_and_leave_the_rest_alone(tmp_path):
    case = planning.load_case("choi-16")
    assert case.format == 1 and not case.header()["settings"].keys() & case.schema.driver_named.keys()
    assert case.updated({"demand_pct": 100}).key == case.key
    assert case.updated({"demand_pct": 5}).front_key != case.updated({"extra_crew": 5}).front_key
    fuzzy = with_triangles(case, {"demand_pct": (90, 120)})
    assert api.front_of(fuzzy) is api.front_of(case) and fuzzy != case
    for stated in (fuzzy, case.updated({"demand_pct": 103, "without": "COK2"})):
        assert (stated.format, stated.fields_format) == (3, 1)
        (tmp_path / "case.xlsx").write_bytes(case_workbook(stated))
        assert planning.load_case(tmp_path / "case.xlsx") == stated == build_case(case.schema, stated.document())


def test_a_search_under_a_driver_starts_from_the_plans_known_without_it():
    forget_everything()
    case = planning.load_case("choi-16")
    known = planning.solve(case).view.point.plan
    assert known in [point.plan for point in api.front_of(case.updated({"demand_pct": 99.9})).archive.points]


def test_triangles_write_futures_and_are_read_back():
    case = planning.load_case("island-2030-week").updated({"demand_pct": 102})
    triangles = {"demand_pct": (92, 112), "renewables_pct": (80, 100), "by_fuel_pct:gas": (100, 200)}
    fuzzy = with_triangles(case, triangles)
    assert [(r.possibility, r.demand_pct, r.renewables_pct, r.by_fuel_pct) for r in fuzzy.rows("futures")] == [
        *((0.5, 97, None, None), (0.1, 93, None, None), (0.5, 107, None, None), (0.1, 111, None, None)),
        *((0.5, None, 90, None), (0.1, None, 82, None), (0.5, None, None, "gas:150"), (0.1, None, None, "gas:190")),
        *((0.5, 107, 90, "gas:150"), (0.1, 111, 82, "gas:190")),
    ]
    assert triangles_of(fuzzy) == triangles
    with pytest.raises(planning.CaseError, match="case's own, 102"):
        with_triangles(case, {"demand_pct": (105, 110)})


@pytest.mark.parametrize(
    ("cells", "named"),
    [
        ({"without": "Atlantis"}, "no unit or store named 'Atlantis'"),
        ({"by_fuel_pct": "gass:200"}, "no fuel 'gass'. Did you mean 'gas'"),
        ({"by_fuel_pct": "gas"}, "gas:200"),
        ({"by_fuel_pct": "gas:-5"}, "for 'gas', -5"),
        ({"demand_pct": 0}, "demand_pct.*above 0"),
        ({"build_pct": 110}, "build_pct"),
        ({"possibility": 1.5}, "possibility"),
        ({"possibility": 0}, "possibility"),
    ],
)
def test_what_is_unknown_or_out_of_range_is_named(cells, named):
    case = planning.load_case("island-2030-week")
    with pytest.raises(planning.CaseError, match=named):
        case.updated(cells)
    with pytest.raises(planning.CaseError, match=named):
        case.with_tables({"futures": [{"name": "bad", **cells}]})
