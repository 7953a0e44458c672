"""A result is never half written, replaced by accident, or computed twice."""

import os
import re
import resource
import subprocess
from contextlib import contextmanager
from pathlib import Path

import pytest
from harness import bits, read
from systems import CIRCLE_AND_LINE

SMALL = ("solve", "family.phc", "--box", "-2:2", "--set", "r=1", "--vary", "a=0:0.9:50")
LARGE = (*SMALL[:-1], "a=0:0.9:20000")

pytestmark = pytest.mark.usefixtures("family")


@contextmanager
def stalled_run(sunder):
    """A run that has finished some cases, and cannot end because nobody reads its output."""
    command = sunder.command(*LARGE, "-o", "out.h5", "-o", "out.csv", "--json")
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        try:
            assert process.stdout.readline()
            yield process
        finally:
            process.kill()


def test_a_killed_run_leaves_no_result_and_the_same_command_goes_on(sunder):
    with stalled_run(sunder):
        pass
    assert not Path("out.h5").exists()
    with open("out.h5.journal", "ab") as journal:
        journal.write(b"a record that was cut short")
    done = sunder.run(*LARGE, "-o", "out.h5", "-o", "out.csv", ranks=2)
    assert int(re.search(r"going on from the (\d+)", done.stderr)[1]) > 0
    assert sorted(os.listdir()) == ["family.phc", "out.csv", "out.h5"]
    assert bits(read("out.h5")) == bits(sunder.result(*LARGE[1:]))


def test_a_second_run_on_one_output_is_refused(sunder):
    with stalled_run(sunder):
        assert "out.h5: another run" in sunder.refusal(*LARGE, "-o", "out.h5", "--force")
        assert "out.csv: another run" in sunder.refusal(*SMALL, "-o", "other.h5", "-o", "out.csv")


def test_the_journal_of_other_inputs_is_kept_unless_forced(sunder):
    with stalled_run(sunder):
        pass
    assert "differs in --vary" in sunder.run(*SMALL, "-o", "out.h5", status=2).stderr
    assert "has not finished" in sunder.run("show", "out.h5", status=1).stdout
    sunder.run(*SMALL, "-o", "out.h5", "--force")
    assert len(read("out.h5")["cases/status"]) == 50


def test_the_same_command_again_finds_its_work_done(sunder):
    first = sunder.run(*SMALL, "-o", "out.h5", "-o", "first.csv")
    before = Path("out.h5").read_bytes()
    again = sunder.run(*SMALL, "-o", "out.h5", "-o", "again.csv", ranks=2)
    assert "there already" in again.stderr
    assert again.stdout == first.stdout
    assert Path("out.h5").read_bytes() == before
    assert Path("again.csv").read_bytes() == Path("first.csv").read_bytes()


def test_a_result_of_other_inputs_is_kept_unless_forced(sunder):
    sunder.run(*SMALL, "-o", "out.h5")
    assert "differs in --tolerance" in sunder.refusal(*SMALL, "--tolerance", "1e-6", "-o", "out.h5")
    Path("family.phc").write_text(CIRCLE_AND_LINE.replace("y = a", "y = a + 5"))
    assert "differs in system" in sunder.refusal(*SMALL, "-o", "out.h5")
    assert read("out.h5")["cases/roots"].sum() == 100
    sunder.run(*SMALL, "-o", "out.h5", "--force")
    assert read("out.h5")["cases/roots"].sum() == 0


def test_a_file_that_is_not_a_result_is_kept_unless_forced(sunder):
    Path("out.h5").write_text("measurements")
    assert "--force" in sunder.refusal(*SMALL, "-o", "out.h5")
    assert Path("out.h5").read_text() == "measurements"


@pytest.mark.parametrize("room", [3000, 12000])
def test_a_write_that_fails_is_an_error_and_the_run_goes_on_afterwards(sunder, room):
    """The journal takes about 6,000 bytes, and the result over 20,000."""
    done = subprocess.run(
        sunder.command(*SMALL, "-o", "out.h5"),
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (room, room)),
        env=sunder.environment(ASAN_OPTIONS="detect_leaks=0"),
        capture_output=True,
        text=True,
        check=False,
    )
    assert done.returncode == 3
    assert "cannot write: File too large" in done.stderr
    assert sorted(os.listdir()) == ["family.phc", "out.h5.journal"]
    assert "going on from" in sunder.run(*SMALL, "-o", "out.h5").stderr
    assert read("out.h5")["cases/roots"].tolist() == [2] * 50


def test_an_output_that_is_a_link_is_written_where_it_points(sunder):
    Path("target.csv").write_text("old")
    Path("link.csv").symlink_to("target.csv")
    sunder.run(*SMALL, "-o", "link.csv")
    assert Path("link.csv").is_symlink()
    assert Path("target.csv").read_text().startswith("case,")


@pytest.mark.parametrize(
    ("outputs", "message"),
    [
        ("-o ./t{case}.csv", "this is an input"),
        ("-o k{case}.csv -o k1.csv", "given twice"),
        ("-o k{case}.h5", "may stand once"),
        ("-o {case}/k.csv", "may stand once"),
    ],
)
def test_a_file_for_each_case_cannot_replace_an_input_or_an_output(
    sunder, family, outputs, message
):
    Path("t1.csv").write_text("r,a\n1,0\n2,0\n")
    words = ("solve", "family.phc", "--box", "-2:2", "--each", "t1.csv")
    assert message in sunder.refusal(*words, *outputs.split())


def test_a_table_of_5_gib_is_refused_before_it_is_copied(sunder):
    """Without a temporary folder, a copy would fail with another message."""
    with open("huge.csv", "wb") as table:
        table.write(b"r,a\n")
        table.truncate(5 << 30)
    words = ("solve", "family.phc", "--box", "-2:2", "--each", "huge.csv", "-o", "out.h5")
    assert "huge.csv: the file is over 4 GiB" in sunder.refusal(*words, TMPDIR="gone")
