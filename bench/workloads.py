"""An input for every command, from formulas alone, at any size.

Each function writes its files and gives the words after `sunder`. A size of 1 takes some seconds on
one core, and a size of 0 is the least that the command can be asked.
"""

import math
from collections.abc import Callable
from pathlib import Path

import applications
import h5py  # type: ignore[import-not-found]
import meshes
import numpy as np  # type: ignore[import-not-found]
import systems
from applications import steps, surface


def count(size: float, most: int, least: int = 1) -> int:
    return max(round(size * most), least)


def poses(size: float, most: int) -> list[str]:
    return ["--vary", f"rotate-b.yaw=1:41:{count(size, most)}"] if size > 0 else []


def ripples(name: str, side: int, waves: float) -> str:
    def height(x: float, y: float) -> float:
        return 0.1 * math.sin(waves * x + 0.3) * math.sin(waves * y + 0.7)

    return surface(name, [[(x, y, height(x, y)) for y in steps(side)] for x in steps(side)], 3)


def one_system(size: float) -> list[str]:
    """Each unknown more takes about five times as long."""
    unknowns = 10 + round(math.log(size, 5)) if size > 0 else 2
    Path("katsura.phc").write_text(systems.katsura(unknowns).text())
    return ["solve", "katsura.phc", "--box", "-1:1"]


def sweep(size: float) -> list[str]:
    table = systems.write_legs(count(size, 400_000))
    return ["solve", str(systems.PLATFORM), "--box", systems.PLATFORM_BOX, "--each", table]


def hausdorff(size: float) -> list[str]:
    curves = [applications.wave(name, 40 if size > 0 else 5) for name in ("a.json", "b.json")]
    return ["hausdorff", *curves, *poses(size, 18_000)]


def contact(size: float) -> list[str]:
    if size == 0:
        drop = applications.curve("motion.json", [(0, 0, 0), (0, 0, -2)], 1)
        return ["contact", *applications.hills_and_plane(), drop]
    barrels = [applications.tube(name) for name in ("a.json", "b.json")]
    return ["contact", *barrels, applications.fly_by("motion.json"), *poses(size, 1800)]


def raytrap(size: float) -> list[str]:
    mirrors = 5 if size > 0 else 2
    names = [applications.mirror(index, mirrors) for index in range(mirrors)]
    header = [f"c{index + 1}" for index in range(mirrors)]
    turns = [names[k % mirrors :] + names[: k % mirrors] for k in range(count(size, 3000))]
    Path("mirrors.csv").write_text("".join(",".join(row) + "\n" for row in [header, *turns]))
    return ["raytrap", "--each", "mirrors.csv"]


def bisector(size: float) -> list[str]:
    side = count(math.sqrt(size), 1100, least=4)
    return ["bisector", *applications.hills_and_plane(), "--sample", str(side)]


def intersect(size: float) -> list[str]:
    sides = (60, 41) if size > 0 else (5, 4)
    fields = ripples("a.json", sides[0], 9), ripples("b.json", sides[1], 4)
    return ["intersect", *fields, *poses(size, 250)]


def closest(size: float) -> list[str]:
    points = np.random.default_rng(1).uniform(-1, 1, (count(size, 6_000_000), 3)) * (1, 1, 0.1)
    with h5py.File("scan.h5", "w") as file:
        file["scan"] = points
    return ["closest", ripples("a.json", 20, 5), "scan.h5:/scan"]


def clearance(size: float) -> list[str]:
    barrels = [applications.tube(name) for name in ("a.json", "b.json")]
    return ["clearance", *barrels, "--translate-b", "2.1,0,0.1", *poses(size, 60_000)]


def one_sum(size: float) -> list[str]:
    rings, sides = count(math.sqrt(size), 250, least=3), count(math.sqrt(size), 100, least=3)
    a, b = meshes.helix(8 * rings, sides), meshes.torus(rings, sides).scaled(0.25)
    return ["minkowski", a.write("a.off"), b.write("b.off")]


def small_sums(size: float) -> list[str]:
    a, b = meshes.torus(16, 8), meshes.tetrahedron().scaled(0.5)
    return ["minkowski", a.write("a.off"), b.write("b.off"), *poses(size, 15_000)]


def swept(size: float) -> list[str]:
    part = meshes.torus(80, 40) if size > 0 else meshes.cube()
    keys = [
        (0.5 * k, math.sin(k), 0, *(turn * k * (size > 0) for turn in (17, 11, 23)))
        for k in range(count(size, 150, least=2))
    ]
    rows = ["x,y,z,roll,pitch,yaw", *(",".join(map(str, key)) for key in keys)]
    Path("motion.csv").write_text("\n".join(rows))
    return ["swept", part.write("part.off"), "motion.csv"]


WORKLOADS: dict[str, Callable[[float], list[str]]] = {
    "solve, one system": one_system,
    "solve, a sweep": sweep,
    "hausdorff": hausdorff,
    "contact": contact,
    "raytrap": raytrap,
    "bisector": bisector,
    "intersect": intersect,
    "closest": closest,
    "clearance": clearance,
    "minkowski, one sum": one_sum,
    "minkowski, small sums": small_sums,
    "swept": swept,
}
