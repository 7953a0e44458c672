"""What the stand-in runtime can do to a run on demand."""

from pathlib import Path

import h5py
import pytest
from harness import bits, read

SWEEP = ("family.phc", "--box", "-2:2", "--set", "r=1", "--vary")


@pytest.fixture(autouse=True)
def _standin_only(sunder, family):
    if not sunder.is_standin:
        pytest.exit("only the stand-in fails on demand", 77)


def test_the_ranks_of_a_node_take_its_gpus_in_turn(sunder):
    lines = sunder.run("devices", "--device", "auto", ranks=3).stdout.splitlines()[1:]
    assert [line.split("GPU ")[1][0] for line in lines] == ["0", "1", "0"]


def test_a_gpu_short_of_memory_works_in_smaller_pieces(sunder):
    result = sunder.result(*SWEEP, "a=0:0.9:30000", STANDIN_MEMORY=60_000)
    assert result["cases/roots"].tolist() == [2] * 30000


def test_what_does_not_fit_a_gpu_at_all_is_done_on_the_cpu(sunder):
    result = sunder.result(*SWEEP, "a=0:0.5:20", STANDIN_MEMORY=1000)
    assert result["cases/roots"].tolist() == [2] * 20


def test_a_gpu_that_fails_at_any_call_is_reported_and_never_gives_a_wrong_result(sunder):
    words = (*SWEEP, "a=0:1:2")
    right = bits(sunder.result(*words))
    statuses = set()
    for call in [*range(1, 120), *(int(120 * 1.2**k) for k in range(40))]:
        done = sunder.run("solve", *words, "-o", f"{call}.h5", status=None, STANDIN_FAIL_CALL=call,
                          ASAN_OPTIONS="detect_leaks=0")  # fmt: skip
        statuses.add(done.returncode)
        if done.returncode == 0:
            assert bits(read(f"{call}.h5")) == right
        else:
            assert not Path(f"{call}.h5").exists()
        if done.returncode == 0 and "the GPU failed in c" not in done.stderr:
            break
        assert "the GPU failed in c" in done.stderr
    assert statuses == {0, 2, 3}


def test_a_gpu_that_fails_now_and_then_hands_its_task_back(sunder):
    sunder.result(*SWEEP, "a=0:1:1000", ranks=3, STANDIN_FAIL_CALL=2000)
    with h5py.File("result.h5") as file:
        assert file["run/faults"][()].sum() > 0


def test_when_every_gpu_keeps_failing_auto_takes_the_cpus_and_cuda_leaves_none_waiting(sunder):
    words = (*SWEEP, "a=0:1:1000")
    done = sunder.run("solve", *words, "-o", "out.h5", ranks=3, status=3, STANDIN_FAIL_CALL=40)
    assert "no rank can go on" in done.stderr
    done = sunder.run("solve", *words, "-o", "out.h5", "--device", "auto", STANDIN_FAIL_CALL=40)
    assert "it goes on with its CPU" in done.stderr
    assert bits(read("out.h5")) == bits(sunder.result(*words))


def test_ranks_with_and_without_a_gpu_share_a_run(sunder):
    words = ("solve", *SWEEP, "a=0:1:5000", "--device", "auto", "-o", "out.h5")
    second = ("env", "STANDIN_DEVICES=0", *sunder.command(*words))
    done = sunder.run(*words, ":", "-n", "1", *second, ranks=2)
    assert "only 2 of the ranks have a GPU" in done.stderr
    assert bits(read("out.h5")) == bits(sunder.result(*SWEEP, "a=0:1:5000"))
    with h5py.File("out.h5") as file:
        assert all(file["run/tasks"][()] > 0)
