from hypothesis import given
from hypothesis import strategies as st

from planning.dashboard import scales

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
