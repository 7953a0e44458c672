"""A model as the reader gives it, evaluated with SciPy."""

import json
import subprocess
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.interpolate import BSpline

NODES, WEIGHTS = np.polynomial.legendre.leggauss(14)


def quadrature(breaks):
    """Gauss's nodes and weights, for each row of breaks."""
    half = np.diff(breaks)[..., None] / 2
    nodes = breaks[..., :-1, None] + half * (NODES + 1)
    return nodes.reshape(*breaks.shape[:-1], -1), (half * WEIGHTS).reshape(*breaks.shape[:-1], -1)


def homogeneous(shape):
    points = np.array(shape["control_points"]["points"], float)
    weights = np.array(shape["control_points"].get("weights", np.ones(len(points))), float)
    return np.c_[points * weights[:, None], weights]


def divided(value, *slopes):
    point = value[:, :-1] / value[:, -1:]
    return point, *((s[:, :-1] - point * s[:, -1:]) / value[:, -1:] for s in slopes)


class Trim:
    def __init__(self, shape):
        self.degree = shape["degree"]
        self.spline = BSpline(shape["knotvector"], homogeneous(shape), self.degree)
        self.breaks = np.unique(shape["knotvector"]).astype(float)
        self.ends = self.at(self.breaks[[0, -1]])[0]

    def at(self, t):
        return divided(self.spline(t), self.spline(t, 1))

    def crossings(self, lines):
        """Its breaks, and the parameters at which it crosses any of the lines of u and of v."""
        t = np.unique([np.linspace(a, b, 9) for a, b in pairwise(self.breaks)])
        found = [self.breaks]
        for axis, levels in enumerate(lines):
            is_below = self.at(t)[0][:, axis, None] < levels
            step, line = np.nonzero(is_below[1:] != is_below[:-1])
            low, high = t[step], t[step + 1]
            for _ in range(40 if len(step) else 0):
                middle = (low + high) / 2
                stays = (self.at(middle)[0][:, axis] < levels[line]) == is_below[step, line]
                low, high = np.where(stays, middle, low), np.where(stays, high, middle)
            found.append(low)
        return np.unique(np.concatenate(found))


class Face:
    def __init__(self, face):
        shape = face["surface"]["shape"]["data"][0]
        self.is_reversed = face["is_reversed"]
        self.gap = face["gap"]
        self.degrees = shape["degree_u"], shape["degree_v"]
        self.knots = [np.array(shape[f"knotvector_{a}"], float) for a in "uv"]
        self.breaks = [np.unique(knots) for knots in self.knots]
        self.spans = tuple(len(breaks) - 1 for breaks in self.breaks)
        self.net = homogeneous(shape).reshape(shape["size_u"], shape["size_v"], 4)
        self.loops = [[Trim(trim) for trim in loop["shape"]["data"]] for loop in face["loops"]]
        self.trims = [trim for loop in self.loops for trim in loop]

    def at(self, uv):
        """The points, and their derivatives by u and by v."""
        rows = BSpline(self.knots[0], self.net, self.degrees[0])
        basis = BSpline(self.knots[1], np.eye(self.net.shape[1]), self.degrees[1])
        u, v = np.transpose(uv)
        orders = [(0, 0), (1, 0), (0, 1)]
        return divided(*(np.einsum("nj,njc->nc", basis(v, j), rows(u, i)) for i, j in orders))

    def integrals(self):
        """The area, and the flux of x / 3, by Green's theorem: so only closed loops with the face
        on their left give the true values."""
        total = np.zeros(2)
        for trim in self.trims:
            t, dt = quadrature(trim.crossings([breaks[1:-1] for breaks in self.breaks]))
            uv, slope = trim.at(t)
            u, du = quadrature(np.minimum(self.breaks[0], uv[:, :1]))
            point, along_u, along_v = self.at(np.c_[u.ravel(), np.repeat(uv[:, 1], u.shape[1])])
            normal = np.cross(along_u, along_v) * (-1 if self.is_reversed else 1)
            weights = (du * (slope[:, 1] * dt)[:, None]).ravel()
            total += weights @ np.c_[np.linalg.norm(normal, axis=1), (point * normal).sum(1) / 3]
        return total

    def distances(self, points):
        """From the whole surface, by Gauss and Newton from the nearest of a grid."""
        lines = [quadrature(breaks)[0] for breaks in self.breaks]
        grid = np.stack(np.meshgrid(*lines), -1).reshape(-1, 2)
        apart = np.linalg.norm(points[:, None] - self.at(grid)[0], axis=2)
        uv = grid[np.argsort(apart)[:, :8]].reshape(-1, 2)
        targets = np.repeat(points, 8, axis=0)
        low, high = np.transpose([breaks[[0, -1]] for breaks in self.breaks])
        for _ in range(12):
            point, *slopes = self.at(uv)
            step = np.linalg.pinv(np.stack(slopes, -1)) @ (targets - point)[..., None]
            uv = np.clip(uv + step[..., 0], low, high)
        return np.linalg.norm(self.at(uv)[0] - targets, axis=1).reshape(-1, 8).min(1)

    def distances_from_trims(self, points):
        found = []
        for trim in self.trims:
            t = quadrature(trim.breaks)[0]
            t = t[np.linalg.norm(points[:, None] - self.at(trim.at(t)[0])[0], axis=2).argmin(1)]
            for _ in range(12):
                uv, slope = trim.at(t)
                point, along_u, along_v = self.at(uv)
                tangent = along_u * slope[:, :1] + along_v * slope[:, 1:]
                step = ((points - point) * tangent).sum(1) / (tangent**2).sum(1)
                t = np.clip(t + step, *trim.breaks[[0, -1]])
            found.append(np.linalg.norm(points - point, axis=1))
        return np.min(found, axis=0)


class Body:
    def __init__(self, body):
        self.is_solid = body["is_solid"]
        self.faces = [Face(face) for face in body["faces"]]

    def area_and_volume(self):
        return sum(face.integrals() for face in self.faces)


class Model:
    def __init__(self, text, notices):
        model = json.loads(text)
        self.notices = notices
        self.bodies = [Body(body) for body in model["bodies"]]
        self.names = [part["name"] for part in model["parts"]]
        self.uses = [part["body"] for part in model["parts"]]
        self.turns = np.array([part["placed"][:3] for part in model["parts"]])
        self.shifts = np.array([part["placed"][3] for part in model["parts"]])
        self.faces = [face for use in self.uses for face in self.bodies[use].faces]

    def area_and_volume(self):
        return sum(self.bodies[use].area_and_volume() for use in self.uses)


@dataclass
class Reader:
    """The program of tests/cad/dump.c."""

    program: str

    def run(self, *words, status=0, **how):
        command = [self.program, *map(str, words)]
        done = subprocess.run(command, capture_output=True, timeout=600, check=False, **how)
        assert status is None or done.returncode == status, done.stderr
        return done

    def read(self, *words, **how):
        done = self.run(*words, **how)
        return Model(done.stdout.decode(), done.stderr.decode())

    def refusal(self, path):
        done = self.run(path, status=2)
        assert done.stdout == b""
        assert done.stderr.decode().startswith(f"{path}:")
        return done.stderr.decode()
