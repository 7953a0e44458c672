"""`sunder raytrap` against closed forms, and against Newton's method from many starts."""

import numpy as np
import pytest
from harness import INCOMPLETE
from splines import circle, irregular, load, polyline, save, tangent, through, turning, unit

ELLIPSE = circle().moved(matrix=np.diag([2, 1]))


def trap(sunder, *mirrors, **how):
    files = [save(f"c{i}.json", mirror) for i, mirror in enumerate(mirrors)]
    result = sunder.compute("raytrap", *files, **how)
    found = {name[6:]: value[0] for name, value in result.items() if name.startswith("cases/")}
    found |= {name[6:]: value for name, value in result.items() if name.startswith("traps/")}
    found["point"] = found["point"].reshape(-1, len(mirrors), 2)
    return found


def sides(*corners):
    return [polyline(a, b) for a, b in zip(corners, np.roll(corners, -1, axis=0))]


def polygon(count):
    return [turning(360 * k / count) @ (1, 0) for k in range(count)]


@pytest.mark.parametrize(("scale", "shift"), [(1, 0), (1e-3, 0), (1e3, 0), (1, 1e4)])
def test_an_acute_triangle_traps_the_feet_of_its_altitudes(sunder, scale, shift):
    found = trap(sunder, *(s.moved(shift, scale=scale) for s in sides((0, 0), (4, 0), (1, 3))))
    feet = np.array([[(1, 0), (2, 2), (0.4, 1.2)]])
    assert (found["point"] - shift) / scale == pytest.approx(feet, abs=1e-9)
    assert found["certified"].all()


def test_an_obtuse_triangle_traps_nothing(sunder):
    assert trap(sunder, *sides((0, 0), (4, 0), (1, 1)))["traps"] == 0


def test_a_regular_pentagon_traps_the_middles_of_its_sides(sunder):
    corners = np.array(polygon(5))
    found = trap(sunder, *sides(*corners))
    middles = (corners + np.roll(corners, -1, axis=0)) / 2
    assert found["point"] == pytest.approx(middles[None], abs=1e-9)
    sunder.run("export", "result.h5", "-o", "traps.json")
    assert load("traps.json")[0].points == pytest.approx(middles[[0, 1, 2, 3, 4, 0]], abs=1e-9)


@pytest.mark.parametrize("turn", [0, 25])
def test_two_circles_trap_four_rays_on_the_line_of_their_centres_on_knots_or_not(sunder, turn):
    ring = circle().moved(matrix=turning(turn))
    found = trap(sunder, ring, ring.moved((5, 0), scale=2))
    assert found["length"] == pytest.approx([4, 8, 12, 16], abs=1e-9)


def test_circles_that_cross_trap_no_ray_of_no_length(sunder):
    found = trap(sunder, circle(), circle(2).moved((1.2, 1.6)))
    assert found["length"] == pytest.approx([2, 2, 6, 10], abs=1e-9)


def test_an_ellipse_taken_twice_traps_its_axes_from_either_end(sunder):
    found = trap(sunder, ELLIPSE, ELLIPSE, status=None)
    assert found["length"] == pytest.approx([4, 4, 8, 8], abs=1e-9)


def test_a_ray_that_goes_straight_through_a_mirror_is_no_trap(sunder):
    left, right = circle().moved((-4, 0)), circle().moved((4, 0))
    assert trap(sunder, left, polyline((-0.5, -0.5), (0.5, 0.5)), right)["traps"] == 0


def test_a_ray_along_a_mirror_is_no_trap(sunder):
    left, right = circle().moved((-4, 0)), circle().moved((4, 0))
    found = trap(sunder, left, through([(-0.1, 0.01), (0, -0.01), (0.1, 0.01)], 2), right)
    assert (np.abs(found["point"][:, :, 1]).max(axis=1) > 1e-3).all()


FAMILIES = {
    "parallel lines": ([polyline((0, 0), (2, 0)), polyline((1, 1), (3, 1))], {2}),
    "concentric circles": ([circle(), circle(3).moved(matrix=turning(10))], {4, 8}),
    "a rectangle": (sides((0, 0), (4, 0), (4, 3), (0, 3)), {10}),
    "a circle three times": ([circle()] * 3, {3 * np.sqrt(3)}),
}


@pytest.mark.parametrize("name", FAMILIES)
def test_a_continuous_family_is_sampled_and_incomplete(sunder, name):
    mirrors, lengths = FAMILIES[name]
    found = trap(sunder, *mirrors, status=1)
    assert found["status"] == INCOMPLETE
    assert b"continuous family" in found["message"]
    assert np.unique(found["length"].round(8)) == pytest.approx(sorted(lengths), abs=1e-8)
    assert not found["certified"].any()


def test_a_mirror_that_stops_at_a_repeated_control_point_traps_as_its_shape_does(sunder):
    base = through([(0, 0), (0, 0), (3, 0), (3, 0), (3, 0), (4, 0)], 3)
    found = trap(sunder, base, *sides((0, 0), (4, 0), (1, 3))[1:])
    assert found["point"] == pytest.approx(np.array([[(1, 0), (2, 2), (0.4, 1.2)]]), abs=1e-9)


def bounce(mirrors, x):
    """At each mirror, the sum of the unit legs: its part along the mirror, and its length."""
    points = np.stack([mirror(at) for mirror, at in zip(mirrors, x.T)], axis=1)
    along = unit(np.stack([tangent(mirror, 0, at) for mirror, at in zip(mirrors, x.T)], axis=1))
    halfway = sum(unit(np.roll(points, k, axis=1) - points) for k in (-1, 1))
    return (halfway * along).sum(axis=-1), np.linalg.norm(halfway, axis=-1)


def newtons_traps(mirrors, random):
    low, high = np.transpose([mirror.domain[0] for mirror in mirrors])
    x = random.uniform(low, high, (1000, len(mirrors)))
    for _ in range(20):
        value = bounce(mirrors, x)[0]
        slopes = [(bounce(mirrors, x + 1e-7 * e)[0] - value) / 1e-7 for e in np.eye(len(mirrors))]
        step = np.linalg.solve(np.stack(slopes, axis=-1), value[..., None])[..., 0]
        x = np.clip(x - step.clip(-1, 1), low, high)
    error, turn = bounce(mirrors, x)
    return x[(np.abs(error).max(axis=1) < 1e-12) & (turn.min(axis=1) > 1e-6)]


@pytest.mark.parametrize(("count", "radius"), [(2, 3), (3, 3), (3, 0.3), (4, 3), (5, 3)])
def test_random_rational_mirrors_trap_all_that_newtons_method_finds(sunder, count, radius):
    random = np.random.default_rng(count)
    mirrors = []
    for k in range(count):
        points = np.column_stack([radius + random.uniform(-1, 1, 6), np.linspace(-2, 2, 6)])
        mirrors.append(irregular(random, points @ turning(360 * k / count), 2 + k % 2))
    found = trap(sunder, *mirrors)
    error, turn = bounce(mirrors, found["parameter"])
    assert np.abs(error).max() < 1e-9 < turn.min()
    expected = newtons_traps(mirrors, random)
    assert len(expected) > 0
    matches = np.abs(expected[:, None] - found["parameter"]).max(axis=-1) < 1e-8
    assert (matches.sum(axis=1) == 1).all()
