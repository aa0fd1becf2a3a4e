"""The words that stand for a result's tables and columns on screen."""

from typing import Any

from planning.cases import Case
from planning.study.parts import Columns, Study
from planning.words import titled

SHARED = {"trace": "Search", "seconds": "Time (s)"}


def label_of(study: Study, case: Case, name: str) -> str:
    """The study's own label; else that of the input column of this name; else the name, tidied."""
    if name in study.labels:
        return case.unit(study.labels[name]).removesuffix(" ()")
    for table in study.schema.tables:
        if name in table.by_name:
            return titled(table.by_name[name].label, case.unit(table.by_name[name].unit))
    return SHARED.get(name) or name.replace("_", " ").capitalize()


def labelled(study: Study, case: Case, columns: Columns) -> dict[str, Any]:
    return {label_of(study, case, name): values for name, values in columns.items()}
