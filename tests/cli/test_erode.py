"""`minkowski --erode` and `--ball`."""

from pathlib import Path

import numpy as np
import pytest
import random_meshes as draw
from mesh_files import read_mesh, write_off
from meshes import box, cube, tetrahedron, together
from solids import distance, winding_numbers
from sums import points_on, stored_mesh, write_inputs


def erode(sunder, a, b, *words):
    return sunder.compute("minkowski", *write_inputs(a, b), "--erode", *words)


def test_the_erosion_is_where_b_fits_in_its_pose(sunder):
    a, b = box([0, 0, 0], [8, 6, 4]), box([0, 0, 0], [1, 2, 3])
    for words, corners in [
        ([], [[0, 0, 0], [7, 4, 1]]),
        (["--reflect-b"], [[1, 2, 3], [8, 6, 4]]),
        (
            ["--rotate-b", "0,0,90", "--translate-b", "1,0,0", "--scale-b", "0.5"],
            [[0, 0, 0], [7, 5.5, 2.5]],
        ),
    ]:
        mesh = stored_mesh(erode(sunder, a, b, *words), 0)
        assert np.allclose([mesh.points.min(0), mesh.points.max(0)], corners, atol=1e-7)
        assert len(mesh.triangles) == 12


@pytest.mark.parametrize(
    ("a", "b", "volume", "shells"),
    [
        (together(cube(8), cube(2).inside_out()), cube(1), 7**3 - 3**3, 2),
        (together(cube(4), cube(4).moved([2, 0, 0])), cube(3), 3, 1),
        (together(cube(4), cube(4).moved([4, 0, 0])), box([0, 0, 0], [6, 1, 1]), 2 * 3 * 3, 1),
        (together(cube(4), cube(3).moved([9, 0, 0]), cube(1).moved([0, 9, 0])), cube(2), 9, 2),
        (cube(4), together(cube(1), cube(1).moved([2, 0, 0])), 1 * 3 * 3, 1),
        (together(cube(8), cube(1).inside_out()), together(cube(7), cube(5).inside_out()), 1, 1),
    ],
    ids=["cavity", "overlapping", "abutting", "apart", "two tools", "around a cavity"],
)
def test_shells_of_either_solid_count_as_their_union(sunder, a, b, volume, shells):
    result = erode(sunder, a, b)
    assert stored_mesh(result, 0).volume == pytest.approx(volume, abs=1e-4)
    assert result["cases/shells"][0] == shells


@pytest.mark.parametrize(
    "b", [cube(3), cube(2), box([0, 0, 0], [1, 1, 2]), tetrahedron().scaled(9)]
)
def test_nothing_is_an_answer_also_for_an_exact_fit(sunder, b):
    result = erode(sunder, cube(2), b, "-o", "empty.stl")
    assert [result[f"cases/{name}"][0] for name in ("volume", "area", "shells")] == [0, 0, 0]
    assert len(result["triangles/vertex"]) == 0
    assert Path("empty.stl").stat().st_size == 84


def test_eroding_a_sum_by_its_tool_holds_the_part(sunder, pytestconfig):
    for trial in range(pytestconfig.option.pairs):
        rng = np.random.default_rng([int(pytestconfig.option.seed), 10, trial])
        a, b = draw.any_solid(rng), draw.tool(rng)
        sunder.run("minkowski", *write_inputs(a, b), "-o", "sum.ply")
        closed = stored_mesh(sunder.compute("minkowski", "sum.ply", "b.off", "--erode"), 0)
        points = points_on(a, rng.choice(len(a.triangles), 60), rng)
        points += rng.normal(0, 1e-3 * a.size, points.shape)
        for point in points[
            (winding_numbers(a, points) > 0) & (winding_numbers(closed, points) == 0)
        ]:
            assert distance(a, point) <= 1e-7 * (a.size + b.size), f"trial {trial}"
        inner = rng.uniform(closed.points.min(0), closed.points.max(0), (40, 3))
        fits = winding_numbers(read_mesh(Path("sum.ply")), inner + rng.choice(b.points, len(inner)))
        assert np.all(fits[winding_numbers(closed, inner) > 0] > 0), f"trial {trial}"


@pytest.mark.parametrize(("words", "tolerance"), [([], 2e-3), (["--tolerance", "1e-4"], 1e-4)])
def test_a_ball_rounds_a_cube_within_the_tolerance(sunder, words, tolerance):
    write_off("cube.off", cube(2))
    mesh = stored_mesh(sunder.compute("minkowski", "cube.off", "--ball", "0.5", *words), 0)
    points = np.vstack([mesh.points, mesh.corners.mean(axis=1)])
    offsets = np.linalg.norm(np.maximum(abs(points) - 1, 0), axis=1)
    assert 0.5 - tolerance <= offsets.min() < 0.5 - tolerance / 4 and offsets.max() <= 0.5 + 1e-7


def test_an_offset_out_and_back_gives_the_cube_though_hundreds_of_facets_cross(sunder):
    write_off("cube.off", cube(1))
    ball = ["--ball", "1", "--tolerance", "4e-3"]
    sunder.run("minkowski", "cube.off", *ball, "-o", "rounded.ply")
    mesh = stored_mesh(sunder.compute("minkowski", "rounded.ply", *ball, "--erode"), 0)
    assert abs(abs(mesh.points).max(axis=1) - 0.5).max() <= 4e-3
    assert mesh.volume == pytest.approx(1, abs=1e-3)


def test_radii_make_a_batch_of_inward_offsets(sunder):
    write_off("cube.off", cube(2))
    result = sunder.compute("minkowski", "cube.off", "--erode", "--vary", "ball=0.25:1.25:5")
    assert result["cases/volume"] == pytest.approx([1.5**3, 1, 0.125, 0, 0], abs=1e-6)


def test_b_is_a_file_or_a_ball(sunder):
    write_off("cube.off", cube(2))
    assert "not both" in sunder.refusal("minkowski", "cube.off", "cube.off", "--ball", "1")
    assert "--erode" in sunder.refusal("minkowski", "cube.off", "--ball", "-1")
    assert "B is missing" in sunder.refusal("minkowski", "cube.off")
    assert "at least" in sunder.refusal(
        "minkowski", "cube.off", "--ball", "1", "--tolerance", "1e-8"
    )
