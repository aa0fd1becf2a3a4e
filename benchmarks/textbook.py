"""The papers' cases beside the first release, from a script with no main guard and from a notebook."""

import io
import json
import os
import statistics
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Callable, Iterator
from importlib.util import find_spec
from pathlib import Path

from benchmarks.harness import Row, duration

ROOT, FIRST_RELEASE, ROUNDS = Path(__file__).parents[1], "3fb18fd", 11
NOTEBOOK_ROUNDS = 3  # only their sum is compared
NOISE, MOMENT = 1.15, 0.02  # the ratio, or the seconds, within which two runs of the same code differ
WORK = {
    "`choi-16`, whole front": ("trade_off", "choi-16", {}),
    "`kim-21`, whole front": ("trade_off", "kim-21", {}),
    "`garver-6`, whole front": ("trade_off", "garver-6", {}),
    "`ieee-24`, cheapest": ("solve", "ieee-24", {"objective": "cost"}),
    "`rts-1-year`, `paper`": ("solve", "rts-1-year", {"method": "paper"}),
    "`lee-8`, whole front": ("trade_off", "lee-8", {}),
    "`sound-week`, compromise": ("solve", "sound-week", {}),
    "`chun-10`, cheapest": ("solve", "chun-10", {"objective": "cost"}),
    "`kazarlis-10`, `tabu`": ("solve", "kazarlis-10", {"method": "tabu"}),
}
PROGRAM = f"""
import json, time
import planning
times = []
for function, name, changes in {list(WORK.values())!r}:
    began = time.perf_counter()
    getattr(planning, function)(planning.load_case(name).updated(changes))
    times.append(time.perf_counter() - began)
print(json.dumps(times))
"""


def from_script(tree: Path) -> str:
    with tempfile.TemporaryDirectory() as folder:
        (script := Path(folder) / "script.py").write_text(PROGRAM)
        return subprocess.check_output([sys.executable, script], env={**os.environ, "PYTHONPATH": str(tree)}, text=True)


def from_notebook(tree: Path) -> str:
    from jupyter_client.manager import run_kernel

    heard: list[str] = []
    with run_kernel(cwd=str(tree), env={**os.environ, "PYTHONPATH": str(tree)}, stderr=subprocess.DEVNULL) as kernel:
        kernel.execute_interactive(PROGRAM, output_hook=lambda said: heard.append(said["content"].get("text", "")))
    return "".join(heard)


def compared(way: Callable[[Path], str], first: Path, times: int) -> list[list[list[float]]]:
    """Today's and the first release's times, by round. They take turns, since a machine's speed drifts."""
    rounds = [[json.loads(way(tree)) for tree in (ROOT, first)] for _ in range(times)]
    return [list(side) for side in zip(*rounds)]


def row(what: str, today: list[float], before: list[float]) -> Row:
    ours, theirs = statistics.median(today), statistics.median(before)
    met = ours <= max(NOISE * theirs, theirs + MOMENT)
    return Row(what, f"{duration(ours)}: {ours / theirs:.2f}×", f"first release {duration(theirs)}", "no slower", met)


def run() -> Iterator[Row]:
    packed = subprocess.run(["git", "archive", FIRST_RELEASE], cwd=ROOT, capture_output=True)
    if packed.returncode:
        yield Row("Beside the first release: not run", "it needs a clone with its history")
        return
    with tempfile.TemporaryDirectory() as folder, tarfile.open(fileobj=io.BytesIO(packed.stdout)) as archive:
        archive.extractall(first := Path(folder), filter="data")
        for tree in (ROOT, first):
            from_script(tree)  # which compiles its searches
        today, before = compared(from_script, first, ROUNDS)
        yield from map(row, WORK, map(list, zip(*today)), map(list, zip(*before)))
        yield row("All of them, from a script", list(map(sum, today)), list(map(sum, before)))
        if find_spec("ipykernel"):
            today, before = compared(from_notebook, first, NOTEBOOK_ROUNDS)
            yield row("All of them, from a notebook", list(map(sum, today)), list(map(sum, before)))
        else:
            yield Row("From a notebook: not run", 'install it with `pip install -e ".[peers]"`')
