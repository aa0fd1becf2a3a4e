"""Ctrl+C, and endings of HiGHS, which must not be taken for something else."""

import os
import random
import signal
import subprocess
import sys
from pathlib import Path

import highspy
import psutil
import pytest

from planning.runtime.clocks import Unhurried
from planning.solver.highs import Programme, SolverError, total
from tests.jobs.test_scheduler import eventually
from tests.jobs.test_workers import gone

IN_PROCESS = str(Path(__file__).parents[1] / "samples/ctrl-c")
PROOFS = {"kOptimal", "kModelEmpty", "kInfeasible"}
LIMITS = {"kTimeLimit", "kInterrupt", "kSolutionLimit"}


@pytest.fixture
def ctrl_c():
    """Tests that run in the background inherit a signal that is ignored."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


def knapsack():
    programme, numbers = Programme(), random.Random(1)
    items = [(programme.binary(), numbers.randint(10, 99)) for _ in range(20)]
    programme.require(total(items) <= 500)
    return programme, total((item, -weight - numbers.random()) for item, weight in items)


@pytest.mark.skipif(os.name != "posix", reason="Windows sends Ctrl+C to a whole console")
@pytest.mark.parametrize(
    ("arguments", "workers"),
    [(["solve", IN_PROCESS, "--set", "objective=compromise"], False), (["front", "ieee-24"], True)],
)
def test_ctrl_c_ends_a_command_and_its_workers(ctrl_c, arguments, workers):
    command = psutil.Popen([sys.executable, "-m", "planning", *arguments], stderr=subprocess.PIPE)
    try:
        assert eventually(lambda: command.children() if workers else command.cpu_times().user > 1)
        children = command.children()
        command.send_signal(signal.SIGINT)
        assert command.communicate(timeout=30)[1] == b""
        assert command.returncode == -signal.SIGINT  # ended by the system, so no code could delay it
        assert eventually(lambda: all(map(gone, children)))
    finally:
        if command.poll() is None:
            command.kill()


def test_an_interrupt_inside_highs_is_raised_and_the_programme_can_be_solved_again(ctrl_c, monkeypatch):
    programme, objective = knapsack()
    fire, sent = highspy.highs.HighsCallback.fire, []

    def interrupted(*arguments):  # in highspy's own code, which is what runs first after a signal
        if not sent:
            sent.append(True)
            signal.raise_signal(signal.SIGINT)
        return fire(*arguments)

    monkeypatch.setattr(highspy.highs.HighsCallback, "fire", interrupted)
    with pytest.raises(KeyboardInterrupt):
        programme.minimise(objective, Unhurried())
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    assert programme.minimise(objective, Unhurried()).status == "optimal"


def test_an_error_in_hearing_a_bound_is_not_taken_for_numerical_trouble():
    programme, objective = knapsack()
    with pytest.raises(ZeroDivisionError):
        programme.minimise(objective, Unhurried(), on_bound=lambda bound: 1 / 0)


@pytest.mark.parametrize("integer", [False, True])
@pytest.mark.parametrize("feasible", [False, True])
def test_only_a_programme_with_no_solution_is_infeasible(integer, feasible):
    programme = Programme()
    free = programme.variable(None)
    x, y, z = (programme.variable(0, 1, integer=integer) for _ in range(3))
    for pair in (x + y, y + z, x + z):
        programme.require(pair >= 1)
    programme.require(x + y + z <= (2 if feasible else 1.4))
    if feasible:
        with pytest.raises(SolverError, match="Unbounded"):
            programme.minimise(free, Unhurried())
    else:
        assert programme.minimise(free, Unhurried()).status == "infeasible"


@pytest.mark.parametrize("name", sorted(highspy.HighsModelStatus.__members__.keys() - PROOFS - LIMITS))
def test_any_other_status_is_an_error(monkeypatch, name):
    programme, objective = knapsack()
    monkeypatch.setattr(highspy.Highs, "getModelStatus", lambda highs: getattr(highspy.HighsModelStatus, name))
    with pytest.raises(SolverError):
        programme.minimise(objective, Unhurried())
