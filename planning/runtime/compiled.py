"""Compiling search loops with numba: lazily, once, and without freezing the dashboard.

A study keeps its compiled code in files named `kernel*.py`. The module it names to `load` or `ready` has a
`warm_up()` that calls every entry point once. Libraries are imported where they are used: a small case compiles
nothing, and is solved in less time than they take to load.
"""

import ast
import hashlib
import inspect
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, suppress
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any, TypeVar

from planning.locations import PACKAGE
from planning.runtime import interrupts
from planning.runtime.workers import Line, Worker, after

F = TypeVar("F", bound=Callable[..., Any])

HEAD_START = 3.0  # seconds for a browser on this computer to draw its first page before the compiler starts
LONGEST_COMPILE = 600.0  # seconds that another process is waited for; a search takes about a minute

_loaded: set[str] = set()
_started: set[str] = set()
_filled: set[str] = set()
_loading = threading.Lock()
_filling: dict[str, threading.Lock] = {}
_kept_in: dict[Path, Path] = {}  # where numba caches each source folder: it goes elsewhere if ours is read-only


def _imported_files(path: Path) -> Iterator[Path]:
    """The package's files that this one imports, apart from the decorators here."""
    for node in ast.walk(ast.parse(path.read_bytes())):
        if isinstance(node, ast.Import):
            names = [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            names = [f"{node.module}", *(f"{node.module}.{alias.name}" for alias in node.names)]
        else:
            continue
        for name in names:
            file = PACKAGE.parent.joinpath(*name.split(".")).with_suffix(".py")
            if name != __name__ and file.is_relative_to(PACKAGE) and file.is_file():
                yield file


def _compiled_from(folder: Path) -> list[Path]:
    """A folder's kernels, and the files whose loops, constants and array layouts get compiled into them."""
    files = sorted(folder.glob("kernel*.py"))
    for path in files:  # the list grows as kernels of other folders are met
        if path.name.startswith("kernel"):
            files += sorted(set(_imported_files(path)) - set(files))
    return files


@cache
def _cache_folder(folder: Path) -> Path:
    from importlib import metadata

    from platformdirs import user_cache_path

    # numba notices a change to a function's own file only, not to the files of the functions that it calls.
    sources = b"".join(path.read_bytes() for path in _compiled_from(folder))
    versions = [sys.version, *map(metadata.version, ("numba", "llvmlite", "numpy"))]
    name = hashlib.sha256(sources + f"{folder}{versions}".encode()).hexdigest()[:16]
    return user_cache_path("fuzzy-grid-planner", appauthor=False) / f"{folder.name}-{name}"


def jit(function: F, **options: Any) -> F:
    """Compile without the GIL, cached in the user's cache folder, so that a read-only install works."""
    import numba

    usual = numba.config.CACHE_DIR
    folder = Path(inspect.getfile(function)).resolve().parent
    numba.config.CACHE_DIR = str(_cache_folder(folder))
    try:
        loop = numba.njit(cache=True, nogil=True, error_model="numpy", **options)(function)
        if not numba.config.DISABLE_JIT:
            _kept_in[folder] = Path(loop.stats.cache_path)
        return loop
    except RuntimeError:  # no folder can be written to: compile in every process
        return numba.njit(nogil=True, error_model="numpy", **options)(function)
    finally:
        numba.config.CACHE_DIR = usual


def hot(function: F) -> F:
    """For inner loops, which must not allocate: counting references to their arrays would cost more than their work."""
    return jit(function, _nrt=False)


def inner(function: F) -> F:
    """An inner loop that only compiled code calls. With no way in from Python, it compiles much sooner."""
    return jit(function, _nrt=False, no_cpython_wrapper=True, no_cfunc_wrapper=True)


def reordered(function: F) -> F:
    """An inner loop whose sums may be added up in any order, which lets them be vectorised."""
    return jit(function, _nrt=False, fastmath={"reassoc", "contract", "nsz"})


def inlined(function: F) -> F:
    """For the small steps of an inner loop: a call would copy every array's description."""
    return jit(function, _nrt=False, forceinline=True)


def _source_folder(module: str) -> Path:
    return PACKAGE.joinpath(*module.split(".")[1:-1])


def _marker(module: str) -> Path:
    return _cache_folder(_source_folder(module)) / f"{module}.done"


def load(module: str, in_background: bool = False) -> None:
    """Return once the module's loops can run at full speed."""
    if module in _loaded:
        return
    with _loading:
        import_module(module)
        try:
            _warm_up(module)
        except Exception:  # a damaged cache file can raise anything; a fault in the code itself will come again
            _empty_cache(module)
            if in_background:
                fill_cache(module)
            _warm_up(module)
        _loaded.add(module)


def _warm_up(module: str) -> None:
    marker = _marker(module)
    with ExitStack() as compiling:
        if not marker.exists():
            from filelock import FileLock

            if sys.stderr is not None and sys.stderr.isatty():
                print("Compiling the search. This happens once, and is outside the time limit.", file=sys.stderr)
            with suppress(OSError, NotImplementedError):  # one process compiles, and the others read its cache
                compiling.enter_context(FileLock(marker.with_suffix(".lock"), timeout=LONGEST_COMPILE))
        with interrupts.watched():  # or it could pass for a damaged cache
            import_module(module).warm_up()
        with suppress(OSError):
            marker.touch()


def _empty_cache(module: str) -> None:
    _filled.discard(module)
    kept_in = _kept_in.get(_source_folder(module))
    for path in (_marker(module), *(kept_in.glob("kernel*.nb[ic]") if kept_in else ())):
        with suppress(OSError):
            path.unlink()


def ready(module: str) -> bool:
    """Whether the loops can run now. If not, they are being prepared in the background."""
    if module not in _loaded and module not in _started:
        _started.add(module)
        threading.Thread(target=_prepare, args=(module,), name="compile", daemon=True).start()
    return module in _loaded


def loading() -> bool:
    """Whether a thread is busy loading, which cannot be interrupted."""
    return _loading.locked()


def cached(module: str) -> bool:
    """Whether compiling is over, so that loading takes a second at most."""
    if module not in _filled and _marker(module).exists():
        _filled.add(module)
    return module in _filled or module in _loaded


def soon(module: str) -> bool:
    """Whether the loops are worth waiting for."""
    return ready(module) or cached(module)


def kernels_of(package: str) -> list[str]:
    """The modules to `load`, at any depth. They are read as text: importing a kernel would load numba."""
    folder = _source_folder(f"{package}.kernel")
    files = [path for path in sorted(folder.rglob("kernel*.py")) if "\ndef warm_up(" in path.read_text("utf-8")]
    if not files:
        raise LookupError(f"No kernel*.py under {package} has a warm_up().")
    return [".".join((package, *path.relative_to(folder).with_suffix("").parts)) for path in files]


def fill_cache(module: str) -> None:
    """The compiler holds the GIL, so another process fills the disk cache and this one only reads it."""
    with _filling.setdefault(module, threading.Lock()):
        if not cached(module):
            worker = Worker(nice=19)  # the page that is waiting for a first plan comes first
            with suppress(Exception):  # whoever loads the module meets the same fault, and reports it
                worker.call(_compile, module, overdue=after(LONGEST_COMPILE))
            worker.kill()
            _filled.add(module)


def _compile(line: Line, module: str) -> None:
    load(module)


def _prepare(module: str) -> None:
    if not cached(module):
        time.sleep(HEAD_START)
    fill_cache(module)
    load(module, in_background=True)
