"""Ranks, threads, vector widths, devices and --memory do not change one bit of a Minkowski sum."""

from pathlib import Path

import h5py
import numpy as np
import pytest
from harness import bits, rows
from mesh_files import write_off
from meshes import cube, helix, sphere, together, torus
from sums import Sum, stored_mesh, write_inputs

# Enough for several groups of facets.
MANY_FACETS = 50000


def large_pair():
    """A spring beside a hollow cube, so that an inner shell must survive the merge too."""
    hollow = together(cube(1.5), cube(1.2).inside_out()).moved((1.95, 0, 0.8))
    return together(helix(0.12, 0.4, 4, 400, 16), hollow), torus(0.4, 48, 20).scaled(0.15)


def test_a_sum_of_several_groups_has_the_same_bits_however_it_is_run(sunder):
    words = ["minkowski", *write_inputs(*large_pair())]
    result = sunder.compute(*words, "--threads", "1")
    assert result["cases/facets"][0] >= MANY_FACETS
    alone = bits(result)
    assert bits(sunder.compute(*words, "--memory", "32M")) == alone
    assert bits(sunder.compute(*words, ranks=3)) == alone
    with h5py.File("result.h5") as file:
        assert np.count_nonzero(file["run/tasks"][()]) > 1
    if sunder.device == "cpu":
        assert bits(sunder.compute(*words, "--threads", "3")) == alone
        for lanes in "124":
            assert bits(sunder.compute(*words, "--lanes", lanes)) == alone


def test_the_groups_of_a_sum_join_into_the_right_solid(sunder):
    a, b = large_pair()
    result = sunder.compute("minkowski", *write_inputs(a, b))
    assert result["cases/facets"][0] >= MANY_FACETS
    total = Sum(a, b, stored_mesh(result, 0))
    total.assert_classifies_points(np.random.default_rng(0))


def test_a_batch_of_orientations_is_shared_by_every_rank_and_has_the_same_bits(sunder):
    inputs = write_inputs(torus(0.3, 12, 6), sphere(12))
    words = ["minkowski", *inputs, "--vary", "rotate-b.pitch=0:180:60"]
    alone = bits(sunder.compute(*words, "--threads", "1"))
    assert bits(sunder.compute(*words, "--threads", "3")) == alone
    assert bits(sunder.compute(*words, ranks=3)) == alone
    with h5py.File("result.h5") as file:
        assert all(file["run/tasks"][()] > 0)


@pytest.mark.parametrize("mode", [[], ["--erode"]])
def test_a_case_has_the_same_bits_alone_and_where_others_share_its_launches(sunder, mode):
    hollow = together(cube(1.5), cube(1.2).inside_out())
    for name, solid in {"hollow": hollow, "ring": torus(0.3, 12, 6), "ball": sphere(12)}.items():
        write_off(f"{name}.off", solid)
    cases = [("hollow", "ball", 0.05), ("ball", "ring", 3), ("ring", "hollow", 0.1)]
    table = "".join(f"{a}.off,{b}.off,{scale}\n" for a, b, scale in cases)
    Path("cases.csv").write_text(f"a,b,scale-b\n{table}")
    batch = sunder.compute("minkowski", "--each", "cases.csv", *mode)
    for case, (a, b, scale) in enumerate(cases):
        alone = sunder.compute("minkowski", f"{a}.off", f"{b}.off", "--scale-b", str(scale), *mode)
        for column in ("vertices/point", "triangles/vertex", "triangles/shell"):
            own = rows(batch, column.partition("/")[0], case)
            assert np.array_equal(batch[column][own], alone[column]), (case, column)
        for column in ("cases/volume", "cases/facets", "cases/attempts"):
            assert batch[column][case] == alone[column][0]
