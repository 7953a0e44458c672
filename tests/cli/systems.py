"""Systems whose roots are known."""

from fractions import Fraction
from math import cos, isqrt, pi


def sqrt(x):
    """To 60 digits."""
    return Fraction(isqrt(int(Fraction(x) * 10**120)), 10**60)


def chebyshev(degree, name):
    """T_degree written out in powers, the worst form to evaluate it in."""
    before, current = [1], [0, 1]
    for _ in range(degree - 1):
        doubled = [0] + [2 * c for c in current]
        before, current = current, [a - b for a, b in zip(doubled, [*before, 0, 0])]
    return "(" + " + ".join(f"{c}*{name}^{k}" for k, c in enumerate(current) if c) + ")"


def chebyshev_roots(degree):
    return [
        0 if 2 * k + 1 == degree else cos((2 * k + 1) * pi / (2 * degree)) for k in range(degree)
    ]


def product(name, roots):
    return "*".join(f"({name} - ({root}))" for root in roots)


def katsura(n):
    """Katsura's n + 1 equations. All their roots lie in [-1,1]."""

    def u(i):
        return f"u{abs(i)}" if abs(i) <= n else "0"

    every = range(-n, n + 1)
    sums = [" + ".join(f"{u(i)}*{u(m - i)}" for i in every) + f" = {u(m)};\n" for m in range(n)]
    return "".join(sums) + " + ".join(u(i) for i in every) + " = 1;\n"


# A circle of radius r, and the line y = a.
CIRCLE_AND_LINE = "x^2 + y^2 = r^2;\ny = a;\n"


def circle_and_line_roots(r, a):
    """The simple roots, and the double one."""
    r, a = Fraction(r), Fraction(a)
    if abs(a) >= r:
        return [], [(0, a)] * (abs(a) == r)
    return [(sign * sqrt(r * r - a * a), a) for sign in (-1, 1)], []
