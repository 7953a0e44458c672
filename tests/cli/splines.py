"""NURBS curves and surfaces with closed forms, evaluated by SciPy and saved as geomdl does."""

import json
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from scipy.interpolate import BSpline


@dataclass
class Spline:
    """`points` has an axis for each knot vector, and then the coordinates."""

    knots: list
    points: np.ndarray
    weights: np.ndarray = None

    def __post_init__(self):
        self.knots = [np.asarray(knots, float) for knots in self.knots]
        self.points = np.asarray(self.points, float)
        given = 1 if self.weights is None else np.asarray(self.weights, float)
        self.weights = given * np.ones(self.points.shape[:-1])

    @property
    def degrees(self):
        return [len(knots) - size - 1 for knots, size in zip(self.knots, self.points.shape)]

    @property
    def domain(self):
        return [(knots[d], knots[-d - 1]) for knots, d in zip(self.knots, self.degrees)]

    @property
    def homogeneous(self):
        weights = self.weights[..., None]
        return np.concatenate([self.points * weights, weights], axis=-1)

    def __call__(self, *parameters):
        """The points at arrays of parameters, one array for each axis."""
        bases = [
            BSpline(knots, np.eye(size), degree)(np.atleast_1d(at))
            for knots, size, degree, at in zip(
                self.knots, self.points.shape, self.degrees, parameters
            )
        ]
        values = np.tensordot(bases[0], self.homogeneous, 1)
        if len(bases) == 2:
            values = np.einsum("nj,njk->nk", bases[1], values)
        return values[:, :-1] / values[:, -1:]

    def moved(self, shift=0, matrix=None, scale=1):
        points = self.points if matrix is None else self.points @ np.transpose(matrix)
        return replace(self, points=scale * points + shift)

    def as_json(self):
        suffixes = [""] if len(self.knots) == 1 else ["_u", "_v"]
        rational = bool((self.weights != 1).any())
        data = {"type": "spline", "rational": rational, "dimension": self.points.shape[-1]}
        for suffix, knots, degree, size in zip(
            suffixes, self.knots, self.degrees, self.points.shape
        ):
            data |= {"degree" + suffix: degree, "knotvector" + suffix: knots.tolist()}
            data |= {"size" + suffix: size} if suffix else {}
        data["control_points"] = {"points": self.points.reshape(-1, data["dimension"]).tolist()}
        if rational:
            data["control_points"]["weights"] = self.weights.ravel().tolist()
        return data


def save(name, *splines):
    kind = "curve" if len(splines[0].knots) == 1 else "surface"
    data = [spline.as_json() for spline in splines]
    Path(name).write_text(json.dumps({"shape": {"type": kind, "count": len(data), "data": data}}))
    return name


def load(name):
    splines = []
    for data in json.loads(Path(name).read_text())["shape"]["data"]:
        suffixes = [""] if "knotvector" in data else ["_u", "_v"]
        shape = [data.get("size" + suffix, -1) for suffix in suffixes]
        net = data["control_points"]
        weights = np.reshape(net["weights"], shape) if data["rational"] else None
        points = np.reshape(net["points"], [*shape, data["dimension"]])
        splines.append(Spline([data["knotvector" + s] for s in suffixes], points, weights))
    return splines


def clamped(size, degree):
    return np.concatenate([[0] * degree, np.linspace(0, 1, size - degree + 1), [1] * degree])


def through(points, *degrees):
    """With these control points and uniform, clamped knots."""
    return Spline([clamped(n, d) for n, d in zip(np.shape(points), degrees)], points)


def circle(radius=1, quarters=4):
    square = [(1, 0), (1, 1), (0, 1), (-1, 1), (-1, 0), (-1, -1), (0, -1), (1, -1), (1, 0)]
    count = 2 * quarters + 1
    knots = [0, *np.repeat(np.linspace(0, 1, quarters + 1), 2), 1]
    return Spline([knots], radius * np.array(square[:count]), np.resize([1, np.sqrt(0.5)], count))


def revolved(profile):
    """A profile of (distance from the z axis, z) turned about that axis. u goes round."""
    ring = circle()
    around = ring.points[:, None] * profile.points[None, :, :1]
    heights = np.broadcast_to(profile.points[None, :, 1:], (*around.shape[:2], 1))
    points = np.concatenate([around, heights], axis=-1)
    return Spline(ring.knots + profile.knots, points, np.outer(ring.weights, profile.weights))


def sphere(radius=1):
    return revolved(circle(radius, 2).moved(matrix=[[0, 1], [-1, 0]]))


def cylinder(radius=1, height=2):
    return revolved(through([(radius, -height / 2), (radius, height / 2)], 1))


def torus(major=2, minor=1):
    return revolved(circle(minor).moved((major, 0)))


def square(half=1):
    """In the plane z = 0."""
    return through([[(x, y, 0) for y in (-half, half)] for x in (-half, half)], 1, 1)


def tangent(spline, axis, *parameters):
    """The derivative along one axis, by the quotient rule."""

    def values(orders):
        bases = [
            BSpline(knots, np.eye(size), degree)(np.atleast_1d(at), order)
            for knots, size, degree, at, order in zip(
                spline.knots, spline.points.shape, spline.degrees, parameters, orders
            )
        ]
        rows = np.tensordot(bases[0], spline.homogeneous, 1)
        return rows if len(bases) == 1 else np.einsum("nj,njk->nk", bases[1], rows)

    value, slope = values([0, 0]), values([axis == 0, axis == 1])
    return (slope[:, :-1] - value[:, :-1] * slope[:, -1:] / value[:, -1:]) / value[:, -1:]


def unit(vectors):
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)


def unit_normal(surface, u, v):
    return unit(np.cross(tangent(surface, 0, u, v), tangent(surface, 1, u, v)))


def turning(degrees):
    """The matrix of a turn in the plane."""
    c, s = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    return np.array([[c, -s], [s, c]])


def polyline(*points):
    return through(points, 1)


def terrain(heights, degree, half=1):
    """A surface over a square, with these heights at its control points."""
    axes = [np.linspace(-half, half, size) for size in np.shape(heights)]
    return through(np.stack([*np.meshgrid(*axes, indexing="ij"), heights], axis=-1), degree, degree)


def irregular(random, points, *degrees):
    """With random weights, and unclamped knots at random steps that are far from 0 to 1."""
    sizes = np.shape(points)[:-1]
    knots = [7 + np.cumsum(random.uniform(1, 3, n + d + 1)) for n, d in zip(sizes, degrees)]
    return Spline(knots, points, random.uniform(0.6, 1.6, sizes))


def grid_on(spline, count):
    """Flat arrays of parameters, one for each axis."""
    axes = [np.linspace(*domain, count) for domain in spline.domain]
    return [axis.ravel() for axis in np.meshgrid(*axes, indexing="ij")]
