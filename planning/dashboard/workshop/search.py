"""The search behind the leader's screen. By turns it maps the front, and looks for a better group plan."""

import time
from dataclasses import dataclass, replace

import streamlit as st

from planning.dashboard.study.solving import Job
from planning.pareto.aims import Aim
from planning.workspace.workshop import rooms
from planning.workspace.workshop.candidates import candidates_aim
from planning.workspace.workshop.outcomes import Outcome, group_aim, own_aims
from planning.workspace.workshop.room_records import Room

GROUP_SECONDS, OWN_SECONDS = 20.0, 8.0  # at most, for each new set of goals
FEW = 6  # people, in a room small enough to seek each one's own best plan as well
NEWS_EVERY = 3.0  # seconds, and one more for each five people: new plans redraw every phone


@dataclass(frozen=True)
class Search:
    """Jobs take turns with each other. One without aims is at rest."""

    room: Room
    mapping: Job
    steering: tuple[Job, ...]

    @classmethod
    def of(cls, room: Room, found: Outcome | None = None) -> "Search":
        mapping = Job.alone(room.case, "room", candidates_aim(room.case))
        found = None if room.now.locked or mapping.front.resolution.continuous else found

        def job(purpose: str, seconds: float, aims: tuple[Aim, ...]) -> Job:
            limit = {"time_limit": min(seconds, room.case.settings["time_limit"])}
            return replace(mapping, case=room.case.updated(limit), aims=aims, purpose=purpose)

        together = job("group", GROUP_SECONDS, (group_aim(found),) if found else ())
        apart = job("own", OWN_SECONDS, own_aims(found) if found and len(found.stances) <= FEW else ())
        return cls(room, mapping, (together, apart))

    @property
    def needed(self) -> bool:
        return not self.room.closed and not (self.room.candidates and self.room.candidates.complete)

    @property
    def busy(self) -> bool:
        return self.needed and any(job.open_aim() for job in (self.mapping, *self.steering))

    def keep_up(self, wait: bool = False) -> None:
        """Keep the search alive, and now and then give the room what it has found."""
        together, apart = self.steering
        for job in (self.mapping, together, apart):
            if self.needed and job.aims and not (job is apart and together.open_aim()):
                job.watch()
            else:
                job.release()
        if not self.needed:
            return
        if wait and self.room.candidates is None:
            self.mapping.wait()
        rested = time.monotonic() > st.session_state.get("candidates_due", 0.0)
        if self.room.candidates is None or not self.busy or (rested and not self.room.now.locked):
            self.hand_over()

    def hand_over(self) -> None:
        archive = self.mapping.front.archive
        source = (self.room.code, self.room.since_drivers[0].number, archive.version)
        if self.needed and (self.room.candidates is None or st.session_state.get("candidates_from") != source):
            rooms.set_candidates(self.room.code, archive, self.room.case)
            st.session_state["candidates_from"] = source
            st.session_state["candidates_due"] = time.monotonic() + NEWS_EVERY + len(self.room.now.preferences) / 5
