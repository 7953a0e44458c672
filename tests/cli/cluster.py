"""A real Slurm cluster of two nodes, in network and process namespaces of its own.

It can reach only its own loopback interface, and all of it ends with its first process.
"""

import os
import shutil
import socket
import stat
import subprocess
from contextlib import contextmanager

from harness import MPI_SETTINGS
from processes import children, wait_until

NODES = {"left": 7001, "right": 7002}
CPUS, GPUS = 4, 2
PROGRAMS = ("slurmctld", "slurmd", "sbatch", "munged", "mungekey", "ip", "unshare", "nsenter")
ISOLATED = ("unshare", "--net", "--pid", "--mount-proc", "--kill-child")
SEARCH_PATH = os.pathsep.join([os.environ["PATH"], "/usr/sbin", "/sbin"])


def why_not():
    """The reason that there can be no cluster here, or None."""
    if os.geteuid() != 0:
        return "Slurm's daemons need root"
    if missing := [name for name in PROGRAMS if not shutil.which(name, path=SEARCH_PATH)]:
        return f"no {', '.join(missing)}: scripts/install-dependencies slurm installs them"
    trial = subprocess.run([*ISOLATED, "true"], capture_output=True, text=True, check=False)
    return f"root may not make namespaces here: {trial.stderr}" if trial.returncode else None


def write_settings(home):
    host = socket.gethostname().partition(".")[0]
    settings = {
        "ClusterName": "test",
        "SlurmctldHost": f"{host}(127.0.0.1)",
        "SlurmUser": "root",
        # A job that is queued again waits until its credential has expired.
        "AuthInfo": f"socket={home}/munge,cred_expire=10",
        "StateSaveLocation": home,
        "SlurmctldPidFile": home / "controller.pid",
        "SlurmctldLogFile": home / "controller.log",
        "SlurmdPidFile": home / "%n.pid",
        "SlurmdLogFile": home / "%n.log",
        "SlurmdSpoolDir": home / "%n",
        "TmpFS": home / "%n",
        "SlurmdParameters": "config_overrides",
        "SchedulerParameters": "sched_interval=1,batch_sched_delay=0",
        "ProctrackType": "proctrack/linuxproc",
        "TaskPlugin": "task/none",
        "SelectType": "select/cons_tres",
        "SelectTypeParameters": "CR_CPU",
        "GresTypes": "gpu",
    }
    lines = [f"{name}={value}" for name, value in settings.items()]
    for node, port in NODES.items():
        (home / node).mkdir()
        place = f"NodeHostname={host} NodeAddr=127.0.0.1 Port={port}"
        lines.append(f"NodeName={node} {place} CPUs={CPUS} Gres=gpu:{GPUS}")
    lines.append("PartitionName=main Nodes=ALL Default=YES")
    (home / "slurm.conf").write_text("\n".join(lines) + "\n")
    for gpu in range(GPUS):
        os.mknod(home / f"gpu{gpu}", stat.S_IFCHR | 0o666, os.stat(os.devnull).st_rdev)
    (home / "gres.conf").write_text(f"Name=gpu File={home}/gpu[0-{GPUS - 1}]\n")


class Cluster:
    def __init__(self, home, first_process):
        self.home = home
        self.first_process = first_process
        self.environment = {
            **os.environ,
            **MPI_SETTINGS,
            "PATH": os.pathsep.join([str(home / "bin"), SEARCH_PATH]),
            "TMPDIR": str(home),
            "SLURM_CONF": str(home / "slurm.conf"),
            "ASAN_OPTIONS": "detect_leaks=0",
            # The nodes share a host, and must talk as if they did not.
            "OMPI_MCA_pml": "ob1",
            "OMPI_MCA_btl": "self,tcp",
            "OMPI_MCA_btl_tcp_if_include": "lo",
            "OMPI_MCA_oob_tcp_if_include": "lo",
            "OMPI_MCA_mpi_yield_when_idle": "1",
            # Over the TCP transport of UCX, MPICH 4.0 sometimes hangs within MPI_Finalize.
            "UCX_TLS": "self,sm",
        }

    def install(self, program):
        """Makes it the `sunder` that jobs find."""
        link = self.home / "bin" / "sunder"
        link.parent.mkdir(exist_ok=True)
        link.unlink(missing_ok=True)
        link.symlink_to(program)

    @contextmanager
    def srun_after_oom_kill(self):
        """Once the kernel has killed a process in a step's cgroup, srun exits with 1, whatever its
        tasks return. This cluster has no cgroups, so a wrapper gives that status."""
        wrapper = self.home / "bin" / "srun"
        wrapper.write_text(f'#!/bin/sh\n{shutil.which("srun")} "$@"\nexit 1\n')
        wrapper.chmod(0o755)
        try:
            yield
        finally:
            wrapper.unlink()

    def run(self, *words, status=0):
        inside = ["nsenter", f"--target={self.first_process}", "--net", "--pid", "--mount"]
        done = subprocess.run(
            [*inside, "env", f"--chdir={os.getcwd()}", *map(str, words)],
            env=self.environment,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            timeout=300,
            check=False,
        )
        assert status is None or done.returncode == status, done.stderr
        return done

    def boot(self):
        self.run("ip", "link", "set", "lo", "up")
        # Slurm's name lookups find nothing on a host whose only address is 127.0.0.1.
        self.run("ip", "address", "add", "127.0.0.2/8", "dev", "lo")
        self.run("mungekey", f"--keyfile={self.home}/munge.key")
        files = [
            f"--{kind}-file={self.home}/munge.{kind}" for kind in ("key", "pid", "log", "seed")
        ]
        self.run("munged", "--force", f"--socket={self.home}/munge", *files)
        self.run("slurmctld")
        for node in NODES:
            self.run("slurmd", "-N", node)
        idle = ("sinfo", "--noheader", "--states=idle", "--format=%D")
        wait_until(lambda: self.run(*idle, status=None).stdout.strip() == str(len(NODES)))

    def wait_for_all_jobs(self):
        wait_until(lambda: not self.run("squeue", "--noheader").stdout, 300, pause=0.3)


@contextmanager
def running_cluster(home):
    write_settings(home)
    # A shell as the first process buries orphans, and this one ends when its input does.
    first = [*ISOLATED, "bash", "-c", "echo ready; cat; true"]
    with subprocess.Popen(first, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as holder:
        assert holder.stdout.readline()
        cluster = Cluster(home, children(holder.pid)[0])
        cluster.boot()
        yield cluster
