"""What the stand-in runtime can do to a run on demand."""

from pathlib import Path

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


def test_a_gpu_with_no_memory_is_an_error(sunder):
    done = sunder.run("solve", *SWEEP, "a=0:1:2", "--json", status=3, STANDIN_MEMORY=1000)
    assert "the GPU is out of memory" in done.stderr


def test_a_gpu_that_fails_at_any_call_is_reported_and_never_gives_a_wrong_result(sunder):
    words = (*SWEEP, "a=0:1:2")
    right = bits(sunder.result(*words))
    statuses = set()
    for call in [*range(1, 120), *(int(120 * 1.2**k) for k in range(40))]:
        done = sunder.run("solve", *words, "-o", "out.h5", status=None, STANDIN_FAIL_CALL=call,
                          ASAN_OPTIONS="detect_leaks=0")  # fmt: skip
        statuses.add(done.returncode)
        if done.returncode == 0:
            assert bits(read("out.h5")) == right
            break
        assert "the GPU failed in c" in done.stderr
        assert not Path("out.h5").exists()
    assert statuses == {0, 2, 3}


def test_a_gpu_that_fails_on_several_ranks_leaves_none_waiting(sunder):
    done = sunder.run("solve", *SWEEP, "a=0:1:1000", "-o", "out.h5", ranks=3, status=3,
                      STANDIN_FAIL_CALL=2000)  # fmt: skip
    assert done.stderr.count("the GPU failed") == 1
