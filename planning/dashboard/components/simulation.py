"""The panel in which a plan's simulated risk follows the plan, and tightens."""

from collections.abc import Iterator
from functools import lru_cache, partial

import streamlit as st

from planning.adequacy.chronology import KERNEL
from planning.adequacy.simulation import PRECISION
from planning.dashboard.components import background
from planning.dashboard.components.display import plot, text_table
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
from planning.what_if.runs import Progress, Stopped

KEY = "simulation"


def show(view: View, guest: bool, waits: bool = False) -> None:
    """For a study that declares a simulator. A guest starts no work, nor does a page that `waits` for its search."""
    if study_named(view.case.study).simulator is None:
        return
    shared = run_of(view.case, view.point)
    if guest and shared.simulation is None:
        return
    work = background.Work(KEY, shared, partial(_steps, shared))
    with st.container(key=KEY):
        say("Simulated hour by hour", "heading")
        if guest or waits or shared.is_over:
            background.drop(KEY)
        elif not (run := background.kept_going(work)).stopped:
            return background.follow(run, partial(_figures, view, going=True))
        if shared.failure:
            say("The simulation could not be finished. It may need more memory than a worker has.", "warning")
        elif waits and not shared.is_over:
            say("The simulation goes on once the search has ended.", "small")
        elif not (guest or shared.is_over):
            background.offer_to_continue(work, "The simulation is stopped.")
        if shared.simulation:
            _figures(view, shared.simulation, going=False)


def _steps(shared: SimulationRun, stopped: Stopped) -> Iterator[tuple[Simulation | None, Progress]]:
    return ((simulation, _progress(shared)) for simulation in shared.stretches(stopped))


def _progress(shared: SimulationRun) -> Progress:
    found = shared.simulation
    if found is None or found.tally is None or found.outline is None:
        is_compiled = compiled.cached(KERNEL)
        return Progress("Starting to simulate" if is_compiled else "Preparing the simulation, which happens once")
    if shared.is_precise and (names := shared.firm_to_come):
        return Progress(f"Finding the firm capacity of {names[0]}", len(found.firm), len(found.firm) + len(names))
    asked = found.outline.samples
    share = found.tally.samples / asked if asked else (PRECISION / max(found.tally.precision, PRECISION)) ** 2
    return Progress(f"Simulating: {found.tally.simulated_years:,} years so far", estimate=share)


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
