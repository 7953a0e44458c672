"""`sunder hausdorff` against closed forms, and against sampling refined by SciPy."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial import KDTree
from splines import circle, irregular, load, polyline, save, tangent, through, turning

ARCH = through([(-1, 0), (0, 2), (1, 0)], 2)  # y = 1 - x^2
CHORD = polyline((-1, 0), (1, 0))
WAVE = through([(0, 0), (1, 2), (2, -1), (3, 1), (4, -2), (5, 0)], 3)


def measure(sunder, a, b, *words):
    """The scalars, once the reported points are seen to be on the curves and that far apart."""
    sides = [side if isinstance(side, list) else [side] for side in (a, b)]
    files = save("a.json", *sides[0]), save("b.json", *sides[1])
    result = sunder.compute("hausdorff", *files, *words)
    found = {name[6:]: value[0] for name, value in result.items() if name.startswith("cases/")}
    rounding = 1e-13 * max(np.abs(curve.points).max() for side in sides for curve in side)
    for way in ("a_to_b", "b_to_a"):
        ends = found[f"{way}_on_a"], found[f"{way}_on_b"]
        assert np.linalg.norm(ends[0] - ends[1]) == pytest.approx(found[way], abs=rounding)
        for side, end, curve, at in zip(
            sides, ends, found[f"{way}_curves"], found[f"{way}_parameters"]
        ):
            point = side[curve](at)[0]
            assert end[: len(point)] == pytest.approx(point, abs=rounding)
    assert found["distance"] == max(found["a_to_b"], found["b_to_a"])
    return found


def both_ways(found):
    return [found["a_to_b"], found["b_to_a"]]


def farthest(a, b):
    """Samples A, and zooms in on each sample that could be beside the maximum."""
    along_b = np.linspace(*b.domain[0], 4001)
    tree = KDTree(b(along_b))

    def distances(at):
        points = a(at)
        near = tree.query(points, 12)[1]
        points = np.repeat(points, 12, axis=0)
        low, high = (along_b[np.clip(near.ravel() + k, 0, 4000)] for k in (-1, 1))
        for _ in range(24):
            middle = (low + high) / 2
            is_past = ((b(middle) - points) * tangent(b, 0, middle)).sum(axis=1) > 0
            low, high = np.where(is_past, low, middle), np.where(is_past, middle, high)
        return np.linalg.norm(b(low) - points, axis=1).reshape(-1, 12).min(axis=1)

    at = np.linspace(*a.domain[0], 4001)
    at, step = at[tree.query(a(at))[0].argmax()], at[1] - at[0]
    for _ in range(8):
        tried = np.clip(at + np.linspace(-2 * step, 2 * step, 41), *a.domain[0])
        values = distances(tried)
        at, step = tried[values.argmax()], step / 10
    return values.max()


@pytest.mark.parametrize(("scale", "shift"), [(1, 0), (1e-3, 0), (1e3, 0), (1, 1e4)])
def test_an_arch_and_its_chord_have_a_smooth_maximum_and_one_with_two_feet(sunder, scale, shift):
    found = measure(sunder, *(curve.moved(shift, scale=scale) for curve in (ARCH, CHORD)))
    tolerance = max(2e-10 * scale, 1e-12 * shift)
    assert both_ways(found) == pytest.approx([scale, scale * np.sqrt(0.75)], abs=tolerance)
    assert found["a_to_b_on_a"][:2] - shift == pytest.approx([0, scale], abs=tolerance)


CLOSED_FORMS = {
    "ends": (CHORD, polyline((0, 1), (4, 3)), np.sqrt(2), np.sqrt(18)),
    "corner": (polyline((-1, 0), (0, 1), (1, 0)), CHORD, 1, np.sqrt(0.5)),
    "a corner made of a triple control point": (
        through([(-1, 0), (0, 1), (0, 1), (0, 1), (1, 0)], 3),
        CHORD,
        1,
        np.sqrt(0.5),
    ),
    "a span that is a point": (polyline((-1, 0), (0, 1), (0, 1), (1, 0)), CHORD, 1, np.sqrt(0.5)),
    "a curve that is a point": (polyline((0.3, 0.4), (0.3, 0.4)), circle(), 0.5, 1.5),
    "the centre of a circle": (polyline((-0.3, 0), (0.7, 0)), circle(), 1, 1),
    "a circle in a square": (
        circle(),
        polyline((1, 1), (-1, 1), (-1, -1), (1, -1), (1, 1)),
        1 - np.sqrt(0.5),
        np.sqrt(2) - 1,
    ),
    "concentric circles": (circle(), circle(1.5).moved(matrix=turning(17)), 0.5, 0.5),
    "eccentric circles": (circle(), circle(2).moved((0.3, 0.4)), 1.5, 1.5),
    "a circle and its axis": (circle(), polyline((0, 0, -1), (0, 0, 2)), 1, np.sqrt(5)),
    "skew lines": (
        polyline((-1, 0, 0), (1, 0, 0)),
        polyline((0, -2, 1), (0, 2, 1)),
        2**0.5,
        5**0.5,
    ),
    "several curves": ([CHORD, CHORD.moved((0, 3))], CHORD.moved((0, 1)), 2, 1),
    "a gap": (CHORD, [polyline((-1, 0), (-0.3, 0)), polyline((0.4, 0), (1, 0))], 0.35, 0),
}


@pytest.mark.parametrize("name", CLOSED_FORMS)
def test_distances_have_their_closed_forms(sunder, name):
    a, b, *expected = CLOSED_FORMS[name]
    assert both_ways(measure(sunder, a, b)) == pytest.approx(expected, abs=4e-10)


EQUAL = {
    "itself": (WAVE, WAVE),
    "reversed": (WAVE, replace(WAVE, points=WAVE.points[::-1])),
    "other knots": (WAVE, replace(WAVE, knots=[5 + 3 * WAVE.knots[0]])),
    "other weights": (ARCH, replace(ARCH, weights=[1, 3, 9])),
    "very unequal weights": (ARCH, replace(ARCH, weights=[1, 1e3, 1e6])),
    "a turned circle": (circle(), circle().moved(matrix=turning(31))),
    "a line that stops and goes on": (CHORD, through([(-1, 0), (1, 0), (-1, 0), (1, 0)], 3)),
    "a line that goes back": (CHORD, through([(-1, 0), (2, 0), (-2, 0), (1, 0)], 3)),
}


@pytest.mark.parametrize("name", EQUAL)
def test_equal_curves_are_no_distance_apart(sunder, name):
    assert measure(sunder, *EQUAL[name], "--time-limit", "60")["distance"] <= 5e-10


@pytest.mark.parametrize(("dimension", "degree", "size"), [(2, 3, 12), (3, 2, 9), (2, 12, 14)])
def test_random_rational_curves_agree_with_sampling(sunder, dimension, degree, size):
    random = np.random.default_rng(degree)
    a, b = (irregular(random, random.uniform(-1, 1, (size, dimension)), degree) for _ in "ab")
    expected = [farthest(a, b), farthest(b, a)]
    assert both_ways(measure(sunder, a, b)) == pytest.approx(expected, abs=2e-10)


def test_the_highest_degree_is_within_its_own_tolerance(sunder):
    x = np.linspace(-1, 1, 33)
    arch = through(np.stack([x, (1 - x**2) * 32 / 31], axis=1), 32)
    assert both_ways(measure(sunder, arch, CHORD)) == pytest.approx([1, 0.75**0.5], abs=2e-8)


def test_a_wild_curve_of_the_highest_degree_is_near_to_its_reverse(sunder):
    points = np.random.default_rng(0).uniform(-1, 1, (33, 2))
    assert measure(sunder, through(points, 32), through(points[::-1], 32))["distance"] < 1e-12


def test_b_is_turned_and_then_moved(sunder):
    files = save("a.json", CHORD), save("b.json", CHORD)
    words = "--rotate-b", "0,90,0", "--vary", "translate-b.z=0:2:3"
    result = sunder.compute("hausdorff", *files, *words)
    assert result["cases/a_to_b"] == pytest.approx([1, 1, np.sqrt(2)], abs=2e-10)
    assert result["cases/b_to_a"] == pytest.approx([1, 2, 3], abs=2e-10)


def test_the_splines_are_the_two_longest_lines(sunder):
    files = save("a.json", CHORD), save("b.json", polyline((0, 1), (4, 3)))
    sunder.run("hausdorff", *files, "-o", "lines.json")
    lines = np.array([line.points for line in load("lines.json")])
    assert lines == pytest.approx(np.array([[(-1, 0, 0), (0, 1, 0)], [(4, 3, 0), (1, 0, 0)]]))
