"""A command runs under `ulimit -v` of twice the memory that it uses, plus 512 MB."""

import resource
import subprocess
import sys
from pathlib import Path

import pytest
from harness import bits, read
from mesh_files import write_off
from meshes import sphere, tetrahedron, torus
from motions import screw
from systems import CIRCLE_AND_LINE

ALLOWANCE = 512 << 20

# A child's peak counts that of its parent at the fork, so a small parent does the measuring.
MEASURE = """
import resource, subprocess, sys
subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, check=True)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""


def skip_unless_plain_cpu(sunder):
    if sunder.device != "cpu" or b"__asan_init" in Path(sunder.program).read_bytes():
        pytest.skip("CUDA and the sanitizers reserve address space of their own")


def erosion():
    write_off("a.off", torus(0.4, 300, 200))
    return ["minkowski", "a.off", "--ball", "0.04", "--erode"]


def large_sum():
    write_off("a.off", sphere(20_000))
    write_off("b.off", sphere(4_000))
    return ["minkowski", "a.off", "b.off"]


def small_sums():
    write_off("a.off", torus(0.4, 16, 8))
    write_off("b.off", tetrahedron().scaled(0.2))
    return ["minkowski", "a.off", "b.off", "--vary", "rotate-b.yaw=1:41:300"]


def screwed_ring():
    write_off("part.off", torus(0.4, 80, 40))
    return ["swept", "part.off", screw((1, 2, 3), [0, 90], rise=2).write("motion.csv")]


def family_of_systems():
    Path("family.phc").write_text(CIRCLE_AND_LINE)
    return ["solve", "family.phc", "--box", "-2:2", "--set", "a=0.5", "--vary", "r=1:1.5:50000"]


@pytest.mark.parametrize("threads", [1, 64])
@pytest.mark.parametrize("work", [erosion, large_sum, small_sums, screwed_ring, family_of_systems])
def test_it_runs_within_twice_its_memory_and_the_allowance(sunder, work, threads):
    skip_unless_plain_cpu(sunder)
    command = sunder.command(*work(), "--threads", str(threads))
    measured = [sys.executable, "-S", "-c", MEASURE, *command, "-o", "free.h5"]
    used = 1024 * int(subprocess.run(measured, capture_output=True, check=True).stdout)

    def limit():
        resource.setrlimit(resource.RLIMIT_AS, (2 * used + ALLOWANCE,) * 2)

    limited = [*command, "-o", "limited.h5"]
    done = subprocess.run(limited, preexec_fn=limit, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    # A run may get over a lack of memory or a crash by doing less at once, and then says so.
    assert "memory" not in done.stderr and "crashed" not in done.stderr, done.stderr
    assert bits(read("limited.h5")) == bits(read("free.h5"))


def test_a_scan_in_text_takes_no_address_space(sunder):
    """The file is larger than the limit. Its rows are long, and cross the reader's windows."""
    skip_unless_plain_cpu(sunder)
    write_off("a.off", tetrahedron())
    notes = ['"a ""quoted"",\r\nnote' + "." * size + '"' for size in (3, 70_001, 1_000_003)]
    with open("scan.csv", "w", newline="") as scan:
        scan.write("note,x,y,z\r\n")
        scan.writelines(f"{notes[k % 3]},{k},0,9\r\n" for k in range(1200))
    most = Path("scan.csv").stat().st_size - (20 << 20)
    done = subprocess.run(
        sunder.command("closest", "a.off", "scan.csv", "--threads", "1", "-o", "scan.h5"),
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (most, most)),
        capture_output=True,
        text=True,
        check=False,
    )
    Path("scan.csv").write_text("x,y,z\n" + "".join(f"{k},0,9\n" for k in range(1200)))
    assert done.returncode == 0, done.stderr
    assert bits(read("scan.h5")) == bits(sunder.compute("closest", "a.off", "scan.csv"))
