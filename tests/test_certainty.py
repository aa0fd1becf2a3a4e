"""How sure an answer says that it is."""

from types import SimpleNamespace

import pytest

from planning.results.sentences import certainty


@pytest.mark.parametrize(
    ("objective", "gap", "ending"),
    [
        ("compromise", 0.25, "; no plan scores over 0.80"),
        ("compromise", 0.1, "; no plan scores over 0.67"),
        ("compromise", 0.001, "; no plan scores over 0.61"),  # a bound is rounded up
        ("compromise", 0.4, ", not proven"),  # a bound of 1 says nothing
        ("cost", 0.25, ", within 25 % of the best possible"),
    ],
)
def test_an_unproven_compromise_gives_its_bound_as_a_score(objective, gap, ending):
    case, view = SimpleNamespace(settings={}), SimpleNamespace(objective=objective)
    metrics = {"satisfaction": 0.6}
    result = SimpleNamespace(status="feasible", case=case, view=view, gap=gap, metrics=metrics, kept=None)
    assert certainty(result) == f"Best found{ending}"
