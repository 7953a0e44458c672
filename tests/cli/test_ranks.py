"""Ranks, threads, vector widths and devices change the time, and not one bit of the result."""

import shutil
from dataclasses import replace
from pathlib import Path

import h5py
import pytest
from harness import bits, is_open_mpi, read
from systems import CIRCLE_AND_LINE, katsura

CIRCLE = "x^2 + y^2 - 1"

# The system, its options and its exit status.
RUNS = {
    "a sweep": (CIRCLE_AND_LINE, "--box -2:2 --vary r=0.5:1.5:21 --vary a=-1:1:41", 0),
    "one large system": (katsura(7), "--box -1:1", 0),
    "a batch of large systems": (katsura(6) + "w^3 = a*w;", "--box -1:1 --vary a=0.1:0.9:2", 0),
    "curves and clusters": (
        f"({CIRCLE})*(x - 0.25); ({CIRCLE} + a*(3*x + 4*y - 5)*(x - 0.6))*(y + 1.5)"
        f" + a*({CIRCLE});",
        "--box -2:2 --vary a=0:1:2",
        1,
    ),
    "traced curves": (
        f"({CIRCLE})*({CIRCLE} - 0.02 - a*x); x + y <= 1;",
        "--box -2:2 --vary a=0:1:2",
        0,
    ),
    "a surplus equation": (katsura(4) + "u0*u1 = a; u0 >= 0.4;", "--box -1:1 --vary a=0:1:2", 0),
}


@pytest.mark.parametrize("name", RUNS)
def test_the_result_has_the_same_bits_however_it_is_run(sunder, name):
    system, options, status = RUNS[name]
    Path("system.phc").write_text(system)
    words = ["system.phc", *options.split()]
    alone = bits(sunder.result(*words, "--threads", "1", status=status))
    assert bits(sunder.result(*words, ranks=3, status=status)) == alone
    if sunder.device == "cpu":
        assert bits(sunder.result(*words, "--threads", "3", status=status)) == alone
        for lanes in "124":
            assert bits(sunder.result(*words, "--lanes", lanes, status=status)) == alone


def test_64_ranks_give_the_bits_of_one(sunder):
    Path("system.phc").write_text(katsura(4) + "w^3 = a*w;")
    words = ("system.phc", "--box", "-1:1", "--vary", "a=0.1:0.9:20")
    if sunder.device != "cpu":
        pytest.skip("three ranks show all that a device adds to this")
    assert bits(sunder.result(*words, ranks=64)) == bits(sunder.result(*words))


def test_one_large_system_is_shared_by_every_rank(sunder):
    result = sunder.solve(katsura(7), "-1:1", ranks=3)
    # Of Katsura-7's 128 roots, 44 are real.
    assert result["roots/certified"].tolist() == [1] * 44
    with h5py.File("result.h5") as file:
        assert len(file["run/tasks"]) == 3
        assert all(file["run/tasks"][()] > 0)


def test_only_rank_0_needs_the_input_files(sunder, family):
    Path("radii.csv").write_text("r\n" + "".join(f"1.{k}\n" for k in range(100)))
    Path("elsewhere").mkdir()
    words = ["family.phc", "--box", "-2:2", "--set", "a=1", "--each", "radii.csv"]
    second = sunder.command("solve", *words, "-o", "result.h5", "--force")
    sunder.run("solve", *words, "-o", "result.h5", "--force",
               ":", "-n", "2", "-wdir", "elsewhere", *second, ranks=1)  # fmt: skip
    with h5py.File("result.h5") as file:
        assert all(file["run/tasks"][()] > 0)
        assert file["cases/roots"][()].tolist() == [1] + [2] * 99


def test_devices_lists_every_rank(sunder):
    lines = sunder.run("devices", ranks=3).stdout.splitlines()
    assert [line.split()[0] for line in lines] == ["rank", "0", "1", "2"]
    assert all(("GPU" if sunder.device == "cuda" else "CPU") in line for line in lines[1:])
    narrow = sunder.run("devices", "--device", "cpu", "--threads", "3", "--lanes", "2").stdout
    assert "CPU, 3 threads, 2 lanes" in narrow


def test_without_a_gpu_auto_takes_the_cpu_and_cuda_is_refused(sunder):
    hidden = {"STANDIN_DEVICES": 0, "CUDA_VISIBLE_DEVICES": ""}
    assert "CPU" in sunder.run("devices", "--device", "auto", **hidden).stdout
    assert "--device" in sunder.refusal("devices", "--device", "cuda", ranks=2, **hidden)


def test_binding_openmp_threads_does_not_cost_a_rank_its_cores(sunder):
    words = ("devices", "--device", "cpu")
    assert sunder.run(*words, OMP_PROC_BIND="true").stdout == sunder.run(*words).stdout


def test_show_does_not_wait_for_the_other_ranks_of_a_script(sunder):
    sunder.solve("x = 1;", "0:2")
    assert "roots" in sunder.run("show", "result.h5", ":", "-n", "1", "true", ranks=1).stdout


def test_inputs_and_results_of_several_pieces_reach_other_ranks_whole(trial):
    """A message goes in pieces of 16 MiB. Each row here is over that, as a task and as a result."""
    labels = [letter * (17 << 20) + "." for letter in "abc"]
    Path("t.csv").write_text("\n".join(["label", *labels]))
    words = ("--each", "t.csv", "--label", "label", "--pack", "1", "-o", "out.h5")
    trial.run("trial", *words, ranks=3)
    assert [label.decode() for label in read("out.h5")["cases/label"]] == labels


@pytest.mark.parametrize("tasks", [1, 2])
def test_the_step_in_which_mpiexec_runs_does_not_hide_its_ranks(sunder, tasks):
    """Under Slurm, ranks inherit the variables of the step that started mpiexec's proxies."""
    done = sunder.run("devices", ranks=2, SLURM_STEP_NUM_TASKS=tasks)
    assert [line.split()[0] for line in done.stdout.splitlines()] == ["rank", "0", "1"]
    assert done.stderr == ""


def test_the_mpiexec_of_another_library_is_refused(sunder, family):
    other = shutil.which("mpiexec.mpich")
    if not other or not is_open_mpi(sunder.mpirun):
        pytest.skip("this needs a build with Open MPI, and the mpiexec of MPICH")
    words = ("solve", "family.phc", "--box", "-2:2", "--set", "r=1,a=0", "-o", "out.h5")
    message = replace(sunder, mpirun=other).refusal(*words, ranks=2)
    assert "mpiexec started 2 copies that are not one MPI job" in message
