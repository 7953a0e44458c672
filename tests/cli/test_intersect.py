"""Surface intersections against closed forms."""

import csv
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import surface_pairs as pairs
from harness import INCOMPLETE, OK, bits, rows
from scipy.interpolate import BSpline
from scipy.spatial.transform import Rotation
from splines import Spline, circle, cylinder, load, save, sphere, square, through, torus
from surface_pairs import FAMILIES, KNOWN, TO_X, TO_Y, Pair, extruded, graph


def intersect(sunder, a, b, *words, **how):
    names = [save(name, *np.atleast_1d(s)) for name, s in (("a.json", a), ("b.json", b)) if s]
    return sunder.compute("intersect", *names, *words, **how)


def intersect_each(sunder, known):
    names = [f"{save(f'a{k}.json', p.a)},{save(f'b{k}.json', p.b)}" for k, p in enumerate(known)]
    Path("pairs.csv").write_text("\n".join(["a,b", *names]))
    return sunder.compute("intersect", "--each", "pairs.csv", status=None)


def assert_same_points(found, wanted, tolerance):
    assert len(found) == len(wanted)
    for point in wanted:
        assert np.linalg.norm(found - point, axis=1).min() <= tolerance


def assert_answer(result, pair, case=0):
    size = np.ptp(pair.a.points.reshape(-1, 3), axis=0).max()
    assert result["cases/status"][case] == OK, result["cases/message"][case]
    assert result["cases/components"][case] == pair.components
    assert result["cases/overlaps"][case] == 0
    assert result["cases/length"][case] == pytest.approx(pair.length, rel=1e-8)
    assert (result["branches/tangential"][rows(result, "branches", case)] == pair.tangential).all()
    points, degrees = (
        result[f"points/{c}"][rows(result, "points", case)] for c in ("point", "degree")
    )
    assert_same_points(points[degrees == 0], pair.isolated, 1e-8 * size)
    assert_same_points(points[degrees > 0], pair.crossings, 1e-8 * size)
    for table in ("samples", "points"):
        own = rows(result, table, case)
        for surface, column in ((pair.a, "uv"), (pair.b, "st")):
            gaps = surface(*result[f"{table}/{column}"][own].T) - result[f"{table}/point"][own]
            assert abs(gaps).max(initial=0) <= (1e-8 if pair.is_singular else 1e-9) * size


def changes_of(name, seed):
    rng = np.random.default_rng([seed, *name.encode()])
    pair = KNOWN[name]()
    posed = pair.moved(rng.uniform(-3, 3, 3), Rotation.random(random_state=rng).as_matrix())
    swapped = replace(posed, a=pairs.elevated(posed.b), b=pairs.elevated(posed.a))
    return {
        name: pair,
        f"{name}, swapped, scaled and elevated": swapped.moved(scale=rng.choice([1e-3, 1e3])),
        f"{name}, with more knots": replace(
            posed, a=pairs.with_more_knots(posed.a, rng), b=pairs.with_more_knots(posed.b, rng)
        ),
    }


def test_the_answer_is_known_and_does_not_depend_on_pose_scale_order_or_basis(sunder, pytestconfig):
    changes = {}
    for name in KNOWN:
        changes |= changes_of(name, int(pytestconfig.option.seed))
    result = intersect_each(sunder, changes.values())
    for case, (change, changed) in enumerate(changes.items()):
        print(change)
        assert_answer(result, changed, case)


@pytest.mark.parametrize("name", FAMILIES)
def test_the_answer_is_known_for_any_sizes_and_angles(sunder, pytestconfig, name):
    rng = np.random.default_rng([int(pytestconfig.option.seed), *name.encode()])
    turns = Rotation.random(4, random_state=rng).as_matrix()
    known = [FAMILIES[name](rng).moved(rng.uniform(-3, 3, 3), turn) for turn in turns]
    result = intersect_each(sunder, known)
    for case, pair in enumerate(known):
        assert_answer(result, pair, case)
        assert (result["splines/error"][rows(result, "splines", case)] <= 1e-7 * pair.length).all()


def test_planted_loops_are_all_found_however_small(sunder, pytestconfig):
    """Each of some spans of a floor has a bump, whose top a plane cuts off at a known radius."""
    rng = np.random.default_rng(int(pytestconfig.option.seed))
    spans = 12
    heights = np.full((2 * spans + 1, 2 * spans + 1), -1.0)
    depths = 10.0 ** rng.uniform(-9, -4, 40)
    places = np.divmod(rng.choice(spans**2, len(depths), replace=False), spans)
    heights[2 * places[0] + 1, 2 * places[1] + 1] = 4 * (1 + depths) - 1
    x, y = np.meshgrid(*[np.linspace(-1, 1, 2 * spans + 1)] * 2, indexing="ij")
    knots = [0, *np.repeat(np.linspace(0, 1, spans + 1), 2), 1]
    floor = Spline([knots, knots], np.stack([x, y, heights], axis=-1))
    result = intersect(sunder, floor, square(2))
    assert result["cases/components"][0] == len(depths)
    assert result["branches/closed"].all()
    wanted = 2 * np.pi * np.sqrt(np.sort(depths)) / spans
    assert np.sort(result["branches/length"]) == pytest.approx(wanted, rel=1e-4)


def fits_of(result, prefix=""):
    for k, degree in enumerate(result[f"{prefix}splines/degree"]):
        knots = result[f"{prefix}knots/value"][result[f"{prefix}knots/spline"] == k]
        net = result[f"{prefix}control_points/point"][result[f"{prefix}control_points/spline"] == k]
        yield BSpline(knots, net, degree), np.linspace(knots[0], knots[-1], 20001)


@pytest.mark.parametrize("tolerance", [1e-4, 1e-7, 2e-11])
def test_the_fits_are_within_the_tolerance_and_their_stated_errors(sunder, tolerance):
    pair = KNOWN["two spheres"]()
    result = intersect(sunder, pair.a, pair.b, "--tolerance", str(tolerance))
    ((curve, at),) = fits_of(result)
    axis = np.array([0.6, 0, 0.8])
    height = curve(at) @ axis
    across = np.linalg.norm(curve(at) - np.outer(height, axis), axis=1)
    worst = np.hypot(height - 0.5, across - 0.75**0.5).max()
    assert worst <= result["splines/error"][0] <= tolerance
    for surface, prefix in ((pair.a, "uv_"), (pair.b, "st_")):
        parts = list(fits_of(result, prefix))
        assert sum(at[-1] - at[0] for _, at in parts) == pytest.approx(pair.length)
        for in_domain, at in parts:
            assert abs(surface(*in_domain(at).T) - curve(at)).max() <= 5 * tolerance


def test_the_fits_of_crossing_branches_are_accurate_up_to_the_crossing(sunder):
    pair = KNOWN["equal cylinders"]()
    result = intersect(sunder, pair.a, pair.b, "--tolerance", "1e-9")
    assert result["points/degree"].tolist() == [4, 4]
    assert np.sort(result["branches/ends"]).tolist() == [[0, 1]] * 4
    for curve, at in fits_of(result):
        x, y, z = curve(at).T
        assert np.hypot(np.hypot(x, y) - 1, abs(x) - abs(z)).max() <= 2e-9


def test_samples_come_in_order_and_a_loop_ends_where_it_starts(sunder):
    result = intersect(sunder, sphere(), square(2).moved((0, 0, 0.3)))
    x, y, _ = result["samples/point"].T
    turns = np.diff(np.unwrap(np.arctan2(y, x)))
    assert (turns * turns[0] > 0).all()
    assert abs(turns.sum()) == pytest.approx(2 * np.pi, abs=1e-12)


def bumpy(rng, size):
    return graph(lambda x, y: rng.uniform(-0.2, 0.2, x.shape), size)


@pytest.mark.parametrize(
    "kind", ["itself", "refined", "spheres", "cylinders", "planes", "a sliver"]
)
def test_coincident_regions_are_one_overlap_and_nothing_else(sunder, kind):
    rng = np.random.default_rng(1)
    surface = bumpy(rng, 5)
    a, b = {
        "itself": (surface, surface),
        "refined": (surface, pairs.with_more_knots(surface, rng)),
        "spheres": (pairs.quarter_of(sphere()), pairs.turned(sphere())),
        "cylinders": (
            cylinder(),
            cylinder().moved((0, 0, 0.7), Rotation.from_rotvec([0, 0, 0.4]).as_matrix()),
        ),
        "planes": (
            square(1),
            square(1).moved((1, 0.5, 0), Rotation.from_rotvec([0, 0, 0.4]).as_matrix()),
        ),
        "a sliver": (square(1), square(1).moved((2 - 1e-6, 0, 0))),
    }[kind]
    result = intersect(sunder, a, b)
    assert [result[f"cases/{c}"][0] for c in ("overlaps", "components", "isolated_points")] == [
        1,
        0,
        0,
    ]


def test_a_crease_on_the_border_of_an_overlap_is_no_branch_but_a_crossing_beside_it_is(sunder):
    bent = extruded(through([(-1, 0), (0, 0), (1, 1), (2, -1)], 1)).moved(matrix=TO_Y)
    result = intersect(sunder, square(4), bent)
    assert result["cases/overlaps"][0] == 1
    assert result["branches/length"] == pytest.approx([1])
    assert result["samples/point"][:, 0] == pytest.approx(1.5)


def test_contact_within_the_box_of_an_overlap_is_listed(sunder):
    strip = through([[(-2, -1.9, 0), (-1.9, -2, 0)], [(1.9, 2, 0), (2, 1.9, 0)]], 1, 1)
    ball = pairs.turned(sphere(0.2)).moved((0.3, -0.3, 0.2))
    ring = torus(0.2, 0.1).moved((-0.4, 0.4, 0.1))
    result = intersect(sunder, square(3), [strip, ball, ring])
    assert result["cases/overlaps"][0] == 1
    assert result["cases/length"][0] == pytest.approx(0.4 * np.pi)
    assert_same_points(result["points/point"], [(0.3, -0.3, 0)], 1e-8)


@pytest.mark.parametrize(
    "name", ["sphere", "torus", "cone", "bumps", "teardrop", "disc", "open box"]
)
def test_seams_poles_and_creases_are_no_self_intersection(sunder, name):
    surface = {
        "sphere": pairs.turned(sphere()),
        "torus": torus(),
        "cone": pairs.cone(),
        "bumps": bumpy(np.random.default_rng(2), 9),
        "teardrop": extruded(through([(0, 0), (2, 1), (2, -1), (0, 0)], 3)),
        "disc": pairs.revolved(through([(0, 0), (1, 0), (1, 1)], 1)),
        "open box": [square(1), square(1).moved((1, 0, 1), TO_X), square(1).moved((-2, 0, 0))],
    }[name]
    result = intersect(sunder, surface, None)
    assert [result[f"cases/{c}"][0] for c in ("overlaps", "components", "isolated_points")] == [
        0,
        0,
        0,
    ]


SELF_CROSSING = {
    "a loop": lambda: (extruded(through([(-1, 0), (3, 2), (-3, 2), (1, 0)], 3), 2), 2),
    "an eight on knots": lambda: (
        extruded(through([(1, 1), (0, 0), (-1, -1), (-1, 1), (0, 0), (1, -1), (1, 1)], 1)),
        1,
    ),
    "a spindle": lambda: (pairs.revolved(through([(1, 0), (5, 2), (-1, 2), (3, 0)], 3)), 4 * np.pi),
}


@pytest.mark.parametrize("name", SELF_CROSSING)
def test_a_surface_that_crosses_itself_gives_the_curve_once_with_both_its_places(sunder, name):
    surface, length = SELF_CROSSING[name]()
    result = intersect(sunder, surface, None)
    assert_answer(result, Pair(surface, surface, length))
    assert abs(result["samples/uv"] - result["samples/st"]).max(axis=1).min() > 0.1
    assert len(result["uv_splines/degree"]) <= 2


def test_the_double_line_of_whitneys_umbrella_ends_at_its_pinch_point(sunder):
    coordinates = [
        graph(f).points[..., 2] for f in (lambda x, y: x * y, lambda x, y: x, lambda x, y: y * y)
    ]
    umbrella = through(np.stack(coordinates, axis=-1), 3, 3)
    result = intersect(sunder, pairs.turned(umbrella), None)
    assert result["cases/overlaps"][0] == result["cases/isolated_points"][0] == 0
    assert result["cases/components"][0] == 1
    assert result["cases/length"][0] == pytest.approx(1, abs=1e-6)


def test_each_branch_names_its_faces_and_a_curve_over_several_is_one_component(sunder):
    walls = [
        square(1).moved(shift, turn)
        for shift, turn in (
            ((1, 0, 0), TO_X),
            ((0, 1, 0), TO_Y),
            ((-1, 0, 0), TO_X),
            ((0, -1, 0), TO_Y),
        )
    ]
    result = intersect(sunder, walls, [square(1).moved((9, 0, 0)), square(3)])
    assert result["cases/components"][0] == 1
    assert sorted(result["branches/faces"].tolist()) == [[0, 1], [1, 1], [2, 1], [3, 1]]
    assert result["branches/length"] == pytest.approx([2] * 4)


@pytest.mark.parametrize("skew", [0, 0.3])
def test_contact_of_a_higher_order_is_located_as_undecided(sunder, skew):
    result = intersect(sunder, graph(lambda x, y: (x - skew * y) ** 3), square(2), status=1)
    assert result["cases/status"][0] == INCOMPLETE
    assert (result["undecided/lower"].min(axis=0) <= (-skew, -1, 0)).all()
    assert (result["undecided/upper"].max(axis=0) >= (skew, 1, 0)).all()


def test_a_gap_makes_a_tangency_of_surfaces_that_are_rounded(sunder):
    floor = square(4).moved((0, 0, -1 - 1e-9))
    assert intersect(sunder, torus(), floor)["cases/components"][0] == 0
    result = intersect(sunder, torus(), floor, "--gap", "1e-8")
    assert result["branches/tangential"].tolist() == [1]
    assert result["cases/length"][0] == pytest.approx(4 * np.pi)


def test_a_batch_over_poses_has_the_same_bits_however_it_is_run(sunder):
    words = [sphere(), square(2), "--vary", "translate-b.z=-1.25:1.25:11"]
    result = intersect(sunder, *words, "--threads", "1")
    heights = np.linspace(-1.25, 1.25, 11)
    assert result["cases/length"] == pytest.approx(
        2 * np.pi * np.sqrt(np.maximum(1 - heights**2, 0))
    )
    assert result["cases/isolated_points"].tolist() == (abs(heights) == 1).tolist()
    assert bits(intersect(sunder, *words, "--lanes", "1", "--threads", "2")) == bits(result)
    assert bits(intersect(sunder, *words, ranks=3)) == bits(result)


def test_pairs_of_spans_that_are_dealt_to_ranks_give_the_bits_of_one(sunder):
    rng = np.random.default_rng(3)
    a, b = (
        pairs.turned(graph(lambda x, y, k=k: np.sin(3 * x + k) * np.cos(2 * y) / 20, 50))
        for k in rng.uniform(0, 3, 2)
    )
    result = intersect(sunder, a, b)
    assert result["cases/components"][0] > 0
    assert bits(intersect(sunder, a, b, ranks=3)) == bits(result)


def test_curves_are_exported_as_geomdl_obj_and_csv(sunder):
    pair = KNOWN["unequal cylinders"]()
    result = intersect(sunder, pair.a, pair.b)
    sunder.run("export", "result.h5", "-o", "c.json", "-o", "c.obj", "-o", "c.csv")
    curves = load("c.json")
    assert [curve.degrees for curve in curves] == [[3], [3]]
    x, y, z = curves[0](np.linspace(*curves[0].domain[0], 999)).T
    assert abs(np.hypot(x, y) - 1).max() < 1e-6 and abs(np.hypot(y, z) - 0.6).max() < 1e-6
    lines = [line.split() for line in Path("c.obj").read_text().splitlines()]
    points = np.array([line[1:] for line in lines if line[0] == "v"], float)
    assert (points == result["samples/point"]).all()
    for branch, line in enumerate(line for line in lines if line[0] == "l"):
        assert line[1:] == [str(k + 1) for k in np.flatnonzero(result["samples/branch"] == branch)]
    with open("c.csv") as file:
        assert [float(row["uv.1"]) for row in csv.DictReader(file)] == result["samples/uv"][
            :, 1
        ].tolist()


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["curve.json", "a.json"], "curve.json: shape.type: expected a surface"),
        (["a.json", "--translate-b", "1,0,0"], "there is no B"),
        (["a.json", "a.json", "--gap", "-1"], "--gap: it cannot be negative"),
        (["a.json", "a.json", "a.json"], "one input too many"),
    ],
)
def test_bad_input_is_refused(sunder, words, message):
    save("a.json", sphere())
    save("curve.json", circle())
    assert message in sunder.refusal("intersect", *words)


def test_samples_are_on_both_surfaces_to_rounding_also_where_arcs_join(sunder):
    rng = np.random.default_rng(4)
    a, b = bumpy(rng, 9), bumpy(rng, 7)
    result = intersect(sunder, a, b)
    assert len(result["samples/point"]) > 100
    for surface, column in ((a, "uv"), (b, "st")):
        assert abs(surface(*result[f"samples/{column}"].T) - result["samples/point"]).max() < 1e-11


def test_a_tangency_is_followed_to_its_end_over_spans_that_weights_make_short(sunder):
    pair = KNOWN["kissing cylinders"]()
    a, b = (replace(s, weights=s.weights * (1, r)) for s, r in ((pair.a, 500), (pair.b, 0.001)))
    result = intersect(sunder, pairs.turned(a), pairs.turned(b))
    assert result["cases/length"][0] == pytest.approx(pair.length, rel=1e-8)
    assert len(result["points/degree"]) == 0
