"""The pages' logic, without a browser."""

import json
import traceback

import pytest
from streamlit.testing.v1 import AppTest

import planning
from planning.api import front_of
from planning.cases.settings import keys_of
from planning.dashboard import frame
from planning.dashboard.study import solving
from planning.locations import SITE
from planning.pareto.front import ALL_AIMS
from planning.runtime import compiled
from planning.studies import bundled_cases
from tests.live.pages import answer, figures, move, sent, sliders
from tests.support import loads, make_case, solve_until


@pytest.fixture(autouse=True)
def patient_and_strict(monkeypatch):
    """A page waits for its job; and a failure, which a page would only log, fails the test."""
    failures = []
    monkeypatch.setattr(solving, "PATIENCE", 1000)
    monkeypatch.setattr(frame.log, "exception", lambda *arguments: failures.append(traceback.format_exc()))
    yield
    assert not failures


def page_of(study, **address):
    app = AppTest.from_file(SITE / "pages" / f"{study.capitalize()}.py", default_timeout=120)
    app.query_params.update(address)
    return app.run()


def charts_on(app):
    """Each chart's figure, by its key."""
    return {key: json.loads(data["figure"]) for key, data in sent(app).items() if "figure" in data}


def test_controls_follow_a_case_down_to_one_period():
    app = page_of("maintenance")
    app.session_state["maintenance_more"] = "period"
    app.run().select_slider[0].set_value(11).run()
    units = "name,capacity_mw,duration,earliest_start,latest_end; A,5,1,1,1"
    app.session_state["state:maintenance"].replace(make_case("maintenance", units=units, periods=loads(0)))
    app.run()
    assert not app.exception and not app.select_slider
    assert figures(app) == ["1.00", "0", "0"]
    assert len(sliders(app)) == 4 and all(slider["low"] < slider["high"] for slider in sliders(app).values())


def test_many_visitors_to_one_case_cause_one_solve():
    page_of("maintenance")
    asked = front_of(planning.load_case("choi-16")).attempts.total()
    assert all(figures(page_of("maintenance"))[0] == "0.73" for _ in range(5))
    assert front_of(planning.load_case("choi-16")).attempts.total() == asked > 0


@pytest.mark.parametrize("at_once", [True, False])
def test_a_move_on_a_curve_is_answered_however_many_came_before(monkeypatch, at_once):
    if not at_once:
        monkeypatch.setattr(solving.Job, "solve_at_once", lambda job: None)
    app, case = page_of("cogeneration", case="sound-week"), planning.load_case("sound-week")
    front_of(case).spent[ALL_AIMS] += 1e6
    move(app, {"cost_saving_pct": 2.7})
    shown = app.session_state["state:cogeneration"].answers.last
    expected = planning.solve(case.updated({"cost_saving_pct": 2.7, "seed": 1}))
    assert shown.status == "optimal" and "Stop" not in [button.label for button in app.button]
    assert shown.metrics["cost"] == pytest.approx(expected.metrics["cost"], rel=1e-7)


def has_plan_or_reason(app):
    said = "".join(element.proto.body for element in app.get("html"))
    return not app.exception and (answer(app) or any(f'class="fgp-{kind}"' in said for kind in ("error", "warning")))


#: One or two of each study. The others take minutes.
TYPICAL = ("choi-16", "rts-32", "kim-21", "garver-wind", "rts-1-year", "lee-8", "district-week", "chun-10")


@pytest.mark.parametrize(
    "name",
    [
        pytest.param(name, marks=[pytest.mark.long] * (name not in TYPICAL))
        for name in bundled_cases()
        if name != "district-year"
    ],
)
def test_every_control_at_both_ends_gives_a_plan_or_a_reason(name):
    study = bundled_cases()[name]["study"]
    for kernel in front_of(planning.load_case(name)).engine.kernels:
        compiled.load(kernel)
    solve_until(planning.load_case(name), lambda result: True)  # so that the sliders are there on a slow machine too
    app = page_of(study, case=name, time_limit="0.05")
    state, moves = app.session_state[f"state:{study}"], 0
    opened = state.case
    shapes = [{}, {f"{goal.name}.{part}": 1 for goal in opened.schema.goals for part in ("aspiration", "weight")}]
    seen = set()

    def controls(changes):
        state.case = opened.updated(changes)
        app.session_state[f"{study}_assumptions"] = True
        app.run()
        return {widget.key.partition("--")[0]: widget for widget in (*app.sidebar.slider, *app.sidebar.selectbox)}

    for changes in [*shapes, *[{"method": "tabu"}] * (study == "commitment")]:
        for key, widget in controls(changes).items():
            if key in seen or key == f"{study}_case":
                continue
            seen.add(key)
            for end in (0, -1):
                widget = controls(changes)[key]
                if widget.type == "slider":
                    widget.set_value((widget.min, widget.max)[end])
                else:
                    widget.set_value(state.settings_shown[key.removeprefix(f"{study}_")].choices[end])
                app.session_state[f"{study}_assumptions"] = True
                assert has_plan_or_reason(app.run()), key
                moves += 1
    for changes in shapes:
        controls(changes | {"objective": "compromise"})
        for key, slider in sliders(app).items():
            for end in ("low", "high"):
                if (key, end) not in seen:
                    seen.add((key, end))
                    controls(changes | {"objective": "compromise"})
                    assert has_plan_or_reason(move(app, {key: slider[end]})), key
                    moves += 1
    assert moves >= (4 if state.only_scored else 10)  # a plan that is only scored has no goals and no search


@pytest.mark.parametrize("name", ["choi-16", "garver-6", "rts-given-plan", "lee-8", "kazarlis-10"])
def test_every_number_that_can_be_typed_at_both_ends(name):
    case = planning.load_case(name).updated({"time_limit": 0.1})
    for key in keys_of(case.schema):
        field = case.schema.settings.get(key)
        if key == "time_limit" or (field and field.kind not in ("number", "integer", "fraction")):
            continue
        for value in (field.low or 0, field.high or (1 if field.kind == "fraction" else 1e9)) if field else (0, 1e9):
            try:
                result = planning.solve(case.updated({key: value}))
            except planning.CaseError as error:
                assert key.partition(".")[0] in str(error)
            else:
                assert result.reason or result.to_dict()["tables"], key
