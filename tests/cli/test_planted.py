"""Seeded property tests: a system built from planted roots gives exactly those roots."""

import random
from dataclasses import dataclass
from fractions import Fraction
from itertools import product as grid
from pathlib import Path

import pytest
from harness import assert_roots
from systems import product


@dataclass
class Planted:
    names: list
    text: str
    box: str
    simple: list
    multiple: list


def decimal(rng, size=2):
    return Fraction(rng.randint(-size * 100, size * 100), 100)


def plant_axis(rng, most, trouble):
    """The roots of one univariate factor, with repeats for a multiple root."""
    roots = list({decimal(rng) for _ in range(rng.randint(1, most))})
    if trouble == "close":
        roots.append(roots[0] + Fraction(1, 10 ** rng.randint(4, 10)))
    return roots + [roots[0]] * (trouble == "double")


def plant(rng, trouble):
    """Takes a grid of roots in u through an invertible polynomial map, and mixes the equations.

    With y_i = x_i / scale_i, u_i is y_i plus terms in earlier y, so substitution gives each root.
    """
    n = rng.randint(1, 4)
    names = rng.sample("wxyz", n)
    scales = [Fraction(10) ** rng.randint(-9, 9) for _ in names]
    axes = [plant_axis(rng, 7 - n - (n > 1), trouble if i == 0 else None) for i in range(n)]
    shears = [[decimal(rng, 1) for _ in range(i)] for i in range(n)]
    bends = [decimal(rng, 1) * (i == 1) for i in range(n)]
    y = [f"({name}/{scale.numerator}*{scale.denominator})" for name, scale in zip(names, scales)]

    equations = []
    for i in range(n):
        earlier = "".join(f" + ({c})*{y[k]}" for k, c in enumerate(shears[i]))
        equation = product(f"{y[i]}{earlier} + ({bends[i]})*{y[0]}^2", axes[i])
        equations.append(
            " + ".join([equation, *(f"({decimal(rng)})*({e})" for e in equations[-1:])])
        )
    rng.shuffle(equations)
    text = "".join(f"1e{rng.randint(-30, 30)}*({e});\n" for e in equations)

    roots = {}
    for u in grid(*axes):
        point = []
        for i in range(n):
            shift = sum(c * p for c, p in zip(shears[i], point)) + bends[i] * sum(point[:1]) ** 2
            point.append(u[i] - shift)
        root = tuple(p * scale for p, scale in zip(point, scales))
        roots[root] = roots.get(root, 0) + 1

    ranges = []
    for i, scale in enumerate(scales):
        on_roots = rng.random() < 0.3
        ends = [rng.choice(list(roots))[i] if on_roots else rng.randint(1, 9) * scale * side
                for side in (-1, 1)]  # fmt: skip
        ranges.append(sorted(ends))
    inside = [r for r in roots if all(low <= x <= high for x, (low, high) in zip(r, ranges))]
    box = ",".join(f"{name}={low}:{high}" for name, (low, high) in zip(names, ranges))
    simple = [root for root in inside if roots[root] == 1]
    return Planted(names, text, box, simple, [root for root in inside if roots[root] > 1])


@pytest.mark.parametrize(("trouble", "count"), [(None, 150), ("close", 50), ("double", 30)])
def test_planted_roots_are_found_at_any_scale(sunder, pytestconfig, trouble, count):
    rng = random.Random(f"{trouble} {pytestconfig.option.seed}")
    systems = [plant(rng, trouble) for _ in range(count)]
    for i, system in enumerate(systems):
        Path(f"{i}.phc").write_text(system.text)
    table = "".join(f"{i}.phc\t{system.box}\n" for i, system in enumerate(systems))
    Path("cases.tsv").write_text("system\tbox\n" + table)

    result = sunder.result("--each", "cases.tsv")

    assert sum(len(system.simple) for system in systems) > count
    for i, system in enumerate(systems):
        print(f"case {i}: --box {system.box}")
        assert_roots(result, system.names, system.simple, system.multiple, case=i)
