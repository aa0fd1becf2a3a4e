"""No code looks inside a note's sentence, a title or a source."""

import ast
from pathlib import Path

import pytest

import planning

PROSE = {"text", "title", "source"}
SEARCHES = {"startswith", "endswith", "find", "index", "count", "partition", "rpartition", "split", "removeprefix"}
PATTERNS = {"search", "match", "fullmatch", "findall"}


def is_prose(node):
    if isinstance(node, ast.Call) and isinstance(node.func, ast.Attribute) and node.func.attr in ("lower", "casefold"):
        return is_prose(node.func.value)
    return (isinstance(node, ast.Attribute) and node.attr in PROSE) or getattr(node, "id", "") == "note"


def is_text(node):
    return isinstance(node, ast.JoinedStr) or (isinstance(node, ast.Constant) and isinstance(node.value, str))


def reads_prose(node):
    if isinstance(node, ast.Compare):
        right = node.comparators[0]
        if isinstance(node.ops[0], ast.In | ast.NotIn):
            return is_prose(right)
        return isinstance(node.ops[0], ast.Eq | ast.NotEq) and is_prose(node.left) and is_text(right)
    if isinstance(node, ast.Call) and isinstance(node.func, ast.Attribute):
        if node.func.attr in SEARCHES:
            return is_prose(node.func.value)
        return node.func.attr in PATTERNS and any(map(is_prose, node.args))
    return False


def readers_in(code):
    return [ast.unparse(node) for node in ast.walk(ast.parse(code)) if reads_prose(node)]


def test_no_code_searches_a_note_a_title_or_a_source():
    files = list(Path(planning.__file__).parent.rglob("*.py"))
    found = {str(path): readers for path in files if (readers := readers_in(path.read_text("utf-8")))}
    assert len(files) > 100
    assert not found


@pytest.mark.parametrize(
    "code",
    [
        'case.source.startswith("Leeds")',
        '"converted" in note',
        "OWN_LOAD not in donor.source",
        '"lee" in case.title.lower()',
        're.search("assumed", note.text)',
        'case.title == "Garver"',
    ],
)
def test_the_check_notices_a_reader(code):
    assert readers_in(code)
