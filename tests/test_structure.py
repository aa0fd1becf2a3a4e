"""The package's shape: no files import each other in a circle, and no package reads another's private names."""

import ast
import graphlib
import re
from collections import Counter
from pathlib import Path

import pytest

from planning.studies import NAMES

ROOT = Path(__file__).parents[1]
MOST_FILES = 18  # in one folder, besides its __init__.py
NAMED_TUPLES = {"_asdict", "_fields", "_replace", "_make"}  # public, despite their look


def parsed(sources):
    """Trees by module name, from sources by path."""
    return {".".join(Path(path).with_suffix("").parts): ast.parse(text) for path, text in sources.items()}


TREES = parsed({path.relative_to(ROOT): path.read_text("utf-8") for path in (ROOT / "planning").rglob("*.py")})


def imported(tree, modules):
    """Wherever the import stands: inside a function or under TYPE_CHECKING too."""
    for node in ast.walk(tree):
        if isinstance(node, ast.Import | ast.ImportFrom):
            for alias in node.names:
                parent = getattr(node, "module", None) or alias.name
                names = (f"{parent}.{alias.name}", f"{parent}.{alias.name}.__init__", parent, f"{parent}.__init__")
                yield from [name for name in names if name in modules][:1]


def import_order(trees):
    graph = {module: set(imported(tree, trees)) - {module} for module, tree in trees.items()}
    return list(graphlib.TopologicalSorter(graph).static_order())


def private_reads(trees):
    def package(module):
        return module.rpartition(".")[0]

    defined = {}
    for module, tree in trees.items():
        for node in ast.walk(tree):
            if isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef | ast.ClassDef):
                defined.setdefault(package(module), set()).add(node.name)
            elif isinstance(getattr(node, "ctx", None), ast.Store):
                defined.setdefault(package(module), set()).add(getattr(node, "id", getattr(node, "attr", "")))
    for module, tree in trees.items():
        for node in ast.walk(tree):
            names = []
            if isinstance(node, ast.Attribute) and node.attr not in defined.get(package(module), set()) | NAMED_TUPLES:
                names = [node.attr]
            elif isinstance(node, ast.ImportFrom) and package(module) not in (node.module, package(node.module)):
                names = [alias.name for alias in node.names]
            # os._exit is a documented function.
            yield from (f"{module}: {n}" for n in names if n[0] == "_" and not n.endswith("__") and n != "_exit")


def test_no_files_import_each_other_in_a_circle():
    assert len(import_order(TREES)) == len(TREES) > 100


def test_no_package_reads_anothers_private_names():
    assert not list(private_reads(TREES))


def test_both_checks_notice_a_fault():
    with pytest.raises(graphlib.CycleError):
        import_order(parsed({"p/a.py": "from p import b", "p/b.py": "def f():\n    from p.a import g"}))
    trees = parsed({"p/a/x.py": "_y = 1\nclass A:\n    _z: int", "p/b/x.py": "from p.a.x import _y\nthing._z"})
    assert sorted(private_reads(trees)) == ["p.b.x: _y", "p.b.x: _z"]


def crowded_folders(modules):
    sizes = Counter(module.rpartition(".")[0] for module in modules if not module.endswith(".__init__"))
    return [folder for folder, size in sizes.items() if size > MOST_FILES]


def test_no_folder_is_crowded():
    assert not crowded_folders(TREES)
    assert crowded_folders(f"p.a.file{index}" for index in range(MOST_FILES + 1)) == ["p.a"]


def studies_named(trees):
    """In an import, an identifier or a string such as 'study' or 'study.table'. Sentences may speak of maintenance."""
    for module, tree in trees.items():
        for node in ast.walk(tree):
            for text in (value for _, value in ast.iter_fields(node) if isinstance(value, str) and " " not in value):
                words = re.split(r"[./:]" if isinstance(node, ast.Constant) else r"[._]|(?<=[a-z])(?=[A-Z])", text)
                yield from (f"{module}: {text}" for word in words if word.lower() in NAMES)


@pytest.mark.parametrize("package", ["importers", "files", "system", "dashboard"])
def test_no_importer_or_page_names_a_study(package):
    inside = [module for module in TREES if module.startswith(f"planning.{package}.")]
    assert len(inside) > 5
    assert not list(studies_named({module: TREES[module] for module in inside if ".lessons." not in module}))


@pytest.mark.parametrize(
    "code",
    ["from planning.studies.expansion import x", "x == 'reliability'", "f'commitment.{x}'", "class InvestmentForm: 1"],
)
def test_a_study_that_is_named_is_noticed(code):
    assert list(studies_named(parsed({"p/a.py": code})))
