"""Results that earlier releases stored, one of each command in tests/stored/, must go on opening.

Those files are never made again. h5py is the judge of what they hold.
"""

import csv
import json
from pathlib import Path

import numpy as np
import pytest
from harness import TAKE_A_DEVICE, read

STORED = sorted((Path(__file__).resolve().parents[1] / "stored").glob("*/*.h5"))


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
