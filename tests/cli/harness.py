"""Runs the program, and judges roots in exact arithmetic."""

import os
import re
import subprocess
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from pathlib import Path

import h5py
import pytest

OK, INCOMPLETE, FAILED, TIMED_OUT = range(4)

TAKE_A_DEVICE = {"solve", "minkowski", "trial", "echo", "devices"} | {
    "hausdorff",
    "contact",
    "raytrap",
    "bisector",
    "intersect",
    "closest",
    "clearance",
    "swept",
}

MPI_SETTINGS = {
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    # When a rank fails, mpirun would sleep for a second between its signals to the others.
    "OMPI_MCA_odls_base_sigkill_timeout": "0",
}


def read(path):
    """Every dataset outside /run by its path, and the names of any unknowns."""
    found = {}

    def keep(name, item):
        if isinstance(item, h5py.Dataset) and not name.startswith("run/"):
            found[name] = item[()]

    with h5py.File(path) as file:
        file.visititems(keep)
        if "roots" in file:
            found["variables"] = file["roots/point"].attrs["variables"]
    return found


def bits(result):
    return {
        k: v.tolist() if v.dtype == object else (v.shape, v.tobytes()) for k, v in result.items()
    }


@cache
def is_open_mpi(mpirun):
    """The other launcher that the tests know is MPICH's."""
    done = subprocess.run([mpirun, "--version"], capture_output=True, text=True, check=False)
    return "HYDRA" not in done.stdout


@dataclass
class Sunder:
    program: str
    device: str
    mpirun: str

    @property
    def is_standin(self):
        return self.program.endswith("standin")

    def skip_on_standin(self, is_slow=True):
        if self.is_standin and is_slow:
            pytest.skip("it is slow on the stand-in, and quicker tests launch the same kernels")

    def launcher(self, ranks):
        if not self.mpirun:
            pytest.skip("this build has no MPI")
        crowding = ["--oversubscribe"] if is_open_mpi(self.mpirun) else []
        return [self.mpirun, *crowding, "-n", str(ranks)]

    def command(self, *words, ranks=None):
        launcher = self.launcher(ranks) if ranks else []
        chooses = words and words[0] in TAKE_A_DEVICE and "--device" not in words
        device = ["--device", self.device] if chooses else []
        return [*launcher, self.program, *words[:1], *device, *words[1:]]

    def environment(self, ranks=None, **settings):
        # Open MPI does not free what it allocates.
        leaks = {"ASAN_OPTIONS": "detect_leaks=0"} if ranks else {}
        return {**os.environ, **MPI_SETTINGS, **leaks, **{k: str(v) for k, v in settings.items()}}

    def run(self, *words, status=0, ranks=None, **settings):
        done = subprocess.run(
            self.command(*words, ranks=ranks),
            env=self.environment(ranks, **settings),
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            timeout=600,
            check=False,
        )
        assert status is None or done.returncode == status, done.stderr
        # A run gets over the death of a worker, so its status does not show these.
        assert not re.search("Sanitizer|runtime error|stand-in:", done.stderr), done.stderr
        assert {"trial", "echo"} & set(words) or " crashed" not in done.stderr, done.stderr
        return done

    def compute(self, command, *words, **how):
        """Computes into a file and reads it. A GPU must give the same bits as the CPU."""
        self.run(command, *words, "-o", "result.h5", "--force", **how)
        found = read("result.h5")
        if self.device != "cpu":
            status = how.get("status", 0)
            self.run(command, *words, "-o", "cpu.h5", "--force", "--device", "cpu", status=status)
            assert bits(found) == bits(read("cpu.h5"))
        return found

    def result(self, *words, **how):
        return self.compute("solve", *words, **how)

    def solve(self, system, box, *words, **how):
        Path("system.phc").write_text(system)
        return self.result("system.phc", "--box", box, *words, **how)

    def refusal(self, *words, **how):
        """The message with which it refuses, which must leave nothing behind."""
        before = sorted(Path().iterdir())
        done = self.run(*words, status=2, **how)
        assert done.stdout == ""
        assert sorted(Path().iterdir()) == before
        return done.stderr


def rows(result, table, case=0):
    return slice(*result[f"{table}/offsets"][case : case + 2])


def assert_roots(result, names, simple, multiple=(), case=0, slack=0):
    """The case's rows and the given roots must match one to one, each root within its radius.

    `slack` is the relative error of the given roots, where they are not exact.
    """
    span = rows(result, "roots", case)
    order = [list(result["variables"]).index(name) for name in names]
    points = result["roots/point"][span][:, order].tolist()
    radii = result["roots/radius"][span][:, order].tolist()
    certified = result["roots/certified"][span]
    assert len(points) == result["cases/roots"][case] == len(simple) + len(multiple)

    def holds(row, root):
        return all(
            abs(p - float(x)) <= 2 * r + 1e-12 * abs(p)
            and abs(Fraction(p) - Fraction(x)) <= Fraction(r) + Fraction(slack) * abs(Fraction(x))
            for p, r, x in zip(points[row], radii[row], root)
        )

    matched = set()
    for root, is_simple in [(r, True) for r in simple] + [(r, False) for r in multiple]:
        holders = [row for row in range(len(points)) if holds(row, root)]
        assert len(holders) == 1, f"{[float(x) for x in root]} is in {len(holders)} enclosures"
        row = holders[0]
        matched.add(row)
        assert certified[row] == is_simple
        for x, radius in zip(root, radii[row]):
            assert radius <= (2e-10 * abs(x) + 1e-12 if is_simple else 1e-3 * max(1, abs(x)))
    assert len(matched) == len(points)
