"""A batch in shards, and its summary alone."""

import shutil
from pathlib import Path

import h5py
import pytest
from harness import FAILED, OK, bits, read
from systems import katsura

pytestmark = pytest.mark.usefixtures("family")

SWEEP = ("family.phc", "--box", "-2:2", "--each", "radii.csv", "--vary", "a=0:1.5:7")


@pytest.fixture(autouse=True)
def _radii(sunder):
    Path("radii.csv").write_text("r,label\n" + "".join(f"1.{k},row {k}\n" for k in range(9)))


def make_shards(sunder, count, *words, status=0):
    for i in range(count):
        sunder.run("solve", *words, "--shard", f"{i}/{count}", "-o", f"{i}.h5", status=status)
    return [f"{i}.h5" for i in range(count)]


@pytest.mark.parametrize("count", [1, 4])
def test_merged_shards_are_the_result_of_one_run(sunder, count):
    whole = sunder.run("solve", *SWEEP, "-o", "whole.h5", "-o", "whole.csv")
    shards = make_shards(sunder, count, *SWEEP)
    merged = sunder.run("merge", *reversed(shards), "-o", "merged.h5", "-o", "merged.csv")
    assert bits(read("merged.h5")) == bits(read("whole.h5"))
    assert Path("merged.csv").read_bytes() == Path("whole.csv").read_bytes()
    assert merged.stdout == whole.stdout
    assert "there already" in sunder.run("solve", *SWEEP, "-o", "merged.h5").stderr
    with h5py.File("merged.h5") as file:
        assert file["run/shard"][()].tolist() == list(range(count))


def test_hard_systems_have_the_same_bits_in_any_pack(sunder):
    Path("hard.phc").write_text(katsura(4) + "w^3 = a*w;")
    words = ("hard.phc", "--box", "-1:1", "--vary", "a=0:0.9:34")
    whole = bits(sunder.result(*words))
    sunder.run("merge", *make_shards(sunder, 5, *words), "-o", "merged.h5")
    assert bits(read("merged.h5")) == whole


def test_shards_may_be_empty_or_hold_failed_cases(sunder):
    Path("t.csv").write_text("system,r,a\nfamily.phc,1,0\ngone.phc,1,0\n")
    shards = make_shards(sunder, 5, "--each", "t.csv", "--box", "-2:2", status=None)
    sunder.run("merge", *shards, "-o", "merged.h5", status=1)
    assert read("merged.h5")["cases/status"].tolist() == [OK, FAILED]


def test_merge_names_every_shard_that_is_missing_repeated_or_foreign(sunder):
    make_shards(sunder, 8, *SWEEP)
    shutil.copy("0.h5", "copy.h5")
    sunder.run("solve", *SWEEP, "--tolerance", "1e-6", "--shard", "2/8", "-o", "other.h5")
    sunder.run("solve", *SWEEP, "--shard", "2/3", "-o", "third.h5")
    sunder.run("solve", *SWEEP, "-o", "whole.h5")
    Path("7.h5").rename("7.h5.journal")
    Path("text.h5").write_text("measurements")
    names = ["other", "0", "1", "3", "copy", "third", "whole", "7", "text"]
    message = sunder.refusal("merge", *(f"{name}.h5" for name in names), "-o", "merged.h5")
    for part in (
        "shard 2 of 8 is missing",
        "shards 4 to 7 of 8 are missing",
        "shard 0 is repeated: 0.h5 and copy.h5",
        "other.h5 is foreign: from 0.h5 it differs in --tolerance",
        "third.h5 is foreign: from 0.h5 it differs in the number of shards",
        "whole.h5 is foreign: it was made without --shard",
        "7.h5: its run has not finished",
        "text.h5: ",
    ):
        assert part in message


def test_a_shard_is_not_taken_for_another(sunder):
    make_shards(sunder, 2, *SWEEP)
    assert "differs in --shard" in sunder.refusal("solve", *SWEEP, "--shard", "1/2", "-o", "0.h5")
    assert "this is an input" in sunder.refusal("merge", "0.h5", "1.h5", "-o", "0.h5", "--force")


@pytest.mark.parametrize("text", ["2/2", "1", "-1/2", "0/0", "a/b", "/", "1/2/3"])
def test_a_shard_that_is_none_is_refused(sunder, text):
    assert f"--shard {text}: " in sunder.refusal("solve", *SWEEP, "--shard", text, "--json")


def test_summary_only_keeps_the_scalars_and_no_table(sunder):
    whole = bits(sunder.result(*SWEEP))
    summary = bits(sunder.result(*SWEEP, "--summary-only"))
    assert summary == {name: whole[name] for name in whole if name.startswith("cases/")}
    assert "differs in --summary-only" in sunder.refusal("solve", *SWEEP, "-o", "result.h5")
