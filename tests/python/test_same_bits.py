"""The program, a C program and Python give the same bits for every command."""

import csv
import json
from pathlib import Path

import numpy as np
import pytest
import sunder
from sunder._declarations import COMMANDS
from support import ROOT, needs_cad, read_obj, result_bits, stored_bits

pytestmark = pytest.mark.filterwarnings("ignore::sunder.Notice")

MOVES = {"translate_b": [[0.125, 0.25, 0.1], [0.3, 0, -0.0625]]}
TOLERANCES = {"tolerance": [0.5, 0.25]}

# The command, its files, its options, and the columns of a batch.
RUNS = [
    ("solve", ["circles.phc"], {"box": "-8:8", "set": "r=4.1"}, {"tolerance": [1e-3, 1e-9]}),
    ("solve", ["lemniscate.phc"], {"box": "-2:2"}, {"tolerance": [1e-2, 1e-3]}),
    ("minkowski", ["bay.obj", "robot.obj"], {"rotate_b": "0,0,30"}, {"scale_b": [0.5, 0.7]}),
    ("swept", ["robot.obj", "turn.csv"], {"tolerance": 0.5}, TOLERANCES),
    ("intersect", ["hull.json", "sea.json"], {"tolerance": 0.01}, MOVES),
    ("closest", ["bay.obj", "probes.csv"], {}, TOLERANCES),
    ("clearance", ["bay.obj", "robot.obj"], {"translate_b": "30,1,2"}, MOVES),
    ("hausdorff", ["design.json", "measured.json"], {}, MOVES),
    ("contact", ["dome.json", "sea.json", "drop.json"], {}, MOVES),
    ("raytrap", ["left.json", "right.json", "top.json"], {}, {"tolerance": [1e-6, 1e-8]}),
    ("bisector", ["dome.json", "sea.json"], {"sample": 6, "translate_b": "-5,0,-2"}, TOLERANCES),
]
CAD_RUNS = [
    ("closest", ["plate.step", "probes.csv"], {}, TOLERANCES),
    ("clearance", ["plate.step", "pin.step"], {"translate_b": "20,15,0"}, MOVES),
]


@pytest.fixture(autouse=True)
def with_meshes_of_triangles(in_a_copy_of_the_examples):
    """A file with polygons equals an array of triangles only if both cut them in the same way."""
    for path in Path().glob("*.obj"):
        vertices, triangles = read_obj(path)
        lines = [("v", *row) for row in vertices.tolist()] + [("f", *row) for row in triangles + 1]
        path.write_text("".join(" ".join(map(str, line)) + "\n" for line in lines))


def in_memory(path):
    """What a file holds, for Python and as words for the C program."""
    if path.endswith(".step"):
        return sunder.load(path), ["file", path, ""]
    if path.endswith(".obj"):
        vertices, triangles = read_obj(path)
        vertices.tofile(path + ".v")
        triangles.tofile(path + ".t")
        return (vertices, triangles), ["mesh", path + ".v", path + ".t"]
    if path.endswith(".csv"):
        rows = np.loadtxt(path, delimiter=",", skiprows=1)
        rows.tofile(path + ".raw")
        return rows, ["points" if path == "probes.csv" else "poses", path + ".raw", ""]
    text = Path(path).read_text()
    return json.loads(text) if path.endswith(".json") else text, ["text", text, ""]


def write_table(columns):
    """Writes the columns for --each, and returns them as words for the C program."""
    ((name, values),) = columns.items()
    with open("cases.csv", "w", newline="") as file:
        cells = [",".join(f"{x:g}" for x in np.atleast_1d(value)) for value in values]
        csv.writer(file).writerows([[name.replace("_", "-")], *([cell] for cell in cells)])
    np.array(values, float).tofile("column.raw")
    return ["vectors" if np.ndim(values) == 2 else "numbers", name.replace("_", "-"), "column.raw"]


def test_every_command_is_compared():
    assert {run[0] for run in RUNS} == set(COMMANDS)


@pytest.mark.parametrize("is_batch", [False, True], ids=["single", "batch"])
@pytest.mark.parametrize(
    ("command", "files", "options", "columns"),
    RUNS + [pytest.param(*run, marks=needs_cad) for run in CAD_RUNS],
    ids=[f"{run[0]}-{run[1][0]}" for run in RUNS + CAD_RUNS],
)
def test_the_three_agree(program, c_program, command, files, options, columns, is_batch):
    if is_batch:
        options = {name: value for name, value in options.items() if name not in columns}
    pairs = [(name.replace("_", "-"), str(value)) for name, value in options.items()]
    flags = [word for name, value in pairs for word in (f"--{name}", value)]
    c_words = [word for pair in pairs for word in ("set", *pair)]
    if is_batch:
        c_words += write_table(columns)
        flags += ["--each", "cases.csv"]
        options = options | {name: np.array(values) for name, values in columns.items()}
    program(command, *files, *flags, "--device", "cpu", "-o", "program.h5")
    wanted = stored_bits("program.h5")

    arrays, array_words = zip(*map(in_memory, files))
    file_words = [["file", path, ""] for path in files]
    for inputs, input_words in ((files, file_words), (arrays, array_words)):
        c_program("c.h5", command, *[word for words in input_words for word in words], *c_words)
        assert stored_bits("c.h5") == wanted
        result = getattr(sunder, command)(*inputs, **options)
        assert result.is_batch == is_batch
        assert result_bits(result) == wanted
        result.save("python.h5")
        assert stored_bits("python.h5") == wanted
    assert program("show", "python.h5", "--json") == program("show", "program.h5", "--json")
    program("export", "python.h5", "-o", "exported.csv")
    result.save("saved.csv")
    assert Path("saved.csv").read_text() == Path("exported.csv").read_text()


def test_a_grid_with_labelled_parameters_is_that_of_the_program(program):
    Path("rows.csv").write_text("label,a\nthird,1/3\ntenth,0.1\n")
    Path("line.phc").write_text("x^2 = a + b;")
    program(
        "solve", "line.phc", "--box", "0:9", "--each", "rows.csv", "--vary", "b=0:1:4", "-o", "p.h5"
    )
    result = sunder.solve(
        "line.phc", box=(0, 9), labels=["third", "tenth"], a=["1/3", 0.1], vary={"b": (0, 1, 4)}
    )
    assert result_bits(result) == stored_bits("p.h5")


@pytest.mark.parametrize(
    ("words", "formats"),
    [
        (["minkowski", "bay.obj", "robot.obj"], "stl obj ply off csv vtp png"),
        (["intersect", "hull.json", "sea.json"], "json obj csv vtp png"),
    ],
)
def test_each_format_is_written_as_the_program_writes_it(program, words, formats):
    program(*words, *[word for x in formats.split() for word in ("-o", f"program.{x}")])
    result = getattr(sunder, words[0])(*words[1:])
    for extension in formats.split():
        result.save(Path(f"python.{extension}"))
        assert Path(f"python.{extension}").read_bytes() == Path(f"program.{extension}").read_bytes()


@pytest.mark.parametrize("path", sorted(ROOT.glob("tests/stored/*/*.h5")), ids=lambda p: p.stem)
def test_a_stored_result_opens_whole(path):
    result = sunder.open(path)
    assert result_bits(result) == stored_bits(path)
    assert len(result.cases) == len(result)
    for case in result:
        assert result.command in repr(case)
        for name in dir(case):
            if name != "variables":
                getattr(case, name)
        for table in case.tables.values():
            assert len(table.to_pandas()) == len(table)
