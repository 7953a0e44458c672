"""Spline files in and out, and what the commands on splines have in common."""

import csv
import json
from pathlib import Path

import numpy as np
import pytest
from harness import bits, read
from splines import circle, load, polyline, save, sphere, square, terrain, through

LINE = polyline((0, 0), (1, 0))
HEXAGON = through([(0, 0), (1, 2), (2, -1), (3, 1), (4, -2), (5, 0)], 2)


def points(values, **more):
    return {"control_points": {"points": values, **more}}


NET = HEXAGON.points.tolist()
FAULTS = [
    ({"degree": 0}, "degree"),
    ({"degree": 6}, "degree: degree 6 needs over 6 control points"),
    ({"knotvector": [0, 0, 0, 1, 1, 1]}, "knotvector: there are 6 knots"),
    ({"knotvector": [0, 0, 0, 2, 1, 3, 4, 4, 4]}, "knotvector[4]: it is less than"),
    ({"knotvector": [0, 0, 0, 1, 1, 1, 4, 4, 4]}, "knotvector[3]: this knot comes more often"),
    ({"knotvector": [1] * 9}, "knotvector: knots 2 and 6"),
    ({"knotvector": [0, 0, 0, "1", 2, 3, 4, 4, 4]}, "knotvector[3]: expected a number"),
    ({"rational": True}, "control_points.weights: there are 0 for 6"),
    (points(NET, weights=[1, 1, 0, 1, 1, 1]), "control_points.weights[2]: a weight must be"),
    (points(NET, weights=[-1] * 6), "control_points.weights[0]: a weight must be"),
    (points([*NET[:5], [1, 2, 3]]), "control_points.points[5]: it has 3 coordinates"),
    (points([*NET[:5], [1, None]]), "control_points.points[5][1]: expected a number"),
    (points([*NET[:5], [1, 1e30]]), "control_points.points[5][1]: expected a number"),
    ({"control_points": NET}, "control_points.points"),
    ({"dimension": 3}, "control_points.points[0]: it has 2 coordinates"),
    ({"trims": {"data": [{}]}}, "trims"),
]


@pytest.mark.parametrize(("change", "message"), FAULTS)
def test_a_wrong_spline_is_refused_with_its_place(sunder, change, message):
    data = [LINE.as_json(), HEXAGON.as_json() | change]
    Path("bad.json").write_text(json.dumps({"shape": {"type": "curve", "data": data}}))
    said = sunder.refusal("hausdorff", save("a.json", LINE), "bad.json")
    assert f"bad.json: shape.data[1].{message}" in said


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"shape":\n {]', "bad.json:2:"),
        ('{"é": 1.}', "bad.json:1:9: this is not JSON: expected a digit"),
        ("[1e999]", "the number is out of range"),
        ("[01]", "expected ',' or ']'"),
        ("[] []", "expected the end of the file"),
        ('["a\\', "this cannot follow a backslash"),
        ('["a', "expected a closing quote"),
        ('["\\ud83d"]', "expected the code of a character"),
        ('{"é😀\\/": 1, "\\u00E9\\ud83d\\ude00/": 2}', 'has the key "é😀/" twice'),
        pytest.param("[" * 100000, "nested too deeply", id="deep"),
        ("[]", "shape.type: expected"),
        ('{"shape": {"type": "curve", "data": []}}', "shape.data: there is no curve"),
        ('{"shape": {"type": "curve", "data": [7]}}', "shape.data[0].control_points"),
    ],
)
def test_a_file_without_splines_is_refused(sunder, text, message):
    Path("bad.json").write_text(text)
    assert message in sunder.refusal("hausdorff", "bad.json", "bad.json")


@pytest.fixture
def shapes(sunder):
    hills = terrain(np.random.default_rng(0).uniform(-0.3, 0.3, (5, 5)), 2, 2)
    save("line.json", LINE)
    save("lines.json", LINE, LINE)
    save("wave.json", HEXAGON)
    save("ring.json", circle().moved((2, 6)))
    save("far.json", circle().moved((-4, 3)))
    save("hills.json", hills)
    save("plate.json", square())
    save("ball.json", sphere().moved((0, 0, 3)))
    save("drop.json", polyline((0.1, 0.2, 0), (0.3, 0.1, -5)))
    save("shrink.json", polyline((0, 0, 0, 1), (0, 0, 0, 0)))


@pytest.mark.usefixtures("shapes")
@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("hausdorff line.json plate.json", "plate.json: shape.type: expected a curve"),
        ("hausdorff line.json shrink.json", "shape.data[0].dimension: it is 4"),
        ("hausdorff line.json wave.json --tolerance 1e-20", "--tolerance of at least"),
        ("raytrap line.json drop.json", "or 3 with every z at 0"),
        ("raytrap line.json lines.json", "expected one curve here, and there are 2"),
        ("contact ball.json plate.json shrink.json", "points[1][3]: a scale must be above 0"),
        ("bisector ball.json plate.json --sample w=5", "are called u and v"),
        ("bisector ball.json plate.json --sample 1", "--sample"),
    ],
)
def test_a_shape_or_an_option_that_does_not_suit_is_refused(sunder, words, message):
    assert message in sunder.refusal(*words.split())


def test_a_surface_comes_back_as_it_went_in(sunder):
    ball = sphere().moved((0.1, 0.2, 0.3))
    files = save("a.json", ball, square()), save("b.json", square(3))
    sunder.run(
        "contact",
        *files,
        save("m.json", polyline((0, 0, 0), (0, 0, 1))),
        "-o",
        "out.json",
        status=1,
    )
    assert [spline.as_json() for spline in load("out.json")] == [ball.as_json(), square().as_json()]


@pytest.mark.usefixtures("shapes")
def test_singular_roots_have_the_same_bits_on_one_lane(sunder):
    words = "contact", "ball.json", "plate.json", "drop.json"
    found = sunder.compute(*words)
    assert found["contacts/certified"].tolist() == [0, 0]
    sunder.run(*words, "--device", "cpu", "--lanes", "1", "-o", "narrow.h5")
    assert bits(read("narrow.h5")) == bits(found)


BATCHES = {
    "hausdorff wave.json ring.json --vary rotate-b.yaw=0:90:7": "distance",
    "contact ball.json hills.json drop.json --vary translate-b.x=-0.5:0.5:3": "first_time",
    "raytrap --each mirrors.csv": "traps",
    "bisector hills.json plate.json --sample 47 --vary translate-b.z=1:2:2": "fit_error",
}


@pytest.mark.usefixtures("shapes")
@pytest.mark.parametrize("words", BATCHES)
def test_a_batch_has_the_same_bits_on_any_ranks_threads_and_lanes(sunder, words):
    rows = ["c1,c2,c3", "wave.json,ring.json,far.json", "far.json,wave.json,ring.json"]
    Path("mirrors.csv").write_text("\n".join(rows))
    alone = sunder.compute(*words.split(), "--threads", "2", "-o", "cases.csv")
    narrow = "--device", "cpu", "--threads", "1", "--lanes", "1"
    sunder.run(*words.split(), *narrow, "-o", "ranks.h5", ranks=3)
    assert bits(read("ranks.h5")) == bits(alone)

    scalar = BATCHES[words]
    expected = alone[f"cases/{scalar}"].tolist()
    assert min(expected) > 0
    shown = sunder.run("show", "ranks.h5", "--json").stdout.splitlines()
    assert [json.loads(line)[scalar] for line in shown] == expected
    with open("cases.csv") as file:
        written = {row["case"]: float(row[scalar]) for row in csv.DictReader(file)}
    assert list(written.values()) == expected
    sunder.run("export", "ranks.h5", "--case", "1", "-o", "second.json")
    exported = np.concatenate(
        [s.points.reshape(-1, s.points.shape[-1]) for s in load("second.json")]
    )
    first, end = alone["control_points/offsets"][1:3]
    assert exported.tolist() == alone["control_points/point"][first:end].tolist()
