"""Minkowski sums whose answers are known, and the command's options and outputs."""

import json
from pathlib import Path

import h5py
import numpy as np
import pytest
from mesh_files import read_mesh, write_off
from meshes import box, cube, hull, sphere, tetrahedron, together, torus, voxel_surface
from scipy.spatial.transform import Rotation
from solids import assert_closed, winding_numbers
from sums import Sum, add, assert_near, stored_mesh, write_inputs

# A cube of side 5 with a cavity of side 3.
HOLLOW = together(cube(5), cube(3).inside_out())

# It has no symmetry and is away from the origin, so its reach tells every pose from every other.
MARKER = tetrahedron().moved((0.5, 0.25, 1))


def posed(mesh, scale=1, reflect=False, angles=(0, 0, 0), offset=(0, 0, 0)):
    mesh = (mesh.reflected() if reflect else mesh).scaled(scale)
    for axis, degrees in zip(np.eye(3), angles):
        mesh = mesh.rotated(Rotation.from_rotvec(axis * np.radians(degrees)))
    return mesh.moved(offset)


def bottle():
    """A cube of side 5 with a cavity of side 3, which a neck of side 1 joins to the outside."""
    filled = np.ones((5, 5, 5), bool)
    filled[1:4, 1:4, 1:4] = filled[2, 2, 4] = False
    return voxel_surface(filled)


def test_the_sides_of_two_boxes_add(sunder):
    total = add(sunder, box(0, (1, 2, 3)), box((-1, 0, 4), (1, 3, 8)))
    total.assert_measures(3 * 5 * 7, 2 * (3 * 5 + 5 * 7 + 7 * 3), shells=1)


def test_a_tetrahedron_minus_itself_has_twenty_times_its_volume(sunder):
    # The case of equality in the inequality of Rogers and Shephard.
    total = add(sunder, MARKER, MARKER, "--reflect-b", posed=MARKER.reflected())
    total.assert_measures(20 * MARKER.volume, shells=1)


def test_a_cavity_that_holds_b_is_kept(sunder):
    add(sunder, HOLLOW, cube(1)).assert_measures(6**3 - 2**3, 6 * (6**2 + 2**2), shells=2)


def test_a_cavity_too_small_for_b_is_filled(sunder):
    add(sunder, HOLLOW, cube(4)).assert_measures(9**3, 6 * 9**2, shells=1)


def test_a_neck_too_narrow_for_b_closes_and_leaves_a_cavity(sunder):
    add(sunder, bottle(), cube(2)).assert_measures(7**3 - 1, 6 * (7**2 + 1), shells=2)


def test_a_neck_wide_enough_for_b_stays_open(sunder):
    neck_width, neck_length = 0.5, 1.5
    volume = 5.5**3 - 2.5**3 - neck_width**2 * neck_length
    area = 6 * (5.5**2 + 2.5**2) - 2 * neck_width**2 + 4 * neck_width * neck_length
    add(sunder, bottle(), cube(0.5)).assert_measures(volume, area, shells=1)


def test_a_neck_that_b_fits_exactly_does_not_change_the_volume(sunder):
    add(sunder, bottle(), cube(1)).assert_measures(6**3 - 2**3)


def test_a_loose_part_in_a_cavity_is_a_shell_of_its_own(sunder):
    total = add(sunder, together(HOLLOW, cube(1)), cube(0.5))
    total.assert_measures(5.5**3 - 2.5**3 + 1.5**3, 6 * (5.5**2 + 2.5**2 + 1.5**2), shells=3)


@pytest.mark.parametrize("swap", [False, True], ids=["b inside a", "a inside b"])
def test_where_one_solid_is_wholly_inside_the_other_there_is_no_cavity(sunder, swap):
    pair = [cube(20), HOLLOW]
    add(sunder, *(pair[::-1] if swap else pair)).assert_measures(25**3, 6 * 25**2, shells=1)


@pytest.mark.parametrize("swap", [False, True], ids=["b inside a", "a inside b"])
def test_a_cavity_is_filled_by_a_loose_part_that_is_then_wholly_inside_the_other(sunder, swap):
    # While one small cube is in the cavity, the other is in the block and touches no surface.
    hollow_and_block = together(HOLLOW, cube(5).moved((20, 0, 0)))
    pair = [hollow_and_block, together(cube(1), cube(1).moved((-20, 0, 0)))]
    total = add(sunder, *(pair[::-1] if swap else pair))
    total.assert_measures(3 * 6**3 - 2**3, 6 * (3 * 6**2 + 2**2), shells=4)


def test_a_mesh_that_is_inside_out_is_the_same_solid(sunder):
    total = add(sunder, HOLLOW.inside_out(), cube(1).inside_out())
    total.assert_measures(6**3 - 2**3, shells=2)


@pytest.mark.parametrize(("side", "genus"), [(0.25, 1), (1.5, 0)])
def test_the_hole_of_a_torus_closes_when_b_is_wider(sunder, side, genus):
    total = add(sunder, torus(0.4, 12, 6), cube(side))
    assert total.shells == 1
    assert len(total.mesh.points) - len(total.mesh.triangles) // 2 == 2 - 2 * genus
    assert winding_numbers(total.mesh, np.zeros((1, 3))).tolist() == [1 - genus]


POSES = {
    "--scale-b 2.5": posed(MARKER, scale=2.5),
    "--reflect-b": posed(MARKER, reflect=True),
    "--translate-b 1,-2,3.5": posed(MARKER, offset=(1, -2, 3.5)),
    "--rotate-b 90,0,0": hull([(x, -z, y) for x, y, z in MARKER.points]),
    "--rotate-b 0,90,0": hull([(z, y, -x) for x, y, z in MARKER.points]),
    "--rotate-b 0,0,90": hull([(-y, x, z) for x, y, z in MARKER.points]),
    "--rotate-b 90,90,0": hull([(y, -z, -x) for x, y, z in MARKER.points]),
    "--translate-b 1,2,3 --rotate-b -20,35,410 --reflect-b --scale-b 0.5": posed(
        MARKER, 0.5, True, (-20, 35, 410), (1, 2, 3)
    ),
}


@pytest.mark.parametrize("options", POSES)
def test_b_is_scaled_and_reflected_then_rotated_about_x_y_and_z_then_moved(sunder, options):
    total = add(sunder, cube(1), MARKER, *options.split(), posed=POSES[options])
    total.assert_is_hull_of_vertex_sums()


def assert_convex_cases(result, pairs):
    assert len(result["cases/status"]) == len(pairs)
    for case, (a, b) in enumerate(pairs):
        Sum(a, b, stored_mesh(result, case)).assert_is_hull_of_vertex_sums()


def test_ranges_of_poses_make_a_grid_with_the_last_varying_fastest(sunder):
    ranges = "--vary scale-b=1:2:2 --vary rotate-b.yaw=0:90:4 --vary translate-b.y=-1:1:3"
    result = sunder.compute("minkowski", *write_inputs(cube(1), MARKER), *ranges.split())
    grid = [(scale, yaw, y) for scale in (1, 2) for yaw in (0, 30, 60, 90) for y in (-1, 0, 1)]
    poses = [posed(MARKER, scale, False, (0, 0, yaw), (0, y, 0)) for scale, yaw, y in grid]
    assert_convex_cases(result, [(cube(1), b) for b in poses])
    assert result["cases/rotate-b.yaw"].tolist() == [yaw for _, yaw, _ in grid]


def test_a_table_may_give_meshes_and_poses_with_paths_from_its_folder(sunder):
    Path("in").mkdir()
    write_off("in/a cube.off", cube(1))
    write_off("in/marker.off", MARKER)
    Path("in/cases.csv").write_text(
        "a,b,scale-b,reflect-b,rotate-b,translate-b\n"
        'a cube.off,marker.off,2,0,"10,20,30","1,2,3"\n'
        'marker.off,marker.off,0.5,1,"0,0,45","0,0,0"\n'
        "marker.off,a cube.off,,,,\n"
    )
    pairs = [
        (cube(1), posed(MARKER, 2, False, (10, 20, 30), (1, 2, 3))),
        (MARKER, posed(MARKER, 0.5, True, (0, 0, 45))),
        (MARKER, cube(1)),
    ]
    assert_convex_cases(sunder.compute("minkowski", "--each", "in/cases.csv"), pairs)


def test_a_table_may_give_each_part_of_a_pose_and_an_option_the_rest(sunder):
    Path("poses.csv").write_text(
        "rotate-b.roll,rotate-b.pitch,rotate-b.yaw,translate-b.x,translate-b.y,translate-b.z\n"
        "10,20,30,1,2,3\n"
        "-75,0,200,0,-4,0.5\n"
    )
    inputs = write_inputs(cube(1), MARKER)
    result = sunder.compute("minkowski", *inputs, "--scale-b", "3", "--each", "poses.csv")
    poses = [((10, 20, 30), (1, 2, 3)), ((-75, 0, 200), (0, -4, 0.5))]
    assert_convex_cases(result, [(cube(1), posed(MARKER, 3, False, *pose)) for pose in poses])


def test_json_has_the_scalars_of_each_sum(sunder):
    inputs = write_inputs(cube(1), cube(1))
    done = sunder.run("minkowski", *inputs, "--vary", "scale-b=1:3:3", "--json", "--quiet")
    lines = [json.loads(line) for line in done.stdout.splitlines()]
    assert [line["volume"] for line in lines] == pytest.approx([8, 27, 64])
    assert [line["area"] for line in lines] == pytest.approx([24, 54, 96])
    assert [(line["status"], line["shells"]) for line in lines] == [("ok", 1)] * 3
    assert all(line.keys() >= {"facets", "attempts"} for line in lines)


@pytest.mark.parametrize("name", ["sum.off", "sum.obj", "sum.ply"])
def test_an_indexed_mesh_file_holds_the_stored_mesh_exactly(sunder, name):
    total = add(sunder, HOLLOW, tetrahedron().scaled(0.3), "-o", name)
    assert read_mesh(name).points.tolist() == total.mesh.points.tolist()
    assert read_mesh(name).triangles.tolist() == total.mesh.triangles.tolist()


def test_an_stl_file_holds_the_solid_in_single_precision(sunder):
    add(sunder, HOLLOW, cube(1), "-o", "sum.stl")
    mesh = read_mesh("sum.stl")
    assert_closed(mesh)
    assert (mesh.volume, mesh.area) == pytest.approx((6**3 - 2**3, 6 * (6**2 + 2**2)))


@pytest.mark.parametrize("name", ["sum.off", "sum.obj", "sum.ply", "sum.stl"])
def test_a_sum_that_was_written_can_be_added_to(sunder, name):
    a, b = sphere(8), posed(MARKER, angles=(10, 20, 30))
    sunder.run("minkowski", *write_inputs(a, b), "-o", name)
    mesh = stored_mesh(sunder.compute("minkowski", name, "a.off"), 0)
    expected = hull((2 * a.points[:, None] + b.points).reshape(-1, 3))
    assert (mesh.volume, mesh.area) == pytest.approx((expected.volume, expected.area), rel=1e-5)


def test_another_seed_moves_the_vertices_and_keeps_the_measures(sunder):
    totals = [add(sunder, bottle(), cube(2), "--seed", seed) for seed in ("1", "2")]
    for total in totals:
        total.assert_measures(7**3 - 1, 6 * (7**2 + 1), shells=2)
    assert totals[0].mesh.points.tolist() != totals[1].mesh.points.tolist()
    with h5py.File("result.h5") as file:
        assert file.attrs["seed"] == 2


def assert_on_hollow_cube(mesh, tolerance):
    """Each vertex is near the surface of HOLLOW + cube(1): the cubes of sides 6 and 2."""
    radius = abs(mesh.points).max(axis=1)
    error = np.minimum(abs(radius - 3), abs(radius - 1)).max()
    assert_near("the largest displacement", error, 0, tolerance)


@pytest.mark.parametrize("tolerance", [1e-3, 1e-6, 1e-10])
def test_the_tolerance_bounds_the_distance_from_the_true_surface(sunder, tolerance):
    total = add(sunder, HOLLOW, cube(1), tolerance=tolerance)
    total.assert_measures(6**3 - 2**3, shells=2)
    assert_on_hollow_cube(total.mesh, tolerance)


def test_each_case_of_a_batch_may_have_its_own_tolerance(sunder):
    Path("cases.csv").write_text("tolerance\n1e-4\n1e-10\n")
    result = sunder.compute("minkowski", *write_inputs(HOLLOW, cube(1)), "--each", "cases.csv")
    assert_on_hollow_cube(stored_mesh(result, 0), 1e-4)
    assert_on_hollow_cube(stored_mesh(result, 1), 1e-10)
