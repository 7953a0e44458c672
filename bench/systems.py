"""The benchmark's inputs, from their textbook formulas."""

import random
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

PLATFORM = Path(__file__).resolve().parent.parent / "examples" / "platform.phc"
PLATFORM_BOX = "x=-24:24,y=-24:24,c=-1:1,s=-1:1"


@dataclass
class System:
    name: str
    equations: list[str]
    bound: int  # the box is [-bound, bound] on every axis

    def text(self) -> str:
        return f"{len(self.equations)}\n" + "".join(f"{e};\n" for e in self.equations)


def katsura(n: int) -> System:
    def convolution(m: int) -> str:
        pairs = Counter(tuple(sorted((abs(i), abs(m - i)))) for i in range(m - n, n + 1))
        return " + ".join(f"{count}*u{a}*u{b}" for (a, b), count in pairs.items())

    total = " + ".join(f"2*u{i}" for i in range(1, n + 1))
    equations = [f"{convolution(m)} - u{m}" for m in range(n)] + [f"u0 + {total} - 1"]
    return System(f"Katsura {n}", equations, 1)


def noonburg(n: int) -> System:
    def neuron(i: int) -> str:
        return " + ".join(f"x{i}*x{j}^2" for j in range(n) if j != i) + f" - 1.1*x{i} + 1"

    return System(f"Noonburg {n}", [neuron(i) for i in range(n)], 8)


def economics(n: int) -> System:
    def market(k: int) -> str:
        terms = [f"x{k}", *(f"x{i}*x{i + k}" for i in range(1, n - k))]
        return " + ".join(f"{term}*x{n}" for term in terms) + f" - {k}"

    total = " + ".join(f"x{i}" for i in range(1, n))
    return System(f"economics {n}", [*(market(k) for k in range(1, n)), f"{total} + 1"], 16)


def cyclic(n: int) -> System:
    def run(start: int, length: int) -> str:
        return "*".join(f"x{(start + k) % n}" for k in range(length))

    sums = [" + ".join(run(i, length) for i in range(n)) for length in range(1, n)]
    return System(f"cyclic {n}", [*sums, f"{run(0, n)} - 1"], 8)


def standard_systems() -> Iterator[System]:
    yield from (katsura(n) for n in range(4, 9))
    yield from (noonburg(n) for n in range(3, 7))
    yield from (economics(n) for n in range(5, 10))
    yield from (cyclic(n) for n in range(5, 8))


def leg_lengths(count: int) -> Iterator[tuple[str, ...]]:
    rng = random.Random(1)
    return (tuple(f"{rng.uniform(6, 22):.3f}" for _ in range(3)) for _ in range(count))


def write_legs(count: int) -> str:
    name = f"legs{count}.csv"
    with open(name, "w") as table:
        table.write("r1,r2,r3\n")
        table.writelines(",".join(row) + "\n" for row in leg_lengths(count))
    return name


def platform_with_squares(squares: list[str]) -> System:
    """PHCpack misreads a power of a number, so it gets the squares of the legs' lengths."""
    lines = [line.rstrip(";") for line in PLATFORM.read_text().splitlines() if "=" in line]
    equations = [line.replace("=", "-") for line in lines if not line.startswith("#")]
    for k, square in enumerate(squares):
        equations[k] = equations[k].replace(f"r{k + 1}^2", square)
    return System("3-RPR", equations, 24)


def platform_with(legs: tuple[str, ...]) -> System:
    """One row of the sweep."""
    return platform_with_squares([f"{float(length) ** 2:.6f}" for length in legs])


def generic_platform() -> System:
    """The start of a parameter homotopy: its legs are complex, and of about the rows' lengths."""
    return platform_with_squares(["(191.3 + 83.7*i)", "(223.9 - 61.1*i)", "(172.7 + 47.3*i)"])
