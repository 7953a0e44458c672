"""What the master costs, and how far runs would scale."""

import subprocess
from collections.abc import Sequence
from pathlib import Path

import h5py  # type: ignore[import-not-found]
import meshes
import systems
from harness import (
    beside,
    launcher,
    measure,
    measure_each_rank,
    on_one_core,
    print_table,
    take_turns,
)
from minkowski import sum_of
from solve import single, solve

RANKS = (4, 16, 64, 256, 1024)
CASE_A_TASK = ("--vary", "x=0:1:100000", "--pack", "1")
MANY_TASKS_A_CASE = ("--vary", "x=0:1:1000", "--parts", "100")


def trial(sunder: str, *words: str) -> list[str]:
    """A job whose tasks do nothing."""
    return on_one_core(beside(sunder, "tests/sunder-trial"), "trial", *words)


def task_seconds(sunder: str, ranks: int, words: Sequence[str]) -> float:
    """The CPU time of rank 0, without its worker."""

    def once() -> float:
        measure([*(launcher(ranks) if ranks > 1 else []), *trial(sunder, *words)])
        with h5py.File("result.h5") as file:
            run = file["run"].attrs
            return float(run["master_cpu_seconds"] / run["all_tasks"])

    return take_turns(once)[0]


def overhead(sunder: str) -> None:
    kinds = {"a case, which is written": CASE_A_TASK, "a part of a case": MANY_TASKS_A_CASE}
    print_table(
        "The master's CPU time for a task, in microseconds",
        ["Each task is", "No launcher", "2 ranks", "8 ranks"],
        [
            [name, *(1e6 * task_seconds(sunder, ranks, words) for ranks in (1, 2, 8))]
            for name, words in kinds.items()
        ],
    )


def master_megabytes(sunder: str, cases: int, has_table: bool) -> float:
    if has_table:
        with open("radii.csv", "w") as table:
            table.write("r\n")
            table.writelines(f"{1 + i / cases}\n" for i in range(cases))
    Path("roots.phc").write_text("x^2 = r;")
    batch = ["--each", "radii.csv"] if has_table else ["--vary", f"r=1:2:{cases}"]
    command = solve(sunder, "roots.phc", "--box", "-2:2", *batch)
    return measure_each_rank(2, command)[0].megabytes


def memory(sunder: str) -> None:
    rows: list[list[object]] = []
    for name, has_table in (("--vary", False), ("--each", True)):
        small, large = (master_megabytes(sunder, 10**power, has_table) for power in (6, 7))
        rows.append([name, small, large, large / small])
    print_table(
        "Peak memory of rank 0 of two, MB",
        ["Cases from", "A million cases", "Ten million", "Ratio"],
        rows,
    )


def scaling(sunder: str, for_task: float, command: list[str]) -> list[object]:
    replay = [beside(sunder, "replay"), ",".join(map(str, RANKS)), str(for_task), *command[1:]]
    printed = subprocess.check_output(replay, text=True)
    lines = [line.split() for line in printed.splitlines() if line[:1].isdigit()]
    runs = [[float(word) for word in line] for line in lines]
    _, tasks, seconds, busy, master = runs[-1]
    shares = [100 * run[3] / (run[0] * run[2]) for run in runs]
    return [busy, f"{tasks:,.0f}", *shares, busy / seconds, 100 * master / seconds]


def orientations(sunder: str) -> list[str]:
    (part,) = meshes.from_cgal("fandisk")
    angles = [f"--vary=rotate-b.{axis}=1:89:100" for axis in ("roll", "pitch", "yaw")]
    return [*sum_of(sunder, part, meshes.cube().scaled(0.125)), *angles]


def legs(sunder: str) -> list[str]:
    lengths = [f"--vary=r{leg}=12:19:300" for leg in (1, 2, 3)]
    return solve(sunder, str(systems.PLATFORM), "--box", systems.PLATFORM_BOX, *lengths)


def simulated(sunder: str) -> None:
    for_task = task_seconds(sunder, 2, CASE_A_TASK)
    (bull,) = meshes.from_cgal("bull")
    runs = {
        "a million sums, scalars only": [*orientations(sunder), "--summary-only"],
        "the same with their meshes": orientations(sunder),
        "27 million 3-RPR rows, scalars only": [*legs(sunder), "--summary-only"],
        "the same with their roots": legs(sunder),
        "one sum, bull + bull": sum_of(sunder, bull, bull, "large-"),
        "one system, Katsura 11": single(sunder, systems.katsura(11)),
    }
    print_table(
        "Simulated: the percentage of their time that ranks are busy",
        ["Work", "CPU, s", "Tasks", *map(str, RANKS), "Speed-up", "Master busy, %"],
        [[name, *scaling(sunder, for_task, command)] for name, command in runs.items()],
    )


SECTIONS = {"master-time": overhead, "master-memory": memory, "simulated": simulated}
