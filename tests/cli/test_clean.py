"""Meshes as other tools and later runs need them: no slivers, cracks or coinciding vertices."""

from pathlib import Path

import numpy as np
import pytest
import random_meshes as draw
from box_unions import box_sums, boxes_of, measure_union
from mesh_files import read_mesh, write_off
from meshes import Mesh, cube, sphere, tetrahedron, together, torus, voxel_surface
from motions import screw
from solids import assert_manifold
from sums import add, stored_mesh, write_inputs


def least_height(mesh):
    sides = np.linalg.norm(mesh.corners - np.roll(mesh.corners, 1, axis=1), axis=2)
    return (2 * np.linalg.norm(mesh.normals, axis=1) / sides.max(axis=1)).min()


def test_flat_faces_are_merged_unless_the_mesh_is_raw(sunder):
    divided = voxel_surface(np.ones((6, 5, 4), bool))
    assert len(add(sunder, cube(1), cube(1)).mesh.triangles) == 12
    assert len(add(sunder, divided, divided).mesh.triangles) == 12
    assert least_height(add(sunder, cube(1), cube(1), "--raw").mesh) < 1e-8


def block_less(*holes):
    filled = np.ones((5, 5, 5), bool)
    for hole in holes:
        filled[hole] = False
    return filled


EXACT_FITS = {
    "tunnel": block_less(np.s_[2, 2, :]),
    "groove": block_less(np.s_[2, :, 3:]),
    "cavity": block_less(np.s_[2, 2, 2]),
    "flat_cavity": block_less(np.s_[1:4, 1:4, 2]),
    "neck": block_less(np.s_[1:4, 1:4, 1:3], np.s_[2, 2, 3:]),
}


@pytest.mark.parametrize("name", EXACT_FITS)
def test_an_exact_fit_closes_with_any_seed_and_either_order(sunder, name):
    filled, one = EXACT_FITS[name], np.ones((1, 1, 1), bool)
    part, tool = voxel_surface(filled), voxel_surface(one)
    measures = measure_union(box_sums(boxes_of(filled), boxes_of(one)))
    for seed in range(4):
        total = add(sunder, *[part, tool][:: -1 if seed % 2 else 1], "--seed", str(seed))
        total.assert_measures(measures.volume, measures.area, shells=1 + (name == "neck"))
        assert len(total.mesh.triangles) == 12 * total.shells


def test_sums_of_lattice_solids_have_no_slivers(sunder, pytestconfig):
    for trial in range(pytestconfig.option.pairs):
        rng = np.random.default_rng([int(pytestconfig.option.seed), 11, trial])
        total = add(sunder, draw.lattice_convex(rng), draw.lattice_convex(rng))
        assert least_height(total.mesh) > 1e-4, f"trial {trial}"


def welded_stl(path):
    points, index = np.unique(
        read_mesh(Path(path)).corners.reshape(-1, 3) + 0.0, axis=0, return_inverse=True
    )
    return Mesh(points, index.reshape(-1, 3))


# Each has vertices that single precision cannot tell apart.
CROWDED_SUMS = {
    "far": (torus(0.3, 30, 12).moved([3e4, 0, 0]), sphere(200).scaled(0.01), []),
    "edge_to_edge": (together(cube(1), cube(1).moved([2, 2, 0])), cube(1), []),
    "corner_to_corner": (together(cube(1), cube(1).moved([2, 2, 2])), cube(1), []),
    "raw": (cube(1), cube(1), ["--raw"]),
}


@pytest.mark.parametrize("name", CROWDED_SUMS)
def test_an_stl_file_is_manifold_once_welded_and_can_be_read_again(sunder, name):
    a, b, words = CROWDED_SUMS[name]
    volume = add(sunder, a, b, "-o", "sum.stl", *words).mesh.volume
    written = welded_stl("sum.stl")
    assert_manifold(written)
    assert written.volume == pytest.approx(volume, rel=1e-2 if name == "far" else 1e-6)
    sunder.run("minkowski", "sum.stl", "b.off")


@pytest.mark.parametrize("extension", ["stl", "obj"])
def test_a_sum_of_three_through_a_file_is_associative(sunder, extension):
    for name, mesh in [
        ("a", torus(0.3, 12, 6)),
        ("b", tetrahedron().scaled(0.2)),
        ("c", cube(0.3)),
    ]:
        write_off(f"{name}.off", mesh)
    volumes = []
    for first, second, third in ["abc", "bca", "acb"]:
        sunder.run("minkowski", f"{first}.off", f"{second}.off", "-o", f"two.{extension}")
        volumes.append(
            stored_mesh(sunder.compute("minkowski", f"two.{extension}", f"{third}.off"), 0).volume
        )
    assert np.ptp(volumes) <= 1e-6 * volumes[0]


@pytest.mark.parametrize("command", ["minkowski", "swept"])
def test_manifold_and_trimesh_load_a_closed_solid_of_the_same_volume(sunder, command):
    manifold3d, trimesh = pytest.importorskip("manifold3d"), pytest.importorskip("trimesh")
    files = write_inputs(torus(0.3, 16, 8), together(cube(0.4), cube(0.4).moved([0.4, 0.4, 0])))
    second = (
        files[1] if command == "minkowski" else screw((1, 2, 3), [0, 70, 140], 1).write("m.csv")
    )
    outputs = [f"result.{extension}" for extension in ("stl", "obj", "ply", "off")]
    result = sunder.compute(
        command, files[0], second, *(w for name in outputs for w in ("-o", name))
    )
    for name in outputs:
        loaded = trimesh.load_mesh(name)
        assert loaded.is_volume, name
        solid = manifold3d.Manifold(
            manifold3d.Mesh(loaded.vertices.astype("f4"), loaded.faces.astype("u4"))
        )
        assert solid.status() == manifold3d.Error.NoError, name
        assert [loaded.volume, solid.volume()] == pytest.approx(
            [result["cases/volume"][0]] * 2, rel=1e-5
        )
