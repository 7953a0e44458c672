"""The benchmark's meshes: some from formulas, and some from CGAL's data."""

import math
import sys
import tarfile
from dataclasses import dataclass
from itertools import pairwise, product
from pathlib import Path

CGAL_DATA = Path("/usr/share/doc/libcgal-dev/data.tar.gz")

Point = tuple[float, ...]
Triangle = tuple[int, ...]


@dataclass
class Mesh:
    name: str
    points: list[Point]
    triangles: list[Triangle]

    def scaled(self, factor: float) -> "Mesh":
        points = [tuple(factor * x for x in point) for point in self.points]
        return Mesh(f"{factor:g} {self.name}", points, self.triangles)

    def write(self, path: str) -> str:
        with open(path, "w") as file:
            file.write(f"OFF\n{len(self.points)} {len(self.triangles)} 0\n")
            file.writelines(f"{x!r} {y!r} {z!r}\n" for x, y, z in self.points)
            file.writelines(f"3 {i} {j} {k}\n" for i, j, k in self.triangles)
        return path


def parse_off(name: str, text: str) -> Mesh:
    lines = (line.partition("#")[0].split() for line in text.splitlines())
    _, counts, *body = filter(None, lines)
    vertices, faces = int(counts[0]), int(counts[1])
    points = [tuple(map(float, words[:3])) for words in body[:vertices]]
    polygons = [list(map(int, words[1 : 1 + int(words[0])])) for words in body[vertices:][:faces]]
    return Mesh(name, points, [triangle for polygon in polygons for triangle in fan(polygon)])


def fan(polygon: list[int]) -> list[Triangle]:
    return [(polygon[0], j, k) for j, k in pairwise(polygon[1:])]


def from_cgal(*names: str) -> list[Mesh]:
    if not CGAL_DATA.exists():
        sys.exit(f"There is no {CGAL_DATA}: install libcgal-demo, with its /usr/share/doc.")
    wanted = {f"data/meshes/{name}.off": name for name in names}
    found = {}
    with tarfile.open(CGAL_DATA) as archive:
        for member in archive:
            if member.name in wanted and (file := archive.extractfile(member)):
                found[wanted[member.name]] = file.read().decode()
    return [parse_off(name, found[name]) for name in names]


def cube() -> Mesh:
    faces = [[0, 1, 3, 2], [4, 6, 7, 5], [0, 4, 5, 1], [2, 3, 7, 6], [0, 2, 6, 4], [1, 5, 7, 3]]
    points = list(product((-0.5, 0.5), repeat=3))
    return Mesh("cube", points, [triangle for face in faces for triangle in fan(face)])


def tetrahedron() -> Mesh:
    points = [point for point in cube().points if math.prod(point) > 0]
    return Mesh("tetrahedron", points, [(0, 1, 2), (0, 3, 1), (0, 2, 3), (1, 3, 2)])


def tube(name: str, rings: list[list[Point]], closed: bool) -> Mesh:
    """Seen from the next ring, each ring runs anticlockwise. Open ends get flat caps."""
    sides, count = len(rings[0]), sum(map(len, rings))
    polygons = [] if closed else [list(range(sides))[::-1], list(range(count - sides, count))]
    for first, k in product(range(0, count if closed else count - sides, sides), range(sides)):
        here, beside = first + k, first + (k + 1) % sides
        polygons.append([here, beside, (beside + sides) % count, (here + sides) % count])
    points = [point for ring in rings for point in ring]
    return Mesh(name, points, [triangle for polygon in polygons for triangle in fan(polygon)])


def ring_at(angle: float, height: float, thickness: float, sides: int) -> list[Point]:
    """A circle of radius `thickness` about a point of the unit cylinder, in a plane through z."""
    ring: list[Point] = []
    for k in range(sides):
        radius = 1 + thickness * math.cos(math.tau * k / sides)
        z = height - thickness * math.sin(math.tau * k / sides)
        ring.append((radius * math.cos(angle), radius * math.sin(angle), z))
    return ring


def torus(steps: int, sides: int) -> Mesh:
    """It stands on its rim, so that it has no axis in common with the helix."""
    rings = [ring_at(math.tau * i / steps, 0, 0.4, sides) for i in range(steps)]
    return tube("torus", [[(z, x, y) for x, y, z in ring] for ring in rings], closed=True)


def helix(steps: int, sides: int) -> Mesh:
    turns, pitch, thickness = 4, 0.5, 0.125
    along = [turns * i / steps for i in range(steps + 1)]
    rings = [ring_at(math.tau * turn, pitch * turn, thickness, sides) for turn in along]
    return tube("helix", rings, closed=False)
