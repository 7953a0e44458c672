"""Single systems with roots in closed form."""

from fractions import Fraction as F
from itertools import pairwise
from itertools import product as grid
from pathlib import Path

import pytest
from harness import FAILED, INCOMPLETE, OK, assert_roots, read, rows
from systems import chebyshev, chebyshev_roots, product, sqrt

TINY = F(1, 10**30)
CIRCLE = "x^2 + y^2 - 1"

SIMPLE = {
    "two lines": ("2*x - y = 0.1; x + 3*y = 0.4;", "-1:1", [(F("0.1"), F("0.1"))]),
    "a constant equation": (f"{CIRCLE}; x - x + 3;", "-4:4", []),
    "the paper's test accepts no root": (
        "x + (x^2 + y^2)/2 + 0.3; y + (x^2 + y^2)/2 + 0.3;", "-0.5:0.5", []),
    "the paper's test accepts two as one": (
        "x + (x^2 + y^2)/2 + 0.16; y + (x^2 + y^2)/2 + 0.16;", "-1:1",
        [(F("-0.2"),) * 2, (F("-0.8"),) * 2]),
    "a line just missing a circle": (f"{CIRCLE}; x = 1 + 1e-25;", "-2:2", []),
    "a line just cutting a circle": (
        f"{CIRCLE}; x = 1 - 1e-25;", "-2:2",
        [(1 - F("1e-25"), s * sqrt(1 - (1 - F("1e-25")) ** 2)) for s in (-1, 1)]),
    "a pair ninety doubles apart": (
        "(x - 0.5)*(x - 0.50000000000001); y = x^2;", "0:1",
        [(x, x * x) for x in (F("0.5"), F("0.50000000000001"))]),
    "a tiny pair": ("x^2 = 1e-60; y = x;", "-1:1", [(TINY, TINY), (-TINY, -TINY)]),
    "nearly dependent equations": (
        f"{CIRCLE}; {CIRCLE} + 1e-20*(4*x - 3*y);", "-2:2",
        [(s * F("0.6"), s * F("0.8")) for s in (-1, 1)]),
    "a box too large for double": (
        "x^4 + y^4 = 17; x*y = 2;", "-1e200:1e200", [(1, 2), (2, 1), (-1, -2), (-2, -1)]),
    "coefficients too large and small for double": (
        "1e400*x^2 = 4e400; 1e-400*(y - x);", "0:3", [(2, 2)]),
    "unknowns of very different sizes": (
        "x*y = 6; 1e20*x = 2;", "x=-1e-19:1e-19,y=0:1e21", [(F("2e-20"), F("3e20"))]),
    "roots on the first cuts": (
        f"{product('x', ['-1/512', '0.7'])}; {product('y', ['-1/512', '-0.6'])} + x + 1/512 "
        "- (x + 1/512);", "-1:1", list(grid([F(-1, 512), F("0.7")], [F(-1, 512), F("-0.6")]))),
    "a root just outside a face": ("x = 1 + 1e-40; y^2 = x/4;", "-1:1", []),
    "a box that is flat at zero": ("x^2 + y - x; x - y^2 + y;", "x=0:0,y=-1:1", [(0, 0)]),
    "a hyperbola in a huge box": ("x*y = 1; x = 2;", "0:1e120", [(2, F(1, 2))]),
    "a coordinate far below another's rounding": (
        "x = 1e9; y = (x - 1e9)^2 + 1e-10;", "-2e9:2e9", [(10**9, F("1e-10"))]),
    "a zero beside a coordinate with few doubles": (
        "x = 1e-5 - 1e-14; y = 1e31*(x - 1e-5)^2 - 1000;", "x=0.99999e-5:1.00001e-5,y=-1e9:1e9",
        [(F("1e-5") - F("1e-14"), 0)]),
    "a hundred roots within 1e-9": (
        "; ".join(product(u, [f"0.9 + {k}e-10" for k in range(10)]) for u in ("2*x + y", "x + 2*y"))
        + ";", "-1:1",
        [(F("0.3") + F(2 * a - b, 3 * 10**10), F("0.3") + F(2 * b - a, 3 * 10**10))
         for a, b in grid(range(10), repeat=2)]),
    "a box that is a point": ("x^2 + y^2 = 25; x + 1 = y;", "x=3:3,y=4:4", [(3, 4)]),
}  # fmt: skip

MULTIPLE = {
    "two touching circles": (f"{CIRCLE}; (x - 0.9)^2 + (y - 1.2)^2 = 0.25;", [], [("0.6", "0.8")]),
    "at the origin": ("x^2; y^3;", [], [(0, 0)]),
    "parabolas that touch at the origin": ("y = x^2; y = x^2 + x^6;", [], [(0, 0)]),
    "of multiplicity 9": ("(x - 1/3)^9 + x - y; x - y;", [], [("1/3", "1/3")]),
    "an isolated real point": ("(x - 0.1)^2 + (y - 0.2)^2; x + y = 0.3;", [], [("0.1", "0.2")]),
    "two cusps": ("(x - 0.2)^2 = (y - 0.1)^3; (y - 0.1)^2 = (x - 0.2)^3;",
                  [("1.2", "1.1")], [("0.2", "0.1")]),
    "curves that osculate": (f"{CIRCLE}; {CIRCLE} + (3*x + 4*y - 5)*(x - 0.6);",
                             [("0.6", "-0.8")], [("0.6", "0.8")]),
    "contact of fourth order": (f"{CIRCLE}; {CIRCLE} + (3*x + 4*y - 5)^2;", [], [("0.6", "0.8")]),
    "beside a close pair": (f"{product('x', ['0.25', '0.25', '0.7', '0.700001'])}; y = x;",
                            [("0.7", "0.7"), ("0.700001", "0.700001")], [("0.25", "0.25")]),
}  # fmt: skip

CURVES = {
    "a circle": (f"({CIRCLE})*(x - 0.25); ({CIRCLE})*(y + 0.5);", [("0.25", "-0.5")], (0.6, 0.8)),
    "a root close to it": (
        f"({CIRCLE})*(x - 0.6); ({CIRCLE})*(y - 0.81);",
        [("0.6", "0.81")],
        (1, 0),
    ),
    "a straight line": ("x*y; x*(y - 0.5);", [], (0, 2)),
    "one equation twice": (f"{CIRCLE}; 2*({CIRCLE});", [], (0.6, -0.8)),
    "an equation that is zero": (f"{CIRCLE}; x*y - x*y;", [], (0, 1)),
    "a double line": ("(x - y)^2*(x - 1); (x - y)^2*y;", [(1, 0)], (1.5, 1.5)),
    "a tiny circle": ("(x^2 + y^2 - 1e-8)*(x - 1); (x^2 + y^2 - 1e-8)*y;", [(1, 0)], (1e-4, 0)),
    "everything": ("x - x; y - y;", [], (2, -2)),
}


def exact(roots):
    return [tuple(F(x) for x in root) for root in roots]


@pytest.mark.parametrize("name", SIMPLE)
def test_simple_roots_are_all_found_and_certified(sunder, name):
    system, box, roots = SIMPLE[name]
    assert_roots(sunder.solve(system, box), "xy", roots, slack=1e-40)


@pytest.mark.parametrize("name", MULTIPLE)
def test_a_multiple_root_is_one_uncertified_cluster(sunder, name):
    system, simple, multiple = MULTIPLE[name]
    assert_roots(sunder.solve(system, "-2:2"), "xy", exact(simple), exact(multiple))


@pytest.mark.parametrize("name", CURVES)
def test_a_curve_of_roots_is_incomplete_and_keeps_the_isolated_roots(sunder, name):
    system, isolated, on_curve = CURVES[name]
    result = sunder.solve(system, "-2:2", status=1)
    assert result["cases/status"][0] == INCOMPLETE
    assert b"not isolated" in result["cases/message"][0]
    assert_roots(result, "xy", exact(isolated))
    inside = (result["undecided/lower"] <= on_curve) & (on_curve <= result["undecided/upper"])
    assert inside.all(axis=1).any()


def test_a_curve_in_two_of_six_unknowns_does_not_hide_the_other_roots(sunder):
    chain = "".join(f"x{i}^2 = 0.75 + x{i - 1}^2/4 - 0.25*x0^2*{int(i == 2)};" for i in range(2, 6))
    system = "(x0^2 + x1^2 - 2)*(x0 - 0.1); (x0^2 + x1^2 - 2)*(x1 - 0.1);" + chain
    result = sunder.solve(system, "-2:2", status=1)
    assert result["roots/certified"].tolist() == [1] * 2**4


def test_many_double_roots_are_not_taken_for_a_curve(sunder):
    result = sunder.solve(f"{chebyshev(6, 'x')}^2; {chebyshev(4, 'y')}^2;", "-1:1")
    assert_roots(result, "xy", [], list(grid(chebyshev_roots(6), chebyshev_roots(4))), slack=1e-15)


def test_roots_on_faces_and_corners_are_found_once_and_marked(sunder):
    values = [F(k, 10) for k in (-1, 0, 1, 3)]
    px, py = product("x", values), product("y", values)
    result = sunder.solve(f"{px} + {py}; {px} - 2*{py};", "-0.1:0.3")
    assert_roots(result, "xy", list(grid(values, values)))
    on_face = [bool({-0.1, 0.3} & set(point)) for point in result["roots/point"].tolist()]
    assert result["roots/on_boundary"].tolist() == on_face
    assert sum(on_face) == 12


def test_a_root_just_inside_a_face_is_not_on_it(sunder):
    result = sunder.solve("x = 1 - 1e-40;", "-1:1")
    assert_roots(result, "x", [(1 - F("1e-40"),)])
    assert result["roots/on_boundary"].tolist() == [0]


def test_wilkinsons_polynomial_of_degree_40(sunder):
    roots = range(1, 41)
    assert_roots(sunder.solve(product("x", roots) + ";", "0:41"), "x", [(x,) for x in roots])


def test_degree_40_in_two_unknowns_with_a_tensor_of_1681_coefficients(sunder):
    system = f"{chebyshev(40, 'x')}*(2 + y^40); {chebyshev(3, 'y')} + {chebyshev(40, 'x')};"
    roots = list(grid(chebyshev_roots(40), chebyshev_roots(3)))
    assert_roots(sunder.solve(system, "-1:1"), "xy", roots, slack=1e-14)


def test_twelve_unknowns_in_one_product(sunder):
    names = [f"x{i}" for i in range(12)]
    chain = "".join(f"{a} = {b};" for a, b in pairwise(names))
    result = sunder.solve("*".join(names) + " = 1;" + chain, "-2:2")
    assert_roots(result, names, [(-1,) * 12, (1,) * 12])


def test_twelve_unknowns_with_256_roots(sunder):
    names = [f"x{i}" for i in range(12)]
    system = "".join(f"{x}^2 = 0.25;" for x in names[:8])
    system += "".join(f"x{i + 8} = x{i}*x{i + 4};" for i in range(4))
    halves = grid([F(-1, 2), F(1, 2)], repeat=8)
    roots = [(*x, *(x[i] * x[i + 4] for i in range(4))) for x in halves]
    assert_roots(sunder.solve(system, "-1:1"), names, roots)


@pytest.mark.parametrize("tolerance", [1e-3, 1e-9, 1e-13])
def test_tolerance_bounds_the_radius(sunder, tolerance):
    result = sunder.solve(product("x", range(1, 11)) + ";", "0:11", "--tolerance", str(tolerance))
    point, radius = result["roots/point"][:, 0], result["roots/radius"][:, 0]
    assert (radius <= tolerance).all()
    assert (abs(point - range(1, 11)) <= radius).all()


def test_a_tolerance_finer_than_doubles_is_reported_as_missed(sunder):
    assert sunder.solve("x^2 = 2;", "0:2", "--tolerance", "3e-16")["roots/radius"].max() <= 3e-16
    result = sunder.solve("x^2 = 2;", "0:2", "--tolerance", "1e-20", status=1)
    assert b"tolerance" in result["cases/message"][0]
    assert_roots(result, "x", [(sqrt(2),)], slack=1e-40)


def test_a_system_as_phcpack_writes_it(sunder):
    system = " 1\r (1.00E+00 + 0.00E+00*i)*x[1]**2 # square\r - 4;\r\rTITLE : caf\u00e9\r"
    assert sunder.solve(system, "-3:3")["roots/point"].tolist() == [[-2], [2]]


def test_roots_come_in_lexicographic_order(sunder):
    result = sunder.solve("x^2 + y^2 = 25; (x^2 - 9)*(x^2 - 16);", "-6:6")
    points = result["roots/point"][rows(result, "roots")].round().tolist()
    assert len(points) == 8
    assert points == sorted(points)


def test_a_system_with_too_many_unknowns_fails_only_its_own_case(sunder):
    Path("large.phc").write_text("".join(f"x{i} - 1;" for i in range(200)))
    Path("small.phc").write_text("x^2 = 2;")
    Path("systems.csv").write_text("system\nlarge.phc\nsmall.phc\n")
    sunder.run("solve", "--each", "systems.csv", "--box", "-2:2", "-o", "out.h5", status=1)
    result = read("out.h5")
    assert result["cases/status"].tolist() == [FAILED, OK]
    assert result["cases/roots"][1] == 2
