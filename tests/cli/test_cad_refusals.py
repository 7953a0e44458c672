"""A damaged STEP or IGES file is an error that says where, and never a smaller model."""

import json
import random
import re
import shutil
import struct
from pathlib import Path

import cad_models as models
import pytest
from pytest import approx

PLATE = models.plate_with_hole(8, 6, 1, 2)


def step_entities(text):
    """The match of each entity, with its number and its type."""
    return list(re.finditer(r"^(#\d+) = (\w*)[^;]*;\n", text, re.MULTILINE))


def first_of(text, kind):
    return next(entity for entity in step_entities(text) if entity[2] == kind)


def saved(name, text):
    Path(name).write_text(text)
    return name


@pytest.mark.parametrize("extension", ["step", "igs"])
@pytest.mark.parametrize("share", [0.1, 0.5, 0.995])
def test_a_truncated_file_is_refused(cad, reader, extension, share):
    text = Path(cad.write(f"a.{extension}", models.cylinder(1, 2))).read_text()
    cut = saved(f"cut.{extension}", text[: int(share * len(text))])
    assert "the file is cut short" in reader.refusal(cut)


@pytest.mark.parametrize("name", ["a.stp", "a.IGES"])
@pytest.mark.parametrize("text", ["", "solid a\nendsolid\n"])
def test_another_kind_of_file_is_refused(reader, cad, name, text):
    assert re.search("this is not an? (STEP|IGES) file", reader.refusal(saved(name, text)))


@pytest.mark.parametrize(
    "kind",
    [
        "ADVANCED_FACE",
        "CLOSED_SHELL",
        "MANIFOLD_SOLID_BREP",
        "VERTEX_POINT",
        "CYLINDRICAL_SURFACE",
        "EDGE_LOOP",
        "ITEM_DEFINED_TRANSFORMATION",
        "NEXT_ASSEMBLY_USAGE_OCCURRENCE",
    ],
)
def test_a_missing_entity_is_named(cad, reader, kind):
    text = Path(cad.write("a.step", models.table())).read_text()
    lost = first_of(text, kind)
    message = reader.refusal(saved("b.step", text.replace(lost[0], "")))
    assert f"entity {lost[1]} is missing" in message


def test_a_solid_that_lists_too_few_faces_is_named(cad, reader):
    text = Path(cad.write("a.step", PLATE)).read_text()
    shell = first_of(text, "CLOSED_SHELL")[0]
    message = reader.refusal(saved("b.step", text.replace(shell, re.sub(r"\(#\d+,", "(", shell))))
    assert f"solid {first_of(text, 'MANIFOLD_SOLID_BREP')[1]} is not closed" in message


def test_a_face_that_cannot_be_converted_is_named(cad, reader):
    text = Path(cad.write("a.step", models.cylinder(2, 3).loose())).read_text()
    wall = first_of(text, "CYLINDRICAL_SURFACE")[0]
    message = reader.refusal(saved("b.step", text.replace(wall, wall.replace("2.)", "-2.)"))))
    assert f"face {first_of(text, 'ADVANCED_FACE')[1]} cannot be converted" in message


def test_a_missing_or_truncated_external_part_is_named(cad, reader):
    cad.write("a.step", models.table(), external=True)
    leg = next(Path().glob("leg*"))
    leg.write_text(leg.read_text()[:3000])
    assert f"the external part {leg}: the file is cut short" in reader.refusal("a.step")
    leg.unlink()
    assert f"the external part {leg}: it is missing" in reader.refusal("a.step")


def test_an_iges_file_that_lost_a_line_is_refused(cad, reader):
    lines = Path(cad.write("a.igs", PLATE)).read_text().splitlines(keepends=True)
    assert "lines are missing" in reader.refusal(saved("b.igs", "".join(lines[:-9] + lines[-8:])))


def test_an_iges_face_without_its_surface_is_named(cad, reader):
    text = Path(cad.write("a.igs", PLATE)).read_text()
    face = re.search(r"^144,(\d+),.{50,}?(\d+)P", text, re.MULTILINE)
    broken = text[: face.start(1)] + "0" * len(face[1]) + text[face.end(1) :]
    assert f" D{int(face[2])} " in reader.refusal(saved("b.igs", broken))


def test_no_lost_entity_gives_another_model(cad, reader, pytestconfig):
    path = cad.write("a.step", models.table())
    text = Path(path).read_text()
    whole = reader.read(path)
    for lost in random.Random(pytestconfig.option.seed).sample(step_entities(text), 15):
        done = reader.run(saved("b.step", text.replace(lost[0], "")), status=None)
        if done.returncode != 2:
            model = reader.read("b.step")
            assert model.shifts == approx(whole.shifts), lost[0]
            assert model.area_and_volume() == approx(whole.area_and_volume()), lost[0]


def test_converted_bytes_are_not_trusted(cad, reader):
    reader.run(cad.write("a.step", models.cylinder(1, 2)), "whole.bin")
    whole = Path("whole.bin").read_bytes()
    mark = whole.index(b"\n") + 1
    damaged = [whole[:size] for size in range(mark, len(whole), 97)] + [whole + b"\0"]
    for place, value in [
        (mark, struct.pack("Q", 1 << 60)),  # the number of bodies
        (mark + 32, struct.pack("Q", 33)),  # a degree
        (mark + 48, struct.pack("d", float("nan"))),  # a knot
        (mark + 48, struct.pack("d", 9)),
        (len(whole) - 104, struct.pack("Q", 1)),  # the part's body
        (len(whole) - 96, struct.pack("d", -1)),  # its rotation
    ]:
        damaged.append(whole[:place] + value + whole[place + 8 :])
    for content in damaged:
        Path("b.bin").write_bytes(content)
        reader.refusal("b.bin")


@pytest.mark.parametrize(
    ("script", "message"),
    [
        ("echo noise; echo noise >&2; kill -SEGV $$", "Open CASCADE crashed on it (Segmentation"),
        ("kill -XCPU $$", "does not finish reading it"),
        ("exit 127", "which library it lacks"),
        ("exit 0", "cut short"),
        (None, "sunder-convert, which is neither beside sunder nor in"),
    ],
)
def test_a_converter_that_fails_is_a_message(cad, reader, script, message):
    Path("bin").mkdir()
    reader.program = shutil.copy(reader.program, "bin")
    if script:
        Path(saved("bin/sunder-convert", f"#!/bin/sh\nulimit -c 0\n{script}\n")).chmod(0o755)
    said = reader.refusal(cad.write("a.step", PLATE))
    assert message in said
    assert "noise" not in said


def test_a_build_without_open_cascade_says_so(reader, pytestconfig):
    if pytestconfig.option.cad_tool:
        pytest.skip("this build has Open CASCADE")
    assert "built without Open CASCADE" in reader.refusal(saved("a.step", "ISO-10303-21;"))


def geomdl_square(**more):
    square = {
        **{f"{name}_{a}": value for a in "uv" for name, value in [("size", 2), ("degree", 1)]},
        **{f"knotvector_{a}": [0, 0, 1, 1] for a in "uv"},
        "control_points": {"points": [[0, 0], [0, 3], [2, 0], [2, 3]]},
    }
    return json.dumps({"shape": {"type": "surface", "data": [square, {**square, **more}]}})


def test_geomdl_surfaces_are_sheets_in_space_and_their_trims_are_refused(reader):
    model = reader.read(saved("a.json", geomdl_square()))
    assert model.names == ["surface 0", "surface 1"]
    assert model.faces[1].at([[0.5, 1]])[0].tolist() == [[1, 3, 0]]
    assert not model.bodies[1].is_solid
    trimmed = geomdl_square(trims={"count": 1, "data": [{"type": "freeform"}]})
    assert "shape.data[1].trims" in reader.refusal(saved("b.json", trimmed))


def with_tetrahedron(path, corners):
    """Adds a tessellated solid to the one part of a STEP file."""
    text = Path(path).read_text()
    exact = first_of(text, "ADVANCED_BREP_SHAPE_REPRESENTATION")
    context = re.findall(r"#\d+", exact[0])[-1]
    added = f"""#9001 = COORDINATES_LIST('',4,{corners});
#9002 = TRIANGULATED_FACE('',#9001,4,(),$,(1,2,3,4),((1,3,2),(1,2,4),(2,3,4),(3,1,4)));
#9003 = TESSELLATED_SOLID('tip',(#9002),$);
#9004 = TESSELLATED_SHAPE_REPRESENTATION('',(#9003),{context});
#9005 = SHAPE_REPRESENTATION_RELATIONSHIP('','',{exact[1]},#9004);
"""
    return saved("b.step", text.replace(exact[0], exact[0] + added))


def test_a_tessellated_body_is_read_or_named(cad, reader):
    corners = "((9.,0.,0.),(12.,0.,0.),(9.,2.,0.),(9.,0.,4.))"
    model = reader.read(with_tetrahedron(cad.write("a.step", models.box(1, 2, 3)), corners))
    volumes = [body.area_and_volume()[1] for body in model.bodies]
    if "Open CASCADE 7.6" in model.notices:
        assert "the tessellated body #9003 'tip' is left out" in model.notices
        assert volumes == approx([6])
    else:
        assert (volumes, model.notices) == (approx([6, 4]), "")
