"""`clearance` of CAD parts in exact contact, in each form that a file may have them."""

import cad_models as shapes
import numpy as np
import pytest
from cad_models import assembly, box, cylinder, sphere, tube
from closed_forms import THIN_SOLIDS
from scipy.spatial.transform import Rotation
from test_cad_sides import FORMS
from test_clearance import clearance

COVE, LIP = THIN_SOLIDS["cove"][0], THIN_SOLIDS["lip"][0]
SLOPE = box(400, 400, 400).moved(-200, -200, 0).turned((0, 1, 0), 45).moved(0, 0, 100)

# Two parts that touch, and a direction in which the second leaves the first at unit speed.
JOINTS = {
    "cove_on_wall": (COVE, box(5, 30, 30).moved(10, -9, -4), (1, 0, 0)),
    "cove_on_rod": (COVE, cylinder(10, 30).moved(0, 0, -4), None),
    "lip_on_table": (LIP, box(60, 60, 5).moved(-30, -30, -5), (0, 0, -1)),
    "lip_on_shaft": (LIP, cylinder(20, 30).moved(0, 0, -9), None),
    "blade_on_table": (THIN_SOLIDS["blade"][0], box(20, 20, 5).moved(-5, -5, -5), (0, 0, -1)),
    "mitre": (cylinder(20, 200) - SLOPE, cylinder(20, 200) & SLOPE, (0.5**0.5, 0, 0.5**0.5)),
}


@pytest.mark.parametrize(("name", "bare"), FORMS[:2] + FORMS[3:])
@pytest.mark.parametrize("joint", JOINTS)
def test_parts_in_exact_contact_touch(sunder, cad, pytestconfig, joint, name, bare):
    sunder.skip_on_standin(name != "bare.step")
    random = np.random.default_rng([int(pytestconfig.option.seed), 16])
    turn = Rotation.random(random_state=random)
    *parts, way = JOINTS[joint]
    a, b = (
        cad.write(
            f"{k}{name}", part.turned(turn.as_rotvec(), np.degrees(turn.magnitude())), bare=bare
        )
        for k, part in enumerate(parts)
    )
    push = turn.apply(np.negative(way) if way else (0.6, 0.8, 0)) * 2e-3
    found = clearance(sunder, a, b, [(0, 0, 0), push] + [-push] * bool(way))
    assert found["contact"].tolist() == [b"touching", b"overlapping"] + [b"apart"] * bool(way)
    assert found["distance"][2:] == pytest.approx([2e-3] * bool(way), abs=1e-6)


def plate_and_pin(radius, length=5):
    return shapes.plate_with_hole(20, 20, 5, 4), cylinder(radius, length).moved(10, 10, 0)


CUBE = box(10, 10, 10)
RING = [CUBE.moved(10 * x, 10 * y, 0) for x in range(3) for y in range(3) if (x, y) != (1, 1)]

# The bodies of one IGES file, and the contacts between them.
HEAPS = {
    "side_by_side": ([CUBE, CUBE.moved(10, 0, 0)], ["touching"]),
    "along_an_edge": ([CUBE, CUBE.moved(10, 10, 0)], ["touching"]),
    "flush_on_three_sides": ([CUBE, box(4, 10, 3).moved(0, 0, 10)], ["touching"]),
    "eight_cubes": (
        [CUBE.moved(*(10 * np.array(at))) for at in np.ndindex(2, 2, 2)],
        ["touching"] * 28,
    ),
    "around_a_cavity": (
        [*RING, CUBE.moved(10, 10, 10), CUBE.moved(10, 10, -10)],
        ["touching"] * 28,
    ),
    "filled_pocket": ([box(20, 20, 20) - CUBE.moved(5, 5, 10), CUBE.moved(5, 5, 10)], ["touching"]),
    "stacked_discs": (
        [cylinder(5, 3), cylinder(5, 3).turned((0, 0, 1), 70).moved(0, 0, 3)],
        ["touching"],
    ),
    "half_balls": (
        [shapes.trimmed_sphere(5, 0, 90), shapes.trimmed_sphere(5, -90, 0)],
        ["touching"],
    ),
    "bush": ([tube(8, 5, 10), tube(5, 3, 10)], ["touching"]),
    "rod_in_cove": ([COVE, cylinder(10, 20) & box(10, 10, 20)], ["touching"]),
    "flush_pin": (plate_and_pin(4), ["touching"]),
    "long_pin": (plate_and_pin(4, 9), ["touching"]),
    "press_fit": (plate_and_pin(4.002), ["overlapping"]),
    "loose_fit": (plate_and_pin(3.998), []),
    "press_fit_beside_a_bed": (
        [*plate_and_pin(4.002), box(6000, 900, 90).moved(99, 0, 0)],
        ["overlapping"],
    ),
    "one_base": ([CUBE, box(10, 10, 4)], ["overlapping"]),
    "twice": ([CUBE, CUBE.moved(0, 0, 0)], ["overlapping"]),
    "filled_void": ([shapes.box_with_void(14, 2), CUBE.moved(2, 2, 2)], ["touching"]),
}


def side_by_side(bodies):
    return sum(bodies[1:], bodies[0])


@pytest.mark.parametrize("bare", [False, True])
@pytest.mark.parametrize("heap", HEAPS)
def test_the_bodies_of_an_iges_file_stay_apart(sunder, cad, heap, bare):
    sunder.skip_on_standin(bare)
    bodies, contacts = HEAPS[heap]
    result = sunder.compute("clearance", cad.write("a.igs", side_by_side(bodies), bare=bare))
    assert [kind.decode() for kind in result["pairs/contact"]] == contacts


@pytest.mark.parametrize("heap", HEAPS)
def test_shuffled_faces_give_the_bodies_that_were_written(cad, reader, heap):
    shape = side_by_side(HEAPS[heap][0]).turned((1, 2, 3), 40)
    right, found = (
        reader.read(cad.write(name, shape, bare=True)).bodies for name in ("a.step", "a.igs")
    )
    assert all(body.is_solid for body in found)
    assert sorted(body.area_and_volume()[1] for body in found) == pytest.approx(
        sorted(body.area_and_volume()[1] for body in right), rel=1e-6
    )


def test_a_grouped_body_within_another_is_no_void(sunder, cad):
    within = cad.write("a.igs", CUBE + sphere(2).moved(5, 5, 5))
    assert sunder.compute("clearance", within)["pairs/contact"].tolist() == [b"b_inside_a"]
    hollow = cad.write("b.igs", CUBE - sphere(2).moved(5, 5, 5))
    assert "only one part" in sunder.run("clearance", hollow).stderr


@pytest.mark.parametrize("bed", [60, 60_000])
def test_the_contact_distance_follows_the_two_parts(sunder, cad, bed):
    slab = box(bed, bed, 9).named("bed")
    plate = shapes.plate_with_hole(20, 20, 5, 4).named("plate")
    a = cad.write("a.step", assembly("a", plate, slab.moved(99, 0, 0)))
    right = {4.002: b"overlapping", 4: b"touching", 3.998: b"apart"}
    for radius, contact in right.items():
        pin = cylinder(radius, 9).named("pin").moved(10, 10, -2)
        b = cad.write("b.step", assembly("b", pin, slab.moved(99, 0, 50)))
        assert sunder.compute("clearance", a, b)["cases/contact"].tolist() == [contact]
        both = cad.write("c.step", assembly("c", plate, pin, slab.moved(99, 0, 0)))
        assert sunder.compute("clearance", both, "--within", "1")["pairs/contact"].tolist() == [
            contact
        ]


def test_an_overlap_within_the_gaps_of_the_faces_is_a_touch(sunder, cad):
    lid = (CUBE.loose() & box(30, 30, 1).moved(-10, -10, 10)).moved(0, 0, 0.005)
    a = cad.write("a.igs", CUBE.loose(without=5) + lid)
    b = cad.write("b.step", box(4, 4, 4))
    right = {
        (3, 3, 10.001): "touching",
        (8, 3, 10.001): "touching",
        (3, 3, 9.998): "overlapping",
        (3, 3, -3.999): "overlapping",  # the bottom has no gap
        (3, 3, 6.003): "b_inside_a",
    }
    assert [kind.decode() for kind in clearance(sunder, a, b, right)["contact"]] == list(
        right.values()
    )
    assert "gaps of up to 0.005 mm" in sunder.run("clearance", a, b).stderr


def test_a_real_part_touches_the_mould_that_was_cut_with_it(sunder, cad):
    sunder.skip_on_standin()
    screw = str(shapes.SAMPLES / "step/screw.step")
    points = cad.sample(screw).points
    block = box(*(np.ptp(points, axis=0) + 8) * [1, 0.57, 1]).moved(*points.min(axis=0) - 4)
    mould = cad.write("mould.step", block - shapes.Shape("read", screw), bare=True)
    found = clearance(sunder, screw, mould, [(0, 0, 0), (0, 0.02, 0)])
    assert found["contact"].tolist() == [b"touching", b"overlapping"]
