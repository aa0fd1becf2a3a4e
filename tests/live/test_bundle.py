"""What a browser is sent: the known plans, and the sliders' meaning."""

import json
from dataclasses import replace

import pytest
from streamlit.testing.v1 import AppTest

import planning
from planning.cases import CaseError
from planning.fuzzy.goals import satisfaction
from planning.live import bundle as bundles
from planning.live.bundle import as_json, bundle, identity, plain_drawing
from planning.live.sliders import changes_from, controls_for
from planning.live.state import subject_of


def solved(name, changes=()):
    case = planning.load_case(name).updated({"objective": "compromise", **dict(changes)})
    planning.trade_off(case)
    return planning.solve(case)


def test_each_plan_has_its_own_picture_whatever_the_goals():
    result = solved("choi-16")
    main = result.report.main_chart(result.case)
    made, other = (
        bundle(each.view, main.drawing, 60) for each in (result, solved("choi-16", {"cost.aspiration": 400}))
    )
    assert made["whole"] and sorted(plan["loss"] for plan in made["plans"]) == [(150, -200), (210, -300), (290, -320)]
    assert [made["plans"][0]["loss"], other["plans"][0]["loss"]] == [(210, -300), (290, -320)]
    for point in result.view.archive.points:
        drawn = plain_drawing(main.drawing(replace(result.view, point=point)))
        for each in (made, other):
            picture = next(plan["picture"] for plan in each["plans"] if plan["id"] == identity(point))
            traces = [{name: each["pieces"][piece] for name, piece in trace.items()} for trace in picture["data"]]
            assert traces == drawn["data"]


def test_a_curve_gets_checked_plans_between_its_corners_and_a_cut_keeps_the_nearest():
    result = solved("lee-8")
    main = result.report.main_chart(result.case)
    made = bundle(result.view, main.drawing, 60)
    for tolerance in (1.5, 4, 9):
        exact = solved("lee-8", {"heat_tolerance_pct": tolerance})
        nearest = max(satisfaction(exact.view.goals, plan["loss"]) for plan in made["plans"])
        assert exact.metrics["satisfaction"] - 0.02 < nearest < exact.metrics["satisfaction"] + 1e-6
    assert all(any("efficiency" in warning for warning in plan["warnings"]) for plan in made["plans"])
    cut = bundle(result.view, main.drawing, 60, most_bytes=40_000)
    assert not cut["whole"] and 2 < len(cut["plans"]) < len(made["plans"]) and len(as_json(cut)) < 41_000
    assert cut["plans"][0] == made["plans"][0] and json.loads(as_json(cut))["pieces"] == cut["pieces"]


def test_a_lever_is_mapped_to_the_goals_that_python_derives_from_it():
    before = solved("lee-8")
    moved = {"cost_saving_pct": 3.7, "heat_tolerance_pct": 9.5}
    after = solved("lee-8", moved)
    assert subject_of(before.case) == subject_of(after.case) != subject_of(after.case.updated({"heat_max_mw": 99}))
    worded = [(slider.label, slider.unit) for control in controls_for(before.view) for slider in control.sliders]
    assert worded == [("I hope for (aspiration)", "% less"), ("I could live with (tolerance)", "%")]
    for control, goal in zip(controls_for(before.view), after.view.goals):
        (slider,) = control.sliders
        parts = {part: start + slope * moved[slider.key] for part, (start, slope) in slider.sets.items()}
        mapped = replace(control.goal, **parts)
        assert (mapped.aspiration, mapped.tolerance) == pytest.approx((goal.aspiration, goal.tolerance), rel=1e-9)


def test_a_message_changes_only_goals():
    controls = controls_for(solved("choi-16", {"cost.aspiration": 150, "cost.tolerance": 75}).view)
    assert changes_from(controls, {"cost.shape": "Exponential"}) == {"cost.aspiration": 150, "cost.weight": 2}
    assert changes_from(controls, {"cost.shape": "Linear", "reserve.tolerance": 5}) == {"reserve.tolerance": 5}
    with pytest.raises(CaseError, match="no longer on the page"):
        changes_from(controls, {"time_limit": 9999})


def test_drawing_waits_for_a_page_that_streamlit_is_running(monkeypatch):
    monkeypatch.setattr(bundles, "LONGEST_WAIT", 60)

    def page():
        import threading
        import time

        import streamlit as st

        from planning.live.bundle import let_pages_run

        let_pages_run()  # a page does not wait for itself
        st.session_state["drawing"] = drawing = threading.Thread(target=let_pages_run)
        drawing.start()
        time.sleep(0.1)
        st.session_state["waited"] = drawing.is_alive()

    app = AppTest.from_function(page).run(timeout=30)
    assert app.session_state["waited"]
    app.session_state["drawing"].join(30)
    assert not app.session_state["drawing"].is_alive()
