"""Turns whatever stands for a shape, a system, a motion or points into a model of the library."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Protocol, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._arguments import doubles, encode, is_sequence, real_array
from ._declarations import MESH, POINTS, POSES, SYSTEM
from ._errors import Error, InputError, as_file_error
from ._results import Result


class HasFaces(Protocol):
    """A mesh such as trimesh's."""

    @property
    def vertices(self) -> Any: ...
    @property
    def faces(self) -> Any: ...


class Geomdl(Protocol):
    """A curve, a surface or a container of geomdl (NURBS-Python)."""

    @property
    def pdimension(self) -> Any: ...


Path: TypeAlias = "str | os.PathLike[str]"
Shape: TypeAlias = (
    "Path | Model | Result | tuple[ArrayLike, ArrayLike] | HasFaces | Geomdl | Mapping[str, Any]"
)
System: TypeAlias = "Path | Model | Mapping[str, Any]"
Poses: TypeAlias = "Path | Model | ArrayLike"
Points: TypeAlias = "Path | Model | Result | HasFaces | ArrayLike"

_ANY_KIND = ~0
_POSE_WIDTHS = (3, 6, 7)
_DATASET = re.compile(r"(.*\.(?:h5|hdf5)):/.*", re.DOTALL | re.IGNORECASE)


class Model:
    """An input that is read once, and keeps what commands build of it, such as its BVH.

    `sunder.load` makes one. It never changes, and threads may share it. A pickled model holds its
    arrays or its text, or else the absolute path of its file.
    """

    def __init__(self, kind: str, name: str, *content: Any) -> None:
        is_file = kind in ("file", "point file")
        self._recipe = (kind, os.path.join(os.getcwd(), name) if is_file else name, *content)
        # A point file is read by each call, perhaps from another working folder.
        self._handle = _new_handle(kind, self.name if kind == "point file" else name, *content)

    @property
    def name(self) -> str:
        """The absolute path of the file, or the name that messages give to the model."""
        return str(self._recipe[1])

    def __reduce__(self) -> tuple[Any, ...]:
        return Model, self._recipe

    def __repr__(self) -> str:
        kind, name, *content = self._recipe
        if kind == "mesh":
            return f"<sunder.Model: {len(content[0])} vertices, {len(content[1])} triangles>"
        if kind in ("points", "poses"):
            return f"<sunder.Model: {len(content[0])} {kind}>"
        return f"<sunder.Model: {kind} {name!r}>"


def _new_handle(kind: str, name: str, *content: Any) -> object:
    if kind == "mesh":
        return _core.model_from_mesh(name, *content)
    if kind == "text":
        return _core.model_from_text(name, encode(content[0]).decode())
    if kind in ("points", "poses"):
        return _core.model_from_rows(name, content[0], content[0].shape[1] * (kind == "poses"))
    dataset = _DATASET.fullmatch(name) if kind == "point file" else None
    path = dataset[1] if dataset else name
    try:
        if kind == "point file" and not os.path.exists(path):
            raise InputError(f"{path}: cannot open: No such file or directory")
        return _core.model_from_file(os.fsencode(name), kind == "point file")
    except Error as error:
        raise as_file_error(error, path) from None


def _depth(value: Any) -> int | None:
    """The number of axes of what looks like an array of numbers, or else None."""
    if isinstance(value, (list, tuple)):
        inner = _depth(value[0]) if value else 0
        return None if inner is None else inner + 1
    if isinstance(value, (Result, str, bytes, os.PathLike)):
        return None
    if hasattr(value, "ndim"):
        is_names = isinstance(next(iter(value), 0) if value.ndim == 1 else 0, (str, os.PathLike))
        return None if is_names else int(value.ndim)
    return 0 if hasattr(value, "__float__") or isinstance(value, complex) else None


def cases_of(value: Any, takes: int) -> Iterable[Any] | None:
    """The input of each case if `value` makes a batch, and None if it is one input."""
    if isinstance(value, Result):
        return value if value.is_batch else None
    if isinstance(value, (Model, str)) or not is_sequence(value):
        return None
    if takes & (POINTS | POSES):
        is_one = _depth(value) in (1, 2)
    elif isinstance(value, (list, tuple)):
        is_one = len(value) == 2 and _depth(value[0]) in (1, 2) and _depth(value[1]) is not None
        is_one = is_one or _depth(value) in (1, 2)
    else:
        is_one = _depth(value) is not None
    return None if is_one else value


def _rows(value: object, name: str, widths: Sequence[int]) -> np.ndarray[Any, Any]:
    array = real_array(value, name)
    if array.ndim not in (1, 2) or array.shape[-1] not in widths:
        wanted = " or ".join(f"n x {width}" for width in widths)
        raise InputError(f"{name} must be an array of {wanted}, not of the shape {array.shape}")
    return array.reshape(-1, array.shape[-1])


def _mesh(name: str, vertices: object, triangles: object) -> tuple[Any, ...]:
    corners = _rows(triangles, f"the triangles of {name}", (3,))
    if corners.dtype.kind == "f" and not (np.abs(corners) < 2**53).all():
        raise InputError(f"the triangles of {name} must be whole numbers")
    indices = np.require(corners, np.int64, ["C", "A"])
    if corners.dtype.kind == "f" and (indices != corners).any():
        raise InputError(f"the triangles of {name} must be whole numbers")
    return "mesh", name, doubles(_rows(vertices, f"the vertices of {name}", (3,))), indices


def _json(name: str, document: Mapping[str, Any]) -> tuple[Any, ...]:
    import json

    def plain(value: Any) -> Any:
        if not hasattr(value, "tolist"):
            raise TypeError(f"{name} holds a {type(value).__name__}, which JSON cannot")
        return value.tolist()

    return "text", name, json.dumps(dict(document), default=plain)


def _geomdl_document(name: str, given: Any) -> dict[str, Any]:
    data = []
    for spline in [given] if hasattr(given, "ctrlpts") else list(given):
        if spline.pdimension > 2 or getattr(spline, "trims", None):
            raise InputError(f"{name} must be curves, or surfaces without trims")
        item = {"control_points": {"points": spline.ctrlpts}}
        if spline.rational:
            item["control_points"]["weights"] = spline.weights
        for axis in ("",) if spline.pdimension == 1 else ("_u", "_v"):
            item["degree" + axis] = getattr(spline, "degree" + axis)
            item["knotvector" + axis] = getattr(spline, "knotvector" + axis)
            if axis:
                item["size" + axis] = getattr(spline, "ctrlpts_size" + axis)
        data.append(item)
    return {"shape": {"type": "curve" if given.pdimension == 1 else "surface", "data": data}}


def _is_text(text: str, takes: int) -> bool:
    """Whether a str is the content of a file, and not a path.

    Where only a system will do, an operator is enough, so that the parser reports a missing `;`.
    """
    marks = r"[;{\n=^*<>]" if takes == SYSTEM else r"[;{\n]"
    return bool(takes & SYSTEM and re.search(marks, text)) and not os.path.exists(text)


def _table_recipe(value: Any, name: str, takes: int) -> tuple[Any, ...]:
    """The recipe of points or of poses. With both in `takes`, the width of a row decides."""
    if hasattr(value, "columns") and {"x", "y", "z"} <= set(value.columns):
        if not takes & POINTS or (takes & POSES and len(value.columns) > 3):
            return "text", name, value.to_csv(index=False)
        value = value[["x", "y", "z"]]
    rows = doubles(_rows(value, name, _POSE_WIDTHS if takes & POSES else (3,)))
    return "points" if takes & POINTS and rows.shape[1] == 3 else "poses", name, rows


def _result_recipe(result: Result, name: str, takes: int) -> tuple[Any, ...]:
    if takes == POINTS:
        return _table_recipe(result.point, name, takes)
    if "triangles" in result.tables:
        return _mesh(name, result.vertices, result.triangles)
    if "splines" in result.tables:
        return _json(name, result.to_geomdl())
    raise InputError(f"{name}: this result of {result.command} has neither a mesh nor splines")


def _recipe(value: Any, name: str, takes: int) -> tuple[Any, ...]:
    """What `Model` needs to make a model of `value`, for an input that takes these kinds."""
    if isinstance(value, str) and _is_text(value, takes):
        return "text", name, value
    if isinstance(value, (str, bytes, os.PathLike)):
        path = os.fsdecode(value)
        encode(path)
        is_points = takes == POINTS or (takes & POINTS and _DATASET.fullmatch(path))
        return "point file" if is_points else "file", path
    if isinstance(value, Result):
        return _result_recipe(value, name, takes)
    if takes == POINTS:
        return _table_recipe(getattr(value, "vertices", value), name, takes)
    if takes == POSES:
        return _table_recipe(value, name, takes)
    if isinstance(value, (tuple, list)) and len(value) == 2 and _depth(value[0]) == 2:
        return _mesh(name, *value)
    if isinstance(value, Mapping):
        return _json(name, value)
    if hasattr(value, "pdimension"):
        return _json(name, _geomdl_document(name, value))
    if hasattr(value, "vertices") and hasattr(value, "faces"):
        return _mesh(name, value.vertices, value.faces)
    if takes & POINTS and _depth(value) in (1, 2):
        return _table_recipe(value, name, takes)
    wanted = (
        "text, a path, or a dict of tensors"
        if takes == SYSTEM
        else "a path, a pair (vertices, triangles), an object with vertices and faces, "
        "geomdl's splines, a result or a model"
    )
    raise TypeError(f"{name} must be {wanted}, not {type(value).__name__}")


def handle_of(value: Any, name: str, takes: int) -> object:
    is_loaded = isinstance(value, Model)
    kind, *content = value._recipe if is_loaded else _recipe(value, name, takes)
    if kind == "mesh" and not takes & MESH:
        raise InputError(f"{name} is a mesh, which this input cannot be")
    if kind == "points" and takes == POSES:
        return _new_handle("poses", *content)
    return value._handle if is_loaded else _new_handle(kind, *content)


def handles_of(values: Iterable[Any], name: str, takes: int) -> tuple[object, ...]:
    """A model for each case. Cases with the same path, text or object share one."""
    made: dict[object, object] = {}
    handles = []
    for index, value in enumerate(list(values)):
        key = value if isinstance(value, (str, os.PathLike)) else id(value)
        if key not in made:
            made[key] = handle_of(value, f"{name}[{index}]", takes)
        handles.append(made[key])
    return tuple(handles)


def load(source: Shape | System | Poses | Points, name: str = "model") -> Model:
    """Reads a shape, a system, a motion or points once, for any number of calls.

    The model is parsed by the first command that uses it, which also reports what is wrong with it.
    What that command builds, such as the BVH, stays with the model. Arrays are copied. `name`
    stands for the model in messages, unless it is a file.
    """
    if isinstance(source, Model):
        return source
    if isinstance(source, Result) and source.is_batch:
        raise InputError("load takes one case of a batch, such as result[0]")
    kind, name, *content = _recipe(source, name, _ANY_KIND)
    return Model(kind, name, *[x.copy() if isinstance(x, np.ndarray) else x for x in content])
