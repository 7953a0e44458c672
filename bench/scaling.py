"""Every command against itself: its share of time in kernels, two threads, two ranks, start-up."""

from harness import (
    BRIEF_TURNS,
    keep_figures,
    launcher,
    measure,
    on_cpu,
    on_one_core,
    print_table,
    profile_of,
    take_turns,
)
from workloads import WORKLOADS


def shares(sunder: str) -> None:
    rows = []
    for name, workload in WORKLOADS.items():
        stages = profile_of(on_one_core(sunder, *workload(1)))
        whole = stages.pop("all")
        seconds = whole["host_s"] + whole["device_s"]
        worst = max(stages, key=lambda stage: stages[stage]["host_s"])
        on_host = f"{worst}, {100 * stages[worst]['host_s'] / seconds:.1f}"
        rows.append([name, seconds, whole["device_%"], on_host, f"{whole['items']:,.0f}"])
    header = ["Work", "CPU, s", "In kernels, %", "Most on the host, %", "Items in a launch"]
    print_table("The share of kernels and primitives, on one thread", header, rows)


def speed_ups(command: list[str]) -> tuple[float, float, float]:
    one, two = on_cpu(1, *command), on_cpu(2, *command)
    one_thread, two_threads, one_rank, two_ranks = take_turns(
        lambda: measure(one).wall,
        lambda: measure(two).wall,
        lambda: measure([*launcher(1), *one]).wall,
        lambda: measure([*launcher(2), *one]).wall,
    )
    return one_thread, one_thread / two_threads, one_rank / two_ranks


def scaling(sunder: str) -> None:
    found = {name: speed_ups([sunder, *workload(1)]) for name, workload in WORKLOADS.items()}
    header = ["Work", "One thread, s", "Two threads", "Two ranks"]
    print_table("Speed over one, elapsed", header, [[name, *row] for name, row in found.items()])
    keep_figures("scaling", {name: list(row[1:]) for name, row in found.items()})


def tiny(sunder: str) -> None:
    def milliseconds(words: list[str]) -> float:
        command = [sunder, *words, "--quiet", "--force", "-o", "result.h5"]
        return 1e3 * take_turns(lambda: measure(command).wall, turns=BRIEF_TURNS)[0]

    rows = [[name, milliseconds(workload(0))] for name, workload in WORKLOADS.items()]
    print_table("A tiny case, from start to exit", ["Work", "Elapsed, ms"], rows)


SECTIONS = {section.__name__: section for section in (shares, scaling, tiny)}
