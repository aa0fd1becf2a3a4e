"""Finding the robust plan: each future's efficient plans are candidates, and each is kept in every future."""

import math
import time
from collections.abc import Iterator
from dataclasses import replace

from planning import api
from planning.cases import Case
from planning.cases.fields import COMPROMISE
from planning.cases.parcel import Parcel
from planning.fuzzy.goals import Goals, Loss, given_in_full, rank, satisfaction
from planning.pareto import boxes
from planning.pareto.aims import Aim
from planning.pareto.archive import Point
from planning.pareto.front import Front
from planning.results.result import Result
from planning.studies import study_named
from planning.studies.base.answers import aim_of, notes_on, result_of
from planning.studies.base.keeping import breaches_in_words, learn
from planning.studies.base.what_if import Decisions, Key
from planning.text.notes import Note, information, warning
from planning.text.words import counted, listing
from planning.what_if.futures_table import futures_of, worst_of
from planning.what_if.judging import least_tolerances, moved, running_axes, with_goals
from planning.what_if.robustness import Candidate, Figures, Robustness, robust_score
from planning.what_if.runs import HERE, Progress, Runs, Stopped, Where, keep_each, last, never, running

#: The share of the time limit by which each part ends. What one leaves over goes to the next.
BASE_BY, FRONTS_BY, LEAST_BY, BEST_BY, DENSE_FRONTS_BY = 0.15, 0.35, 0.45, 0.65, 0.8
OVERTIME = 1.5  # times as long as the other plans, in which each future's best may still be scored
REACHED = 2e-6  # of satisfaction: a compromise between two plans is solved no nearer than this
PIECE_SECONDS = 0.3  # that a batch of plans should take in one future, so that progress shows and Stop is heard
TABLE_SHARE = 0.05  # of the time, at most, goes to making the partial tables


def futures(case: Case) -> Robustness:
    """The plan that holds up best over the case's futures, as far as its time limit finds it."""
    return last(search_futures(case))


def search_futures(
    case: Case, present: Result | None = None, stopped: Stopped = never, where: Where = HERE
) -> Iterator[Robustness]:
    """What is known after each run. The `present` plan is always among the candidates."""
    search = _Search(case.updated({"objective": COMPROMISE}), present)
    with running(search.fronts[0], where, stopped) as runs:
        standing = search.standing(Progress("Starting"))
        due = 0.0
        for progress in search.work(runs):
            began = time.monotonic()
            if began > due or not standing.plans:
                standing = search.standing(progress)
                due = began + (time.monotonic() - began) / TABLE_SHARE
                yield standing
            elif progress.done in (0, progress.total):
                yield replace(standing, progress=progress)
    yield search.standing(None)


class _Search:
    def __init__(self, case: Case, present: Result | None) -> None:
        self.study = study_named(case.study)
        self.futures = futures_of(case)
        self.present = present
        self.least_tolerances = least_tolerances(present) if present and present.view else {}
        worst = worst_of(self.futures)
        self.cases = [future.case for future in self.futures]
        if worst and worst.front_key not in {each.front_key for each in self.cases}:
            self.cases.append(worst)  # only a source of candidates
        self.fronts = [api.front_of(each, seeded=False) for each in self.cases]
        self.keys = list(dict.fromkeys(key for front in self.fronts for key in self.study.what_if.keys(front.case)))
        self.numbers: dict[tuple[int | None, ...], int] = {}  # by the decisions, in the order of the keys
        self.decisions: dict[int, Decisions] = {}
        self.figures: list[dict[int, Figures]] = [{} for _ in self.futures]  # by future, and by plan's number
        self.run_for: dict[tuple[int, int], Goals] = {}  # by future and number, where the goals had a say
        self.present_number: int | None = None
        self.began = time.monotonic()
        self.batch = 1

    def work(self, runs: Runs) -> Iterator[Progress]:
        self.began = time.monotonic()
        case = self.cases[0]
        yield from self._solve(runs, "Planning as things stand", [(self.fronts[0], self._own_aim)], BASE_BY)
        if not self.fronts[0].archive.points:
            yield from self._solve(runs, "Planning as things stand", [(self.fronts[0], self._own_aim)], 1.0)
        if not self.fronts[0].archive.points:
            return
        if self.keys:
            yield from self._keep_all(runs, FRONTS_BY / 2)  # an early table, and a start for each future's search
        pairs = list(zip(self.fronts, self.cases))
        wholes = [(front, api.whole_front(each)) for front, each in pairs if self.keys]
        dense = self.fronts[0].resolution.dense or self.fronts[0].resolution.continuous
        if not dense:
            yield from self._solve(runs, "Mapping each future's plans", wholes, FRONTS_BY)
        least = [(front, aim) for front, each in pairs for aim in self._least_aims(each)]
        yield from self._solve(runs, "Finding what no plan could avoid", least, LEAST_BY)
        if not given_in_full(case.goals_in_use, case.goals):
            yield from self._solve(runs, "Planning as things stand", [(self.fronts[0], self._own_aim)], LEAST_BY)
        best = [(front, self._aim(index)) for index, front in enumerate(self.fronts)]
        yield from self._solve(runs, "Planning for each future", best, BEST_BY)
        if dense:
            yield from self._solve(runs, "Mapping each future's plans", wholes, DENSE_FRONTS_BY)
        if not self.keys:
            self._take_each_best()
        yield from self._keep_all(runs, 1.0)

    def _take_each_best(self) -> None:
        """Where nothing is decided ahead, there is one plan, and each future's search has run it already."""
        for index, known in enumerate(self.figures):
            aim = self._aim(index)
            if (point := aim.choose(self.fronts[index].archive)) and self._is_proven(index, aim):
                known[1] = Figures(point.loss, point.metrics)

    def _left(self, share: float) -> float:
        return float(self.began + share * self.cases[0].settings["time_limit"] - time.monotonic())

    def _solve(self, runs: Runs, doing: str, wanted: list[tuple[Front, Aim]], by: float) -> Iterator[Progress]:
        yield Progress(doing, 0, len(wanted))
        # Even the shortest search of a large case takes seconds, so none is begun once there is a plan and no time.
        last_start = time.monotonic() + self._left(DENSE_FRONTS_BY) if self.fronts[0].archive.points else math.inf
        for done, _ in enumerate(runs.solve(wanted, self._left(by), last_start), 1):
            yield Progress(doing, done, len(wanted))

    @property
    def _own_aim(self) -> Aim:
        return aim_of(self.study, self.cases[0])

    def _least_aims(self, case: Case) -> list[Aim]:
        names = (case.goals_in_use[axis].name for axis in running_axes(case))
        return [replace(aim_of(self.study, case.updated({"objective": name})), break_ties=False) for name in names]

    def _losses(self, index: int) -> list[Loss]:
        """Of every plan known to hold in that future."""
        kept = self.figures[index].values() if index < len(self.futures) else ()
        return [*self.fronts[index].archive.losses, *(each.loss for each in kept if each.loss is not None)]

    def _goals(self, index: int) -> Goals:
        goals = tuple(
            replace(goal, tolerance=max(goal.tolerance or 0.0, least))
            if (least := self.least_tolerances.get(goal.spec.name))
            else goal
            for goal in self._own_aim.goals(self.fronts[0].archive)
        )
        return moved(self.cases[0], goals, self._losses(0), self._losses(index))

    def _aim(self, index: int) -> Aim:
        return aim_of(self.study, with_goals(self.cases[index], self._goals(index)))

    def _candidates(self) -> Iterator[tuple[int, bool]]:
        """Each plan's number, and whether it is some future's best. The present plan is first."""
        what_if = self.study.what_if
        ranked = []
        for index, front in enumerate(self.fronts):
            goals = self._goals(index)
            ranked.append(sorted(front.archive.points, key=lambda point: rank(goals, point.loss)))
        # What a future leaves undecided, such as the outage of a unit that it is without, is as in `base`'s best.
        # Where it may be off or unbuilt, that is a candidate too.
        usual: dict[Key, int] = {}
        for front, points in reversed(list(zip(self.fronts, ranked))):
            usual |= what_if.decisions(front.case, points[0].plan) if points else {}

        def number(case: Case, point: Point, undecided: Decisions = usual) -> int:
            decisions = {**undecided, **what_if.decisions(case, point.plan)}
            values = tuple(map(decisions.get, self.keys))
            self.decisions.setdefault(self.numbers.setdefault(values, len(self.numbers) + 1), decisions)
            return self.numbers[values]

        view = self.present.view if self.present else None
        self.present_number = number(view.case, view.point) if view else number(self.fronts[0].case, ranked[0][0])
        yield self.present_number, True
        for place in range(max(map(len, ranked))):
            for front, points in zip(self.fronts, ranked):
                if place < len(points):
                    yield number(front.case, points[place]), place == 0
                    if what_if.may_be_zero and len(what_if.keys(front.case)) < len(usual):
                        yield number(front.case, points[place], dict.fromkeys(usual, 0)), False

    def _keep_all(self, runs: Runs, by: float) -> Iterator[Progress]:
        """Batch by batch, the likeliest plans first, until all are scored or the time is up."""
        waiting = self._candidates()
        total = sum(len(front.archive.points) for front in self.fronts) + 1
        done = 0
        taken: set[int] = set()
        while not runs.stopped():
            batch = []
            for number, is_best in waiting:
                done += 1
                if number != self.present_number and self._left(by * OVERTIME if is_best else by) <= 0:
                    break
                if number not in taken:
                    taken.add(number)
                    batch.append(number)
                if len(batch) >= self.batch:
                    break
            if not batch:
                return
            began = time.monotonic()
            for _ in self._keep(runs, batch):
                yield Progress("Keeping each plan in every future", min(done, total), total)
            each = (time.monotonic() - began) / len(batch) / math.ceil(len(self.futures) / runs.at_once)
            self.batch = max(1, min(4 * self.batch, int(PIECE_SECONDS / max(each, 1e-6))))

    def _keep(self, runs: Runs, batch: list[int]) -> Iterator[None]:
        work = []
        for index in range(len(self.futures)):
            goals = self._goals(index)
            known = self.figures[index]
            if open_ := [n for n in batch if n not in known or self.run_for.get((index, n), goals) != goals]:
                work.append((index, goals, open_))
        pieces = (
            (Parcel.of(with_goals(self.cases[index], goals).plain), [self.decisions[n] for n in numbers])
            for index, goals, numbers in work
        )
        for place, found in runs.each(keep_each, pieces):
            index, goals, numbers = work[place]
            for number, rescored in zip(numbers, found):
                point = rescored.point
                reason = None if point else breaches_in_words(rescored.breaches)
                self.figures[index][number] = Figures(point.loss, point.metrics) if point else Figures(None, {}, reason)
                if rescored.archive:
                    self.run_for[index, number] = goals
                learn(self.study, self.fronts[index], point)
            yield None

    def standing(self, progress: Progress | None) -> Robustness:
        base = self.fronts[0]
        case = self.cases[0]
        notes = notes_on(self.study, case)
        if not base.archive.points:
            result = result_of(self.study, case, base, 0.0)
            reason = None if progress else result.reason
            return Robustness(self.futures, result.status, reason=reason, messages=notes, progress=progress)
        places = range(len(self.futures))
        goals = [self._goals(index) for index in places]
        plans = []
        for number in (n for n in self.decisions if all(n in known for known in self.figures)):
            figures = [known[number] for known in self.figures]
            reached = [each.satisfaction(own) for each, own in zip(figures, goals)]
            plans.append(
                Candidate(number, self.decisions[number], figures, reached, robust_score(self.futures, reached))
            )
        best = [min(self._losses(i), key=lambda loss: rank(goals[i], loss), default=None) for i in places]
        found = Robustness(self.futures, "feasible", plans, goals, best, 1.0, messages=notes, progress=progress)
        found = replace(
            found, present=self.present_number if any(p.number == self.present_number for p in plans) else None
        )
        if found.score is None:
            reason = None if progress else "It ended before any plan had been kept in every future."
            return replace(found, status="no_solution", reason=reason)
        if progress:
            return found
        bound = max(found.score, robust_score(self.futures, [self._most(index, goals[index]) for index in places]))
        is_proven = bound - found.score <= REACHED and self._goals_are_settled()
        return replace(
            found,
            status="optimal" if is_proven else "feasible",
            bound=found.score if is_proven else bound,
            messages=(*notes, *self._notes(found)),
        )

    def _is_proven(self, index: int, aim: Aim) -> bool:
        front = self.fronts[index]
        point = aim.choose(front.archive)
        return front.archive.infeasible or bool(point and aim.certainty(front.archive, point, front.resolution)[0])

    def _least_is_proven(self, index: int) -> bool:
        return all(self._is_proven(index, aim) for aim in self._least_aims(self.cases[index]))

    def _goals_are_settled(self) -> bool:
        """Whether no further search could move the goals that the plans are judged by."""
        case = self.cases[0]
        if not given_in_full(case.goals_in_use, case.goals) and not self._is_proven(0, self._own_aim):
            return False
        return len(self.futures) == 1 or all(map(self._least_is_proven, range(len(self.futures))))

    def _most(self, index: int, goals: Goals) -> float:
        """What no plan can beat in that future."""
        front = self.fronts[index]
        archive = front.archive
        if self.study.method.only_scores(front.case):
            return 1.0
        if archive.infeasible:
            return 0.0
        # A kept plan may do what a screen refuses. And a lower least in `base` would move these goals further.
        if not archive.points or front.resolution.screen or (index and not self._least_is_proven(0)):
            return 1.0
        reached = max(satisfaction(goals, loss) for loss in self._losses(index))
        if self._is_proven(index, self._aim(index)):
            return reached
        if not archive.empty or any(map(front.resolution.blurs, archive.points)):
            return 1.0
        ideals = (ideal for _, ideals in boxes.promising_ideals(archive, archive.empty, goals) for ideal in ideals)
        return max([reached, *(satisfaction(goals, ideal) for ideal in ideals)])

    def _notes(self, found: Robustness) -> Iterator[Note]:
        base = self.fronts[0].archive
        if len(self.futures) == 1:
            yield information("no-futures", "The case has no futures but `base`, so the robust plan is its compromise.")
        for future, front in zip(self.futures, self.fronts):
            if front.archive.infeasible:
                sentence = "Warning: no plan can keep the rules in '{future}'. {why}"
                yield warning("future-without-plan", sentence, future=future.name, why=front.archive.reason or "")
            elif why := front.archive.trouble:
                yield warning("future-given-up", "Warning, of '{future}': {why}", future=future.name, why=why)
            if idle := [name for name in future.case.drivers if not future.case.offers(name)]:
                sentence = "Warning: '{future}' sets {drivers}, for which this case has no figures."
                yield warning("idle-driver", sentence, future=future.name, drivers=listing(idle))
        for goal in found.goals[0]:
            if (
                goal.tolerance == 0
                and "tolerance" not in self.study.method.given_goals(self.cases[0], base)[goal.spec.name]
            ):
                sentence = (
                    "Warning: the goal '{goal}' has no tolerance of its own, and the plans found leave it none, so the "
                    "least miss scores 0. Set {goal}.tolerance."
                )
                yield warning("no-tolerance", sentence, goal=goal.spec.name)
        assert found.score is not None
        hopeless = [
            f"'{future.name}'"
            for index, future in enumerate(self.futures)
            if 1 - future.possibility <= found.score and not any(plan.satisfactions[index] for plan in found.plans)
        ]
        if hopeless or not found.score:
            sentence = (
                "Warning: in {futures}, every plan found breaks a rule or misses a tolerance, so the score cannot "
                "tell them apart. Widen a tolerance, or lower that future's possibility."
            )
            yield warning("no-robust-plan", sentence, futures=listing(hopeless, 4) or "some fully possible future")
        if self._left(1.0) <= 0:
            sentence = (
                "Time ran out, with {plans} kept in every future. A longer time limit may find a more robust one."
            )
            yield information("futures-out-of-time", sentence, plans=counted(len(found.plans), "plan"))
