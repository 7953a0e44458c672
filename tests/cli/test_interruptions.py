"""What the system does to a run is reported as that, and is never blamed on a case or a file."""

import os
import resource
import shutil
import signal
import subprocess
import time
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import pytest
from harness import FAILED, OK, TIMED_OUT, bits, read
from processes import send, started, state_of, wait_until

BROKE_OFF, STOPPED = 3, 75
EXAMPLES = Path(__file__).resolve().parents[2] / "examples"
BATCH = ("trial", "--each", "t.csv", "--pack", "1", "--threads", "1")
LIMIT = 1
LIMITED = (*BATCH, "--time-limit", str(LIMIT), "-o", "out.h5")


def write_fates(*fates):
    Path("t.csv").write_text("x,fate\n" + "".join(f"0,{fate}\n" for fate in fates))


def statuses(path="out.h5"):
    return read(path)["cases/status"].tolist()


def wait_for_stopped_worker(run):
    return wait_until(lambda: [x for x in run.workers() if state_of(x) == "T"])[0]


@pytest.mark.parametrize("ranks", [None, 2])
@pytest.mark.parametrize("stops_ranks", [False, True])
def test_the_time_limit_leaves_out_suspended_time_but_not_sleep(trial, ranks, stops_ranks):
    """Case 0 has further tasks after the suspended one, which get what is left of its limit."""
    write_fates("start is suspended", "start hangs")
    with started(trial, *LIMITED, "--parts", "2", ranks=ranks) as run:
        worker = wait_for_stopped_worker(run)
        others = run.ranks() if stops_ranks else []
        for process in others:
            send(process, signal.SIGSTOP)
        time.sleep(1.5 * LIMIT)
        for process in [*others, worker]:
            send(process, signal.SIGCONT)
        assert run.wait() == 1
    assert statuses() == [OK, TIMED_OUT]


@contextmanager
def frozen(processes):
    """Freezes them in a new cgroup below this process's own."""
    own = dict(line.split(":", 2)[1:] for line in Path("/proc/self/cgroup").read_text().split())
    if "freezer" in own:
        parent = Path("/sys/fs/cgroup/freezer" + own["freezer"])
        switch, on, off = "freezer.state", "FROZEN", "THAWED"
    else:
        parent = Path("/sys/fs/cgroup" + own.get("", "/"))
        switch, on, off = "cgroup.freeze", "1", "0"
    if not os.access(parent / "cgroup.procs", os.W_OK):
        pytest.skip("this user may not make a cgroup")
    group = parent / f"sunder-test-{os.getpid()}"
    group.mkdir()
    try:
        for process in processes:
            (group / "cgroup.procs").write_text(str(process))
        (group / switch).write_text(on)
        yield
    finally:
        for process in (group / "cgroup.procs").read_text().split():
            (parent / "cgroup.procs").write_text(process)
        (group / switch).write_text(off)
        group.rmdir()


def test_the_time_limit_leaves_out_the_time_in_a_frozen_cgroup(trial):
    """The task stops itself, so that it cannot finish early, and is continued once it is frozen."""
    write_fates("start is suspended")
    with started(trial, *LIMITED) as run:
        worker = wait_for_stopped_worker(run)
        with frozen([run.pid, worker]):
            send(worker, signal.SIGCONT)
            time.sleep(1.5 * LIMIT)
        assert run.wait() == 0
    assert statuses() == [OK]


def run_with_cpu_limit(sunder, limit, *words, ranks=None):
    return subprocess.run(
        sunder.command(*words, ranks=ranks),
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_CPU, limit),
        env=sunder.environment(ranks),
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        timeout=300,
        check=False,
    )


CPU_LIMITS = pytest.mark.parametrize(
    "limit", [(2, resource.RLIM_INFINITY), (2, 2)], ids=["soft", "hard"]
)


@CPU_LIMITS
@pytest.mark.parametrize("ranks", [None, 2])
def test_a_worker_at_the_cpu_limit_breaks_the_run_off_and_fails_no_case(trial, limit, ranks):
    write_fates("", "", "start spins")
    done = run_with_cpu_limit(trial, limit, *BATCH, "-o", "out.h5", ranks=ranks)
    assert done.returncode == BROKE_OFF
    assert "sunder-engine reached the CPU time limit of 2 s" in done.stderr
    assert "memory" not in done.stderr
    assert Path("spinning").read_text().split() == ["2"]
    Path("enough").touch()
    assert "going on from" in trial.run(*BATCH, "-o", "out.h5").stderr
    assert statuses() == [OK] * 3


@CPU_LIMITS
def test_a_rank_at_the_cpu_limit_says_so(trial, limit):
    write_fates("check spins")
    done = run_with_cpu_limit(trial, limit, *BATCH, "-o", "out.h5")
    assert done.returncode == BROKE_OFF
    assert "this rank reached the CPU time limit" in done.stderr


@pytest.fixture
def with_reader(sunder, cad):
    """Gives a copy of the program whose STEP reader first runs a shell script."""
    Path("bin").mkdir()
    copy = replace(sunder, program=os.path.abspath(shutil.copy(sunder.program, "bin")))
    converter = Path(cad.program).parents[1] / "sunder-convert"
    shutil.copy(EXAMPLES / "pin.step", ".")
    shutil.copy(EXAMPLES / "plate.step", ".")
    Path("points.csv").write_text("x,y,z\n50,0,0\n")
    Path("t.csv").write_text("model\npin.step\nplate.step\n")

    def install(script):
        """The script runs only for plate.step."""
        wrapper = Path("bin/sunder-convert")
        wrapper.write_text(
            f'#!/bin/sh\nulimit -c 0\nif [ "$2" = plate.step ]; then\n{script}\nfi\n'
            f'exec "{converter}" "$@"\n'
        )
        wrapper.chmod(0o755)
        return copy

    return install


SCAN = ("closest", "points.csv", "--each", "t.csv")


@pytest.mark.parametrize("name", ["KILL", "TERM"])
def test_a_reader_that_is_killed_is_tried_again(with_reader, name):
    expected = bits(with_reader("true").compute(*SCAN))
    once = f"[ -e died ] || {{ touch died; cat; printf 'half an answer' >&3; kill -{name} $$; }}"
    assert bits(with_reader(once).compute(*SCAN)) == expected
    assert Path("died").exists()


@pytest.mark.parametrize(
    ("script", "message"),
    [
        ("kill -KILL $$", "plate.step: its reader was killed 3 times"),
        ("kill -TERM $$", "plate.step: its reader was killed (Terminated)"),
        ("exit 127", "which library it lacks"),
    ],
)
def test_a_reader_that_cannot_finish_leaves_nothing_to_block_the_next_run(
    with_reader, script, message
):
    assert message in with_reader(script).refusal(*SCAN, "-o", "out.h5")
    with_reader("true").run(*SCAN, "-o", "out.h5")
    assert statuses() == [OK, OK]


def test_a_reader_that_crashes_fails_only_the_cases_of_its_file(with_reader):
    program = with_reader("kill -SEGV $$")
    done = subprocess.run(program.command(*SCAN, "-o", "out.h5"), capture_output=True, check=False)
    assert done.returncode == 1
    assert statuses() == [OK, FAILED]


@CPU_LIMITS
def test_a_reader_at_the_cpu_limit_is_not_blamed_on_its_file(with_reader, limit):
    program = with_reader("echo try >>tries; while :; do :; done")
    done = run_with_cpu_limit(program, limit, *SCAN, "-o", "out.h5")
    assert done.returncode == 2
    assert "plate.step: its reader reached the CPU time limit of 2 s" in done.stderr
    assert Path("tries").read_text() == "try\n"
    assert not list(Path().glob("out.*"))


def test_a_missing_temporary_folder_is_not_blamed_on_a_point_file(trial):
    Path("few.csv").write_text("x,y,z\n1,0,0\n")
    Path("many.csv").write_text("x,y,z\n" + "1,0,0\n" * 100_000)
    Path("t.csv").write_text("points\nfew.csv\nmany.csv\n")
    message = trial.refusal("echo", "--each", "t.csv", "-o", "out.h5", TMPDIR="gone")
    assert "gone/sunder-" in message
    assert "will fail" not in message


@contextmanager
def hanging_after_two_cases(trial, *outputs):
    write_fates("", "", "start hangs once")
    for folder in ("first", "second"):
        Path(folder).mkdir()
    with started(trial, *BATCH, *outputs) as run:
        wait_until(lambda: "2 of 3 cases" in trial.run("show", outputs[1], status=None).stdout)
        wait_until(Path("hanging").exists)
        yield run


@pytest.mark.parametrize("is_made_again", [False, True])
def test_a_removed_folder_ends_the_run_and_no_work_is_said_to_be_saved(trial, is_made_again):
    with hanging_after_two_cases(trial, "-o", "first/out.h5") as run:
        shutil.rmtree("first")
        if is_made_again:
            Path("first").mkdir()
        assert run.wait(120) == BROKE_OFF
        assert "-o first/out.h5: its folder or its partial file was removed" in run.messages()
        assert "the same command starts from the beginning" in run.messages()
        assert "goes on" not in run.messages()


@pytest.mark.parametrize("name", ["out.csv", "out-{case}.csv"])
def test_the_removed_folder_of_a_second_output_loses_no_work(trial, name):
    outputs = ("-o", "first/out.h5", "-o", f"second/{name}")
    with hanging_after_two_cases(trial, *outputs) as run:
        Path("second").rename("moved")
        assert run.wait(120) == BROKE_OFF
        assert "with 2 of 3 cases done, the same command goes on" in run.messages()
    Path("second").mkdir()
    assert "going on from the 2" in trial.run(*BATCH, *outputs).stderr


def test_a_run_whose_journal_is_removed_says_so_when_it_is_stopped(trial):
    with hanging_after_two_cases(trial, "-o", "out.h5") as run:
        Path("out.h5.journal").unlink()
        run.terminate()
        assert run.wait() == STOPPED
        assert "out.h5.journal is gone, so the same command starts from" in run.messages()


def test_a_run_whose_journal_is_replaced_finishes_and_leaves_the_new_file(trial):
    with hanging_after_two_cases(trial, "-o", "out.h5") as run:
        Path("other").write_text("another journal")
        Path("other").rename("out.h5.journal")
        wait_until(lambda: "out.h5.journal is gone" in run.messages())
        send(run.workers()[0], signal.SIGKILL)
        assert run.wait() == 0
    assert statuses() == [OK] * 3
    assert Path("out.h5.journal").read_text() == "another journal"


@pytest.mark.parametrize(("fate", "status"), [("", 0), ("start lacks memory", 1), (",too many", 2)])
def test_the_status_file_gets_the_exit_status(trial, fate, status):
    write_fates("", fate)
    Path("status").write_text("an earlier status")
    trial.run(*BATCH, "-o", "out.h5", status=status, ranks=2, SUNDER_STATUS_FILE="status")
    assert Path("status").read_text() == f"{status}\n"
