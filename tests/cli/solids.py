"""Judges of meshes as solids, by brute force.

The predicates use plain doubles. That is enough for points in general position, such as random
ones, which are the only ones they are given.
"""

import numpy as np
from meshes import components
from scipy.spatial.transform import Rotation

# Rays run along z in this frame, which is askew to every generated mesh.
RAY_FRAME = Rotation.from_rotvec([0.3719, -0.8243, 0.5581])


def assert_closed(mesh):
    """Each edge is passed as often in one direction as in the other."""
    tail, head = mesh.half_edges
    count = len(mesh.points)
    assert np.array_equal(
        np.sort(tail * count + head), np.sort(head * count + tail)
    ), "the mesh is open, or its triangles disagree on which side is out"


def assert_manifold(mesh):
    """Closed and oriented, with two triangles at each edge and one fan around each vertex."""
    tail, head = mesh.half_edges
    count = len(mesh.points)
    assert count > 0, "the mesh is empty"
    assert np.all(np.isfinite(mesh.points)), "a coordinate is not finite"
    assert np.array_equal(np.unique(tail), np.arange(count)), "a vertex is unused or missing"
    assert np.all(tail != head), "a triangle repeats a vertex"
    assert_closed(mesh)
    key = tail * count + head
    assert len(np.unique(key)) == len(key), "an edge has more than two triangles"
    order = np.argsort(key)
    twin = order[np.searchsorted(key[order], head * count + tail)]
    next_in_fan = twin - twin % 3 + (twin + 1) % 3
    fans = components(len(key), np.arange(len(key)), next_in_fan).max() + 1
    assert fans == count, "the surface touches itself at a vertex"


def dot(u, v):
    return np.einsum("...k,...k", u, v)


def bounds(groups):
    """The box of each group of points, indexed by low or high, axis and group."""
    return np.array([groups.min(axis=1).T, groups.max(axis=1).T], order="C")


def overlaps(first, second):
    """The indices of each pair of a box from each set that overlap."""
    meet = np.ones((first.shape[2], second.shape[2]), bool)
    for low, high, other_low, other_high in zip(*first, *second):
        meet &= low[:, None] <= other_high
        meet &= other_low <= high[:, None]
    return np.divmod(np.flatnonzero(meet), second.shape[2])


def piercings(corners, direction):
    """For the segment from the origin to `direction` and each triangle: 1 if it leaves through the
    triangle, -1 if it enters, and 0 if it misses."""
    a, b, c = corners.transpose(1, 0, 2)
    sides = np.sign([dot(np.cross(u, v - u), direction) for u, v in [(a, b), (b, c), (c, a)]])
    normal = np.cross(b - a, c - a)
    crosses_plane = (dot(normal, a) > 0) != (dot(normal, a - direction) > 0)
    return sides[0].astype(int) * (crosses_plane & np.all(sides == sides[0], axis=0))


def winding_numbers(mesh, points):
    origin = mesh.points[0]
    corners = mesh.moved(-origin).rotated(RAY_FRAME).corners
    points = RAY_FRAME.apply(points - origin)
    point, triangle = overlaps(bounds(points[:, None, :2]), bounds(corners[:, :, :2]))
    far = np.array([0, 0, 2 * (mesh.size + abs(points).max())])
    crossings = piercings(corners[triangle] - points[point, None], far)
    return np.bincount(point, crossings, len(points)).astype(int)


def an_edge_pierces(a, b, offsets):
    """For each offset t, whether an edge of t - a passes through a triangle of b."""
    tail, head = a.half_edges
    ends, corners = a.points[np.column_stack([tail, head])[tail < head]], b.corners
    edge_boxes, triangle_boxes = bounds(-ends), bounds(corners)
    a_box, b_box = bounds(-a.points[None]), bounds(b.points[None])

    def pierces(t):
        moved_boxes = edge_boxes + t[:, None]
        edges = overlaps(b_box, moved_boxes)[1]
        triangles = overlaps(a_box + t[:, None], triangle_boxes)[1]
        i, k = overlaps(moved_boxes[..., edges], triangle_boxes[..., triangles])
        if len(i) == 0:
            return False
        start, end = (t - ends[edges[i]]).transpose(1, 0, 2)
        return piercings(corners[triangles[k]] - start[:, None], end - start).any()

    return [pierces(t) for t in offsets]


def a_shell_is_inside(a, b, offsets):
    """For each offset t, whether the first vertex of some shell of t - a is inside b."""
    firsts = a.points[np.unique(a.shell_of_vertex, return_index=True)[1]]
    inside = winding_numbers(b, (offsets[:, None] - firsts).reshape(-1, 3)) > 0
    return inside.reshape(len(offsets), -1).any(axis=1)


def in_sum(a, b, points):
    """Whether each point t is in a + b, which is when the solids a and t - b overlap."""
    found = a_shell_is_inside(a, b, points) | a_shell_is_inside(b, a, points)
    for first, second in [(a, b), (b, a)]:
        found[~found] = an_edge_pierces(first, second, points[~found])
    return found


def distance(mesh, point):
    """From the surface."""
    corners = mesh.corners - point
    along = np.roll(corners, -1, axis=1) - corners
    tiny = np.finfo(float).tiny
    share = np.clip(-dot(corners, along), 0, dot(along, along)) / (dot(along, along) + tiny)
    to_edges = np.linalg.norm(corners + share[..., None] * along, axis=2)
    normal = mesh.normals
    over = np.all(dot(np.cross(corners, along), normal[:, None]) > 0, axis=1)
    to_faces = abs(dot(corners[over, 0], normal[over])) / np.linalg.norm(normal[over], axis=1)
    return min(to_edges.min(), to_faces.min(initial=np.inf))
