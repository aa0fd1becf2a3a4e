"""Cases and plans as plain values for storing, and back. Whatever comes back is checked as any input is."""

import dataclasses
import json
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import numpy as np

from planning.cases import Case, CaseError
from planning.cases.case import build_case
from planning.files.folder import schema_for
from planning.pareto.archive import BrokenPlan, Point
from planning.results.result import plain
from planning.studies import schema_named, study_named

MALFORMED = (KeyError, TypeError, ValueError, AttributeError, IndexError, OverflowError, RecursionError)


class Unreadable(CaseError):
    """One stored record is at fault, and the others are not."""


def damage_in_words(error: Exception) -> str:
    """What is wrong with a stored record, for someone who does not know Python's exceptions."""
    if isinstance(error, KeyError):
        return f"it lacks {error}"
    if isinstance(error, json.JSONDecodeError | UnicodeError | zlib.error):
        return "it is cut short, or garbled"
    return str(error) if isinstance(error, ValueError) else "a part of it is not as it was written"


@contextmanager
def reading(kind: str, name: str) -> Iterator[None]:
    """Whatever is wrong with a stored record becomes an error that names it."""
    try:
        yield
    except Unreadable:
        raise
    except CaseError as error:
        raise Unreadable(f"The {kind} '{name}' cannot be read. {error}") from None
    except (*MALFORMED, zlib.error) as error:
        raise Unreadable(f"The {kind} '{name}' is damaged ({damage_in_words(error)}).") from None


def packed(value: Any) -> Any:
    if dataclasses.is_dataclass(value):
        value = vars(value)
    if isinstance(value, Mapping):
        return {name: packed(part) for name, part in value.items()}
    if isinstance(value, np.ndarray):
        return value.tolist() if np.isfinite(value).all() else packed(value.tolist())
    return [packed(part) for part in value] if isinstance(value, tuple | list) else plain(value)


def dumps(value: Any) -> str:
    return json.dumps(value, allow_nan=False, separators=(",", ":"))


def case_from(document: Mapping[str, Any]) -> Case:
    return build_case(schema_for(document, schema_named, ""), document)


def point_from(case: Case, plan: Any) -> Point:
    study = study_named(case.study)
    try:
        plan = study.method.unpack(plan)
        return Point.judged(case, plan, study.method.judge(case.plain, plan))
    except (BrokenPlan, *MALFORMED) as error:
        raise CaseError(f"The stored plan does not fit its case: {error}.") from None
