"""Measuring commands, and printing tables.

Run as a program, it runs its arguments and saves what they used, which measures one MPI rank.
"""

import json
import os
import re
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass
from pathlib import Path

# Runs on a shared machine differ by tens of percent, so contenders take turns; the median counts.
TURNS = 3
BRIEF_TURNS = 15  # for a run of milliseconds, which one hiccup can double

FIGURES = "SUNDER_BENCH_FIGURES"  # the variable that names the file of figures to plot

Timer = Callable[[], float]


@dataclass
class Usage:
    wall: float
    cpu: float
    megabytes: float


def remove_old_result(command: Sequence[str]) -> None:
    """A run that replaces a file would pay for freeing it."""
    if "-o" in command:
        Path(command[command.index("-o") + 1]).unlink(missing_ok=True)


def measure(command: Sequence[str], may_be_incomplete: bool = False) -> Usage:
    """The whole process, start-up included. Its standard output goes to the file `printed`."""
    remove_old_result(command)
    with open("printed", "w") as printed:
        began = time.perf_counter()
        process = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=printed)
        _, status, used = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode not in (0, int(may_be_incomplete)):
        sys.exit(f"status {process.returncode} from: {' '.join(command)}")
    return Usage(time.perf_counter() - began, used.ru_utime + used.ru_stime, used.ru_maxrss / 1024)


def measure_each_rank(ranks: int, command: Sequence[str]) -> list[Usage]:
    measure([*launcher(ranks), sys.executable, "-B", os.path.abspath(__file__), *command])
    return [Usage(**json.loads(Path(f"rank{r}.json").read_text())) for r in range(ranks)]


def on_cpu(threads: int, *command: str) -> list[str]:
    """A computing command of Sunder, with its result in result.h5."""
    device = ["--device", "cpu", "--threads", str(threads)]
    return [*command, *device, "--quiet", "--force", "-o", "result.h5"]


def on_one_core(*command: str) -> list[str]:
    return on_cpu(1, *command)


def beside(sunder: str, name: str) -> str:
    return str(Path(sunder).parent / name)


def scalars(sunder: str) -> dict[str, float]:
    """Of the one case in result.h5."""
    measure([sunder, "show", "result.h5", "--json"])
    return dict(json.loads(Path("printed").read_text()))


def profile_of(command: list[str]) -> dict[str, dict[str, float]]:
    """What --profile prints, by stage and column."""
    remove_old_result(command)
    done = subprocess.run([*command, "--profile"], capture_output=True, text=True, check=False)
    table = re.search(r"^stage .*?^all .*?$", done.stderr, re.DOTALL | re.MULTILINE)
    if not table:
        sys.exit(done.stderr)
    header, *lines = table[0].splitlines()
    columns = header.split()[1:]
    rows = (line.rsplit(maxsplit=len(columns)) for line in lines)
    return {stage: dict(zip(columns, map(float, values))) for stage, *values in rows}


def launcher(ranks: int) -> list[str]:
    return ["mpirun", "--allow-run-as-root", "--oversubscribe", "-n", str(ranks)]


def take_turns(*contenders: Timer, turns: int = TURNS) -> list[float]:
    rounds = [[contender() for contender in contenders] for _ in range(turns)]
    return [statistics.median(times) for times in zip(*rounds)]


def print_table(title: str, header: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
    def cell(value: object) -> str:
        if isinstance(value, float):
            return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"
        return str(value)

    print(f"\n### {title}\n\n| {' | '.join(header)} |\n|{'---|' * len(header)}")
    for row in rows:
        print(f"| {' | '.join(map(cell, row))} |", flush=True)


def kept_figures() -> dict[str, dict[str, list[float]]]:
    path = Path(os.environ[FIGURES])
    return dict(json.loads(path.read_text())) if path.exists() else {}


def keep_figures(plot: str, figures: dict[str, list[float]]) -> None:
    """For the section `plots`, in this run or a later one."""
    kept = kept_figures()
    kept[plot] = kept.get(plot, {}) | figures
    Path(os.environ[FIGURES]).write_text(json.dumps(kept))


if __name__ == "__main__":
    usage = measure(sys.argv[1:])
    Path(f"rank{os.environ['OMPI_COMM_WORLD_RANK']}.json").write_text(json.dumps(asdict(usage)))
