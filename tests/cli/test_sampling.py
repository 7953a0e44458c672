"""Grids over surplus unknowns."""

from fractions import Fraction as F
from itertools import product as grid
from pathlib import Path

import h5py
import numpy as np
import pytest
from harness import INCOMPLETE, assert_roots, bits, rows
from systems import sqrt

SPHERE = "x^2 + y^2 + z^2 = 1;"


def steps(first, last, count):
    return [F(first) + (F(last) - F(first)) * F(k, count - 1) for k in range(count)]


def sphere_roots(xs, ys, radius=1):
    """The simple roots over a grid, and the double ones."""
    heights = [(x, y, radius**2 - x * x - y * y) for x, y in grid(xs, ys)]
    simple = [(x, y, s * sqrt(h)) for x, y, h in heights if h > 0 for s in (-1, 1)]
    return simple, [(x, y, 0) for x, y, h in heights if h == 0]


def counts(result):
    """The number of distinct values of each unknown."""
    columns = zip(result["variables"], result["roots/point"].T)
    return {name: len(np.unique(column)) for name, column in columns}


def test_a_grid_is_exact_and_has_both_ends(sunder):
    result = sunder.solve(SPHERE, "-1:1", "--sample", "x=11,y=6")
    assert_roots(result, "xyz", *sphere_roots(steps(-1, 1, 11), steps(-1, 1, 6)), slack=1e-40)
    points = result["roots/point"].tolist()
    assert points == sorted(points)


def test_any_unknown_can_be_sampled_and_keeps_its_column(sunder):
    result = sunder.solve("x = y^2;", "x=0:9,y=-1/3:2.1", "--sample", "y=4")
    assert_roots(result, "xy", [(y * y, y) for y in steps("-1/3", "2.1", 4)])


@pytest.mark.parametrize(
    ("system", "words", "chosen", "sizes"),
    [
        ("z = x*y/2;", "", "x=80,y=80", {"x": 80, "y": 80}),
        ("a + b + c = 4*d;", "", "a=18,b=18,c=18", {"a": 18, "b": 18, "c": 18}),
        ("a + b = 3*c; 2*d = 1;", "--sample 3", "a=3,b=3", {"a": 3, "b": 3, "d": 1}),
        ("2*a = 1; b + c = 3*d;", "--sample 3", "b=3,c=3", {"a": 1, "b": 3, "c": 3}),
        ("z = x*y/2;", "--sample y=3", "x=80", {"x": 80, "y": 3}),
        ("z = x*y/2;", "--sample y=3,5", "x=5", {"x": 5, "y": 3}),
        ("2*y = x^2;", "--sample 7", "x=7", {"x": 7}),
    ],
)
def test_the_rest_of_the_surplus_gets_a_grid_and_a_notice(sunder, system, words, chosen, sizes):
    result = sunder.solve(system, "-1:1", *words.split())
    assert sizes.items() <= counts(result).items()
    assert result["cases/roots"][0] == np.prod(list(sizes.values()))
    again = sunder.run("solve", "system.phc", "--box", "-1:1", *words.split())
    assert f"gets --sample {chosen}\n" in again.stderr


def test_a_count_with_no_surplus_gets_a_notice(sunder):
    assert_roots(sunder.solve("x = 0.5;", "0:1", "--sample", "9"), "x", [(F("0.5"),)])
    again = sunder.run("solve", "system.phc", "--box", "0:1", "--sample", "9")
    assert "no surplus unknown" in again.stderr


def test_sampling_a_square_system_finds_the_roots_that_are_on_the_grid(sunder):
    result = sunder.solve("(x - 0.5)*(x - 0.6); y = x^2;", "0:1", "--sample", "x=5")
    assert_roots(result, "xy", [(F("0.5"), F("0.25"))])


def test_an_inequality_may_cut_the_grid(sunder):
    result = sunder.solve("2*z = x + y; x >= y;", "0:1", "--sample", "x=4,y=4")
    points = grid(steps(0, 1, 4), repeat=2)
    assert_roots(result, "xyz", [(x, y, (x + y) / 2) for x, y in points if x >= y])


def test_a_line_of_roots_over_one_point_leaves_the_others_solved(sunder):
    result = sunder.solve("x*y;", "-1:1", "--sample", "x=3", status=1)
    assert result["cases/status"][0] == INCOMPLETE
    assert_roots(result, "xy", [(-1, 0), (1, 0)])
    assert result["undecided/lower"].tolist() == [[0, -1]]
    assert result["undecided/upper"].tolist() == [[0, 1]]


def test_each_case_of_a_batch_has_its_own_grid(sunder):
    Path("t.csv").write_text("r,box.x\n1,0:1\n2,-2:1\n1/2,1:2\n")
    words = ("--sample", "x=4,y=5", "--each", "t.csv")
    result = sunder.solve("x^2 + y^2 + z^2 = r^2;", "-2:2", *words)
    for case, (radius, ends) in enumerate([(1, (0, 1)), (2, (-2, 1)), (F(1, 2), (1, 2))]):
        roots = sphere_roots(steps(*ends, 4), steps(-2, 2, 5), radius)
        assert_roots(result, "xyz", *roots, case=case, slack=1e-40)


def test_large_grids_are_shared_by_ranks_and_keep_their_order(sunder):
    words = ("z = a*x*y;", "-1:1", "--sample", "x=90,y=101", "--vary", "a=0.25:0.5:2")
    shared = sunder.solve(*words, ranks=3)
    with h5py.File("result.h5") as file:
        assert all(file["run/tasks"][()] > 0)
    assert bits(shared) == bits(sunder.solve(*words, "--lanes", "1"))
    x, y = np.array(list(grid(steps(-1, 1, 90), steps(-1, 1, 101))), float).T
    for case, a in enumerate([0.25, 0.5]):
        points = shared["roots/point"][rows(shared, "roots", case)]
        assert (points[:, 1:] == np.transpose([x, y])).all()
        assert np.allclose(points[:, 0], a * x * y, rtol=1e-10, atol=1e-13)


@pytest.mark.parametrize(
    ("system", "words", "message"),
    [
        (SPHERE, "--sample x=1", "--sample: '1' is not a whole number from 2 to"),
        (SPHERE, "--sample x=2.5", "--sample: '2.5' is not a whole number"),
        (SPHERE, "--sample 3,4", "--sample: two counts have no name"),
        (SPHERE, "--sample w=3", "--sample: s.phc has no 'w'"),
        (SPHERE, "--sample x=3,y=3,z=3", "s.phc: no unknown is left to solve for"),
        (SPHERE, "--sample x=3 --set x=0", "s.phc:1:1: 'x' has a value, so it cannot be sampled"),
        (SPHERE, "--sample 1000000", "make 1e+12 systems; the limit is 1e+09"),
        (" + ".join(f"x{i}" for i in range(14)) + ";", "", "too large a surplus"),
    ],
)
def test_a_bad_grid_is_refused(sunder, system, words, message):
    Path("s.phc").write_text(system)
    assert message in sunder.refusal("solve", "s.phc", "--box", "-1:1", *words.split())
