"""Pairs of surfaces whose intersections are known, and changes that must not alter those."""

from dataclasses import dataclass, field, replace
from itertools import pairwise

import numpy as np
from scipy.integrate import quad
from scipy.interpolate import BSpline
from scipy.spatial.transform import Rotation
from splines import (
    Spline,
    circle,
    clamped,
    cylinder,
    revolved,
    sphere,
    square,
    through,
    torus,
    turning,
)

TO_X = Rotation.from_euler("y", 90, degrees=True).as_matrix().round()
TO_Y = Rotation.from_euler("x", 90, degrees=True).as_matrix().round()


@dataclass
class Pair:
    a: Spline
    b: Spline
    length: float = 0
    components: int = 1
    isolated: list = field(default_factory=list)
    crossings: list = field(default_factory=list)
    tangential: bool = False

    @property
    def is_singular(self):
        return self.tangential or bool(self.crossings)

    def moved(self, shift=0, matrix=None, scale=1):
        def points(given):
            return (
                Spline([], np.reshape(given, (-1, 3))).moved(shift, matrix, scale).points.tolist()
            )

        a, b = (s.moved(shift, matrix, scale) for s in (self.a, self.b))
        places = {"isolated": points(self.isolated), "crossings": points(self.crossings)}
        return replace(self, a=a, b=b, length=scale * self.length, **places)


def in_basis(surface, knots, degrees):
    """The same surface in a space of splines that holds it, by least squares."""
    net = surface.homogeneous
    for axis, (new, degree) in enumerate(zip(knots, degrees)):
        breaks = np.unique(new)
        at = np.concatenate([np.linspace(a, b, degree + 2) for a, b in pairwise(breaks)])
        old = BSpline(surface.knots[axis], np.eye(net.shape[axis]), surface.degrees[axis])(at)
        basis = BSpline(new, np.eye(len(new) - degree - 1), degree)(at)
        change = np.linalg.lstsq(basis, old, rcond=None)[0]
        net = np.moveaxis(np.tensordot(change, net, (1, axis)), 0, axis)
    is_rational = (surface.weights != 1).any()
    return Spline(knots, net[..., :3] / net[..., 3:], net[..., 3] if is_rational else None)


def with_more_knots(surface, rng):
    knots = [np.sort([*own, *rng.uniform(0.05, 0.95, 2)]) for own in surface.knots]
    return in_basis(surface, knots, surface.degrees)


def elevated(surface):
    knots = [np.sort([*own, *np.unique(own)]) for own in surface.knots]
    return in_basis(surface, knots, [degree + 1 for degree in surface.degrees])


def graph(height, size=4, degree=3):
    """z = height(x, y) over [-1, 1]^2: exact for polynomials of that degree, else interpolated."""
    knots = clamped(size, degree)
    at = np.array([knots[k + 1 : k + degree + 1].mean() for k in range(size)])
    x, y = np.meshgrid(2 * at - 1, 2 * at - 1, indexing="ij")
    inverse = np.linalg.inv(BSpline(knots, np.eye(size), degree)(at))
    values = np.stack([x, y, height(x, y)], axis=-1)
    return Spline([knots, knots], np.einsum("ia,jb,abc->ijc", inverse, inverse, values))


def extruded(profile, height=1):
    layers = [np.pad(profile.points, ((0, 0), (0, 1)), constant_values=z) for z in (0, height)]
    weights = np.stack([profile.weights] * 2, axis=1)
    return Spline([profile.knots[0], clamped(2, 1)], np.stack(layers, axis=1), weights)


def length_of(speed, end=2 * np.pi):
    return quad(speed, 0, end, epsabs=1e-13, epsrel=1e-13, limit=400)[0]


def spun(surface, angle):
    return surface.moved(matrix=Rotation.from_rotvec([0, 0, angle]).as_matrix())


def tilted(surface, angle):
    return surface.moved(matrix=Rotation.from_rotvec([0, angle, 0]).as_matrix())


def quarter_of(whole):
    """The first quarter turn of a surface of revolution."""
    return Spline([clamped(3, 2), whole.knots[1]], whole.points[:3], whole.weights[:3])


def belt(radius=1):
    """Of a sphere: a quarter turn, from 45 degrees south to as far north."""
    return quarter_of(revolved(circle(radius, 1).moved(matrix=turning(-45))))


def ellipse(a, b):
    return length_of(lambda t: np.hypot(a * np.sin(t), b * np.cos(t)))


def long_cylinders(angle, spins):
    """Equal ones, whose axes cross at this angle."""
    a, b = (spun(cylinder(1, 16), spin) for spin in spins)
    length = ellipse(1, 1 / np.sin(angle / 2)) + ellipse(1, 1 / np.cos(angle / 2))
    return Pair(a, tilted(b, angle), length, crossings=[(0, 1, 0), (0, -1, 0)])


def cylinders_kissing_at_a_point(angle, spins):
    a, b = spun(cylinder(1, 4), spins[0]), spun(cylinder(0.5, 3), spins[1])
    return Pair(a, tilted(b, angle).moved((0, 1.5, 0)), components=0, isolated=[(0, 1, 0)])


def thin_pipe(angle, spin):
    pipe = tilted(spun(cylinder(2e-3, 100), spin), angle)
    return Pair(pipe, square(20), 2e-3 * ellipse(1, 1 / np.cos(angle)))


def ball_in_stalled_floor(x, y):
    """The floor's control points repeat, so that its tangent vanishes along the y axis."""
    net = [[(x, y, 0) for y in (-2, -2, 0, 2, 2)] for x in (-2, -2, -2, 0, 0, 0, 2)]
    return Pair(through(net, 3, 2), turned(sphere()).moved((x, y, 0.6)), 1.6 * np.pi)


def almost_along_seams(angle):
    return Pair(torus(), tilted(spun(square(4), 1), angle), 8 * np.pi, components=2)


def crossed_cylinders(radius):
    """The unit cylinder about z, and one about x."""
    both = cylinder(1, 4), cylinder(radius, 4).moved(matrix=TO_X)
    if radius == 1:
        return Pair(*both, 2 * ellipse(1, 2**0.5), crossings=[(0, 1, 0), (0, -1, 0)])

    def speed(t):
        rise = radius**2 * np.sin(t) * np.cos(t) / np.sqrt(1 - (radius * np.cos(t)) ** 2)
        return np.hypot(radius, rise)

    return Pair(*both, 2 * length_of(speed), components=2)


def villarceau():
    tilt = Rotation.from_euler("y", 30, degrees=True).as_matrix()
    touching = [tilt @ (side * np.sqrt(3), 0, 0) for side in (1, -1)]
    return Pair(torus(2, 1), square(4).moved(matrix=tilt), 8 * np.pi, crossings=touching)


def viviani():
    length = length_of(lambda t: np.hypot(1, np.cos(t / 2)), 4 * np.pi)
    return Pair(sphere(2), cylinder(1, 5).moved((1, 0, 0)), length, crossings=[(2, 0, 0)])


def turned(surface):
    return surface.moved(matrix=Rotation.from_rotvec([0.3, 0.5, 0.7]).as_matrix())


def cone():
    return revolved(through([(0, 0), (1, 1)], 1))


def saddle_with_floor():
    return Pair(graph(lambda x, y: x * y), square(2), 4, crossings=[(0, 0, 0)])


KNOWN = {
    "two planes": lambda: Pair(square(1), square(2).moved((0.3, 0, 0), TO_X), 2),
    "two spheres": lambda: Pair(sphere(), turned(sphere()).moved((0.6, 0, 0.8)), np.pi * 3**0.5),
    "spheres 1e-3 apart": lambda: Pair(
        belt(), spun(belt(), 0.1).moved((0, 0, 1e-3)), (np.pi / 2 - 0.1) * (1 - 0.25e-6) ** 0.5
    ),
    "along a seam and over poles": lambda: Pair(sphere(), square(2).moved(matrix=TO_Y), 2 * np.pi),
    "over poles": lambda: Pair(
        sphere().moved(matrix=Rotation.from_rotvec([0, 0, 0.4]).as_matrix()),
        square(2).moved(matrix=TO_Y),
        2 * np.pi,
    ),
    "past a pole": lambda: Pair(
        sphere(), square(2).moved((0, 1e-6, 0), TO_Y), 2 * np.pi * (1 - 1e-12) ** 0.5
    ),
    "along a knot line": lambda: Pair(sphere(), square(2), 2 * np.pi),
    "along a border": lambda: Pair(cylinder(1, 2), square(2).moved((0, 0, 1)), 2 * np.pi),
    "border on border": lambda: Pair(square(1), square(1).moved((1, 0, 1), TO_X), 2),
    "through an apex": lambda: Pair(cone(), square(2).moved(matrix=TO_X), 2 * 2**0.5),
    "unequal cylinders": lambda: crossed_cylinders(0.6),
    "almost equal cylinders": lambda: crossed_cylinders(0.9999),
    "equal cylinders": lambda: crossed_cylinders(1),
    "Villarceau's circles": villarceau,
    "Viviani's curve": viviani,
    "a saddle": saddle_with_floor,
    "a tiny loop": lambda: Pair(
        graph(lambda x, y: (x - 0.3) ** 2 + (y + 0.1) ** 2 - 1e-6, 7), square(2), 2e-3 * np.pi
    ),
    "kissing cylinders": lambda: Pair(
        cylinder(1, 4), cylinder(0.5, 3).moved((0.9, 1.2, 0)), 3, tangential=True
    ),
    "a cylinder inside another": lambda: Pair(
        cylinder(1, 4), cylinder(0.75, 3).moved((0.25, 0, 0)), 3, tangential=True
    ),
    "a resting torus": lambda: Pair(
        torus(2, 1), square(4).moved((0, 0, -1)), 4 * np.pi, tangential=True
    ),
    "a ball in a tube": lambda: Pair(turned(sphere()), cylinder(1, 3), 2 * np.pi, tangential=True),
    "a dome with its pole on a tube": lambda: Pair(
        revolved(circle(1, 1)).moved(matrix=TO_X), cylinder(1, 3), np.pi, tangential=True
    ),
    "a fillet and its wall": lambda: Pair(
        extruded(circle(1, 1)), extruded(through([(1, -1), (1, 0)], 1)), 1, tangential=True
    ),
    "two squares side by side": lambda: Pair(
        square(1), square(1).moved((2, 0.5, 0)), 1.5, tangential=True
    ),
    "two squares corner to corner": lambda: Pair(
        square(1), square(1).moved((2, 2, 0)), components=0, isolated=[(1, 1, 0)]
    ),
    "kissing spheres": lambda: Pair(
        sphere(), turned(sphere(0.5)).moved((0.9, 0, 1.2)), components=0, isolated=[(0.6, 0, 0.8)]
    ),
    "pole on pole": lambda: Pair(
        sphere(), sphere().moved((0, 0, 2)), components=0, isolated=[(0, 0, 1)]
    ),
    "a ball on its pole": lambda: Pair(
        sphere(), square(2).moved((0, 0, -1)), components=0, isolated=[(0, 0, -1)]
    ),
    "an apex on a plane": lambda: Pair(cone(), square(2), components=0, isolated=[(0, 0, 0)]),
    "a near miss": lambda: Pair(turned(sphere()), square(2).moved((0, 0, 1 + 1e-9)), components=0),
    "a near miss all round": lambda: Pair(belt(), turned(belt(1.0001)), components=0),
}


# Each gives one of its kind, from a source of random numbers.
FAMILIES = {
    "long equal cylinders": lambda rng: long_cylinders(rng.uniform(0.5, 1.5), rng.uniform(0, 7, 2)),
    "crossed kissing cylinders": lambda rng: cylinders_kissing_at_a_point(
        rng.uniform(0.05, 1.5), rng.uniform(0, 7, 2)
    ),
    "a thin pipe through a plane": lambda rng: thin_pipe(rng.uniform(1, 1.4), rng.uniform(0, 7)),
    "repeated control points": lambda rng: ball_in_stalled_floor(*rng.uniform(-0.5, 0.5, 2)),
    "almost along seams": lambda rng: almost_along_seams(10 ** rng.uniform(-8, -5)),
}
