"""The table of studies, and the bundled cases. A study's package is imported when it is first needed."""

import tomllib
from functools import cache
from importlib import import_module
from typing import Any

from planning.cases import CaseError, Schema
from planning.locations import BUNDLED
from planning.studies.base.declaration import Study
from planning.text.words import suggestion

NAMES = ("maintenance", "expansion", "reliability", "cogeneration", "commitment", "investment")


def study_named(name: str) -> Study:
    if name not in NAMES:
        raise CaseError(f"There is no study '{name}'. {suggestion(name, NAMES)}")
    study: Study = import_module(f"planning.studies.{name}").STUDY
    return study


def schema_named(name: str) -> Schema:
    return study_named(name).schema


@cache
def bundled_cases() -> dict[str, dict[str, str]]:
    """Each bundled case's study, title and source, by name."""
    headers = _headers("case.toml") | bundled_views()
    ordered = sorted(headers.items(), key=lambda item: (NAMES.index(item[1]["study"]), item[0]))
    return {name: {key: header[key] for key in ("study", "title", "source")} for name, header in ordered}


@cache
def bundled_views() -> dict[str, dict[str, Any]]:
    """The bundled cases that are views of a bundled system, each with that `system` and its `choices`."""
    stated = _headers("views.toml")
    return {name: view | {"system": system} for system, views in stated.items() for name, view in views.items()}


@cache
def bundled_systems() -> dict[str, str]:
    """Each one's title, by name."""
    return {name: header["title"] for name, header in _headers("system.toml").items()}


def _headers(file: str) -> dict[str, dict[str, Any]]:
    return {path.parent.name: tomllib.loads(path.read_text("utf-8")) for path in sorted(BUNDLED.glob(f"*/{file}"))}
