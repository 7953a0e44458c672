"""`closest` from its files to its outputs, on boxes, whose distances have a closed form."""

import json
from pathlib import Path

import h5py
import numpy as np
import pytest
import splines
from harness import FAILED, OK, bits, read, rows
from mesh_files import write_off
from meshes import cube

TOLERANCE = 1e-9
THREE_TASKS = 40_000


def signed_distance_to_cube(points, side):
    beyond = np.abs(points) - side / 2
    return np.linalg.norm(np.maximum(beyond, 0), axis=1) + np.minimum(beyond.max(axis=1), 0)


def write_scan(count):
    points = np.random.default_rng(count).uniform(-2, 2, (count, 3))
    with h5py.File("scans.h5", "a") as file:
        file[str(count)] = points
    return points


def assert_case(result, points, side, case=0):
    own = rows(result, "points", case)
    signed = signed_distance_to_cube(points, side)
    distance = np.abs(signed)
    nearest = result["points/point"][own]
    for found, right in [
        (result["points/signed_distance"][own], signed),
        (result["points/distance"][own], distance),
        (result["points/lower_bound"][own], distance),
        (np.linalg.norm(nearest - points, axis=1), distance),
        (signed_distance_to_cube(nearest, side), 0),
    ]:
        assert np.abs(found - right).max() <= TOLERANCE
    scalars = {
        "count": len(points),
        "inside": (signed < 0).sum(),
        "least_distance": distance.min(),
        "greatest_distance": distance.max(),
        "mean_distance": distance.mean(),
        "rms_distance": np.sqrt((distance**2).mean()),
        "least_signed": signed.min(),
        "greatest_signed": signed.max(),
        "unsettled": 0,
        "undecided": 0,
    }
    found = {name: result[f"cases/{name}"][case] for name in scalars}
    assert found == pytest.approx(scalars, abs=TOLERANCE)


def test_a_scan_has_its_rows_in_order_and_the_same_bits_on_any_ranks(sunder):
    write_off("cube.off", cube(2))
    points = write_scan(THREE_TASKS)
    words = ("cube.off", f"scans.h5:/{THREE_TASKS}", "--tolerance", str(TOLERANCE))
    result = sunder.compute("closest", *words, "--threads", "2")
    assert_case(result, points, 2)
    sunder.run("closest", *words, "--threads", "1", "-o", "ranks.h5", ranks=3)
    assert bits(read("ranks.h5")) == bits(result)


def test_a_batch_pairs_models_with_scans_and_gets_over_wrong_files(sunder):
    write_off("2.off", cube(2))
    write_off("3.off", cube(3))
    few, more = write_scan(5), write_scan(300)
    np.savetxt("few.csv", few, delimiter=",", header="x,y,z")
    pairs = [
        "few.csv,2.off",
        "2.off,few.csv",
        "3.off,scans.h5:/300",
        "3.off,gone",
        "2.off,scans.h5:/5",
    ]
    Path("t.csv").write_text(
        "model,points,tolerance\n" + "".join(f"{p},{TOLERANCE}\n" for p in pairs)
    )
    result = sunder.compute("closest", "--each", "t.csv", status=1)
    assert result["cases/status"].tolist() == [FAILED, OK, OK, FAILED, OK]
    assert result["points/offsets"].tolist() == [0, 0, 5, 305, 305, 310]
    for case, points, side in [(1, few, 2), (2, more, 3), (4, few, 2)]:
        assert_case(result, points, side, case)


def test_a_sheet_gives_no_sign_and_names_its_faces(sunder):
    square = splines.square()
    splines.save("sheets.json", square, square.moved(shift=(0, 0, 4)))
    Path("p.csv").write_text("x,y,z\n0.5,-0.5,3\n0,0,-2\n")
    done = sunder.run("closest", "sheets.json", "p.csv", "--json", "-o", "out.csv")
    scalars = json.loads(done.stdout)
    assert (scalars["inside"], scalars["least_signed"], scalars["status"]) == (0, None, "ok")
    table = np.genfromtxt("out.csv", delimiter=",", names=True)
    assert np.isnan(table["signed_distance"]).all()
    assert table["distance"] == pytest.approx([1, 2])
    assert table["face"].tolist() == table["part"].tolist() == [1, 0]
    on_face = square(table["uvu"], table["uvv"])
    assert on_face[:, :2] == pytest.approx(np.array([[0.5, -0.5], [0, 0]]), abs=1e-6)


def test_a_tolerance_that_doubles_cannot_meet_is_refused_with_its_cell(sunder):
    write_off("cube.off", cube(2))
    write_scan(5)
    Path("t.csv").write_text("tolerance\n1e-3\n1e-30\n")
    words = ("closest", "cube.off", "scans.h5:/5", "--each", "t.csv", "--json")
    assert "t.csv:3:1: column 'tolerance'" in sunder.refusal(*words)
