"""The commands as the library declares them, which give the keywords, docstrings and type stubs."""

from __future__ import annotations

import enum
import itertools
from collections.abc import Callable, Iterator
from typing import NamedTuple, TypeVar

from . import _core

Item = TypeVar("Item")

# The bits of `Input.takes`, as in sunder.h.
POSES, POINTS, MESH, CAD, SPLINES, SYSTEM = (1 << bit for bit in range(6))


class ParameterType(enum.Enum):
    FLAG, NUMBER, COUNT, VECTOR, RANGES, VALUES, GRID = range(7)


class Input(NamedTuple):
    name: str
    takes: int
    is_optional: bool


class Parameter(NamedTuple):
    name: str
    help: str
    type: ParameterType
    varies: bool
    components: tuple[str, ...]


class Command(NamedTuple):
    name: str
    summary: str
    details: str
    inputs: tuple[Input, ...]
    parameters: dict[str, Parameter]  # by keyword
    takes_symbols: bool  # whether any other keyword is a parameter of a system


def keyword_of(name: str) -> str:
    return name.replace("-", "_")


def _items(describe: Callable[..., Item | None], *command: str) -> Iterator[Item]:
    for index in itertools.count():
        item = describe(*command, index)
        if item is None:
            return
        yield item


def _command(name: str, summary: str, details: str) -> Command:
    inputs = tuple(
        Input(input_name, takes, bool(is_optional))
        for input_name, takes, is_optional in _items(_core.describe_input, name)
    )
    parameters = {
        keyword_of(option): Parameter(option, text, ParameterType(kind), bool(varies), tuple(parts))
        for option, text, kind, varies, parts in _items(_core.describe_parameter, name)
    }
    takes_symbols = any(each.type is ParameterType.VALUES for each in parameters.values())
    return Command(name, summary, details, inputs, parameters, takes_symbols)


COMMANDS = {found[0]: _command(*found) for found in _items(_core.describe_command)}
