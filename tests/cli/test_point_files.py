"""Point files as people write them, read back through a job that only copies them."""

from pathlib import Path

import h5py
import numpy as np
import pytest

POINTS = [[1.5, -2, 300], [0, 0.25, -1e-7]]


def points_in(trial, name):
    return trial.compute("echo", name)["points/point"]


@pytest.mark.parametrize(
    "content",
    [
        b"x,y,z\n1.5,-2,300\n0,0.25,-1e-7\n",
        b'\xef\xbb\xbfId, Z ,Y,X,note\r\n7,3E2,-2,+3/2,"a, b"\r\n\r\n8,-1e-7,.25,0,',
        b"X;Y;Z\n1,5;-2;300\n0;0,25;-1,0E-07\n",
        "x\ty\tz\r\n1.5\t-2\t300\r\n0\t0.25\t-1e-7\r\n".encode("utf-16"),
        b"//X,Y,Z,Intensit\xe9\n1.5,-2,300,1\n0,0.25,-1e-7,nan\n",
    ],
)
def test_tables_are_read_in_any_spelling(trial, content):
    Path("p.txt").write_bytes(content)
    assert points_in(trial, "p.txt").tolist() == POINTS


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "p.csv:1:1: the table has no header"),
        ("x,y,z\n", "p.csv:2:1: the table has a header but no points"),
        ("1,2,3\n4,5,6\n", "p.csv:1:1: there is no column 'x'"),
        ("x,y,height\n1,2,3\n", "p.csv:1:1: there is no column 'z'"),
        ("x,y,z,X\n1,2,3,4\n", "p.csv:1:7: this is a second column 'x'"),
        ("x,y,z\n1,2,3\n1,nan,3\n", "p.csv:3:3: column 'y': 'nan' is not a number"),
        ("x,y,z\n1,,3\n", "p.csv:2:3: column 'y': a number is missing"),
        ("x,y,z\n1,2,-2e100\n", "p.csv:2:5: column 'z': -2e+100 is beyond"),
        ("x,y,z\n1e999,2,3\n", "p.csv:2:1: column 'x': inf is beyond"),
        ("x,y,z\n1,2,3\n1,2", "p.csv:3:4: this row has 2 cells"),
        ("x,y,z\n1,5,2,5,3,5\n", "p.csv:2:7: this row has more cells"),
        ('x,y,z\n"1,500",2,3\n', "p.csv:2:1: column 'x': '1,500' is not a number"),
        ("x;y;z\n1,5;2;3\n1.500;2;3\n", "p.csv:3:1: column 'x': the table's numbers have both"),
    ],
)
def test_a_wrong_table_is_refused_with_the_place(trial, text, message):
    Path("p.csv").write_text(text)
    assert message in trial.refusal("echo", "p.csv", "-o", "out.h5")


@pytest.mark.parametrize(
    "storage",
    [
        {"dtype": "<f4"},
        {"dtype": ">f8", "chunks": (999, 2)},
        {"dtype": "<f8", "chunks": (70_000, 3), "compression": "gzip", "shuffle": True},
        {"dtype": "<i4", "compression": "gzip"},
    ],
)
def test_datasets_are_read_however_they_are_stored(trial, storage):
    points = np.random.default_rng(1).normal(0, 100, (70_000, 3)).astype(storage["dtype"])
    with h5py.File("a:b.h5", "w") as file:
        file.create_dataset("day:1/scan", data=points, **storage)
    assert np.array_equal(points_in(trial, "a:b.h5:/day:1/scan"), points)


def test_a_wrong_dataset_is_refused(trial):
    with h5py.File("p.h5", "w") as file:
        file["hole"] = np.zeros((40_000, 3))
        file["hole"][39_998, 1] = np.nan
        file["far"] = [[0, 0, np.inf]]
        file["turned"] = np.zeros((3, 5))
        file["flat"] = np.zeros(3)
        file["none"] = np.zeros((0, 3))
        file["text"] = [["1", "2", "3"]]
        file.create_dataset("vast", (10**15, 3), "f8", chunks=(100, 3))
    Path("cut.h5").write_bytes(Path("p.h5").read_bytes()[:5000])
    for name, message in {
        "p.h5:/hole": "row 39998 (from 0), y: this is NaN",
        "p.h5:/far": "row 0 (from 0), z: inf is beyond",
        "p.h5:/turned": "it is 3 x 5",
        "p.h5:/flat": "it has 1 dimension",
        "p.h5:/none": "it is 0 x 3",
        "p.h5:/text": "its values are not plain numbers",
        "p.h5:/vast": "its 1000000000000000 points need",
        "p.h5:/gone": "the file has no such dataset",
        "p.h5:/": "the file has no such dataset",
        "p.h5": "say which dataset",
        "gone.h5:/scan": "cannot open",
        "cut.h5:/hole": "cannot read",
    }.items():
        assert f"{name}: {message}" in trial.refusal("echo", name, "-o", "out.h5")


def test_a_result_is_a_point_file_that_may_not_be_overwritten(trial):
    np.savetxt("p.csv", POINTS, delimiter=",", header="x,y,z")
    trial.run("echo", "p.csv", "-o", "first.h5")
    assert points_in(trial, "first.h5:/points/point").tolist() == POINTS
    words = ("echo", "first.h5:/points/point", "--force", "-o", "./first.h5")
    assert "this is an input" in trial.refusal(*words)
