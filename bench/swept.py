"""`sunder swept` beside gpytoolbox, on long and on sliding motions, and what cleaning costs."""

import math
import statistics
import subprocess
from typing import Any

import meshes
import numpy as np  # type: ignore[import-not-found]
import peers
from harness import keep_figures, measure, on_one_core, print_table, scalars, take_turns
from meshes import Mesh
from minkowski import pairs, sum_of
from scipy.spatial.transform import Rotation  # type: ignore[import-not-found]

PEER_CELL = 0.01  # of the part's size
PARTS = ("anchor", "couplingdown", "knot", "fandisk")


def size_of(part: Mesh) -> float:
    return float(np.ptp(part.points, axis=0).max())


def about_z(*degrees: float) -> Any:
    return Rotation.from_rotvec(np.outer(np.radians(degrees), [0, 0, 1]))


def own_command(sunder: str, part: Mesh, shifts: Any, turns: Any) -> list[str]:
    table = np.c_[shifts, np.roll(turns.as_quat(), 1, axis=1)]
    np.savetxt("motion.csv", table, "%.17g", ",", header="x,y,z,qw,qx,qy,qz", comments="")
    return on_one_core(sunder, "swept", part.write("part.off"), "motion.csv")


def race(sunder: str, part: Mesh, shifts: Any, turns: Any) -> tuple[float, float, float, float]:
    """The seconds of the peer and of Sunder, and their volumes. The peer passes a spline through
    the shifts, so they must be evenly along a line for both to have one path."""
    command = own_command(sunder, part, shifts, turns)
    poses = np.tile(np.eye(4), (len(shifts), 1, 1))
    poses[:, :3, :3], poses[:, :3, 3] = turns.as_matrix(), shifts
    np.save("poses.npy", poses)
    peer = peers.in_python(sunder, "gpytoolbox")
    words = ["part.off", "poses.npy", repr(PEER_CELL * size_of(part)), "peer.npz"]
    printed = subprocess.run([*peer, *words], stdout=subprocess.PIPE, check=True).stdout
    saved = np.load("peer.npz")
    volume = abs(np.linalg.det(saved["points"][saved["triangles"]]).sum()) / 6
    seconds = take_turns(lambda: measure(command).cpu)[0]
    return float(printed.split()[-1]), seconds, volume, scalars(sunder)["volume"]


def beside_peer(sunder: str) -> None:
    turns = Rotation.from_euler("xyz", [(0, 0, 0), (25, 10, 35), (40, 45, 60)], degrees=True)
    rows: list[list[Any]] = []
    for part in meshes.from_cgal(*PARTS):
        shifts = np.outer([0, 1, 2], [0.45, 0.2, 0.1]) * size_of(part)
        peer, own, peer_volume, volume = race(sunder, part, shifts, turns)
        rows.append(
            [part.name, f"{len(part.triangles):,}", peer, own, peer / own, peer_volume / volume - 1]
        )
    header = [
        "Part",
        "Triangles",
        "gpytoolbox, s",
        "Sunder, s",
        "Ratio",
        "Relative difference of volumes",
    ]
    print_table("Tumbling parts, CPU time", header, rows)
    ratios = [row[4] for row in rows]
    keep_figures("ratios", {"Swept volumes, gpytoolbox": ratios})
    mean = statistics.geometric_mean(ratios)
    print(f"\nThe geometric mean of the ratios is {mean:.3g}.")


def closed_forms(sunder: str) -> None:
    cube = meshes.cube()
    far = Mesh("far", [(x + 2.5, y, z) for x, y, z in cube.points], cube.triangles)
    cases = {
        "a cube slides": (cube, [(0, 0, 0), (0.5, 1, 1.5)], about_z(0, 0), 4.0),
        "a cube turns by 30°": (
            cube,
            np.zeros((2, 3)),
            about_z(0, 30),
            1 + math.pi / 6 - math.tan(math.pi / 12),
        ),
        "a cube orbits": (far, np.zeros((5, 3)), about_z(0, 90, 180, 270, 360), 5.25 * math.pi),
    }
    rows = []
    for name, (part, shifts, turns, volume) in cases.items():
        peer, own, *volumes = race(sunder, part, shifts, turns)
        rows.append([name, peer, own, *(found / volume - 1 for found in volumes)])
    header = ["Motion", "gpytoolbox, s", "Sunder, s", "Its relative error in volume", "Sunder's"]
    print_table("Closed forms", header, rows)


def hard_motions(sunder: str) -> None:
    random = np.random.default_rng(1)
    turns = [Rotation.identity()]
    for turn in Rotation.from_rotvec(random.normal(0, 0.4, (99, 3))):
        turns.append(turn * turns[-1])
    walk = np.cumsum(random.normal(0, 1, (100, 3)), axis=0)
    fandisk, coupling = meshes.from_cgal("fandisk", "couplingdown")
    spin = np.zeros((5, 3)), about_z(0, 90, 180, 270, 360)
    cases = {
        "fandisk tumbles away through 100 keys": (fandisk, 0.2 * walk, Rotation.concatenate(turns)),
        "fandisk tumbles in place through 100 keys": (
            fandisk,
            0.01 * walk,
            Rotation.concatenate(turns),
        ),
        "couplingdown spins about its axis": (coupling, *spin),
        "a torus spins about its axis": (meshes.torus(80, 40), *spin),
    }
    rows = []
    for name, case in cases.items():
        used = measure(own_command(sunder, *case))
        rows.append([name, f"{scalars(sunder)['facets']:,}", used.cpu, used.megabytes])
    print_table("Long and sliding motions", ["Motion", "Facets", "CPU, s", "Peak MB"], rows)


def cleaning(sunder: str) -> None:
    def added_share(a: Mesh, b: Mesh) -> float:
        """In a batch, so that starting and reading do not hide it."""
        command = [*sum_of(sunder, a, b), "--vary", "translate-b.x=0:1:20", "--summary-only"]
        clean, raw = take_turns(
            lambda: measure(command).cpu, lambda: measure([*command, "--raw"]).cpu
        )
        return clean / raw

    ratios = [added_share(*pair) for pair in pairs()]
    print_table(
        "Cleaning: the CPU time of a sum against that with --raw",
        ["Sums", "Least", "Geometric mean", "Greatest"],
        [[len(ratios), min(ratios), statistics.geometric_mean(ratios), max(ratios)]],
    )


SECTIONS = {
    "swept": beside_peer,
    "swept-forms": closed_forms,
    "swept-hard": hard_motions,
    "cleaning": cleaning,
}
