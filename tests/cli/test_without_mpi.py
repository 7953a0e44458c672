"""The program of a build with SUNDER_MPI=OFF. Its launchers are imitated by their variables."""

import pytest

SOLVE = ("solve", "square.phc", "--box", "x=-2:2", "-o", "roots.h5")


@pytest.fixture(autouse=True)
def _square(tmp_path):
    (tmp_path / "square.phc").write_text("1\nx^2 - 2;\n")


def test_its_version_says_so(sunder):
    assert "without MPI" in sunder.run("--version").stdout


@pytest.mark.parametrize("variable", ["OMPI_COMM_WORLD_SIZE", "SLURM_STEP_NUM_TASKS"])
def test_several_copies_are_refused_and_one_runs(sunder, variable):
    refused = sunder.run(*SOLVE, status=2, **{variable: "3"})
    assert "started 3 copies" in refused.stderr
    assert "built without MPI" in refused.stderr
    sunder.run(*SOLVE, **{variable: "1"})
