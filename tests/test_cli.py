import json
import os
import shutil
import subprocess
import sys

import pytest

import planning
import run
from planning.cli import output
from planning.locations import BUNDLED


def gridplan(*arguments):
    return subprocess.run(
        [sys.executable, "-m", "planning", *map(str, arguments)], capture_output=True, encoding="utf-8"
    )


def test_solve_prints_strict_json_and_nothing_else(tmp_path):
    done = gridplan("solve", "choi-16", "--set", "cost.aspiration=290", "--json", "--out", tmp_path / "r.json")
    result = json.loads(done.stdout, parse_constant=pytest.fail)
    assert (done.returncode, done.stderr) == (0, "")
    assert list(result) == ["study", "status", "gap", "seconds", "metrics", "tables", "notes", "messages", "reason"]
    assert result["metrics"]["cost"] == 290 and type(result["tables"]["schedule"][0]["start"]) is int
    assert json.loads((tmp_path / "r.json").read_text()) == result


def test_redirected_output_keeps_names_that_the_code_page_lacks(tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONIOENCODING", "cp1252")
    settings = shutil.copytree(BUNDLED / "choi-16", tmp_path / "case") / "case.toml"
    settings.write_text(settings.read_text("utf-8").replace('title = "', 'title = "보령 ', 1), "utf-8")
    assert gridplan("solve", settings).stdout.startswith("보령 ")
    assert "'보령'" in gridplan("solve", "choi-16", "--set", "보령").stderr


def test_json_is_ascii_where_a_reader_would_assume_a_code_page(monkeypatch, capsys):
    monkeypatch.setattr("locale.getpreferredencoding", lambda settled: "cp1252")
    output.show(["보령"])
    printed = capsys.readouterr().out
    assert printed.isascii() and json.loads(printed) == ["보령"]


def test_run_py_leaves_a_path_file_that_any_code_page_reads(tmp_path, monkeypatch):
    root = tmp_path / "전력 계획"
    (packages := root / ".venv/Lib/site-packages").mkdir(parents=True)
    (file := packages / "_editable_impl_fuzzy_grid_planner.pth").write_text(str(root), "utf-8")
    monkeypatch.setattr(run, "ROOT", root)
    monkeypatch.setattr(run, "ENVIRONMENT", root / ".venv")
    run.make_path_file_ascii()
    assert os.path.samefile(packages / file.read_text("ascii"), root)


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
    assert dir(planning) == [
        "Case",
        "CaseError",
        "Result",
        "System",
        "futures",
        "load_case",
        "load_system",
        "new_case",
        "score",
        "simulate",
        "solve",
        "trade_off",
        "why",
    ]


def test_a_sweep_and_every_kind_of_output(tmp_path):
    runs = json.loads(gridplan("sweep", "choi-16", "--vary", "min_reserve_pct=15,60", "--json").stdout)["runs"]
    assert [(run["value"], run["status"], run["metrics"].get("cost")) for run in runs] == [
        (15, "optimal", 210),
        (60, "infeasible", None),
    ]
    for name, begins in (("r.html", b"<!DOCTYPE"), ("r.xlsx", b"PK")):
        assert gridplan("solve", "choi-16", "--out", tmp_path / name).returncode == 0
        assert (tmp_path / name).read_bytes().startswith(begins)
