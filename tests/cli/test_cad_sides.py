"""`closest` beside the edges and vertices of CAD solids, in each form that a file may have them."""

import cad_models as shapes
import numpy as np
import pytest
from cad_models import box, cylinder, sphere
from closed_forms import SOLIDS, THIN_SOLIDS, of_product, slab
from mesh_files import write_off
from meshes import Mesh
from scipy.spatial.transform import Rotation
from test_closest import closest

# The name of a file, and whether it is bare: see CadTool.write.
FORMS = [("a.step", False), ("bare.step", True), ("a.igs", False), ("bare.igs", True)]

TURN = Rotation.from_rotvec(np.radians(40) * np.array([1, 2, 3]) / np.sqrt(14))


@pytest.fixture
def random(pytestconfig):
    return np.random.default_rng([int(pytestconfig.option.seed), 15])


def scattered_around(points, random, exponents):
    """Each point, moved in a random direction by 10 to a random power."""
    steps = Rotation.random(len(points), random_state=random).apply([1, 0, 0])
    return points + steps * 10 ** random.uniform(*exponents, (len(points), 1))


def beside_edges(cad, model, random, count):
    """Points within 1e-3 of the edges and vertices, and points from which those are the nearest."""
    samples = cad.sample(model, 12)
    on_edges = samples.is_on_edge.nonzero()[0]
    chosen = random.choice(on_edges, count)
    points, normals = samples.points[chosen], samples.normals[chosen]
    near = scattered_around(points, random, (-5.5, -3))
    heights = random.choice([-1, 1], (count, 1)) * 10 ** random.uniform(-4, 0.5, (count, 1))
    return np.vstack([near, scattered_around(points, random, (-7, -1)) + heights * normals])


@pytest.mark.parametrize(("name", "bare"), FORMS)
@pytest.mark.parametrize("solid", [*THIN_SOLIDS, "cone", "plate_with_hole"])
def test_points_beside_edges_have_the_sign_of_the_closed_form(
    sunder, cad, random, solid, name, bare
):
    sunder.skip_on_standin(name != "bare.step")
    shape, signed = {**THIN_SOLIDS, **SOLIDS}[solid]
    shape = shape.turned((1, 2, 3), 40)
    points = beside_edges(cad, cad.write("a.step", shape), random, 1500)
    found = closest(sunder, cad.write(name, shape, bare=bare), points)
    right = signed(TURN.inv().apply(points))
    # IGES files have nine digits.
    assert np.abs(found["distance"] - np.abs(right)).max() < 5e-7
    is_off_boundary = np.abs(right) > 1e-6
    assert np.array_equal(found["signed_distance"][is_off_boundary] < 0, right[is_off_boundary] < 0)


SLOPE = box(400, 400, 400).moved(-200, -200, 0).turned((1, 0.3, 0), 40)

# Their edges are ellipses, hyperbolas and splines, whose p-curves have no closed form. The mitre
# keeps some of its top, since Open CASCADE misplaces a whole ellipse when it writes IGES.
CUT_SOLIDS = {
    "mitre": cylinder(50, 130) - SLOPE.moved(0, 0, 100),
    "cut_cone": shapes.cone(40, 10, 50) - box(99, 99, 99).moved(17, -50, -9),
    "cut_ball": sphere(30) - SLOPE.moved(0, 0, 8),
    "ball_cut_through_its_pole": sphere(30) - SLOPE.moved(0, 0, 30),
    "cut_ring": shapes.torus(30, 10) - SLOPE.moved(0, 0, 9),
    "tee": cylinder(30, 80) | cylinder(20, 60).turned((1, 0, 0), 80).moved(3, 0, 30),
}


@pytest.mark.parametrize("solid", CUT_SOLIDS)
def test_every_form_of_a_solid_and_its_mesh_agree(sunder, cad, random, solid):
    sunder.skip_on_standin(solid != "tee")
    deflection = 0.02
    shape = CUT_SOLIDS[solid]
    model = cad.write("a.step", shape)
    points = beside_edges(cad, model, random, 1000)
    first, *others = (
        closest(sunder, cad.write(name, shape, bare=bare), points)["signed_distance"]
        for name, bare in FORMS
    )
    # Open CASCADE's own intersection curves are good to about 1e-6, and in IGES to nine digits.
    for other in others:
        assert np.abs(np.abs(other) - np.abs(first)).max() < 5e-6
        assert np.array_equal(other[np.abs(first) > 2e-5] < 0, first[np.abs(first) > 2e-5] < 0)
    write_off("a.off", Mesh(*cad.mesh(model, deflection)))
    meshed = closest(sunder, "a.off", points)["signed_distance"]
    assert np.abs(meshed - first).max() < 4 * deflection


def test_a_point_in_a_gap_has_no_side_and_others_have_theirs(sunder, cad, random):
    lid = (box(10, 10, 10).loose() & box(30, 30, 1).moved(-10, -10, 10)).moved(0, 0, 0.005)
    model = cad.write("a.igs", box(10, 10, 10).loose(without=5) + lid)
    rim = np.c_[random.uniform(0, 10, 3000), np.zeros(3000), np.full(3000, 10.0025)]
    points = np.vstack([[5, 0.001, 10.003], scattered_around(rim, random, (-3, 0))])
    np.savetxt("scan.csv", points, delimiter=",", header="x,y,z", comments="")
    found = sunder.compute("closest", model, "scan.csv", status=1)["points/signed_distance"]
    assert np.isnan(found[0])
    assert not np.isnan(found[np.hypot(points[:, 1], points[:, 2] - 10.0025) > 0.02]).any()
    right = of_product(*(slab(points[:, a], 0, high) for a, high in enumerate([10, 10, 10.005])))
    is_decided = np.abs(found) > 1e-5
    assert np.array_equal(found[is_decided] < 0, right[is_decided] < 0)


@pytest.mark.parametrize("name", shapes.REAL_FILES[:3])
def test_the_sign_is_the_same_throughout_an_empty_ball(sunder, cad, random, name):
    """A point that moves by less than its distance cannot change its side."""
    sunder.skip_on_standin(name != shapes.REAL_FILES[0])
    model = str(shapes.SAMPLES / name)
    points = beside_edges(cad, model, random, 1500)
    signs = []
    for _ in range(3):
        np.savetxt("scan.csv", points, delimiter=",", header="x,y,z", comments="")
        found = sunder.compute("closest", model, "scan.csv", "--tolerance", "1e-5", status=None)
        signs.append(np.sign(found["points/signed_distance"]) * (found["points/distance"] > 1e-5))
        steps = Rotation.random(len(points), random_state=random).apply([0.9, 0, 0])
        points = points + steps * found["points/lower_bound"][:, None]
    products = np.concatenate([signs[0] * signs[1], signs[1] * signs[2]])
    assert not np.any(products < 0)
    assert np.sum(products > 0) > 1000
