"""`sunder solve` beside PHCpack, against the machine's limits, and on fewer lanes."""

import json
import re
import statistics
import subprocess
from pathlib import Path

import h5py  # type: ignore[import-not-found]
import systems
from harness import (
    Timer,
    Usage,
    beside,
    keep_figures,
    measure,
    measure_each_rank,
    on_one_core,
    print_table,
    profile_of,
    take_turns,
)
from operations import KINDS, count_operations
from systems import System

PEER_ROWS = 40
PEER_THRESHOLD = 0.1  # seconds: below it, mostly start-up is compared


def solve(sunder: str, *words: str) -> list[str]:
    return on_one_core(sunder, "solve", *words)


def sweep_of(sunder: str, rows: int) -> list[str]:
    table = systems.write_legs(rows)
    return solve(sunder, str(systems.PLATFORM), "--box", systems.PLATFORM_BOX, "--each", table)


def single(sunder: str, system: System) -> list[str]:
    name = system.name.replace(" ", "") + ".phc"
    Path(name).write_text(system.text())
    return solve(sunder, name, "--box", f"-{system.bound}:{system.bound}")


def root_counts(sunder: str) -> list[int]:
    measure([sunder, "show", "result.h5", "--json"])
    return [json.loads(line)["roots"] for line in Path("printed").read_text().splitlines()]


def phcpack(system: System) -> Usage:
    """Its black-box solver, with a fixed seed. It appends the solutions to its input."""
    Path("peer.phc").write_text(system.text())
    Path("peer.out").unlink(missing_ok=True)
    return measure(["phc", "-b", "-01", "peer.phc", "peer.out"])


def phcpack_real_roots(system: System) -> int:
    count = 0
    for solution in Path("peer.phc").read_text().split("the solution for t :")[1:]:
        parts = re.findall(r":\s+(\S+E\S+)\s+(\S+E\S+)\n", solution.split("==")[0])
        count += all(abs(float(y)) < 1e-8 and abs(float(x)) < system.bound + 1e-8 for x, y in parts)
    return count


def sweep(sunder: str) -> None:
    rows = 20000
    command = sweep_of(sunder, rows)
    found: dict[int, int] = {}

    def peer() -> float:
        total = 0.0
        for row, legs in enumerate(systems.leg_lengths(PEER_ROWS)):
            system = systems.platform_with(legs)
            total += phcpack(system).cpu
            found[row] = phcpack_real_roots(system)
        return total / PEER_ROWS

    def peer_start() -> float:
        return statistics.mean(phcpack(System("", ["x - 1", "y - 1"], 2)).cpu for _ in range(10))

    theirs, start, ours = take_turns(peer, peer_start, lambda: measure(command).cpu / rows)
    agreeing = sum(a == b for a, b in zip(root_counts(sunder), found.values()))
    print_table(
        "3-RPR sweep, CPU time per row",
        ["Measure", "PHCpack, ms", "Sunder, ms", "Ratio"],
        [
            ["a process for each row", theirs * 1e3, ours * 1e3, theirs / ours],
            [
                "less PHCpack's start-up",
                (theirs - start) * 1e3,
                ours * 1e3,
                (theirs - start) / ours,
            ],
        ],
    )
    keep_figures("ratios", {"3-RPR sweep, PHCpack": [theirs / ours]})
    print(f"\nThe counts of real roots agree on {agreeing} of the {PEER_ROWS} rows given to both.")


def compare(sunder: str, system: System) -> tuple[str, str, float, float, float]:
    command = single(sunder, system)
    theirs, ours = take_turns(lambda: phcpack(system).cpu, lambda: measure(command).cpu)
    roots = f"{phcpack_real_roots(system)} / {root_counts(sunder)[0]}"
    return system.name, roots, theirs, ours, theirs / ours


def standard(sunder: str) -> None:
    rows = [compare(sunder, system) for system in systems.standard_systems()]
    header = [
        "System",
        "Real roots in the box, PHCpack / Sunder",
        "PHCpack, s",
        "Sunder, s",
        "Ratio",
    ]
    print_table("Standard systems, CPU time", header, rows)
    ratios = [row[4] for row in rows if row[2] > PEER_THRESHOLD]
    keep_figures("ratios", {"Standard systems, PHCpack": ratios})
    mean = statistics.geometric_mean(ratios)
    print(f"\nGeometric mean where PHCpack takes over {PEER_THRESHOLD} s: {mean:.1f}.")
    print("PHCpack also finds the complex roots, which Sunder does not look for.")


def vectors(sunder: str) -> None:
    def speed_ups(command: list[str]) -> list[float]:
        one, *wider = take_turns(*(timer(command, lanes) for lanes in (1, 2, 4, 8)))
        return [one / time for time in wider]

    def timer(command: list[str], lanes: int) -> Timer:
        return lambda: measure([*command, "--lanes", str(lanes)]).cpu

    work = {"3-RPR sweep": sweep_of(sunder, 10000), "Katsura 7": single(sunder, systems.katsura(7))}
    rows = [[name, *speed_ups(command)] for name, command in work.items()]
    print_table("Vectors, speed over one lane", ["Work", "2 lanes", "4 lanes", "8 lanes"], rows)


def limits(sunder: str) -> None:
    """The time is that of all the search's launches, so the shares are a little too low."""

    def shares(command: list[str]) -> list[float]:
        counts = count_operations(command, "run_examine_cells")
        seconds = min(profile_of(command)["search"]["device_s"] for _ in range(5))
        return [100 * counts[kind] / seconds / peak for kind, peak in zip(KINDS, peaks)]

    peaks = [float(rate) for rate in subprocess.check_output(beside(sunder, "peaks")).split()]
    work = {
        "3-RPR sweep": sweep_of(sunder, 5000),
        "Katsura 8": single(sunder, systems.katsura(8)),
        "cyclic 7": single(sunder, systems.cyclic(7)),
    }
    rows: list[list[object]] = [["the limit, billions a second", *(peak / 1e9 for peak in peaks)]]
    rows += [[f"{name}, %", *shares([*command, "--lanes", "4"])] for name, command in work.items()]
    print_table("The subdivision kernel against one core's limits, with AVX2", ["", *KINDS], rows)


def idle(sunder: str) -> None:
    # The few cells around a multiple root make one task after another, so rank 1 has to wait.
    waiting = measure_each_rank(2, single(sunder, System("lonely", ["x^200"], 1)))[1]
    with h5py.File("result.h5") as file:
        busy = float(file["run/busy_seconds"][1])
    idle_share = (waiting.cpu - busy) / (waiting.wall - busy)
    print(f"\nA rank that waits uses {100 * idle_share:.2g}% of a core, with its start-up.")


SECTIONS = {section.__name__: section for section in (sweep, standard, vectors, limits, idle)}
