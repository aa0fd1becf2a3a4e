"""The cache of compiled searches, tried on a small kernel in a folder of its own."""

import re
import signal
import sys
from importlib import metadata

import pytest

from planning.runtime import compiled
from tests.jobs.test_interrupts import ctrl_c  # noqa: F401

KERNEL = "toy.study.kernel"
SOURCE = """
from planning.runtime.compiled import jit

@jit
def square(x):
    return x * x

@jit
def total(n):
    return square(n) + n

def warm_up():
    total(1)
"""


@pytest.fixture
def restart(tmp_path, monkeypatch):
    """Gives a function that forgets all that a new process would not know."""
    (tmp_path / "toy/study").mkdir(parents=True)
    (tmp_path / "toy/study/kernel.py").write_text(SOURCE)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(compiled, "PACKAGE", tmp_path / "toy")
    monkeypatch.setattr("platformdirs.user_cache_path", lambda *names, **options: tmp_path / "cache")
    monkeypatch.setattr(compiled, "_cache_folder", compiled._cache_folder.__wrapped__)

    def forget():
        compiled._loaded.discard(KERNEL)
        compiled._filled.discard(KERNEL)
        for name in (KERNEL, "toy.study", "toy"):
            sys.modules.pop(name, None)

    yield forget
    forget()


@pytest.mark.parametrize("files", ["*.nbi", "*.nbc", "*square*.nbi"])
@pytest.mark.parametrize(
    "damage", [lambda data: data[: len(data) // 2], lambda data: b"", lambda data: bytes(len(data))]
)
def test_a_damaged_cache_is_compiled_again(restart, tmp_path, files, damage):
    compiled.load(KERNEL)
    damaged = list((tmp_path / "cache").rglob(files))
    assert damaged
    for path in damaged:
        path.write_bytes(damage(path.read_bytes()))
    if "square" in files:  # the damage is then met in the middle of compiling its caller
        next((tmp_path / "cache").rglob("*total*.nbi")).unlink()
    for hits in (0, 1):
        restart()
        compiled.load(KERNEL)
        total = sys.modules[KERNEL].total
        assert total(7) == 56 and total.stats.cache_hits.total() == hits


def test_a_fault_in_a_kernel_is_not_taken_for_damage(restart, tmp_path):
    (tmp_path / "toy/study/kernel.py").write_text(SOURCE.replace("total(1)", "1 / 0"))
    with pytest.raises(ZeroDivisionError):
        compiled.load(KERNEL)


def test_nor_is_an_interrupt_that_numba_turns_into_an_error(restart, tmp_path, ctrl_c):  # noqa: F811
    compiled.load(KERNEL)
    cached = set((tmp_path / "cache").rglob("*.nb[ic]"))

    def warm_up():
        try:
            signal.raise_signal(signal.SIGINT)
        except KeyboardInterrupt:
            raise RuntimeError("no compiled object yet") from None

    compiled._loaded.discard(KERNEL)
    sys.modules[KERNEL].warm_up = warm_up
    with pytest.raises(KeyboardInterrupt):
        compiled.load(KERNEL)
    assert cached and all(path.exists() for path in cached)


def test_after_an_upgrade_of_numba_another_process_compiles(restart, monkeypatch):
    children, version = [], metadata.version
    monkeypatch.setattr(compiled, "HEAD_START", 0)
    compiled.load(KERNEL)
    monkeypatch.setattr(compiled.Worker, "call", lambda worker, task, module, overdue: children.append(module))
    restart()
    compiled.fill_cache(KERNEL)
    assert not children
    restart()
    monkeypatch.setattr(metadata, "version", lambda name: "99" if name == "numba" else version(name))
    compiled.fill_cache(KERNEL)
    assert children == [KERNEL]


def test_a_search_that_finds_no_kernel_fails(restart, tmp_path):
    assert compiled.kernels_of("toy") == [KERNEL]
    (tmp_path / "toy/study/kernel.py").rename(tmp_path / "toy/study/loops.py")
    with pytest.raises(LookupError):
        compiled.kernels_of("toy")


def kernels_named(package):
    """Every module that the source names as a kernel, or hands to the compiler by name."""
    naming = rf'(?:KERNEL\w* = |compiled\.\w+\()"({package}\.[\w.]+)"|"({package}\.[\w.]*kernel\w*)"'
    sources = (path.read_text("utf-8") for path in compiled.PACKAGE.rglob("*.py"))
    return {"".join(groups) for source in sources for groups in re.findall(naming, source)}


def test_the_kernels_that_are_named_are_those_that_are_found():
    assert kernels_named("planning") == set(compiled.kernels_of("planning"))


def test_a_kernel_that_is_named_and_not_found_is_noticed(restart, tmp_path):
    (tmp_path / "toy/study/engine.py").write_text(f'KERNEL = "{KERNEL}"\ncompiled.ready("toy.study.loops")')
    assert kernels_named("toy") - set(compiled.kernels_of("toy")) == {"toy.study.loops"}


@pytest.mark.parametrize(("edited", "anew"), [("kernel_sums", True), ("constants", True), ("charts", False)])
def test_an_edit_to_what_a_kernel_imports_from_another_folder_compiles_it_again(restart, tmp_path, edited, anew):
    shared = tmp_path / "toy/shared"
    shared.mkdir()
    (tmp_path / "toy/study/kernel.py").write_text("from toy.shared import kernel_sums" + SOURCE)
    (shared / "kernel_sums.py").write_text("from toy.shared.constants import STEP")
    (shared / "constants.py").write_text("STEP = 1")
    before = compiled._marker(KERNEL)
    with (shared / f"{edited}.py").open("a") as file:
        file.write("\nSTEP = 2")
    assert (compiled._marker(KERNEL) != before) == anew
