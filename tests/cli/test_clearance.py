"""`clearance` of two models: closed forms, kinds of contact, and a seeded property."""

from pathlib import Path

import cad_models as shapes
import meshes
import numpy as np
import pytest
from cad_models import box, cylinder, sphere, torus, trimmed_sphere, tube
from closed_forms import SOLIDS
from harness import bits
from mesh_files import write_off
from scipy.spatial import cKDTree
from scipy.spatial.transform import Rotation

ROUNDING = 1e-9
POSE_COLUMNS = "translate-b.x,translate-b.y,translate-b.z,rotate-b.roll,rotate-b.pitch,rotate-b.yaw"


def clearance(sunder, a, b, poses, *words, **how):
    """A pose is a shift, and perhaps three angles."""
    table = [",".join(map(repr, map(float, [*pose, 0, 0, 0][:6]))) for pose in poses]
    Path("poses.csv").write_text("\n".join([POSE_COLUMNS, *table]))
    result = sunder.compute("clearance", a, b, "--each", "poses.csv", *words, **how)
    return {name[6:]: column for name, column in result.items() if name.startswith("cases/")}


def assert_apart(found, right, tolerance=1e-5):
    assert set(found["contact"]) == {b"apart"}
    assert np.abs(found["distance"] - right).max() <= 0.01 * tolerance
    assert np.all(found["lower_bound"] <= np.add(right, ROUNDING))
    assert np.all(found["distance"] - found["lower_bound"] <= tolerance)
    reach = np.linalg.norm(found["point_a"] - found["point_b"], axis=1)
    assert np.abs(reach - found["distance"]).max() <= ROUNDING


@pytest.mark.parametrize("name", SOLIDS)
def test_a_ball_is_as_far_from_a_solid_as_its_centre_less_its_radius(sunder, cad, name):
    shape, signed = SOLIDS[name]
    random = np.random.default_rng(1)
    centres = np.vstack(
        [random.normal(2, 5, (60, 3)), [(0, 0, z) for z in (-7, 0, 4, 11)], [(5, 4, 1)]]
    )
    centres = centres[np.abs(np.abs(signed(centres)) - 0.5) > 1e-3]
    poses = np.c_[centres, random.uniform(-180, 180, centres.shape)]
    found = clearance(
        sunder,
        cad.write("a.step", shape),
        cad.write("b.step", sphere(0.5)),
        poses,
        "--tolerance",
        "1e-5",
    )
    right = signed(centres) - 0.5
    assert_apart(
        {k: v[right > 0] for k, v in found.items() if len(v) == len(right)}, right[right > 0]
    )
    assert np.all(found["distance"][right < 0] == 0)
    kinds = np.select([right > 0, right > -1], [b"apart", b"overlapping"], b"b_inside_a")
    assert found["contact"].tolist() == kinds.tolist()


PLATE = shapes.plate_with_hole(20, 20, 4, 5).moved(-10, -10, 0)
SOCKET = shapes.block_with_socket(20, 20, 10, 6).moved(-10, -10, -10)
COS, SIN = np.cos(np.radians(30)), np.sin(np.radians(30))

# Equally near along a curve or over an area, or nearest on a trim.
APART = {
    "parallel_planes": (PLATE, PLATE, {(0, 0, 4.25): 0.25, (3, 1, 4.001, 0, 0, 17): 0.001}),
    "shaft_in_bore": (
        tube(8, 5, 10),
        cylinder(4.99, 30),
        {(0, 0, -9): 0.01, (0, 0, -9, 0, 0, 33): 0.01, (0.003, 0.004, -9): 0.005},
    ),
    "pin_in_plate": (PLATE, cylinder(4, 9), {(0, 0, -2): 1, (0, 0, 5): 2**0.5, (0.5, 0, 1): 0.5}),
    "ball_in_socket": (SOCKET, sphere(5.9), {(0, 0, 0, 10, 20, 30): 0.1, (0, 0.03, -0.04): 0.05}),
    "ball_on_hole": (PLATE, sphere(12), {(0, 0, 16): 1}),
    "parallel_cylinders": (cylinder(3, 10), cylinder(2, 10), {(3.3, 4.4, 2): 0.5}),
    "crossed_cylinders": (cylinder(3, 10), cylinder(2, 10), {(6, 5, 5, 90, 0, 0): 1}),
    "stacked_tori": (torus(6, 2), torus(6, 2), {(0, 0, 4.5): 0.5, (0, 0, 5, 0, 0, 20): 1}),
    "linked_tori": (torus(6, 2), torus(6, 2), {(6, 0, 0, 90, 0, 0): 2, (7, 0, 0, 90, 0, 0): 1}),
    "ring_on_shaft": (cylinder(3.9, 10), torus(6, 2), {(0, 0, 5): 0.1}),
    "ring_over_plate": (PLATE, torus(7, 1), {(0, 0, 5.2): 0.2}),
    "nested_cones": (
        box(20, 20, 8).moved(-10, -10, 0) - shapes.cone(3, 9, 8),
        shapes.cone(3, 9, 8),
        {(0, 0, 1): 0.6, (0, 0, 0.05, 0, 0, 11): 0.03},
    ),
    "rims_of_spheres": (
        trimmed_sphere(5, 30, 60),
        trimmed_sphere(5, 30, 60),
        {(12, 0, 0): 12 - 10 * COS, (0, 0, 2): 2 + 5 * SIN - 5 * COS},
    ),
    "corners": (box(1, 2, 3), box(4, 4, 4), {(3, 5, 9): 7, (4, 6, 1): 5}),
}


@pytest.mark.parametrize("name", APART)
def test_a_pair_has_its_closed_form(sunder, cad, name):
    a, b, right = APART[name]
    found = clearance(
        sunder, cad.write("a.step", a), cad.write("b.step", b), right, "--tolerance", "1e-5"
    )
    assert_apart(found, list(right.values()))


CONTACTS = {
    "boxes": (
        box(10, 10, 10),
        box(4, 4, 4),
        {
            (3, 3, 10): "touching",
            (10, 10, 3): "touching",
            (10, 10, 10): "touching",
            (5, 5, 10, 45, 0, 0): "touching",
            (3, 3, 9.999): "overlapping",
            (8, 0, 0): "overlapping",
            (0, 0, 0): "overlapping",
            (3, 3, 3): "b_inside_a",
        },
    ),
    "twins": (
        cylinder(3, 8),
        cylinder(3, 8),
        {
            (0, 0, 0): "overlapping",
            (0, 0, 4): "overlapping",
            (0, 0, 8): "touching",
            (6, 0, 1): "touching",
        },
    ),
    "fit": (
        tube(8, 5, 10),
        cylinder(5, 30),
        {(0, 0, -9, 0, 0, 20): "touching", (0.001, 0, -9): "overlapping"},
    ),
    "press_fit": (tube(8, 5, 10), cylinder(5.001, 30), {(0, 0, -9): "overlapping"}),
    "ball_joint": (
        SOCKET,
        sphere(6),
        {(0, 0, 0, 10, 20, 30): "touching", (0, 0, -0.001): "overlapping"},
    ),
    "ball_on_plate": (sphere(2), PLATE, {(7, 7, -6): "touching", (7, 7, -5.999): "overlapping"}),
    "within": (sphere(1), torus(6, 2), {(6, 0, 0): "a_inside_b", (0, 0, 0): "apart"}),
    "void": (shapes.box_with_void(10, 2), sphere(4.5), {(5, 5, 5): "overlapping"}),
    "around_void": (shapes.box_with_void(10, 4), sphere(3), {(5, 5, 5): "overlapping"}),
    "sheet": (shapes.waves(10, 1), sphere(3), {(5, 5, 0): "meeting", (5, 5, 9): "apart"}),
}


@pytest.mark.parametrize("name", CONTACTS)
def test_contact_is_told_by_its_kind(sunder, cad, name):
    a, b, right = CONTACTS[name]
    found = clearance(sunder, cad.write("a.step", a), cad.write("b.step", b), right)
    assert [kind.decode() for kind in found["contact"]] == list(right.values())
    assert np.array_equal(found["distance"] == 0, found["contact"] != b"apart")


@pytest.mark.parametrize("kind", ["step", "off"])
def test_a_corner_that_is_pushed_into_a_face_overlaps_it(sunder, cad, kind):
    cad.write("block.step", box(30, 20, 10))
    write_off("block.off", meshes.box([0, 0, 0], [30, 20, 10]))
    turns = Rotation.random(1000, random_state=3)
    angles = turns[(turns.as_matrix()[:, 2] > 0.05).all(axis=1)].as_euler("xyz", degrees=True)
    for depth, contact in [(0, b"touching"), (1e-3, b"overlapping"), (0.5, b"overlapping")]:
        poses = [(14, 9, 10 - depth, *turn) for turn in angles]
        assert set(clearance(sunder, f"block.{kind}", f"block.{kind}", poses)["contact"]) == {
            contact
        }


def test_meshes_are_models_beside_each_other_and_beside_cad(sunder, cad):
    write_off("cube.off", meshes.cube(2))
    write_off("large.off", meshes.cube(8))
    right = {(6, 0, 0): 1, (7, 0, 0, 0, 0, 45): 3 - 2**0.5, (8, 9, 0): 5}
    assert_apart(clearance(sunder, "large.off", "cube.off", right), list(right.values()))
    found = clearance(
        sunder, "large.off", "cube.off", [(5, 1, 0), (4.9, 3, 3), (1, 1, 1), (3, 3, 3)]
    )
    assert found["contact"].tolist() == [b"touching", b"overlapping", b"b_inside_a", b"overlapping"]
    found = clearance(sunder, cad.write("tube.step", tube(8, 5, 10)), "cube.off", [(0, 0, 5)])
    assert_apart(found, [5 - 2**0.5])


PAIRS = [
    ("step/screw.step", "step/screw.step"),
    ("step/linkrods.step", "step/linkrods.step"),
    ("iges/hammer.iges", "iges/hammer.iges"),
    ("iges/bearing.iges", "iges/bearing.iges"),
    (shapes.free_form(10), shapes.revolution(6, 9, 250)),
    (shapes.extrusion(8, 5) - sphere(5).moved(4, 0, 5), shapes.waves(20, 2)),
]


@pytest.mark.parametrize("pair", PAIRS, ids=range(len(PAIRS)))
def test_no_two_sampled_points_are_nearer_than_the_bound(sunder, cad, pytestconfig, pair):
    """B is brought up to A until their samples are a random small distance apart."""
    sunder.skip_on_standin(pair in PAIRS[1:4])
    files = [
        str(shapes.SAMPLES / model) if isinstance(model, str) else cad.write(f"{k}.step", model)
        for k, model in enumerate(pair)
    ]
    samples = {file: cad.sample(file, 10).points for file in set(files)}
    a, b = (samples[file] for file in files)
    size = min(np.ptp(a, axis=0).max(), np.ptp(b, axis=0).max())
    tree = cKDTree(a)
    random = np.random.default_rng([int(pytestconfig.option.seed), 2])
    poses, sampled = [], []
    for _ in range(2 * pytestconfig.option.pairs):
        angles = (
            random.uniform(-180, 180, 3)
            if random.random() < 0.6
            else 90.0 * random.integers(4, size=3)
        )
        turned = Rotation.from_euler("xyz", angles, degrees=True).apply(b)
        way = Rotation.random(random_state=random).apply([1, 0, 0])
        gap = size * 10 ** random.uniform(-3, -1)
        shift = a[np.argmax(a @ way)] - turned[np.argmin(turned @ way)] + gap * way
        poses.append([*shift, *angles])
        sampled.append(tree.query(turned + shift, distance_upper_bound=2 * gap)[0].min())
    found = clearance(sunder, *files, poses)
    assert np.all(found["lower_bound"] <= np.add(sampled, ROUNDING * size))
    assert np.all(found["distance"] - found["lower_bound"] <= 1.1e-6 * size)
    assert np.all(found["distance"] >= np.subtract(sampled, 0.03 * size))


def test_a_query_of_many_pairs_is_dealt_to_ranks_and_has_the_same_bits(sunder, cad):
    sunder.skip_on_standin()
    model = cad.write("waves.step", shapes.waves(20, 2))
    offset = cad.write("offset.step", shapes.waves(20, 2, 0.25))
    words = ["clearance", model, offset, "--tolerance", "2e-3"]
    alone = sunder.compute(*words, "--threads", "1")
    assert bits(sunder.compute(*words, ranks=3)) == bits(alone)
    assert alone["cases/distance"][0] == pytest.approx(0.25, abs=2e-3)
