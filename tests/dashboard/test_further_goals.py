"""A further goal on the pages, and what a paper's case is spared."""

import pytest

from planning.dashboard.study import tabs
from planning.workspace import scenarios
from tests.dashboard.test_kept_work import press, said, state_of
from tests.dashboard.test_pages import charts_on, page_of, patient_and_strict  # noqa: F401
from tests.live.pages import sliders
from tests.workspace.test_three_goals import FRONT, GIVEN, THREE


def page_with(case, **session):
    app = page_of("maintenance")
    state_of(app).take_upload(case)
    return shown(app, **session)


def shown(app, **session):
    for key, value in session.items():
        app.session_state[f"maintenance_{key}"] = value
    assert not app.run().exception
    return app


def aims(app):
    return [option.replace("\\", "") for option in app.sidebar.get("button_group")[0].options]


def test_later_fields_wait_until_more_is_asked_for():
    def offered(app):
        shown(app, tab="Data", assumptions=True)
        widgets = (*app.sidebar.number_input, *app.sidebar.selectbox, *app.text_input)
        settings = {widget.label.replace("\\", "").partition(" (")[0] for widget in widgets}
        return settings | {*app.main.get("button_group")[0].options, *app.dataframe[0].proto.column_order}

    app, later = page_of("maintenance"), {"Method", "Limits", "Start costs", "planned_start", "Today"}
    assert not offered(app) & {*later, "Goals in use"} and not app.sidebar.toggle
    assert aims(app) == ["Cheapest", "Most secure", "Compromise"]
    app.main.toggle[0].set_value(True)
    assert offered(app) >= later
    app = page_with(THREE)
    assert offered(app) >= later and not app.main.toggle


def test_any_two_or_all_three_goals_and_the_aims_follow():
    app = page_with(THREE.updated({"use_goals": None}))
    assert len(sliders(app)) == 4 and aims(app) == ["Cheapest", "Most secure", "Compromise"]
    app.sidebar.toggle[0].set_value(True).run()
    assert state_of(app).address["use_goals"] == "cost+reserve+moves" and "Fewest moves" in aims(app)
    assert [(each["low"], each["high"], each["step"]) for each in sliders(app).values()][4:] == [(0, 4, 1), (0, 5, 1)]
    assert state_of(page_of("maintenance", **state_of(app).address)).case == THREE

    state_of(app).change({"objective": "cost"})
    press(app.run(), "Delay cost")
    assert not state_of(app).refusal and aims(app) == ["Most secure", "Fewest moves", "Compromise"]
    assert state_of(app).answers.last.metrics["satisfaction"] == 0.5

    app.sidebar.toggle[0].set_value(True).run()
    state_of(app).change({"objective": "moves"})
    app.run().sidebar.toggle[0].set_value(False).run()
    assert state_of(app).case == THREE.updated({"use_goals": None})


def test_a_click_adopts_all_of_a_plans_values():
    app = page_with(THREE, tab="Trade-off")
    for plan in FRONT:
        tabs._adopt(state_of(app), plan)
        metrics = state_of(app.run()).answers.last.metrics
        assert [metrics[name] for name in ("cost", "min_reserve_mw", "moves", "satisfaction")] == [*plan, 1]


@pytest.mark.parametrize("use_goals", ["cost+reserve+moves", "moves+reserve"])
def test_the_map_the_sweep_and_the_model_take_the_goals_in_use(use_goals):
    app, count = page_with(THREE.updated({"use_goals": use_goals})), use_goals.count("+") + 1
    assert len(shown(app, tab="What if", sweeps=True, what_if="Which plan wins where").dataframe[0].value) == 2 * count
    runs = shown(app, tab="What if", sweeps=True, what_if="Sweep a setting", vary="moves.tolerance").dataframe[0].value
    assert list(runs.iloc[:, 0]) == ["0", "1", "2", "4", "5"]
    assert sum("_sweep_" in key for key in charts_on(app)) == count + 1  # and satisfaction
    assert shown(app, tab="Model").latex[-1].value.count(r"\mu") == count


def test_a_plan_that_is_only_scored_has_no_goals_to_move_when_reopened_too():
    app = page_with(GIVEN)
    scenarios.save("As it stands", state_of(app).answers.last)
    for each in (app, page_of("maintenance", scenario=str(scenarios.entries()[0].id))):
        assert "no goals to move" in said(each) and not sliders(each) and not each.sidebar.toggle
        assert state_of(each).answers.last.status == "infeasible" and state_of(each).answers.last.reason
        assert "A search would find" in said(shown(each, tab="Trade-off"))


def test_either_of_two_further_goals_can_be_the_third():
    periods = [row | {"crew_available": 20} for row in THREE.records("periods")]
    app = page_with(THREE.with_tables({"periods": periods}).updated({"use_goals": None}))
    assert [toggle.label for toggle in app.sidebar.toggle] == ["Also weigh moves"]  # crews alone add no control
    shown(app, assumptions=True)
    assert [toggle.label for toggle in app.sidebar.toggle] == ["Also weigh moves", "Also weigh overtime"]
    app.sidebar.toggle[1].set_value(True)
    assert [(toggle.label, toggle.value) for toggle in shown(app).sidebar.toggle] == [("Also weigh overtime", True)]
    assert state_of(app).case.settings["use_goals"] == "cost+reserve+overtime"
    app.sidebar.toggle[0].set_value(False)
    assert [toggle.value for toggle in shown(app, assumptions=True).sidebar.toggle] == [False, False]
