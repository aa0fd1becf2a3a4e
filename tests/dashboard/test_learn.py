"""The Learn page: lessons, their sheets, links, and the papers' figures."""

import html
import re
from urllib.parse import parse_qsl, urlsplit

import pytest
from streamlit.testing.v1 import AppTest

import planning
from planning.dashboard.lessons import papers
from planning.dashboard.lessons.sheet import Run, cases_of, chart_of, sheet
from planning.dashboard.study import batch, solving
from planning.locations import SITE
from planning.studies import NAMES, study_named
from planning.studies.base.declaration import Published
from planning.studies.base.lesson import trend

#: What each experiment's explanation takes for granted.
EXPLAINED = {
    "maintenance": ["stays the same", "falls", "rises"],
    "expansion": ["falls", "rises, then falls", "rises"],
    "reliability": ["rises", "rises", "rises"],
    "cogeneration": ["rises", "falls", "falls"],
    "commitment": ["falls, then rises", "falls", "rises"],
    "investment": ["rises", "rises", "rises"],
}
SLOW_LESSONS = ("investment",)  # seven searches of several seconds each


def runs_of(study):
    lesson = study_named(study).teaching.lesson
    return lesson, [Run(each, [planning.solve(case) for case in cases_of(each)]) for each in lesson.experiments]


def words(app):
    return html.unescape("".join(element.proto.body for element in app.get("html")))


@pytest.fixture
def patient(monkeypatch):
    monkeypatch.setattr(batch, "PATIENCE", 1000)
    monkeypatch.setattr(solving, "PATIENCE", 1000)


def learn(app, tab):
    app.session_state["learn_tab"] = tab  # the test client forgets which tab is open
    return app.run()


@pytest.mark.parametrize(
    "study", [pytest.param(n, marks=[pytest.mark.long] if n in SLOW_LESSONS else []) for n in NAMES]
)
def test_a_lesson_explains_what_in_fact_happens(study):
    _, runs = runs_of(study)
    assert [run.answer for run in runs] == EXPLAINED[study]
    for run in runs:
        assert "objective" in run.experiment.settings
        assert all(chart_of(run.experiment).drawing(result.view) for result in run.results)
        assert re.search(r"= -?\d", run.experiment.exercise(run.results)[1])


def test_the_answer_sheet_has_the_papers_figures_and_the_exercise_sheet_has_none():
    lesson, runs = runs_of("maintenance")
    blank, answered = (sheet(lesson, runs, answers).decode().partition("<body>")[2] for answers in (False, True))
    for answer in ("1 − 11 / 22 = 0.500", "1 − 20 / 120 = 0.833", "<td>0.73</td>", "<td>29</td>", "0.1167 billion won"):
        assert answer in answered and answer not in blank
    assert all(run.experiment.question in blank and run.experiment.why not in blank for run in runs)


def test_a_trend_ignores_rounding_and_level_stretches():
    assert trend([5, 5 + 1e-9, 5]) == trend([0, 0]) == "stays the same"
    assert trend([3, 3, 1, 1, 2]) == "falls, then rises"


def test_the_slider_waits_for_a_prediction_and_the_answer_for_the_slider(patient):
    app = AppTest.from_file(SITE / "pages" / "Learn.py", default_timeout=120)
    app.query_params["lesson"] = "maintenance"
    app.run().pills[1].set_value("2. From crisp to fuzzy")
    assert learn(app, "Lessons").select_slider[0].disabled
    app.pills[2].set_value("rises")
    assert not learn(app, "Lessons").select_slider[0].disabled and "it falls" not in words(app)
    app.select_slider[0].set_value("320")
    assert "In fact it falls" in words(learn(app, "Lessons"))
    assert list(app.table[0].value.iloc[:, 1]) == ["29", "21", "21", "15"]
    app.select_slider[0].set_value("40")
    assert "In fact it falls" in words(learn(app, "Lessons"))
    app.pills[2].set_value(None)
    assert "it falls" not in words(learn(app, "Lessons")) and len(app.table[0].value) == 1


def test_the_search_tab_leads_to_the_tree_and_the_link_opens_that_tab(patient):
    def opened(**address):
        app = AppTest.from_file(SITE / "pages" / "Expansion.py", default_timeout=120)
        app.query_params.update(address)
        return app.run()

    link = opened(case="kim-21", tab="Search").get("link_button")[0].proto
    there = opened(**dict(parse_qsl(urlsplit(link.url).query)))
    assert "The branch-and-bound tree" in words(there)
    assert [button.proto.label for button in there.get("link_button")] == ["Build in unequal steps"]


@pytest.mark.parametrize(
    ("printed", "values", "same"),
    [("0.727", [0.72727], True), ("0.727", [0.728], False), ("47,514", [47514.2], True), ("about 150", [150], False)],
)
def test_figures_agree_to_the_digits_printed(printed, values, same):
    assert papers.agrees(Published("", printed, "", {}, "cost"), values) == same


def test_unlike_figures_point_to_their_reason(patient):
    app = learn(AppTest.from_file(SITE / "pages" / "Learn.py", default_timeout=120), "Against the papers")
    assert list(app.table[0].value["Verdict"]) == [
        *["They agree"] * 6,
        "See note 1",
        *["They agree"] * 2,
        *["See note 2"] * 3,
    ]
    app.pills[0].set_value("cogeneration")
    assert list(learn(app, "Against the papers").table[0].value["Verdict"])[:2] == ["They agree", "See note 1"]
    assert "Note 1: Under this reading" in words(app)


def test_a_papers_method_is_not_cut_short(patient, monkeypatch):
    limits = []
    monkeypatch.setattr(batch, "finish", lambda jobs, *_: [limits.append(j.case.settings["time_limit"]) for j in jobs])
    app = AppTest.from_file(SITE / "pages" / "Learn.py", default_timeout=120)
    app.session_state["learn_paper"] = "reliability"
    learn(app, "Against the papers")
    assert set(limits) == {planning.load_case("national-10-years").settings["time_limit"]}
