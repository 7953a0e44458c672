"""Headers, separators and units as people write them, in case tables, motions and point files."""

import math
import shutil
from pathlib import Path

import numpy as np
import pytest
from harness import bits, read
from mesh_files import write_off
from meshes import Mesh, cube

# The plate is 40 x 30 x 5 mm, with a corner at the origin.
PLATE = Path(__file__).resolve().parents[2] / "examples/plate.step"

SUM = ("minkowski", "cube.off", "cube.off")
GAP = ("clearance", "cube.off", "cube.off")
ROOT = ("solve", "square.phc", "--box", "-9:9")


@pytest.fixture(autouse=True)
def _inputs(sunder):
    """The unit cube with a corner at the origin, and a system whose roots are -r and r."""
    unit = cube(1)
    write_off("cube.off", Mesh(unit.points - unit.points.min(axis=0), unit.triangles))
    Path("square.phc").write_text("x^2 = r^2;")


@pytest.fixture
def _plate(cad):
    shutil.copy(PLATE, "plate.step")


def each(sunder, words, table, *more):
    Path("t.csv").write_text(table)
    return sunder.compute(*words, "--each", "t.csv", *more)


def refusal_of(sunder, words, table, *more):
    Path("t.csv").write_text(table)
    return sunder.refusal(*words, "--each", "t.csv", "--json", *more)


@pytest.mark.parametrize(
    "table",
    [
        "# scale-b\n1\n2\n",
        "scale_b\n1\n2\n",
        "Scale B\n1\n2\n",
        "# Scale B\n1\n2\n",
        "ScaleB\n1\n2\n",
        "scale.b\n1\n2\n",
        "--scale-b\n1\n2\n",
        "scale\u00a0b [-]\n1\n2\n",
        "Scale B (%)\n100\n200\n",
        "# a sweep, by hand\n# scale-b\n1\n# 5\n2\n",
        "name  scale_b\none   1\n  two \t 2  \n",
        "name\tScale B\none\t1,0\ntwo\t2,0\n",
    ],
)
def test_every_spelling_of_an_option_means_that_option(sunder, table):
    result = each(sunder, SUM, table)
    assert result["cases/scale-b"].tolist() == [1, 2]
    assert result["cases/volume"] == pytest.approx([8, 27])


@pytest.mark.parametrize("delimiter", [" ", ",", "\t"])
@pytest.mark.parametrize("header", ["x y z", "x,y,z", "a scan, day 2\nX [mm] Y [mm] Z [mm]"])
def test_numpy_savetxt_is_read_whatever_its_header_and_delimiter(trial, header, delimiter):
    points = np.random.default_rng(0).normal(0, 10, (5, 3))
    np.savetxt("p.txt", points, delimiter=delimiter, header=header, footer="the end")
    assert np.array_equal(trial.compute("echo", "p.txt")["points/point"], points)


@pytest.mark.parametrize("heading", ["r [mm]", "R (mm)", "# r", "r_mm", "r [N/m]", "r in deg"])
def test_a_parameter_keeps_its_values_whatever_unit_it_states(sunder, heading):
    result = each(sunder, ROOT, f"{heading}\n3\n4\n")
    assert result["roots/point"].ravel() == pytest.approx([-3, 3, -4, 4])


def test_symbols_keep_their_own_columns_where_those_are_spellings_of_other_names(sunder):
    Path("s.phc").write_text("x = box_x + 10*r + 100*R + 1000*r_m + 10000*tol;")
    table = "box_x,r [m],R [m],r_m,tol\n1,2,3,4,5\n"
    result = each(sunder, ("solve", "s.phc", "--box", "0:1e5"), table)
    assert result["roots/point"].ravel() == pytest.approx([54321])


def test_a_range_is_found_in_any_spelling(sunder):
    result = each(sunder, ROOT, "r,Box_X\n3,0:9\n4,-9:0\n")
    assert result["roots/point"].ravel() == pytest.approx([3, -4])


@pytest.mark.parametrize(
    ("unit", "quarter"),
    [(" [deg]", 90), ("\u00b0", 90), (" (rad)", math.pi / 2), ("_rad", math.pi / 2),
     (" [gon]", 100), ("/mrad", 500 * math.pi), (" [rev]", 0.25)],
)  # fmt: skip
def test_a_stated_unit_of_angle_is_honoured(sunder, unit, quarter):
    """A quarter turn about an edge covers a quarter disc of radius sqrt(2) and two half squares."""
    Path("m.csv").write_text(
        f"x,y,z,Roll{unit},Pitch{unit},Yaw{unit}\n0,0,0,0,0,0\n0,0,0,0,0,{quarter}\n"
    )
    volume = sunder.compute("swept", "cube.off", "m.csv")["cases/volume"]
    assert volume == pytest.approx([1 + math.pi / 2], abs=0.02)
    # Turned by a quarter, B reaches from x = -1 to 0 before it is moved.
    for table in (f"rotate_b_yaw{unit}\n{quarter}\n", f"Rotate B{unit}\n0 0 {quarter}\n"):
        result = each(sunder, GAP, table, "--translate-b", "5,0,0")
        assert result["cases/distance"] == pytest.approx([3])


@pytest.mark.usefixtures("_plate")
def test_lengths_are_converted_for_a_cad_model(sunder):
    Path("p.csv").write_text("X [cm],Y [m],Z [in]\n0.5,0.005,1\n")
    assert sunder.compute("closest", "plate.step", "p.csv")["points/distance"] == pytest.approx(
        [25.4 - 5]
    )
    named = each(sunder, ("closest", "p.csv"), "model,tolerance [um]\nplate.step,2\n")
    assert named["points/point"].ravel() == pytest.approx([5, 5, 5], abs=2e-3)
    assert named["cases/tolerance"].tolist() == [0.002]
    pair = ("clearance", "plate.step", "cube.off")
    part = each(sunder, pair, "translate-b.z (in)\n1\n2\n")
    assert part["cases/translate-b.z"].tolist() == [25.4, 50.8]
    whole = each(sunder, pair, 'translate-b [in]\n"0,0,1"\n0 0 2\n', "--threads", "1")
    for result in (part, whole):
        assert result["cases/distance"] == pytest.approx([20.4, 45.8])
    sunder.run(*pair, "--each", "t.csv", "-o", "ranks.h5", ranks=2)
    assert bits(read("ranks.h5")) == bits(whole)


def test_lengths_are_taken_as_they_are_for_a_mesh_with_a_notice(sunder):
    Path("p.csv").write_text("x [m],y [m],z [m]\n0.5,0.5,3\n")
    done = sunder.run("closest", "cube.off", "p.csv", "-o", "out.h5")
    assert "p.csv: values in 'm' are taken as they are" in done.stderr
    assert read("out.h5")["points/distance"] == pytest.approx([2])


@pytest.mark.usefixtures("_plate")
@pytest.mark.parametrize(
    ("models", "header", "message"),
    [
        ("cube.off", "x [mm],y [m],z [mm]", "1:8: the column 'y [m]' is in metres, and another"),
        ("plate.step", "x,y,z [m]", "1:1: the column 'x' states no unit, and 'z [m]' is in"),
        ("plate.step", "x [px],y [px],z [px]", "states the unit 'px', but x is a length"),
        ("cube.off", "x,y,z (deg)", "states the unit 'deg', but z is a length"),
        ("cube.off\nplate.step", "x [in],y [in],z [in]", "only the cases with a CAD model"),
    ],
)
def test_a_unit_that_cannot_be_honoured_is_refused(sunder, models, header, message):
    Path("p.csv").write_text(f"{header}\n1,2,3\n")
    assert message in refusal_of(sunder, ("closest", "p.csv"), f"model\n{models}\n")


def test_the_tables_of_one_run_may_not_differ_in_unit_if_the_model_has_none(sunder):
    Path("m.csv").write_text("x [m],y [m],z [m]\n0,0,0\n")
    message = refusal_of(sunder, ("swept", "cube.off", "m.csv"), "tolerance [mm]\n0.01\n")
    assert "is in millimetres, and another column in metres" in message


@pytest.mark.parametrize(
    ("words", "given", "heading", "meant"),
    [
        (SUM, "scale-b", "tolerence", "tolerance"),
        (SUM, "scale-b", "Tolerances [mm]", "tolerance"),
        (SUM, "scale-b", "tol", "tolerance"),
        (SUM, "tolerance", "sacle-b", "scale-b"),
        (SUM, "tolerance", "scale", "scale-b"),
        (SUM, "scale-b", "scale-a", "scale-b"),
        (SUM, "scale-b", "yaw (deg)", "rotate-b.yaw"),
        (SUM, "scale-b", "rx", "rotate-b.roll"),
        (SUM, "scale-b", "rotate_b_z", "rotate-b.yaw"),
        (SUM, "translate-b.x", "transalte-b.y", "translate-b.y"),
        (GAP, "rotate-b.yaw", "dz", "translate-b.z"),
        (GAP, "rotate-b.yaw", "whithin", "within"),
        (("minkowski", "cube.off", "--ball", "1"), "scale-b", "radius", "ball"),
        (("solve", "two.phc", "--box", "-9:9"), "r", "hieght", "height"),
    ],
)
def test_a_near_miss_is_refused_with_the_likely_name(sunder, words, given, heading, meant):
    Path("two.phc").write_text("x^2 = r^2 + height;")
    message = refusal_of(sunder, words, f"{given},{heading}\n0.01,1\n")
    assert f"t.csv:1:{len(given) + 2}: the column '{heading}' would not be used" in message
    assert f"meant as '{meant}'" in message


def test_plain_labels_are_carried(sunder):
    labels = "name id note wall bolt patch scaled rotated clearance in_tolerance tolerance_class"
    labels = [*labels.split(), "x", "scale", "mass [kg]", "time (s)", "sample_id", "scale-b [%]"]
    result = each(sunder, SUM, ",".join([*labels, "scale-b\n"]) + "a," * len(labels) + "2\n")
    assert result["cases/volume"] == pytest.approx([27])
    assert [result[f"cases/{name}"].tolist() for name in labels] == [[b"a"]] * len(labels)


@pytest.mark.parametrize("ranks", [None, 2])
def test_any_column_can_be_made_a_label(sunder, ranks):
    Path("t.csv").write_text("tolerence,scale-b,a,Translate B X\nfine,7,first,1\n")
    labels = ("--label", "tolerence", "--label", "scale_b,a")
    result = sunder.compute(*SUM, "--each", "t.csv", *labels, ranks=ranks)
    assert result["cases/volume"] == pytest.approx([8])
    assert result["vertices/point"][:, 0].min() == pytest.approx(1)
    assert [result[f"cases/{n}"][0] for n in ("tolerence", "scale-b", "a")] == [
        b"fine", b"7", b"first"]  # fmt: skip


@pytest.mark.parametrize(
    ("words", "table", "message"),
    [
        (GAP, "x,y,z\n0,0,0\n15,0,0\n", "probably meant as 'translate-b.x'"),
        (GAP, "east,north\n0,0\n1,0\n", "uses no column of this table, so its 2 rows"),
        (ROOT, "radius\n3\n4\n", "uses no column of this table"),
        (SUM, "scale_b,Scale B\n1,2\n", "t.csv:1:9: this is a second column 'scale-b'"),
        (SUM, "scale-b,Erode\n1,yes\n", "the column 'Erode' is not one that minkowski reads"),
        (SUM, "rotate-b.yaw [grad]\n1\n", "states the unit 'grad', but rotate-b.yaw is an angle"),
        ((*SUM, "--label", "nmae"), "scale-b,name\n1,a\n", "no table of this run has a column"),
        ((*SUM, "--vary", "scale-b=1:2:2"), "scale_b\n1\n", "by a column of the table and by"),
        ((*ROOT, "--set", "r=1"), "r [mm],tolerance\n3,1\n", "gives r, and so does --set"),
        (ROOT, "n\tr\na\t1,250\nb\t2,500\n", "t.csv:2:3: every comma in the table's numbers could"),
        (ROOT, "n\tr\na\t1,5\nb\t2.500\n", "have both points and commas"),
    ],
)
def test_a_table_that_would_ask_another_question_is_refused(sunder, words, table, message):
    assert message in refusal_of(sunder, words, table)


def test_a_table_of_labels_alone_is_run_if_that_is_plainly_meant(sunder):
    assert each(sunder, SUM, "name\nonly\n")["cases/volume"] == pytest.approx([8])
    repeated = each(sunder, SUM, "name\none\ntwo\n", "--label", "name")
    assert repeated["cases/volume"] == pytest.approx([8, 8])


def test_a_row_of_totals_is_pointed_out(sunder):
    Path("t.par").write_text("name,r\none,1\ntwo,2\nTotal,3\n")
    done = sunder.run(*ROOT, "--each", "t.par", "--json")
    assert done.stderr.count("t.par: the last row looks like a spreadsheet's total") == 1


def test_one_decimal_comma_settles_the_others(sunder):
    Path("t.tsv").write_text("r\n1,250\n0,500\n")
    assert sunder.compute(*ROOT, "--each", "t.tsv")["cases/r"].tolist() == [1.25, 0.5]


@pytest.mark.parametrize(
    "others",
    [
        "rx,ry,rz",
        "Rx [rad],Ry [rad],Rz [rad]",
        "rot_z",
        "A,B,C",
        "W,P,R",
        "q1,q2,q3,q4",
        "i,j,k",
        "theta",
        "tcp_roll,tcp_pitch,tcp_yaw",
        "orientation.x,orientation.y,orientation.z,orientation.w",
        "ptich",
    ],
)
def test_a_rotation_in_another_convention_is_refused_unless_it_is_a_label(sunder, others):
    zeros = ",0" * len(others.split(","))
    Path("m.csv").write_text(f"x,y,z,{others}\n0,0,0{zeros}\n2,0,0{zeros}\n")
    message = sunder.refusal("swept", "cube.off", "m.csv")
    assert f"m.csv:1:7: the column '{others.split(',')[0]}' would not be used" in message
    assert "roll, pitch and yaw" in message
    result = sunder.compute("swept", "cube.off", "m.csv", "--label", others)
    assert result["cases/volume"] == pytest.approx([3])


@pytest.mark.parametrize(
    ("others", "cells"),
    [("time,feed,i,patch,row,vx,vy,a", "0," * 7 + "0"), ("q_w,q_x,q_y,q_z,rx", "1,0,0,0,5")],
)
def test_other_columns_of_a_motion_are_ignored(sunder, others, cells):
    Path("m.csv").write_text(f"x,y,z,{others}\n0,0,0,{cells}\n2,0,0,{cells}\n")
    assert sunder.compute("swept", "cube.off", "m.csv")["cases/volume"] == pytest.approx([3])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("pos_x,pos_y,pos_z\n1,2,3\n", "if 'pos_x' is meant, rename it"),
        ("x,y,zz\n1,2,3\n", "if 'zz' is meant"),
        ("x,y,-z\n1,2,3\n", "there is no column 'z'"),
        ("1 2 3\n4 5 6\n", "this row holds numbers, so add a header"),
        ("x,y,z\n[mm],[mm],[mm]\n1,2,3\n", "if this is a row of units, state them in the header"),
        ("x y z\n", "has a header but no points"),
        ("x y z\n1 2 3\n4 5\n", "p.csv:3:4: this row has 2 cells"),
    ],
)
def test_a_point_file_without_its_columns_gets_a_hint(trial, text, message):
    Path("p.csv").write_text(text)
    assert message in trial.refusal("echo", "p.csv", "-o", "out.h5")


def test_the_summary_of_solve_names_the_unknowns(sunder):
    assert "unknowns x\n" in sunder.run(*ROOT, "--set", "r=20").stdout
    assert "unknowns x\n" in sunder.run(*ROOT, "--vary", "r=1:2:3", "-o", "out.h5").stdout
    Path("circle.phc").write_text("x^2 + r^2 = 1;")
    curve = sunder.run("solve", "circle.phc", "--box", "-2:2").stdout
    assert ["unknowns", "x,", "r"] in [line.split() for line in curve.splitlines()]


def test_a_label_is_part_of_what_identifies_a_run(sunder):
    Path("m.csv").write_text("x,y,z,roll,pitch,yaw\n0,0,0,0,0,0\n0,0,0,0,0,90\n")
    words = ("swept", "cube.off", "m.csv", "-o", "out.h5")
    sunder.run(*words, "--label", "roll,pitch,yaw")
    assert "--label (not given here, roll there)" in sunder.refusal(*words)
