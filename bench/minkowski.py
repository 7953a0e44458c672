"""`sunder minkowski` beside Manifold and CGAL, and against itself on more facets and ranks."""

import signal
import statistics
import subprocess
from dataclasses import dataclass
from pathlib import Path

import meshes
import peers
from harness import (
    BRIEF_TURNS,
    beside,
    keep_figures,
    launcher,
    measure,
    measure_each_rank,
    on_one_core,
    print_table,
    scalars,
    take_turns,
)
from meshes import Mesh

PEER_THRESHOLD = 1.0  # seconds: the pairs on which a user waits for the peers
PEER_LIMIT = 45.0  # seconds
VOLUME_ERROR = 1e-5  # relative: Manifold is not exact, and Sunder perturbs its input
SMALL, LARGE = 1.25, 1.25 * 10**0.5  # the finenesses of a helix and a torus


@dataclass
class PeerRun:
    """Without a volume it failed or was cut off, and the seconds are a lower bound or None."""

    seconds: float | None
    volume: float | None = None

    def cell(self) -> float | str:
        if self.seconds is None:
            return "failed"
        return self.seconds if self.volume is not None else f"> {self.seconds:.3g}"


def run_peer(command: list[str], limit: float) -> PeerRun:
    words = [*command, "a.off", "b.off", str(limit)]
    done = subprocess.run(words, stdout=subprocess.PIPE, text=True, check=False)
    if done.returncode != 0:
        return PeerRun(limit if done.returncode == -signal.SIGPROF else None)
    return PeerRun(*map(float, done.stdout.split()))


def sum_of(sunder: str, a: Mesh, b: Mesh, prefix: str = "") -> list[str]:
    return on_one_core(sunder, "minkowski", a.write(f"{prefix}a.off"), b.write(f"{prefix}b.off"))


def pairs() -> list[tuple[Mesh, Mesh]]:
    names = "sphere star joint anchor couplingdown knot fandisk rotor pinion spool"
    found = {mesh.name: mesh for mesh in meshes.from_cgal(*names.split())}
    for mesh in (meshes.cube(), meshes.tetrahedron(), meshes.helix(200, 10), meshes.torus(80, 40)):
        found[mesh.name] = mesh
    chosen = [
        ("joint", "sphere", 0.125),
        ("joint", "star", 0.25),
        ("anchor", "cube", 0.0625),
        ("anchor", "sphere", 0.0625),
        ("couplingdown", "tetrahedron", 0.0625),
        ("rotor", "sphere", 0.125),
        ("pinion", "cube", 0.125),
        ("spool", "tetrahedron", 0.125),
        ("fandisk", "tetrahedron", 0.0625),
        ("knot", "cube", 0.125),
        ("helix", "tetrahedron", 0.25),
        ("torus", "tetrahedron", 0.5),
    ]
    return [(found[a], found[b].scaled(scale)) for a, b, scale in chosen]


@dataclass
class Comparison:
    peers: list[PeerRun]
    seconds: float
    found: dict[str, float]

    @property
    def peer_seconds(self) -> float:
        """Of the faster peer. If neither finished it is a lower bound, which favours them."""
        return min((run.seconds for run in self.peers if run.seconds is not None), default=0.0)

    @property
    def ratio(self) -> float:
        return self.peer_seconds / self.seconds

    @property
    def volume_errors(self) -> list[float]:
        volumes = [run.volume for run in self.peers if run.volume is not None]
        return [abs(volume / self.found["volume"] - 1) for volume in volumes]


def compare(sunder: str, rivals: list[list[str]], a: Mesh, b: Mesh) -> Comparison:
    """The peers are slow, so they run once, and each only for as long as it may be the fastest."""
    command = sum_of(sunder, a, b)
    (ours,) = take_turns(lambda: measure(command).cpu, turns=BRIEF_TURNS)
    runs, limit = [], PEER_LIMIT
    for peer in rivals:
        runs.append(run_peer(peer, limit))
        limit = min(limit, runs[-1].seconds or limit)
    return Comparison(runs, ours, scalars(sunder))


def beside_peers(sunder: str) -> None:
    rivals = [
        peers.in_python(sunder, "manifold"),
        [peers.compiled(sunder, "cgal", "-lmpfr", "-lgmp")],
    ]
    rows, results = [], []
    for a, b in pairs():
        result = compare(sunder, rivals, a, b)
        results.append(result)
        rows.append(
            [
                f"{a.name} + {b.name}",
                f"{len(a.triangles):,} + {len(b.triangles):,}",
                f"{result.found['facets']:,}",
                *(run.cell() for run in result.peers),
                result.seconds,
                result.ratio,
                max(result.volume_errors, default="-"),
            ]
        )
    times = ["Manifold, s", "CGAL, s", "Sunder, s"]
    header = ["Sum", "Triangles", "Facets", *times, "Ratio", "Relative difference of volumes"]
    print_table("Minkowski sums, CPU time", header, rows)

    ratios = [result.ratio for result in results if result.peer_seconds > PEER_THRESHOLD]
    if ratios:
        keep_figures("ratios", {"Minkowski sums, Manifold": ratios})
        print(
            f"\nGeometric mean of the {len(ratios)} pairs where the faster peer takes over"
            f" {PEER_THRESHOLD:g} s: {statistics.geometric_mean(ratios):.1f}."
        )
    errors = [error for result in results for error in result.volume_errors]
    agreeing = sum(error <= VOLUME_ERROR for error in errors)
    print(f"Of the peers' {len(errors)} volumes, {agreeing} are Sunder's to {VOLUME_ERROR:g}.")
    print("The peers' times are of the sum alone, and Sunder's of the whole process.")


def beside_kd_tree(sunder: str) -> None:
    program = beside(sunder, "peer_kd_tree")
    rows, ratios = [], []
    for a, b in [*pairs(), (meshes.helix(800, 32), meshes.torus(100, 32).scaled(0.25))]:
        measure([program, a.write("a.off"), b.write("b.off")])
        facets, crossings, ours, theirs = map(float, Path("printed").read_text().split())
        ratios.append(theirs / ours)
        rows.append(
            [f"{a.name} + {b.name}", facets, crossings, 1e3 * theirs, 1e3 * ours, ratios[-1]]
        )
    header = ["Sum", "Facets", "Crossings", "Labelled kd-tree, ms", "Sunder, ms", "Ratio"]
    print_table("Finding the facets that cross, on one thread", header, rows)
    print(f"\nGeometric mean: {statistics.geometric_mean(ratios):.2f}.")


def helix_and_torus(sunder: str, fineness: float) -> list[str]:
    """Triangles, and with them facets, grow as the square of the fineness."""
    steps, sides = round(50 * fineness), round(20 * fineness)
    a, b = meshes.helix(8 * steps, sides), meshes.torus(steps, sides).scaled(0.25)
    return sum_of(sunder, a, b, prefix=f"{fineness:.3g}-")


def at_two_sizes(sunder: str) -> None:
    commands = [helix_and_torus(sunder, fineness) for fineness in (SMALL, LARGE)]
    facets = []
    for command in commands:
        measure(command)
        facets.append(scalars(sunder)["facets"])
    seconds = take_turns(lambda: measure(commands[0]).cpu, lambda: measure(commands[1]).cpu)
    print_table(
        "A helix plus a torus, CPU time at two tessellations",
        ["Facets", "Seconds", "Microseconds per facet", "Ratio"],
        [
            [f"{count:,}", cpu, 1e6 * cpu / count, (cpu / count) / (seconds[0] / facets[0])]
            for count, cpu in zip(facets, seconds)
        ],
    )


def on_ranks(sunder: str, name: str, command: list[str]) -> list[object]:
    one, two = take_turns(
        lambda: measure([*launcher(1), *command]).wall,
        lambda: measure([*launcher(2), *command]).wall,
    )
    # A child of this process would count the meshes held here in its own peak.
    peak = max(usage.megabytes for usage in measure_each_rank(1, command))
    return [name, f"{scalars(sunder)['facets']:,}", one, two, one / two, peak]


def at_scale(sunder: str) -> None:
    at_two_sizes(sunder)
    bunny, elephant, bull = meshes.from_cgal("bunny00", "elephant", "bull")
    sums = {
        "helix + torus": helix_and_torus(sunder, LARGE),
        "bunny + elephant": sum_of(sunder, bunny, elephant, prefix="bunny-"),
        "bull + bull": sum_of(sunder, bull, bull, prefix="bull-"),
    }
    print_table(
        "Large sums, elapsed time with mpirun's start-up",
        ["Sum", "Facets", "One rank, s", "Two ranks, s", "Ratio", "Peak memory on one, MB"],
        [on_ranks(sunder, name, command) for name, command in sums.items()],
    )


SECTIONS = {
    "minkowski": beside_peers,
    "minkowski-pairs": beside_kd_tree,
    "minkowski-scale": at_scale,
}
