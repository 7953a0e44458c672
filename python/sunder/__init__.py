"""Sunder's geometry for NumPy: each command of the program is a function, with the same bits.

    grown = sunder.minkowski(part, tool, scale_b=0.5)     # .volume, .vertices, .triangles
    sunder.closest(sunder.load(grown), points).distance   # an array of n
    sunder.solve("x^2 = 2;", box=(0, 2)).roots            # an array of roots by unknowns
    sunder.open("sums.h5")[7].volume                      # a case of a stored batch

Keywords are the program's options with _ for -, and a sequence of values makes a batch. See
help(sunder.Result) for what comes back, and docs/python.md for the manual.
"""

from . import _core
from ._commands import function_for as _function_for
from ._context import Context, default_context, devices
from ._declarations import COMMANDS as _COMMANDS
from ._errors import (
    CancelledError,
    CaseError,
    DeviceError,
    Error,
    FileError,
    InputError,
    MissingFileError,
    Notice,
    OutOfMemoryError,
)
from ._models import Model, load
from ._results import Result, Table
from ._results import open as open

__version__ = _core.version

# `open` is left out, so that `from sunder import *` does not hide the built-in one.
__all__ = [
    "CancelledError",
    "CaseError",
    "Context",
    "DeviceError",
    "Error",
    "FileError",
    "InputError",
    "MissingFileError",
    "Model",
    "Notice",
    "OutOfMemoryError",
    "Result",
    "Table",
    "default_context",
    "devices",
    "load",
]

# Tracebacks and pickles then name each class as users do.
for _name in __all__:
    globals()[_name].__module__ = __name__

globals().update({name: _function_for(command) for name, command in _COMMANDS.items()})
__all__ += _COMMANDS
