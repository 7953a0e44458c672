"""Systems of Bernstein and B-spline tensors in JSON."""

import json
from fractions import Fraction as F
from itertools import product as grid
from math import comb, pi
from pathlib import Path

import numpy as np
import pytest
from harness import INCOMPLETE, assert_roots, bits
from scipy import ndimage
from scipy.interpolate import BSpline, PPoly
from splines import Spline, clamped, load
from systems import sqrt

HALVES = [0, 0, 0.5, 1, 1]
SMOOTH_HALVES = [0, 0, 0, 0.5, 1, 1, 1]
HALF, TINY = F(1, 2), F(1, 10**40)


def tensor(coefficients, *knots, **members):
    return {"coefficients": coefficients, **({"knots": knots} if knots else {}), **members}


def along(name, coefficients, *knots, **members):
    return tensor(coefficients, *knots, variables=[name], **members)


def save(variables, *constraints, **members):
    system = {"variables": list(variables), "constraints": constraints, **members}
    text = json.dumps(system, default=lambda x: str(x) if isinstance(x, F) else x.tolist())
    Path("s.json").write_text(text)
    return "s.json"


def random_spline(draw, degree, size):
    """With knots that are neither uniform nor clamped, and its roots."""
    knots = np.cumsum(draw.uniform(0.2, 1, size + degree + 1))
    values = draw.normal(size=size)
    roots = PPoly.from_spline(BSpline(knots, values, degree)).roots(extrapolate=False)
    return knots, values, roots[(roots >= knots[degree]) & (roots <= knots[size])]


# |2x - 1| + |2y - 1| = 1, a square with its corners on the knots and on the ends of the domain.
DIAMOND = tensor([[1, 0, 1], [0, -1, 0], [1, 0, 1]], HALVES, HALVES)
KINKED = [along(name, [-1, 0, 2], HALVES) for name in "xyz"]

# The constraints, the simple roots and the clusters.
ROOTS = {
    "on a knot": (KINKED[:1], [(HALF,)], []),
    "touching zero at a corner": ([along("x", [1, 0, 1], HALVES)], [(HALF,)], []),
    "just missing at a corner": ([along("x", [1, TINY, 1], HALVES)], [], []),
    "just beside a knot": ([along("x", [-HALF - TINY, -TINY, HALF - TINY], HALVES)],
                           [(HALF + TINY,)], []),
    "where three knots cross": (KINKED, [(HALF,) * 3], []),
    "on the ends of the domain": ([along("x", [0, 1, 0], HALVES)], [(0,), (1,)], []),
    "double, on a smooth knot": ([along("x", [1, 0, 0, 1], SMOOTH_HALVES)], [], [(HALF,)]),
    "two that a knot parts": ([along("x", [1, -TINY, 1], HALVES)], [], [(HALF,)]),
    "the same on a face": ([along("x", [1, -TINY, 1], HALVES), along("y", [0, 1])], [],
                           [(HALF, 0)]),
    "two on one knot": ([KINKED[0], along("y", [1 - TINY, -1 - TINY, 1 - TINY])], [],
                        [(HALF, HALF)]),
    "a surplus equation with other knots": (
        [along("x", [-1, 0, 1], [0, 0, "0.3", 3, 3]), along("x", [-3, 67], [0, 0, 7, 7])],
        [(F("0.3"),)], []),
    "an inequality": (
        [DIAMOND, along("y", [-1, 3]), along("x", [-1, 3], relation="<=")],
        [(F(1, 4), F(1, 4))], []),
}  # fmt: skip


@pytest.mark.parametrize("name", ROOTS)
def test_roots_at_knots_are_found_once_and_certified_only_if_alone(sunder, name):
    constraints, simple, clusters = ROOTS[name]
    names = sorted({v for c in constraints for v in c.get("variables", "xy")})
    assert_roots(sunder.result(save(names, *constraints)), names, simple, clusters)


def test_bernstein_tensors_have_the_first_variable_slowest(sunder):
    squares = np.array([1, -1, 1])  # t^2 on [-1,1]
    circle = tensor(25 * squares[:, None] + 100 * squares - 25)
    line = tensor([[-10, -50], [50, 10]], variables=["y", "x"])  # 3 y = 4 x
    result = sunder.result(save("xy", circle, line, domain=[[-5, 5], [-10, 10]]))
    assert_roots(result, "xy", [(3, 4), (-3, -4)])


def test_chebyshevs_polynomial_of_degree_40_in_bernsteins_basis(sunder):
    values = [F((-1) ** k * comb(80, 2 * k), comb(40, k)) for k in range(41)]
    result = sunder.result(save("x", tensor(values), domain=[[-1, 1]]))
    assert_roots(result, "x", [(x,) for x in np.cos((np.arange(40) + 0.5) * pi / 40)], slack=1e-14)


@pytest.mark.parametrize("degrees", [(1, 2), (3, 3), (5, 2)])
def test_random_unclamped_splines_have_the_roots_that_scipy_finds(sunder, degrees):
    draw = np.random.default_rng(degrees)
    (kx, p, xs), (ky, q, ys) = (random_spline(draw, degree, 14) for degree in degrees)
    mixed = tensor(p[:, None] + q, kx, ky)
    result = sunder.result(save("xy", mixed, along("y", q, ky)))
    assert len(xs) * len(ys) > 1
    assert_roots(result, "xy", list(grid(xs, ys)), slack=1e-12)


def test_a_root_at_the_edge_of_a_span_that_is_zero_is_not_listed(sunder):
    result = sunder.result(save("x", tensor([0, 0, 1], HALVES)), status=1)
    assert result["cases/status"][0] == INCOMPLETE
    assert result["cases/roots"][0] == 0
    assert result["undecided/lower"][0] <= 0 < 0.5 <= result["undecided/upper"][0] < 0.51


@pytest.mark.parametrize("words", [(), ("--tolerance", "1e-15")])
def test_accuracy_is_of_the_coordinate_and_not_of_its_span(sunder, words):
    system = save("x", tensor([-3 * 10**9 - 1, 6 * 10**9 - 1]), domain=[[-1e9, 2e9]])
    result = sunder.result(system, *words)
    assert_roots(result, "x", [(F(1, 3),)])


@pytest.mark.parametrize(
    ("box", "marks"),
    [("0:1", [0]), ("-7:7", [0]), ("x=0.5:0.7", [1]), ("0:0.5", [1]), ("0.5:0.5", [1]),
     ("y=0:0.499", [])],
)  # fmt: skip
def test_the_box_is_cut_to_the_domain_and_a_knot_is_no_boundary(sunder, box, marks):
    result = sunder.result(save("xy", *KINKED[:2]), "--box", box)
    assert_roots(result, "xy", [(HALF, HALF)] * len(marks))
    assert result["roots/on_boundary"].tolist() == marks


def test_a_variable_may_be_set_varied_or_sampled(sunder):
    system = save("xy", DIAMOND)
    ys = [F(k, 6) for k in range(7)]
    xs = [sorted({abs(y - HALF), 1 - abs(y - HALF)}) for y in ys]
    assert_roots(sunder.result(system, "--set", "y=1/3"), "x", [(x,) for x in xs[2]])
    varied = sunder.result(system, "--vary", "y=0:1:7")
    for case in range(7):
        assert_roots(varied, "x", [(x,) for x in xs[case]], case=case)
    sampled = sunder.result(system, "--sample", "y=7")
    assert_roots(sampled, "xy", [(x, y) for y, row in zip(ys, xs) for x in row])


# (2x - 1)^2 + (2y - 1)^2 = 1/4, with a knot through its centre each way.
PARABOLA = np.array([1, 0, 0, 1])
SMOOTH_CIRCLE = tensor(PARABOLA[:, None] + PARABOLA - 0.25, SMOOTH_HALVES, SMOOTH_HALVES)

# The coefficients on HALVES, the length, whether each branch is closed, and the points' degrees.
CURVES = {
    "corners on knots": (DIAMOND["coefficients"], 2 * sqrt(2), [1], []),
    "along a knot": ([[-1] * 3, [0] * 3, [2] * 3], 1, [0], []),
    "along a crease": ([[1] * 3, [0] * 3, [2] * 3], 1, [0], []),
    "along half a knot": ([[1, 0, 1], [1, 0, 1], [2, 1, 2]], 0.5, [0], []),
    "leaving a knot": ([[1, 0, -1], [1, 0, -1], [2, 1, 0]], 0.5 + sqrt(0.5), [0], []),
    "two knots that cross": ([[1, 0, -1], [0, 0, 0], [-1, 0, 1]], 2, [0] * 4, [4]),
    "crossing where knots do": ([[0, 1, 0], [-1, 0, -1], [0, 1, 0]], 2 * sqrt(2), [0] * 4, [4]),
    "a node amid a piece": ([[1, -1, -1], [-1, 1, 1], [-1, 1, 1]], 2, [0] * 4, [4]),
    "the tip of a cone": ([[2, 1, 2], [1, 0, 1], [2, 1, 2]], 0, [], [0]),
}


@pytest.mark.parametrize("name", CURVES)
def test_curves_go_across_and_along_knots(sunder, name):
    coefficients, length, closed, degrees = CURVES[name]
    result = sunder.result(save("xy", tensor(coefficients, HALVES, HALVES)))
    assert result["cases/components"][0] == (length > 0)
    assert result["cases/length"][0] == pytest.approx(float(length), rel=1e-9)
    assert result["branches/closed"].tolist() == closed
    assert result["points/degree"].tolist() == degrees


def test_a_fit_keeps_corners_and_is_smooth_across_smooth_knots(sunder):
    for constraint, norm, radius in [(DIAMOND, 1, 0.5), (SMOOTH_CIRCLE, 2, 0.25)]:
        sunder.result(save("xy", constraint), "-o", "fit.json")
        (fit,) = load("fit.json")
        points = fit(np.linspace(*fit.domain[0], 2001))
        assert abs(np.linalg.norm(points - 0.5, norm, axis=1) - radius).max() <= 1e-7
        repeats = np.unique(fit.knots[0], return_counts=True)[1][1:-1]
        assert (repeats == 3).any() == (constraint is DIAMOND)


@pytest.mark.parametrize("degree", [1, 2, 3])
def test_the_curves_of_a_random_spline_part_its_signs(sunder, degree):
    """Each loop, and each arc across the square, adds one region."""
    knots = clamped(7, degree)
    values = np.random.default_rng(degree).normal(size=(7, 7))
    result = sunder.result(save("xy", tensor(values, knots, knots)))
    basis = BSpline(knots, np.eye(7), degree)(np.linspace(0, 1, 801))
    positive = basis @ values @ basis.T > 0
    regions = ndimage.label(positive)[1] + ndimage.label(~positive)[1]
    assert result["cases/components"][0] == len(result["branches/length"]) == regions - 1
    assert abs(Spline([knots] * 2, values[..., None])(*result["samples/point"].T)).max() < 1e-9


def test_thousands_of_pieces_give_the_same_bits_on_three_ranks(sunder):
    draw = np.random.default_rng(0)
    (kx, p, xs), (ky, q, ys) = (random_spline(draw, 1, 56) for _ in "xy")
    system = save("xy", along("x", p, kx), along("y", q, ky))
    alone = sunder.result(system, "--lanes", "1")
    assert alone["roots/certified"].tolist() == [1] * (len(xs) * len(ys))
    assert bits(sunder.result(system, ranks=3)) == bits(alone)


LINE = tensor([-1, 1])
LONG = [along(name, [1] * 1000, [0, *range(1000), 999]) for name in "wxyz"]

# The variables, the constraints, other members, and the message.
FAULTS = [
    ("", [LINE], {}, "variables: expected 1 to 256 names"),
    ("xx", [LINE], {}, "variables[1]: 'x' is given twice"),
    (["a=b"], [LINE], {}, "variables[0]: expected a name"),
    ("xy", [along("x", [1, 2])], {}, "variables[1]: no constraint has 'y'"),
    ("x", [LINE], {"domian": 1}, "domian: a system of tensors has no such member"),
    ("x", [LINE], {"domain": [0, 1]}, "domain: expected a list with one [from, to] for each"),
    ("x", [LINE], {"domain": [[0]]}, "domain[0]: expected [from, to]"),
    ("x", [LINE], {"domain": [[0, None]]}, "domain[0][1]: expected a number"),
    ("x", [LINE], {"domain": [[1, 1]]}, "domain[0]: its first end must be below"),
    ("x", [LINE], {"domain": [[0, "1e400"]]}, "constraints[0].variables[0]: the range of 'x' re"),
    ("x", [{**LINE, "relation": ">="}], {}, "constraints: there are no equations"),
    ("x", [LINE, 7], {}, "constraints[1]: expected an object"),
    ("x", [{}], {}, "constraints[0].coefficients: it is missing"),
    ("x", [{**LINE, "size": 10**18}], {}, "constraints[0].size: a system of tensors has no such"),
    ("x", [{**LINE, "relation": "<"}], {}, "constraints[0].relation: expected"),
    ("x", [along("y", [1, 2])], {}, "constraints[0].variables[0]: expected one of the system's"),
    ("x", [{**LINE, "variables": []}], {}, "constraints[0].variables: expected at least one"),
    ("xy", [LINE], {}, "constraints[0].coefficients[0]: expected a list along 'y'"),
    ("xy", [tensor([[1, 2], [3]])], {}, "constraints[0].coefficients[1]: expected a list of 2"),
    ("x", [tensor([1, [2]])], {}, "constraints[0].coefficients[1]: expected a number"),
    ("x", [tensor([1, "1/0"])], {}, "constraints[0].coefficients[1]: a number is divided by zero"),
    ("x", [tensor([1] * 102)], {}, "constraints[0].variables[0]: the degree is 101"),
    ("x", [tensor([1, 2], HALVES, None)], {}, "constraints[0].knots: expected a list, or null"),
    ("x", [tensor([1, 2], HALVES)], {}, "constraints[0].knots[0]: 2 coefficients need a list of"),
    ("x", [tensor([1, 2], [0, 1, 0, 1])], {}, "constraints[0].knots[0][2]: it is less than"),
    ("x", [tensor([1, 2], [0, 1, 1, 2])], {}, "constraints[0].knots[0]: knots 1 and 2 are equal"),
    ("x", [tensor([1] * 4, [0, 0, 1, 1, 2, 2])], {}, "constraints[0].knots[0][2]: this knot comes"),
    ("x", [LINE, tensor([1, 2], [1, 1, 2, 2])], {}, "constraints[1].knots[0]: this range of 'x'"),
    ("x", [LINE] * 257, {}, "there are 257 constraints; the limit is 256"),
    ("wxyz", LONG, {}, "the grid and the knots make 9.96e+11 systems"),
]


def test_a_fault_is_refused_with_its_place(sunder):
    for variables, constraints, members, message in FAULTS:
        assert f"s.json: {message}" in sunder.refusal(
            "solve", save(variables, *constraints, **members)
        )


def test_a_short_file_cannot_claim_a_huge_tensor(sunder):
    nested = 1
    for _ in range(32):
        nested = [nested] + [0] * 99
    system = save([f"x{i}" for i in range(32)], tensor(nested))
    assert "expected a list of 100 along 'x31'" in sunder.refusal("solve", system)


def test_broken_json_is_refused_with_its_line_and_column(sunder):
    Path("s.json").write_text('{"variables": ["x"],\n "constraints": [1,]}')
    assert "s.json:2:20: this is not JSON" in sunder.refusal("solve", "s.json")


@pytest.mark.parametrize("words", ["--set y=2", "--box y=2:3", "--vary y=0:2:3 --json"])
def test_a_value_outside_the_domain_is_refused(sunder, words):
    message = sunder.refusal("solve", save("xy", DIAMOND), *words.split())
    assert "s.json is only defined for 'y' from 0 to 1" in message
