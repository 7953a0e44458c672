"""gpytoolbox's swept volume of an OFF mesh. Prints its CPU seconds, and saves its mesh.

It runs in the benchmark's virtual environment. The poses are a NumPy file of 4 x 4 matrices.
"""

import importlib
import os
import sys
import time
from pathlib import Path

from meshes import parse_off


def main(part: str, poses: str, cell: str, saved: str) -> None:
    os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    gpytoolbox, numpy = map(importlib.import_module, ("gpytoolbox", "numpy"))
    mesh = parse_off(part, Path(part).read_text())
    arrays = numpy.array(mesh.points), numpy.array(mesh.triangles)
    began = time.process_time()
    points, triangles = gpytoolbox.swept_volume(*arrays, list(numpy.load(poses)), eps=float(cell))
    print(time.process_time() - began)
    numpy.savez(saved, points=points, triangles=triangles)


if __name__ == "__main__":
    main(*sys.argv[1:])
