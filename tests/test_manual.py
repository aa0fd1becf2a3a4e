import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import planning
from docs.fields import refreshed

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_field_tables_are_current_and_links_lead_somewhere(page):
    text = page.read_text("utf-8")
    assert refreshed(text) == text, "run: python -m docs.fields"
    for target in re.findall(r"\]\((?!http)([^)#]+)", text):
        assert (page.parent / target).exists(), target


def blocks(language):
    return [
        block for page in PAGES for block in re.findall(rf"```{language}\n(.*?)```", page.read_text("utf-8"), re.DOTALL)
    ]


def commands_in(block):
    lines = block.replace("python run.py ", "gridplan ").splitlines()
    return [line for line in lines if re.match("gridplan (?!test|  )", line)]


@pytest.mark.parametrize("commands", list(filter(None, map(commands_in, blocks("sh")))), ids=lambda lines: lines[0])
def test_each_block_of_commands_runs_in_order(commands, tmp_path):
    environment = {**os.environ, "PYTHONPATH": str(ROOT)}
    for command in commands:
        words = shlex.split(command, comments=True)[1:]
        arguments = [str(ROOT / word) if word.startswith("data/") else word for word in words]
        done = subprocess.run(
            [sys.executable, "-m", "planning", *arguments], cwd=tmp_path, env=environment, capture_output=True
        )
        assert done.returncode == 0 and done.stdout, (command, done.stdout, done.stderr)


@pytest.mark.parametrize("example", blocks("python"), ids=lambda example: example.split("\n")[0])
def test_each_example(example):
    assert "assert " in example, "an example shows what it gives"
    exec(example, {"__name__": "example"})


def test_the_case_in_the_format_page_is_read(tmp_path):
    folder = shutil.copytree(ROOT / "data" / "choi-16", tmp_path / "case")
    (folder / "case.toml").write_text(blocks("toml")[0])
    assert planning.load_case(folder).goals["cost"]["tolerance"] == 220
