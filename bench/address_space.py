"""The address space that every command reserves, beside the memory that it uses."""

import re
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

from harness import on_cpu, print_table
from workloads import WORKLOADS

THREADS = (1, 64)
SECONDS_BETWEEN_LOOKS = 0.005


def descendants(process: int) -> list[int]:
    children = Path(f"/proc/{process}/task/{process}/children").read_text().split()
    return [process, *(found for child in children for found in descendants(int(child)))]


def peaks(command: list[str]) -> tuple[float, float]:
    """VmPeak and VmHWM in MB, of the process whose address space is most above twice its use."""
    seen = {}
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as run:
        while run.poll() is None:
            with suppress(OSError):
                for process in descendants(run.pid):
                    status = Path(f"/proc/{process}/status").read_text()
                    if found := re.search(r"VmPeak:\s*(\d+).*VmHWM:\s*(\d+)", status, re.DOTALL):
                        seen[process] = (int(found[1]) / 1024, int(found[2]) / 1024)
            time.sleep(SECONDS_BETWEEN_LOOKS)
    if run.returncode != 0:
        sys.exit(f"status {run.returncode} from: {' '.join(command)}")
    return max(seen.values(), key=lambda pair: pair[0] - 2 * pair[1])


def address_space(sunder: str) -> None:
    rows = []
    for name, workload in WORKLOADS.items():
        words = workload(1)
        found = [peaks(on_cpu(threads, sunder, *words)) for threads in THREADS]
        rows.append([name, *(megabytes for pair in found for megabytes in pair)])
    columns = [f"{what}, `--threads {n}`" for n in THREADS for what in ("Reserved", "Used")]
    print_table("Peak address space and memory of a process, MB", ["Work", *columns], rows)


SECTIONS = {"address-space": address_space}
