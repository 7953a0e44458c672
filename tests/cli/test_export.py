"""`export` writes from a result file what the run could have written itself."""

from pathlib import Path

import h5py
import numpy as np
import pytest
from harness import INCOMPLETE

SWEEP = ("solve", "family.phc", "--box", "-3:3", "--set", "r=1", "--vary", "a=0:0.5:3")
POINTS = np.array([[0, 0, 0], [0.1, 0, 0], [0, 1 / 3, 0], [0, 0, np.pi]])
TRIANGLES = np.array([[0, 2, 1], [0, 1, 3], [0, 3, 2], [1, 2, 3]])

pytestmark = pytest.mark.usefixtures("family")


def write_meshes(sunder, copies=1):
    """meshes.h5, in which case i has copies of the tetrahedron scaled by i + 1."""
    sunder.run(*SWEEP, "-o", "meshes.h5")
    with h5py.File("meshes.h5", "r+") as file:
        del file["roots"], file["undecided"], file["cases/roots"]
        file["vertices/offsets"] = 4 * np.arange(4)
        file["vertices/point"] = np.vstack([POINTS, 2 * POINTS, 3 * POINTS])
        file["triangles/offsets"] = 4 * copies * np.arange(4)
        file["triangles/vertex"] = np.tile(TRIANGLES, (3 * copies, 1))


def test_csv_is_that_of_the_run(sunder):
    sunder.run(*SWEEP, "-o", "all.h5", "-o", "run.csv")
    sunder.run("export", "all.h5", "-o", "all.csv")
    sunder.run("export", "all.h5", "--case", "1", "-o", "one.csv")
    header, *lines = Path("run.csv").read_text().splitlines()
    assert Path("all.csv").read_text().splitlines() == [header, *lines]
    assert Path("one.csv").read_text().splitlines() == [header, *lines[2:4]]


def test_one_case_goes_to_several_mesh_files(sunder):
    write_meshes(sunder)
    sunder.run("export", "meshes.h5", "--case", "2", "-o", "a.off", "-o", "a.stl")
    assert np.array_equal(np.loadtxt("a.off", skiprows=2, max_rows=4), 3 * POINTS)
    assert np.array_equal(np.loadtxt("a.off", skiprows=6)[:, 1:], TRIANGLES)
    facets = np.fromfile("a.stl", [("rows", "<f4", (4, 3)), ("spare", "<u2")], offset=84)
    assert np.array_equal(facets["rows"][:, 1:], np.float32(3 * POINTS[TRIANGLES]))


def test_a_case_that_is_not_ok_gives_no_mesh_file(sunder):
    write_meshes(sunder)
    with h5py.File("meshes.h5", "r+") as file:
        file["cases/status"][1] = INCOMPLETE
    done = sunder.run("export", "meshes.h5", "--case", "1", "-o", "a.ply", status=1)
    assert "case 1 is incomplete" in done.stderr
    assert not list(Path().glob("a.*"))


@pytest.mark.parametrize("copies", [1, 100_000, 300_000])
def test_csv_has_one_row_for_each_mesh_of_any_size(sunder, copies):
    write_meshes(sunder, copies)
    sunder.run("export", "meshes.h5", "-o", "all.csv")
    lines = Path("all.csv").read_text().splitlines()
    assert lines == ["case,a,status,message", "0,0,ok,", "1,0.25,ok,", "2,0.5,ok,"]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("export -o a.csv", "export takes one result file"),
        ("export meshes.h5", "add -o FILE"),
        ("export meshes.h5 -o meshes.h5", "this is the input"),
        ("export meshes.h5 -o a.h5", "must end in .csv"),
        ("export meshes.h5 -o a.csv -o a.stl", "this batch has 3"),
        ("export meshes.h5 --case 3 -o a.stl", "from 0 to 2"),
        ("solve family.phc --box -3:3 --set r=1,a=0 -o a.obj", "this result has no mesh"),
    ],
)
def test_an_output_that_cannot_be_written_is_refused(sunder, line, message):
    write_meshes(sunder)
    assert message in sunder.refusal(*line.split())
