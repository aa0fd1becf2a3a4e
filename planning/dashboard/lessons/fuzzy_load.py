"""The lesson on fuzzy load: a forecast as a triangle, the futures that it writes, and the plan that holds up best."""

from functools import partial

import streamlit as st

from planning.cases import Case
from planning.cases.drivers import DEMAND
from planning.dashboard.components.display import plot
from planning.dashboard.components.text import say
from planning.dashboard.components.widgets import bound
from planning.dashboard.frame import script_of
from planning.dashboard.study.address import address_of
from planning.dashboard.what_if import asking, futures, questions
from planning.dashboard.what_if.findings import ROBUST
from planning.loading import opening_case
from planning.results import drawing as d
from planning.studies import study_named
from planning.what_if.futures_table import futures_of
from planning.what_if.triangles import with_triangles

STUDY = "maintenance"
LOW_PCT, FIRST_HIGH_PCT, MOST_PCT = 95.0, 106.0, 115.0


def show(owner: bool) -> None:
    study = study_named(STUDY)
    say("A load forecast is not one number", "heading")
    say(
        "A forecaster says: about 100 %, hardly below 95 %, and hardly above some highest value. That is a triangular "
        "fuzzy number. Its height is each demand's possibility: 1 for the forecast, and 0 at each end. "
        "Possibilities are not probabilities, and need not add up to 1."
    )
    high = st.session_state.get("lesson_high", FIRST_HIGH_PCT)
    moved = bound("lesson_high", high, partial(st.session_state.__setitem__, "lesson_high"))
    st.slider("Highest demand (% of the forecast)", 101.0, MOST_PCT, high, 1.0, "%g", width=420, **moved)
    case = with_triangles(opening_case(study), {DEMAND.name: (LOW_PCT, high)})
    plot(_triangle(case, high), "lesson_triangle", "The possibility of each demand")
    say("Which schedule holds up best?", "heading")
    say(
        "Outages are fixed before the load is known, so each schedule is kept, and scored in each of the five futures. "
        "Failing in a future of possibility 0.1 caps a schedule's robust score at 0.9, and failing in one of 0.5 "
        "caps it at 0.5. Raise the highest demand, and watch which future sets the score."
    )
    if not owner:
        return say("On a shared server, only its owner can start the search for the robust schedule.", "small")
    asking.ask(
        asking.Question(None, ROBUST, case.key, partial(questions.robust_plan, case, None)), show=futures.show_plans
    )
    address = address_of(study.opening_name, {}, "What if")
    st.page_link(script_of(STUDY), label="Try it on the What if tab →", query_params=address)


def _triangle(case: Case, high: float) -> d.Drawing:
    found = futures_of(case)
    demands = [future.case.settings[DEMAND.name] for future in found]
    traces = [
        d.line("Fuzzy demand", [LOW_PCT, 100, high], [0, 1, 0], d.PLAN),
        d.dots("Futures that are tested", demands, [future.possibility for future in found], d.CHANGED, 12),
    ]
    x_axis = d.axis("Demand (% of the forecast)", range=[LOW_PCT - 1, MOST_PCT + 1])
    return d.drawing(traces, 220, xaxis=x_axis, yaxis=d.axis("Possibility", range=[0, 1.1]))
