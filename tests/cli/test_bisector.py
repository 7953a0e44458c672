"""`sunder bisector` against quadrics, and against the definition."""

from dataclasses import replace

import numpy as np
import pytest
from harness import INCOMPLETE
from scipy.spatial import KDTree
from splines import (
    cylinder,
    grid_on,
    irregular,
    load,
    polyline,
    revolved,
    save,
    sphere,
    square,
    terrain,
    through,
    torus,
    unit_normal,
)

BALL = sphere().moved((0, 0, 3))


def bisect(sunder, a, b, samples, *words, **how):
    files = save("a.json", a), save("b.json", *(b if isinstance(b, list) else [b]))
    result = sunder.compute("bisector", *files, "--sample", str(samples), *words, **how)
    found = {name[6:]: value[0] for name, value in result.items() if name.startswith("cases/")}
    return found | {name[8:]: value for name, value in result.items() if "samples/" in name}


def length(vectors):
    return np.linalg.norm(vectors, axis=-1)


@pytest.mark.parametrize(("scale", "shift"), [(1, 0), (1e-3, 0), (1e3, 0), (1, 1e4)])
def test_a_plane_and_a_sphere_give_a_paraboloid(sunder, scale, shift):
    found = bisect(sunder, *(s.moved(shift, scale=scale) for s in (square(2), BALL)), 9)
    x, y, z = (found["point"].T - shift) / scale
    assert found["samples"] == 81
    assert z == pytest.approx(1 + (x**2 + y**2) / 8, abs=1e-9)
    assert found["radius"] / scale == pytest.approx(z, abs=1e-9)
    assert found["fit_error"] <= 4e-6 * scale


@pytest.mark.parametrize("flip", [(1, 1, 1), (1, 1, -1), (-1, 1, 1)])
@pytest.mark.parametrize("swaps", [False, True])
def test_a_sphere_and_a_plane_give_it_too_and_poles_are_on_the_same_side(sunder, flip, swaps):
    ball = sphere().moved((0, 0, 3), np.diag(flip))
    if swaps:
        ball = replace(
            ball, knots=ball.knots[::-1], points=ball.points.swapaxes(0, 1), weights=ball.weights.T
        )
    found = bisect(sunder, ball, square(100), 9)
    x, y, z = found["point"].T
    assert found["samples"] == 9 * 8  # the ray from the top pole never gets there
    assert z == pytest.approx(1 + (x**2 + y**2) / 8, rel=1e-9)
    is_outward = unit_normal(ball, 0.4, 0.4) @ (ball(0.4, 0.4)[0] - (0, 0, 3)) > 0
    assert (found["side"] == (1 if is_outward else -1)).all()


def test_two_spheres_give_a_sheet_of_a_hyperboloid(sunder):
    found = bisect(sunder, sphere(), sphere(2), 12, "--translate-b", "2,3,6")
    rays = sphere()(*grid_on(sphere(), 12))
    assert found["samples"] == (rays @ (2, 3, 6) > -1).sum()
    assert length(found["point"]) - 1 == pytest.approx(found["radius"], rel=1e-9)
    assert length(found["point"] - (2, 3, 6)) - 2 == pytest.approx(found["radius"], rel=1e-9)


def test_concentric_spheres_give_the_sphere_between(sunder):
    found = bisect(sunder, sphere(), sphere(3), 9)
    assert length(found["point"]) == pytest.approx([2] * 81, abs=1e-9)


def test_a_tube_around_a_ball_can_touch_along_a_circle(sunder):
    found = bisect(sunder, sphere(), cylinder(3, 20), 9)
    x, y, _ = found["point"].T
    assert found["samples"] == 81
    assert 3 - np.hypot(x, y) == pytest.approx(found["radius"], abs=1e-9)
    assert length(found["point"]) - 1 == pytest.approx(found["radius"], abs=1e-9)


def test_parallel_planes_give_the_plane_between_where_both_have_feet(sunder):
    found = bisect(sunder, square(2), square().moved((0, 0, -2)), 9)
    expected = [(x, y, -1) for x in np.linspace(-1, 1, 5) for y in np.linspace(-1, 1, 5)]
    assert found["point"] == pytest.approx(np.array(expected), abs=1e-12)
    assert (found["side"] == -1).all()


def test_planes_that_cross_give_both_planes_that_halve_their_angles(sunder):
    found = bisect(sunder, square(), square(3), 9, "--rotate-b", "0,90,0")
    x, _, z = found["point"].T
    assert found["samples"] == 2 * 81
    assert z == pytest.approx(found["side"] * np.abs(x), abs=1e-9)


def test_a_sphere_through_a_plane_gives_two_paraboloids_on_each_side(sunder):
    found = bisect(sunder, square(2), sphere().moved((0, 0, 0.5)), 9)
    assert found["samples"] == 2 * 81
    to_sphere = np.abs(length(found["point"] - (0, 0, 0.5)) - 1)
    assert to_sphere == pytest.approx(found["radius"], abs=1e-9)


def test_the_nearest_of_several_surfaces_counts(sunder):
    found = bisect(sunder, square(2), [BALL.moved((-2, 0, 0)), BALL.moved((2, 0, 0))], 8)
    x, y, z = found["point"].T
    assert z == pytest.approx(1 + ((np.abs(x) - 2) ** 2 + y**2) / 8, abs=1e-9)
    assert (found["face"] == (x > 0)).all()


def test_a_surface_is_its_own_bisector(sunder):
    found = bisect(sunder, square(), square(2), 5)
    assert found["radius"].tolist() == [0] * 50


@pytest.mark.parametrize(("seed", "degree"), [(1, 2), (2, 3)])
def test_balls_between_random_surfaces_touch_both_and_cut_neither(sunder, seed, degree):
    random = np.random.default_rng(seed)
    nets = [terrain(z + random.uniform(-0.3, 0.3, (6, 6)), degree, 2 + z).points for z in (0, 2)]
    a, b = (irregular(random, net, degree, degree) for net in nets)
    found = bisect(sunder, a, b, 10)
    centres, radii = found["point"], found["radius"]
    for surface, at in ((a, found["uv"].T), (b, found["st"].T)):
        along = ((centres - surface(*at)) * unit_normal(surface, *at)).sum(axis=1)
        assert np.abs(along) == pytest.approx(radii, abs=1e-9)
        assert length(centres - surface(*at)) == pytest.approx(radii, abs=1e-9)
        assert (KDTree(surface(*grid_on(surface, 150))).query(centres)[0] > radii - 1e-9).all()

    # No ball is missing that clears the edges of B and the rest of A.
    uv = grid_on(a, 10)
    feet, normals, others = a(*uv), unit_normal(a, *uv), b(*grid_on(b, 100))

    def limits(points):
        chords = points - feet[:, None]
        bends = 2 * np.einsum("ijk,ik->ij", chords, normals) / (length(chords) ** 2 + 1e-9)
        return bends.max(axis=1)

    inner = others.reshape(100, 100, 3)[3:-3, 3:-3].reshape(-1, 3)
    is_clear = (limits(inner) == limits(others)) & (
        limits(a(*grid_on(a, 100))) < 0.9 * limits(others)
    )
    assert is_clear.sum() > 10
    assert KDTree(found["uv"]).query(np.transpose(uv)[is_clear])[0].max() < 1e-12


def test_the_fit_has_the_error_that_it_states(sunder):
    found = bisect(sunder, square(), sphere().moved((0.2, 0.1, 3), np.diag([1, 2, 1])), 25)
    sunder.run("export", "result.h5", "-o", "fit.json")
    (fit,) = load("fit.json")
    errors = length(fit(*found["uv"].T) - found["point"])
    assert errors.max() == pytest.approx(found["fit_error"], abs=1e-13)
    assert found["fit_error"] < 1e-5


def test_a_fit_that_misses_the_tolerance_is_incomplete(sunder):
    found = bisect(sunder, square(3), torus().moved((0, 0, 3)), 8, "--tolerance", "1e-9", status=1)
    assert found["status"] == INCOMPLETE
    assert found["fit_error"] > 1e-9
    x, y, z = found["point"].T
    assert np.hypot(np.hypot(x, y) - 2, z - 3) - 1 == pytest.approx(z, abs=1e-9)


def test_the_fit_follows_the_creases_that_the_knots_of_a_make(sunder):
    hills = terrain(1 + np.random.default_rng(0).uniform(-0.05, 0.05, (4, 5)), 2)
    found = bisect(sunder, hills, square(3), 40, "--tolerance", "1e-5")
    sunder.run("export", "result.h5", "-o", "fit.json")
    between = np.random.default_rng(1).uniform(0, 1, (2, 500))
    feet, normals = hills(*between), unit_normal(hills, *between)
    expected = feet - normals * feet[:, 2:] / (1 + normals[:, 2:])
    assert length(load("fit.json")[0](*between) - expected).max() < 1e-5
    assert found["fit_error"] < 1e-5


def test_repeated_control_points_leave_the_normals_at_an_edge(sunder):
    steps = (-1, -1, 0.3, 1, 1, 1)
    plate = through([[(x, y, 0.1) for y in steps] for x in steps], 3, 3)
    found = bisect(sunder, plate, plate.moved((0, 0, 2), scale=3), 7)
    assert found["point"][:, 2] == pytest.approx([1.2] * 49, abs=1e-9)
    assert (found["side"] == 1).all()


def test_the_tip_of_a_cone_has_the_normal_of_each_line_to_it(sunder):
    found = bisect(sunder, revolved(polyline((1, 0), (0, 1))), sphere(5), 9)
    outside = found["side"] == 1
    feet = revolved(polyline((1, 0), (0, 1)))(*found["uv"][outside].T)
    assert outside.sum() == 81
    assert found["point"][outside, 2] - feet[:, 2] == pytest.approx(
        found["radius"][outside] / 2**0.5
    )
