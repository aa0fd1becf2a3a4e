import pytest
from hypothesis import given
from hypothesis import strategies as st

import planning
from planning.live import scales

VALUES = st.floats(-1e12, 1e12).map(lambda value: round(value, 6))


@given(st.lists(VALUES, max_size=4), VALUES)
def test_a_sliders_ends_never_meet_and_hold_its_value(attainable, value):
    for scale in (
        scales.aspiration_scale(attainable),
        scales.tolerance_scale(attainable),
        scales.weight_scale(attainable, 1),
    ):
        held = scale.holding(value)
        assert held.low <= value <= held.high and 0 < held.step < held.high - held.low


@given(st.lists(VALUES, max_size=4), VALUES)
def test_a_track_with_room_still_holds_its_value(attainable, value):
    held = scales.aspiration_scale(attainable).with_room_for(value).holding(value)
    assert held.low <= value <= held.high and 0 < held.step < held.high - held.low


@pytest.mark.parametrize(
    ("value", "ends"), [(20, (10, 20)), (21, (10, 30)), (25, (10, 30)), (29, (10, 50)), (9, (0, 20)), (-5, (-20, 20))]
)
def test_a_value_past_an_end_gets_room_on_both_sides(value, ends):
    wider = scales.Scale(10, 20, 0.1).with_room_for(value)
    assert (wider.low, wider.high) == ends


def test_cogeneration_sliders_span_the_saving_and_not_the_whole_curve():
    case = planning.load_case("lee-8").updated({"cost.weight": 40})
    planning.trade_off(case)
    view, crisp = planning.solve(case).view, 43_623.188
    cost, overrun = (scales.attainable_in(view, spec) for spec in case.goals_in_use)
    assert cost == pytest.approx([crisp * (1 - 2 * 0.022), crisp]) and overrun == [0, 4]
    assert scales.aspiration_scale(cost).step <= 20
