"""Random solids, each drawn from a NumPy generator. Their sizes are of the order of 1."""

import numpy as np
from box_unions import is_pinched
from meshes import (
    Mesh,
    extruded,
    helix,
    hull,
    revolved,
    sphere,
    together,
    torus,
    voxel_surface,
    with_t_junctions,
)
from scipy.spatial.transform import Rotation


def log_uniform(rng, low, high, count=None):
    return np.exp(rng.uniform(np.log(low), np.log(high), count))


def turned(rng, mesh):
    return mesh.rotated(Rotation.from_quat(rng.normal(size=4)))


def voxels(rng, most):
    """A 3D array of up to `most` cells each way, of which some are set."""
    filled = rng.random(rng.integers(2, most + 1, 3)) < rng.uniform(0.2, 0.8)
    filled.flat[rng.integers(filled.size)] = True
    return filled


def manifold_voxels(rng, most):
    """The same, with a boundary that nowhere touches itself."""
    filled = np.zeros(rng.integers(2, most + 1, 3), bool)
    filled[...] = rng.random() < 0.5
    for cell in rng.permutation(filled.size)[: filled.size // 2]:
        filled.flat[cell] ^= True
        if is_pinched(filled):
            filled.flat[cell] ^= True
    return filled


def convex(rng):
    cloud = rng.normal(size=(rng.integers(4, 40), 3))
    return hull(cloud * log_uniform(rng, 0.1, 0.5, 3))


def lattice_convex(rng):
    """Two of these have many parallel edges and faces, and vertices within edges and faces."""
    simplex = np.vstack([np.zeros(3), np.eye(3)])
    return hull(np.vstack([simplex, rng.integers(-2, 3, (rng.integers(1, 20), 3))]) / 2)


def bumpy_sphere(rng, depth=0.6):
    ball = sphere(rng.integers(12, 50))
    return Mesh(ball.points * rng.uniform(1 - depth, 1, (len(ball.points), 1)), ball.triangles)


def ring(rng):
    return torus(rng.uniform(0.1, 0.6), rng.integers(5, 13), rng.integers(3, 7))


def coil(rng):
    thickness = rng.uniform(0.08, 0.25)
    pitch = thickness * rng.uniform(3, 6)
    return helix(thickness, pitch, rng.uniform(1.2, 2.5), rng.integers(16, 24), rng.integers(3, 5))


def hollow(rng):
    """A cavity with a loose part in it, and another loose part outside."""
    # A sphere of 12 or more points holds the ball of 0.6 times its least radius.
    wall = bumpy_sphere(rng, 0.1).scaled(1.9)
    cavity = turned(rng, sphere(rng.integers(12, 24))).inside_out()
    inner = turned(rng, sphere(5)).scaled(rng.uniform(0.1, 0.3)).moved(rng.uniform(-0.15, 0.15, 3))
    outer = turned(rng, sphere(4)).scaled(0.3).moved((rng.uniform(2.25, 2.6), 0, 0))
    return together(wall, cavity, inner, outer)


def thin_fan(rng):
    """A jagged sector, extruded. Its caps and its walls are long, thin triangles."""
    count = rng.integers(8, 30)
    angle = np.linspace(0, log_uniform(rng, 0.1, 5), count)
    rim = rng.uniform(0.5, 1, (count, 1)) * np.column_stack([np.cos(angle), np.sin(angle)])
    return extruded(np.vstack([(0, 0), rim]), log_uniform(rng, 0.02, 5))


def flange(rng):
    """A turned part with a bore and a shoulder: planes and cylinders, cut into triangles."""
    bore, hub, plate = rng.integers(1, 4) / 8, rng.integers(4, 7) / 8, rng.integers(1, 4) / 8
    profile = [(bore, 0), (1, 0), (1, plate), (hub, plate), (hub, 1), (bore, 1)]
    return revolved(profile, rng.choice([4, 6, 8, 12]))


def blocks(rng):
    return voxel_surface(manifold_voxels(rng, 3)).scaled(0.5)


def machined(rng):
    return rng.choice([flange, blocks])(rng)


def exported(rng):
    """As an STL file holds a part that is askew: its planes are flat to single precision only."""
    return turned(rng, machined(rng)).moved(rng.uniform(-3, 3, 3)).in_single_precision()


def t_junctions(rng):
    mesh = rng.choice([blocks, flange, thin_fan])(rng)
    count = len(mesh.triangles)
    return with_t_junctions(mesh, rng.choice(count, count // 5, replace=False))


def any_solid(rng):
    return rng.choice([bumpy_sphere, ring, coil, hollow, thin_fan, flange, blocks])(rng)


def tool(rng):
    """A solid of few triangles, convex or not, at any angle."""
    return turned(rng, rng.choice([convex, bumpy_sphere, ring, blocks])(rng))
