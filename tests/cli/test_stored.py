"""Results that earlier releases stored, one of each command in tests/stored/, must go on opening.

Those files are never made again. h5py is the judge of what they hold.
"""

import csv
import json
import shutil
from pathlib import Path

import numpy as np
import pytest
from harness import TAKE_A_DEVICE, read

FOLDER = Path(__file__).resolve().parents[1] / "stored"
STORED = sorted(FOLDER.glob("*/*.h5"))


def test_each_command_has_a_stored_result():
    commands = TAKE_A_DEVICE - {"trial", "echo", "devices"}
    assert {path.stem.partition("-")[0] for path in STORED} == commands


@pytest.mark.parametrize("path", STORED, ids=lambda path: f"{path.parent.name}/{path.stem}")
def test_a_stored_result_opens_whole(sunder, path):
    held = read(path)
    lines = sunder.run("show", path, "--json").stdout.splitlines()
    assert len(lines) == len(held["cases/status"])
    for index, shown in enumerate(map(json.loads, lines)):
        for name in (name for name in held if name.startswith("cases/") and name != "cases/status"):
            value = held[name][index]
            wanted = value.decode() if isinstance(value, bytes) else value.tolist()
            assert shown[name.removeprefix("cases/")] == wanted
    sunder.run("export", path, "-o", "a.csv", "-o", "a.vtp")
    with open("a.csv") as file:
        rows = list(csv.DictReader(file))
    tables = [f"{x}/point" for x in ("roots", "samples", "points", "contacts")]
    for main in [held[name] for name in tables if name in held][:1]:
        assert [float(row["point.x"]) for row in rows if row["point.x"]] == main[:, 0].tolist()
    if "triangles/vertex" in held:
        sunder.run("export", path, "--case", "0", "-o", "a.off")
        points, triangles = (held[f"{x}/offsets"][1] for x in ("vertices", "triangles"))
        written = np.loadtxt("a.off", skiprows=2 + points, dtype=int)[:, 1:]
        assert np.array_equal(written, held["triangles/vertex"][:triangles])


def test_a_journal_of_release_0_2_0_is_shown_and_resumed(sunder):
    """Its run broke off on a full disk. Row i of its table is the square of i + 1."""
    shutil.copytree(FOLDER / "journal-2", ".", dirs_exist_ok=True)
    assert "has not finished" in sunder.run("show", "roots.h5", status=1).stdout
    assert "this is an input" in sunder.refusal("export", "roots.h5", "-o", "squares.csv")
    words = ("solve", "square.phc", "--box", "0:64", "--each", "squares.csv", "-o", "roots.h5")
    assert "going on from" in sunder.run(*words).stderr
    assert read("roots.h5")["roots/point"][:, 0].tolist() == list(range(1, 51))


def test_the_unfinished_case_in_a_journal_of_release_0_2_0_goes_on(sunder):
    """A signal stopped its only case. Katsura 7 has 44 real roots in this box."""
    shutil.copytree(FOLDER / "journal-2-unfinished", ".", dirs_exist_ok=True)
    words = ("solve", "katsura7.phc", "--box", "-1:1", "-o")
    assert "from its unfinished work" in sunder.run(*words, "roots.h5").stderr
    sunder.run(*words, "fresh.h5")
    resumed = read("roots.h5")["roots/point"]
    assert len(resumed) == 44 and np.array_equal(resumed, read("fresh.h5")["roots/point"])


@pytest.mark.parametrize(
    "words",
    ["clearance plate.step pin.step --translate-b 20,15,0", "closest plate.step probes.csv"],
)
def test_a_result_of_release_0_2_0_is_known_by_its_cad_inputs(sunder, cad, words):
    """That release hashed its inputs as it converted them, which was to other bytes."""
    shutil.copytree(FOLDER.parents[1] / "examples", ".", dirs_exist_ok=True)
    result = shutil.copy(FOLDER / "format-1" / f"{words.split()[0]}.h5", "result.h5")
    said = sunder.run(*words.split(), "-o", result).stderr
    assert "there already" in said and "from release 0.2.0" in said
    assert "lacks an input" not in sunder.run("export", result, "-o", "a.png").stderr
    shutil.copy("pin.step", "plate.step")
    assert "the content of plate.step" in sunder.refusal(*words.split(), "-o", result)
