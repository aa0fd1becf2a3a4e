"""The pages' logic, without a browser."""

from streamlit.testing.v1 import AppTest

from planning.locations import SITE
from tests.support import loads, make_case


def test_controls_follow_a_case_down_to_one_period():
    app = AppTest.from_file(SITE / "pages" / "Maintenance.py", default_timeout=60).run()
    app.select_slider[0].set_value(11).run()
    units = "name,capacity_mw,duration,earliest_start,latest_end; A,5,1,1,1"
    app.session_state["desk:maintenance"].replace(make_case("maintenance", units=units, periods=loads(0)))
    app.run()
    assert not app.exception and not app.select_slider
    assert [metric.value for metric in app.metric] == ["1.00", "0", "0"]
    assert len(app.slider) == 4 and all(slider.min < slider.max for slider in app.slider)
