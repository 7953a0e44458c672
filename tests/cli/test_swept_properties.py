"""Seeded property tests of swept volumes, against the part itself at sampled times."""

import numpy as np
import pytest
import random_meshes as draw
from motions import Motion, screw, slide, sweep
from scipy.spatial import cKDTree
from scipy.spatial.transform import Rotation
from solids import distance, winding_numbers
from sums import points_on


def any_motion(rng, size):
    count = rng.integers(2, 5)
    shifts = rng.normal(0, size * rng.choice([0.02, 0.4]), (count, 3))
    kind = rng.integers(4)
    if kind == 0:
        return slide(*np.round(shifts / size * 8) * size / 8)
    if kind == 1:
        axis = np.eye(3)[rng.integers(3)]
        return screw(
            axis, np.arange(count) * rng.choice([45, 90, 120]), size * rng.choice([0, 0.3])
        )
    return Motion(shifts, Rotation.from_rotvec(rng.normal(0, 0.5, (count, 3))))


def pytest_generate_tests(metafunc):
    metafunc.parametrize("trial", range(metafunc.config.option.pairs))


@pytest.fixture
def drawn(pytestconfig, trial):
    rng = np.random.default_rng([int(pytestconfig.option.seed), 9, trial])
    part = draw.any_solid(rng)
    part = part.moved(rng.choice([0, 1]) * -part.points.mean(axis=0))
    return rng, part, any_motion(rng, part.size), 0.01 * part.size


def surface_points(part, motion, rng, count):
    """Of the part, at random times and at its keys."""
    own = np.vstack(
        [
            points_on(part, rng.choice(len(part.triangles), count), rng),
            rng.choice(part.points, count),
        ]
    )
    times = np.where(
        rng.random(len(own)) < 0.8,
        rng.random(len(own)),
        rng.choice(np.linspace(0, 1, len(motion.shifts)), len(own)),
    )
    turns, shifts = motion.at(times)
    return turns.apply(own) + shifts


def test_the_part_is_always_within_the_conservative_result(sunder, drawn):
    rng, part, motion, tolerance = drawn
    mesh, bound = sweep(sunder, part, motion, "--conservative", "--tolerance", repr(2 * tolerance))
    assert bound <= 2 * tolerance
    assert np.all(winding_numbers(mesh, surface_points(part, motion, rng, 200)) == 1)


def test_the_plain_result_is_within_its_bound_on_both_sides(sunder, drawn):
    rng, part, motion, tolerance = drawn
    mesh, bound = sweep(sunder, part, motion, "--tolerance", repr(tolerance))
    assert bound <= tolerance
    covered = surface_points(part, motion, rng, 100)
    for point in covered[winding_numbers(mesh, covered) == 0][:20]:
        assert distance(mesh, point) <= bound

    # A point of the result is in some pose, or near one, as far as sampled times can tell.
    on_result = points_on(mesh, rng.choice(len(mesh.triangles), 6), rng)
    around = rng.uniform(mesh.points.min(axis=0), mesh.points.max(axis=0), (12, 3))
    turns, shifts = motion.at(np.linspace(0, 1, 1201))
    skin = cKDTree(points_on(part, rng.choice(len(part.triangles), 4000), rng))
    for point in np.vstack([on_result, around[winding_numbers(mesh, around) > 0]]):
        path = turns.inv().apply(point - shifts)
        allowed = bound + np.linalg.norm(np.diff(path, axis=0), axis=1).max()
        nearest_first = path[np.argsort(skin.query(path)[0])]
        assert winding_numbers(part, path[::20]).any() or any(
            distance(part, at) <= allowed for at in nearest_first
        )
