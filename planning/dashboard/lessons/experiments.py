"""Any study's lesson: predict, move the slider, and read why."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import islice
from typing import Any

import streamlit as st

from planning.api import whole_front
from planning.dashboard.components.display import plot, text_table
from planning.dashboard.components.downloads import download
from planning.dashboard.components.text import literal, say
from planning.dashboard.frame import script_of
from planning.dashboard.lessons.sheet import Run, cases_of, chart_of, set_up, sheet
from planning.dashboard.server import access
from planning.dashboard.study.address import address_of
from planning.dashboard.study.batch import finish
from planning.dashboard.study.solving import Job
from planning.results.labels import input_label, input_value
from planning.studies.base.declaration import Study
from planning.studies.base.lesson import TRENDS, Experiment, Lesson

PURPOSE = "experiments"


def show(study: Study, lesson: Lesson, owner: bool) -> None:
    titles = ["Introduction", *(f"{count}. {each.title}" for count, each in enumerate(lesson.experiments, 1))]
    kept: dict[str, Any] = {"key": f"lesson_{study.name}", "label_visibility": "collapsed", "persist_state": "session"}
    step = titles.index(st.pills("Part", titles, default=titles[0], required=True, **kept))
    body = st.container()
    jobs = [_jobs(each) for each in lesson.experiments]
    done = iter(finish([job for each in jobs for job in each], PURPOSE, stoppable=False))
    finished = [all(list(islice(done, len(each)))) for each in jobs]
    runs = [_run(each, own) if ready else None for each, own, ready in zip(lesson.experiments, jobs, finished)]
    with body:
        if step:
            _experiment(study, lesson.experiments[step - 1], runs[step - 1], f"lesson_{study.name}_{step}")
        else:
            _introduction(study, lesson, runs)
        if None in (runs[step - 1 : step] if step else runs):
            if not owner:
                say("The rest appears once this server's owner has opened this lesson.", "note")
                st.button("Look again")
            elif all(finished):
                say("A case of this lesson found no plan in its time limit.", "warning")


def _jobs(experiment: Experiment) -> list[Job]:
    """One for each stop of the slider; then the whole front, if it is to be drawn."""
    cases = cases_of(experiment)
    mapped = cases if chart_of(experiment).tab == "trade-off" else []
    return [Job.alone(case, PURPOSE) for case in cases] + [Job.alone(c, PURPOSE, whole_front(c)) for c in mapped]


def _run(experiment: Experiment, jobs: Sequence[Job]) -> Run | None:
    results = [job.result() for job in jobs[: len(experiment.values)]]
    return Run(experiment, results) if all(result.view for result in results) else None


def _introduction(study: Study, lesson: Lesson, runs: Sequence[Run | None]) -> None:
    words, terms = st.columns(2, gap="large")
    with terms:
        text_table({"Term": list(lesson.terms), "What it means": list(lesson.terms.values())})
    with words:
        say(lesson.title, "heading")
        say(lesson.opening, "answer")
        say("In each numbered part, predict what a slider will do, and then move it. The sheets are to print.", "small")
    solved = [run for run in runs if run]
    with words.container(horizontal=True):
        for label, ending, answers in (("Exercise sheet", "exercises", False), ("Answer sheet", "answers", True)):
            content = partial(sheet, lesson, solved, answers)
            download(label, content, f"{study.name}-{ending}.html", disabled=len(solved) < len(runs))


def _experiment(study: Study, experiment: Experiment, run: Run | None, key: str) -> None:
    say(experiment.question, "answer")
    guess = st.pills("Your prediction", TRENDS, format_func="It {}".format, key=f"{key}_guess", persist_state="session")
    if run is None:
        return
    controls, picture = st.columns([1, 1.7], gap="medium")
    case = run.results[0].case
    chart = chart_of(experiment)
    last = len(run.results) - 1
    stops = [input_value(case, experiment.key, value) for value in experiment.values]
    with controls:
        label = literal(input_label(case, experiment.key))
        if guess is None:
            st.session_state[f"{key}_slider"] = stops[0]
            st.session_state[f"{key}_reached"] = 0
        stop = stops.index(
            st.select_slider(label, stops, key=f"{key}_slider", disabled=guess is None, persist_state="session")
        )
        reached = st.session_state[f"{key}_reached"] = max(stop, st.session_state.get(f"{key}_reached", 0))
        text_table({name: cells[: reached + 1] for name, cells in run.table(reached + 1).items()})
        if guess is None:
            say("Pick a prediction to unlock the slider.", "small")
        elif reached < last:
            say("Now take the slider to its end, a stop at a time.", "small")
        elif guess == run.answer:
            say(f"As you predicted, it {run.answer}. {experiment.why}", "good")
        else:
            say(f"In fact it {run.answer}. {experiment.why}", "note")
    with picture:
        view = run.results[stop].view
        before = run.results[max(0, stop - 1)].view
        assert view and before
        if drawing := chart.drawing(replace(view, previous=before.point if stop else None)):
            plot(drawing, f"{key}_chart", chart.title)
            say(chart.caption, "small")
    say(set_up(experiment), "small")
    if access.is_owner():  # a guest could not change the assumptions there
        changes = {**experiment.settings, experiment.key: experiment.values[stop]}
        address = address_of(experiment.case, changes, chart.tab.capitalize())
        st.page_link(script_of(study.name), label=f"Open this on the {study.title} page →", query_params=address)
