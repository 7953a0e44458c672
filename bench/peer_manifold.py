"""Manifold's Minkowski sum of two OFF meshes, with the arguments and output of peer_cgal.cpp.

It runs in the benchmark's virtual environment, which has manifold3d.
"""

import importlib
import os
import signal
import sys
import time
from pathlib import Path

from meshes import parse_off


def main(a: str, b: str, limit: str) -> None:
    # Manifold starts a thread for each core that it may use when it is loaded.
    os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    manifold, numpy = map(importlib.import_module, ("manifold3d", "numpy"))

    solids = []
    for path in (a, b):
        mesh = parse_off(path, Path(path).read_text())
        arrays = numpy.array(mesh.points), numpy.array(mesh.triangles, numpy.uint64)
        solids.append(manifold.Manifold(manifold.Mesh64(*arrays)))
        if solids[-1].is_empty():
            sys.exit(f"{path}: {solids[-1].status()}")

    signal.setitimer(signal.ITIMER_PROF, float(limit))
    began = time.process_time()
    total = solids[0].minkowski_sum(solids[1])
    total.num_tri()  # Manifold puts off its unions until something asks for the result.
    seconds = time.process_time() - began
    signal.setitimer(signal.ITIMER_PROF, 0)
    print(seconds, total.volume())


if __name__ == "__main__":
    main(*sys.argv[1:])
