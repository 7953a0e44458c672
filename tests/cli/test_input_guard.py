"""`export` and `merge` never replace an input of the run that made their result."""

import os
import shutil
from pathlib import Path

import h5py
import pytest
from mesh_files import write_off
from meshes import cube
from processes import started, wait_until
from systems import CIRCLE_AND_LINE

TABLE = "r,a\n1,0\n2,0\n"
RUN = ("solve", "family.phc", "--box", "-3:3", "--each", "run.csv")
REFUSAL = "this is an input of the run that made"


@pytest.fixture(params=["with a working folder", "as release 0.2.0 wrote it"])
def work(request, sunder, monkeypatch):
    """The folder work/ has a table, a system, and their result as out/run.h5."""
    Path("work/out").mkdir(parents=True)
    with monkeypatch.context() as inside:
        inside.chdir("work")
        Path("family.phc").write_text(CIRCLE_AND_LINE)
        Path("run.csv").write_text(TABLE)
        sunder.run(*RUN, "-o", "out/run.h5")
    if "0.2.0" in request.param:
        with h5py.File("work/out/run.h5", "r+") as file:
            del file["run"].attrs["working_folder"], file.attrs["notices"]


def assert_refused(sunder, result, output, *more):
    before = Path(output).read_bytes()
    assert REFUSAL in sunder.refusal("export", result, "-o", output, *more)
    assert Path(output).read_bytes() == before


@pytest.mark.parametrize("folder", ["work", "work/out", "."])
@pytest.mark.parametrize("is_edited", [False, True])
def test_the_table_is_kept_from_any_folder(sunder, work, monkeypatch, folder, is_edited):
    if is_edited:
        Path("work/run.csv").write_text(TABLE + "3,0\n")
    result, table = (os.path.relpath(x, folder) for x in ("work/out/run.h5", "work/run.csv"))
    monkeypatch.chdir(folder)
    assert_refused(sunder, result, table)


@pytest.mark.parametrize("link", [os.symlink, os.link])
@pytest.mark.parametrize("target", ["run.csv", "family.phc"])
def test_an_input_is_kept_under_another_name(sunder, work, link, target):
    link(f"work/{target}", "other1.csv")
    assert_refused(sunder, "work/out/run.h5", "other1.csv")
    assert REFUSAL in sunder.refusal("export", "work/out/run.h5", "-o", "other{case}.csv")


def test_the_table_is_kept_through_a_link_to_its_folder(sunder, work):
    os.symlink("work", "link")
    assert_refused(sunder, "work/out/run.h5", "link/run.csv")


@pytest.mark.parametrize("move", [shutil.move, shutil.copytree])
def test_the_table_is_kept_in_a_folder_that_was_moved_or_copied(sunder, work, move):
    move("work", "elsewhere")
    assert_refused(sunder, "elsewhere/out/run.h5", "elsewhere/run.csv")


@pytest.mark.parametrize(
    ("moved", "result", "table"),
    [("work/out/run.h5", "new.h5", "work/run.csv"), ("work/run.csv", "work/out/run.h5", "new.csv")],
)
def test_the_table_is_kept_when_it_or_the_result_was_moved(sunder, work, moved, result, table):
    Path(moved).rename("new" + Path(moved).suffix)
    assert_refused(sunder, result, table)


@pytest.mark.parametrize("output", ["work/out/run.csv", "run.csv", "work/copy.csv"])
def test_a_file_that_only_has_the_name_or_the_content_of_the_table_is_replaced(
    sunder, work, output
):
    Path(output).write_text(TABLE if "copy" in output else "an earlier export")
    sunder.run("export", "work/out/run.h5", "-o", output)
    assert Path(output).read_text().startswith("case,")


def test_a_mesh_is_kept_whether_the_table_or_the_command_line_names_it(sunder):
    Path("parts").mkdir()
    for name in ("tool.off", "parts/part0.off"):
        write_off(name, cube(1))
    Path("parts/t.csv").write_text("a\npart0.off\n")
    sunder.run("minkowski", "tool.off", "--each", "parts/t.csv", "-o", "sum.h5")
    assert_refused(sunder, "sum.h5", "tool.off")
    assert_refused(sunder, "sum.h5", "parts/part0.off")
    assert REFUSAL in sunder.refusal("export", "sum.h5", "-o", "parts/part{case}.off")


def test_a_point_file_is_kept(trial):
    Path("scan.csv").write_text("x,y,z\n1,2,3\n")
    trial.run("echo", "scan.csv", "-o", "scan.h5")
    assert_refused(trial, "scan.h5", "scan.csv")


def test_the_table_of_an_unfinished_run_is_kept(trial):
    Path("run.csv").write_text("x,fate\n0,\n0,start hangs\n")
    with started(trial, "trial", "--each", "run.csv", "--threads", "1", "-o", "run.h5"):
        wait_until(lambda: "1 of 2 cases" in trial.run("show", "run.h5", status=None).stdout)
        Path("run.csv").write_text("edited since")
        assert_refused(trial, "run.h5", "run.csv")


def test_merge_keeps_the_table_of_every_shard(sunder, monkeypatch):
    for index, folder in enumerate(["a", "b"]):
        Path(folder).mkdir()
        with monkeypatch.context() as inside:
            inside.chdir(folder)
            Path("family.phc").write_text(CIRCLE_AND_LINE)
            Path("run.csv").write_text(TABLE)
            sunder.run(*RUN, "--shard", f"{index}/2", "-o", f"../{index}.h5")
    for table in ("a/run.csv", "b/run.csv"):
        assert REFUSAL in sunder.refusal("merge", "0.h5", "1.h5", "-o", table, "--force")
        assert Path(table).read_text() == TABLE
    sunder.run("merge", "0.h5", "1.h5", "-o", "all.h5")
    assert_refused(sunder, "all.h5", "a/run.csv")


def test_merge_keeps_the_file_that_holds_a_dataset_of_points(trial):
    with h5py.File("scan.h5", "w") as file:
        file["points"] = [[1.0, 2.0, 3.0]]
    trial.run("echo", "scan.h5:points", "--shard", "0/1", "-o", "0.h5")
    assert REFUSAL in trial.refusal("merge", "0.h5", "-o", "scan.h5", "--force")


def test_a_computing_command_keeps_an_input_that_a_case_file_links_to(sunder, family):
    Path("run.csv").write_text(TABLE)
    os.symlink("run.csv", "case1.csv")
    assert "this is an input" in sunder.refusal(*RUN, "-o", "case{case}.csv")
