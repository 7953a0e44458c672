"""Each way of giving a shape, a system, points or a parameter, well and badly."""

import json
import pickle
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from types import SimpleNamespace

import h5py
import numpy as np
import pandas as pd
import pytest
import sunder
from numpy.testing import assert_allclose, assert_array_equal
from support import CORNERS, CUBE, FACES, OPEN_CUBE, needs_cad, result_bits

PROBES = np.array([[3, 0, 0], [0, -4, 1], [1, 1, 6]])
DISTANCES = [2, 4, 5]


def test_the_calls_of_the_interface():
    grown = sunder.minkowski(CUBE, CUBE, scale_b=0.5)
    assert type(grown.volume) is float
    assert grown.volume == pytest.approx(1.5**3)
    assert (grown.vertices.shape, grown.triangles.shape) == ((8, 3), (12, 3))
    assert_allclose(sunder.closest(sunder.load(grown), [[4, 1, 1]]).distance, [2.5])
    assert_allclose(sunder.solve("x^2 = 2;", box=(0, 2)).roots, [[2**0.5]])


@pytest.mark.parametrize(
    "shape",
    [
        [CORNERS.tolist(), FACES.tolist()],
        (CORNERS.astype(np.float32), FACES.astype(np.uint8)),
        (np.asfortranarray(CORNERS.astype(">f8")), FACES.astype(float)[::-1]),
        SimpleNamespace(vertices=CORNERS, faces=FACES),
    ],
)
def test_a_mesh_in_any_layout(shape):
    assert_array_equal(sunder.closest(shape, PROBES).distance, DISTANCES)
    assert_array_equal(sunder.closest(sunder.load(shape), PROBES).distance, DISTANCES)


@pytest.mark.parametrize(
    "points",
    [
        PROBES.tolist(),
        PROBES.astype(np.float16),
        PROBES.astype(">i2"),
        np.repeat(PROBES, 2, axis=1)[:, ::2],
        np.frombuffer(b"\0" + PROBES.astype(float).tobytes(), offset=1).reshape(3, 3),
        [[Fraction(int(x)) for x in row] for row in PROBES],
        pd.DataFrame(PROBES[:, ::-1], columns=["z", "y", "x"]).assign(name="probe"),
        SimpleNamespace(vertices=PROBES),
        sunder.load(PROBES),
    ],
)
def test_points_in_any_layout(points):
    assert_array_equal(sunder.closest(CUBE, points).distance, DISTANCES)


def test_one_point_and_points_in_files():
    assert_array_equal(sunder.closest(CUBE, (3, 0, 0)).distance, [2])
    with h5py.File("scan.h5", "w") as file:
        file["points"] = PROBES.astype(float)
    np.savetxt("scan.csv", PROBES, delimiter=",", header="x,y,z", comments="")
    for path in ("scan.h5:/points", Path("scan.csv")):
        assert_array_equal(sunder.closest(CUBE, path).distance, DISTANCES)
        assert_array_equal(sunder.closest(CUBE, sunder.load(path)).distance, DISTANCES)


def test_a_motion_of_each_width():
    line = np.array([[0, 0, 0], [2, 0, 0]])
    frame = pd.DataFrame(line, columns=[*"xyz"]).assign(roll=0, pitch=0, yaw=0)
    turns = [np.c_[line, np.zeros((2, 3))], np.c_[line, [[1, 0, 0, 0]] * 2]]
    for motion in (line, line.tolist(), frame, *turns):
        assert sunder.swept(CUBE, motion).volume == pytest.approx(3)
        assert sunder.swept(CUBE, sunder.load(motion)).volume == pytest.approx(3)
    assert_allclose(sunder.swept(CUBE, np.array([line, 2 * line])).volume, [3, 5])


def test_trimesh_objects_go_in_and_come_out():
    trimesh = pytest.importorskip("trimesh")
    grown = sunder.minkowski(trimesh.creation.box((1, 2, 3)), trimesh.creation.box())
    mesh = trimesh.Trimesh(grown.vertices, grown.triangles)
    assert mesh.is_watertight
    assert mesh.volume == pytest.approx(24)


def test_geomdl_objects_give_the_bits_of_their_files():
    exchange = pytest.importorskip("geomdl.exchange")
    from geomdl import NURBS, multi

    arc = NURBS.Curve()
    arc.degree, arc.ctrlptsw = 2, [[1, 0, 1], [0.5**0.5] * 3, [0, 1, 1]]
    arc.knotvector = [0, 0, 0, 1, 1, 1]
    exchange.export_json(arc, "arc.json")
    wanted = result_bits(sunder.hausdorff("arc.json", "design.json"))
    for given in (arc, multi.CurveContainer(arc)):
        assert result_bits(sunder.hausdorff(given, "design.json")) == wanted
    (dome,) = exchange.import_json("dome.json")
    wanted = result_bits(sunder.closest("dome.json", PROBES))
    assert result_bits(sunder.closest(dome, PROBES)) == wanted


def test_the_splines_of_a_result_are_a_shape():
    curves = sunder.solve("x^2 + y^2 = r^2;", box=(-4, 4), r=[1, 3])
    assert sunder.hausdorff(curves[0], curves[1]).distance == pytest.approx(2)
    sheet = sunder.bisector("dome.json", "sea.json", translate_b=(-5, 0, -2), sample=6)
    sheet.save("sheet.json")
    assert result_bits(sunder.closest(sheet, PROBES)) == result_bits(
        sunder.closest("sheet.json", PROBES)
    )


def test_a_system_is_text_a_path_or_tensors():
    Path("a=b;.phc").write_text("x = 0.5;")
    tensors = {"variables": ["x"], "constraints": [{"coefficients": np.array([-1, 1])}]}
    for system in ("2*x - 1;", "a=b;.phc", Path("a=b;.phc"), tensors, sunder.load("x = 0.5;")):
        assert_allclose(sunder.solve(system, box=(0, 1)).roots, [[0.5]])


def test_a_loaded_model_keeps_its_own_copy_and_pickles():
    corners = CORNERS.copy()
    models = [sunder.load((corners, FACES)), sunder.load("bay.obj")]
    corners *= 2
    for model in models:
        twin = pickle.loads(pickle.dumps(model))
        assert repr(twin) == repr(model)
        assert result_bits(sunder.closest(twin, PROBES)) == result_bits(
            sunder.closest(model, PROBES)
        )
    assert_array_equal(sunder.closest(models[0], PROBES).distance, DISTANCES)


@pytest.mark.parametrize(
    "scales",
    [
        [1, 2],
        (1.0, "2"),
        range(1, 3),
        np.array([1, 2], np.float32),
        pd.Series([1, 2], index=[7, 3]),
    ],
)
def test_a_sequence_of_values_makes_a_batch(scales):
    sums = sunder.minkowski(CUBE, CUBE, scale_b=scales)
    assert_allclose(sums.volume, [8, 27])
    assert_array_equal(sums.scale_b, [1, 2])


def test_vectors_flags_and_shapes_make_batches():
    moves = [[3, 0, 0], [0, 4, 0], [0, 0, 5]]
    for given in (moves, np.array(moves, float), pd.DataFrame(moves), ["3,0,0", "0,4,0", "0,0,5"]):
        gaps = sunder.clearance(CUBE, CUBE, translate_b=given)
        assert_allclose(gaps.distance, [2, 3, 4])
        assert_array_equal(gaps.translate_b, moves)
    lowest = [
        v.min() for v in sunder.minkowski(CUBE, CUBE, reflect_b=np.array([0, 1]) > 0).vertices
    ]
    assert_allclose(lowest, [0, -1], atol=1e-6)
    sums = sunder.minkowski(CUBE, [CUBE, (2 * CORNERS, FACES)])
    assert_allclose(sums.volume, [8, 27])
    assert_allclose(sunder.minkowski(sums, CUBE).volume, [27, 64])
    assert len(sunder.clearance(pd.Series(["bay.obj", "robot.obj"]), CUBE)) == 2
    assert [len(x) for x in sunder.closest(CUBE, [PROBES, PROBES[:1]]).distance] == [3, 1]


def test_a_grid_varies_its_last_range_fastest():
    grid = {"translate_b.x": (2, 3, 2), "translate_b.y": "0:1/2:2"}
    assert_allclose(sunder.clearance(CUBE, CUBE, vary=grid).distance, [1, 1, 2, 2])
    assert_allclose(sunder.minkowski(CUBE, CUBE, vary="scale-b=1:2:2").volume, [8, 27])


def test_a_batch_of_one_is_a_batch():
    for batch in (
        sunder.minkowski(CUBE, CUBE, scale_b=[1]),
        sunder.minkowski([CUBE], CUBE),
        sunder.minkowski(CUBE, CUBE, translate_b=[[0, 0, 0]]),
    ):
        batch.save("one.h5")
        assert batch.volume.shape == sunder.open("one.h5").volume.shape == (1,)


@pytest.mark.parametrize("tenth", [0.1, "0.1", "1/10", Fraction(1, 10), Decimal("0.1")])
def test_numbers_are_exact(tenth):
    """With the double nearest to a tenth, the root would be 555."""
    system = "x = (10*a - 1) * 10^19;"
    assert sunder.solve(system, box=(-1000, 1000), a=tenth).roots == [[0]]
    assert sunder.solve(system, box=(-1000, 1000), set={"a": [tenth]}).roots[0] == [[0]]


def test_large_integers_are_exact_in_an_array():
    roots = sunder.solve("x = a - 2^60;", box=(-9, 9), a=np.array([2**60 + 1])).roots
    assert_allclose(roots[0], [[1]])


@pytest.mark.parametrize(
    ("box", "counts"),
    [
        (np.array([0, 2]), 1),
        (("-3/2", Fraction(3, 2)), 4),
        ("x=0:2,-2:2", 2),
        ({"x": (0, 2), ...: "-2:2"}, 2),
        ({"x": [(0, 2), (-2, 2)], "y": (0, 2)}, [1, 2]),
        ({"x": np.array([(0, 2.0), (-2, 2)]), "y": (0, 2)}, [1, 2]),
        ([{"x": (0, 2), "y": (0, 2)}, "-2:2"], [1, 4]),
    ],
)
def test_each_form_of_a_box(box, counts):
    assert_array_equal(sunder.solve("x^2 = 1; y^2 = 1;", box=box).n_roots, counts)


@pytest.mark.parametrize(
    "keywords",
    [
        {"set": {"a": "1,b=2"}},
        {"set": {"a=1,b": 2}},
        {"a": "1,b=2"},
        {"a=1,b": 2},
        {"a": ["1,b=2"]},
        {"a": 1, "b": "2\0"},
        {"a": 1, "box": {"x": ("0", "1,b=0:1")}},
        {"a": 1, "box": {"x=0:1,b": (0, 1)}},
        {"a": 1, "box": {"x": "0:1,b=0:1"}},
        {"a": 1, "box": ("x=0", "1")},
        {"a": 1, "b": 1, "set": {"box.x": ["0"]}},
        {"a": 1, "b": 1, "set": {"tolerance": [1]}},
        {"a": 1, "sample": {"b": "2,x=2"}},
        {"a": 1, "vary": {"b=0:1:2,c": (0, 1, 2)}},
    ],
)
def test_a_name_or_a_value_cannot_hold_a_second_item(keywords):
    with pytest.raises(sunder.InputError, match="is not a|is not one|is an option|null"):
        sunder.solve("x = a + b;", **{"box": (-9, 9), **keywords})


def test_a_label_is_any_text():
    labels = ['a,"b"\n', "größe", ""]
    assert list(sunder.solve("x = a;", box=(0, 9), a=[1, 2, 3], labels=labels).label) == labels


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: sunder.minkowski(CUBE, CUBE, scale=2), "Did you mean 'scale_b'"),
        (lambda: sunder.solve("x;", box=(0, 1), tolerence=1), "Did you mean 'tolerance'"),
        (lambda: sunder.solve("x;", box=(0, 1), tolerence=[1]), "Did you mean 'tolerance'"),
        (lambda: sunder.closest(CUBE), "missing required argument 'points'"),
        (lambda: sunder.closest(CUBE, PROBES, 1), "at most 2"),
        (lambda: sunder.closest(CUBE, PROBES, model=CUBE), "multiple values"),
        (lambda: sunder.closest(CORNERS, PROBES), "model must be a path, a pair"),
        (lambda: sunder.closest(7, PROBES), "not int"),
        (lambda: sunder.closest([CUBE, None], PROBES), r"model\[1\] must be"),
        (lambda: sunder.closest(CUBE, PROBES * 1j), "real numbers"),
        (lambda: sunder.closest(CUBE, object()), "real numbers"),
        (lambda: sunder.minkowski(CUBE, CUBE, erode="no"), "True or False"),
        (lambda: sunder.minkowski(CUBE, CUBE, scale_b=True), "must be a number"),
        (lambda: sunder.minkowski(CUBE, CUBE, scale_b=[[1, 2]]), "must be a number"),
        (lambda: sunder.minkowski(CUBE, CUBE, context="cpu"), "sunder.Context"),
        (lambda: sunder.minkowski(CUBE, CUBE, labels="one"), "sequence"),
    ],
)
def test_a_wrong_call_raises_type_error(call, words):
    with pytest.raises(TypeError, match=words):
        call()


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: sunder.minkowski(OPEN_CUBE, CUBE), "<a>: the mesh is open"),
        (lambda: sunder.minkowski(CUBE, (CORNERS, FACES + 1)), "has the vertex 8"),
        (lambda: sunder.minkowski(CUBE, (CORNERS, FACES + 0.5)), "whole numbers"),
        (lambda: sunder.minkowski(CUBE, (CORNERS, [[0, 1, 2, 3]])), "n x 3"),
        (lambda: sunder.minkowski(CUBE, (CORNERS * np.nan, FACES)), "vertex 0"),
        (lambda: sunder.minkowski(CUBE, "circles.phc"), "circles.phc"),
        (lambda: sunder.minkowski(CUBE, "a\0b"), "null"),
        (lambda: sunder.minkowski(CUBE, CUBE, scale_b=np.nan), "scale-b"),
        (lambda: sunder.minkowski(CUBE, CUBE, scale_b=np.array([1, np.inf])), "case 1"),
        (lambda: sunder.minkowski(CUBE, CUBE, scale_b=[]), "no values"),
        (lambda: sunder.minkowski(CUBE, CUBE, scale_b=[1, 2], tolerance=[1]), "one for every case"),
        (lambda: sunder.minkowski(CUBE, CUBE, erode=[True]), "same for all cases"),
        (lambda: sunder.minkowski(CUBE, CUBE, translate_b=(1, 2)), "3 numbers"),
        (lambda: sunder.minkowski(CUBE, CUBE, translate_b=np.ones((3, 2))), "3 numbers"),
        (lambda: sunder.minkowski(CUBE, CUBE, vary={"scale_b": [1, 2, 3]}), "tuple"),
        (lambda: sunder.minkowski(CUBE, CUBE, time_limit=0), "above 0"),
        (lambda: sunder.minkowski(CUBE, CUBE, device="tpu"), "auto, cpu or cuda"),
        (lambda: sunder.minkowski(CUBE, CUBE, threads=-1), "threads"),
        (lambda: sunder.minkowski(CUBE, CUBE, memory="much"), "500M"),
        (lambda: sunder.closest(CUBE, np.ones((4, 2))), "n x 3"),
        (lambda: sunder.closest(CUBE, np.ones((0, 3))), "empty"),
        (lambda: sunder.closest(CUBE, [[1, 2, 3], [1, 2]]), "regular array"),
        (lambda: sunder.closest(CUBE, np.ma.masked_equal(PROBES, 3)), "masked"),
        (lambda: sunder.minkowski(CUBE, ball=np.ma.masked_equal([1, 2], 2)), "masked"),
        (lambda: sunder.hausdorff("design.json", CUBE), "b is a mesh"),
        (lambda: sunder.closest({"shape": {}}, PROBES), "<model>"),
        (lambda: sunder.closest(sunder.solve("x;", box=(0, 1)), PROBES), "neither a mesh"),
        (lambda: sunder.swept(CUBE, np.ones((2, 5))), "n x 6"),
        (lambda: sunder.solve("x^2 = ;", box=(0, 1)), "<system>:1:"),
        (lambda: sunder.solve("x^2 = 2;"), "has no range"),
        (lambda: sunder.solve("x; y;", box=[(0, 1), (0, 2)]), "list of pairs"),
        (lambda: sunder.open("bay.obj"), "bay.obj"),
        (lambda: sunder.minkowski("bay.obj", CUBE).save("bay.obj"), "an input"),
        (lambda: sunder.minkowski(CUBE, CUBE).save("sum.doc"), "sum.doc"),
    ],
)
def test_bad_input_raises_value_error_with_the_message(call, words):
    with pytest.raises(ValueError, match=words) as caught:
        call()
    assert isinstance(caught.value, sunder.Error)


@pytest.mark.parametrize(
    "call",
    [
        lambda: sunder.load("absent.stl"),
        lambda: sunder.load("absent,r=2.stl"),
        lambda: sunder.solve("absent.phc"),
        lambda: sunder.closest(CUBE, "absent.csv"),
        lambda: sunder.closest(CUBE, "absent.h5:/points"),
        lambda: sunder.open("absent.h5"),
        lambda: sunder.minkowski(CUBE, CUBE).save("absent/sum.stl"),
    ],
)
def test_a_missing_file_raises_file_not_found_error(call):
    with pytest.raises(FileNotFoundError, match="^absent") as caught:
        call()
    assert isinstance(caught.value, sunder.Error)
    assert str(pickle.loads(pickle.dumps(caught.value))) == str(caught.value)


@needs_cad
def test_a_broken_cad_file_is_named():
    Path("cut.step").write_bytes(Path("plate.step").read_bytes()[:900])
    with pytest.raises(sunder.InputError, match="cut.step"):
        sunder.load("cut.step")


def test_a_notice_is_a_warning_at_the_call_and_stays_on_the_result():
    document = json.loads(Path("design.json").read_text())
    assert sunder.hausdorff(document, document).notices == ()
    with pytest.warns(sunder.Notice, match="no surplus unknown") as caught:
        result = sunder.solve("x;", box=(-1, 1), sample=5)
    assert caught[0].filename == __file__
    assert result.notices == (str(caught[0].message),)


def test_the_curves_of_raytrap_may_come_as_one_list():
    curves = ["left.json", "right.json", "top.json"]
    listed = sunder.raytrap(curves)
    assert not listed.is_batch and listed.n_traps > 0
    assert result_bits(listed) == result_bits(sunder.raytrap(*curves))
