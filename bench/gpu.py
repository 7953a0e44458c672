"""The CUDA back end: what it asks of a GPU, and its bits and speed beside the CPU's.

Run as a program, it only compares, and needs none of the peers: see scripts/compare-gpu.
"""

import argparse
import json
import os
import sys
import tempfile
from pathlib import Path
from typing import Any

import h5py  # type: ignore[import-not-found]
from harness import beside, measure, on_one_core, print_table
from workloads import WORKLOADS

STANDIN_SIZE = 0.25  # the stand-in runs its threads one by one
AN_A100 = {"STANDIN_PROCESSORS": 1382, "STANDIN_MEMORY": 40 << 30}


def on_gpu(*command: str) -> list[str]:
    return [*command, "--device", "cuda", "--quiet", "--force", "-o", "gpu.h5"]


def stored_bits(path: str) -> dict[str, Any]:
    found = {}

    def keep(name: str, item: Any) -> None:
        if isinstance(item, h5py.Dataset) and not name.startswith("run/"):
            values = item[()]
            found[name] = values.tolist() if values.dtype == object else values.tobytes()

    with h5py.File(path) as file:
        file.visititems(keep)
    return found


def differing(first: str, second: str) -> list[str]:
    a, b = stored_bits(first), stored_bits(second)
    return sorted(name for name in a | b if a.get(name) != b.get(name))


def compare(sunder: str, size: float) -> bool:
    rows, agrees = [], True
    for name, workload in WORKLOADS.items():
        command = [sunder, *workload(size)]
        gpu = measure(on_gpu(*command)).wall
        all_cores = measure(
            [*command, "--device", "cpu", "--quiet", "--force", "-o", "cpu.h5"]
        ).wall
        one_core = measure(on_one_core(*command)).wall
        wrong = differing("gpu.h5", "cpu.h5")
        agrees &= not wrong
        bits = f"DIFFER in {', '.join(wrong)}" if wrong else "equal"
        rows.append([name, bits, gpu, one_core / gpu, all_cores / gpu])
    header = ["Work", "Bits", "CUDA, s", "Speed over one core", "Over all cores"]
    print_table("CUDA beside the CPU, elapsed time", header, rows)
    return agrees


def traffic_of(command: list[str]) -> list[object]:
    report = Path("traffic.json")
    report.unlink(missing_ok=True)
    settings = [f"{name}={value}" for name, value in AN_A100.items()]
    measure(["env", *settings, f"STANDIN_REPORT={report}", *on_gpu(*command)])
    counts = json.loads(report.read_text())
    with h5py.File("gpu.h5") as file:
        cases = len(file["cases/status"])
    return [
        *(f"{number:,}" for number in (cases, counts["launches"], counts["synchronisations"])),
        counts["bytes"] / 1e6,
        100 * counts["overlapping_copies"] / counts["copies"],
        f"{counts['threads'] // counts['launches']:,}",
        100 * counts["threads_in_wide_launches"] / counts["threads"],
    ]


def traffic(sunder: str) -> None:
    standin = beside(sunder, "tests/sunder-standin")
    rows = [[name, *traffic_of([standin, *work(STANDIN_SIZE)])] for name, work in WORKLOADS.items()]
    counts = ["Cases", "Launches", "Synchronisations", "Copied, MB", "Copies that overlap, %"]
    widths = ["Threads a launch", "In launches of 10,000 or more, %"]
    print_table("What the stand-in counts", ["Work", *counts, *widths], rows)


SECTIONS = {"traffic": traffic}


def main() -> None:
    parser = argparse.ArgumentParser(
        prog="scripts/compare-gpu",
        description="Runs every command on CUDA and on the CPU, and compares their bits and times.",
    )
    parser.add_argument("--sunder", type=os.path.abspath, required=True, help="the program")
    parser.add_argument("--size", type=float, default=2, help="of the inputs; 1 takes seconds")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        measure([options.sunder, "devices", "--device", "cuda"])
        print(Path("printed").read_text(), end="")
        sys.exit(0 if compare(options.sunder, options.size) else 1)


if __name__ == "__main__":
    main()
