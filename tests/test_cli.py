import json
import subprocess
import sys

import pytest

import planning


def gridplan(*arguments):
    return subprocess.run(
        [sys.executable, "-m", "planning", *map(str, arguments)], capture_output=True, encoding="utf-8"
    )


def test_solve_prints_strict_json_and_nothing_else(tmp_path):
    done = gridplan("solve", "choi-16", "--set", "cost.aspiration=290", "--json", "--out", tmp_path / "r.json")
    result = json.loads(done.stdout, parse_constant=pytest.fail)
    assert (done.returncode, done.stderr) == (0, "")
    assert list(result) == ["study", "status", "gap", "seconds", "metrics", "tables", "notes", "reason"]
    assert result["metrics"]["cost"] == 290 and type(result["tables"]["schedule"][0]["start"]) is int
    assert json.loads((tmp_path / "r.json").read_text()) == result


def test_front_and_cases():
    front = json.loads(gridplan("front", "choi-16", "--json").stdout)
    assert front["complete"] and [point["cost"] for point in front["points"]] == [150, 210, 290]
    assert "rts-32" in gridplan("cases").stdout


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["choi-61"], ["Did you mean 'choi-16'"]),
        (["choi-16", "--set", "time_limt=5", "--set", "cost.weight=-1"], ["'time_limit'", "negative"]),
        (["choi-16", "--set", "seed"], ["KEY=VALUE"]),
        (["choi-16", "--out", "plan.doc"], ["plan.doc"]),
    ],
)
def test_bad_input_exits_2_without_a_traceback(arguments, words):
    done = gridplan("solve", *arguments)
    assert done.returncode == 2 and "Traceback" not in done.stderr
    assert all(word in done.stderr for word in words)


def test_no_plan_exits_3_with_the_reason():
    done = gridplan("solve", "choi-16", "--set", "min_reserve_pct=60", "--json")
    assert done.returncode == 3 and "reserve floor" in json.loads(done.stdout)["reason"]


def test_the_public_names():
    assert dir(planning) == ["Case", "CaseError", "Result", "load_case", "solve", "trade_off"]


def test_a_sweep_and_every_kind_of_output(tmp_path):
    runs = json.loads(gridplan("sweep", "choi-16", "--vary", "min_reserve_pct=15,60", "--json").stdout)["runs"]
    assert [(run["value"], run["status"], run["metrics"].get("cost")) for run in runs] == [
        (15, "optimal", 210),
        (60, "infeasible", None),
    ]
    for name, begins in (("r.html", b"<!DOCTYPE"), ("r.xlsx", b"PK")):
        assert gridplan("solve", "choi-16", "--out", tmp_path / name).returncode == 0
        assert (tmp_path / name).read_bytes().startswith(begins)
