"""The table of studies, and the bundled cases. A study's package is imported when it is first needed."""

import tomllib
from functools import cache
from importlib import import_module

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
    headers = {path.parent.name: tomllib.loads(path.read_text("utf-8")) for path in sorted(BUNDLED.glob("*/case.toml"))}
    ordered = sorted(headers.items(), key=lambda item: NAMES.index(item[1]["study"]))
    return {name: {key: header[key] for key in ("study", "title", "source")} for name, header in ordered}
