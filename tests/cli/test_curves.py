"""Tracing the curves of a system with one surplus unknown."""

import csv
import random
from fractions import Fraction as F
from itertools import combinations
from math import acos, asinh, pi, sqrt
from pathlib import Path

import numpy as np
import pytest
from harness import INCOMPLETE, assert_roots, rows
from scipy.sparse.csgraph import connected_components
from scipy.special import ellipe, gamma
from splines import load
from systems import chebyshev

CIRCLE = "(x^2 + y^2 - 1)"
KISSING = "((x - 0.6)^2 + (y - 0.8)^2 - 1)*((x + 0.6)^2 + (y + 0.8)^2 - 1);"


def ellipse(a, b):
    return 4 * a * ellipe(1 - (b / a) ** 2)


def parabola(x):
    """The length of y = x^2 from 0."""
    return x * sqrt(1 + 4 * x * x) / 2 + asinh(2 * x) / 4


# The system, its box, its length, and for each branch whether it is closed.
SMOOTH = {
    "a circle": (f"{CIRCLE};", "-2:2", 2 * pi, [1]),
    "nothing": (f"{CIRCLE} + 1.5;", "-2:2", 0, []),
    "a parabola": ("y = x^2;", "-1:1", 2 * parabola(1), [0]),
    "two circles that are close": (f"{CIRCLE}*({CIRCLE} - 0.1025);", "-2:2", 4.1 * pi, [1, 1]),
    "a hyperbola that is nearly a cross": ("x*y = 1e-24;", "-2:2", 8, [0, 0]),
    "the same off the origin": ("(x - 0.3)*(y - 0.7) = 1e-20;", "-2:2", 8, [0, 0]),
    "a tiny loop at the origin": ("x^2 + y^2 = 1e-40;", "-2:2", 2e-20 * pi, [1]),
    "a tiny loop beside a large one": (
        f"{CIRCLE}*((x - 0.3)^2 + (y - 0.7)^2 - 1e-18);", "-2:2", 2 * pi * (1 + 1e-9), [1, 1]),
    "a huge box": (f"{CIRCLE};", "-1e100:1e100", 2 * pi, [1]),
    "a thin ellipse": ("x^2 + 1e6*y^2 = 1;", "-2:2", ellipse(1, 1e-3), [1]),
    "unknowns of very different sizes": (
        "1e20*x^2 + 1e-20*y^2 = 1;", "x=-1e-9:1e-9,y=-1e11:1e11", 4e10, [1]),
    "touching the box from inside": (f"{CIRCLE};", "-1:1", 2 * pi, [1]),
    "cut by the box": (f"{CIRCLE};", "x=-0.6:0.6,y=-2:2", 2 * pi - 4 * acos(0.6), [0, 0]),
    "in a face of the box": (f"(y - 2)*{CIRCLE};", "-2:2", 4 + 2 * pi, [0, 1]),
    "in a flat box": (f"{CIRCLE}; z;", "x=-2:2,y=-2:2,z=0:0", 2 * pi, [1]),
    "cut by inequalities": (f"{CIRCLE}; x >= 0; y <= 0.5;", "-2:2", 2 * pi / 3, [0]),
    "cut in two": (f"{CIRCLE}; x*y >= 0;", "-2:2", pi, [0, 0]),
    "touching an inequality from inside": (f"{CIRCLE}; 3*x + 4*y <= 5;", "-2:2", 2 * pi, [1]),
    "on an inequality": (f"{CIRCLE}; {CIRCLE} <= 0;", "-2:2", 2 * pi, [1]),
    "a node cut away": ("x*y; x + y >= 1e-20;", "-2:2", 4, [0, 0]),
    "a plane through a cylinder": (f"{CIRCLE}; z = x;", "-2:2", ellipse(sqrt(2), 1), [1]),
    "spheres that barely meet": (
        "x^2 + y^2 + z^2 = 1; x^2 + y^2 + (z - 2 + 1e-14)^2 = 1;", "-2:2", 2e-7 * pi, [1]),
    "in five unknowns": (
        f"{CIRCLE}; a = x^2 - y^2; b = 2*x*y; c^2 = a^2 + b^2;", "-2:2", 4 * pi * sqrt(5), [1, 1]),
}  # fmt: skip

LEMNISCATE = gamma(0.25) ** 2 / sqrt(pi)

# The system, its length, its number of branches, and its special points with their degrees.
SINGULAR = {
    "a lemniscate": ("(x^2 + y^2)^2 = 2*(x^2 - y^2);", LEMNISCATE, 2, {(0, 0): 4}),
    "Viviani's curve": (
        "x^2 + y^2 + z^2 = 1; x^2 + y^2 = x;", ellipse(sqrt(2), 1), 2, {(1, 0, 0): 4}),
    "three lines": ("x*y*(x - y);", 8 + 4 * sqrt(2), 6, {(0, 0): 6}),
    "a cardioid": ("(x^2 + y^2 - x)^2 = x^2 + y^2;", 8, 1, {(0, 0): 2}),
    "a tacnode": ("x^4 = y^2;", 4 * parabola(sqrt(2)), 4, {(0, 0): 4}),
    "the edges of the box": (
        "(x^2 - 4)*(y^2 - 4);", 16, 4, {(x, y): 2 for x in (-2, 2) for y in (-2, 2)}),
    "half a node": ("(x - 0.1)*(y - 0.2); x + y >= 0.3;", 3.7, 2, {(0.1, 0.2): 2}),
    "a point beside a circle": (
        f"{CIRCLE}*((x - 0.3)^2 + (y - 0.7)^2);", 2 * pi, 1, {(0.3, 0.7): 0}),
    "a plane that touches a sphere": ("x^2 + y^2 + z^2 = 1; z = 1;", 0, 0, {(0, 0, 1): 0}),
    "touching a corner from outside": ("x + y = 4;", 0, 0, {(2, 2): 0}),
    "touching an inequality from outside": (f"{CIRCLE}; 3*x + 4*y >= 5;", 0, 0, {(0.6, 0.8): 0}),
    "contact of fourth order with a face": ("x^4 + 2 = y;", 0, 0, {(0, 2): 0}),
}  # fmt: skip

NO_CURVE = {
    "a double circle": (f"{CIRCLE}^2;", (0.6, 0.8)),
    "a double curve in space": (f"{CIRCLE}; (z - x)^2;", (0.6, 0.8, 0.6)),
    "one sphere twice": (2 * "x^2 + y^2 + z^2 = 1;", (0, 0.6, 0.8)),
    "a plane that two unknowns are not in": ("x + 0*y; x + 0*z;", (0, 1, 1)),
    "an equation that is zero": (f"{CIRCLE}^2 + (z - x)^2; x - x;", (0.6, 0.8, 0.6)),
}


def samples_of(result, branch):
    return result["samples/point"][result["samples/branch"] == branch]


def circles(*each):
    return "*".join(f"((x - {a})^2 + (y - {b})^2 - ({r})^2)" for a, b, r in each) + ";"


def distance_to_circles(points, *each):
    return np.min([abs(np.hypot(*(points - (a, b)).T) - r) for a, b, r in each], axis=0)


def throughout(fit):
    """Eight points on each span."""
    knots = np.unique(fit.knots[0])
    return fit(np.interp(np.arange(8 * len(knots) - 7) / 8, range(len(knots)), knots))


def assert_branches_end_at_their_points(result):
    ends = result["branches/ends"]
    for branch, closed in enumerate(result["branches/closed"]):
        tips = samples_of(result, branch)[[0, -1]]
        assert (tips[0] == tips[1]).all() == closed
        for tip, point in zip(tips, ends[branch]):
            assert point == -1 or (tip == result["points/point"][point]).all()
    degrees = result["points/degree"]
    assert np.bincount(ends[ends >= 0], minlength=len(degrees)).tolist() == degrees.tolist()


@pytest.mark.parametrize("name", SMOOTH)
def test_each_smooth_component_is_one_branch(sunder, name):
    system, box, length, closed = SMOOTH[name]
    result = sunder.solve(system, box)
    assert result["cases/components"][0] == len(closed)
    assert result["cases/length"][0] == pytest.approx(length, rel=1e-9, abs=0)
    assert sorted(result["branches/closed"]) == closed
    assert len(result["points/degree"]) == 0
    assert_branches_end_at_their_points(result)


@pytest.mark.parametrize("name", SINGULAR)
def test_branches_meet_at_singular_points(sunder, name):
    system, length, branches, points = SINGULAR[name]
    result = sunder.solve(system, "-2:2")
    assert result["cases/components"][0] == (branches > 0)
    assert result["cases/length"][0] == pytest.approx(length, rel=1e-9)
    assert len(result["branches/length"]) == branches
    assert len(result["points/degree"]) == len(points)
    assert result["cases/isolated_points"][0] == list(points.values()).count(0)
    for point, degree in points.items():
        holds = (abs(result["points/point"] - point) <= result["points/radius"]).all(axis=1)
        assert result["points/degree"][holds].tolist() == [degree]
    assert_branches_end_at_their_points(result)


@pytest.mark.parametrize("name", NO_CURVE)
def test_what_is_no_simple_curve_is_an_undecided_region(sunder, name):
    system, root = NO_CURVE[name]
    result = sunder.solve(system, "-2:2", "--time-limit", "120", status=1)
    assert result["cases/status"][0] == INCOMPLETE
    assert b"not a simple curve" in result["cases/message"][0]
    inside = (result["undecided/lower"] <= root) & (root <= result["undecided/upper"])
    assert inside.all(axis=1).any()


def test_samples_are_on_the_curve_and_in_order(sunder):
    points = sunder.solve(f"{CIRCLE};", "-2:2")["samples/point"]
    assert distance_to_circles(points, (0, 0, 1)).max() < 1e-12
    turns = np.diff(np.unwrap(np.arctan2(*points.T)))
    assert abs(turns.sum()) == pytest.approx(2 * pi, rel=1e-12)
    assert (turns * turns.sum() > 0).all()


def test_a_branch_ends_on_the_box_and_on_an_inequality(sunder):
    result = sunder.solve(f"{CIRCLE}; 4*x >= 3*y;", "x=-2:2,y=0:2")
    tips = sorted(result["samples/point"][[0, -1]].tolist())
    assert np.allclose(tips, [(0.6, 0.8), (1, 0)], rtol=0, atol=1e-12)
    assert result["branches/ends"].tolist() == [[-1, -1]]


def test_a_short_arc_within_an_inequality_is_no_point(sunder):
    result = sunder.solve(f"{CIRCLE}; x >= 1 - 1e-10;", "-2:2")
    assert result["cases/components"][0] == 1
    assert np.allclose(result["samples/point"][[0, -1], 0], 1 - 1e-10, rtol=0, atol=1e-13)


def test_an_inequality_that_changes_sign_thrice_in_one_step_is_seen(sunder):
    wiggle = "(x - 0.6)*(x - 0.601)*(x - 0.602)"
    result = sunder.solve(f"{CIRCLE}; {CIRCLE} + {wiggle}/100 >= 0;", "-2:2")
    assert result["cases/components"][0] == 3


def test_a_lissajous_figure_has_all_its_nodes(sunder):
    result = sunder.solve(f"{chebyshev(5, 'x')} = {chebyshev(4, 'y')};", "-1:1")
    assert result["points/degree"].tolist() == [4] * (4 * 3 // 2)
    assert len(result["branches/length"]) == 13


@pytest.mark.parametrize("seed", range(4))
def test_random_circles_have_their_components_and_crossings(sunder, seed):
    draw = random.Random(seed)
    each = [[F(draw.randint(low, 99), 101) for low in (-99, -99, 20)] for _ in range(3)]
    crosses = np.zeros((3, 3), bool)
    for (i, (a, b, r)), (k, (c, d, s)) in combinations(enumerate(each), 2):
        crosses[i, k] = (r - s) ** 2 < (a - c) ** 2 + (b - d) ** 2 < (r + s) ** 2
    result = sunder.solve(circles(*each), "-2:2")
    assert result["cases/components"][0] == connected_components(crosses, directed=False)[0]
    assert result["points/degree"].tolist() == [4] * (2 * crosses.sum())
    assert result["cases/length"][0] == pytest.approx(2 * pi * sum(r for *_, r in each), rel=1e-9)
    assert_branches_end_at_their_points(result)


@pytest.mark.parametrize("tolerance", [None, 1e-2, 1e-5, 1e-9, 1e-11])
def test_a_fit_is_within_its_stated_error_and_that_within_the_tolerance(sunder, tolerance):
    each = [(0, 0, 1), (1, 0, 0.5)]
    words = ("--tolerance", str(tolerance)) if tolerance else ()
    result = sunder.solve(circles(*each), "-2:2", "-o", "fit.json", *words)
    fits = load("fit.json")
    assert len(fits) == 4
    for fit, stated, length in zip(fits, result["splines/error"], result["branches/length"]):
        assert fit.degrees == [3]
        assert fit.domain == [(0, length)]
        assert distance_to_circles(throughout(fit), *each).max() <= stated <= (tolerance or 2e-7)


def test_the_steps_across_a_tacnode_count_in_the_error(sunder):
    result = sunder.solve(KISSING, "-2:2", "-o", "fit.json", "--tolerance", "1e-8", status=1)
    assert b"tolerance" in result["cases/message"][0]
    assert result["points/degree"].tolist() == [4]
    for fit, stated in zip(load("fit.json"), result["splines/error"]):
        assert distance_to_circles(throughout(fit), (0.6, 0.8, 1), (-0.6, -0.8, 1)).max() <= stated


def test_a_family_changes_its_topology_at_the_right_case(sunder):
    cassini = "(x^2 + y^2)^2 - 2*(x^2 - y^2) = a;"
    result = sunder.solve(cassini, "-2:2", "--vary", "a=-1.5:0.5:5")
    assert result["cases/components"].tolist() == [0, 0, 2, 1, 1]
    assert result["cases/isolated_points"].tolist() == [0, 2, 0, 0, 0]
    assert np.diff(result["branches/offsets"]).tolist() == [0, 0, 2, 2, 1]


def test_a_batch_may_mix_roots_and_curves(sunder):
    Path("curve.phc").write_text(f"{CIRCLE};")
    Path("roots.phc").write_text("z = 1/2; y = z^2;")
    Path("t.csv").write_text("system\ncurve.phc\nroots.phc\ncurve.phc\n")
    result = sunder.result("--each", "t.csv", "--box", "-2:2")
    assert result["cases/components"].tolist() == [1, 0, 1]
    assert result["cases/roots"].tolist() == [0, 1, 0]
    assert_roots(result, "zy", [(F(1, 2), F(1, 4))], case=1)
    points = result["samples/point"][rows(result, "samples", 2)]
    assert distance_to_circles(points[:, :2], (0, 0, 1)).max() < 1e-12
    assert np.isnan(points[:, 2]).all()


def test_csv_has_a_row_for_each_sample(sunder):
    result = sunder.solve(f"{CIRCLE}; x*y >= 0;", "-2:2", "-o", "out.csv")
    table = list(csv.DictReader(Path("out.csv").read_text().splitlines()))
    points = [[float(row["point.x"]), float(row["point.y"])] for row in table]
    assert points == result["samples/point"].tolist()
    assert [int(row["branch"]) for row in table] == result["samples/branch"].tolist()
