"""The commands on splines at the sizes of published GPU solvers, and the cost of sampling."""

import json
import math
import random
from collections.abc import Sequence
from pathlib import Path

import h5py  # type: ignore[import-not-found]
from harness import Timer, measure, print_table, take_turns

Point = Sequence[float]

# Milliseconds on a GeForce GTX 580, from Park, Elber, Kim, Kim and Seong, "A hybrid parallel solver
# for systems of multivariate polynomials using CPUs and GPUs".
PUBLISHED_HAUSDORFF = "19 to 45"
PUBLISHED_CONTACT = "127"
PUBLISHED_RAYTRAP = {3: "12", 4: "117", 5: "1,775"}
# On a GTX 280, from Wei, Feng and Lin, "GPU-Based Parallel Solver via Kantorovich Theorem for the
# Nonlinear Bernstein Polynomial Systems".
PUBLISHED_BISECTOR = "54"

# The point (u, v, w) is as far from the plane z = 0 as from its foot (x, y, z) on a quartic bowl.
BOWL = """
z - 1 - (x^2 + y^2)/4 - x^4/8;
x - u + (z - w)*(x/2 + x^3/2);
y - v + (z - w)*y/2;
(x - u)^2 + (y - v)^2 + (z - w)^2 - w^2;
"""
BOWL_BOX = "x=-2:2,y=-2:2,z=0:4,w=0:4"


def clamped(size: int, degree: int) -> list[float]:
    return [min(max((k - degree) / (size - degree), 0), 1) for k in range(size + degree + 1)]


def save(name: str, kind: str, points: Sequence[Point], members: dict[str, object]) -> str:
    data = members | {"control_points": {"points": points}}
    Path(name).write_text(json.dumps({"shape": {"type": kind, "count": 1, "data": [data]}}))
    return name


def curve(name: str, points: Sequence[Point], degree: int) -> str:
    knots = clamped(len(points), degree)
    return save(name, "curve", points, {"degree": degree, "knotvector": knots})


def surface(name: str, rows: Sequence[Sequence[Point]], degree: int) -> str:
    members: dict[str, object] = {}
    for axis, size in (("u", len(rows)), ("v", len(rows[0]))):
        members |= {f"size_{axis}": size, f"degree_{axis}": degree}
        members[f"knotvector_{axis}"] = clamped(size, degree)
    return save(name, "surface", [point for row in rows for point in row], members)


def steps(count: int) -> list[float]:
    return [2 * k / (count - 1) - 1 for k in range(count)]


def wave(name: str, size: int) -> str:
    draw = random.Random(f"{name}{size}")
    return curve(name, [(x, draw.uniform(-0.4, 0.4)) for x in steps(size)], 3)


def tube(name: str) -> str:
    """A bumpy barrel of 14 by 7 control points."""
    draw = random.Random(name)

    def point(turn: float, height: float) -> Point:
        radius = 1 - 0.6 * height**2 + draw.uniform(-0.08, 0.08)
        return radius * math.cos(math.pi * turn), radius * math.sin(math.pi * turn), height

    rows = [[point(turn, height) for height in steps(7)] for turn in steps(14)[:-1]]
    return surface(name, [*rows, rows[0]], 2)


def fly_by(name: str) -> str:
    """29 control points, which take one barrel through the other while it swells and shrinks."""
    points = [
        (4 * t, 1.2 * math.cos(5 * t), 0.5 * math.sin(7 * t), 0.8 + 0.2 * math.sin(3 * t))
        for t in steps(29)
    ]
    return curve(name, points, 2)


def mirror(index: int, count: int) -> str:
    """A closed, uneven quadratic of 8 spans, on a ring of them."""
    draw = random.Random(index)
    place = 2 * math.pi * index / count

    def point(turn: float) -> Point:
        radius = draw.uniform(0.7, 1.3)
        return (
            3 * math.cos(place) + radius * math.cos(math.pi * turn),
            3 * math.sin(place) + radius * math.sin(math.pi * turn),
        )

    ring = [point(turn) for turn in steps(9)[:-1]]
    members = {"degree": 2, "knotvector": list(range(13))}
    return save(f"mirror{index}.json", "curve", ring + ring[:2], members)


def hills_and_plane() -> list[str]:
    draw = random.Random(0)
    hills = [[(x, y, 1 + draw.uniform(-0.15, 0.15)) for y in steps(5)] for x in steps(5)]
    plane = [[(x, y, 0) for y in (-3, 3)] for x in (-3, 3)]
    return [surface("hills.json", hills, 2), surface("plane.json", plane, 1)]


def on_two_threads(*command: str) -> list[str]:
    return [*command, "--device", "cpu", "--threads", "2", "--quiet", "--force", "-o", "result.h5"]


def scalar(name: str) -> float:
    with h5py.File("result.h5") as file:
        return float(file["cases"][name][0])


def timed(label: str, published: str, answer: str, *command: str) -> list[object]:
    def elapsed() -> float:
        return measure(on_two_threads(*command)).wall

    def computing() -> float:
        elapsed()
        with h5py.File("result.h5") as file:
            return float(file["run/busy_seconds"][0])

    whole, busy = take_turns(elapsed, computing)
    return [label, f"{answer} {scalar(answer):.6g}", busy * 1e3, whole * 1e3, published]


def applications(sunder: str) -> None:
    rows = []
    for size in (5, 10, 20, 40):
        command = [sunder, "hausdorff", wave("a.json", size), wave("b.json", size)]
        label = f"Hausdorff, {size} control points"
        rows.append(timed(label, PUBLISHED_HAUSDORFF, "distance", *command))
    command = [sunder, "contact", tube("a.json"), tube("b.json"), fly_by("motion.json")]
    rows.append(timed("Contact, 14 x 7 along 29", PUBLISHED_CONTACT, "contacts", *command))
    for count, published in PUBLISHED_RAYTRAP.items():
        command = [sunder, "raytrap", *(mirror(index, count) for index in range(count))]
        rows.append(timed(f"Ray traps, {count} curves", published, "traps", *command))
    command = [sunder, "bisector", *hills_and_plane(), "--sample", "80"]
    rows.append(timed("Bisector, 80 x 80", PUBLISHED_BISECTOR, "samples", *command))
    header = ["Problem", "Answer", "Computing, ms", "Whole process, ms", "Published, GPU, ms"]
    print_table("Commands on splines, elapsed time on two threads", header, rows)
    print("\nThe published times are context only: other inputs, and other hardware.")


def sampling(sunder: str) -> None:
    def per_point(side: int, *command: str) -> Timer:
        return lambda: 1e6 * measure(on_two_threads(sunder, *command)).cpu / side**2

    def sampled(side: int) -> Timer:
        box = f"{BOWL_BOX},u=-1:1,v=-1:1"
        return per_point(side, "solve", "bowl.phc", "--box", box, "--sample", f"u={side},v={side}")

    def swept(side: int) -> Timer:
        ranges = "--vary", f"u=-1:1:{side}", "--vary", f"v=-1:1:{side}"
        return per_point(side, "solve", "bowl.phc", "--box", BOWL_BOX, *ranges)

    def bisected(side: int) -> Timer:
        return per_point(side, "bisector", *hills_and_plane(), "--sample", str(side))

    Path("bowl.phc").write_text(BOWL)
    ways = {"`solve --sample`": sampled, "`solve --vary`": swept, "`bisector`": bisected}
    rows = [[name, *take_turns(way(80), way(800))] for name, way in ways.items()]
    print_table("Sampling, CPU microseconds a point", ["Command", "80 x 80", "800 x 800"], rows)


SECTIONS = {section.__name__: section for section in (applications, sampling)}
