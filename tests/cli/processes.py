"""Runs in the background, and the processes that they are made of."""

import os
import signal
import subprocess
import tempfile
import time
from contextlib import contextmanager, suppress
from pathlib import Path


def wait_until(condition, seconds=120, pause=0.005):
    """Returns the first true value of the condition."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline
        time.sleep(pause)
    return value


def children(parent):
    found = []
    with suppress(OSError):
        for thread in Path(f"/proc/{parent}/task").iterdir():
            found += map(int, (thread / "children").read_text().split())
    return found


def descendants(ancestor, name):
    found = []
    for child in children(ancestor):
        with suppress(OSError):
            found += [child] * (Path(f"/proc/{child}/comm").read_text().strip() == name)
        found += descendants(child, name)
    return found


def state_of(process):
    """The letter that ps shows, or None if the process is gone."""
    try:
        return Path(f"/proc/{process}/stat").read_text().rpartition(")")[2].split()[0]
    except OSError:
        return None


def is_alive(process):
    return state_of(process) not in (None, "Z")


def send(process, number):
    with suppress(ProcessLookupError):
        os.kill(process, number)


class Run(subprocess.Popen):
    """Its standard error goes to a file, which no worker can hold open against a reader."""

    def __init__(self, sunder, words, ranks, errors):
        self.uses_launcher = bool(ranks)
        self.error_file = errors
        super().__init__(
            sunder.command(*words, ranks=ranks),
            env=sunder.environment(ranks),
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=errors,
        )

    def ranks(self):
        """In the order in which they were started, which is theirs."""
        if not self.uses_launcher:
            return [self.pid]
        # MPICH's launcher starts its ranks through a proxy.
        parents = descendants(self.pid, "hydra_pmi_proxy") or [self.pid]
        return [rank for parent in parents for rank in children(parent)]

    def workers(self):
        return [worker for rank in self.ranks() for worker in children(rank)]

    def messages(self):
        return os.pread(self.error_file.fileno(), 1 << 20, 0).decode()


@contextmanager
def started(sunder, *words, ranks=None):
    with tempfile.TemporaryFile() as errors, Run(sunder, words, ranks, errors) as run:
        try:
            yield run
        finally:
            if run.poll() is None:
                for process in [*run.ranks(), run.pid]:
                    send(process, signal.SIGKILL)
