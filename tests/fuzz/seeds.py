"""Writes sound files of every format for the fuzzer to start from: seeds.py BUILD FOLDER."""

import json
import signal
import struct
import subprocess
import sys
import tempfile
import time
from pathlib import Path

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"
SCREW = Path("/usr/share/opencascade/data/step/screw.step")

CORNERS = ["0 0 0", "1 0 0", "0 1 0", "0 0 1"]
FACES = [(0, 2, 1), (0, 1, 3), (1, 2, 3), (0, 3, 2)]
BODY = "".join(f"{line}\n" for line in [*CORNERS, *("3 {} {} {}".format(*f) for f in FACES)])
PLY_HEADER = (
    "ply\nformat {} 1.0\nelement vertex 4\nproperty float x\nproperty float y\nproperty float z\n"
    "element face 4\nproperty list uchar int vertex_indices\nend_header\n"
)


def meshes():
    numbers = [[float(x) for x in corner.split()] for corner in CORNERS]
    loops = ["".join(f"vertex {CORNERS[k]}\n" for k in face) for face in FACES]
    facets = "".join(f"facet normal 0 0 0\nouter loop\n{x}endloop\nendfacet\n" for x in loops)
    packed = [struct.pack("<12x9f2x", *(x for k in face for x in numbers[k])) for face in FACES]
    yield ".stl", f"solid t\n{facets}endsolid t\n"
    yield ".stl", struct.pack("<80xI", 4) + b"".join(packed)
    yield ".off", f"OFF\n4 4 0\n{BODY}"
    yield "mesh", f"OFF\n4 4 0\n{BODY}".encode("utf-16")
    yield ".obj", (EXAMPLES / "bay.obj").read_text()
    yield ".ply", PLY_HEADER.format("ascii") + BODY
    rows = [struct.pack(">3f", *x) for x in numbers] + [struct.pack(">B3i", 3, *f) for f in FACES]
    yield ".ply", PLY_HEADER.format("binary_big_endian").encode() + b"".join(rows)


def texts():
    yield "phc", (EXAMPLES / "platform.phc").read_text()
    yield "phc", "2\n(x + 1.5E-3)^3/2 >= -y**2;\n(1 + 0*i)*x[1] = y;\nTITLE : text"
    yield "table", 'Title\r\n\r\nx;y;Z;"roll";pitch;yaw\r\n0,5;1;2;3;4;5e1\r\n'
    yield "table", "x,y,z,qw,qx,qy,qz\n0,0,1/3,1,0,0,0\n"
    yield (
        "table",
        "# run, 2\n# x_mm Y [mm] z (mm) roll/rad pitch_rad yaw[rad]\n0,5 1 2 0 0 1\n# end\n",
    )
    yield "table", "x\ty\tz\trx\tquat.w\n1,250\t0\t0\t0\t1\n"
    net = {"points": [[0, 0, 0], [0, 1, 0], [1, 0, 1], [1, 1, 0]], "weights": [1, 2, 1, 1]}
    sizes = {f"{name}_{a}": n for a in "uv" for name, n in (("degree", 1), ("size", 2))}
    knots = {f"knotvector_{a}": [0, 0, 1, 1] for a in "uv"}
    surface = {"rational": True, "control_points": net, **sizes, **knots}
    yield "geomdl", json.dumps({"shape": {"type": "surface", "data": [surface]}})
    curve = {"degree": 2, "knotvector": [0, 0, 0, 1, 2, 2, 2], "control_points": net}
    yield "geomdl", json.dumps({"shape": {"type": "curve", "data": [curve]}})
    manual = (EXAMPLES.parent / "docs/systems.md").read_text()
    for block in manual.split("```json\n")[1:]:
        yield "tensors", block.partition("```")[0]


def journal_of(command, folder):
    """Of a run that is stopped when it has done some of its work."""
    journal = Path(folder, "out.h5.journal")
    journal.unlink(missing_ok=True)
    with subprocess.Popen([*command, "--quiet", "-o", "out.h5"], cwd=folder,
                          stderr=subprocess.DEVNULL) as run:  # fmt: skip
        while run.poll() is None and not (journal.exists() and journal.stat().st_size > 1500):
            time.sleep(0.01)
        run.send_signal(signal.SIGTERM)
    return journal.read_bytes()


def made_by(build):
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "p.csv").write_text("x,y,z\n0,0,0\n1,2,3\n")
        Path(folder, "t.csv").write_text("points\n" + "p.csv\n" * 20000)
        trial = [build / "tests/sunder-trial", "trial", "--vary", "x=0:1:999", "--pack", "2"]
        scan = [build / "sunder", "closest", EXAMPLES / "bay.obj", "--each", "t.csv"]
        for command in ([*trial, "--parts", "2", "--pause", "0.01"], scan):
            journal = journal_of(command, folder)[:6000]
            yield from (("journal", journal), ("records", journal))
    if SCREW.exists() and (build / "sunder-convert").exists():
        script = 'exec "$0" step "$1" <"$1" 3>&1 >/dev/null'
        answer = subprocess.check_output(["sh", "-c", script, build / "sunder-convert", SCREW])
        yield "model", answer[answer.index(b"\x89sunder") :]


if __name__ == "__main__":
    build, folder = (Path(word).resolve() for word in sys.argv[1:])
    folder.mkdir(exist_ok=True)
    for number, (name, content) in enumerate([*meshes(), *texts(), *made_by(build)]):
        data = content.encode() if isinstance(content, str) else content
        (folder / f"seed-{number}").write_bytes(f"{name}\n".encode() + data)
