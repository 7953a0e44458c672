"""STEP and IGES models for tests, which tests/cad/ writes with Open CASCADE.

    path = cad.write("plate.step", plate_with_hole(40, 30, 5, 6).moved(0, 0, 1))
    points = cad.sample(path).points

`cad` is a fixture. Lengths are in millimetres and angles in degrees. Round shapes are about the z
axis, and stand on z = 0 or have their centre at the origin.
"""

import subprocess
from dataclasses import dataclass
from pathlib import Path

import numpy as np

# Debian's occt-misc.
SAMPLES = Path("/usr/share/opencascade/data")
REAL_FILES = ["step/screw.step", "step/linkrods.step", "iges/hammer.iges", "iges/bearing.iges"]

# Starting Open CASCADE takes longer than most tests, so a model is written only once.
WRITTEN = {}


class Shape:
    """Words for the stack of tests/cad/write.cpp. `-`, `|` and `&` are the Boolean operations, and
    `+` puts two shapes in one part as they are."""

    def __init__(self, *words):
        self.words = words

    def then(self, *words):
        return Shape(*self.words, *words)

    def moved(self, x, y, z):
        return self.then("move", x, y, z)

    def turned(self, axis, angle):
        return self.then("turn", *axis, angle)

    def loose(self, without=-1):
        """As faces that share no edges and face any way, perhaps without one of them."""
        return self.then("loose", without)

    def as_nurbs(self):
        return self.then("nurbs")

    def named(self, name):
        """A part. All of one name are uses of the first, which later motions place."""
        return self.then("part", name)

    def __sub__(self, other):
        return self.then(*other.words, "cut")

    def __or__(self, other):
        return self.then(*other.words, "fuse")

    def __and__(self, other):
        return self.then(*other.words, "common")

    def __add__(self, other):
        return self.then(*other.words, "beside")


def assembly(name, *uses):
    """Of named parts and of assemblies."""
    return Shape(*(word for use in uses for word in use.words), "assembly", name, len(uses))


def box(x, y, z):
    """From the origin to (x, y, z). Its faces are at low x, high x, low y, and so on."""
    return Shape("box", x, y, z)


def cylinder(radius, height):
    return Shape("cylinder", radius, height)


def tube(outer, inner, height):
    return cylinder(outer, height) - cylinder(inner, 3 * height).moved(0, 0, -height)


def cone(bottom, top, height):
    return Shape("cone", bottom, top, height)


def sphere(radius):
    return trimmed_sphere(radius, -90, 90)


def trimmed_sphere(radius, south, north, longitude=360):
    """Between the planes of two latitudes, and from the longitude 0."""
    return Shape("sphere", radius, south, north, longitude)


def torus(major, minor):
    return Shape("torus", major, minor)


def plate_with_hole(x, y, z, radius):
    """A box with a hole along z through its middle."""
    return box(x, y, z) - cylinder(radius, 3 * z).moved(x / 2, y / 2, -z)


def block_with_socket(x, y, z, radius):
    """A box less a ball about the middle of its top."""
    return box(x, y, z) - sphere(radius).moved(x / 2, y / 2, z)


def box_with_void(side, wall):
    inner = side - 2 * wall
    return box(side, side, side) - box(inner, inner, inner).moved(wall, wall, wall)


def free_form(radius):
    """An uneven ring: one bicubic face, periodic both ways. The file has it inside out."""
    return Shape("free-form", radius)


def extrusion(radius, height):
    """Of a periodic cubic with three lobes."""
    return Shape("extrusion", radius, height)


def revolution(radius, height, angle=360):
    """Of a cubic that starts and ends on the axis."""
    return Shape("revolution", radius, height, angle)


def waves(side, rise, offset=0):
    """A bicubic sheet over a square from the origin, or an offset surface of it."""
    return Shape("waves", side, rise, offset)


def table():
    """A top from (0, 0, 10) to (40, 20, 12). Under it, at x = 5 and 35 and y = 5 and 15, are legs
    of radius 2 from z = 0, in two trestles of which the second is turned half round."""
    leg = cylinder(2, 10).named("leg")
    trestle = assembly("trestle", leg.moved(0, -5, 0), leg.moved(0, 5, 0))
    return assembly(
        "table",
        box(40, 20, 2).named("top").moved(0, 0, 10),
        trestle.moved(5, 10, 0),
        trestle.turned((0, 0, 1), 180).moved(35, 10, 0),
    )


@dataclass
class Samples:
    faces: np.ndarray  # in Open CASCADE's order, which need not be Sunder's
    points: np.ndarray
    normals: np.ndarray  # outward on a solid of a STEP file, and meaningless at a pole
    is_on_edge: np.ndarray


@dataclass
class CadTool:
    program: str

    def run(self, *words):
        command = [self.program, *map(str, words)]
        done = subprocess.run(command, capture_output=True, text=True, timeout=600, check=False)
        assert done.returncode == 0, done.stdout + done.stderr

    def write(self, path, shape, unit="MM", external=False, topology=False, bare=False):
        """The model is the same in any `unit`, such as "INCH". `external` gives each part of a STEP
        assembly a file, and `topology` writes IGES as solids and not as loose faces. A `bare` STEP
        file has no p-curves, and a `bare` IGES file has shuffled faces in no groups."""
        options = ["unit", unit] + ["external"] * external + ["topology"] * topology
        options += ["no-pcurves", "no-groups"] * bare
        key = (Path(path).name, *options, *shape.words)
        if external or key not in WRITTEN:
            self.run("write", path, *options, *shape.words)
            WRITTEN[key] = Path(path).read_bytes()
        Path(path).write_bytes(WRITTEN[key])
        return str(path)

    def ask(self, command, path, suffix, *words):
        link = Path("asked" + Path(path).suffix)
        link.symlink_to(Path(path).resolve())
        self.run(command, link, *words)
        answer = link.with_name(link.name + suffix)
        numbers = np.loadtxt(answer)
        link.unlink()
        answer.unlink()
        return numbers

    def sample(self, path, steps=8):
        """Points of the faces, by Open CASCADE: those of a grid over each that are within its
        trims, and `steps` + 1 along each trim."""
        rows = self.ask("sample", path, ".samples", steps)
        return Samples(rows[:, 0].astype(int), rows[:, 1:4], rows[:, 4:7], rows[:, 7] == 1)

    def mesh(self, path, deflection):
        """The vertices and outward triangles of Open CASCADE's mesh of a STEP solid."""
        corners = self.ask("mesh", path, ".triangles", deflection)
        vertices, numbers = np.unique(corners.round(7) + 0.0, axis=0, return_inverse=True)
        triangles = numbers.reshape(-1, 3)
        return vertices, triangles[(triangles != np.roll(triangles, 1, axis=1)).all(axis=1)]

    def measure(self, path):
        """The number of faces, the area and the volume, by Open CASCADE."""
        return tuple(self.ask("measure", path, ".measures"))
