"""The quick readings of what is proven empty, against their definitions."""

from functools import reduce
from itertools import pairwise

from hypothesis import given, settings
from hypothesis import strategies as st

from planning.pareto.archive import INF, Point, below, floor, open_regions, with_point, with_region

figures = st.builds(lambda whole, hair: whole + hair, st.integers(-4, 4), st.sampled_from([0, 1e-13, 1e-3]))
edges = figures | st.just(INF)


@settings(max_examples=200, derandomize=True)
@given(st.lists(st.tuples(figures, figures)), st.lists(st.tuples(edges, edges)))
def test_an_open_region_holds_every_ideal_below_its_corner(losses, regions):
    points = reduce(lambda kept, loss: with_point(kept, Point(None, {}, None, loss)) or kept, losses, ())
    empty = reduce(with_region, regions, ())
    ideals = [(one[0], two[1]) for one, two in pairwise([(-INF, INF), *empty, (INF, -INF)])]
    corners = [(b.loss[0] if b else INF, a.loss[1] if a else INF) for a, b in pairwise([None, *points, None])]
    expected = [(corner, tuple(ideal for ideal in ideals if all(map(below, ideal, corner)))) for corner in corners]
    assert [(r.corner, r.ideals) for r in open_regions(points, empty)] == [pair for pair in expected if pair[1]]


@settings(max_examples=200, derandomize=True)
@given(st.lists(st.tuples(edges, edges, edges)), st.integers(0, 2), st.tuples(edges, edges, edges))
def test_the_floor_is_the_highest_region_that_reaches_past_the_other_losses(empty, axis, up_to):
    others = {0, 1, 2} - {axis}
    reaching = [r[axis] for r in empty if all(r[other] == INF or below(up_to[other], r[other]) for other in others)]
    assert floor(empty, axis, up_to) == max(reaching, default=-INF)
