"""Turns the values of keywords into the library's options and columns, by their declared types.

A number travels as its shortest decimal, and a Fraction, a Decimal or a text exactly. Lists such as
"x=-1:1,y=0:2" are joined from parts that are checked to hold no separator.
"""

from __future__ import annotations

import numbers
import re
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from ._declarations import Command, Parameter, ParameterType, keyword_of
from ._errors import InputError

if TYPE_CHECKING:
    from decimal import Decimal
    from fractions import Fraction

Number: TypeAlias = "float | str | Fraction | Decimal | np.number[Any]"
Numbers: TypeAlias = "Number | Sequence[Number | None] | ArrayLike"
Flags: TypeAlias = "bool | Sequence[bool] | ArrayLike"
Vectors: TypeAlias = "str | Sequence[Number] | Sequence[Sequence[Number]] | ArrayLike"
Box: TypeAlias = "str | Sequence[Number] | ArrayLike | Mapping[Any, Any]"
Boxes: TypeAlias = "Box | Sequence[Box | None]"
Values: TypeAlias = "str | Mapping[str, Numbers]"
Grid: TypeAlias = "int | str | Mapping[str, int]"
Vary: TypeAlias = "str | Sequence[str] | Mapping[str, str | tuple[Number, Number, int]]"
Labels: TypeAlias = "Sequence[object] | ArrayLike | Mapping[str, Any]"

# The kinds of argument, as python/core.c numbers them.
SET_TEXT, SET_FLAG, VARY, EACH_NUMBER, EACH_VECTOR, EACH_TEXT, EACH_LABEL, EACH_MODEL = range(8)

_SEPARATOR = re.compile("[,=:\0]")


def encode(text: str) -> bytes:
    if "\0" in text:
        raise InputError(f"{text[:60]!r} has a null character")
    return text.encode("utf-8", "surrogateescape")


def is_sequence(value: object) -> bool:
    """Whether a value holds several, as a list, an array or a pandas Series does."""
    if isinstance(value, (list, tuple, range)):
        return True
    if isinstance(value, (float, int, str, bytes, Mapping)):
        return False
    return getattr(value, "ndim", 0) > 0 or isinstance(value, Sequence)


def real_array(value: object, what: str) -> np.ndarray[Any, Any]:
    """Converts to an array of real numbers, and refuses what a cast would silently change."""
    if type(value) is not np.ndarray and np.any(getattr(value, "_mask", False)):
        raise InputError(f"{what} has masked values")
    try:
        array = np.asarray(value)
        if array.dtype.kind == "O" and all(isinstance(x, numbers.Number) for x in array.flat):
            array = array.astype(np.float64)
    except (ValueError, OverflowError) as error:
        raise InputError(f"{what} must be a regular array of numbers: {error}") from None
    if array.dtype.kind not in "fiu":
        raise TypeError(f"{what} must hold real numbers, not {array.dtype}")
    return array


def doubles(array: np.ndarray[Any, Any]) -> np.ndarray[Any, Any]:
    array = np.ascontiguousarray(array, np.float64)
    return array if array.flags.aligned else array.copy()


def _number(value: object, what: str) -> str:
    if isinstance(value, float):
        return float.__repr__(value).removesuffix(".0")
    if isinstance(value, str):
        if _SEPARATOR.search(value):
            raise InputError(f"{what}: {value[:60]!r} is not one number")
        return value
    if type(value) is np.ndarray and value.ndim == 0:
        return _number(value[()], what)
    if isinstance(value, (bool, np.bool_, np.timedelta64)):
        raise TypeError(f"{what} must be a number, not {type(value).__name__}")
    if isinstance(value, (int, numbers.Integral)):
        return str(int(value))
    if isinstance(value, numbers.Rational):
        return f"{value.numerator}/{value.denominator}"
    if isinstance(value, numbers.Real):
        return _number(float(value), what)
    if isinstance(value, numbers.Number) and not isinstance(value, numbers.Complex):
        return str(value)  # a Decimal
    raise TypeError(f"{what} must be a number, not {type(value).__name__}")


def _name(name: object, what: str) -> str:
    if not isinstance(name, str):
        raise TypeError(f"{what}: a name must be a str, not {type(name).__name__}")
    if not name or name != name.strip() or _SEPARATOR.search(name):
        raise InputError(f"{what}: {name[:60]!r} is not a name")
    return name


def _flag(value: object, what: str) -> bool:
    if not isinstance(value, (int, np.bool_, np.integer)) or value not in (0, 1):
        raise TypeError(f"{what} must be True or False, not {value!r}")
    return bool(value)


def _vector(value: Any, what: str) -> str:
    if isinstance(value, str):
        return value
    if not is_sequence(value) or len(value) != 3:
        raise InputError(f"{what} must be 3 numbers, or n x 3 for a batch")
    return ",".join([_number(part, what) for part in value])


def _range(value: Any, what: str) -> str:
    ends = value.split(":") if isinstance(value, str) else value
    if not is_sequence(ends) or len(ends) != 2:
        raise InputError(f"{what}: {value!r:.60} is not a range (from, to)")
    return ":".join([_number(end, what) for end in ends])


def _first(values: Any) -> Any:
    """The first item that is not None."""
    return next((item for item in values if item is not None), None)


def _holds_ranges(value: Any) -> bool:
    """Whether a sequence has a box or a range for each case, and is not itself one range."""
    first = _first(value) if is_sequence(value) else None
    if isinstance(first, str):
        return ":" in first
    return isinstance(first, Mapping) or is_sequence(first)


def _box(value: Any, what: str) -> str:
    if isinstance(value, str):
        return value
    if not isinstance(value, Mapping):
        return _range(value, what)
    return ",".join(
        [
            _range(ends, what) if name is ... else f"{_name(name, what)}={_range(ends, what)}"
            for name, ends in value.items()
        ]
    )


def _grid(value: Any, what: str) -> str:
    if isinstance(value, Mapping):
        return ",".join(f"{_name(n, what)}={_number(count, what)}" for n, count in value.items())
    return value if isinstance(value, str) else _number(value, what)


class Arguments:
    """The arguments of one call, as the extension module takes them."""

    def __init__(self, command: Command) -> None:
        self.command = command
        self.items: list[tuple[int, str, object]] = []
        self.is_batch = False
        self._values: list[str] = []  # of a system's parameters, for all cases

    def finish(self) -> tuple[tuple[int, str, object], ...]:
        if self._values:
            parameters = self.command.parameters.values()
            name = next(each.name for each in parameters if each.type is ParameterType.VALUES)
            self._set(name, ",".join(self._values))
        return tuple(self.items)

    def _set(self, name: str, text: str) -> None:
        self.items.append((SET_TEXT, name, encode(text)))

    def add_column(self, kind: int, name: str, values: object) -> None:
        self.items.append((kind, name, values))
        self.is_batch = True

    def _add_texts(self, name: str, values: Any, write: Any, what: str) -> None:
        texts = [b"" if value is None else encode(write(value, what)) for value in values]
        self.add_column(EACH_TEXT, name, tuple(texts))

    def _add_numbers(self, name: str, values: Any, what: str, width: int = 1) -> None:
        """An array that doubles hold exactly goes as doubles, and anything else as text."""
        if hasattr(values, "__array__") and np.asarray(values).dtype.kind in "fiu":
            values = real_array(values, what)
            if values.shape[1:] != (() if width == 1 else (width,)):
                wanted = "one number" if width == 1 else f"{width} numbers"
                raise InputError(f"{what} needs {wanted} for each case, not {values.shape[1:]}")
            if values.dtype.kind == "f" or (np.abs(doubles(values)) < 2**53).all():
                self.add_column(EACH_NUMBER if width == 1 else EACH_VECTOR, name, doubles(values))
                return
        elif hasattr(values, "__array__"):
            values = np.asarray(values)
        self._add_texts(name, values, _number if width == 1 else _vector, what)

    def add_flag(self, name: str, value: object) -> None:
        self.items.append((SET_FLAG, name, _flag(value, keyword_of(name))))

    def add_number(self, name: str, value: object) -> None:
        self._set(name, value if isinstance(value, str) else _number(value, keyword_of(name)))

    def add_parameter(self, parameter: Parameter, value: Any, what: str) -> None:
        name, kind = parameter.name, parameter.type
        if kind is ParameterType.RANGES:
            self._add_ranges(name, value, what)
        elif kind is ParameterType.VALUES:
            self._add_values(value, what)
        elif kind is ParameterType.GRID:
            self._set(name, _grid(value, what))
        elif kind is ParameterType.VECTOR:
            first = _first(value) if is_sequence(value) else None
            is_text = isinstance(first, str) and "," in first
            if is_text or is_sequence(first) or getattr(value, "ndim", 0) > 1:
                self._add_numbers(name, value, what, 3)
            else:
                self._set(name, _vector(value, what))
        elif not is_sequence(value):
            (self.add_flag if kind is ParameterType.FLAG else self.add_number)(name, value)
        elif not parameter.varies:
            raise InputError(f"{what} is the same for all cases, and cannot be a sequence")
        elif kind is ParameterType.FLAG:
            self._add_texts(name, value, lambda flag, what: str(int(_flag(flag, what))), what)
        else:
            self._add_numbers(name, value, what)

    def _add_ranges(self, name: str, value: Any, what: str) -> None:
        if isinstance(value, Mapping):
            shared = {}
            for unknown, ends in value.items():
                if _holds_ranges(ends):
                    self._add_texts(f"{name}.{_name(unknown, what)}", ends, _range, what)
                else:
                    shared[unknown] = ends
            if shared:
                self._set(name, _box(shared, what))
        elif not _holds_ranges(value):
            self._set(name, _box(value, what))
        elif is_sequence(_first(value)):
            raise InputError(
                f"{what}: a list of pairs could mean one for each unknown or one for each case. "
                "Write {'x': (0, 1), 'y': (0, 2)} for the first, and a list of such dicts, or "
                "{'x': [(0, 1), (0, 2)]}, for the second"
            )
        else:
            self._add_texts(name, value, _box, what)

    def _add_values(self, value: object, what: str) -> None:
        if isinstance(value, str):
            self._values.append(value)
        elif isinstance(value, Mapping):
            for name, number in value.items():
                self.add_symbol(_name(name, what), number)
        else:
            raise TypeError(f"{what} must be a dict or a str, not {type(value).__name__}")

    def add_symbol(self, name: str, value: object) -> None:
        """Gives a parameter of the system its value, or one for each case."""
        if not is_sequence(value):
            self._values.append(f"{_name(name, 'a keyword')}={_number(value, name)}")
            return
        options = [each.name for each in self.command.inputs] + list(self.command.parameters)
        if _name(name, "a keyword").partition(".")[0] in options:
            raise InputError(f"'{name}' is an option, so a parameter of that name cannot vary")
        self._add_numbers(name, value, name)

    def add_ranges_to_vary(self, vary: Any) -> None:
        if isinstance(vary, Mapping):
            texts = [self._range_to_vary(name, steps) for name, steps in vary.items()]
        else:
            texts = list(vary) if is_sequence(vary) else [vary]
        for text in texts:
            if not isinstance(text, str):
                raise TypeError("vary must be a dict, or text such as 'scale-b=0.5:2:4'")
            self.add_column(VARY, encode(text).decode(), None)

    def _range_to_vary(self, name: object, steps: object) -> str:
        keyword, dot, component = _name(name, "vary").partition(".")
        parameter = self.command.parameters.get(keyword)
        parts = tuple(steps.split(":")) if isinstance(steps, str) else steps
        if not isinstance(parts, tuple) or len(parts) < 3:
            raise InputError(
                f"vary: '{name}' needs a tuple (from, to, count). "
                "Give a list of values to the keyword itself"
            )
        text = ":".join(_number(part, f"vary: '{name}'") for part in parts)
        return f"{parameter.name if parameter else keyword}{dot}{component}={text}"

    def add_labels(self, labels: Any) -> None:
        columns = labels.items() if isinstance(labels, Mapping) else [("label", labels)]
        for name, values in columns:
            if not isinstance(name, str) or not is_sequence(values):
                raise TypeError("labels must be a sequence, or a dict of sequences by name")
            self.add_column(EACH_LABEL, name, tuple(encode(str(value)) for value in values))
