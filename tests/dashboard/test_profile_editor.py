from tests.dashboard.test_kept_work import state_of
from tests.dashboard.test_pages import page_of, patient_and_strict  # noqa: F401
from tests.reliability.test_modern_fleets import sunny_day


def test_the_editor_adds_a_profile_and_keeps_one_that_a_unit_follows():
    app = page_of("reliability", case="rts-given-plan")
    state = state_of(app, "reliability")
    state.take_upload(sunny_day())

    def columns_after(names=None):
        app.session_state["reliability_tab"], app.session_state["reliability_table"] = "Data", "profiles"
        if names is not None:
            app.multiselect[0].set_value(names)
        assert not app.run().exception
        return list(app.dataframe[0].proto.column_order)

    assert columns_after() == ["hour", "weather", "sun"]
    assert columns_after(["sun", "west wind"]) == ["hour", "weather", "sun", "west wind"]
    assert (state.case.column("profiles", "sun").sum(), state.case.column("profiles", "west wind").sum()) == (4, 0)
    assert columns_after(["west wind"]) == ["hour", "weather", "west wind"]
    assert "no profile named 'sun'" in str(state.table_error) and "sun" in state.case.table("profiles").by_name
