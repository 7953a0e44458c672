"""A file of the wrong kind is named for what it is, by every reader."""

import bz2
import gzip
import io
import lzma
import struct
import zipfile
from pathlib import Path

import h5py
import numpy as np
import pytest
from mesh_files import write_off
from meshes import cube

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"
TABLE = b"x,y,z\n1,2,3\n4,5,6\n"
NOISE = np.random.default_rng(0).bytes(4000)

READERS = {
    "table": "minkowski cube.off cube.off --json --each FILE",
    "motion": "swept cube.off FILE",
    "points": "closest cube.off FILE",
    "mesh": "minkowski FILE cube.off",
    "model": "clearance FILE cube.off",
    "surfaces": "intersect FILE",
    "curves": "hausdorff FILE FILE",
    "system": "solve FILE --box 0:1",
}
TABLES = {"table", "motion", "points"}


def written(write):
    stream = io.BytesIO()
    write(stream)
    return stream.getvalue()


def zipped(member):
    def write(stream):
        with zipfile.ZipFile(stream, "w") as archive:
            archive.writestr(member, TABLE)

    return written(write)


def hdf5(stream):
    with h5py.File(stream, "w") as file:
        file["scan"] = np.zeros((2, 3))


# Each has its content, what it is called, and the readers that take it.
FILES = {
    "book.xlsx": (zipped("[Content_Types].xml"), "an Excel workbook", set()),
    "book.csv": (zipped("xl/workbook.xml"), "an Excel workbook", set()),
    "part.zip": (zipped("part.stl"), "a zip archive", set()),
    "part.stl.gz": (gzip.compress(TABLE), "a gzip file", set()),
    "packed.step": (gzip.compress(TABLE), "a gzip file", set()),
    "t.bz2": (bz2.compress(TABLE), "a bzip2 file", set()),
    "t.xz": (lzma.compress(TABLE), "an xz file", set()),
    "scan.stl": (written(hdf5), "an HDF5 file", set()),
    "scan.npy": (written(lambda to: np.save(to, np.ones((2, 3)))), "a NumPy array", set()),
    "t.parquet": (b"PAR1\x15\x04\x15\0" + NOISE, "a Parquet file", set()),
    "drawing.pdf": (b"%PDF-1.7\n%\xe2\xe3\xcf\xd3\n1 0 obj\n", "a PDF document", set()),
    "view.png": (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + NOISE, "a PNG image", set()),
    "part.SLDPRT": (NOISE, "a SolidWorks file", set()),
    "part.CATPart": (b"V5_CFV2\0" + NOISE, "a CATIA V5 file", set()),
    "part.x_t": (b"**ABCDEFGHIJKLMNOPQRSTUVWXYZabc\n", "a Parasolid model", set()),
    "lfs.obj": (b"version https://git-lfs.github.com/spec/v1\n", "a Git LFS pointer", set()),
    "page.json": (b"<!DOCTYPE html>\n<html></html>\n", "an HTML page", set()),
    "noise.dat": (NOISE, "not text, but binary data", set()),
    "part.stl": (struct.pack("<80xI50x", 1), "an STL mesh", {"mesh", "model"}),
    "part.obj": ((EXAMPLES / "bay.obj").read_bytes(), "an OBJ mesh", {"mesh", "model"}),
    "part.step": ((EXAMPLES / "pin.step").read_bytes(), "a STEP model", {"model", "surfaces"}),
    "points.csv": (TABLE, "a table of text", TABLES),
    "table.obj": (TABLE, "a table of text", TABLES),
    "hull.json": (
        (EXAMPLES / "hull.json").read_bytes(),
        "a JSON file",
        {"model", "surfaces", "curves", "system"},
    ),
}


@pytest.fixture(autouse=True)
def _mesh(sunder):
    write_off("cube.off", cube(1))


@pytest.mark.parametrize("name", FILES)
def test_every_reader_names_a_file_that_it_does_not_take(sunder, name):
    content, called, takers = FILES[name]
    Path(name).write_bytes(content)
    for reader in READERS.keys() - takers:
        message = sunder.refusal(*READERS[reader].replace("FILE", name).split())
        assert f"{name}: this is {called}" in message, reader
        assert "UTF-8" not in message, reader


def test_the_message_says_what_is_needed_and_how_to_get_it(sunder):
    Path("t.xlsx").write_bytes(FILES["book.xlsx"][0])
    assert "needs a table of text (CSV or TSV): save its sheet as CSV" in sunder.refusal(
        "swept", "cube.off", "t.xlsx"
    )
    assert "this is an Excel workbook" in sunder.refusal("closest", "cube.off", "t.xlsx:/scan")


@pytest.mark.parametrize("encoding", ["utf-16-le", "utf-16-be", "utf-32"])
def test_only_text_is_to_be_saved_as_utf8(sunder, encoding):
    Path("p.csv").write_text(TABLE.decode(), encoding=encoding)
    assert "save it as UTF-8" in sunder.refusal("closest", "cube.off", "p.csv")


@pytest.mark.parametrize("first", ["PAR1", "solid", "v", "OFF", "ply", "g", "[id]"])
def test_a_table_may_start_like_another_format(trial, first):
    Path("p.txt").write_text(f"{first} x y z\nv 1 2 3\n")
    assert trial.compute("echo", "p.txt")["points/point"].tolist() == [[1, 2, 3]]
