"""How the best plan and the bound moved while a case was solved."""

from typing import Any

from planning.fuzzy.goals import rank, satisfaction
from planning.results.presentation import Columns, View


def trace(view: View) -> Columns:
    """`best` is the objective's value; for a compromise it is the first goal's, in the most satisfying plan so far."""
    schema = view.case.schema
    goals = view.goals
    single = schema.objectives.get(view.objective)
    spec = single or view.case.goals_in_use[0]
    rows: dict[str, list[Any]] = {"seconds": [], "best": [], "bound" if single else "satisfaction": []}
    leader: tuple[float, ...] | None = None
    best = second = None
    for event in view.archive.events:
        if event.metrics is not None:
            loss = tuple(goal.loss(event.metrics[goal.metric]) for goal in view.case.goals_in_use)
            value = event.metrics[spec.metric]
            order = (
                (*(loss[axis] for axis in view.case.held_axes), spec.loss(value), *loss)
                if single or not goals
                else rank(goals, loss)
            )
            if leader is not None and order >= leader:
                continue
            leader = order
            best = value
            second = second if single or not goals else satisfaction(goals, loss)
        elif single and event.objective == single.name:
            second = spec.loss(max(event.bound, spec.loss(second)) if second is not None else event.bound)
        else:
            continue
        if best is not None:
            for column, cell in zip(rows.values(), (round(event.seconds, 4), best, second)):
                column.append(cell)
    return rows
