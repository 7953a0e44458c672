"""-o FILE.vtp, as VTK's own reader takes it, and a file for each case."""

import os
from pathlib import Path

import numpy as np
import pytest
import splines
import surface_pairs
from harness import read

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"
SUM = ("minkowski", str(EXAMPLES / "bay.obj"), str(EXAMPLES / "robot.obj"))


@pytest.fixture
def load():
    """Reads a file. VTK may not complain."""
    xml = pytest.importorskip("vtkmodules.vtkIOXML")

    def loaded(path):
        reader, complaints = xml.vtkXMLPolyDataReader(), []
        for event in ("ErrorEvent", "WarningEvent"):
            reader.AddObserver(event, lambda _, kind: complaints.append(kind))
        reader.SetFileName(path)
        reader.Update()
        assert complaints == []
        return reader.GetOutput()

    return loaded


def values(array):
    return np.array(memoryview(array))


def points(data):
    return values(data.GetPoints().GetData())


def test_a_mesh_has_its_triangles_their_shells_and_the_scalars(sunder, load):
    sunder.run(*SUM, "-o", "a.vtp", "-o", "a.h5")
    data, result = load("a.vtp"), read("a.h5")
    assert np.array_equal(points(data), result["vertices/point"])
    corners = values(data.GetPolys().GetConnectivityArray())
    assert np.array_equal(corners.reshape(-1, 3), result["triangles/vertex"])
    assert np.array_equal(values(data.GetCellData().GetArray("shell")), result["triangles/shell"])
    assert data.GetFieldData().GetArray("volume").GetValue(0) == result["cases/volume"][0]


def test_the_meshes_of_a_batch_are_one_data_set_or_a_file_each(sunder, load):
    sunder.run(*SUM, "--vary", "scale-b=1:2:70", "-o", "a.h5")
    sunder.run("export", "a.h5", "-o", "all.vtp", "-o", "sum-{case}.stl")
    sunder.run("export", "a.h5", "--case", "7", "-o", "one.stl")
    assert sorted(Path().glob("sum-*")) == [Path(f"sum-{k:02}.stl") for k in range(70)]
    assert Path("sum-07.stl").read_bytes() == Path("one.stl").read_bytes()
    data = load("all.vtp")
    corners = values(data.GetPolys().GetConnectivityArray()).reshape(-1, 3)
    cases = values(data.GetPointData().GetArray("case"))[corners[:, 0]]
    volumes = np.bincount(cases, np.linalg.det(points(data)[corners]) / 6)
    assert volumes == pytest.approx(read("a.h5")["cases/volume"], rel=1e-9)


def test_roots_carry_their_parameters_and_names_stay_text(sunder, family, load):
    odd = 'a<b>&"c'
    Path("t.csv").write_text('r,a,"a<b>&""c"\n1,0,</FieldData>&\n2,1,x\n')
    words = ("solve", "family.phc", "--box", "-3:3", "--each", "t.csv")
    sunder.run(*words, "-o", "a.vtp", "-o", "a.h5", "-o", "case{case}.vtp")
    data = load("a.vtp")
    assert data.GetNumberOfVerts() == 4
    assert np.array_equal(points(data)[:, :2], read("a.h5")["roots/point"])
    assert values(data.GetPointData().GetArray("r")).tolist() == [1, 1, 2, 2]
    assert values(data.GetPointData().GetArray("certified")).tolist() == [1] * 4
    assert load("case0.vtp").GetFieldData().GetAbstractArray(odd).GetValue(0) == "</FieldData>&"


def test_branches_are_polylines_with_their_fields(sunder, load):
    pair = surface_pairs.KNOWN["unequal cylinders"]()
    names = splines.save("a.json", pair.a), splines.save("b.json", pair.b)
    sunder.run("intersect", *names, "-o", "a.vtp", "-o", "a.h5")
    data, result = load("a.vtp"), read("a.h5")
    lines = np.split(points(data), values(data.GetLines().GetOffsetsArray())[1:-1])
    lengths = [np.linalg.norm(np.diff(line, axis=0), axis=1).sum() for line in lines]
    assert lengths == pytest.approx(values(data.GetCellData().GetArray("length")), rel=1e-3)
    assert np.array_equal(values(data.GetPointData().GetArray("uv")), result["samples/uv"])


def test_a_scan_that_comes_in_pieces_is_whole(sunder, load):
    np.savetxt(
        "p.csv", np.random.default_rng(0).normal(size=(70000, 3)), "%.4f", ",", header="x,y,z"
    )
    sunder.run("closest", SUM[1], "p.csv", "-o", "a.vtp", "-o", "a.h5", "-o", "b{case}.vtp")
    data, result = load("a.vtp"), read("a.h5")
    assert np.array_equal(points(data), result["points/point"])
    signed = values(data.GetPointData().GetArray("signed_distance"))
    assert np.array_equal(signed, result["points/signed_distance"])
    assert Path("b0.vtp").read_bytes() == Path("a.vtp").read_bytes()


def test_a_result_with_nothing_in_it_opens(sunder, load):
    Path("s.phc").write_text("x^2 + 1;")
    sunder.run("solve", "s.phc", "--box", "-1:1", "-o", "a.vtp")
    assert load("a.vtp").GetNumberOfPoints() == 0
    assert sorted(os.listdir()) == ["a.vtp", "s.phc"]
