"""Set up and start Fuzzy Grid Planner with nothing but Python.

python run.py          open the dashboard
python run.py test     run the tests (further arguments go to pytest)
python run.py ARGS     run `gridplan ARGS`
"""

import hashlib
import importlib.util
import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
LEAST_PYTHON = (3, 11)


def make_path_file_ascii() -> None:
    """An editable install names this folder in UTF-8, in a file that Python 3.11 reads in Windows' code page.

    Under a name such as a Korean one, Python then does not start. A relative path has no such letters.
    """
    for packages in (*ENVIRONMENT.glob("Lib/site-packages"), *ENVIRONMENT.glob("lib/*/site-packages")):
        for file in packages.glob("*fuzzy_grid_planner.pth"):
            if not file.read_bytes().isascii():
                file.write_text(os.path.relpath(ROOT, packages), "ascii")


def install(extra: str) -> None:
    """Make the environment, and install into it unless this list of dependencies is there already."""
    make_path_file_ascii()
    if not PYTHON.exists() or subprocess.call([PYTHON, "-c", "import pip"], stderr=subprocess.DEVNULL):
        print(f"Making an environment in {ENVIRONMENT}", file=sys.stderr, flush=True)
        if subprocess.call([sys.executable, "-m", "venv", ENVIRONMENT]):
            if importlib.util.find_spec("ensurepip") is None:
                sys.exit("This Python cannot make an environment. On Debian or Ubuntu, install python3-venv first.")
            sys.exit(f"Could not make the environment: see the message above. Delete {ENVIRONMENT} and try again.")
    listed = b"".join((ROOT / name).read_bytes() for name in ("requirements.txt", "pyproject.toml"))
    wanted = hashlib.sha256(listed + bytes(ROOT)).hexdigest()
    stamp = ENVIRONMENT / f"installed{extra}.txt"
    if stamp.exists() and stamp.read_text() == wanted:
        return
    print("Installing. The first time takes a few minutes.", file=sys.stderr, flush=True)
    target = f".[{extra}]" if extra else "."
    pip = [str(PYTHON), "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--editable", target]
    if subprocess.call(pip, cwd=ROOT, stdout=sys.stderr):
        sys.exit("Installing failed: see pip's message above. Run this command again to retry.")
    make_path_file_ascii()
    stamp.write_text(wanted)


def main(arguments: list[str]) -> int:
    if sys.version_info < LEAST_PYTHON:
        sys.exit(f"Fuzzy Grid Planner needs Python 3.11 or newer, and this is {sys.version.split()[0]}.")
    if hasattr(sys.stderr, "reconfigure") and not sys.stderr.isatty():
        sys.stderr.reconfigure(encoding="utf-8", errors="backslashreplace")  # as `gridplan` does
    testing = arguments[:1] == ["test"]
    install("test" if testing else "")
    command = [
        str(PYTHON),
        "-m",
        *(["pytest", "-n2", "--dist=worksteal", *arguments[1:]] if testing else ["planning", *arguments]),
    ]
    if testing:
        os.chdir(ROOT)
    if os.name != "nt":
        os.execv(PYTHON, command)  # so that stopping this process stops the server
    try:
        return subprocess.call(command)
    except KeyboardInterrupt:
        return 130


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
