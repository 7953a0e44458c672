"""`sunder intersect` beside Open CASCADE, on pairs whose answers are known."""

import json
import statistics
import subprocess
import sys
from pathlib import Path
from typing import Any

import numpy as np  # type: ignore[import-not-found]
import peers
from harness import keep_figures, measure, measure_each_rank, on_one_core, print_table, take_turns

HERE = Path(__file__).resolve().parent
sys.path.append(str(HERE.parent / "tests" / "cli"))

import splines  # type: ignore[import-not-found]  # noqa: E402
import surface_pairs  # type: ignore[import-not-found]  # noqa: E402

PAIRS = (
    "two spheres",
    "along a seam and over poles",
    "unequal cylinders",
    "almost equal cylinders",
    "equal cylinders",
    "Villarceau's circles",
    "Viviani's curve",
    "a tiny loop",
    "kissing cylinders",
    "a resting torus",
    "kissing spheres",
    "a near miss",
)
COPIES = 20  # in one run, which spreads Sunder's start-up
LENGTH_ERROR = 1e-5  # relative: what counts as right


def write_for_peer(name: str, surface: Any) -> str:
    words: list[object] = []
    for knots, degree, size in zip(surface.knots, surface.degrees, surface.points.shape):
        values, repeats = np.unique(knots, return_counts=True)
        words += [degree, size, len(values), *(x for knot in zip(values, repeats) for x in knot)]
    words += np.dstack([surface.points, surface.weights]).ravel().tolist()
    Path(name).write_text(" ".join(map(str, words)))
    return name


def contour_length(first: Any, second: Any, cells: int = 1500) -> float:
    """Where two graphs over one square have the same height: by marching triangles on two grids,
    and Richardson's extrapolation."""

    def on_grid(count: int) -> float:
        at = np.linspace(0, 1, count + 1)
        heights: Any = 0
        for sign, surface in ((1, first), (-1, second)):
            size = len(surface.points)
            basis = splines.BSpline(surface.knots[0], np.eye(size), surface.degrees[0])(at)
            heights += sign * basis @ surface.points[..., 2] @ basis.T
        i, k = np.nonzero(np.ptp(np.sign(corners(heights)), axis=0))
        square = np.array([(0, 0), (1, 0), (1, 1), (0, 1)])
        total = 0.0
        for triangle in (square[[0, 1, 2]], square[[0, 2, 3]]):
            ends = np.stack([i, k], axis=1)[:, None] + triangle
            values = heights[ends[..., 0], ends[..., 1]]
            onward = np.roll(values, -1, axis=1)
            cut = (values > 0) != (onward > 0)
            shares = (values[cut] / (values - onward)[cut])[:, None]
            places = ends[cut] + shares * (np.roll(ends, -1, axis=1) - ends)[cut]
            points = second(*(places / count).T) if len(places) else np.zeros((0, 3))
            total += np.linalg.norm(points[::2] - points[1::2], axis=1).sum()
        return total

    return (4 * on_grid(2 * cells) - on_grid(cells)) / 3


def corners(grid: Any) -> Any:
    return np.stack([grid[:-1, :-1], grid[1:, :-1], grid[1:, 1:], grid[:-1, 1:]]).astype("f4")


def height_fields(sizes: tuple[int, int], waves: float) -> Any:
    def ripples(x: Any, y: Any) -> Any:
        return 0.1 * np.sin(waves * x + 0.3) * np.sin(waves * y + 0.7) + 0.02 * x

    def swell(x: Any, y: Any) -> Any:
        return 0.03 + 0.03 * np.cos(0.4 * waves * x - 0.3 * waves * y)

    a, b = surface_pairs.graph(ripples, sizes[0]), surface_pairs.graph(swell, sizes[1])
    return surface_pairs.Pair(a, b, contour_length(a, b))


def verdict(length: float, points: int, pair: Any) -> str:
    if points != len(pair.isolated):
        return "misses the point"
    if abs(length - pair.length) <= LENGTH_ERROR * pair.length:
        return "right"
    return f"{100 * length / pair.length:.5g}% of the length" if pair.length else "a false curve"


def compare(sunder: str, peer: str, pair: Any, copies: int) -> list[object]:
    """Each copy has files of its own, so that reading them is in Sunder's time."""
    a, b = surface_pairs.turned(pair.a), surface_pairs.turned(pair.b)
    names = [
        f"{splines.save(f'a{k}.json', a)},{splines.save(f'b{k}.json', b)}" for k in range(copies)
    ]
    Path("pairs.csv").write_text("\n".join(["a,b", *names]))
    peer_command = [peer, write_for_peer("a.txt", a), write_for_peer("b.txt", b)]
    printed: list[float] = []

    def run_peer() -> float:
        printed[:] = map(float, subprocess.check_output(peer_command).split())
        return printed[0]

    ours = on_one_core(sunder, "intersect", "--each", "pairs.csv", "--json")
    theirs, seconds = take_turns(run_peer, lambda: measure(ours).cpu / copies)
    found = json.loads(Path("printed").read_text().splitlines()[0])
    verdicts = (
        verdict(sum(printed[1:]), 0, pair),
        verdict(found["length"], found["isolated_points"], pair),
    )
    return [*verdicts, 1e3 * theirs, 1e3 * seconds, theirs / seconds]


def beside_peer(sunder: str) -> None:
    peer = peers.on_occt(sunder, "occt")
    pairs = {name: (surface_pairs.KNOWN[name](), COPIES) for name in PAIRS}
    pairs["height fields of 8 x 8"] = height_fields((8, 7), 2), COPIES
    pairs["height fields of 40 x 40"] = height_fields((40, 9), 9), COPIES
    pairs["height fields of 100 x 100"] = height_fields((100, 101), 9), 1
    rows = [[name, *compare(sunder, peer, *pair)] for name, pair in pairs.items()]
    header = ["Pair", "Open CASCADE", "Sunder", "Open CASCADE, ms", "Sunder, ms", "Ratio"]
    print_table("Surface intersection, CPU time", header, rows)
    ratios = [float(str(row[5])) for row in rows]
    keep_figures("ratios", {"Intersection, Open CASCADE": ratios})
    print(f"\nThe geometric mean of the ratios is {statistics.geometric_mean(ratios):.3g}.")
    (last,) = measure_each_rank(1, on_one_core(sunder, "intersect", "a0.json", "b0.json"))
    print(f"The last pair takes {last.megabytes:.0f} MB at its peak.")


SECTIONS = {"intersect": beside_peer}
