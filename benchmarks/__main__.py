"""Run the named benchmarks, or all of them, and print their tables as Markdown.

An argument that is a folder holds public files, at any depth. Without it, constructed look-alikes stand in for them.
`--seeds N` runs each search with N seeds in place of five.
"""

import os
import platform
import sys
from importlib import import_module
from inspect import signature
from pathlib import Path

from benchmarks.harness import SEEDS

SUITES = (
    "maintenance",
    "replanning",
    "expansion",
    "reliability",
    "simulation",
    "cogeneration",
    "commitment",
    "investment",
    "futures",
    "workers",
    "files",
    "system",
    "peers",
    "dashboard",
    "room",
)


def main(arguments: list[str]) -> None:
    if "--seeds" in arguments:
        place = arguments.index("--seeds")
        if not (count := "".join(arguments[place + 1 : place + 2])).isdecimal() or not int(count):
            sys.exit("--seeds needs a whole number above 0.")
        SEEDS[:], arguments = range(int(count)), arguments[:place] + arguments[place + 2 :]
    folder = next((Path(word) for word in arguments if word not in SUITES and Path(word).is_dir()), None)
    names = [word for word in arguments if Path(word) != folder]
    if unknown := [name for name in names if name not in SUITES]:
        sys.exit(f"There is no benchmark {unknown[0]}. Choose from {', '.join(SUITES)}.")
    print(f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    for name in names or SUITES:
        print(
            f"\n## {name.capitalize()}\n\n| What | Measured | Baseline | Target | Met |\n| --- | --- | --- | --- "
            f"| --- |"
        )
        run = import_module(f"benchmarks.{name}").run
        for row in run(folder) if signature(run).parameters else run():
            met = "" if row.met is None else "yes" if row.met else "**no**"
            print(f"| {row.what} | {row.measured} | {row.baseline} | {row.target} | {met} |", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
