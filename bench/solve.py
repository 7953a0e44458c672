"""`sunder solve` beside PHCpack and msolve, against the machine's limits, and on fewer lanes."""

import ast
import json
import re
import statistics
import subprocess
import sys
from pathlib import Path

import h5py  # type: ignore[import-not-found]
import peers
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
HOMOTOPY_ROWS = 1000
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


def parameter_homotopy() -> tuple[float, list[int]]:
    """The CPU time of tracking for each row, and the rows' numbers of real roots."""

    def equations(system: System) -> list[str]:
        return [f"{equation};" for equation in system.equations]

    targets = map(systems.platform_with, systems.leg_lengths(HOMOTOPY_ROWS))
    family = {"start": equations(systems.generic_platform()), "targets": [*map(equations, targets)]}
    Path("family.json").write_text(json.dumps(family))
    # Debian's phcpy is for the system's Python, which runs this benchmark too.
    measure([sys.executable, "-B", str(peers.HERE / "peer_phcpy.py"), "family.json", "ends.json"])
    answer = json.loads(Path("ends.json").read_text())
    if answer["paths"] != 6:
        sys.exit(f"PHCpack found {answer['paths']} solutions of the start system, which has 6")
    return answer["seconds"] / HOMOTOPY_ROWS, answer["real_roots"]


def black_box_for_each_row() -> tuple[float, list[int]]:
    """The same for a process that solves each row from nothing."""
    seconds, real_roots = 0.0, []
    for system in map(systems.platform_with, systems.leg_lengths(PEER_ROWS)):
        seconds += phcpack(system).cpu
        real_roots.append(phcpack_real_roots(system))
    return seconds / PEER_ROWS, real_roots


def sweep(sunder: str) -> None:
    rows = 20000
    command = sweep_of(sunder, rows)
    methods = {
        "a parameter homotopy": parameter_homotopy,
        "`phc -b` for each row": black_box_for_each_row,
    }
    real_roots: dict[str, list[int]] = {}

    def timer(name: str) -> Timer:
        def once() -> float:
            seconds, real_roots[name] = methods[name]()
            return seconds

        return once

    def agreement(name: str) -> str:
        agreeing = sum(a == b for a, b in zip(root_counts(sunder), real_roots[name]))
        return f"{agreeing:,} of {len(real_roots[name]):,}"

    *theirs, ours = take_turns(*map(timer, methods), lambda: measure(command).cpu / rows)
    print_table(
        "3-RPR sweep, CPU time per row",
        [
            "PHCpack as",
            "PHCpack, ms",
            "Sunder, ms",
            "Ratio",
            "Rows with equal counts of real roots",
        ],
        [[x, t * 1e3, ours * 1e3, t / ours, agreement(x)] for x, t in zip(methods, theirs)],
    )
    keep_figures("ratios", {"3-RPR sweep, parameter homotopy": [min(theirs) / ours]})


def msolve(sunder: str, system: System) -> Usage:
    """It reads neither decimals nor a variable that is repeated in a product."""
    text = ",\n".join(system.equations).replace("1.1*", "11/10*")
    text = re.sub(r"\b([a-z]\d+)\*\1\b", r"\1^2", text)
    unknowns = sorted(set(re.findall(r"[a-z]\d+", text)))
    Path("peer.ms").write_text(f"{','.join(unknowns)}\n0\n{text}\n")
    return measure([peers.msolve(sunder), "-t", "1", "-f", "peer.ms", "-o", "peer.roots"])


def msolve_real_roots(system: System) -> int:
    """It writes a list of boxes, whose bounds are integers over powers of two."""
    text = Path("peer.roots").read_text().rstrip(":\n")
    text = re.sub(r"(-?\d+) / 2\^(\d+)", lambda x: repr(int(x[1]) / 2 ** int(x[2])), text)
    boxes = ast.literal_eval(text)[1][1]
    return sum(all(abs(lower) < system.bound + 1e-8 for lower, _ in box) for box in boxes)


def compare(sunder: str, system: System) -> tuple[str, list[float]]:
    """The numbers of real roots in the box, and the CPU times, of PHCpack, msolve and Sunder."""
    command = single(sunder, system)
    times = take_turns(
        lambda: phcpack(system).cpu,
        lambda: msolve(sunder, system).cpu,
        lambda: measure(command).cpu,
    )
    counts = phcpack_real_roots(system), msolve_real_roots(system), root_counts(sunder)[0]
    return " / ".join(map(str, counts)), times


def standard(sunder: str) -> None:
    rows: list[list[object]] = []
    ratios: dict[str, list[float]] = {"PHCpack": [], "the faster peer": []}
    for system in systems.standard_systems():
        roots, (phc, exact, ours) = compare(sunder, system)
        rows.append([system.name, roots, phc, exact, ours, phc / ours, exact / ours])
        if phc > PEER_THRESHOLD:
            ratios["PHCpack"].append(phc / ours)
            ratios["the faster peer"].append(min(phc, exact) / ours)
    header = ["System", "Real roots in the box, PHCpack / msolve / Sunder"]
    header += ["PHCpack, s", "msolve, s", "Sunder, s", "Ratio to PHCpack", "Ratio to msolve"]
    print_table("Standard systems, CPU time", header, rows)
    print(f"\nGeometric means of the systems on which PHCpack takes over {PEER_THRESHOLD} s:")
    for peer, each in ratios.items():
        keep_figures("ratios", {f"Standard systems, {peer}": each})
        print(f"{statistics.geometric_mean(each):.1f} against {peer}")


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
        counts = count_operations(command, "run_classify_cells")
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
