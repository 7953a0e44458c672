"""Triangle meshes, and closed ones from formulas. Triangles face outward."""

from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components
from scipy.spatial import ConvexHull


def components(count, first, second):
    """The component of each node of the graph that joins first[i] to second[i]."""
    graph = coo_matrix((np.ones(len(first)), (first, second)), (count, count))
    return connected_components(graph, directed=False)[1]


@dataclass
class Mesh:
    points: np.ndarray
    triangles: np.ndarray

    @property
    def corners(self):
        return self.points[self.triangles]

    @property
    def half_edges(self):
        """Tails and heads. Half-edge 3t + k leaves corner k of triangle t."""
        return self.triangles.ravel(), np.roll(self.triangles, -1, axis=1).ravel()

    @property
    def normals(self):
        """Each is as long as its triangle's area."""
        a, b, c = self.corners.transpose(1, 0, 2)
        return np.cross(b - a, c - a) / 2

    @property
    def area(self):
        return np.linalg.norm(self.normals, axis=1).sum()

    @property
    def volume(self):
        return ((self.corners[:, 0] - self.points.mean(axis=0)) * self.normals).sum() / 3

    @property
    def size(self):
        return np.linalg.norm(np.ptp(self.points, axis=0))

    @property
    def shell_of_vertex(self):
        return components(len(self.points), *self.half_edges)

    def moved(self, offset):
        return Mesh(self.points + offset, self.triangles)

    def scaled(self, factors):
        """By one positive factor, or one for each axis."""
        return Mesh(self.points * factors, self.triangles)

    def rotated(self, rotation):
        return Mesh(rotation.apply(self.points), self.triangles)

    def inside_out(self):
        return Mesh(self.points, self.triangles[:, ::-1])

    def reflected(self):
        return Mesh(-self.points, self.triangles).inside_out()

    def in_single_precision(self):
        return Mesh(self.points.astype(np.float32).astype(float), self.triangles)


def together(*meshes):
    """One mesh with the shells of all. They share no vertices."""
    firsts = np.cumsum([0] + [len(mesh.points) for mesh in meshes])
    triangles = [mesh.triangles + first for mesh, first in zip(meshes, firsts)]
    return Mesh(np.vstack([mesh.points for mesh in meshes]), np.vstack(triangles))


def welded(corners):
    """The mesh of a soup of triangles, in which equal points are one vertex."""
    points, index = np.unique(np.reshape(corners, (-1, 3)) + 0.0, axis=0, return_inverse=True)
    return Mesh(points, index.reshape(-1, 3))


def hull(points):
    found = ConvexHull(points)
    corners = found.points[found.simplices]
    inward = (welded(corners).normals * found.equations[:, :3]).sum(axis=1) < 0
    corners[inward] = corners[inward, ::-1]
    return welded(corners)


def box(low, high):
    return hull(list(product(*zip(np.broadcast_to(low, 3), np.broadcast_to(high, 3)))))


def cube(side):
    return box(-side / 2, side / 2)


def tetrahedron():
    """Its edges along the axes are 1, 2 and 3 long, so no rotation or reflection keeps it."""
    return hull([(0, 0, 0), (1, 0, 0), (0, 2, 0), (0, 0, 3)])


def voxel_surface(filled):
    """The boundary of the unit cells that are set in a 3D array."""
    soup = []
    for axis in range(3):
        u, v = np.eye(3)[(axis + 1) % 3], np.eye(3)[(axis + 2) % 3]
        square = np.array([[0 * u, u, u + v], [0 * u, u + v, v]])
        step = np.diff(filled.astype(int), axis=axis, prepend=0, append=0)
        soup.append(np.argwhere(step < 0)[:, None, None] + square)
        soup.append(np.argwhere(step > 0)[:, None, None] + square[:, ::-1])
    return welded(np.vstack(soup))


def sphere(count):
    """The hull of points along a golden spiral on the unit sphere."""
    height = 1 - (2 * np.arange(count) + 1) / count
    angle = np.pi * (3 - np.sqrt(5)) * np.arange(count)
    radius = np.sqrt(1 - height**2)
    return hull(np.column_stack([radius * np.cos(angle), radius * np.sin(angle), height]))


def loft(rings, closed):
    """A tube through polygons. Unless it is closed, fans from their first vertices cap its ends."""
    count, sides, _ = rings.shape
    here = np.arange(count * sides).reshape(count, sides)
    beside = np.roll(here, -1, axis=1)
    above, across = np.roll(here, -1, axis=0), np.roll(beside, -1, axis=0)
    walls = np.stack([here, beside, across, here, across, above], axis=2)
    triangles = walls[: count if closed else -1].reshape(-1, 3)
    if not closed:
        fan = np.array([(0, k, k + 1) for k in range(1, sides - 1)])
        triangles = np.vstack([triangles, here[0][fan[:, ::-1]], here[-1][fan]])
    mesh = Mesh(rings.reshape(-1, 3), triangles)
    return mesh if mesh.volume > 0 else mesh.inside_out()


def circle(sides):
    angle = 2 * np.pi * np.arange(sides) / sides
    return np.column_stack([np.cos(angle), np.sin(angle)])


def screwed(profile, angles, pitch):
    """The rings through which a polygon of (radius, height) turns about z."""
    radius, height = np.transpose(profile)
    turn = angles[:, None]
    rise = pitch * turn / (2 * np.pi)
    return np.stack([radius * np.cos(turn), radius * np.sin(turn), height + rise], axis=2)


def revolved(profile, steps):
    return loft(screwed(profile, 2 * np.pi * np.arange(steps) / steps, 0), closed=True)


def torus(thickness, steps, sides):
    """A tube of radius `thickness` around the unit circle."""
    return revolved(thickness * circle(sides) + (1, 0), steps)


def helix(thickness, pitch, turns, steps, sides):
    """A wire of radius `thickness` around the unit cylinder, with `steps` segments in all."""
    angles = np.linspace(0, 2 * np.pi * turns, steps + 1)
    return loft(screwed(thickness * circle(sides) + (1, 0), angles, pitch), closed=False)


def extruded(polygon, height):
    """The polygon's first vertex must see all of it."""
    rings = [np.column_stack([polygon, np.full(len(polygon), z)]) for z in (0, height)]
    return loft(np.array(rings), closed=False)


def with_t_junctions(mesh, chosen):
    """Halves the first edge of each chosen triangle, and closes the slit with one of no area."""
    u, v, w = mesh.triangles[chosen].T
    middle = len(mesh.points) + np.arange(len(u))
    pieces = [np.column_stack(t) for t in [(u, middle, w), (middle, v, w), (u, v, middle)]]
    points = np.vstack([mesh.points, (mesh.points[u] + mesh.points[v]) / 2])
    return Mesh(points, np.vstack([np.delete(mesh.triangles, chosen, axis=0), *pieces]))
