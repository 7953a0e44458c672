"""Shapes and comparisons that several tests use."""

import subprocess
import sys
from pathlib import Path

import h5py
import numpy as np
import pytest
import sunder

ROOT = Path(__file__).resolve().parents[2]

CORNERS = np.array([[x, y, z] for z in (0, 1) for y in (0, 1) for x in (0, 1)], float)
FACES = np.array([*map(int, "021123456576014154263367042246135375")]).reshape(12, 3)
CUBE = CORNERS, FACES
OPEN_CUBE = CORNERS, FACES[:-1]

needs_cad = pytest.mark.skipif(
    not Path(sunder._core.__file__).with_name("sunder-convert").exists(),
    reason="built without Open CASCADE",
)


def read_obj(path):
    lines = [line.split() for line in Path(path).read_text().splitlines() if line.strip()]
    polygons = [[int(x) - 1 for x in words] for kind, *words in lines if kind == "f"]
    triangles = [(p[0], p[k], p[k + 1]) for p in polygons for k in range(1, len(p) - 1)]
    return np.array([words for kind, *words in lines if kind == "v"], float), np.array(triangles)


def bits(array):
    if array.dtype == object:
        return [x.decode() if isinstance(x, bytes) else x for x in array.flat]
    return array.shape, array.tobytes()


def stored_bits(path):
    """Every dataset outside /run, as h5py reads it."""
    with h5py.File(path) as file:
        tables = [name for name in file if name != "run"]
        return {f"{t}/{name}": bits(data[()]) for t in tables for name, data in file[t].items()}


def result_bits(result):
    return {name: bits(result[name]) for name in result.keys()}  # noqa: SIM118


def run_python(source):
    done = subprocess.run(
        [sys.executable, "-B", "-W", "ignore::DeprecationWarning", "-c", source],
        capture_output=True,
        text=True,
        timeout=300,
    )
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout
