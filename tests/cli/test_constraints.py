"""Inequalities, and more equations than unknowns."""

import random
from fractions import Fraction as F
from itertools import product as grid

import pytest
from harness import INCOMPLETE, assert_roots, rows
from systems import CIRCLE_AND_LINE, katsura, product, sqrt

CIRCLE = "x^2 + y^2 - 1"
CHORD = f"{CIRCLE}; 4*x = 3*y;"
UPPER, LOWER = (F("0.6"), F("0.8")), (F("-0.6"), F("-0.8"))
DIAGONAL = [(s * sqrt("1/2"),) * 2 for s in (-1, 1)]

# The system, its roots, and whether they are on an inequality.
INEQUALITIES = {
    "clear of it": (CHORD + "x >= 0;", [UPPER], False),
    "written first": ("0 >= x;" + CHORD, [LOWER], False),
    "on it": (CHORD + "x >= 0.6;", [UPPER], True),
    "just inside": (CHORD + "x >= 0.6 - 1e-30;", [UPPER], False),
    "just outside": (CHORD + "x >= 0.6 + 1e-30;", [], False),
    "irrational and on it": (f"{CIRCLE}; x = y; 2*x*y >= 1;", DIAGONAL, True),
    "irrational and just outside": (f"{CIRCLE}; x = y; 2*x*y >= 1 + 1e-30;", [], False),
    "one that only the root meets": (CHORD + "(x - 0.6)^2 <= 0;", [UPPER], True),
    "one that repeats an equation": (CHORD + f"{CIRCLE} <= 0;", [LOWER, UPPER], True),
    "two that contradict": (CHORD + "x >= 0.6; x <= 0.6 - 1e-30;", [], False),
    "a false constant": (CHORD + "1 >= 2;", [], False),
    "counted": (f"3\n{CHORD} x >= 0;\nTITLE : x <= 0;", [UPPER], False),
    "not counted": (f"2\n{CHORD} x >= 0;\nTITLE : x <= 0;", [UPPER], False),
    "not counted, between equations": (f"2\n{CIRCLE}; x >= 0; 4*x = 3*y;\nso on", [UPPER], False),
    "one that cuts a curve of roots away": (
        f"({CIRCLE})*(x - 0.25); ({CIRCLE})*(y + 0.5); {CIRCLE} <= -0.1;",
        [(F("0.25"), F("-0.5"))], False),
}  # fmt: skip

# The system, the roots that decimals give exactly, and the others.
SURPLUS = {
    "consistent": (CHORD + "x*y = 0.48;", [LOWER, UPPER], []),
    "that picks a root": (CHORD + "x + y = 1.4;", [UPPER], []),
    "just inconsistent": (CHORD + "x*y = 0.48 + 1e-30;", [], []),
    "irrational": (f"{CIRCLE}; x = y; 2*x*y = 1;", [], DIAGONAL),
    "irrational and just inconsistent": (f"{CIRCLE}; x = y; 2*x*y = 1 + 1e-30;", [], []),
    "no decimal": ("3*x = 1; y = x; 9*x*y = 1;", [], [(F(1, 3), F(1, 3))]),
    "repeated": (3 * CHORD, [LOWER, UPPER], []),
    "zero": ("x - x;" + CHORD + "0;", [LOWER, UPPER], []),
    "tiny": ("x = 1e-30; y = 7*x; x*y = 7e-60;", [(F("1e-30"), F("7e-30"))], []),
    "that makes a double root simple": (f"{CIRCLE}; x = 1; y = 0;", [(1, 0)], []),
    "that leaves it multiple": ("x^2; y^2; x*y; x^2 + y^3;", [], [(0, 0)]),
    "nearly dependent": (
        "".join(f"{CIRCLE} + 1e-20*{tilt};" for tilt in ("0", "0", "(x - 0.6)", "(y - 0.8)")),
        [UPPER], []),
    "parallel circles": ("".join(f"{CIRCLE} + {k}e-30;" for k in (0, 0, 0, 1)), [], []),
    "with an inequality": (CHORD + "x*y = 0.48; x >= 0.6;", [UPPER], []),
    "just outside an inequality": (CHORD + "x*y = 0.48; x >= 0.6 + 1e-100;", [], []),
}  # fmt: skip


@pytest.mark.parametrize("name", INEQUALITIES)
def test_an_inequality_keeps_the_roots_that_meet_it(sunder, name):
    system, roots, is_on_it = INEQUALITIES[name]
    result = sunder.solve(system, "-2:2")
    assert_roots(result, "xy", roots, slack=1e-40)
    assert result["roots/on_boundary"].tolist() == [is_on_it] * len(roots)


def test_an_inequality_follows_the_parameters_of_a_batch(sunder):
    words = ("--set", "r=1,a=0.8", "--vary", "b=-1:1:11")
    result = sunder.solve(CIRCLE_AND_LINE + "x >= b;", "-2:2", *words)
    for case in range(11):
        bound = F(case - 5, 5)
        kept = [x for x in (F("-0.6"), F("0.6")) if x >= bound]
        assert_roots(result, "xy", [(x, F("0.8")) for x in kept], case=case)
        marks = result["roots/on_boundary"][rows(result, "roots", case)]
        assert marks.tolist() == [x == bound for x in kept]


@pytest.mark.parametrize(("bound", "kept"), [("0", 1), ("-0.5", 1), ("1e-10", 0)])
def test_an_inequality_filters_a_double_root(sunder, bound, kept):
    result = sunder.solve(f"{CIRCLE}; x = 1; y >= {bound};", "-2:2")
    assert_roots(result, "xy", [], [(1, 0)] * kept)


@pytest.mark.parametrize("seed", range(3))
def test_random_conics_through_planted_roots_filter_them_exactly(sunder, seed):
    draw = random.Random(seed)
    xs, ys = ([F(k, 7) for k in draw.sample(range(-13, 14), 5)] for _ in "xy")
    px, py = product("x", xs), product("y", ys)
    system, kept = f"{px} + {py}; {px} - 3*{py};", list(grid(xs, ys))
    for _ in range(2):
        (u, v), a, b = draw.choice(kept), draw.randint(-3, 3), draw.randint(-3, 3)
        system += f"x*y + {a}*x^2 + {b}*y >= {u * v + a * u * u + b * v};"
        kept = [(x, y) for x, y in kept if x * y - u * v + a * (x * x - u * u) + b * (y - v) >= 0]
    assert_roots(sunder.solve(system, "-2:2"), "xy", kept)


@pytest.mark.parametrize("name", SURPLUS)
def test_with_a_surplus_equation_only_exact_decimals_are_certified(sunder, name):
    system, exact, others = SURPLUS[name]
    assert_roots(sunder.solve(system, "-2:2"), "xy", exact, others, slack=1e-40)


def test_common_roots_of_ill_conditioned_polynomials_are_certified(sunder):
    first, second = ({k + F("0.1") for k in range(2, 14, step)} for step in (1, 2))
    result = sunder.solve(f"{product('x', sorted(first))}; {product('x', sorted(second))};", "0:20")
    assert_roots(result, "x", [(x,) for x in first & second])


@pytest.mark.parametrize(("error", "roots"), [("0", [(F(1, 3), F(1, 7))]), ("1e-30", [])])
def test_256_distances_fix_one_point_unless_one_is_wrong(sunder, error, roots):
    beacons = [(k, k * k % 11) for k in range(256)]
    system = ";".join(
        f"(x - {a})^2 + (y - {b})^2 = {(F(1, 3) - a) ** 2 + (F(1, 7) - b) ** 2}" for a, b in beacons
    )
    assert_roots(sunder.solve(f"{system} + {error};", "-2:2"), "xy", [], roots)


def test_a_system_written_twice_has_the_same_roots(sunder):
    once = sunder.solve(katsura(4), "-1:1")
    twice = sunder.solve(2 * katsura(4), "-1:1")
    assert len(twice["roots/point"]) == 12  # of Katsura-4's 16
    gap = abs(once["roots/point"] - twice["roots/point"])
    assert (gap <= once["roots/radius"] + twice["roots/radius"]).all()


def test_one_equation_three_times_is_a_curve_of_roots(sunder):
    result = sunder.solve(3 * f"{CIRCLE};", "-2:2", status=1)
    assert result["cases/status"][0] == INCOMPLETE
    assert result["cases/roots"][0] == 0
