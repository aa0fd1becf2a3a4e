import pytest

import planning
from planning.loading import system_of
from tests.investment.test_answers import TWO_STAGES


def test_a_case_comes_back_from_its_system_with_the_same_answer():
    back = system_of(TWO_STAGES).case("investment", stages=2, risk_limit=None)
    assert planning.solve(back).metrics == pytest.approx(planning.solve(TWO_STAGES).metrics)


def test_a_system_with_no_candidates_is_offered_some_and_told_so():
    system = planning.load_system("island-2030-risk")
    case = system.case("investment", stages=2, stage_years=10, growth_pct=2)
    assert [row.name for row in case.rows("units")] == [unit.name for unit in system.units]
    assert [tuple(row) for row in case.rows("stages")] == [(2030, 4500), (2040, pytest.approx(4500 * 1.02**10, 1e-5))]
    assert [row.fuel for row in case.rows("candidates")] == ["wind", "sun", "battery", "gas", "open-cycle gas"]
    north, south, new = (case.column("profiles", name) for name in ("North wind", "South wind", "New wind"))
    assert new == pytest.approx((2000 * north + 1400 * south) / 3400, abs=1e-6)
    assert case.settings["risk_measure"] == "energy"
    assert {"candidates-assumed", "risk-limit-assumed"} <= {note.code for note in case.messages}
    assert case.provenance.origin("units") and not case.provenance.origin("candidates")
    yearly_mwh = 4500 * case.column("load", "load").sum() / case.column("load", "load").max() / 3  # weather years
    annuity_due = (1 - 1.07**-20) / (1 - 1 / 1.07)
    assert case.goals["cost"]["tolerance"] == pytest.approx(10 * yearly_mwh * annuity_due, rel=0.06)
    assert system.case("investment", **{"cost.tolerance": 5}).goals["cost"] == {"tolerance": 5}
