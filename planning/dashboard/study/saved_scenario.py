"""A reopened scenario, or a held plan. Its plan and goals stay as saved, whatever a search finds meanwhile."""

from dataclasses import dataclass, replace

from planning.api import front_of, remember_plan
from planning.cases import Case
from planning.results.result import Result
from planning.studies import study_named
from planning.studies.base.answers import aim_of
from planning.workspace.scenarios import Entry
from planning.workspace.snapshots import improves_on, with_goals_from


@dataclass
class SavedScenario:
    entry: Entry | None  # None for a plan that is only held
    saved: Result
    early: bool  # stored in version 1, without its default goals or the plans around it
    why_held: str = ""
    searching: bool = False
    shared: bool = False  # its plans have been given to the front

    def fits(self, case: Case) -> bool:
        """More time to search is no reason to show another plan."""
        return case.updated({"time_limit": self.saved.case.settings["time_limit"]}) == self.saved.case

    def share(self) -> None:
        """So that a search, or a move of a goal, starts from the saved plans."""
        if (view := self.saved.view) and not self.shared:
            self.shared = True
            for point in dict.fromkeys((view.point, *view.archive.points)):
                remember_plan(view.case, point.plan)

    def recover_goals(self) -> None:
        """Once a search has found the front's ends again, they tell the defaults that were not stored."""
        saved = self.saved
        if saved.view and saved.view.goals is None:
            front, aim = (
                front_of(saved.case),
                aim_of(study_named(saved.study), saved.case.updated({"objective": "compromise"})),
            )
            archive = front.archive
            if not aim.open_subproblems(archive, archive.tried, front.engine.resolution):
                self.saved = with_goals_from(saved, archive)

    def beaten_by(self, found: Result | None) -> bool:
        return bool(found and found.view and self.saved.view and improves_on(found.view, self.saved.view))

    def result(self, case: Case, found: Result | None) -> Result:
        """What to show. A search's answer, `found`, changes only how sure we are of it."""
        shown = replace(self.saved, case=case)
        if self.beaten_by(found):
            return replace(shown, status="feasible", gap=None)
        if found and found.status == "optimal" and shown.view and shown.view.goals:
            return replace(shown, status="optimal", gap=0.0)
        return shown
