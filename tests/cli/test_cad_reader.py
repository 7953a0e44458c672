"""Sound STEP and IGES files are read exactly. Areas and volumes come from the trimmed faces by
Green's theorem, so they also judge the loops and the normals."""

import os
import re
import shutil
from math import cosh, pi, sinh, sqrt
from pathlib import Path

import cad_models as models
import numpy as np
import pytest
from cad_models import Shape, assembly, box, cylinder, sphere
from pytest import approx

FORMATS = ["step", "igs"]

# The files have 12 digits in STEP and 9 in IGES.
DIGITS = {"step": 1e-9, "igs": 1e-7}

# Faces, area and volume.
SOLIDS = {
    "box": (box(2, 3, 4), 6, 52, 24),
    "plate": (models.plate_with_hole(8, 6, 1, 2), 7, 124 - 4 * pi, 48 - 4 * pi),
    "cylinder": (cylinder(2, 5), 3, 28 * pi, 20 * pi),
    "tube": (models.tube(3, 2, 4), 4, 50 * pi, 20 * pi),
    "cone": (models.cone(3, 0, 4), 2, 24 * pi, 12 * pi),
    "frustum": (models.cone(6, 3, 4), 3, 90 * pi, 84 * pi),
    "sphere": (sphere(3), 1, 36 * pi, 36 * pi),
    "cap": (models.trimmed_sphere(2, 30, 90), 2, 7 * pi, 5 * pi / 3),
    "wedge": (models.trimmed_sphere(3, -90, 90, 270), 3, 36 * pi, 27 * pi),
    "socket": (models.block_with_socket(8, 8, 5, 3), 7, 288 + 9 * pi, 320 - 18 * pi),
    "torus": (models.torus(5, 2), 1, 40 * pi**2, 40 * pi**2),
    "void": (models.box_with_void(5, 1), 12, 204, 98),
}

FREE_FORMS = {
    "free-form": models.free_form(10),
    "extrusion": models.extrusion(5, 3),
    "revolution": models.revolution(4, 9),
    "part of a revolution": models.revolution(4, 9, 200),
    "extrusion with a hole": models.extrusion(5, 3) - sphere(2).moved(5, 0, 1.3),
    "crossed cylinders": cylinder(3, 8) - cylinder(2, 9).turned((1, 0, 0), 80).moved(0.3, 4, 3),
    "cut ring": models.free_form(10) - box(9, 9, 9).moved(5, -4, 0.5),
    "splines of a tube": models.tube(3, 2, 4).as_nurbs(),
}


def assert_loops_are_closed(model, gap):
    for face in model.faces:
        widths = [np.ptp(breaks) for breaks in face.breaks]
        for loop in face.loops:
            for trim, following in zip(loop, loop[1:] + loop[:1]):
                assert np.abs((trim.ends[1] - following.ends[0]) / widths).max() <= gap


@pytest.mark.parametrize("extension", FORMATS)
@pytest.mark.parametrize("name", SOLIDS)
def test_a_solid_has_its_area_and_volume(cad, reader, name, extension):
    shape, faces, area, volume = SOLIDS[name]
    model = reader.read(cad.write(f"a.{extension}", shape.turned((1, 2, 3), 40).moved(1, -2, 3)))
    assert [(body.is_solid, len(body.faces)) for body in model.bodies] == [(True, faces)]
    assert model.area_and_volume() == approx([area, volume], rel=DIGITS[extension])
    assert_loops_are_closed(model, DIGITS[extension])
    assert model.notices == ""


@pytest.mark.parametrize("name", FREE_FORMS)
def test_free_forms_agree_with_open_cascade(cad, reader, name):
    path = cad.write("a.step", FREE_FORMS[name])
    model = reader.read(path)
    # Open CASCADE integrates an extrusion without regard to its knots, and is off by 1%.
    judged = cad.write("b.step", FREE_FORMS[name].as_nurbs()) if "extrusion" in name else path
    faces, area, volume = cad.measure(judged)
    assert (len(model.faces), model.bodies[0].is_solid) == (faces, True)
    # Trims of Boolean operations part by 1e-7, and the two programs integrate across that.
    assert model.area_and_volume() == approx([area, abs(volume)], rel=1e-6)
    samples = cad.sample(path, 4)
    for index, face in enumerate(model.faces):
        assert face.distances(samples.points[samples.faces == index]).max() < 1e-8


@pytest.mark.parametrize("bare", [False, True])
@pytest.mark.parametrize("spin", [0, 37, 90])
@pytest.mark.parametrize(
    "stock", [cylinder(50, 200), models.cone(60, 30, 200), sphere(90).moved(0, 0, 60)]
)
def test_a_fitted_trim_stays_on_its_curve(cad, reader, stock, spin, bare):
    """The edge is where a plane at 30 degrees cuts a round face, and crosses that face's seam."""
    cutter = box(400, 400, 400).moved(-200, -200, 0).turned((1, 0, 0), 30).moved(0, 0, 100)
    shape = (stock - cutter.turned((0, 0, 1), spin)).turned((0, 0, 1), -spin)
    wall = reader.read(cad.write("a.step", shape, bare=bare)).faces[0]
    points = np.vstack(
        [
            wall.at(t.at(np.linspace(*t.breaks[[0, -1]], 200))[0])[0]
            for t in wall.trims
            if t.degree > 1
        ]
    )
    heights = (points - [0, 0, 100]) @ [0, -0.5, sqrt(0.75)]
    assert np.abs(heights).max() < 1e-10 * 300
    assert wall.gap < 1e-9 * 300


def test_an_iges_face_follows_the_curve_that_it_prefers(cad, reader):
    """The p-curve of the ellipse is Open CASCADE's own, and the 3D curve is exact."""
    cutter = box(400, 400, 400).moved(-200, -200, 0).turned((1, 0, 0), 30).moved(0, 0, 100)
    rough = cad.write("a.step", cylinder(50, 110) - cutter, bare=True)
    text = Path(cad.write("a.igs", Shape("read", rough))).read_text()
    misses = []
    for preference in "31":
        changed = re.sub(r"^(142,[\d,]+,)3;", rf"\g<1>{preference};", text, flags=re.MULTILINE)
        Path("b.igs").write_text(changed)
        misses.append(max(face.gap for face in reader.read("b.igs").faces))
    assert misses[0] < 1e-6 and misses[1] > 1e-5


def test_prisms_of_conics_have_their_volumes(cad, reader):
    for shape, volume in [
        (Shape("elliptic", 3, 2, 5), 30 * pi),
        (Shape("hyperbolic", 3, 2, 5), 30 * (sinh(1) * cosh(1) - 1)),
        (Shape("parabolic", 0.5, 3), 2),
    ]:
        model = reader.read(cad.write("a.step", shape))
        assert model.area_and_volume()[1] == approx(volume, rel=1e-9)


@pytest.mark.parametrize(
    ("shape", "degrees", "spans"),
    [
        (box(1, 2, 3), (1, 1), (1, 1)),
        (cylinder(1, 2), (2, 1), (3, 1)),
        (models.cone(2, 1, 2), (2, 1), (3, 1)),
        (sphere(1), (2, 2), (3, 2)),
        (models.trimmed_sphere(1, 0, 60, 120), (2, 2), (1, 1)),
        (models.torus(3, 1), (2, 2), (3, 3)),
    ],
)
def test_plain_faces_take_few_spans_and_straight_trims(cad, reader, shape, degrees, spans):
    face = reader.read(cad.write("a.step", shape)).faces[0]
    assert (face.degrees, face.spans) == (degrees, spans)
    assert [(trim.degree, len(trim.breaks)) for trim in face.trims] == [(1, 2)] * 4


def test_a_hole_in_a_plane_is_an_exact_circle(cad, reader):
    model = reader.read(cad.write("a.step", models.plate_with_hole(8, 6, 1, 2)))
    holes = [(f, t) for f in model.faces for t in f.trims if t.degree > 1]
    assert [(trim.degree, len(trim.breaks)) for _, trim in holes] == [(2, 4)] * 2
    for face, trim in holes:
        points = face.at(trim.at(np.linspace(*trim.breaks[[0, -1]], 50))[0])[0]
        assert np.hypot(points[:, 0] - 4, points[:, 1] - 3) == approx(2, abs=1e-14)


def test_an_offset_surface_comes_with_its_error(cad, reader):
    path = cad.write("a.step", models.waves(10, 1, 0.3))
    model = reader.read(path)
    assert model.notices.startswith("a.step: offset surfaces are approximated, to within ")
    error = float(model.notices.split("within ")[1].split()[0])
    assert model.faces[0].distances(cad.sample(path).points).max() <= error < 1e-6


@pytest.mark.parametrize("extension", FORMATS)
@pytest.mark.parametrize("unit", ["INCH", "M"])
def test_lengths_come_in_millimetres(cad, reader, extension, unit):
    path = cad.write(f"a.{extension}", models.table(), unit=unit)
    assert Path(path).read_text() != Path(cad.write(f"b.{extension}", models.table())).read_text()
    assert reader.read(path).area_and_volume()[1] == approx(1600 + 160 * pi, rel=1e-7)


@pytest.mark.parametrize("external", [False, True])
def test_an_assembly_shares_bodies_and_names_each_use(cad, reader, external):
    Path("folder").mkdir()
    model = reader.read(cad.write("folder/a.step", models.table(), external=external))
    assert model.names == ["top"] + [f"trestle:{t}/leg:{k}" for t in (1, 2) for k in (1, 2)]
    assert model.uses == [0, 1, 1, 1, 1]
    places = [[0, 0, 10], [5, 5, 0], [5, 15, 0], [35, 15, 0], [35, 5, 0]]
    assert model.shifts == approx(np.array(places))
    assert model.turns[3] == approx(np.diag([-1, -1, 1]))


def test_names_are_distinct_text(cad, reader):
    names = ["Träger 軸", "a", "a", "a:1", " ", "x/y"]
    uses = [box(1, 1, 1).named(name).moved(2 * k, 0, 0) for k, name in enumerate(names)]
    path = Path(cad.write("a.step", assembly("all", *uses)))
    assert reader.read(path).names == ["Träger 軸", "a:2", "a:3", "a:1", "part", "x\u2044y"]
    cad.write(path, box(1, 1, 1).named("Trager"))
    path.write_bytes(path.read_bytes().replace(b"Trager", "Träger".encode("latin-1")))
    assert reader.read(path).names == ["Träger"]


@pytest.mark.parametrize("extension", FORMATS)
def test_loose_faces_become_solids_voids_and_sheets(cad, reader, extension):
    island = sphere(1).moved(4, 4, 4)
    tray = box(1, 2, 3).moved(20, 0, 0).loose(without=5)
    shape = (models.box_with_void(8, 1) + island + cylinder(2, 5).moved(-9, 0, 0)).loose() + tray
    model = reader.read(cad.write(f"a.{extension}", shape))
    kinds = [(body.is_solid, len(body.faces)) for body in model.bodies]
    assert kinds == [(True, 12), (True, 1), (True, 3), (False, 5)]
    volumes = [body.area_and_volume()[1] for body in model.bodies[:3]]
    assert volumes == approx([8**3 - 6**3, 4 * pi / 3, 20 * pi], rel=1e-7)
    assert sum(face.integrals()[1] for face in model.faces[:6]) == approx(8**3)
    assert len(set(model.names)) == 4


def test_solids_that_overlap_are_no_voids_of_each_other(cad, reader):
    model = reader.read(cad.write("a.igs", sphere(3) + box(2, 2, 2)))
    assert [body.area_and_volume()[1] for body in model.bodies] == approx([36 * pi, 8])


def test_a_solid_within_another_stays_one_where_the_file_says_so(cad, reader):
    shape = box(5, 5, 5) + box(1, 1, 1).moved(2, 2, 2)
    for path in [cad.write("a.step", shape), cad.write("a.igs", shape, topology=True)]:
        assert [b.area_and_volume()[1] for b in reader.read(path).bodies] == approx([125, 1])


def test_two_sheets_that_nearly_coincide_are_no_solid(cad, reader):
    sheet = models.waves(10, 1)
    model = reader.read(cad.write("a.igs", sheet + sheet.moved(0, 0, 1e-3)))
    assert len(model.faces) == 2
    assert not any(body.is_solid for body in model.bodies)


def test_sewing_across_a_gap_moves_no_face(cad, reader):
    lid = (box(10, 10, 10).loose() & box(30, 30, 1).moved(-10, -10, 10)).moved(0, 0, 0.005)
    model = reader.read(cad.write("a.igs", box(10, 10, 10).loose(without=5) + lid))
    assert [(body.is_solid, len(body.faces)) for body in model.bodies] == [(True, 6)]
    assert model.faces[5].net[..., 2] == approx(np.full((2, 2), 10.005))
    assert model.area_and_volume()[0] == approx(600)
    assert "taken as a solid, across gaps of up to 0.005 mm" in model.notices


def with_instances(path, instances, arrays=()):
    """Makes the one entity of an IGES file that stands alone into a subfigure, with an instance for
    each shift and scale. Each of `arrays` is the parameters of a rectangular array of it."""
    lines = Path(path).read_text().splitlines()
    section = {letter: [line[:72] for line in lines if line[72] == letter] for letter in "SGDP"}
    top = next(k for k, line in enumerate(section["D"][::2]) if line[66:68] == "00")
    section["D"][2 * top] = section["D"][2 * top][:64] + "00010000"

    def add(kind, parameters, status):
        entry, place = len(section["D"]) + 1, len(section["P"]) + 1
        section["P"].append(f"{f'{kind},{parameters};':64}{entry:8}")
        section["D"].append(f"{kind:8}{place:8}" + f"{0:8}" * 6 + status)
        section["D"].append(f"{kind:8}{0:8}{0:8}{1:8}{0:8}".ljust(72))
        return entry

    figure = add(308, f"0,3Hpin,1,{2 * top + 1}", "00010200")
    for instance in instances:
        add(408, ",".join([str(figure), *(f"{x:.1f}" for x in instance)]), "00000000")
    for array in arrays:
        add(412, f"{figure},{array}", "00000000")
    section["T"] = ["".join(f"{letter}{len(section[letter]):7}" for letter in "SGDP").ljust(72)]
    records = [f"{x}{s}{k + 1:7}\n" for s in "SGDPT" for k, x in enumerate(section[s])]
    Path(path).write_text("".join(records))
    return path


def test_iges_instances_share_a_body_unless_scaled_or_mirrored(cad, reader):
    instances = [(0, 0, 0, 1), (9, 0, 0, 1), (0, 9, 0, 2), (0, 0, -9, -1)]
    model = reader.read(with_instances(cad.write("a.igs", models.cone(1, 0, 3)), instances))
    assert model.names == ["pin:1", "pin:2", "pin:3", "pin:4"]
    assert model.uses == [0, 0, 1, 2]
    assert model.shifts[1] == approx([9, 0, 0])
    unit = np.array([pi * (1 + sqrt(10)), pi])
    for body, factors in zip(model.bodies, [(1, 1), (4, 8), (1, 1)]):
        assert body.area_and_volume() == approx(unit * factors, rel=1e-7)


def test_an_iges_array_is_named_as_left_out(cad, reader):
    path, array = cad.write("a.igs", models.cone(1, 0, 3)), "1.,9.,0.,0.,2,2,5.,5.,0.,0,0"
    model = reader.read(with_instances(path, [(0, 0, 0, 1)], [array]))
    assert model.names == ["pin"]
    assert "of type 412, and what it places is left out" in model.notices


@pytest.mark.parametrize("name", ["step/screw.step", "iges/hammer.iges"])
def test_a_real_file_is_whole(cad, reader, name):
    path = models.SAMPLES / name
    model = reader.read(path)
    faces, area, volume = cad.measure(path)
    assert [(body.is_solid, len(body.faces)) for body in model.bodies] == [(True, faces)]
    found = model.area_and_volume()
    # The files' own loops have gaps, which the two programs close in different ways.
    assert found[0] == approx(area, rel=1e-4)
    assert "iges" in name or found[1] == approx(volume, rel=1e-4)
    assert found[1] > 0


def test_a_file_that_is_sewn_gives_the_same_bytes_each_time(cad, reader):
    path = cad.write("a.igs", (models.box_with_void(8, 1) + models.tube(3, 2, 4)).loose())
    reader.run(path, "first.bin")
    shutil.copy(path, "under another, much longer name")
    reader.run("under another, much longer name", "again.bin", env={**os.environ, "PAD": "x" * 999})
    assert Path("again.bin").read_bytes() == Path("first.bin").read_bytes()


@pytest.mark.parametrize("extension", FORMATS)
def test_how_a_file_is_named_or_saved_does_not_matter(cad, reader, extension):
    text = Path(cad.write(f"a.{extension}", models.tube(3, 2, 4))).read_bytes()
    expected = reader.run(f"a.{extension}").stdout
    windows = text.replace(b"\n", b"\r\n")
    for name, content in [
        (f"B.{extension.upper()}", windows),
        ("c.txt", text),
        ("d.json", b"\xef\xbb\xbf" + windows),
        (f"e.{extension}", windows.decode().encode("utf-16")),
    ]:
        Path(name).write_bytes(content)
        assert reader.run(name).stdout == expected
    assert reader.run("/dev/stdin", input=text).stdout == expected


def test_each_face_has_the_gap_of_its_own_edges(cad, reader):
    lid = (box(10, 10, 10).loose() & box(30, 30, 1).moved(-10, -10, 10)).moved(0, 0, 0.003)
    model = reader.read(cad.write("a.igs", box(10, 10, 10).loose(without=5) + lid))
    assert [face.gap for face in model.faces] == approx([0.003] * 4 + [0, 0.003], abs=1e-5)


def test_faces_that_close_nothing_beside_a_sewn_solid_get_a_notice(cad, reader):
    tray = box(1, 2, 3).moved(20, 0, 0).loose(without=5)
    assert "read as sheets" in reader.read(cad.write("a.igs", box(1, 1, 1) + tray)).notices
