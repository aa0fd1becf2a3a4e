"""`solve --keep`, `futures` and `why` on the command line, here and on a cluster of this computer's own."""

import json
import socket
import sys

import pytest
from typer.testing import CliRunner

import planning
from planning.cli.commands import app
from planning.files.workbook import case_workbook
from planning.jobs import cluster
from planning.runtime.caches import forget_everything
from tests.futures.test_robust import FUEL_DOUBLES, coal_and_gas

SWEEP = ("sweep", "choi-16", "--vary", "demand_pct=100,104,140", "--json")


def run(*words, code=0):
    ended = CliRunner().invoke(app, list(map(str, words)), catch_exceptions=False)
    assert ended.exit_code == code
    return json.loads(ended.stdout) if "--json" in words else ended.stdout


@pytest.fixture
def workbook(tmp_path):
    (tmp_path / "case.xlsx").write_bytes(case_workbook(coal_and_gas(FUEL_DOUBLES)))
    return tmp_path / "case.xlsx"


def test_keep_futures_and_why(tmp_path, workbook):
    approved = tmp_path / "approved.json"
    run("solve", "choi-16", "--out", approved)
    held = run("solve", "choi-16", "--set", "demand_pct=102", "--keep", approved, "--json")
    assert held["status"] == "feasible" and held["metrics"]["cost"] == 210 and held["metrics"]["min_reserve_mw"] < 300
    for ending in ("html", "xlsx", "json"):
        out = ("--out", tmp_path / f"kept.{ending}")
        assert "MW short" in run("solve", "choi-16", "--set", "demand_pct=120", "--keep", approved, *out, code=3)
        assert "Kept as it was" in run("solve", "choi-16", "--set", "demand_pct=101", "--keep", approved, *out)
    for wrong, words in ((workbook, "not a result"), (tmp_path / "none.json", "no such file")):
        with pytest.raises(planning.CaseError, match=words):
            run("solve", "choi-16", "--keep", wrong)
    assert run("futures", workbook, "--json")["score"] == 0.5
    assert "score of 0.50, set by 'All fuel doubles'" in run("futures", workbook)
    assert "What would help" in run("why", workbook)


def test_a_cluster_gives_the_same_answers(workbook):
    distributed = pytest.importorskip("distributed")
    answers = []
    options = {"n_workers": 1, "threads_per_worker": 2, "processes": False, "dashboard_address": None}
    with distributed.LocalCluster(protocol="tcp://", host="127.0.0.1", **options) as local:
        for where in (("--cluster", local.scheduler_address), ()):
            forget_everything()
            runs = run(*SWEEP, *where)["runs"]
            figures = [(each["status"], *map(each["metrics"].get, ("cost", "satisfaction"))) for each in runs]
            answers.append((figures, run("futures", workbook, "--json", *where)["outcomes"]))
        assert local.scheduler.n_tasks >= 3
    assert answers[0] == answers[1] and answers[0][0][-1][0] == "infeasible"


def test_no_scheduler_or_no_extra_says_what_to_do(monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.2)
    with socket.socket() as ours:  # bound and not listening, so that nothing else can be at that port
        ours.bind(("127.0.0.1", 0))
        with pytest.raises(planning.CaseError, match="Start one with `dask scheduler`"):
            run(*SWEEP, "--cluster", f"tcp://127.0.0.1:{ours.getsockname()[1]}")
        monkeypatch.setitem(sys.modules, "distributed", None)
        with pytest.raises(planning.CaseError, match=r"fuzzy-grid-planner\[cluster\]"):
            run(*SWEEP, "--cluster", f"tcp://127.0.0.1:{ours.getsockname()[1]}")
