"""These tests use the package in $SUNDER_PACKAGE, or else the installed one. Those that compare it
with $SUNDER_PROGRAM and $SUNDER_CALL are skipped without them."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

if package := os.environ.get("SUNDER_PACKAGE"):
    sys.path.insert(0, package)
    os.environ["PYTHONPATH"] = os.pathsep.join([package, os.environ.get("PYTHONPATH", "")])


def pytest_configure(config):
    config.addinivalue_line("filterwarnings", "error::sunder.Notice")


@pytest.fixture(autouse=True)
def in_a_copy_of_the_examples(tmp_path, monkeypatch):
    shutil.copytree(Path(__file__).parents[2] / "examples", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)


def runner(variable):
    def run(*words):
        done = subprocess.run([os.environ[variable], *words], capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return done.stdout

    return run if variable in os.environ else pytest.skip(f"${variable} is not set")


@pytest.fixture
def program():
    return runner("SUNDER_PROGRAM")


@pytest.fixture
def c_program():
    return runner("SUNDER_CALL")
