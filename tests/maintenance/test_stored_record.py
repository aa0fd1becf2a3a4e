"""A stored case keeps the record of what was issued."""

from datetime import date
from pathlib import Path

import pytest

import planning
from planning.studies.maintenance import in_force

STORED = Path(__file__).parents[1] / "stored" / "case-with-issued"


@pytest.mark.parametrize("ending", ["", ".xlsx"])
def test_the_plan_in_force_keeps_its_days_its_identifiers_and_what_changed(ending):
    case = planning.load_case(f"{STORED}{ending}")
    view = planning.solve(case).view
    plan = in_force.proposed(view)
    assert {name: (outage.first, outage.last) for name, outage in plan.items()} == {
        "Alder": (date(2024, 1, 10), date(2024, 1, 19)),
        "Birch": (date(2024, 2, 6), date(2024, 2, 9)),
    }
    assert plan["Birch"].identifier == "1a69afafe43124b056894706ec6d0783@fuzzy-grid-planner"
    changes = {change.outage.name: change.words for change in in_force.changes(view)}
    assert changes == {"Birch": "Moved", "Cedar": "Cancelled"}
    assert list(in_force.cancelled(case, plan)) == ["Cedar"]
