"""The panel in which a plan's simulated risk follows the plan, and tightens."""

from functools import lru_cache, partial

import streamlit as st

from planning.adequacy.chronology import KERNEL
from planning.adequacy.simulation import PRECISION
from planning.dashboard.components.actions import action
from planning.dashboard.components.display import is_poll, plot, progress_row, text_table
from planning.dashboard.components.text import say
from planning.jobs.simulations import SimulationRun, run_of
from planning.results import View
from planning.results.labels import with_labels
from planning.results.simulation import Simulation
from planning.results.simulation_charts import Picture, pictures
from planning.runtime import compiled
from planning.studies import study_named
from planning.text.notes import Severity
from planning.text.words import listing

POLL = 0.8  # seconds
WATCHED, STOPPED = "simulation_watched", "simulation_stopped"  # in the session: each holds a run


def show(view: View, guest: bool) -> None:
    """For a study that declares a simulator. A guest starts no work, and sees what is known already."""
    if study_named(view.case.study).simulator is None:
        return
    run = run_of(view.case, view.point)
    before = st.session_state.get(WATCHED)
    if before not in (None, run):
        before.pause()
    if not guest:
        st.session_state[WATCHED] = run
    elif run.simulation is None:
        return
    polling = _is_going(run, guest)
    with st.container(key="simulation"):
        st.fragment(_panel, run_every=POLL if polling else None)(view, run, guest, polling, object())


def _is_going(run: SimulationRun, guest: bool) -> bool:
    return not (guest or run.is_over or st.session_state.get(STOPPED) is run)


def _stop(run: SimulationRun) -> None:
    st.session_state[STOPPED] = run
    run.pause()


def _panel(view: View, run: SimulationRun, guest: bool, polling: bool, drawn_with: object) -> None:
    going = _is_going(run, guest)
    if is_poll("simulation", drawn_with) and not (going and polling):
        st.rerun()  # only a whole run starts or ends the timer
    simulation = run.simulation
    say("Simulated hour by hour", "heading")
    with st.container():
        if going:
            run.watch()
            progress_row(*_progress(run), "simulation", partial(_stop, run))
        elif run.failure:
            say("The simulation could not be finished. It may need more memory than a worker has.", "warning")
        elif not run.is_over and not guest:
            with st.container(horizontal=True, vertical_alignment="center"):
                say("The simulation is stopped.", "small")
                action("Continue", partial(st.session_state.pop, STOPPED, None), "simulation_continue")
    if simulation:
        _figures(view, simulation, going)


def _progress(run: SimulationRun) -> tuple[float, str]:
    found = run.simulation
    if found is None or found.tally is None or found.outline is None:
        return 0.0, "Starting to simulate" if compiled.cached(
            KERNEL
        ) else "Preparing the simulation, which happens once"
    if run.is_precise and (names := run.firm_to_come):
        return len(found.firm) / (len(found.firm) + len(names)), f"Finding the firm capacity of {names[0]}"
    asked = found.outline.samples
    share = found.tally.samples / asked if asked else (PRECISION / max(found.tally.precision, PRECISION)) ** 2
    return share, f"Simulating: {found.tally.simulated_years:,} years so far"


@lru_cache(4)
def _pictures(simulation: Simulation) -> list[Picture]:
    return list(pictures(simulation))


def _figures(view: View, simulation: Simulation, going: bool) -> None:
    say(simulation.summary)
    tables = simulation.tables_in_words
    for title in ("Mean year", "By area", "By year"):
        if rows := tables.get(title):
            text_table({name: [row[name] for row in rows] for name in rows[0]})
    for note in simulation.messages:
        if note.severity is not Severity.WARNING:
            say(with_labels(note.text, view.case.schema), "small")
        elif not going:
            say(note.text, "warning")
    drawn = _pictures(simulation)
    for first in range(0, len(drawn), 2):
        for column, picture in zip(st.columns(2), drawn[first : first + 2]):
            with column, st.container(gap=None):
                say(picture.title, "heading")
                plot(picture.drawing, f"simulation_{picture.name}", picture.title)
                say(picture.caption, "small")
    if not going and simulation.outline and (left := simulation.outline.with_firm_capacity[len(simulation.firm) :]):
        say(f"Firm capacity has not been simulated for {listing(left, 4)}.", "small")
