"""`swept` on closed forms, in batches and on ranks, and what it refuses."""

from pathlib import Path

import numpy as np
import pytest
from harness import FAILED, OK, bits
from mesh_files import read_mesh, write_off
from meshes import box, circle, cube, extruded, revolved, together, torus
from motions import screw, slide, sweep
from solids import distance
from sums import stored_mesh

WHOLE_TURN = [0, 90, 180, 270, 360]
Z = (0, 0, 1)


def shells(mesh):
    return mesh.shell_of_vertex.max() + 1


def genus(mesh):
    return shells(mesh) - (len(mesh.points) - len(mesh.triangles) // 2) // 2


def hollow_cube(outer, inner):
    return together(cube(outer), cube(inner).inside_out())


def tube(outer, inner, sides):
    return revolved(np.array([(inner, 0), (outer, 0), (outer, 1), (inner, 1)]), sides)


SQUARE = [(0, 0, 0), (3, 0, 0), (3, 3, 0), (0, 3, 0), (0, 0, 0)]

# The part, its path, and the volume, shells and genus.
SLIDES = {
    "standing": (cube(1), [(1, 2, 3)], 1, 1, 0),
    "diagonal": (cube(1), [(0, 0, 0), (0.5, 1, 1.5)], 4, 1, 0),
    "pause_and_return": (cube(1), [(0, 0, 0), (2, 0, 0), (2, 0, 0), (0, 0, 0), (1, 0, 0)], 3, 1, 0),
    "loop": (cube(1), SQUARE, 12, 1, 1),
    "loop_that_just_closes": (cube(3), SQUARE, 108, 1, 0),
    "many_keys": (cube(1), [(k / 100, 0, 0) for k in range(301)], 4, 1, 0),
    "cavity": (hollow_cube(4, 2), [(0, 0, 0), (0.5, 0, 0)], 72 - 6, 2, 0),
    "cavity_that_just_closes": (hollow_cube(4, 2), [(0, 0, 0), (2, 0, 0)], 96, 1, 0),
    "shells_with_one_edge": (
        together(box([0, 0, 0], [1, 1, 1]), box([1, 1, 0], [2, 2, 1])),
        [(0, 0, 0), (1, 0, 0)],
        4,
        1,
        0,
    ),
    "shells_with_one_face": (
        together(cube(1), cube(1).moved([1, 0, 0])),
        [(0, 0, 0), (0, 1, 0)],
        4,
        1,
        0,
    ),
}


@pytest.mark.parametrize("name", SLIDES)
def test_a_translation_is_exact(sunder, name):
    part, path, volume, *topology = SLIDES[name]
    mesh, bound = sweep(sunder, part, slide(*path))
    assert bound < 1e-7
    assert mesh.volume == pytest.approx(volume, abs=mesh.area * bound)
    assert [shells(mesh), genus(mesh)] == topology
    assert len(mesh.triangles) <= 32


def test_a_wall_far_thinner_than_the_tolerance_survives(sunder):
    part = tube(1, 1 - 1e-5, 24)
    mesh, _ = sweep(sunder, part, slide((0, 0, 0), (0, 0, 3)))
    assert mesh.volume == pytest.approx(4 * part.volume, rel=1e-3)
    assert genus(mesh) == 1


def turned_square(angle):
    return 1 + angle - np.tan(angle / 2)


TURNS = {
    "a_little": (cube(1), screw(Z, [0, 30]), turned_square(np.pi / 6), 1, 0),
    "there_and_back": (cube(1), screw(Z, [0, 60, 60, 20, 0]), turned_square(np.pi / 3), 1, 0),
    "on_a_corner": (cube(1), screw((1, 1, 1), WHOLE_TURN), np.pi / 3**0.5, 1, 0),
    "orbit": (cube(1).moved([2.5, 0, 0]), screw(Z, WHOLE_TURN), 5.25 * np.pi, 1, 1),
    "cavity": (hollow_cube(1, 0.6), screw(Z, WHOLE_TURN), np.pi * (0.5 - 0.09 * 0.6), 2, 0),
    "about_its_axis": (extruded(circle(40) / 2, 1), screw(Z, range(0, 721, 120)), np.pi / 4, 1, 0),
    "screw": (
        cube(1),
        screw(Z, [0, 90], 2),
        2 * (1 + np.pi / 8 + 8 / np.pi * np.log(np.cos(np.pi / 8))) + turned_square(np.pi / 4),
        1,
        0,
    ),
}


@pytest.mark.parametrize("name", TURNS)
def test_a_turn_is_within_its_bound_of_the_closed_form(sunder, name):
    part, motion, volume, *topology = TURNS[name]
    mesh, bound = sweep(sunder, part, motion, "--tolerance", "5e-3")
    assert bound <= 5e-3
    assert mesh.volume == pytest.approx(volume, abs=mesh.area * bound / 2)
    assert [shells(mesh), genus(mesh)] == topology


def test_the_envelope_of_the_middle_of_a_face_is_a_cylinder(sunder):
    part, motion = TURNS["orbit"][:2]
    plain, bound = sweep(sunder, part, motion)
    assert bound <= 1e-3
    assert distance(plain, np.zeros(3)) == pytest.approx(2, abs=bound)
    wide, bound = sweep(sunder, part, motion, "--conservative", "--tolerance", "1e-2")
    assert 2 - bound <= distance(wide, np.zeros(3)) < 2 and bound <= 1e-2


def test_angles_turn_about_x_y_and_z_in_that_order(sunder):
    write_off("part.off", box([0, 0, 0], [1, 2, 3]))
    Path("motion.tsv").write_text("time\tYaw\tpitch\troll\tx\ty\tz\n0\t90\t0\t90\t10\t0\t0\n")
    mesh = stored_mesh(sunder.compute("swept", "part.off", "motion.tsv"), 0)
    assert np.allclose([mesh.points.min(0), mesh.points.max(0)], [[10, 0, 0], [13, 1, 2]])


def test_half_a_turn_goes_the_way_that_it_is_written(sunder):
    write_off("part.off", cube(1).moved([2, 0, 0]))
    for yaw in (180, -180):
        Path("motion.csv").write_text(f"x,y,z,roll,pitch,yaw\n0,0,0,0,0,0\n0,0,0,0,0,{yaw}\n")
        result = sunder.compute("swept", "part.off", "motion.csv", "--tolerance", "0.02")
        assert (result["vertices/point"][:, 1] * np.sign(yaw)).max() > 2.5


def test_angles_that_may_be_meant_otherwise_are_refused_or_get_a_notice(sunder):
    write_off("part.off", cube(1))
    Path("named.csv").write_text("x,y,z,Rz\n0,0,0,0\n1,0,0,45\n")
    Path("round.csv").write_text("x,y,z,roll,pitch,yaw\n0,0,0,0,0,0\n0,0,0,0,0,360\n")
    assert "probably meant as 'yaw'" in sunder.refusal("swept", "part.off", "named.csv")
    assert "round.csv:3: an angle changes" in sunder.run("swept", "part.off", "round.csv").stderr


def test_a_conservative_stl_file_holds_the_part_or_the_case_says_that_it_may_not(sunder):
    start = np.array([123.456, 234.567, 45.678])
    sweep(
        sunder,
        cube(1),
        slide(start, np.add(start, [0.3, 0, 0])),
        "--conservative",
        "-o",
        "near.stl",
    )
    points = read_mesh(Path("near.stl")).points
    assert np.all(abs(points - start - [0.15, 0, 0]) > [0.65, 0.5, 0.5])
    far = slide(1e3 * start).write("far.csv")
    assert b".ply" in sunder.compute("swept", "part.off", far, "--conservative")["cases/message"][0]


def test_groups_and_pieces_have_the_same_bits_on_any_ranks(sunder):
    sunder.skip_on_standin()
    write_off("cube.off", cube(1).moved([2.5, 0, 0]))
    write_off("ring.off", torus(0.3, 24, 8))
    screw(Z, WHOLE_TURN).write("orbit.csv")
    screw(Z, [0, 100, 250, 360], 0.01).write("uneven.csv")
    Path("cases.csv").write_text(
        "part,motion,tolerance\ncube.off,orbit.csv,\nring.off,uneven.csv,0.02\n"
    )
    alone = sunder.compute("swept", "--each", "cases.csv", "--threads", "1")
    assert alone["cases/facets"][0] > 1 << 15
    assert bits(sunder.compute("swept", "--each", "cases.csv", ranks=3)) == bits(alone)


def test_a_wrong_motion_in_a_batch_fails_alone(sunder):
    write_off("part.off", cube(1))
    slide((0, 0, 0), (1, 0, 0)).write("good.csv")
    Path("bad.csv").write_text("x,y\n0,0\n")
    Path("cases.csv").write_text("part,motion\npart.off,bad.csv\npart.off,good.csv\n")
    result = sunder.compute("swept", "--each", "cases.csv", status=1)
    assert result["cases/status"].tolist() == [FAILED, OK]
    assert stored_mesh(result, 1).volume == pytest.approx(2)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "x,y,z,qw,qx,qy,qz\n0,0,0,1,0,0,0\n0,0,0,1,1,0,0\n",
            "motion.csv:3:7: the quaternion has length 1.41",
        ),
        ("x,y,z,qw,qx,qy,qz\n0,0,0,0,0,0,0\n", "motion.csv:2:7: the quaternion has length 0"),
        ("x,y,z,qw,qx,qy\n0,0,0,1,0,0\n", "motion.csv:1:1: there is no column 'qz'"),
        ("x,y,z,yaw\n0,0,0,1\n", "there is no column 'roll'"),
        ("x,z\n0,0\n", "there is no column 'y'"),
        ("x,y,z,qw,qx,qy,qz,roll,pitch,yaw\n0,0,0,1,0,0,0,0,0,0\n", "not both"),
        ("x,y,z\n", "no poses"),
        ("x,y,z\n0,0,0\n0,,0\n", "motion.csv:3:3: column 'y'"),
        ("x,y,z\n0,0,0\n0,0\n", "motion.csv:3:"),
        ("x,y,z\n0,nan,0\n", "column 'y'"),
        ("x,y,z\n0,0,0\n1e12,0,0\n", "--tolerance of at least"),
    ],
)
def test_a_wrong_motion_is_refused_with_its_row(sunder, text, message):
    write_off("part.off", cube(1))
    Path("motion.csv").write_text(text)
    assert message in sunder.refusal("swept", "part.off", "motion.csv")


def test_the_order_in_which_facets_are_found_changes_no_bit(sunder):
    write_off("ring.off", torus(0.3, 48, 16).moved([0.2, 0, 0]))
    screw((1, 0, 0), [0, 40], 0.5).write("turn.csv")
    words = ["swept", "ring.off", "turn.csv", "--tolerance", "0.005"]
    alone = bits(sunder.compute(*words, "--threads", "1"))
    assert bits(sunder.compute(*words, "--threads", "3")) == alone
