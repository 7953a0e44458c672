"""Whether reading is linear: each text format at a large size, and at ten times that."""

import json
import math
from collections.abc import Callable
from pathlib import Path

import meshes
import systems
from harness import on_one_core, print_table, profile_of
from workloads import ripples


def table(header: str, rows: int) -> str:
    lines = (f"{k / 7:.6f},{math.sin(k):.6f},{math.cos(k):.6f}\n" for k in range(rows))
    Path("table.csv").write_text(f"{header}\n{''.join(lines)}")
    return "table.csv"


def cube() -> str:
    return meshes.cube().write("cube.off")


def cases(count: int) -> list[str]:
    """With one shard of many, all rows are read and few are done."""
    words = ["solve", str(systems.PLATFORM), "--box", systems.PLATFORM_BOX, "--shard", "0/100000"]
    return [*words, "--each", table("r1,r2,r3", count)]


def mesh_as(extension: str) -> Callable[[int], list[str]]:
    def command(triangles: int) -> list[str]:
        torus = meshes.torus(triangles // 200, 100)
        points = ["{:.9g} {:.9g} {:.9g}".format(*point) for point in torus.points]
        faces = ["3 {} {} {}".format(*face) for face in torus.triangles]
        loops = ("".join(f"vertex {points[k]}\n" for k in face) for face in torus.triangles)
        properties = "".join(f"property double {axis}\n" for axis in "xyz")
        lines = {
            "stl": [
                "solid",
                *(f"facet normal 0 0 0\nouter loop\n{x}endloop\nendfacet" for x in loops),
                "endsolid",
            ],
            "obj": [
                *(f"v {x}" for x in points),
                *(f"f {i + 1} {j + 1} {k + 1}" for i, j, k in torus.triangles),
            ],
            "off": [f"OFF {len(points)} {len(faces)} 0", *points, *faces],
            "ply": [
                f"ply\nformat ascii 1.0\nelement vertex {len(points)}\n{properties}element face "
                f"{len(faces)}\nproperty list uchar int vertex_indices\nend_header",
                *points,
                *faces,
            ],
        }
        Path(f"a.{extension}").write_text("\n".join(lines[extension]))
        return ["minkowski", f"a.{extension}", cube()]

    return command


def system(terms: int) -> list[str]:
    text = " + ".join(f"{k + 1}.5*x^{k % 7}*y^{k % 5}" for k in range(terms))
    Path("a.phc").write_text(f"{text};\nx - y;")
    return ["solve", "a.phc", "--box", "0:1"]


def tensor(count: int) -> list[str]:
    knots = [0, *range(count), count - 1]
    line = {"knots": [knots], "coefficients": [math.sin(k) for k in range(count)]}
    whole = {"variables": ["x"], "domain": [[0, count - 1]], "constraints": [line]}
    Path("a.json").write_text(json.dumps(whole))
    return ["solve", "a.json"]


def surfaces(points: int) -> list[str]:
    return ["intersect", ripples("a.json", math.isqrt(points), 9), ripples("b.json", 4, 1)]


INPUTS: dict[str, tuple[int, Callable[[int], list[str]]]] = {
    "Rows of cases": (100_000, cases),
    "Points": (200_000, lambda count: ["closest", cube(), table("x,y,z", count)]),
    "Keys of a motion": (2000, lambda count: ["swept", cube(), table("x,y,z", count)]),
    **{f"Triangles of {x.upper()}": (50_000, mesh_as(x)) for x in ("stl", "obj", "ply", "off")},
    "Terms of a system": (10_000, system),
    "Coefficients of a tensor": (10_000, tensor),
    "Control points": (10_000, surfaces),
}


def reading(sunder: str) -> None:
    def seconds(words: list[str]) -> float:
        """With no time for the cases, it only reads, checks and loads."""
        command = on_one_core(sunder, *words, "--summary-only", "--time-limit", "1e-9")
        return profile_of(command)["start and read"]["host_s"]

    rows = []
    for name, (count, command) in INPUTS.items():
        usual, tenfold = seconds(command(count)), seconds(command(10 * count))
        rows.append([name, f"{count:,}", 1e3 * usual, 1e3 * tenfold, tenfold / usual])
    print_table(
        "Reading, CPU time", ["What", "Count", "ms", "Ten times as many, ms", "Ratio"], rows
    )


SECTIONS = {"reading": reading}
