import json

import pytest

import planning

NETWORK = """function mpc = three
mpc.bus = [ 1 3 0 0; 2 1 90 0; 3 1 60 0 ];  % a ] in a comment
mpc.gen = [
  1 0 0 0 0 1 100 1 300 0; % runs
  3 0 0 0 0 1 100 0 500 0;
];
mpc.branch = [
% 1 3 0 0.1 0 999 0 0 0 0 1
  1 2 0 0.1 0 0   0 0 2 0 1
  1 3 0 0.1 0 999 0 0 0 0 0
  2 3 0 0.1 0 10  0 0 0 0 1
  2 3 0 0.1 0 10  0 0 0 0 1
];
mpc.dcline = [ 3 1 1 0 0 0 0 1 1 -25 -5 ];
"""
CANDIDATES = (
    "%column_names% t_bus f_bus br_x rate_a construction_cost\nmpc.ne_branch = [ 3 2 0.05 50 7; 3 2 0.1 5 1 ];\n"
)
UNIT = {
    "must_run": 0,
    "power_output_minimum": 10,
    "power_output_maximum": 50,
    "ramp_up_limit": 15,
    "ramp_down_limit": 50,
    "ramp_startup_limit": 50,
    "ramp_shutdown_limit": 50,
    "time_up_minimum": 1,
    "time_down_minimum": 1,
    "power_output_t0": 0,
    "unit_on_t0": 0,
    "time_down_t0": 2,
    "time_up_t0": 0,
    "startup": [{"lag": 1, "cost": 5}, {"lag": 3, "cost": 50}],
    "piecewise_production": [{"mw": 10, "cost": 100}, {"mw": 30, "cost": 300}, {"mw": 50, "cost": 700}],
}
FLEET = {
    "time_periods": 2,
    "demand": [30, 45],
    "reserves": [0, 0],
    "thermal_generators": {"A": UNIT},
    "renewable_generators": {"W": {"power_output_minimum": [0, 0], "power_output_maximum": [20, 5]}},
}


def load(folder, text, **options):
    (folder / "file").write_text(text)
    return planning.load_case(folder / "file", **options)


def test_matpower_ratings_statuses_taps_and_links(tmp_path):
    case = load(tmp_path, NETWORK + CANDIDATES)
    assert [row.name for row in case.rows("generators")] == ["G1"]
    assert [
        (row.name, row.capacity_mw, row.existing, row.reactance_pu, row.min_flow_mw) for row in case.rows("branches")
    ] == [
        ("1-2", "unlimited", 1, 0.2, None),
        ("2-3", 10, 2, 0.1, None),
        ("New 2-3", 50, 0, 0.05, None),
        ("New 2-3 (2)", 5, 0, 0.1, None),
        ("DC 1-3", 25, 1, None, 5),
    ]
    assert planning.solve(case).metrics["cost"] == 7


def test_parallel_circuits_at_the_users_cost(tmp_path):
    assert "15 MW is missing at bus '3'" in planning.solve(load(tmp_path, NETWORK)).reason
    assert planning.solve(load(tmp_path, NETWORK, parallel_cost=4)).metrics["cost"] == 8


def test_code_in_a_matpower_file_is_refused_and_never_run(tmp_path):
    with pytest.raises(planning.CaseError, match="code is never run"):
        load(tmp_path, NETWORK + "mpc.bus(:, 3) = mpc.bus(:, 3) / 1e3;")


def test_pglib_by_hand(tmp_path):
    """40 MW in hour 2 needs 25 in hour 1, so wind is turned away: 5 to start, then 250 and 500."""
    assert planning.solve(load(tmp_path, json.dumps(FLEET))).metrics["cost"] == pytest.approx(755)
    with pytest.raises(planning.CaseError, match="the unit 'A' lacks 'power_output_minimum'"):
        load(tmp_path, json.dumps(FLEET | {"thermal_generators": {"A": {}}}))
