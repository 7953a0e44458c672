"""Seeded property tests of Minkowski sums, each against a truth that is found in another way.

SUNDER_TEST_PAIRS is the number of pairs in each test, and SUNDER_TEST_SEED picks them.
"""

import shutil
import subprocess
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pytest
import random_meshes as draw
from box_unions import box_sums, boxes_of, measure_union
from mesh_files import write_off
from meshes import Mesh, box, together, voxel_surface
from random_meshes import log_uniform, turned
from sums import Sum, stored_mesh

# Trials in one run of the program, whose whole result is read into memory.
BATCH = 50


@dataclass
class Trial:
    """Pairs to add, and a judge that takes their sums as its arguments."""

    pairs: list[tuple[Mesh, Mesh]]
    judge: Callable


def files_of(name, trial):
    return [(f"{name}-{k}-a.off", f"{name}-{k}-b.off") for k in range(len(trial.pairs))]


def run_batch(sunder, trials):
    """What is wrong with each trial that fails, by its name."""
    files = [pair for name, trial in trials.items() for pair in files_of(name, trial)]
    Path("pairs.csv").write_text("a,b\n" + "".join(f"{a},{b}\n" for a, b in files))
    try:
        result = sunder.compute("minkowski", "--each", "pairs.csv")
    except (AssertionError, subprocess.TimeoutExpired) as fault:
        return blame(sunder, trials, f"the run failed: {fault}")
    faults, first = {}, 0
    for name, trial in trials.items():
        try:
            cases = enumerate(trial.pairs, first)
            trial.judge(*(Sum(a, b, stored_mesh(result, case)) for case, (a, b) in cases))
        except AssertionError as fault:
            faults[name] = str(fault)
        first += len(trial.pairs)
    return faults


def blame(sunder, trials, fault):
    """The trials of a failed run that fail alone, or else all of them."""
    faults = {}
    if len(trials) > 1:
        for name, trial in trials.items():
            faults |= run_batch(sunder, {name: trial})
    return faults or dict.fromkeys(trials, fault)


def report(trials, faults):
    """Pytest soon deletes its own folders, so the inputs are copied to one that stays."""
    folder = Path(tempfile.mkdtemp(prefix="sunder-failed-"))
    for name, fault in faults.items():
        yield f"{name}: {fault}"
        for pair in files_of(name, trials[name]):
            a, b = (shutil.copy(file, folder) for file in pair)
            yield f"    sunder minkowski {a} {b}"


@pytest.fixture
def holds(sunder, request):
    """Runs the trials that a function draws. A trial does not depend on how many there are."""
    seed, count = request.config.option.seed, request.config.option.pairs

    def prepare(make_trial, number):
        name = f"seed{seed}-trial{number}"
        trial = make_trial(np.random.default_rng(list(f"{request.node.name} {name}".encode())))
        for files, meshes in zip(files_of(name, trial), trial.pairs):
            for file, mesh in zip(files, meshes):
                write_off(file, mesh)
        return name, trial

    def run(make_trial):
        assert count > 0
        lines = []
        for first in range(0, count, BATCH):
            trials = dict(prepare(make_trial, k) for k in range(first, count)[:BATCH])
            if faults := run_batch(sunder, trials):
                lines += report(trials, faults)
        if lines:
            pytest.fail("\n".join(lines), pytrace=False)

    return run


# Each of these gives a union of boxes with corners on a grid, and a mesh of it.


def manifold_surface(rng, most):
    filled = draw.manifold_voxels(rng, most)
    return boxes_of(filled), voxel_surface(filled)


def pinched_surface(rng, most):
    filled = draw.voxels(rng, most)
    return boxes_of(filled), voxel_surface(filled)


def touching_shells(rng, most):
    boxes = boxes_of(draw.voxels(rng, most))[:12]
    return boxes, together(*(box(*corners) for corners in boxes))


def overlapping_shells(rng, most):
    low = rng.integers(0, most, (rng.integers(1, 2 * most), 3))
    boxes = np.stack([low, rng.integers(low + 1, most + 1)], axis=1)
    return boxes, together(*(box(*corners) for corners in boxes))


@pytest.mark.parametrize("grids", ["one grid", "two grids"])
@pytest.mark.parametrize(
    "union", [manifold_surface, pinched_surface, touching_shells, overlapping_shells]
)
def test_unions_of_boxes_have_their_exact_measures(holds, union, grids):
    def trial(rng):
        (a_boxes, a), (b_boxes, b) = union(rng, 5), union(rng, 3)
        # On one grid, b fits many gaps exactly. No few cells of 16 are as long as some of odd size.
        a_cell, b_cell = (1, 1) if grids == "one grid" else (16, rng.choice([1, 3, 5, 7, 11, 19]))
        exact = measure_union(box_sums(a_cell * a_boxes, b_cell * b_boxes))
        return Trial(
            [(a.scaled(a_cell), b.scaled(b_cell))],
            lambda total: total.assert_measures(exact.volume, exact.area, exact.shells),
        )

    holds(trial)


@pytest.mark.parametrize("solid", [draw.convex, draw.lattice_convex])
def test_a_sum_of_convex_solids_is_the_hull_of_the_sums_of_their_vertices(holds, solid):
    holds(lambda rng: Trial([(solid(rng), solid(rng))], Sum.assert_is_hull_of_vertex_sums))


def test_a_convex_solid_plus_itself_is_twice_as_large(holds):
    def trial(rng):
        a = rng.choice([draw.convex, draw.lattice_convex])(rng)
        return Trial([(a, a)], lambda total: total.assert_measures(8 * a.volume, 4 * a.area, 1))

    holds(trial)


def test_the_order_of_the_solids_does_not_matter(holds):
    def judge(total, swapped):
        swapped.assert_measures(total.mesh.volume, total.mesh.area, total.shells)

    def trial(rng):
        a, b = draw.any_solid(rng), draw.tool(rng).scaled(log_uniform(rng, 0.1, 1))
        return Trial([(a, b), (b, a)], judge)

    holds(trial)


def with_tool(solid, smallest=0.1, largest=1):
    return lambda rng: (solid(rng), draw.tool(rng).scaled(log_uniform(rng, smallest, largest)))


def two_of(solid):
    return lambda rng: (solid(rng), solid(rng).scaled(rng.choice([0.125, 0.25, 0.5, 1])))


def twice(rng):
    a = draw.any_solid(rng)
    return a, a


def with_its_reflection(rng):
    a = draw.any_solid(rng)
    return a, a.reflected()


def exported_in_one_frame(rng):
    """Faces of the two are parallel but for the rounding."""
    a, b = two_of(draw.machined)(rng)
    both = turned(rng, together(a, b)).in_single_precision().points
    return Mesh(both[: len(a.points)], a.triangles), Mesh(both[len(a.points) :], b.triangles)


def far_from_the_origin(rng):
    pair = with_tool(draw.any_solid)(rng)
    return tuple(mesh.moved(log_uniform(rng, 1e2, 1e5) * rng.normal(size=3)) for mesh in pair)


def in_extreme_units(rng):
    unit = log_uniform(rng, 1e-9, 1e9)
    return tuple(mesh.scaled(unit) for mesh in with_tool(draw.any_solid)(rng))


PAIRS = {
    "bumpy spheres": with_tool(draw.bumpy_sphere),
    "tori": with_tool(draw.ring),
    "helices": with_tool(draw.coil),
    "cavities and loose parts": with_tool(draw.hollow, 0.05),
    "cavities in both": two_of(draw.hollow),
    "long thin triangles": two_of(draw.thin_fan),
    "triangles of no area": two_of(draw.t_junctions),
    "aligned parts": two_of(draw.machined),
    "parts in single precision": two_of(draw.exported),
    "parts in single precision in one frame": exported_in_one_frame,
    "a large b": with_tool(draw.any_solid, 2, 30),
    "a tiny b": with_tool(draw.any_solid, 1e-5, 1e-2),
    "a huge b": with_tool(draw.any_solid, 1e2, 1e5),
    "far from the origin": far_from_the_origin,
    "extreme units": in_extreme_units,
    "a plus a": twice,
    "a minus a": with_its_reflection,
}


@pytest.mark.parametrize("kind", PAIRS)
def test_a_point_t_is_in_the_sum_just_if_a_overlaps_t_minus_b(holds, kind):
    holds(lambda rng: Trial([PAIRS[kind](rng)], lambda total: total.assert_classifies_points(rng)))
