"""Scalarising: turning several goals into one objective and some limits, for a linear or integer programme."""

from collections.abc import Mapping
from dataclasses import dataclass

from planning.pareto.context import BALANCE, Context
from planning.solver.highs import LEVEL_BASE, Expression, Programme


@dataclass(frozen=True)
class Scalarised:
    """The arguments for `Programme.minimise`. Its bounds are on the loss, so they go to `context.bound_loss`."""

    objective: Expression
    base: float
    caps: list[tuple[Expression, float]]


def scalarise(
    context: Context, programme: Programme, values: Mapping[str, Expression], bases: Mapping[str, float]
) -> Scalarised:
    """`values` are the goals' metrics, and `bases` the sizes of their small terms."""
    specs = {spec.name: spec for spec in context.goals}
    losses = {name: -values[name] if spec.more_is_better else values[name] for name, spec in specs.items()}
    caps = [(losses[name], specs[name].loss(limit)) for name, limit in context.limits.items()]
    if context.goal != BALANCE:
        return Scalarised(losses[context.goal], bases[context.goal], caps)
    caps += [(losses[name] - width * programme.level, start) for name, (start, width) in context.ray.items()]
    return Scalarised(programme.level, LEVEL_BASE, caps)
