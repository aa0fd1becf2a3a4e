"""Fuzzy Grid Planner. The names in `__all__` are the whole public Python interface."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from planning.api import Case, CaseError, Result, load_case, solve, trade_off

__all__ = ["Case", "CaseError", "Result", "load_case", "solve", "trade_off"]


def __getattr__(name: str) -> Any:
    # Loaded on first use, so that `gridplan --help` does not wait for numpy.
    if name in __all__:
        return getattr(import_module("planning.api"), name)
    raise AttributeError(f"module 'planning' has no attribute {name!r}")


def __dir__() -> list[str]:
    return list(__all__)
