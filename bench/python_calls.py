"""Tiny calls from Python: their time beside the program's, and the growth of the process."""

import importlib
import os
import statistics
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np  # type: ignore[import-not-found]
from harness import BRIEF_TURNS, beside, measure, print_table

CALLS = 10_000
WARM_UP = 500  # calls before the first reading of the memory, which fill the pools and caches

SYSTEM = "x^2 + y^2 = 4; x*y = 1;"
CORNERS = np.array([[x, y, z] for z in (0, 1) for y in (0, 1) for x in (0, 1)], float)
FACES = np.array([*map(int, "021123456576014154263367042246135375")]).reshape(12, 3)
PROBES = np.array([[2, 3, k] for k in range(10)], float)

# The title, the command, the names of its inputs, its keywords, and the attribute that is read.
CASES: list[tuple[str, str, list[str], dict[str, Any], str]] = [
    ("a circle and a hyperbola", "solve", ["system.phc"], {"box": (-3, 3)}, "roots"),
    ("two cubes", "minkowski", ["cube.obj"] * 2, {"scale_b": 0.5}, "vertices"),
    (
        "two cubes, one turned",
        "minkowski",
        ["cube.obj"] * 2,
        {"rotate_b": (10, 20, 30)},
        "vertices",
    ),
    ("a cube and 10 points", "closest", ["cube.obj", "probes.csv"], {}, "distance"),
    ("two cubes", "clearance", ["cube.obj"] * 2, {"translate_b": (3, 1, 0.5)}, "distance"),
]
ARRAYS = {"system.phc": SYSTEM, "cube.obj": (CORNERS, FACES), "probes.csv": PROBES}


def write_files() -> None:
    Path("system.phc").write_text(SYSTEM)
    lines = [("v", *row) for row in CORNERS] + [("f", *row) for row in FACES + 1]
    Path("cube.obj").write_text("".join(" ".join(map(str, line)) + "\n" for line in lines))
    np.savetxt("probes.csv", PROBES, delimiter=",", header="x,y,z", comments="")


def resident_kilobytes() -> int:
    return int(Path("/proc/self/statm").read_text().split()[1]) * os.sysconf("SC_PAGESIZE") // 1024


def repeat(
    function: Callable[..., Any], inputs: list[Any], keywords: dict[str, Any], attribute: str
) -> tuple[float, int]:
    """The median milliseconds of a call that reads its answer, and the kilobytes of growth."""
    seconds = np.ones(CALLS)
    for count in (WARM_UP, CALLS):
        before = resident_kilobytes()
        for k in range(count):
            began = time.perf_counter()
            getattr(function(*inputs, **keywords), attribute)
            seconds[k] = time.perf_counter() - began
    growth = resident_kilobytes() - before
    return 1000 * float(np.median(seconds)), growth


def options_of(keywords: dict[str, Any]) -> list[str]:
    words = []
    for name, value in keywords.items():
        text = (":" if name == "box" else ",").join(map(str, np.atleast_1d(value)))
        words += ["--" + name.replace("_", "-"), text]
    return words


def tiny_calls(sunder: str) -> None:
    sys.path.insert(0, beside(sunder, "python"))
    package = importlib.import_module("sunder")
    write_files()
    rows = []
    for title, command, files, keywords, attribute in CASES:
        words = [sunder, command, *files, *options_of(keywords), "--quiet"]
        program = 1000 * statistics.median(measure(words).wall for _ in range(BRIEF_TURNS))
        arrays = [ARRAYS[name] for name in files]
        models = [package.load(each) for each in arrays]
        function = getattr(package, command)
        times, growths = zip(*(repeat(function, x, keywords, attribute) for x in (arrays, models)))
        rows.append([f"`{command}`, {title}", *times, program, max(growths)])
    header = ["Call", "From arrays, ms", "From models, ms", "The program, ms"]
    title = f"Tiny calls from Python ({package.default_context().device})"
    print_table(title, [*header, f"Growth over {CALLS:,} calls, KB"], rows)


SECTIONS = {"python": tiny_calls}
