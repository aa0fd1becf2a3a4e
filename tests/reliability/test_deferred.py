"""The paper's gain, as plant deferred."""

import pytest

import planning


def test_the_plant_deferred_would_make_the_conventional_plan_as_safe_as_the_papers():
    case = planning.load_case("small-4-years").updated({"objective": "cost"})
    conventional, improved = (planning.solve(case.updated({"method": method})) for method in ("levelise", "paper"))
    assert "deferred" not in conventional.charts()
    bars = improved.charts()["deferred"].data[0]
    assert bars.y[-1] == pytest.approx(improved.metrics["equivalent_mw"])
    assert bars.y[-1] > 20
    assert min(bars.y) < 0  # a year that pays for it is shown too

    def last_risk(firm_mw):
        firm = {"name": "Firm", "capacity_mw": firm_mw, "forced_outage_rate": 0, "cost_per_mwh": 99, "duration": 0}
        tables = {"units": [*case.records("units"), firm], "plan": conventional.tables["schedule"].to_dict("records")}
        return planning.solve(case.with_tables(tables).updated({"method": "given"})).columns["years"]["lole_days"][-1]

    assert last_risk(bars.y[-1] + 0.5) <= improved.columns["years"]["lole_days"][-1] < last_risk(bars.y[-1] - 0.5)
