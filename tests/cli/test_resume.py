"""Signals and kills lose nothing, and change no bit."""

import json
import os
import random
import signal
import time
from collections import Counter
from pathlib import Path

import h5py
import pytest
from harness import bits, read
from processes import is_alive, send, started, wait_until
from systems import katsura

PARTS = 200
ONE_LONG_CASE = ("trial", "--parts", str(PARTS), "--pause", "0.01", "-o", "out.h5")
STOPPED = 75


def parts_done():
    return Path("parts").read_text().split() if Path("parts").exists() else []


def assert_finished_whole():
    assert read("out.h5")["cases/sum"].tolist() == [PARTS * (PARTS + 1) // 2]
    assert sorted(os.listdir()) == ["out.h5", "parts"]


@pytest.mark.parametrize(
    ("number", "ranks", "victim"),
    [
        (signal.SIGTERM, None, 0),
        (signal.SIGINT, None, 0),
        (signal.SIGUSR1, None, 0),
        (signal.SIGTERM, None, 1),
        (signal.SIGUSR1, 3, 0),
        (signal.SIGTERM, 3, 1),
        (signal.SIGINT, 3, 2),
        (signal.SIGUSR1, 3, 5),
    ],
)
def test_a_signal_to_any_rank_or_worker_stops_the_run_and_saves_its_tasks(
    trial, number, ranks, victim
):
    with started(trial, *ONE_LONG_CASE, ranks=ranks) as run:
        wait_until(lambda: len(parts_done()) > 20)
        send((run.ranks() + run.workers())[victim], number)
        assert run.wait() == STOPPED
        assert f"stopped by {number.name}" in run.messages()
    assert not Path("out.h5").exists()
    assert "its unfinished work" in trial.run(*ONE_LONG_CASE, ranks=4).stderr
    assert_finished_whole()
    assert len(parts_done()) <= PARTS + 2 * (ranks or 1)


def test_a_signal_does_not_wait_for_a_task(trial):
    Path("t.csv").write_text("fate\nstart hangs\n")
    with started(trial, "trial", "--each", "t.csv", "-o", "out.h5", ranks=2) as run:
        wait_until(Path("hanging").exists)
        workers = run.workers()
        send(run.ranks()[1], signal.SIGTERM)
        assert run.wait(60) == STOPPED
    assert not any(map(is_alive, workers))


def test_a_worker_dies_with_its_rank(trial):
    Path("t.csv").write_text("fate\nstart hangs\n")
    with started(trial, "trial", "--each", "t.csv", "-o", "out.h5") as run:
        wait_until(Path("hanging").exists)
        (worker,) = run.workers()
    wait_until(lambda: not is_alive(worker))


def test_a_killed_case_goes_on_from_its_finished_tasks(trial):
    with started(trial, *ONE_LONG_CASE):
        wait_until(lambda: len(parts_done()) > 0.8 * PARTS)
    trial.run(*ONE_LONG_CASE, ranks=3)
    assert_finished_whole()
    assert Counter(parts_done())[parts_done()[0]] == 1
    with h5py.File("out.h5") as file:
        assert file["run"].attrs["restarts"] == 1


def test_show_and_export_give_what_an_unfinished_run_has_done(trial):
    Path("t.csv").write_text("x,fate\n0,\n1,start lacks memory\n2,\n3,\n4,\n5,start hangs\n6,\n")
    # With two tasks at once, case 1 may be tried again behind the one that hangs.
    with started(trial, "trial", "--each", "t.csv", "--threads", "1", "-o", "out.h5") as run:
        wait_until(lambda: "5 of 7 cases done" in trial.run("show", "out.h5", status=None).stdout)
        assert "still going" in trial.run("show", "out.h5", status=1).stdout
        run.terminate()
        assert run.wait() == STOPPED
    shown = trial.run("show", "out.h5", status=1).stdout
    assert "it has stopped" in shown
    assert "case 1  failed: out of memory" in shown
    assert "busy_seconds" in shown
    lines = trial.run("show", "out.h5", "--json", status=1).stdout.splitlines()
    assert [json.loads(line)["case"] for line in lines] == [0, 1, 2, 3, 4]
    assert "not finished" in trial.refusal("show", "out.h5", "--case", "5")
    trial.run("export", "out.h5", "-o", "so_far.csv", status=1)
    assert len(Path("so_far.csv").read_text().splitlines()) == 6


def spoil_tail(journal, chance):
    """As a crash of the node may leave it: cut short, or with a stretch of garbage."""
    content = bytearray(journal.read_bytes())
    place = max(len(content) - chance.randrange(1, 2000), 16)
    if chance.random() < 0.5:
        del content[place:]
    else:
        content[place : place + 8] = chance.randbytes(8)
    journal.write_bytes(content)


def kill_one_at_random(run, chance, seconds):
    """Returns whether a rank was killed. Sometimes a worker goes first."""
    wait_until(lambda: "rank 0 has" in run.messages() or run.poll() is not None)
    deadline = time.monotonic() + chance.uniform(0, seconds)
    wait_until(lambda: time.monotonic() > deadline or run.poll() is not None)
    ranks = run.ranks()
    if ranks and chance.random() < 0.25:
        send(chance.choice(run.workers() or ranks), signal.SIGKILL)
    if ranks:
        send(chance.choice(ranks), signal.SIGKILL)
    return run.wait() != 0


@pytest.mark.parametrize("work", ["sweep", "large systems", "grids", "curves"])
def test_kills_at_random_moments_change_no_bit(sunder, family, pytestconfig, work):
    Path("large.phc").write_text(katsura(7) + "w = a;")
    Path("close.phc").write_text("(x^2 + y^2 - 1)*(x^2 + y^2 - a);")
    words = {
        "grids": ("family.phc", "--box", "0:1", "--sample", "a=20000", "--vary", "r=1:1.2:2"),
        "curves": ("close.phc", "--box", "-2:2", "--vary", "a=1.02:1.04:2"),
        "sweep": ("family.phc", "--box", "-2:2", "--set", "r=1", "--vary", "a=0:0.9:100000"),
        "large systems": ("large.phc", "--box", "-1:1", "--vary", "a=0.1:0.9:5"),
    }[work]
    inputs = sorted(os.listdir())
    outputs = ("-o", "out.h5", "-o", "out.csv")
    sunder.run("solve", *words, *outputs, ranks=3)
    right = bits(read("out.h5")), Path("out.csv").read_bytes()
    with h5py.File("out.h5") as file:
        seconds = file["run"].attrs["seconds"]
    chance = random.Random(f"{pytestconfig.option.seed} {work}")
    kills = 0
    while kills < pytestconfig.option.kills / 4:
        Path("out.h5").unlink()
        Path("out.csv").unlink()
        for _ in range(chance.randrange(1, 6)):
            with started(sunder, "solve", *words, *outputs, ranks=3) as run:
                kills += kill_one_at_random(run, chance, seconds * chance.choice([0.3, 1]))
            if Path("out.h5").exists():
                assert bits(read("out.h5")) == right[0]
                break
            if Path("out.h5.journal").exists() and chance.random() < 0.3:
                spoil_tail(Path("out.h5.journal"), chance)
        sunder.run("solve", *words, *outputs, ranks=chance.choice([None, 2, 4]))
        assert (bits(read("out.h5")), Path("out.csv").read_bytes()) == right
        assert sorted(os.listdir()) == [*inputs, "out.csv", "out.h5"]
