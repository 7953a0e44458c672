"""Writes meshes as OFF, and reads the four formats that the program writes."""

from pathlib import Path

import numpy as np
from meshes import Mesh, welded

PLY_TYPES = {"float": "<f4", "double": "<f8", "uchar": "u1", "int": "<i4", "uint": "<u4"}


def write_off(path, mesh):
    lines = ["OFF", f"{len(mesh.points)} {len(mesh.triangles)} 0"]
    lines += [f"{x!r} {y!r} {z!r}" for x, y, z in mesh.points.tolist()]
    lines += [f"3 {i} {j} {k}" for i, j, k in mesh.triangles.tolist()]
    Path(path).write_text("\n".join(lines) + "\n")


def words_of(data):
    lines = (line.partition("#")[0].split() for line in data.decode().splitlines())
    return [line for line in lines if line]


def counted_mesh(points, faces):
    """Each face is a count of 3 and three indices."""
    faces = np.array(faces, np.int64)
    assert np.all(faces[:, 0] == 3), "a face is not a triangle"
    return Mesh(np.array(points, float), faces[:, 1:])


def read_off(data):
    magic, (vertices, faces, _), *body = words_of(data)
    assert (magic, len(body)) == (["OFF"], int(vertices) + int(faces))
    return counted_mesh(body[: int(vertices)], body[int(vertices) :])


def read_obj(data):
    lines = words_of(data)
    points = np.array([line[1:] for line in lines if line[0] == "v"], float)
    return Mesh(points, np.array([line[1:] for line in lines if line[0] == "f"], np.int64) - 1)


def read_ply(data):
    head, body = data.split(b"end_header\n", 1)
    header = words_of(head)
    counts = {line[1]: int(line[2]) for line in header if line[0] == "element"}
    x, y, z, indices = (line[1:] for line in header if line[0] == "property")
    assert (header[0], x[1], y[1], z[1], indices[0]) == (["ply"], "x", "y", "z", "list")
    assert header[1] == ["format", "binary_little_endian", "1.0"]
    points = np.frombuffer(body, PLY_TYPES[x[0]], 3 * counts["vertex"])
    face = [("count", PLY_TYPES[indices[1]]), ("index", PLY_TYPES[indices[2]], 3)]
    faces = np.frombuffer(body, face, offset=points.nbytes)
    assert len(faces) == counts["face"]
    return counted_mesh(points.reshape(-1, 3), np.column_stack([faces["count"], faces["index"]]))


def read_stl(data):
    facet = [("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("attribute", "<u2")]
    facets = np.frombuffer(data, facet, offset=84)
    assert len(facets) == int.from_bytes(data[80:84], "little")
    return welded(facets["corners"].astype(float))


def read_mesh(path):
    readers = {".off": read_off, ".obj": read_obj, ".ply": read_ply, ".stl": read_stl}
    return readers[Path(path).suffix](Path(path).read_bytes())
