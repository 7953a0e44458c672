"""`sunder contact` against closed forms, and against Newton's method from many starts."""

import numpy as np
import pytest
from harness import INCOMPLETE
from scipy.spatial.transform import Rotation
from splines import (
    cylinder,
    irregular,
    load,
    polyline,
    save,
    sphere,
    square,
    tangent,
    terrain,
    through,
    torus,
    unit,
    unit_normal,
)

DROP = polyline((0.1, 0.2, 3), (0.1, 0.2, -1))  # z = 3 - 4 t


def turned(surface, *degrees):
    return surface.moved(matrix=Rotation.from_euler("xyz", degrees, degrees=True).as_matrix())


def meet(sunder, a, b, motion, *words, **how):
    sides = [side if isinstance(side, list) else [side] for side in (a, b)]
    files = save("a.json", *sides[0]), save("b.json", *sides[1]), save("motion.json", motion)
    result = sunder.compute("contact", *files, *words, **how)
    found = {name[6:]: value[0] for name, value in result.items() if name.startswith("cases/")}
    return found | {name[9:]: value for name, value in result.items() if "contacts/" in name}


def assert_first(found, kind, time, point=None, within=1e-9):
    assert found["first_time"] == pytest.approx(time, abs=1e-9)
    assert kind is None or found["first_kind"].decode() == kind
    assert point is None or found["first_point"] == pytest.approx(point, abs=within)


APPROACHES = {
    "anywhere": (2, 3, 6),
    "poles": (0, 0, 1),
    "seams and knots": (1, 0, 0),
    "a meridian of knots": (0, 3, 4),
    "the equator": (3, 4, 0),
}


@pytest.mark.parametrize("name", APPROACHES)
def test_a_ball_that_enters_a_larger_one_touches_it_outside_and_inside(sunder, name):
    way = unit(np.array(APPROACHES[name], float))
    found = meet(sunder, sphere(1), sphere(2), polyline(4.5 * way, 0.5 * way))
    assert found["time"] == pytest.approx([0.375, 0.875], abs=1e-9)
    assert found["point"] == pytest.approx(np.array([2 * way, 2 * way]), abs=1e-6)
    assert_first(found, "face-face", 0.375)


@pytest.mark.parametrize(("scale", "shift"), [(1, 0), (1e-3, 0), (1e3, 0), (1, 1e4)])
def test_a_ball_touches_a_plane_with_its_bottom_and_its_top(sunder, scale, shift):
    motion = polyline((0.1, 0.2, 3), (0.1, 0.2, -2)).moved(shift, scale=scale)
    ball = turned(sphere(scale), 20, 30, 40)
    found = meet(sunder, ball, square(2 * scale).moved(shift), motion)
    assert found["time"] == pytest.approx([0.4, 0.8], abs=1e-9)
    assert found["certified"].all()
    assert_first(found, "face-face", 0.4, scale * np.array([0.1, 0.2, 0]) + shift, 1e-9 * scale)


def test_a_growing_ball_touches_each_of_several_walls(sunder):
    walls = [square(9).moved((0, 0, -2)), turned(square(9), 0, 90, 0).moved((3, 0, 0))]
    growth = polyline((0, 0, 0, 1), (0, 0, 0, 5))
    found = meet(sunder, turned(sphere(), 20, 30, 40), walls, growth)
    assert found["time"] == pytest.approx([0.25, 0.5], abs=1e-9)
    assert found["faces"].tolist() == [[0, 0], [0, 1]]
    sunder.run("export", "result.h5", "-o", "touching.json")
    assert np.linalg.norm(load("touching.json")[0](0.3, 0.6)) == pytest.approx(2, abs=1e-9)


def test_a_bouncing_ball_touches_on_each_leg_of_its_path(sunder):
    motion = polyline((0, 0, 2), (0.5, 0, 0), (1, 0, 3), (1, 1, 1), (0, 0, 2))
    found = meet(sunder, turned(sphere(), 20, 30, 40), square(4), motion)
    assert found["time"] == pytest.approx([1 / 8, 1 / 3, 3 / 4], abs=1e-9)


DIAMOND = through([[(0, 0, -1), (1, 0, 0)], [(-1, 0, 0), (0, 0, 1)]], 1, 1)
UPRIGHT = turned(square(), 90, 0, 0)  # in the plane y = 0
SHEET = through([[(-1, 0, 0), (-1, 0, 1)], [(0, 0, -2), (0, 0, 1)], [(1, 0, 0), (1, 0, 1)]], 2, 1)
ROOF = through([[(x, y, -abs(x)) for y in (-2, 2)] for x in (-2, 0, 2)], 1, 1)

FIRST_CONTACTS = {
    "corner-face": (DIAMOND, square(3), 0.5, (0.1, 0.2, 0)),
    "face-corner": (square(3), DIAMOND, 0.5, (0, 0, 1)),
    "edge-face": (SHEET, square(3), 0.5, (0.1, 0.2, 0)),
    "face-edge": (turned(sphere(), 20, 30, 40), UPRIGHT.moved((0, 0.8, -1)), 0.55, (0.1, 0.8, 0)),
    "edge-edge": (UPRIGHT, ROOF, 0.5, (0, 0.2, 0)),
}


@pytest.mark.parametrize("kind", FIRST_CONTACTS)
def test_edges_and_corners_can_touch_first(sunder, kind):
    a, b, time, point = FIRST_CONTACTS[kind]
    assert_first(meet(sunder, a, b, DROP), kind, time, point)


CROSSING = {
    "plates": (UPRIGHT, square(3)),
    "a small loop within two patches": (
        turned(sphere(), 20, 30, 40),
        square(3).moved((0, 0, 0.99)),
    ),
    "a loop along which one parameter is constant": (sphere(), square(3).moved((0, 0, 0.5))),
    "the same, on the other surface": (square(3).moved((0, 0, 0.5)), sphere()),
    "balls": (sphere(), sphere().moved((0.5, 0.7, 1))),
}


@pytest.mark.parametrize("name", CROSSING)
def test_surfaces_that_cross_already_meet_at_the_start(sunder, name):
    a, b = CROSSING[name]
    found = meet(sunder, a, b, polyline((0, 0, 0), (0.001, 0.002, 0.003)))
    assert_first(found, "start", 0)
    assert a(*found["first_uv"]) == pytest.approx(b(*found["first_st"]), abs=1e-9)


FLAT_LANDINGS = {
    "plate on plate": (square(), square(3), 0.75),
    "cylinder on plane": (turned(cylinder(), 90, 20, 0), square(3), 0.5),
    "ring on plane": (torus(2, 1), square(5), 0.5),
}


@pytest.mark.parametrize("name", FLAT_LANDINGS)
def test_a_contact_along_a_curve_or_an_area_has_its_time_and_is_incomplete(sunder, name):
    a, b, time = FLAT_LANDINGS[name]
    found = meet(sunder, a, b, polyline((0.1, 0.2, 3), (0.1, 0.2, -0.5)), status=1)
    assert found["status"] == INCOMPLETE
    assert b"along a curve" in found["message"]
    assert_first(found, None, time * 4 / 3.5)
    assert found["time"] == pytest.approx(time * 4 / 3.5, abs=1e-9)
    assert not found["certified"].any()


def test_a_rim_that_lands_flat_has_its_time(sunder):
    found = meet(sunder, cylinder(), square(3), polyline((0.1, 0.2, 3), (0.1, 0.2, 0)))
    assert_first(found, None, 2 / 3)
    assert found["contacts"] == 0


def test_plates_that_slide_in_one_plane_meet_when_their_edges_do(sunder):
    motion = polyline((-5, 0.3, 0), (0, 0.3, 0))
    found = meet(sunder, turned(square(), 0, 0, 45), square(), motion, status=1)
    assert_first(found, None, (4 - np.sqrt(2)) / 5, (-1, 0.3, 0), 1e-8)
    assert b"for a while" in found["message"]


def test_a_ball_that_rolls_onto_a_table_meets_it_at_its_edge(sunder):
    motion = polyline((-3, 0.3, 1), (0, 0.3, 1))
    found = meet(sunder, turned(sphere(), 20, 30, 40), square(), motion, status=1)
    assert found["first_time"] == pytest.approx(2 / 3, abs=1e-6)


def test_a_graze_is_one_contact_that_is_not_certified(sunder):
    motion = polyline((-2, 0, 2), (3, 0, 2))
    found = meet(sunder, turned(sphere(), 20, 30, 40), turned(sphere(), 50, 10, 70), motion)
    assert found["time"] == pytest.approx([0.4], abs=1e-6)
    assert found["certified"].tolist() == [0]


@pytest.mark.parametrize("gap", [1, 1e-7])
def test_a_miss_is_no_contact(sunder, gap):
    motion = polyline((-2, 0, 2 + gap), (3, 0, 2 + gap))
    found = meet(sunder, turned(sphere(), 20, 30, 40), turned(sphere(), 50, 10, 70), motion)
    assert (found["contacts"], found["first_kind"]) == (0, b"none")
    assert np.isnan(found["first_time"])


def test_a_motion_may_pause(sunder):
    motion = polyline((0, 0, 3), (0, 0, 2), (0, 0, 2), (0, 0, 0))
    assert_first(meet(sunder, turned(sphere(), 20, 30, 40), square(3), motion), "face-face", 5 / 6)


def tangencies(a, b, motion, random):
    """The times that Newton's method finds from many starts."""
    low, high = np.transpose(a.domain + b.domain + motion.domain)

    def residual(x):
        uv, st, path = x.T[:2], x.T[2:4], motion(x.T[4])
        normal = unit_normal(b, *st)
        slopes = [(normal * tangent(a, axis, *uv)).sum(axis=1) for axis in (0, 1)]
        return np.column_stack([path[:, 3:] * a(*uv) + path[:, :3] - b(*st), *slopes])

    x = random.uniform(low, high, (400, 5))
    for _ in range(16):
        value = residual(x)
        slopes = np.stack([(residual(x + 1e-7 * e) - value) / 1e-7 for e in np.eye(5)], axis=-1)
        x = np.clip(x - np.linalg.solve(slopes, value[..., None])[..., 0], low, high)
    times = np.sort(x[np.abs(residual(x)).max(axis=1) < 1e-12, 4])
    return times[np.diff(times, prepend=-np.inf) > 1e-8]


@pytest.mark.parametrize("seed", [1, 2])
def test_random_rational_surfaces_touch_where_newtons_method_says(sunder, seed):
    random = np.random.default_rng(seed)
    a, b = (irregular(random, terrain(random.uniform(-1, 1, (4, 4)), 2).points, 2, 2) for _ in "ab")
    path = np.linspace((0, 0, 3, 1), (0, 0, -3, 1), 5) + random.uniform(-0.1, 0.1, (5, 4))
    motion = irregular(random, path, 3 - seed % 2)
    found = meet(sunder, a, b, motion)
    expected = tangencies(a, b, motion, random)
    assert len(expected) > 0
    assert found["time"] == pytest.approx(expected, abs=1e-9)
    assert b(*found["st"].T) == pytest.approx(found["point"], abs=1e-12)
    assert found["first_time"] <= expected[0] + 1e-9


STEPS = (-3, -3, -3, 1, 1, 1, 3, 3)
REPEATED_ROWS = through([[(x, y, 0) for y in STEPS] for x in STEPS], 3, 3)


def test_repeated_control_points_make_no_tangency_of_their_own(sunder):
    motion = polyline((0.7, 0.8, 3), (0.7, 0.8, -2))
    found = meet(sunder, turned(sphere(), 20, 30, 40), REPEATED_ROWS, motion)
    assert found["time"] == pytest.approx([0.4, 0.8], abs=1e-9)


def test_a_ridge_made_of_repeated_control_points_is_an_edge(sunder):
    roof = through([[(x, y, -abs(x)) for y in (-2, 2)] for x in (-2, -1, 0, 0, 1, 2)], 2, 1)
    found = meet(sunder, turned(sphere(), 20, 30, 40), roof, polyline((0, 0.2, 3), (0, 0.2, 0.5)))
    assert_first(found, "face-edge", 0.8, (0, 0.2, 0))
    assert found["contacts"] == 0


def test_the_poles_of_a_small_fast_ball_are_two_contacts(sunder):
    found = meet(sunder, sphere(1e-3), square(10), polyline((3, 4, 100), (3, 4, -100)))
    assert found["time"] == pytest.approx([0.499995, 0.500005], abs=1e-9)


def test_a_ball_at_rest_on_a_plane_touches_for_a_while(sunder):
    motion = polyline((0, 0, 1), (0, 0, 1))
    found = meet(sunder, turned(sphere(), 20, 30, 40), square(3), motion, status=1)
    assert_first(found, "start", 0, (0, 0, 0), 1e-7)
    assert b"for a while" in found["message"]
