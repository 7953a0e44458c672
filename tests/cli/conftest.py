import os
import subprocess
import tempfile
from pathlib import Path

import pytest
from breps import Reader
from cad_models import CadTool
from harness import Sunder
from systems import CIRCLE_AND_LINE

SKIP_STATUS = 77


def pytest_addoption(parser):
    parser.addoption("--sunder", required=True, help="the program to test")
    parser.addoption("--trial", help="the program whose job fails on demand")
    parser.addoption("--cad-tool", help="the program that writes STEP and IGES models")
    parser.addoption("--brep-dump", help="the program that prints what the reader makes of them")
    parser.addoption("--device", default="cpu", choices=["cpu", "cuda"])
    parser.addoption("--mpirun", default="mpirun")
    seed = os.environ.get("SUNDER_TEST_SEED", "0")
    parser.addoption("--seed", default=seed, help="of the property tests")
    pairs = os.environ.get("SUNDER_TEST_PAIRS", "6")
    parser.addoption("--pairs", default=pairs, type=int, help="of meshes, in each property test")
    kills = os.environ.get("SUNDER_TEST_KILLS", "20")
    parser.addoption("--kills", default=kills, type=int, help="of ranks, at random moments")


@pytest.fixture(scope="session", autouse=True)
def _needs_its_device(pytestconfig):
    command = [pytestconfig.option.sunder, "devices", "--device", pytestconfig.option.device]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    if "there is no" in done.stderr:
        pytest.exit(done.stderr, SKIP_STATUS)


@pytest.fixture(scope="session", autouse=True)
def _has_its_own_mpi_folder():
    """Each mpirun of Open MPI removes their common folder if it is empty. That fails another that
    is just starting, as in a test file that CTest runs beside this one."""
    with tempfile.TemporaryDirectory() as folder, pytest.MonkeyPatch.context() as patch:
        patch.setenv("OMPI_MCA_orte_tmpdir_base", folder)
        yield


@pytest.fixture
def sunder(pytestconfig, tmp_path, monkeypatch):
    """The program, run in an empty folder."""
    monkeypatch.chdir(tmp_path)
    options = pytestconfig.option
    return Sunder(options.sunder, options.device, options.mpirun)


@pytest.fixture
def trial(pytestconfig, sunder):
    """The driver with the job of tests/trial/, which uses no device."""
    if sunder.device != "cpu" or not pytestconfig.option.trial:
        pytest.skip("this needs --trial and the CPU")
    return Sunder(pytestconfig.option.trial, "cpu", sunder.mpirun)


@pytest.fixture
def family(sunder):
    """A system with the parameters r and a, as family.phc in the program's folder."""
    Path("family.phc").write_text(CIRCLE_AND_LINE)


@pytest.fixture
def cad(pytestconfig, sunder):
    """Writes and samples STEP and IGES models in the program's folder: see cad_models.py."""
    if not pytestconfig.option.cad_tool:
        pytest.skip("this needs Open CASCADE, and --cad-tool")
    return CadTool(pytestconfig.option.cad_tool)


@pytest.fixture
def reader(pytestconfig, sunder):
    """The reader of models on its own, which uses no device."""
    if sunder.device != "cpu" or not pytestconfig.option.brep_dump:
        pytest.skip("this needs --brep-dump and the CPU")
    return Reader(pytestconfig.option.brep_dump)
