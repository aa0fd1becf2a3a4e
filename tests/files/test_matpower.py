"""What a real network's MATPOWER file holds beyond loads and ratings."""

from pathlib import Path

import pytest

import planning
from tests.files.test_networks_and_fleets import load

SAMPLES = Path(__file__).parents[1] / "samples"
NETWORK = """function mpc = real
mpc.baseMVA = 50;
mpc.bus = [ 1 3 0 0 0; 2 1 -15 0 2; 3 1 60 0 1.5 ];
mpc.gen = [
  1 0 0 0 0 1 100 0 999 0;
  1 0 0 0 0 1 100 1 Inf 0;
  2 0 0 0 0 1 100 1 40 10;
  3 0 0 0 0 1 100 1 -4 -9;
  3 0 0 0 0 1 100 1 0 0;
];
mpc.branch = [
  1 2 0 0.3  0 90 0 0 0 -2 1 -360 360;
  2 3 0 -0.1 0 90 0 0 0 0  1 -25  40;
  1 3 0 0.2  0 90 0 0 0 0  1 0    0;
];
"""
COSTS = """mpc.gencost = [
  2 0 0 2 77 0 0 0 0 0;
  2 0 0 3 0.01 20 500 0 0 0;
  1 0 0 3 10 300 20 400 40 1200;
  2 0 0 2 5 0 0 0 0 0;
  2 0 0 2 5 0 0 0 0 0;
];
"""


def test_fixed_power_shifts_angle_limits_and_costs(tmp_path):
    case = load(tmp_path, NETWORK + COSTS)
    assert [(row.load_mw, row.fixed_mw) for row in case.rows("buses")] == [(0, 0), (0, -13), (60, 5.5)]
    generators = [(row.name, row.capacity_mw, row.cost_per_mwh) for row in case.rows("generators")]
    assert generators == [("G1", 600, 26), ("G2", 40, 30), ("G3", 0, None), ("G3 (2)", 0, None)]
    assert [row.max_intake_mw for row in case.rows("generators")] == [0, 0, 5, 0]
    branches = [(row.reactance_pu, row.shift_deg, row.max_angle_deg) for row in case.rows("branches")]
    assert branches == [(0.3, -2, None), (-0.1, 0, 40), (0.2, 0, None)]
    assert [row.min_angle_deg for row in case.rows("branches")] == [None, -25, None]
    assert (case.settings["base_mva"], case.settings["objective"]) == (50, "cost")
    assert all(words in " ".join(case.notes) for words in ("Pmax of Inf", "piecewise", "fixed_mw"))
    assert planning.solve(case).metrics["running_cost"] == pytest.approx(52.5 * 26 * 8760)


@pytest.mark.parametrize(
    "costs", [COSTS + "mpc.gencost(:, 5) = 0;", "mpc.gencost = [2 0 0 2 5 0];", COSTS.replace("2 0 0 3", "2 0 0 9")]
)
def test_costs_that_cannot_be_trusted_are_left_out_with_a_note(tmp_path, costs):
    case = load(tmp_path, NETWORK + costs)
    assert "Running costs are left out" in " ".join(case.notes) and "running_cost" not in planning.solve(case).metrics


@pytest.mark.parametrize("base", ["50/3", "0", "50; mpc.baseMVA = 10"])
def test_a_base_that_shifts_depend_on_must_be_plain(tmp_path, base):
    with pytest.raises(planning.CaseError, match="baseMVA must be a plain number"):
        load(tmp_path, NETWORK.replace("= 50", f"= {base}"))


def test_an_angle_limit_takes_a_second_circuit():
    assert planning.solve(planning.load_case(SAMPLES / "angle_limit.m")).metrics["cost"] == 14


@pytest.mark.parametrize(
    ("limits", "cost", "case_format"),
    [
        ("-2 30", 0, 3),
        ("-30 2", 7, 3),
        ("-2 2", 7, 2),
        ("-360 2", 7, 3),
        ("-2 360", 0, 3),
        ("0 30", 0, 3),
        ("0 0", 0, 1),
    ],
)
def test_each_angle_limit_holds_on_its_own_side(tmp_path, limits, cost, case_format):
    """80 MW over 0.1 p.u. need +4.6 degrees."""
    case = load(tmp_path, (SAMPLES / "angles-lopsided.m").read_text().replace("1 -2 30;", f"1 {limits};"))
    assert (planning.solve(case).metrics["cost"], case.format) == (cost, case_format)


def test_a_pump_takes_what_the_town_does_not():
    result = planning.solve(planning.load_case(SAMPLES / "pump.m"))
    assert result.metrics["cost"] == 0 and result.tables["flows"]["flow_mw"][0] == pytest.approx(150)


def test_a_series_capacitor_carries_the_load():
    result = planning.solve(planning.load_case(SAMPLES / "negative_reactance.m"))
    assert result.metrics["cost"] == 0 and list(result.tables["flows"]["flow_mw"]) == pytest.approx([80, 80])


def test_a_file_that_scales_its_own_load_is_refused():
    with pytest.raises(planning.CaseError, match="scale_load"):
        planning.load_case(SAMPLES / "changed_by_code.m")
