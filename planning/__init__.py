"""Fuzzy Grid Planner. The names in `__all__` are the whole public Python interface."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from planning.api import Case, CaseError, Result, System, load_case, load_system, new_case, solve, trade_off
    from planning.simulation import simulate
    from planning.what_if.help_most import why
    from planning.what_if.robust_search import futures
    from planning.what_if.scoring import score

_MODULES = {
    "futures": "what_if.robust_search",
    "score": "what_if.scoring",
    "simulate": "simulation",
    "why": "what_if.help_most",
}
__all__ = [
    "Case",
    "CaseError",
    "Result",
    "System",
    "futures",
    "load_case",
    "load_system",
    "new_case",
    "score",
    "simulate",
    "solve",
    "trade_off",
    "why",
]


def __getattr__(name: str) -> Any:
    # Loaded on first use, so that `gridplan --help` does not wait for numpy.
    if name in __all__:
        return getattr(import_module(f"planning.{_MODULES.get(name, 'api')}"), name)
    raise AttributeError(f"module 'planning' has no attribute {name!r}")


def __dir__() -> list[str]:
    return list(__all__)
