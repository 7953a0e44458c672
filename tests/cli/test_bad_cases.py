"""One bad case never sinks a batch."""

from pathlib import Path

import h5py
import pytest
from harness import FAILED, OK, TIMED_OUT, bits, read
from processes import started, wait_until
from systems import katsura

CASES = 100
BATCH = ("trial", "--each", "fates.csv", "--pack", "25", "--parts", "3", "-o", "out.h5")


def write_fates(fates):
    Path("fates.csv").write_text(
        "x,fate\n" + "".join(f"{i},{fates.get(i, '')}\n" for i in range(CASES))
    )


def assert_only_these_are_not_ok(outcomes):
    """Case i adds 1, 2 and 3 to its own number."""
    result = read("out.h5")
    assert result["cases/x"].tolist() == list(range(CASES))
    assert result["cases/status"].tolist() == [outcomes.get(i, OK) for i in range(CASES)]
    assert result["cases/sum"].tolist() == [0 if i in outcomes else i + 6 for i in range(CASES)]
    return [message.decode() for message in result["cases/message"]]


@pytest.mark.parametrize("ranks", [None, 3])
@pytest.mark.parametrize("stage", ["start", "part", "merge"])
def test_cases_that_crash_hang_or_run_out_of_memory_are_marked(trial, stage, ranks):
    events = {0: "crashes", 1: "lacks memory", 40: "is killed", 99: "hangs"}
    write_fates({case: f"{stage} {event}" for case, event in events.items()})
    trial.run(*BATCH, "--time-limit", "0.5", status=1, ranks=ranks)
    messages = assert_only_these_are_not_ok({0: FAILED, 1: FAILED, 40: FAILED, 99: TIMED_OUT})
    assert messages[0] == "it crashed 3 times: Aborted"
    assert messages[1] == "out of memory"
    assert "too much memory" in messages[40]
    assert "--time-limit of 0.5 s" in messages[99]
    shown = trial.run("show", "out.h5").stdout
    assert "96 ok, 3 failed, 1 timed_out" in shown
    assert all(messages[case] in shown for case in events)


def test_a_crash_that_does_not_repeat_marks_nothing_and_is_counted(trial):
    write_fates({7: "part crashes once"})
    assert "crashed, at 1 case from case 7" in trial.run(*BATCH, "--threads", "1").stderr
    assert_only_these_are_not_ok({})
    with h5py.File("out.h5") as file:
        assert file["run/faults"][()].tolist() == [1]


@pytest.mark.parametrize("event", ["crashes", "is killed", "lacks memory"])
def test_trouble_with_two_tasks_at_once_is_blamed_on_the_right_case(trial, event):
    write_fates({3: f"part {event}"})
    done = trial.run(*BATCH, "--threads", "2", "--pause", "0.002", status=1)
    assert done.stderr.count("goes on with one task at a time") <= 1
    assert_only_these_are_not_ok({3: FAILED})


def test_a_task_that_hangs_does_not_hold_up_the_other_hand(trial):
    write_fates({0: "start hangs"})
    Path("parts").touch()
    with started(trial, *BATCH, "--threads", "2", "--pause", "0.001"):
        wait_until(lambda: len(Path("parts").read_text().split()) == 3 * 75)


def test_the_time_limit_is_on_the_sum_of_the_tasks_of_a_case(trial):
    words = ("--parts", "1000", "--pause", "0.05", "--time-limit", "0.3", "-o", "out.h5")
    trial.run("trial", *words, status=1, ranks=3)
    assert read("out.h5")["cases/status"].tolist() == [TIMED_OUT]
    assert len(Path("parts").read_text().split()) < 20


def test_a_system_over_the_time_limit_leaves_the_others_as_they_would_be(sunder):
    Path("easy.phc").write_text("x^2 = 0.25;")
    Path("hard.phc").write_text(katsura(12))
    Path("t.csv").write_text("system\neasy.phc\nhard.phc\neasy.phc\n")
    words = ("--each", "t.csv", "--box", "-1:1", "--time-limit", "1", "-o", "out.h5")
    sunder.run("solve", *words, status=1)
    result = read("out.h5")
    assert result["cases/status"].tolist() == [OK, TIMED_OUT, OK]
    assert result["roots/offsets"].tolist() == [0, 2, 2, 4]
    assert result["roots/point"][:, 0].tolist() == pytest.approx([-0.5, 0.5] * 2)


def test_a_file_in_a_row_that_is_missing_or_wrong_fails_only_its_cases(sunder, family):
    Path("wrong.phc").write_text("x^2 + ;")
    Path("t.csv").write_text("r,system\n1,gone.phc\n1,family.phc\n1,wrong.phc\n1,family.phc\n")
    words = ("--box", "-2:2", "--each", "t.csv", "--vary", "a=0:0.5:2")
    result = sunder.result(*words, status=1)
    assert result["cases/status"].tolist() == [FAILED, FAILED, OK, OK] * 2
    assert result["cases/roots"].tolist() == [0, 0, 2, 2] * 2
    assert b"gone.phc: cannot open" in result["cases/message"][0]
    assert b"wrong.phc:1:7" in result["cases/message"][4]
    assert bits(sunder.result(*words, status=1, ranks=3)) == bits(result)


def test_a_table_with_no_usable_file_is_refused(sunder):
    Path("t.csv").write_text("system\ngone.phc\n")
    message = sunder.refusal("solve", "--box", "0:1", "--each", "t.csv", "--json")
    assert "gone.phc: cannot open" in message
