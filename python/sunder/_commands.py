"""Makes a function of each command that the library declares, with its signature and docstring."""

from __future__ import annotations

import inspect
import re
import warnings
from collections.abc import Callable
from typing import Any

from ._arguments import EACH_MODEL, Arguments
from ._context import context_for_call
from ._declarations import POINTS, POSES, SYSTEM, Command, Parameter, ParameterType, keyword_of
from ._errors import InputError, Notice, suggestion
from ._models import cases_of, handle_of, handles_of
from ._results import Result
from ._store import Store

# The keywords of every command, with the type, the default and the help of each.
_COMMON: dict[str, tuple[str, object, str]] = {
    "vary": ("Vary | None", None, "a batch over a grid of ranges: {name: (from, to, count)}"),
    "labels": ("Labels | None", None, "a text for each case, or a dict of such columns"),
    "summary_only": ("bool", False, "keep each case's scalars, and drop its tables"),
    "time_limit": ("float | str | None", None, "give up on a case after so many seconds"),
    "check": ("bool", True, "with False, a case that is not ok raises only when a value is read"),
    "progress": ("Progress | None", None, "gets the share that is done, from 0 to 1"),
    "context": ("Context | None", None, "where to compute; by default, default_context()"),
    "device": ("Device | None", None, "as for a Context, in this call"),
    "threads": ("int | None", None, "as for a Context, in this call"),
    "memory": ("int | str | None", None, "as for a Context, in this call"),
}

# The annotation of a parameter that is the same for all cases, and of one that may vary.
_ANNOTATIONS = {
    ParameterType.FLAG: ("bool", "Flags"),
    ParameterType.NUMBER: ("Number | None", "Numbers | None"),
    ParameterType.COUNT: ("int | None", "Numbers | None"),
    ParameterType.VECTOR: ("Vectors | None", "Vectors | None"),
    ParameterType.RANGES: ("Box | None", "Boxes | None"),
    ParameterType.VALUES: ("Values | None", "Values | None"),
    ParameterType.GRID: ("Grid | None", "Grid | None"),
}

_INPUT_TYPES = {
    SYSTEM: ("System", "text, a path, or a dict of tensors"),
    POINTS: ("Points", "an array of n x 3, or a path"),
    POSES: ("Poses", "an array of n x 3, 6 or 7, or a path"),
}
_SHAPE = ("Shape", "a path, (vertices, triangles), a trimesh or geomdl object, or a result")


def _unexpected(command: Command, keyword: str, detail: str = "") -> TypeError:
    known = [*(each.name for each in command.inputs), *command.parameters, *_COMMON]
    hint = suggestion(keyword, known)
    return TypeError(
        f"{command.name}() got an unexpected keyword argument '{keyword}'{detail}{hint}"
    )


def _bind_inputs(command: Command, given: tuple[Any, ...], keywords: dict[str, Any]) -> list[Any]:
    if command.name == "raytrap" and len(given) == 1 and "c2" not in keywords:
        # One list cannot be a batch over the first curve, since a trap needs a second.
        given = tuple(given[0]) if isinstance(given[0], list | tuple) else given
    if len(given) > len(command.inputs):
        raise TypeError(
            f"{command.name}() takes at most {len(command.inputs)} positional arguments "
            f"but {len(given)} were given"
        )
    values = []
    for index, (name, _, is_optional) in enumerate(command.inputs):
        if index < len(given) and name in keywords:
            raise TypeError(f"{command.name}() got multiple values for argument '{name}'")
        values.append(given[index] if index < len(given) else keywords.pop(name, None))
        if values[-1] is None and not is_optional:
            raise TypeError(f"{command.name}() missing required argument '{name}'")
    return values


def _add_keywords(arguments: Arguments, keywords: dict[str, Any]) -> list[str]:
    """Returns the keywords that were taken for parameters of a system."""
    command = arguments.command
    symbols = []
    for keyword, value in keywords.items():
        parameter = command.parameters.get(keyword)
        if parameter is None and keyword not in _COMMON:
            if not command.takes_symbols:
                raise _unexpected(command, keyword)
            arguments.add_symbol(keyword, value)
            symbols.append(keyword)
        elif value is None:
            continue
        elif parameter:
            arguments.add_parameter(parameter, value, keyword)
        elif keyword == "vary":
            arguments.add_ranges_to_vary(value)
        elif keyword == "labels":
            arguments.add_labels(value)
        elif keyword == "summary_only":
            arguments.add_flag("summary-only", value)
        elif keyword == "time_limit":
            arguments.add_number("time-limit", value)
    return symbols


def _add_inputs(arguments: Arguments, values: list[Any]) -> tuple[object, ...]:
    """Returns the model of each input, or None where it is absent or differs between cases."""
    models = []
    for (name, takes, _), value in zip(arguments.command.inputs, values):
        cases = None if value is None else cases_of(value, takes)
        if cases is not None:
            arguments.add_column(EACH_MODEL, name, handles_of(cases, name, takes))
        is_shared = value is not None and cases is None
        models.append(handle_of(value, name, takes) if is_shared else None)
    return tuple(models)


def _run(command: Command, given: tuple[Any, ...], keywords: dict[str, Any]) -> Result:
    inputs = _bind_inputs(command, given, keywords)
    arguments = Arguments(command)
    symbols = _add_keywords(arguments, keywords)
    option = keywords.get
    context = context_for_call(
        option("context"), option("device"), option("threads"), option("memory")
    )
    models = _add_inputs(arguments, inputs)
    try:
        store = Store(context._run(command.name, models, arguments.finish(), option("progress")))
    except InputError as error:
        # Only the library knows the names in a system.
        unknown = re.search(r"has no (?:parameter or option )?'(.*)'$", str(error))
        if unknown and unknown[1] in symbols:
            raise _unexpected(command, unknown[1], ", which is not in the system") from None
        raise
    result = Result(store, range(store.count), arguments.is_batch)
    for notice in store.notices:
        warnings.warn(notice, Notice, stacklevel=3)
    if option("check", True) and not result.is_batch:
        result.check()
    elif option("check", True) and not result.ok.all():
        warnings.warn(result._describe_faults(), Notice, stacklevel=3)
    return result


class _Source(str):
    """An annotation that a signature shows without quotes."""

    def __repr__(self) -> str:
        return str(self)


def _keyword(name: str, annotation: str, default: object) -> inspect.Parameter:
    kind = inspect.Parameter.KEYWORD_ONLY
    return inspect.Parameter(name, kind, default=default, annotation=_Source(annotation))


def _signature(command: Command) -> inspect.Signature:
    slots = []
    for name, takes, is_optional in command.inputs:
        one = _INPUT_TYPES.get(takes, _SHAPE)[0]
        annotation = _Source(f"{one} | Sequence[{one}]" + " | None" * is_optional)
        default = None if is_optional else inspect.Parameter.empty
        kind = inspect.Parameter.POSITIONAL_OR_KEYWORD
        slots.append(inspect.Parameter(name, kind, default=default, annotation=annotation))
    for keyword, parameter in command.parameters.items():
        flag_default = False if parameter.type is ParameterType.FLAG else None
        slots.append(
            _keyword(keyword, _ANNOTATIONS[parameter.type][parameter.varies], flag_default)
        )
    slots += [_keyword(name, text, default) for name, (text, default, _) in _COMMON.items()]
    if command.takes_symbols:
        rest = inspect.Parameter.VAR_KEYWORD
        slots.append(inspect.Parameter("parameters", rest, annotation=_Source("Numbers")))
    return inspect.Signature(slots, return_annotation=_Source("Result"))


def _in_python_terms(text: str) -> str:
    text = text.replace("a column of --each", "a keyword")
    return re.sub(r"--([a-z][a-z-]*)", lambda option: f"`{keyword_of(option[1])}`", text)


def _parameter_line(keyword: str, parameter: Parameter) -> str:
    return f"{keyword}{' *' * parameter.varies}: {_in_python_terms(parameter.help)}"


def _docstring(command: Command) -> str:
    lines = [f"{each.name} *: {_INPUT_TYPES.get(each.takes, _SHAPE)[1]}" for each in command.inputs]
    lines += [_parameter_line(*item) for item in command.parameters.items()]
    lines += [f"{name}: {text}" for name, (_, _, text) in _COMMON.items()]
    if command.takes_symbols:
        lines.append("any other keyword *: the value of that parameter of the system")
    summary = command.summary[0].upper() + command.summary[1:].rstrip(".")
    # What the program's help says of the columns of a table does not apply here.
    details = re.sub(
        r"\s*A table may (also )?have the columns.*?\.(?=\n\n|\s*\Z)",
        "",
        command.details,
        flags=re.S,
    )
    return (
        f"{summary}.\n\n{_in_python_terms(details).strip()}\n\n"
        "Arguments, of which those with * make a batch if given a value for each case:\n    "
        + "\n    ".join(lines)
    )


def function_for(command: Command) -> Callable[..., Result]:
    def function(*inputs: Any, **keywords: Any) -> Result:
        return _run(command, inputs, keywords)

    function.__name__ = function.__qualname__ = command.name
    function.__module__ = "sunder"
    function.__doc__ = _docstring(command)
    function.__signature__ = _signature(command)  # type: ignore[attr-defined]
    return function
