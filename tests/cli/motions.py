"""Motions for `sunder swept`, and what a part covers along them, found by brute force."""

from dataclasses import dataclass

import numpy as np
from mesh_files import write_off
from scipy.spatial.transform import Rotation, Slerp
from sums import stored_mesh


@dataclass
class Motion:
    shifts: np.ndarray
    turns: Rotation

    def write(self, path):
        table = np.c_[self.shifts, np.roll(self.turns.as_quat(), 1, axis=1)]
        np.savetxt(path, table, "%.17g", ",", header="x,y,z,qw,qx,qy,qz", comments="")
        return str(path)

    def at(self, times):
        """Times run from 0 to 1."""
        keys = np.linspace(0, 1, len(self.shifts))
        shifts = [np.interp(times, keys, coordinate) for coordinate in self.shifts.T]
        return Slerp(keys, self.turns)(times), np.transpose(shifts)


def slide(*shifts):
    return Motion(np.array(shifts, float), Rotation.identity(len(shifts)))


def screw(axis, degrees, rise=0.0):
    """About an axis through the origin, with a key for each angle."""
    unit = np.array(axis) / np.linalg.norm(axis)
    shares = np.array(degrees) / max(degrees)
    return Motion(
        np.outer(rise * shares, unit), Rotation.from_rotvec(np.outer(np.radians(degrees), unit))
    )


def sweep(sunder, part, motion, *words, **how):
    """The mesh, and its bound."""
    write_off("part.off", part)
    result = sunder.compute("swept", "part.off", motion.write("motion.csv"), *words, **how)
    return stored_mesh(result, 0), result["cases/bound"][0]
