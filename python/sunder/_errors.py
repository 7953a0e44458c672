"""The package's exceptions and its warning."""

from __future__ import annotations

import errno
import os
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ._results import Result


class Error(Exception):
    """Any failure of Sunder. The message is the program's."""


class InputError(Error, ValueError):
    """An input or an option is wrong, and nothing was computed."""


class FileError(Error, OSError):
    """The operating system, a file system or the CAD converter refused."""

    def __str__(self) -> str:
        return self.strerror or super().__str__()


class MissingFileError(FileError, FileNotFoundError):
    """A file or a folder does not exist."""


class OutOfMemoryError(Error, MemoryError):
    """Memory ran out outside any one case."""


class DeviceError(Error, RuntimeError):
    """The GPU or its driver failed, or there is none."""


class CancelledError(Error):
    """`Context.cancel` stopped the call."""


class CaseError(Error):
    """A case is not ok. `error.result.unchecked` has whatever was found."""

    def __init__(self, message: str, result: Result) -> None:
        super().__init__(message)
        self.result = result

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (str(self), self.result)


class Notice(UserWarning):
    """A remark on the inputs or the cases, which the program would print on standard error."""


# By the values of sunder_status.
_CLASSES = {3: OutOfMemoryError, 4: FileError, 5: DeviceError, 6: CancelledError}


def from_status(status: int, message: str) -> Error:
    """Makes the exception that the extension module raises."""
    return _CLASSES.get(status, InputError)(message)


def as_file_error(error: Error, path: str, needed: str | None = None) -> Error:
    """Gives `error` the type and the errno of a file error, if the system refuses `path` itself.

    The library reports no errno, so this asks again. `needed` is what must exist, if not `path`.
    """
    needed = path if needed is None else needed
    try:
        os.stat(needed)
        number = 0 if os.access(needed, os.R_OK) else errno.EACCES
    except OSError as refusal:
        number = refusal.errno or 0
    if number == 0:
        return error
    return (MissingFileError if number == errno.ENOENT else FileError)(number, str(error), path)


def suggestion(name: str, known: Iterable[str]) -> str:
    """The end of a message that names the likely meaning of a misspelt name, or nothing."""
    import difflib

    close = difflib.get_close_matches(name, list(known), n=1)
    return f". Did you mean '{close[0]}'?" if close else ""
