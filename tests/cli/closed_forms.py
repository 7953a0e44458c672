"""Solids of cad_models.py, each with its signed distance in closed form."""

from itertools import pairwise

import cad_models as shapes
import numpy as np


def meridian(points):
    return np.c_[np.hypot(points[:, 0], points[:, 1]), points[:, 2]]


def to_path(flat, corners):
    found = []
    for a, b in pairwise(np.array(corners, float)):
        share = np.clip((flat - a) @ (b - a) / ((b - a) @ (b - a)), 0, 1)
        found.append(np.linalg.norm(flat - a - share[:, None] * (b - a), axis=1))
    return np.min(found, axis=0)


def to_arc(flat, radius, south, north):
    angle = np.clip(np.arctan2(flat[:, 1], flat[:, 0]), *np.radians([south, north]))
    return np.linalg.norm(flat - radius * np.c_[np.cos(angle), np.sin(angle)], axis=1)


def of_product(*signed):
    """Of a product of shapes in spaces at right angles, from the signed distance to each."""
    return np.linalg.norm(np.maximum(signed, 0), axis=0) + np.minimum(np.max(signed, axis=0), 0)


def slab(x, lower, upper):
    return np.maximum(lower - x, x - upper)


def tube(outer, inner, height):
    def signed(points):
        r, z = meridian(points).T
        return of_product(slab(r, inner or -np.inf, outer), slab(z, 0, height))

    return shapes.tube(outer, inner, height) if inner else shapes.cylinder(outer, height), signed


def cone(bottom, top, height):
    def signed(points):
        r, z = meridian(points).T
        inside = (z > 0) & (z < height) & (r < bottom + (top - bottom) * z / height)
        corners = [(0, 0), (bottom, 0), (top, height)] + [(0, height)] * (top > 0)
        return to_path(np.c_[r, z], corners) * np.where(inside, -1, 1)

    return shapes.cone(bottom, top, height), signed


def sphere(radius):
    return shapes.sphere(radius), lambda points: np.linalg.norm(points, axis=1) - radius


def trimmed_sphere(radius, south, north):
    rims = [radius * np.array([np.cos(a), np.sin(a)]) for a in np.radians([south, north])]

    def signed(points):
        flat = meridian(points)
        inside = (np.hypot(*flat.T) < radius) & (slab(flat[:, 1], rims[0][1], rims[1][1]) < 0)
        lids = [to_path(flat, [(0, rim[1]), rim]) for rim in rims]
        return np.min([to_arc(flat, radius, south, north), *lids], axis=0) * np.where(inside, -1, 1)

    return shapes.trimmed_sphere(radius, south, north), signed


def torus(major, minor):
    return shapes.torus(major, minor), lambda p: np.hypot(*(meridian(p) - [major, 0]).T) - minor


def plate_with_hole(x, y, z, radius):
    def signed(points):
        outline = of_product(slab(points[:, 0], 0, x), slab(points[:, 1], 0, y))
        hole = radius - np.hypot(points[:, 0] - x / 2, points[:, 1] - y / 2)
        return of_product(np.maximum(outline, hole), slab(points[:, 2], 0, z))

    return shapes.plate_with_hole(x, y, z, radius), signed


def box_with_void(side, wall):
    def signed(points):
        void = of_product(*slab(points.T, wall, side - wall))
        return np.maximum(of_product(*slab(points.T, 0, side)), -void)

    return shapes.box_with_void(side, wall), signed


SOLIDS = {
    "cylinder": tube(4, 0, 9),
    "tube": tube(6, 5, 8),
    "cone": cone(6, 0, 7),
    "frustum": cone(6, 2, 3),
    "sphere": sphere(5),
    "trimmed_sphere": trimmed_sphere(7, -20, 50),
    "torus": torus(6, 2),
    "plate_with_hole": plate_with_hole(10, 8, 2, 3),
    "box_with_void": box_with_void(8, 1),
}


def in_fillet_corner(flat, radius):
    """The signed distance to a square from the origin, less the disc about the origin that is
    tangent to its far sides. The arc meets both sides at an angle of zero."""
    x, y = flat.T
    inside = (x > 0) & (y > 0) & (x < radius) & (y < radius) & (np.hypot(x, y) > radius)
    sides = to_path(flat, [(radius, 0), (radius, radius), (0, radius)])
    return np.minimum(sides, to_arc(flat, radius, 0, 90)) * np.where(inside, -1, 1)


def cove(radius, height):
    """A straight fillet on its own."""
    shape = shapes.box(radius, radius, height) - shapes.cylinder(radius, 3 * height).moved(
        0, 0, -height
    )
    return shape, lambda p: of_product(in_fillet_corner(p[:, :2], radius), slab(p[:, 2], 0, height))


def lip(bore, radius):
    """The fillet between a shaft and the plane z = 0, on its own."""
    ring = shapes.torus(bore + radius, radius).moved(0, 0, radius)
    shape = shapes.tube(bore + radius, bore, radius) - ring
    return shape, lambda p: in_fillet_corner([bore + radius, radius] - meridian(p), radius)


def cracked_block(radius, height):
    """A block whose void is a cove, so that the zero angles are on the outside."""
    void, to_void = cove(radius, height)
    sides = np.array([radius, radius, height]) + 2

    def signed(points):
        block = of_product(*(slab(points[:, a], -1, sides[a] - 1) for a in range(3)))
        return np.maximum(block, -to_void(points))

    return shapes.box(*sides).moved(-1, -1, -1) - void, signed


def crescent(outer, inner, height, wall):
    """A cylinder with a hole that leaves a thin wall at +y, where there is no edge."""
    centre = outer - inner - wall

    def signed(points):
        x, y, z = points.T
        flat = np.maximum(np.hypot(x, y) - outer, inner - np.hypot(x, y - centre))
        return of_product(flat, slab(z, 0, height))

    hole = shapes.cylinder(inner, 3 * height).moved(0, centre, -height)
    return shapes.cylinder(outer, height) - hole, signed


def blade(length, degrees):
    """A cube less all but a wedge above its bottom, whose edge is the y axis."""
    rise = length * np.tan(np.radians(degrees))

    def signed(points):
        x, y, z = points.T
        inside = (z > 0) & (x < length) & (z < x * rise / length)
        outline = to_path(np.c_[x, z], [(0, 0), (length, 0), (length, rise), (0, 0)])
        return of_product(outline * np.where(inside, -1, 1), slab(y, 0, length))

    above = shapes.box(4 * length, 4 * length, 4 * length).moved(-length, -length, 0)
    return shapes.box(length, length, length) - above.turned((0, -1, 0), degrees), signed


# Solids with faces that meet, or nearly meet, at an angle near zero.
THIN_SOLIDS = {
    "cove": cove(10, 20),
    "lip": lip(20, 5),
    "cracked_block": cracked_block(10, 8),
    "crescent": crescent(6, 4, 5, 2e-5),
    "blade": blade(10, 0.05),
    "needle": cone(0.05, 0, 20),
}
