"""A bad mesh, pose or output gets status 2 and a message that says where and why."""

import re
from pathlib import Path

import numpy as np
import pytest
from harness import FAILED, OK, read
from mesh_files import write_off
from meshes import Mesh, cube, tetrahedron
from sums import write_inputs

SUM = "minkowski a.off b.off"


@pytest.fixture(autouse=True)
def _inputs(sunder):
    write_inputs(cube(1), tetrahedron())


def write_open_mesh(name):
    """A tetrahedron without one face. Returns the corners of that face."""
    whole = tetrahedron().moved((0, 1, 2.5))
    write_off(name, Mesh(whole.points, whole.triangles[1:]))
    return whole.corners[0].tolist()


@pytest.mark.parametrize("inputs", ["open.off b.off", "a.off open.off"])
def test_an_open_mesh_is_refused_with_an_edge_of_its_hole(sunder, inputs):
    hole = write_open_mesh("open.off")
    message = sunder.refusal("minkowski", *inputs.split(), "-o", "out.h5")
    assert "open.off: the mesh is open: 3 edges have one triangle" in message
    ends = re.search(r"from \((.*?)\) to \((.*?)\)", message).groups()
    start, end = ([float(x) for x in point.split(",")] for point in ends)
    assert start in hole and end in hole and start != end


@pytest.mark.parametrize("value", [np.nan, np.inf, -np.inf])
def test_a_coordinate_that_is_not_finite_is_refused_with_its_line(sunder, value):
    mesh = cube(1)
    mesh.points[4, 1] = value
    write_off("bad.off", mesh)
    assert "bad.off:7:" in sunder.refusal("minkowski", "a.off", "bad.off", "-o", "out.h5")


def test_an_open_mesh_in_a_row_is_announced_at_once_and_fails_only_its_case(sunder):
    write_open_mesh("open.off")
    Path("t.csv").write_text("a,b\n" + "a.off,b.off\n" * 20 + "a.off,open.off\n")
    done = sunder.run("minkowski", "--each", "t.csv", "-o", "out.h5", status=1)
    assert "open.off: the mesh is open" in done.stderr.splitlines()[0]
    assert read("out.h5")["cases/status"].tolist() == [OK] * 20 + [FAILED]


def test_on_several_ranks_an_open_mesh_is_refused_once(sunder):
    write_open_mesh("open.off")
    assert sunder.refusal("minkowski", "open.off", "b.off", ranks=3).count("the mesh is open") == 1


@pytest.mark.parametrize("name", ["out.stl", "out.obj", "out.ply", "out.off"])
def test_a_mesh_file_cannot_hold_a_batch(sunder, name):
    assert name in sunder.refusal(*SUM.split(), "--vary", "scale-b=1:2:3", "-o", name)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("minkowski a.off", "missing"),
        ("minkowski a.off none.off", "none.off: cannot open: No such file"),
        (SUM + " a.off", "one input too many"),
        (SUM + " -o b.off", "this is an input"),
        (SUM + " -o out.step", "must end in"),
        (SUM + " --scale-b 0", "--scale-b"),
        (SUM + " --scale-b big", "--scale-b"),
        (SUM + " --reflect-b=1", "--reflect-b takes no value"),
        (SUM + " --rotate-b 10,20", "--rotate-b"),
        (SUM + " --translate-b 1,2,3,4", "--translate-b"),
        (SUM + " --translate-b 1,nan,3", "--translate-b"),
        (SUM + " --tolerance 0", "--tolerance: a tolerance must be above 0"),
        (SUM + " --scale-b 1 --scale-b 2", "--scale-b is given twice, as '1' and '2'"),
        (SUM + " --rotate-b 0,0,1 --rotate-b=0,0,2", "--rotate-b is given twice"),
        (SUM + " --seed 1 --seed 1", "--seed is given twice"),
        (SUM + " --scale-b 2 --vary scale-b=1:2:2 --json", "--scale-b and --vary scale-b clash"),
        (SUM + " --tolerance 1e-3 --vary tolerance=1e-3:1e-2:2", "and --vary tolerance clash"),
        (SUM + " --vary scale-b=1:2:2 --vary scale-b=1:3:2", "'scale-b' is given twice"),
        (SUM + " --vary ball=1:2:2 --json", "give B or --vary ball, and not both"),
        (SUM + " --vary seed=1:2:2 --json", "--seed is the same for all cases"),
        ("minkowski a.off --ball 1 --vary ball=1:2:2 --json", "--ball and --vary ball clash"),
        (
            SUM + " --translate-b 1,2,3" + "".join(f" --vary translate-b.{x}=0:1:2" for x in "xyz"),
            "--translate-b clashes with --vary",
        ),
        (SUM + " --seed x", "--seed"),
        (SUM + " --memory lots", "--memory"),
        (SUM + " --vary rotate-b.x=0:1:2 --json", "'rotate-b.x'"),
    ],
)
def test_a_bad_command_line_is_refused_by_the_name_of_its_fault(sunder, line, message):
    assert message in sunder.refusal(*line.split())


@pytest.mark.parametrize(
    ("column", "good", "bad"),
    [
        ("scale-b", "1", "0"),
        ("reflect-b", "1", "2"),
        ("rotate-b", '"1,2,3"', '"1,2"'),
        ("translate-b.z", "1", "up"),
    ],
)
def test_a_bad_pose_in_a_table_is_refused_with_its_cell(sunder, column, good, bad):
    Path("t.csv").write_text(f"label,{column}\nx,{good}\ny,{bad}\n")
    message = sunder.refusal(*SUM.split(), "--each", "t.csv", "-o", "out.h5")
    assert f"t.csv:3:3: column '{column}'" in message


def test_options_that_add_up_or_override_are_not_refused(sunder):
    words = "a.off a.off --translate-b 5,7,0 --vary translate-b.z=0:1:2 --reflect-b --reflect-b"
    done = sunder.run(
        "minkowski", *words.split(), "--tolerance", "-1", "--tolerance", "1e-6", "-o", "out.h5"
    )
    assert "--tolerance is given twice, as '-1' and '1e-6', and the last one counts" in done.stderr
    points = read("out.h5")["vertices/point"]
    assert points.min(axis=0) == pytest.approx([4, 6, -1], abs=1e-5)
    assert points.max(axis=0) == pytest.approx([6, 8, 2], abs=1e-5)
