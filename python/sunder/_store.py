"""The arrays of one result of the library, which several `Result` objects may share."""

from __future__ import annotations

import functools
import os
import tempfile
from typing import Any, TypeAlias

import numpy as np

from . import _core
from ._arguments import encode
from ._errors import Error, InputError, as_file_error

Array: TypeAlias = "np.ndarray[Any, Any]"

STATUS_NAMES = ("ok", "incomplete", "failed", "timed_out")

# By the values of sunder_type. Text has none.
_DTYPES = (np.dtype(np.float64), np.dtype(np.int64), np.dtype(np.bool_), np.dtype(np.uint8))


@functools.lru_cache(maxsize=64)
def _layout(names: tuple[str, ...]) -> dict[str, tuple[str, ...]]:
    tables: dict[str, list[str]] = {}
    for name in names:
        table, _, column = name.partition("/")
        columns = tables.setdefault(table, [])
        if table == "cases" or column != "offsets":
            columns.append(column)
    return {table: tuple(columns) for table, columns in tables.items()}


class Store:
    """Holds a result's handle, and makes read-only views of its arrays when they are asked for.

    A store that is a file gives only /cases, and as copies, so that no array keeps the file open.
    Rows of its tables come from `slice`.
    """

    def __init__(self, handle: object, is_file: bool = False) -> None:
        self._handle: object | None = handle
        self.is_file = is_file
        self.command, notices, self.count, self.first_case, names = _core.result_header(handle)
        self.notices = tuple(notices.splitlines())
        self.columns = _layout(names)  # by table, "cases" first
        self._arrays: dict[str, Array] = {}
        self._labels: dict[str, tuple[str, ...]] = {}

    @property
    def handle(self) -> object:
        if self._handle is None:
            raise InputError("the result's file has been closed")
        return self._handle

    def close(self) -> None:
        if self.is_file and self._handle is not None:
            for column in self.columns["cases"]:
                self.array("cases/" + column)
            self._handle = None

    def array(self, name: str) -> Array:
        array = self._arrays.get(name)
        if array is None:
            kind, values, width, labels = _core.result_array(self.handle, encode(name))
            if kind < len(_DTYPES):
                array = np.frombuffer(bytes(values) if self.is_file else values, _DTYPES[kind])
            else:
                array = np.array(values, object)
                array.flags.writeable = False
            self._labels[name] = tuple(labels)
            array = self._arrays[name] = array.reshape(-1, width) if width else array
        return array

    def labels(self, name: str) -> tuple[str, ...]:
        self.array(name)
        return self._labels[name]

    def slice(self, first: int, count: int) -> Store:
        return Store(_core.result_slice(self.handle, first, count))

    def save(self, path: str) -> None:
        try:
            _core.result_save(self.handle, encode(path))
        except Error as error:
            raise as_file_error(error, path, os.path.dirname(path) or ".") from None

    def __reduce__(self) -> tuple[Any, ...]:
        with tempfile.TemporaryDirectory(prefix="sunder-") as folder:
            path = os.path.join(folder, "result.h5")
            self.save(path)
            with open(path, "rb") as file:
                return _from_bytes, (file.read(), self.first_case)


def open_store(path: str) -> Store:
    try:
        return Store(_core.result_open(encode(path)), is_file=True)
    except Error as error:
        raise as_file_error(error, path) from None


def _from_bytes(content: bytes, first_case: int) -> Store:
    with tempfile.TemporaryDirectory(prefix="sunder-") as folder:
        path = os.path.join(folder, "result.h5")
        with open(path, "wb") as file:
            file.write(content)
        stored = open_store(path)
        whole = stored.slice(0, stored.count)
        whole.first_case = first_case
        stored.close()
        return whole
