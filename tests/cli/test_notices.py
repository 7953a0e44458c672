"""`show` repeats what a run said of its inputs."""

from pathlib import Path

import h5py
import pytest
from processes import started, wait_until

RUN = ("trial", "--each", "t.csv", "--threads", "1")


def notices_in(stderr):
    lines = [line.removeprefix("sunder: ") for line in stderr.splitlines()]
    found = [line for line in lines if "'colour'" in line or "'status'" in line]
    assert len(found) >= 2
    return found


def assert_shown_once(trial, result, notices, status=0):
    lines = [line.strip() for line in trial.run("show", result, status=status).stdout.splitlines()]
    assert [line for line in lines if line in notices] == notices


@pytest.fixture(autouse=True)
def _table(sunder):
    Path("t.csv").write_text("x,colour,status,fate\n0,red,new,\n1,blue,old,\n")


def test_a_result_keeps_its_notices(trial):
    notices = notices_in(trial.run(*RUN, "-o", "out.h5", ranks=2).stderr)
    assert_shown_once(trial, "out.h5", notices)
    with h5py.File("out.h5") as file:
        assert file.attrs["notices"].splitlines() == notices
    for words in (["--json"], ["--case", "1"]):
        done = trial.run("show", "out.h5", *words)
        assert notices_in(done.stderr) == notices
        assert notices[0] not in done.stdout


def test_merged_shards_have_each_notice_once(trial):
    for index in range(2):
        said = trial.run(*RUN, "--shard", f"{index}/2", "-o", f"{index}.h5").stderr
    trial.run("merge", "0.h5", "1.h5", "-o", "all.h5")
    assert_shown_once(trial, "all.h5", notices_in(said))


def test_an_unfinished_run_has_its_notices_and_so_has_its_result(trial):
    Path("t.csv").write_text("x,colour,status,fate\n0,red,new,\n1,blue,old,start hangs once\n")
    with started(trial, *RUN, "-o", "out.h5") as run:
        wait_until(Path("hanging").exists)
        notices = notices_in(run.messages())
    assert_shown_once(trial, "out.h5", notices, status=1)
    trial.run(*RUN, "-o", "out.h5")
    assert_shown_once(trial, "out.h5", notices)


def test_a_run_without_notices_shows_none(trial):
    trial.run("trial", "-o", "out.h5")
    assert "notices" not in trial.run("show", "out.h5").stdout
