"""Lists of points pass through the driver whole and in order, whatever happens on the way."""

import csv
import json
import os
import signal
import subprocess
import sys
from collections import Counter
from pathlib import Path

import h5py
import numpy as np
import pytest
from harness import FAILED, OK, TIMED_OUT, bits, read
from processes import send, started, wait_until

PER_TASK = 1000
# More than a result file is read in at once, and than a spool holds in memory.
LONG = 150_000


def points_of(count, seed=0):
    """x is the number of the row."""
    points = np.random.default_rng(seed).normal(size=(count, 3))
    points[:, 0] = np.arange(count)
    return points


def write_scans(*counts):
    scans = [points_of(count, seed) for seed, count in enumerate(counts)]
    with h5py.File("in.h5", "w") as file:
        for k, points in enumerate(scans):
            file[f"s{k}"] = points
    Path("t.csv").write_text("points\n" + "".join(f"in.h5:/s{k}\n" for k in range(len(scans))))
    return scans


def assert_holds(result, scans):
    assert result["points/offsets"].tolist() == [0, *np.cumsum([len(s) for s in scans])]
    assert np.array_equal(result["points/point"], np.concatenate(scans))


def parts_done():
    return Path("parts").read_text().split() if Path("parts").exists() else []


@pytest.mark.parametrize("ranks", [None, 3])
def test_long_and_short_lists_reach_every_output_in_order(trial, ranks):
    scans = write_scans(1, LONG, PER_TASK, PER_TASK + 1, *range(2, 30))
    trial.run("echo", "--each", "t.csv", "--pack", "7", "-o", "a.h5", "-o", "a.csv", ranks=ranks)
    result = read("a.h5")
    assert_holds(result, scans)
    assert result["cases/sum"].tolist() == [k + s[:, 0].sum() for k, s in enumerate(scans)]
    table = np.loadtxt("a.csv", delimiter=",", skiprows=1, usecols=(0, 5, 6, 7))
    assert np.array_equal(table[:, 1:], np.concatenate(scans))
    assert np.bincount(table[:, 0].astype(int)).tolist() == [len(s) for s in scans]
    trial.run("export", "a.h5", "-o", "b.csv")
    assert Path("b.csv").read_bytes() == Path("a.csv").read_bytes()


def test_shards_merge_into_the_whole(trial):
    scans = write_scans(5, LONG, 7, 2500)
    for k in range(3):
        trial.run("echo", "--each", "t.csv", "--shard", f"{k}/3", "-o", f"{k}.h5")
    trial.run("merge", "2.h5", "0.h5", "1.h5", "-o", "all.h5")
    assert_holds(read("all.h5"), scans)
    assert "there already" in trial.run("echo", "--each", "t.csv", "-o", "all.h5").stderr


def test_a_summary_has_the_first_rows_with_or_without_a_file(trial):
    (points,) = write_scans(LONG)
    printed = trial.run("echo", "in.h5:/s0").stdout
    shown = [list(map(float, line.split())) for line in printed.splitlines()[-11:-1]]
    assert shown == points[:10].tolist()
    assert f"and {LONG - 10} more" in printed
    assert trial.run("echo", "in.h5:/s0", "-o", "out.h5").stdout == printed
    assert trial.run("show", "out.h5").stdout.startswith(printed)
    assert json.loads(trial.run("echo", "in.h5:/s0", "--json").stdout)["sum"] == points[:, 0].sum()


def test_summary_only_drops_the_table(trial):
    (points,) = write_scans(2500)
    result = trial.compute("echo", "in.h5:/s0", "--summary-only")
    assert sorted(result) == ["cases/message", "cases/status", "cases/sum"]
    assert result["cases/sum"] == points[:, 0].sum()


def test_a_case_that_goes_wrong_has_no_rows_and_spoils_no_other(trial):
    (points,) = write_scans(3500)
    Path("bad.csv").write_text("x,y,z\n1,2,3\n4,five,6\n")
    fates = ["", "part crashes", "part hangs", "merge lacks memory", "part crashes once"]
    lines = ["bad.csv,", *(f"in.h5:/s0,{fate}" for fate in fates)]
    Path("t.csv").write_text("points,fate\n" + "\n".join(lines))
    words = ("--each", "t.csv", "--pack", "6", "--time-limit", "0.5", "-o", "out.csv")
    result = trial.compute("echo", *words, status=1)
    assert result["cases/status"].tolist() == [FAILED, OK, FAILED, TIMED_OUT, FAILED, OK]
    assert b"bad.csv:3:3" in result["cases/message"][0]
    assert_holds(result, [points if s == OK else points[:0] for s in result["cases/status"]])
    with open("out.csv") as file:
        lengths = Counter(row["case"] for row in csv.DictReader(file))
    assert list(lengths.values()) == [1, 3500, 1, 1, 1, 3500]


@pytest.mark.parametrize("number", [signal.SIGKILL, signal.SIGTERM])
def test_a_stopped_list_goes_on_from_its_finished_tasks(trial, number):
    scans = write_scans(LONG)
    words = ("echo", "in.h5:/s0", "--pause", "0.01", "-o", "out.h5")
    with started(trial, *words) as run:
        wait_until(lambda: len(parts_done()) > 0.7 * LONG / PER_TASK)
        send(run.pid, number)
        run.wait()
    assert "its unfinished work" in trial.run(*words, ranks=3).stderr
    assert_holds(read("out.h5"), scans)
    assert Counter(parts_done())[parts_done()[0]] == 1
    assert sorted(os.listdir()) == ["in.h5", "out.h5", "parts", "t.csv"]


def test_an_unfinished_run_gives_the_rows_of_its_finished_cases(trial):
    (points,) = write_scans(2500)
    Path("t.csv").write_text("fate,x\n,0\n,1\npart hangs,2\n")
    with started(trial, "echo", "in.h5:/s0", "--each", "t.csv", "-o", "out.h5"):
        wait_until(lambda: "2 of 3 cases done" in trial.run("show", "out.h5", status=None).stdout)
    trial.run("export", "out.h5", "--case", "1", "-o", "one.csv")
    table = np.loadtxt("one.csv", delimiter=",", skiprows=1, usecols=(6, 7, 8))
    assert np.array_equal(table, points)


def test_a_result_is_known_by_its_coordinates_and_not_by_their_format(trial):
    (points,) = write_scans(LONG)
    first = trial.compute("echo", "in.h5:/s0")
    np.savetxt("same.csv", points, delimiter=",", header="x,y,z")
    assert "there already" in trial.run("echo", "same.csv", "-o", "result.h5").stderr
    with h5py.File("in.h5", "r+") as file:
        file["s0"][-1, 2] += 1
    assert "the content of in.h5:/s0" in trial.refusal("echo", "in.h5:/s0", "-o", "result.h5")
    assert bits(read("result.h5")) == bits(first)


def peak_bytes(trial, *words):
    """Of its largest process. A child starts with the peak of its parent, hence a small parent."""
    parent = (
        "import resource, subprocess, sys;"
        "subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL);"
        "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    )
    command = [sys.executable, "-c", parent, *trial.command(*words)]
    settings = trial.environment(ASAN_OPTIONS="quarantine_size_mb=1")
    return 1024 * int(subprocess.check_output(command, env=settings))


def test_memory_does_not_grow_with_the_list(trial):
    peaks = []
    for count in (500_000, 2_500_000):
        with h5py.File("in.h5", "w") as file:
            file.create_dataset("zeros", (count, 3), "f8")
        run = ("echo", "in.h5:/zeros", "--shard", "0/1", "-o", "shard.h5", "--force")
        merge = ("merge", "shard.h5", "-o", "whole.h5", "--force")
        peaks.append([peak_bytes(trial, *run), peak_bytes(trial, *merge)])
    assert np.diff(peaks, axis=0).max() < 2_000_000 * 24 / 4
