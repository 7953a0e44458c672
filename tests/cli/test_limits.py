"""A file that claims more than it holds, or is past a limit, is refused within little memory and
time."""

import json
import resource
import struct
import subprocess
from pathlib import Path

import pytest

MEMORY, SECONDS = 1 << 30, 20
PLY = (
    "ply\nformat {} 1.0\nelement vertex {}\nproperty float x\nproperty float y\nproperty float z\n"
)
PLY += "element face {}\nproperty list uint int vertex_indices\nend_header\n"
MANY = 1_000_000_000


def surface(**members):
    sound = {"degree_u": 1, "degree_v": 1, "size_u": 2, "size_v": 2}
    sound |= {"knotvector_u": [0, 0, 1, 1], "knotvector_v": [0, 0, 1, 1]}
    sound["control_points"] = {"points": [[0, 0, 0], [0, 1, 0], [1, 0, 0], [1, 1, 0]]}
    return json.dumps({"shape": {"type": "surface", "data": [sound | members]}})


MESH, SYSTEM = "minkowski FILE FILE", "solve FILE --box 0:1"
FILES = {
    "count.stl": (MESH, struct.pack("<80xI50x", MANY)),
    "count.off": (MESH, f"OFF\n{MANY} {MANY} 0\n0 0 0\n"),
    "face.off": (MESH, f"OFF\n3 1 0\n0 0 0\n1 0 0\n0 1 0\n{MANY} 0 1 2\n"),
    "count.ply": (MESH, PLY.format("ascii", MANY, MANY) + "0 0 0\n"),
    "binary.ply": (MESH, PLY.format("binary_little_endian", MANY, 1) + "\0" * 12),
    "list.ply": (MESH, PLY.format("binary_big_endian", 3, 1) + "\0" * 36 + "\x3f\0\0\0"),
    "index.obj": (MESH, f"v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 {MANY}\n"),
    "count.phc": (SYSTEM, f"{MANY}\nx;"),
    "power.phc": (SYSTEM, f"x^{MANY};"),
    "terms.phc": (SYSTEM, "(a + b + c + d + e + f + g + h + 1)^400;"),
    "number.phc": (SYSTEM, "x - ((10^400)^400)^400;"),
    "nested.phc": (SYSTEM, "(" * 1_000_000 + "x"),
    "nested.json": ("intersect FILE", '{"shape": ' + "[" * 1_000_000),
    "size.json": ("intersect FILE", surface(size_u=MANY, size_v=MANY)),
    "degree.json": ("intersect FILE", surface(degree_u=MANY)),
    "wide.csv": ("solve --json --each FILE", "a," * 1_000_000),
    "quote.csv": ("solve --json --each FILE", 'system\n"' + "a\n" * 1_000_000),
}


@pytest.mark.parametrize("name", FILES)
def test_it_is_refused_by_name_and_not_for_want_of_memory(sunder, name):
    words, content = FILES[name]
    Path(name).write_bytes(content.encode() if isinstance(content, str) else content)

    def cap():
        resource.setrlimit(resource.RLIMIT_CPU, (SECONDS, SECONDS))
        if b"__asan_init" not in Path(sunder.program).read_bytes():  # which reserves terabytes
            resource.setrlimit(resource.RLIMIT_AS, (MEMORY, MEMORY))

    command = sunder.command(*words.replace("FILE", name).split())
    done = subprocess.run(command, preexec_fn=cap, capture_output=True, text=True, check=False)
    assert done.returncode == 2
    assert done.stderr.startswith(f"sunder: {name}:")
    assert "memory" not in done.stderr


@pytest.mark.parametrize(
    "words", ["solve --json --each big.csv", "swept a.obj big.csv", "closest a.obj big.csv"]
)
def test_a_table_of_5_gib_is_refused_before_it_is_copied(sunder, words):
    Path("a.obj").write_text("v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n")
    with open("big.csv", "wb") as sparse:
        sparse.write(b"x,y,z\n")
        sparse.truncate(5 << 30)
    # A copy would fail for want of this folder, with another message.
    assert "big.csv: the file is over 4 GiB" in sunder.refusal(*words.split(), TMPDIR="missing")
