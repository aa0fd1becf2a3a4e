"""The page System: which studies are ready, what the system holds, and what was assumed."""

import secrets
import time
from functools import partial

import streamlit as st

from planning.api import front_of
from planning.cases import Case
from planning.cases.fields import COMPROMISE
from planning.dashboard.components.actions import action, show_outcome
from planning.dashboard.components.chart import plot
from planning.dashboard.components.downloads import download, file_stem
from planning.dashboard.components.text import say
from planning.dashboard.components.widgets import bound
from planning.dashboard.frame import SCHEDULER, page
from planning.dashboard.study.address import NEW
from planning.dashboard.study.solving import POLL, Job
from planning.dashboard.study.system_view import open_study
from planning.dashboard.system import charts, files, tables
from planning.jobs import cache
from planning.jobs.scheduler import OWNER
from planning.loading import bundled_system
from planning.results.result import Result
from planning.studies import NAMES, bundled_systems, study_named
from planning.studies.base.answers import aim_of
from planning.system.model import System
from planning.text.notes import Severity, texts
from planning.text.words import listing, lower_first
from planning.workspace import systems
from planning.workspace.reports import system_report
from planning.workspace.systems import SystemVersion

SHOWN = "system_shown"  # in the session: a version's token, or NEW


def show() -> None:
    arriving = st.session_state.get("showing") != "System"
    with page("System") as owner:
        say("One power system, for every study", "title")
        if not owner:
            say("Systems belong to the server's owner. Each study's page has cases that anyone can explore.", "note")
            return
        listed = systems.entries()
        version = _followed(listed) if arriving else systems.find(st.session_state.get(SHOWN, NEW))
        _show_next(version)
        address = {"system": version.token} if version else {NEW: "1"}
        if st.query_params.to_dict() != address:
            st.query_params.from_dict(address)
        with st.container(horizontal=True, vertical_alignment="center"):
            _menu(listed, version)
            if version:
                _manage(version)
        if version is None:
            show_outcome()
            if files.show(lambda system: _show_next(systems.add(system))):
                return
            for name, title in bundled_systems().items():
                action(f"Or open an example: {lower_first(title)}", partial(_open_example, name), f"example_{name}")
        else:
            _system(version)


def _followed(listed: list[SystemVersion]) -> SystemVersion | None:
    """What the address names; or else the newest version of the system last shown, or last added."""
    if NEW in st.query_params:
        return None
    if token := st.query_params.get("system"):
        if version := systems.find(token):
            return version
        say("The system in this address is not in the workspace.", "note")
    last = systems.find(st.session_state.get(SHOWN, NEW))
    return systems.newest(last) if last else next(iter(listed), None)


def _show_next(version: SystemVersion | None) -> None:
    st.session_state[SHOWN] = version.token if version else NEW


def _open_example(name: str) -> None:
    _show_next(systems.add(bundled_system(name)))


def _menu(listed: list[SystemVersion], version: SystemVersion | None) -> None:
    labels = {NEW: "New system from my files"} | {each.token: each.name for each in listed}
    if version and version.token not in labels:
        labels[version.token] = f"{'Removed' if version.is_newest else 'Another version'}: {version.name}"
    if len(labels) > 1:
        chosen = st.session_state[SHOWN]
        kept = bound("system_menu", chosen, partial(st.session_state.__setitem__, SHOWN), labels)
        place = list(labels).index(chosen)
        st.selectbox("System", list(labels), place, labels.__getitem__, label_visibility="collapsed", width=380, **kept)


def _manage(version: SystemVersion) -> None:
    def undo() -> None:
        systems.undo(version)
        _show_next(systems.newest(version))

    def remove() -> None:
        systems.remove(version)
        _show_next(None)

    stem = file_stem(version.name)
    if covered := _reported(version):
        meaning = (
            f"One file with sliders, for {listing(study_named(name).title for name in covered)}. "
            "A study with no plan yet is solved first, which can take its time limit."
        )
        download("Report", partial(_report, version), f"{stem}-report.html", help=meaning)
    download("Download the system", partial(systems.content, version), f"{stem}.zip")
    if version.is_newest and version.before:
        action("Undo", undo, "system_undo", version.token, meaning="Take back the last change.", icon=":material/undo:")
    meaning = "Delete it. If it was edited or opened in a study, its addresses still open it for 30 days."
    action("Remove", remove, "system_remove", version.token, meaning=meaning, type="tertiary")


def _system(version: SystemVersion) -> None:
    system = version.system
    say(system.described, "answer")
    if not version.is_newest:
        say("This is not the newest version. A change to it starts a system of its own.", "note")
    with st.container(horizontal=True):
        for name, lacking in _lacking(system).items():
            study = study_named(name)
            with st.container(border=True, width=228, height="stretch", gap="xsmall", key=f"ready_{name}"):
                opens = partial(open_study, version, name)
                action(f"Open {study.title}", opens, f"open_{name}", version.token, disabled=bool(lacking))
                say(
                    f"Missing: {' '.join(map(lower_first, lacking))}" if lacking else f"Ready. {study.question}",
                    "small",
                )
    with st.container():
        show_outcome()
    if warnings := texts(system.messages, Severity.WARNING):
        say("\n".join(warnings), "warning")
    pictures = {
        "The network": charts.network_map(system),
        "Capacity by fuel": charts.capacity_by_fuel(system),
        "Load, wind, sun and water": charts.load_and_weather(system),
    }
    drawn = {title: picture for title, picture in pictures.items() if picture}
    for column, (title, picture) in zip(st.columns(len(drawn) or 1), drawn.items()):
        with column:
            say(title, "heading")
            plot(picture, f"system_chart_{list(pictures).index(title)}", title)
    say("Its tables", "heading")
    tables.show(system, version.token, lambda changed: _show_next(systems.revise(version, changed)))
    if assumed := texts(system.messages, Severity.ASSUMPTION):
        say("What was assumed", "heading")
        say("\n".join(f"• {text}" for text in assumed), "note")
    if system.figures:
        say("Type over a figure by fuel under Assumed figures, or over one unit's under Units.", "small")
    if said := texts(system.messages, Severity.INFORMATION):
        with st.expander("How the files were read"):
            say("\n".join(f"• {text}" for text in said), "small")


def _lacking(system: System) -> dict[str, list[str]]:
    """For each study that is a view of a system."""
    views = {name: study_named(name).system_view for name in NAMES}
    return {name: list(view.missing(system)) for name, view in views.items() if view}


def _reported(version: SystemVersion) -> list[str]:
    """The studies that have been opened on this system; or if none has, all that are ready."""
    ready = [name for name, lacking in _lacking(version.system).items() if not lacking]
    return [name for name in ready if systems.was_opened(version, name)] or ready


def _report(version: SystemVersion) -> bytes:
    cases = [systems.as_left(version, name)[1] for name in _reported(version)]
    results = list(map(_result, cases))
    return system_report(version.system, results, list(map(_compromise, results)))


def _compromise(result: Result) -> Result:
    """Among the plans that are known, where there are several."""
    if result.view is None or len(result.view.archive.points) < 2:
        return result
    case = result.case.updated({"objective": COMPROMISE})
    return Job(case, front_of(result.case), ()).result()


def _result(case: Case) -> Result:
    """What the study's page would show. Only a case with no plan yet is solved."""
    front = front_of(case)
    cache.recall(front)
    job = Job(case, front, (aim_of(study_named(case.study), case),))
    watcher = f"report {secrets.token_hex(8)}"
    if not front.archive.points:
        try:
            while job.open_aim() is not None:
                if failure := SCHEDULER.watch(watcher, front, job.aims, case.settings["time_limit"], OWNER).failure:
                    raise failure
                time.sleep(POLL)
        finally:
            SCHEDULER.release(watcher)
    return job.result()
