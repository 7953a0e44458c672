"""PHCpack as a parameter homotopy: one system with generic complex parameters is solved, and its
solutions are tracked to each system of the family.

It takes a JSON file with the equations of the `start` system and of the `targets`. It writes
another with the CPU seconds of the path tracker alone, and each target's number of real roots.
"""

import importlib
import json
import sys
import time
from pathlib import Path
from unittest import mock

# The start is generic already, so the homotopy may be the straight line between the parameters.
# That is three times as fast as PHCpack's default of a random gamma and the square of t.
GAMMA, POWER_OF_T = complex(1, 0), 1
REAL_TOLERANCE = 1e-8  # the largest imaginary part of a real root, as for `phc -b`


def main(given: str, answer: str) -> None:
    names = ("phcpy2c3", "solutions", "solver", "trackers")
    library, solutions, solver, trackers = (importlib.import_module(f"phcpy.{x}") for x in names)
    family = json.loads(Path(given).read_text())
    library.py2c_set_seed(1)
    # Version 2.4.86 returns no solutions unless it is verbose.
    start_points = solver.solve(family["start"], verbose=True)

    # The wrapper also parses and prints text for each target, which a program in C would not.
    track_paths = library.py2c_solve_by_standard_homotopy_continuation
    seconds = 0.0

    def timed(tasks: int) -> None:
        nonlocal seconds
        began = time.process_time()
        track_paths(tasks)
        seconds += time.process_time() - began

    with mock.patch.object(library, "py2c_solve_by_standard_homotopy_continuation", timed):
        end_points = [
            trackers.standard_double_track(target, family["start"], start_points, GAMMA, POWER_OF_T)
            for target in family["targets"]
        ]

    real = [sum(solutions.is_real(x, REAL_TOLERANCE) for x in ends) for ends in end_points]
    Path(answer).write_text(
        json.dumps({"seconds": seconds, "paths": len(start_points), "real_roots": real})
    )


if __name__ == "__main__":
    main(*sys.argv[1:])
