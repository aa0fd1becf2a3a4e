"""What a study declares so that its plans can be searched, filtered and changed by hand."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from planning.cases import Case
from planning.results import Columns, View
from planning.results.drawing import Drawing


@dataclass(frozen=True)
class Edit:
    """Settings and goals, and the new rows of some tables. One Undo takes back all of it."""

    changes: Mapping[str, Any]
    tables: Mapping[str, Sequence[Mapping[str, Any]]] = field(default_factory=dict)
    done: str = ""


@dataclass(frozen=True)
class Action:
    """A button. With `asks` there is a box beside it, and `edit` gets the number typed there; otherwise 0."""

    label: str
    meaning: str
    edit: Callable[[float], Edit]
    asks: str = ""
    primary: bool = False
    about: object = None  # the plan or the place that it acts on, beyond the case's tables
    in_force: View | None = None  # the plan that it puts in force; a view of a system writes that to the system


@dataclass(frozen=True)
class Filter:
    """The part of the plan in view. With no `by`, the study groups as it sees fit; a blank one groups nothing."""

    search: str = ""
    only: tuple[str, str] | None = None  # a column, and its value
    by: str | None = None
    page: int = 0
    picked: str | None = None


@dataclass(frozen=True)
class FilteredView:
    """The main picture through a filter. A mark that can be picked has its item's name, escaped, as `customdata`."""

    drawing: Drawing
    caption: str
    pages: Sequence[str]
    items: Sequence[str]  # all that the search and the filter let through


@dataclass(frozen=True)
class Placing:
    """Where one item could go. The marks of `drawing(place)` have their places as `customdata`."""

    words: str
    places: Mapping[int, str] = field(default_factory=dict)  # each in words; none if it cannot move
    present: int = 0
    drawing: Callable[[int], Drawing] = lambda place: {}
    actions: Callable[[int], Sequence[Action]] = lambda place: ()


@dataclass(frozen=True)
class PlanEditor:
    item: str  # what one is called
    applies: Callable[[Case], bool]
    actions: Callable[[Case, View | None], Sequence[Action]]
    facets: Callable[[Case], Mapping[str, Sequence[str]]]  # the columns to filter and group by, with their values
    filtered_view: Callable[[View, Filter], FilteredView]
    placing: Callable[[View, str], Placing]
    listings: Callable[[View], Mapping[str, Columns]]  # by heading, under the picture
    with_record: Callable[[Case, Case], Case]  # of a case before and after an edit: the latter, its record up to date
