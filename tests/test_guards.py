"""The guards on checkers: the import contract and the typed rows. Each is shown a planted fault."""

import fnmatch
import os
import re
import subprocess
import sys
import tomllib

import pytest
import tomli_w

from planning.studies import NAMES, schema_named
from scripts import row_types
from tests.test_structure import ROOT, TREES, imported, parsed

SETTINGS = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["tool"]["importlinter"]
[CONTRACT] = [contract for contract in SETTINGS["contracts"] if contract["name"].startswith("A checker")]
SOUND = {
    "planning/studies/toy/check.py": "from planning.studies.toy import check_units",
    "planning/studies/toy/check_units.py": "",
    "planning/studies/toy/engine.py": "",
    "planning/studies/toy/solve/__init__.py": "",
    "planning/studies/toy/solve/search.py": "",
}


def missed_by_contract(trees, studies):
    """import-linter passes a pattern that matches nothing, so each must match in every study."""
    modules = {name.removesuffix(".__init__") for name in trees}
    expected = {
        pattern.replace("*", study)
        for pattern in CONTRACT["source_modules"] + CONTRACT["forbidden_modules"]
        for study in studies
    }
    covered = [name for pattern in CONTRACT["source_modules"] for name in fnmatch.filter(trees, pattern)]
    for name in covered:
        covered += set(imported(trees[name], trees)) - set(covered)
    return (expected - modules) | (set(fnmatch.filter(trees, "planning.studies.*check*")) - set(covered))


def test_the_contract_covers_every_checkers_file_and_every_search():
    assert not missed_by_contract(TREES, NAMES)


@pytest.mark.parametrize(
    ("old", "new", "missed"),
    [("solve/", "search/", "solve"), ("check.py", "judge.py", "check"), ("check_units", "check_lost", "check_lost")],
)
def test_a_file_that_slips_out_of_the_contract_is_noticed(old, new, missed):
    assert not missed_by_contract(parsed(SOUND), ["toy"])
    moved = parsed({path.replace(old, new): text for path, text in SOUND.items()})
    assert f"planning.studies.toy.{missed}" in missed_by_contract(moved, ["toy"])


def test_the_contract_catches_a_checkers_helper_that_imports_the_search(tmp_path):
    pytest.importorskip("importlinter")
    faulty = SOUND | {"planning/studies/toy/check_units.py": "from planning.studies.toy.solve import search"}
    for path, text in faulty.items():
        (tmp_path / path).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / path).write_text(text)
    for folder in ("planning", "planning/studies", "planning/studies/toy"):
        (tmp_path / folder / "__init__.py").touch()
    settings = {"tool": {"importlinter": SETTINGS | {"contracts": [CONTRACT]}}}
    (tmp_path / "pyproject.toml").write_text(tomli_w.dumps(settings))
    command = [sys.executable, "-c", "from importlinter.cli import lint_imports_command as lint; lint()"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, env=os.environ | {"COLUMNS": "200"})
    assert done.returncode == 1 and "check_units -> planning.studies.toy.solve.search" in done.stdout, done


@pytest.mark.parametrize("study", NAMES)
def test_the_types_of_rows_are_up_to_date(study):
    written = row_types.path_of(study).read_text("utf-8")
    assert written == row_types.source_of(schema_named(study)), "run: python -m scripts.row_types"


@pytest.mark.long
def test_mypy_catches_a_misspelt_column_in_each_checker(tmp_path):
    pytest.importorskip("mypy")
    command = [sys.executable, "-m", "mypy", "--cache-dir", str(tmp_path / "cache"), "--follow-imports=silent"]
    for study in NAMES:
        columns = "|".join(field.name for table in schema_named(study).tables for field in table.fields)
        checker = f"planning/studies/{study}/check.py"
        misspelt = re.sub(rf"\.({columns})\b", r".\1_misspelt", (ROOT / checker).read_text("utf-8"))
        (tmp_path / study).write_text(misspelt, "utf-8")
        command += ["--shadow-file", checker, str(tmp_path / study)]
    checkers = [f"planning/studies/{study}/check.py" for study in NAMES]
    done = subprocess.run(command + checkers, cwd=ROOT, capture_output=True, text=True)
    caught = re.findall(r'(\w+).check\.py:\d+: error: "\w+Row" has no attribute "\w+_misspelt"', done.stdout)
    assert set(caught) == set(NAMES), done
