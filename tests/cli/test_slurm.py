"""The scripts of slurm/, and srun, on a real Slurm."""

import re
import signal
import tempfile
import time
from pathlib import Path

import h5py
import pytest
from cluster import CPUS, running_cluster, why_not
from harness import FAILED, OK, bits, is_open_mpi, read
from processes import descendants, send, state_of, wait_until

SCRIPTS = Path(__file__).resolve().parents[2] / "slurm"
SWEEP = ("family.phc", "--box", "-2:2", "--set", "r=1", "--vary", "a=0:1.5:2000")


@pytest.fixture(scope="module")
def cluster():
    if reason := why_not():
        pytest.exit(f"there is no Slurm to test on: {reason}", 77)
    with tempfile.TemporaryDirectory() as home, running_cluster(Path(home)) as running:
        yield running


@pytest.fixture
def slurm(cluster, sunder, family):
    cluster.install(sunder.program)
    if not is_open_mpi(sunder.mpirun):
        cluster.environment["SLURM_MPI_TYPE"] = "pmi2"
    yield cluster
    cluster.run("scancel", "--partition=main")
    cluster.wait_for_all_jobs()


@pytest.fixture
def trial_slurm(trial, slurm):
    """With a batch in which case 5 hangs the first time."""
    slurm.install(trial.program)
    Path("t.csv").write_text("x,fate\n" + "0,\n" * 5 + "0,start hangs once\n" + "0,\n" * 14)
    return slurm


@pytest.fixture
def gpu_slurm(sunder, slurm):
    if not sunder.is_standin:
        pytest.skip("the cluster's GPUs exist only for the stand-in")
    return slurm


HANGING = ("trial", "--each", "t.csv", "--device", "cpu")


def logs():
    return "".join(path.read_text() for path in Path().glob("slurm-*.out"))


def devices(slurm, options, kind):
    """A line for each rank."""
    protocol = slurm.environment.get("SLURM_MPI_TYPE", "pmix")
    words = ("srun", f"--mpi={protocol}", *options.split(), "sunder", "devices", "--device", kind)
    lines = slurm.run(*words).stdout.splitlines()[1:]
    assert lines
    return lines


@pytest.mark.parametrize(("script", "ranks"), [("gpu.sbatch", 4), ("cpu.sbatch", 8)])
def test_a_job_on_two_nodes_gives_the_bits_of_one_process(sunder, slurm, script, ranks):
    device = () if sunder.is_standin or script == "cpu.sbatch" else ("--device", "auto")
    slurm.run("sbatch", SCRIPTS / script, "solve", *SWEEP, *device, "-o", "the result.h5")
    slurm.wait_for_all_jobs()
    assert Path("the result.h5").exists(), logs()
    assert bits(read("the result.h5")) == bits(sunder.result(*SWEEP)), logs()
    with h5py.File("the result.h5") as file:
        kinds = [name[:3] for name in file["run/device"]]
    assert kinds == [b"GPU" if sunder.is_standin and script == "gpu.sbatch" else b"CPU"] * ranks


def test_a_gpu_job_does_not_go_on_with_its_cpus_unless_asked(slurm):
    no_gpus = ("env", "STANDIN_DEVICES=0", "sbatch", "--parsable", SCRIPTS / "gpu.sbatch")
    number = slurm.run(*no_gpus, "solve", *SWEEP, "-o", "out.h5").stdout.strip()
    slurm.wait_for_all_jobs()
    assert "ExitCode=2:0" in slurm.run("scontrol", "show", "job", number).stdout
    assert "--device" in logs()
    assert not Path("out.h5").exists()


@pytest.mark.parametrize("nodes", [1, 2])
def test_mpiexec_within_a_job_starts_one_run(sunder, slurm, nodes):
    launch = ("salloc", f"--nodes={nodes}", "--ntasks=2", *sunder.launcher(2))
    done = slurm.run(*launch, "sunder", "solve", *SWEEP, "--device", "cpu", "-o", "out.h5")
    assert done.stderr.count("2000 cases on 2 ranks") == 1
    assert "srun" not in done.stderr
    assert bits(read("out.h5")) == bits(sunder.result(*SWEEP))


@pytest.mark.parametrize("script", ["gpu.sbatch", "shard.sbatch"])
def test_a_job_queues_itself_again_though_an_oom_kill_hides_its_status(trial_slurm, script):
    words = (*HANGING, "-o", "0.h5") if script == "gpu.sbatch" else (1, ".", *HANGING)
    with trial_slurm.srun_after_oom_kill():
        job = trial_slurm.run("sbatch", "--parsable", "--array=0", SCRIPTS / script, *words)
        number = job.stdout.strip()
        wait_until(Path("hanging").exists)
        trial_slurm.run("scancel", "--signal=USR1", number)
        trial_slurm.wait_for_all_jobs()
    assert "stopped by SIGUSR1" in logs()
    assert read("0.h5")["cases/sum"].tolist() == list(range(20))
    assert "JobState=COMPLETED" in trial_slurm.run("scontrol", "show", "job", number).stdout


def test_the_time_for_which_a_job_is_suspended_does_not_count(trial_slurm):
    """The task stops itself first, so that it cannot finish before Slurm has suspended the job."""
    Path("t.csv").write_text("fate\nstart is suspended\n")
    words = (*HANGING, "--time-limit", "1", "-o", "out.h5")
    job = trial_slurm.run("sbatch", "--parsable", "--ntasks=2", SCRIPTS / "cpu.sbatch", *words)

    def states(name):
        return {state_of(process) for process in descendants(trial_slurm.first_process, name)}

    wait_until(lambda: "T" in states("sunder-engine"))
    trial_slurm.run("scontrol", "suspend", job.stdout.strip())
    wait_until(lambda: states("sunder") == {"T"})
    time.sleep(1.5)
    trial_slurm.run("scontrol", "resume", job.stdout.strip())
    trial_slurm.wait_for_all_jobs()
    assert read("out.h5")["cases/status"].tolist() == [OK], logs()


def test_a_job_is_signalled_before_its_time_limit_and_queues_itself_again(trial_slurm):
    """Its time is the two minutes of warning, so the signal comes when Slurm next looks."""
    trial_slurm.run("sbatch", "--time=2", SCRIPTS / "gpu.sbatch", *HANGING, "-o", "out.h5")
    trial_slurm.wait_for_all_jobs()
    assert "stopped by SIGUSR1" in logs()
    assert "going on from" in logs()
    assert read("out.h5")["cases/sum"].tolist() == list(range(20))


def test_a_job_that_is_cancelled_stays_so_and_goes_on_when_submitted_again(trial_slurm):
    job = ("sbatch", "--parsable", SCRIPTS / "gpu.sbatch", *HANGING, "-o", "out.h5")
    number = trial_slurm.run(*job).stdout.strip()
    wait_until(Path("hanging").exists)
    trial_slurm.run("scancel", number)
    trial_slurm.wait_for_all_jobs()
    assert not Path("out.h5").exists()
    trial_slurm.run(*job)
    trial_slurm.wait_for_all_jobs()
    assert "going on from" in logs()
    assert read("out.h5")["cases/sum"].tolist() == list(range(20))


def test_a_rank_that_is_killed_leaves_none_waiting(trial_slurm):
    trial_slurm.run("sbatch", SCRIPTS / "cpu.sbatch", *HANGING, "-o", "out.h5")
    wait_until(Path("hanging").exists)
    send(descendants(trial_slurm.first_process, "sunder")[-1], signal.SIGKILL)
    trial_slurm.wait_for_all_jobs()
    assert "Killed" in logs()
    trial_slurm.run("sunder", *HANGING, "-o", "out.h5")
    assert read("out.h5")["cases/sum"].tolist() == list(range(20))


def test_an_array_is_merged_though_one_shard_is_queued_again_and_one_has_a_failure(trial_slurm):
    with open("t.csv", "a") as table:
        table.write("0,start crashes\n")
    trial_slurm.run(SCRIPTS / "submit-array", 3, "a $(result).h5", *HANGING)
    wait_until(Path("hanging").exists)
    queue = trial_slurm.run("squeue", "--noheader", "--name=sunder-shard", "--format=%F").stdout
    trial_slurm.run("scancel", "--signal=USR1", f"{queue.split()[0]}_0")
    trial_slurm.wait_for_all_jobs()
    result = read("a $(result).h5")
    assert "stopped by SIGUSR1" in logs()
    assert result["cases/status"].tolist() == [OK] * 20 + [FAILED]
    assert result["cases/sum"][:20].tolist() == list(range(20))


def test_copies_that_are_not_one_mpi_job_are_refused(sunder, slurm):
    words = ("-N2", "-n4", "sunder", "solve", *SWEEP, "-o", "out.h5")
    assert "use srun --mpi=pmix" in slurm.run("srun", "--mpi=none", *words, status=2).stderr
    assert [path.name for path in Path().iterdir()] == ["family.phc"]
    advice = slurm.run("srun", "--mpi=pmi2", *words, status=None).stderr
    assert ("use srun --mpi=pmix" in advice) == is_open_mpi(sunder.mpirun)


def test_threads_follow_the_allocation(slurm):
    for options, most in [("-n2 -c1", 1), ("-n1 -c1", 1), (f"-n{CPUS} -N1", 1), ("-n2 -N2 -c2", 2)]:
        for line in devices(slurm, options, "cpu"):
            assert int(re.search(r"(\d+) thread", line)[1]) <= most


@pytest.mark.parametrize(
    ("options", "on_each_node"),
    [
        ("--ntasks-per-node=2 --gpus-per-task=1", "01"),
        ("--ntasks-per-node=2 --gpus-per-node=2", "01"),
        ("--ntasks-per-node=2 --gres=gpu:2", "01"),
        ("--ntasks-per-node=4 --gres=gpu:2", "0101"),
        ("--ntasks-per-node=2 --gres=gpu:1", "00"),
    ],
)
def test_ranks_spread_evenly_over_the_gpus_that_slurm_gives_them(gpu_slurm, options, on_each_node):
    lines = devices(gpu_slurm, f"--nodes=2 {options}", "cuda")
    assert "".join(re.search(r"bus 0(\d)", line)[1] for line in lines) == 2 * on_each_node
