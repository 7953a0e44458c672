"""Intersections of trimmed STEP and IGES models against closed forms."""

from dataclasses import dataclass, field
from math import acos, degrees, pi, sqrt
from pathlib import Path

import cad_models as models
import numpy as np
import pytest
from cad_models import Shape, assembly, box, cylinder, sphere
from harness import INCOMPLETE, OK, bits, rows
from pytest import approx
from scipy.special import ellipe
from splines import save, square
from surface_pairs import graph

AXIS = (1, 2, 3)
PLATE = models.plate_with_hole(8, 6, 1, 2)
CUBE = box(2, 2, 2)
CAPPED = cylinder(2, 3) | models.cone(2, 1, 2).moved(0, 0, 3)


def level(height):
    """A square sheet at z = height, which reaches beyond all the other shapes."""
    return Shape("waves", 60, 0, 0).moved(-11, -17, height)


def upright(angle):
    """A sheet through the z axis, at an angle from the x axis."""
    return level(0).turned((1, 0, 0), 90).turned((0, 0, 1), angle)


def face_of(solid):
    """Its section at z = 0, as a sheet."""
    return level(0) & solid.moved(0, 0, -0.5)


@dataclass
class Known:
    a: Shape
    b: Shape
    components: int = 0
    length: float = 0
    overlaps: int = 0
    isolated: list = field(default_factory=list)
    degrees: list = field(default_factory=list)  # of the other special points


KNOWN = {
    "a plate with a hole": Known(PLATE, level(0.4), 2, 28 + 4 * pi),
    "across the hole": Known(PLATE, upright(0).moved(0, 4, 0), 2, 20 - 4 * sqrt(3)),
    "a pin that is clear of the hole": Known(PLATE, cylinder(1.9, 3).moved(4, 3, -1)),
    "a pin that cuts its side": Known(
        PLATE, cylinder(1, 3).moved(6, 3, -1), 1, 2 + 4 * (pi - acos(1 / 4))
    ),
    "two boxes": Known(CUBE, CUBE.moved(1, 1.2, 0.5), 1, 2 * (1 + 0.8 + 1.5)),
    "a cap": Known(models.trimmed_sphere(2, 30, 90), upright(70), 1, 4 * pi / 3 + 2 * sqrt(3)),
    "a ball in a socket's wall": Known(
        models.block_with_socket(8, 8, 5, 3), sphere(1).moved(4, 4, 2), 1, 2 * pi * sqrt(35) / 6
    ),
    "an ellipse over a seam": Known(
        cylinder(1, 6), level(0).turned((1, 1, 0), 60).moved(0, 0, 3), 1, 8 * ellipe(0.75)
    ),
    "a void": Known(models.box_with_void(5, 1), level(2), 2, 32),
    "along two edges": Known(CUBE, upright(45), 1, 4 + 4 * sqrt(2)),
    "along a round edge": Known(CAPPED, level(3), 1, 4 * pi),
    "along seams": Known(CAPPED, upright(0), 1, 12 + 2 * sqrt(5)),
    "along a seam and over poles": Known(sphere(2), upright(0), 1, 4 * pi),
    "along the seam of a torus": Known(models.torus(5, 2), level(0), 2, 20 * pi),
    "through corners": Known(
        CUBE, level(0).turned((-1, 1, 0), degrees(acos(1 / sqrt(3)))).moved(2, 0, 0), 1, 6 * sqrt(2)
    ),
    "through the tip of a cone": Known(models.cone(3, 0, 4), upright(0), 1, 16, degrees=[2]),
    "an edge that touches": Known(CUBE, upright(-45), 1, 2),
    "a corner that touches": Known(CUBE, sphere(sqrt(3)).moved(3, 3, 3), isolated=[(2, 2, 2)]),
    "a round edge that touches": Known(
        cylinder(1, 2), level(0).turned((1, 0, 0), 30).moved(0, 1, 0), isolated=[(0, 1, 0)]
    ),
    "a ball on a plate": Known(PLATE, sphere(1).moved(1, 1.5, 2), isolated=[(1, 1.5, 1)]),
    "a ball over the hole": Known(PLATE, sphere(1).moved(4.3, 3, 2)),
    "a roller over the hole": Known(
        PLATE, cylinder(1, 10).turned((0, 1, 0), 90).moved(-1, 3, 2), 2, 4
    ),
    "equal pipes": Known(
        cylinder(1, 4).moved(0, 0, -2),
        cylinder(1, 4).moved(0, 0, -2).turned((0, 1, 0), 90),
        1,
        8 * sqrt(2) * ellipe(0.5),
        degrees=[4, 4],
    ),
    "a face in a plane": Known(PLATE, level(1), overlaps=1),
    "a box on a box": Known(CUBE, CUBE.moved(0.5, 0.7, 2), overlaps=1),
    "a pin that fits": Known(PLATE, cylinder(2, 3).moved(4, 3, -1), overlaps=1),
    "a model and itself": Known(PLATE, PLATE, overlaps=1),
    "a flush pin that is clear": Known(PLATE, cylinder(1.5, 1).moved(4, 3, 0)),
    "a flush pin that cuts": Known(PLATE, cylinder(1, 1).moved(6, 3, 0), 2, 2, overlaps=2),
    "a disc that fills a hole": Known(
        face_of(PLATE), face_of(cylinder(2, 1).moved(4, 3, 0)), 1, 4 * pi
    ),
    "sheets end at their edges": Known(face_of(PLATE), upright(0).moved(0, 3, 0), 2, 4),
}

# Those that depend on how edges, seams and contacts are rounded.
DELICATE = [
    "along two edges",
    "along a round edge",
    "along a seam and over poles",
    "a roller over the hole",
    "a flush pin that cuts",
    "a disc that fills a hole",
]


def intersect_each(sunder, cad, known, extension, angle):
    names = {}

    def name_of(shape):
        if shape.words not in names:
            path = f"{len(names)}.{extension}"
            names[shape.words] = cad.write(path, shape.turned(AXIS, angle))
        return names[shape.words]

    lines = [f"{name_of(pair.a)},{name_of(pair.b)}" for pair in known]
    Path("pairs.csv").write_text("\n".join(["a,b", *lines]))
    return sunder.compute("intersect", "--each", "pairs.csv", status=None)


# The files have 12 digits in STEP and 9 in IGES. Lengths are measured to about 1e-9, and a tangency
# is placed to the gap.
@pytest.mark.parametrize(
    ("names", "extension", "angle", "error"),
    [(KNOWN, "step", 0, 1e-8), (DELICATE, "igs", 37, 1e-7)],
)
def test_the_answer_is_known(sunder, cad, names, extension, angle, error):
    result = intersect_each(sunder, cad, [KNOWN[name] for name in names], extension, angle)
    for case, name in enumerate(names):
        pair = KNOWN[name]
        found = [result[f"cases/{c}"][case] for c in ("status", "components", "overlaps")]
        assert found == [OK, pair.components, pair.overlaps], name
        assert result["cases/length"][case] == approx(pair.length, rel=error), name
        own = rows(result, "points", case)
        ends = result["points/degree"][own]
        assert ends[ends > 0].tolist() == pair.degrees, name
        wanted = np.reshape(pair.isolated, (-1, 3))
        assert result["points/point"][own][ends == 0] == approx(wanted, abs=1e-7), name


def test_each_sample_is_on_the_faces_that_it_names(sunder, cad, reader):
    a = cad.write("a.step", models.extrusion(5, 3) - sphere(2).moved(5, 0, 1.3))
    b = cad.write("b.step", models.tube(2, 1, 20).turned((0.2, 1, 0), 85).moved(-9, 2, 0.5))
    result = sunder.compute("intersect", a, b)
    assert (result["samples/faces"] == result["branches/faces"][result["samples/branch"]]).all()
    for which, (path, column) in enumerate([(a, "uv"), (b, "st")]):
        faces = reader.read(path).faces
        assert len(set(result["samples/faces"][:, which])) > 1
        for face in set(result["samples/faces"][:, which]):
            own = result["samples/faces"][:, which] == face
            points = faces[face].at(result[f"samples/{column}"][own])[0]
            assert points == approx(result["samples/point"][own], abs=1e-11)


def test_a_loop_over_a_seam_is_one_closed_branch_within_the_tolerance(sunder, cad):
    a = cad.write("a.igs", cylinder(2, 5))
    result = sunder.compute(
        "intersect", a, save("b.json", square(9)), "--translate-b", "0,0,1", "--tolerance", "1e-8"
    )
    assert result["branches/closed"].tolist() == [1]
    assert result["splines/error"][0] <= 1e-8


@pytest.mark.parametrize("is_first", [True, False])
def test_an_assembly_is_placed_and_may_be_either_input(sunder, cad, is_first):
    table, floor = cad.write("a.step", models.table()), save("b.json", square(50).moved((0, 0, 4)))
    result = sunder.compute("intersect", *([table, floor] if is_first else [floor, table]))
    assert result["branches/length"] == approx([4 * pi] * 4)
    which = 0 if is_first else 1
    assert result["branches/parts"][:, which].tolist() == [1, 2, 3, 4]
    assert result["branches/faces"][:, which].tolist() == [6, 9, 12, 15]
    centres = np.array([(5, 5, 4), (5, 15, 4), (35, 15, 4), (35, 5, 4)])[result["samples/branch"]]
    assert np.linalg.norm(result["samples/point"] - centres, axis=1) == approx(2)


def test_where_two_parts_touch_their_section_is_given_once(sunder, cad):
    parts = assembly("both", box(4, 4, 1).named("base"), box(2, 2, 2).named("top").moved(1, 1, 1))
    a, b = cad.write("a.step", parts), cad.write("b.step", upright(0).moved(0, 2, 0))
    result = sunder.compute("intersect", a, b)
    assert (result["cases/components"][0], result["cases/length"][0]) == (1, approx(16))
    assert result["points/degree"].tolist() == [3, 3]


def test_curves_go_on_over_a_gap_between_faces_and_are_not_lost_in_it(sunder, cad):
    side = box(10, 10, 10)
    lid = (side.loose() & box(30, 30, 1).moved(-10, -10, 10)).moved(0, 0, 0.005)
    a, b = cad.write("a.igs", side.loose(without=5) + lid), save("b.json", square(50))
    Path("poses.csv").write_text('rotate-b,translate-b\n"90,0,0","0,3,0"\n"0,0,0","0,0,10.002"\n')
    result = sunder.compute("intersect", a, b, "--each", "poses.csv")
    assert result["cases/components"].tolist() == [1, 1]
    assert result["cases/length"] == approx([40, 40])
    assert result["cases/bridged"][0] == approx(0.005)


def test_what_cannot_be_decided_counts_only_within_the_trims(sunder, cad):
    a = cad.write("a.step", models.plate_with_hole(20, 20, 1, 8).moved(-10, -10, -1))
    b = save("b.json", graph(lambda x, y: x**3))
    result = sunder.compute("intersect", a, b, "--vary", "translate-b.x=0:9:2", status=1)
    assert result["cases/status"].tolist() == [OK, INCOMPLETE]
    assert result["cases/components"][0] == 0
    assert (result["undecided/lower"].min(axis=0) <= (9, -1, 0)).all()
    assert (result["undecided/upper"].max(axis=0) >= (9, 1, 0)).all()


def test_a_batch_that_moves_a_model_has_the_same_bits_however_it_is_run(sunder, cad):
    a, b = save("a.json", square(9)), cad.write("b.step", CAPPED)
    words = ["intersect", a, b, "--vary", "translate-b.z=-4:-1:7"]
    result = sunder.compute(*words, "--threads", "1")
    assert result["cases/length"] == approx(2 * pi * np.array([1.5, 1.75, 2, 2, 2, 2, 2]))
    assert bits(sunder.compute(*words, "--lanes", "1", "--threads", "2")) == bits(result)
    assert bits(sunder.compute(*words, ranks=3)) == bits(result)


def test_the_sections_of_a_real_solid_are_closed(sunder, cad):
    path = models.SAMPLES / "step/screw.step"
    points = cad.sample(path, 2).points
    b = save("b.json", square(100).moved(points.mean(axis=0)))
    Path("poses.csv").write_text("\n".join(["rotate-b", *(f'"{k},7,0"' for k in range(1, 32, 5))]))
    result = sunder.compute("intersect", str(path), b, "--each", "poses.csv")
    assert (result["cases/components"] > 0).all()
    assert len(result["points/degree"]) == 0
    for case, bridged in enumerate(result["cases/bridged"]):
        own = rows(result, "samples", case)
        changes = np.diff(result["samples/branch"][own]) != 0
        ends = result["samples/point"][own][np.r_[True, changes] | np.r_[changes, True]]
        apart = np.sort(np.linalg.norm(ends[:, None] - ends, axis=2))
        assert apart[:, 1].max() <= bridged + 1e-12 < 0.01


def test_the_self_intersection_of_a_trimmed_model_is_refused(sunder, cad):
    assert "meets itself cannot be found" in sunder.refusal("intersect", cad.write("a.step", CUBE))
