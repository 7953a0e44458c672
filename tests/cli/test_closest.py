"""`closest` on CAD solids: closed forms, and Open CASCADE's points of real models."""

import cad_models as shapes
import h5py
import numpy as np
import pytest
from closed_forms import SOLIDS, of_product, slab
from scipy.spatial import cKDTree

# Files keep about twelve digits.
ROUNDING = 1e-9


def closest(sunder, model, points, *words):
    with h5py.File("scan.h5", "w") as file:
        file["scan"] = points
    result = sunder.compute("closest", model, "scan.h5:/scan", *words)
    return {name[7:]: column for name, column in result.items() if name.startswith("points/")}


def assert_exact(found, points, signed, tolerance):
    right = signed(points)
    assert np.abs(found["signed_distance"] - right).max() <= 0.01 * tolerance
    assert np.all(found["lower_bound"] <= np.abs(right) + ROUNDING)
    assert np.all(found["distance"] - found["lower_bound"] <= tolerance)
    assert np.abs(signed(found["point"])).max() <= ROUNDING
    reach = np.linalg.norm(found["point"] - points, axis=1)
    assert np.abs(reach - found["distance"]).max() <= ROUNDING


@pytest.mark.parametrize("name", SOLIDS)
def test_a_solid_has_its_closed_form_also_on_axes_seams_and_edges(sunder, cad, name):
    shape, signed = SOLIDS[name]
    model = cad.write("solid.step", shape)
    random = np.random.default_rng(1)
    lattice = np.mgrid[-7:12, -6:10:2, -6:11].reshape(3, -1).T
    skin = cad.sample(model).points
    near = [skin + random.normal(0, noise, skin.shape) for noise in (0, 1e-4, 0.1)]
    points = np.vstack([lattice, random.normal(0, 6, (1000, 3)), *near, [[1e4, -2e4, 3e3]]])
    assert_exact(closest(sunder, model, points, "--tolerance", "1e-5"), points, signed, 1e-5)


def test_loose_faces_of_an_iges_file_in_inches_are_a_solid_in_millimetres(sunder, cad):
    shape, signed = SOLIDS["plate_with_hole"]
    points = np.random.default_rng(2).uniform(-2, 11, (2000, 3))
    found = closest(sunder, cad.write("plate.igs", shape.loose(), unit="INCH"), points)
    # IGES keeps nine digits.
    assert np.abs(found["signed_distance"] - signed(points)).max() <= 1e-6


def test_a_fine_tolerance_is_met(sunder, cad):
    shape, signed = SOLIDS["torus"]
    points = np.random.default_rng(3).normal(0, 5, (500, 3))
    found = closest(sunder, cad.write("torus.step", shape), points, "--tolerance", "2e-9")
    assert np.all(found["distance"] - found["lower_bound"] <= 2e-9)
    assert np.abs(found["signed_distance"] - signed(points)).max() <= ROUNDING


def test_a_foot_beside_the_border_of_two_tiles_is_exact(sunder, cad):
    # Tiles meet at the middles of a ball's spans: 60 degrees east, and 45 degrees north.
    offsets = np.outer([-1, 1], np.geomspace(1e-7, 1e-3, 50)).ravel()
    longitude, latitude = np.meshgrid(np.pi / 3 + offsets, np.pi / 4 + offsets[::7])
    ways = np.stack([np.cos(longitude), np.sin(longitude), np.tan(latitude)], axis=-1).reshape(
        -1, 3
    )
    ways /= np.linalg.norm(ways, axis=1, keepdims=True)
    found = closest(sunder, cad.write("ball.step", shapes.sphere(5)), 7 * ways)
    assert np.abs(found["point"] - 5 * ways).max() <= 1e-6


def test_the_answer_for_a_point_does_not_depend_on_the_others(sunder, cad):
    model = cad.write("torus.step", SOLIDS["torus"][0])
    points = np.random.default_rng(5).normal(0, 5, (600, 3))
    whole, some = closest(sunder, model, points), closest(sunder, model, points[::-3])
    for name in ("signed_distance", "lower_bound", "point", "face", "uv"):
        assert np.array_equal(whole[name][::-3], some[name])


def test_an_assembly_gives_the_part_and_a_face_of_that_use(sunder, cad):
    legs = [(5, 5), (5, 15), (35, 15), (35, 5)]

    def to_parts(points):
        x, y, z = points.T
        top = of_product(slab(x, 0, 40), slab(y, 0, 20), slab(z, 10, 12))
        return np.array(
            [top] + [of_product(np.hypot(x - a, y - b) - 2, slab(z, 0, 10)) for a, b in legs]
        )

    points = np.random.default_rng(4).uniform([-1, -1, -1], [41, 21, 13], (4000, 3))
    found = closest(sunder, cad.write("table.step", shapes.table()), points)
    signed = to_parts(points)
    assert np.abs(found["distance"] - np.abs(signed).min(0)).max() <= ROUNDING
    assert np.array_equal(found["signed_distance"] < 0, signed.min(0) < 0)
    assert np.abs(to_parts(found["point"])[found["part"], range(len(points))]).max() <= ROUNDING
    assert np.array_equal(np.searchsorted([6, 9, 12, 15], found["face"], "right"), found["part"])


def test_the_face_and_parameters_are_those_of_the_point(sunder, cad, reader):
    model = cad.write("socket.step", shapes.block_with_socket(10, 8, 6, 3))
    found = closest(sunder, model, np.random.default_rng(5).uniform(-3, 12, (600, 3)))
    faces = reader.read(model).faces
    assert set(found["face"]) == set(range(len(faces)))
    for number, face in enumerate(faces):
        own = found["face"] == number
        assert np.abs(face.at(found["uv"][own])[0] - found["point"][own]).max() <= ROUNDING


@pytest.mark.parametrize("name", shapes.REAL_FILES)
def test_no_point_of_a_real_model_is_nearer_than_the_bound(sunder, cad, pytestconfig, name):
    sunder.skip_on_standin(name != shapes.REAL_FILES[0])
    model = str(shapes.SAMPLES / name)
    samples = cad.sample(model, 12)
    size = np.ptp(samples.points, axis=0).max()
    random = np.random.default_rng([int(pytestconfig.option.seed), 6])
    own = random.choice(samples.points[~samples.is_on_edge], 300)
    points = np.vstack([own + random.normal(0, size * s, own.shape) for s in (0, 1e-3, 0.03, 1)])
    found = closest(sunder, model, points)
    sampled = cKDTree(samples.points).query(points)[0]
    assert np.all(found["lower_bound"] <= sampled + ROUNDING * size)
    assert np.all(found["distance"] - found["lower_bound"] <= 1.1e-6 * size)
    assert found["distance"][: len(own)].max() <= 1e-8 * size


@pytest.mark.parametrize(
    "shape", [shapes.free_form(10), shapes.extrusion(8, 5), shapes.revolution(6, 9)]
)
def test_a_step_along_the_normal_of_a_free_form_solid_is_its_signed_distance(sunder, cad, shape):
    model = cad.write("solid.step", shape)
    samples = cad.sample(model, 6)
    points, normals = samples.points[~samples.is_on_edge], samples.normals[~samples.is_on_edge]
    normals *= np.sign(cad.measure(model)[2])
    steps = np.resize([1e-3, -1e-3], len(points))
    found = closest(sunder, model, points + steps[:, None] * normals)
    assert np.abs(found["signed_distance"] - steps).max() <= 1e-8
