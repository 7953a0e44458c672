"""Runs `sunder minkowski`, and judges what it stores."""

from dataclasses import dataclass

import numpy as np
from harness import OK, rows
from mesh_files import write_off
from meshes import Mesh, hull
from solids import assert_manifold, distance, in_sum, winding_numbers

DEFAULT_TOLERANCE = 1e-8  # of the size of the input

# A perturbation tilts a facet, and so moves its crossing with a nearly parallel one far along both.
AREA_ERROR = 1e-5

DIRECTIONS = np.vstack([np.eye(3), -np.eye(3), np.random.default_rng(0).normal(size=(58, 3))])
DIRECTIONS /= np.linalg.norm(DIRECTIONS, axis=1, keepdims=True)


def assert_near(name, found, expected, error):
    assert abs(found - expected) <= error, f"{name} is {found!r}, not {expected!r} +- {error:.3g}"


def rounding(mesh):
    """A generous bound on what rounding does to a coordinate."""
    return 16 * np.spacing(abs(mesh.points).max())


def reach(mesh):
    """The support function, which adds under Minkowski sums."""
    return (mesh.points @ DIRECTIONS.T).max(axis=0)


def stored_mesh(result, case):
    """The mesh of a case, which must be a manifold and have the measures stored with it."""
    assert result["cases/status"][case] == OK, result["cases/message"][case]
    triangles = rows(result, "triangles", case)
    points = result["vertices/point"][rows(result, "vertices", case)]
    mesh = Mesh(points, result["triangles/vertex"][triangles].astype(np.int64))
    assert_manifold(mesh)

    volume, area, shells = (result[f"cases/{name}"][case] for name in ("volume", "area", "shells"))
    assert mesh.volume > 0, "the mesh is inside out"
    assert_near("the stored volume", volume, mesh.volume, 1e-9 * volume + area * rounding(mesh))
    assert_near("the stored area", area, mesh.area, 1e-8 * area)
    measured = mesh.shell_of_vertex[mesh.triangles[:, 0]]
    assert_near("the stored count of shells", shells, measured.max() + 1, 0)
    matches = np.unique(np.column_stack([result["triangles/shell"][triangles], measured]), axis=0)
    assert matches[:, 0].tolist() == list(range(shells)), "triangles/shell does not number shells"
    return mesh


@dataclass
class Sum:
    """What the program gave as `mesh` for a + b, where b is already in its pose."""

    a: Mesh
    b: Mesh
    mesh: Mesh
    tolerance: float | None = None

    def __post_init__(self):
        error = abs(reach(self.mesh) - reach(self.a) - reach(self.b)).max()
        assert_near("the error of the convex hull", error, 0, self.slack)

    @property
    def slack(self):
        """How far the surface may be from the true one: a and b each move by the tolerance."""
        tolerance = self.tolerance or DEFAULT_TOLERANCE * (self.a.size + self.b.size)
        return 2 * tolerance + max(map(rounding, (self.a, self.b, self.mesh)))

    @property
    def shells(self):
        return self.mesh.shell_of_vertex.max() + 1

    def assert_measures(self, volume, area=None, shells=None):
        assert_near("the volume", self.mesh.volume, volume, self.mesh.area * self.slack)
        if area is not None:
            assert_near("the area", self.mesh.area, area, AREA_ERROR * area)
        if shells is not None:
            assert_near("the count of shells", self.shells, shells, 0)

    def assert_is_hull_of_vertex_sums(self):
        expected = hull((self.a.points[:, None] + self.b.points).reshape(-1, 3))
        self.assert_measures(expected.volume, expected.area, shells=1)

    def assert_classifies_points(self, rng):
        points = telling_points(self, rng)
        expected = in_sum(self.a, self.b, points)
        winding = winding_numbers(self.mesh, points)
        for i in np.flatnonzero(winding != expected):
            assert distance(self.mesh, points[i]) <= self.slack, (
                f"{points[i].tolist()} is {'in' if expected[i] else 'not in'} the sum, "
                f"but the result winds {winding[i]} times around it"
            )


def points_on(mesh, triangles, rng):
    weights = rng.dirichlet(np.ones(3), len(triangles))
    return (weights[..., None] * mesh.points[mesh.triangles[triangles]]).sum(axis=1)


def telling_points(total, rng, count=32):
    """Random points, most of them where a wrong result would show."""
    a, b, mesh = total.a, total.b, total.mesh
    anywhere = rng.uniform(mesh.points.min(axis=0), mesh.points.max(axis=0), (count, 3))

    # A false triangle has the same truth on both sides. Every shell gets its largest one tried.
    areas = np.linalg.norm(mesh.normals, axis=1)
    by_area = np.argsort(-areas)
    shell = mesh.shell_of_vertex[mesh.triangles[by_area, 0]]
    largest = by_area[np.unique(shell, return_index=True)[1]]
    on_result = points_on(mesh, [*largest, *rng.choice(len(areas), count)], rng)

    # A missing piece shows near the sums of a vertex and a point of the other surface.
    on_facets = [
        points_on(faces, rng.choice(len(faces.triangles), count // 2), rng)
        + rng.choice(vertices.points, count // 2)
        for faces, vertices in [(a, b), (b, a)]
    ]
    near = np.vstack([on_result, *on_facets])
    steps = total.slack * 10 ** rng.uniform(1, 4, (len(near), 1)) * rng.normal(size=near.shape)
    return np.vstack([anywhere, near + steps, near - steps])


def write_inputs(a, b):
    write_off("a.off", a)
    write_off("b.off", b)
    return "a.off", "b.off"


def add(sunder, a, b, *words, posed=None, tolerance=None):
    """One sum. If the words move b, then `posed` is where they must put it."""
    accuracy = ["--tolerance", repr(tolerance)] if tolerance else []
    result = sunder.compute("minkowski", *write_inputs(a, b), *words, *accuracy)
    return Sum(a, posed or b, stored_mesh(result, 0), tolerance)
