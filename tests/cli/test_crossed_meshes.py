"""Closed meshes that cross themselves. Their solid is where the winding number is positive."""

import numpy as np
import pytest
import random_meshes as draw
from harness import bits
from mesh_files import write_off
from meshes import Mesh, box, circle, cube, hull, revolved, sphere, together, welded
from motions import screw, slide, sweep
from scipy.spatial.transform import Rotation
from solids import distance, winding_numbers
from sums import points_on, stored_mesh, write_inputs

STILL = slide((0, 0, 0), (0, 0, 0))
NOTICE = "the mesh crosses itself"

MOTIONS = {
    "still": STILL,
    "slide": slide((0, 0, 0), (3, 2, 1)),
    "nudge": screw((1, 0, 0), [0, 0.01]),
    "turn": screw((1, 2, 0), [0, 40]),
    "screw": screw((0, 0, 1), [0, 60], rise=3),
}


def pytest_generate_tests(metafunc):
    if "trial_number" in metafunc.fixturenames:
        metafunc.parametrize("trial_number", range(metafunc.config.option.pairs))


def square(side, height):
    return [(x * side / 2, y * side / 2, height) for x, y in [(-1, -1), (1, -1), (1, 1), (-1, 1)]]


def walls(lower, upper):
    """The triangles between two squares, which face away from the axis if `upper` is higher."""
    return [
        triangle
        for k in range(4)
        for triangle in [(lower[k - 1], lower[k], upper[k]), (lower[k - 1], upper[k], upper[k - 1])]
    ]


def dented(depth):
    """A plate of 10 by 10 by 2, whose top is a funnel that ends `depth` below its bottom."""
    bottom, top = square(10, 0), square(10, 2)
    funnel = [(top[k - 1], top[k], (0, 0, -depth)) for k in range(4)]
    floor = [(bottom[0], bottom[2], bottom[1]), (bottom[0], bottom[3], bottom[2])]
    return welded(floor + walls(bottom, top) + funnel)


def pierced(depth):
    """The solid of that mesh, written as a mesh that does not cross itself."""
    bottom, top, hole = square(10, 0), square(10, 2), square(10 * depth / (2 + depth), 0)
    return welded(walls(bottom, top) + walls(top, hole) + walls(hole, bottom))


def dented_volume(depth):
    """It is the plate, less the funnel, plus the funnel's tip below the plate."""
    funnel = 100 * (2 + depth) / 3
    return 200 - funnel + funnel * (depth / (2 + depth)) ** 3


def added(sunder, a, b, *words):
    files = write_inputs(a, b or a)[: 2 if b else 1]
    return stored_mesh(sunder.compute("minkowski", *files, *words), 0)


@pytest.mark.parametrize("depth", [1, 0.01, 1e-5])
def test_a_part_at_rest_sweeps_its_solid(sunder, depth):
    mesh, bound = sweep(sunder, dented(depth), STILL)
    assert abs(mesh.volume - dented_volume(depth)) <= bound * mesh.area
    assert mesh.points[:, 2].min() >= -bound
    assert len(mesh.points) - len(mesh.triangles) // 2 == 0, "a plate with a hole is a torus"


@pytest.mark.parametrize("words", [[], ["--conservative"]], ids=["plain", "conservative"])
@pytest.mark.parametrize("name", MOTIONS)
def test_every_motion_sweeps_the_solid_and_not_the_surface(sunder, name, words):
    sunder.skip_on_standin(bool(words))
    words = [*words, "--tolerance", "0.05"]
    found, bound = sweep(sunder, dented(1), MOTIONS[name], *words)
    expected, other_bound = sweep(sunder, pierced(1), MOTIONS[name], *words)
    for first, second in [(found, expected), (expected, found)]:
        for point in first.points[:: len(first.points) // 40 + 1]:
            assert distance(second, point) <= bound + other_bound
    assert abs(found.volume - expected.volume) <= (bound + other_bound) * expected.area


SUMS = {
    "as_a": lambda part: (part, cube(0.5)),
    "as_b": lambda part: (cube(0.5), part),
    "as_both": lambda part: (part, part, "--reflect-b", "--rotate-b", "10,20,30"),
    "offset": lambda part: (part, None, "--ball", "0.2", "--tolerance", "0.02"),
    "eroded": lambda part: (part, cube(0.2), "--erode"),
    "offset_inward": lambda part: (part, None, "--ball", "0.2", "--tolerance", "0.02", "--erode"),
    "eroding": lambda part: (cube(12), part, "--erode"),
}


@pytest.mark.parametrize("name", SUMS)
def test_a_sum_or_erosion_takes_the_solid_and_not_the_surface(sunder, name):
    found = added(sunder, *SUMS[name](dented(1)))
    expected = added(sunder, *SUMS[name](pierced(1)))
    slack = 2 * 1e-8 * 12  # Each is within the default tolerance.
    assert abs(found.volume - expected.volume) <= slack * expected.area
    assert np.allclose(found.points.min(axis=0), expected.points.min(axis=0), rtol=0, atol=slack)


def test_a_notice_gives_the_volume_that_is_left_out(sunder):
    said = sunder.run("minkowski", *write_inputs(dented(1), cube(1))).stderr
    assert f"a.off: {NOTICE}; a volume of {100 / 27:.3g} " in said


def test_shells_that_overlap_or_touch_get_no_notice(sunder):
    boxes = together(box(0, 2), box(1, 3), box([2, 0, 0], [4, 1, 1]), box([0, 0, 0], [1, 2, 2]))
    assert NOTICE not in sunder.run("minkowski", *write_inputs(boxes, cube(1))).stderr


def test_a_cavity_that_breaks_through_a_wall_opens_it(sunder):
    """The cavity's extremes are all within the plates, so it is not taken to be inside out."""
    plates = [box(-np.roll([3, 3, 1], k), np.roll([3, 3, 1], k)) for k in range(3)]
    cavity = hull(np.vstack([2.9 * np.eye(3), -2.9 * np.eye(3), [(1.5, 1.5, 1.5)]]))
    part = together(*plates, cavity.inside_out())
    assert_holds_the_solid(part, sweep(sunder, part, STILL)[0], 1e-6, np.random.default_rng(0))
    assert winding_numbers(part, np.array([(1.3, 1.31, 1.32)])) == -1


def test_a_spindle_torus_loses_the_part_about_its_axis(sunder):
    """The profile reaches across the axis, and that part of it revolves inside out. The solid is a
    prism of radius 2 less one of radius 1, whose ends lie in the same planes."""
    steps = 8
    profile = [(-1, -1), (2, -1), (2, 1), (-1, 1)]
    mesh, bound = sweep(sunder, revolved(np.array(profile, float), steps), STILL)
    polygon = steps / 2 * np.sin(2 * np.pi / steps)
    assert abs(mesh.volume - 2 * polygon * (2**2 - 1**2)) <= bound * mesh.area


def test_solids_that_share_a_vertex_can_be_swept(sunder):
    cubes = together(box(0, 1), box(-1, 0))
    mesh, bound = sweep(sunder, cubes, slide((0, 0, 0), (0.5, -0.25, 0.125)))
    assert abs(mesh.volume - 2 * (1 + 0.5 + 0.25 + 0.125)) <= bound * mesh.area


def crumpled(rng):
    """A sphere with some vertices far out of place, or with all of them on a coarse lattice."""
    ball = sphere(rng.integers(12, 40))
    steps = rng.normal(0, 0.7, ball.points.shape) * (rng.random((len(ball.points), 1)) < 0.4)
    mesh = Mesh(ball.points + steps, ball.triangles)
    if rng.random() < 0.5:
        rounded = Mesh(np.round(mesh.points * 4) / 4, mesh.triangles)
        mesh = rounded if len(np.unique(rounded.points, axis=0)) == len(mesh.points) else mesh
    return mesh if mesh.volume > 0 else mesh.inside_out()


def assert_holds_the_solid(part, mesh, reach, rng):
    """Beyond `reach` of the part's surface, the mesh holds just the points of the part's solid. It
    does not hold the triangles that have no solid on either side."""
    near = points_on(part, rng.choice(len(part.triangles), 150), rng)
    points = near + rng.normal(0, 0.03 * part.size, near.shape)
    differs = (winding_numbers(part, points) > 0) != winding_numbers(mesh, points)
    for point in points[differs]:
        assert distance(part, point) <= reach

    step = 1e-7 * part.size * np.array([0.48, 0.6, 0.64])
    sides = [winding_numbers(part, near + sign * step) for sign in (1, -1)]
    # Opposite triangles in one plane are a sheet of no thickness, which may come out either way.
    is_bare = (np.maximum(*sides) <= 0) & (sides[0] != sides[1])
    for point in near[is_bare & (winding_numbers(mesh, near) > 0)]:
        around = point + 2 * reach * sphere(200).points
        assert np.any(winding_numbers(part, around) > 0), "a bare surface counts as solid"


def test_a_crumpled_mesh_stands_for_its_positive_region(sunder, pytestconfig, trial_number):
    rng = np.random.default_rng([int(pytestconfig.option.seed), 15, trial_number])
    part = crumpled(rng)
    reach = 1e-5 * part.size
    assert_holds_the_solid(part, sweep(sunder, part, STILL)[0], reach, rng)
    assert_holds_the_solid(part, added(sunder, part, cube(reach / 2)), reach, rng)


def test_a_crumpled_mesh_can_be_swept_along_any_motion(sunder, pytestconfig, trial_number):
    rng = np.random.default_rng([int(pytestconfig.option.seed), 16, trial_number])
    part = crumpled(rng)
    motion = screw(rng.normal(size=3), [0, draw.log_uniform(rng, 1e-3, 40)], rng.choice([0, 0.5]))
    mesh, bound = sweep(sunder, part, motion, "--tolerance", repr(0.01 * part.size))
    points = rng.uniform(part.points.min(axis=0), part.points.max(axis=0), (400, 3))
    points = points[winding_numbers(part, points) > 0]
    turns, shifts = motion.at(rng.random(len(points)))
    covered = turns.apply(points) + shifts
    for point in covered[winding_numbers(mesh, covered) == 0]:
        assert distance(mesh, point) <= bound


def test_a_mesh_of_many_groups_has_the_same_bits_on_two_ranks(sunder):
    """The tube of this ring is pushed through itself in many places, so that the crossings run
    across the borders between groups of facets."""
    sunder.skip_on_standin()
    ring = revolved(0.2 * circle(60) + (1, 0), 300)
    angle = np.arctan2(ring.points[:, 1], ring.points[:, 0])
    press = 0.25 * (1 + np.cos(7 * angle)) * np.maximum(ring.points[:, 2], 0) / 0.2
    part = Mesh(ring.points - np.outer(press, (0, 0, 1)), ring.triangles)
    part = part.rotated(Rotation.from_rotvec([0.1, 0.2, 0.3]))
    write_off("part.off", part)
    words = ["swept", "part.off", STILL.write("motion.csv")]
    alone = sunder.compute(*words)
    assert bits(alone) == bits(sunder.compute(*words, ranks=2))
    mesh = stored_mesh(alone, 0)
    assert mesh.volume > 1.001 * part.volume, "the negative regions still count"
    assert_holds_the_solid(part, mesh, 1e-6, np.random.default_rng(0))
