"""What runs ask of a GPU, as the stand-in counts it."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

BENCH = Path(__file__).resolve().parents[2] / "bench"
SWEEP = ("solve", "family.phc", "--box", "-2:2", "--set", "r=1", "--vary")


@pytest.fixture(autouse=True)
def _standin_only(sunder, family):
    if not sunder.is_standin:
        pytest.exit("only the stand-in counts", 77)


def counts(sunder, *words):
    Path("counts.json").unlink(missing_ok=True)
    sunder.run(*words, "-o", "out.h5", "--force", STANDIN_REPORT="counts.json",
               STANDIN_PROCESSORS=1382)  # fmt: skip
    return json.loads(Path("counts.json").read_text())


def test_ten_times_the_cases_make_launches_wider_and_not_more(sunder):
    few, many = (counts(sunder, *SWEEP, f"a=0:0.9:{cases}") for cases in (4000, 40000))
    for kind in ("launches", "synchronisations", "copies"):
        assert many[kind] < 2 * few[kind]
    assert many["threads"] > 5 * few["threads"]


def test_one_task_copies_while_the_kernels_of_another_run(sunder):
    words = (*SWEEP, "a=0:0.9:20000")
    assert counts(sunder, *words)["overlapping_copies"] > 0
    assert counts(sunder, *words, "--memory", "1G")["overlapping_copies"] == 0


def test_the_profile_counts_the_launches_that_the_runtime_gets(sunder):
    words = (*SWEEP, "a=0:0.9:100", "--profile")
    launches = counts(sunder, *words)["launches"]
    whole = sunder.run(*words, "--json").stderr.splitlines()[-1].split()
    assert (whole[0], int(whole[4])) == ("all", launches)


def compare_with_cpu(program):
    command = [sys.executable, "-B", BENCH / "gpu.py", "--sunder", program, "--size", "0"]
    return subprocess.run(command, capture_output=True, text=True, check=False)


def test_the_comparison_with_the_cpu_covers_every_command(sunder):
    done = compare_with_cpu(sunder.program)
    assert done.returncode == 0, done.stderr
    equal = {line.split()[1].rstrip(",") for line in done.stdout.splitlines() if "| equal" in line}
    listed = {line.split()[0] for line in sunder.run("--help").stdout.splitlines() if line.strip()}
    computing = {
        name for name in listed if "--each" in sunder.run("help", name, status=None).stdout
    }
    assert equal == computing - {"sunder"}


def test_the_comparison_fails_if_the_gpu_gives_other_bits(sunder):
    skew = 'case "$*" in bisector*gpu.h5) set -- "$@" --translate-b 0,0,1e-9;; esac'
    Path("skewed").write_text(f'#!/bin/sh\n{skew}\nexec "{sunder.program}" "$@"\n')
    os.chmod("skewed", 0o755)
    done = compare_with_cpu("skewed")
    assert done.returncode == 1
    assert done.stdout.count("DIFFER") == 1
