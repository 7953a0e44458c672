"""What libsunder offers to a host program, and what it takes from the system."""

import os
import subprocess

import pytest

LIBRARY = os.environ.get("SUNDER_LIBRARY", "build/libsunder.so")
# The same link without other projects' archives, which have their own uses for these functions.
OWN_OBJECTS = os.environ.get("SUNDER_OWN_OBJECTS", "build/tests/libsunder-own-objects.so")

FORBIDDEN = {
    *("fork", "vfork", "exit", "_exit", "_Exit", "mallopt", "chdir", "setlocale"),
    *("signal", "__sysv_signal", "sigaction", "setenv", "putenv", "unsetenv"),
    *("printf", "__printf_chk", "vprintf", "puts", "putchar", "perror", "stdout", "stderr"),
}


def output_of(*command):
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout


def symbols(library, which):
    lines = output_of("nm", "--dynamic", which, library).splitlines()
    return {line.split()[-1].partition("@")[0] for line in lines}


def test_it_exports_only_its_public_functions():
    exported = symbols(LIBRARY, "--defined-only")
    assert "sunder_version" in exported
    assert [name for name in exported if not name.startswith("sunder_")] == []


def test_it_loads_neither_mpi_nor_openmp():
    if os.environ.get("SUNDER_HDF5_IS_PARALLEL") == "1":
        pytest.skip("a parallel HDF5 needs MPI")
    loaded = [line.split()[0] for line in output_of("ldd", LIBRARY).splitlines()]
    assert [name for name in loaded if name.startswith(("libmpi", "libgomp", "libomp"))] == []


def test_it_leaves_the_process_and_its_terminal_alone():
    assert symbols(OWN_OBJECTS, "--undefined-only") & FORBIDDEN == set()
