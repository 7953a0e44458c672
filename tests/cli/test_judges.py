"""The judges of meshes notice wrong results, so the tests that rely on them can fail."""

import numpy as np
import pytest
from box_unions import Measures, measure_union
from meshes import Mesh, box, cube, together, welded
from solids import assert_manifold
from sums import Sum

CUBE = cube(1)

FAULTY = {
    "the mesh is open": Mesh(CUBE.points, CUBE.triangles[1:]),
    "disagree on which side": welded([CUBE.corners[0, ::-1], *CUBE.corners[1:]]),
    "more than two triangles": welded(together(CUBE, CUBE.moved((1, 1, 0))).corners),
    "touches itself at a vertex": welded(together(CUBE, CUBE.moved((1, 1, 1))).corners),
}

# Each has the convex hull of a cube of side 6 with a cavity of side 2.
WRONG = {
    "no cavity": cube(6),
    "a cavity slightly too large": together(cube(6), cube(2.001).inside_out()),
    "a cavity that faces outward": together(cube(6), cube(2)),
    "a false cavity": together(cube(6), cube(2).inside_out(), box(2, 2.01).inside_out()),
}


@pytest.mark.parametrize("fault", FAULTY)
def test_a_mesh_that_is_no_manifold_is_noticed(fault):
    with pytest.raises(AssertionError, match=fault):
        assert_manifold(FAULTY[fault])


@pytest.mark.parametrize("fault", WRONG)
def test_a_wrong_sum_is_noticed(fault):
    total = Sum(together(cube(5), cube(3).inside_out()), CUBE, WRONG[fault])
    with pytest.raises(AssertionError, match="winds"):
        total.assert_classifies_points(np.random.default_rng(0))


@pytest.mark.parametrize(
    ("offset", "expected"),
    [
        ((1, 0, 0), Measures(12, 32, 1)),
        ((3, 0, 0), Measures(16, 48, 2)),
        ((2, 2, 0), Measures(16, 48, None)),
        ((2, 0, 0), Measures(16, None, None)),
    ],
    ids=["overlapping", "apart", "touching along an edge", "touching along a face"],
)
def test_two_cubes_have_only_the_measures_that_a_perturbation_keeps(offset, expected):
    first = np.array([(0, 0, 0), (2, 2, 2)])
    assert measure_union(np.array([first, first + offset])) == expected
