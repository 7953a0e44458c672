"""Results: some cases of a store, whose values can be read only if those cases are ok."""

from __future__ import annotations

import operator
import os
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, Self, SupportsIndex, overload

import numpy as np

from ._declarations import COMMANDS, ParameterType, keyword_of
from ._errors import CaseError, InputError, suggestion
from ._store import STATUS_NAMES, Array, Store, open_store

# These tables stand for their main column when they are read as attributes.
_MAIN_COLUMNS = {"vertices": "point", "triangles": "vertex", "roots": "point"}

# These scalars count the rows of a table of the same name. The attribute is the table, and does not
# turn into the count when summary_only has dropped the table.
_ROW_COUNTS = frozenset({"roots", "samples", "contacts", "traps", "pairs", "overlaps"})

_MOST_SHOWN = 8  # scalars in a repr


def _frame(columns: Mapping[str, tuple[Any, Sequence[str]]], index: Any = None) -> Any:
    """A DataFrame of columns with their labels. Wide ones are split as in the CSV output."""
    try:
        import pandas  # type: ignore[import-untyped, import-not-found, unused-ignore]
    except ImportError as error:
        raise ImportError("a frame needs pandas: pip install pandas") from error
    flat = {}
    for name, (values, labels) in columns.items():
        if values.ndim == 1:
            flat[name] = values
        else:
            for k, label in enumerate(labels or range(values.shape[1])):
                flat[f"{name}.{label}"] = values[:, k]
    index = None if index is None else pandas.Index(index, name="case")
    return pandas.DataFrame(flat, index=index, copy=True)


class Table:
    """The rows of one table, case after case. A column is an attribute or an item.

    Indices in a column, such as those of `triangles.vertex`, count from 0 within their case.
    """

    def __init__(self, result: Result, name: str) -> None:
        self._result = result
        self._name = name

    @property
    def columns(self) -> tuple[str, ...]:
        return self._result._store.columns[self._name]

    @property
    def offsets(self) -> Array:
        """Case i of the result owns the rows `offsets[i]:offsets[i + 1]`."""
        return np.concatenate([[0], np.cumsum(self._result._row_counts(self._name))])

    @property
    def case(self) -> Array:
        """The number of each row's case, as in the index of `Result.cases`."""
        return np.repeat(self._result._numbers(), self._result._row_counts(self._name))

    def labels(self, column: str) -> tuple[str, ...]:
        """The names of the values in a row of a column, such as the unknowns of a system."""
        self[column]
        return self._result._loaded()[0].labels(f"{self._name}/{column}")

    def to_pandas(self) -> Any:
        """A DataFrame of the rows, with the number of each one's case in the column `case`."""
        columns = {name: (self[name], self.labels(name)) for name in self.columns}
        return _frame({"case": (self.case, ()), **columns})

    def __getitem__(self, column: str) -> Array:
        if not isinstance(column, str):
            raise TypeError(
                f"index a column of '{self._name}', which are {', '.join(self.columns)}"
            )
        if column not in self.columns:
            raise KeyError(self._lacks(column))
        return self._result._rows(self._name, column)

    def __getattr__(self, column: str) -> Array:
        if column.startswith("_"):
            raise AttributeError(column)
        if column not in self.columns:
            raise AttributeError(self._lacks(column))
        return self[column]

    def _lacks(self, column: str) -> str:
        return f"the table '{self._name}' has no '{column}'{suggestion(column, self.columns)}"

    def __len__(self) -> int:
        return int(self._result._row_counts(self._name).sum())

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self.columns]

    def __repr__(self) -> str:
        rows = len(Table(self._result.unchecked, self._name))
        return f"<sunder.Table '{self._name}': {rows} rows of {', '.join(self.columns)}>"


class Result:
    """The outcome of a command: one case, or a batch of them.

    Attributes give the arrays that docs/results.md lists. They are looked for in this order:

        a table                   result.samples.point; vertices, triangles and roots are arrays
        a scalar of the cases     result.volume, result.scale_b
        a table's row count       result.n_roots
        a column of a table       result.distance, result.certified

    In a batch, `batch.NAME[i]` is `batch[i].NAME`. `result["TABLE/NAME"]` is a column as the HDF5
    file has it, with the rows of all cases end to end. Arrays are read-only views.

    Reading a value raises `CaseError` unless all of the result's cases are ok. `batch[batch.ok]`
    has those that are, and `result.unchecked` gives whatever the others have.
    """

    def __init__(
        self, store: Store, cases: range | Array, is_batch: bool, is_checked: bool = True
    ) -> None:
        self._store = store
        self._cases = cases  # within the store; a range always has the step 1
        self._is_batch = is_batch
        self._is_checked = is_checked
        self._is_all_ok: bool | None = None
        self._in_memory: tuple[Store, range | Array] | None = None

    # ---- What can be read of any case ----

    @property
    def command(self) -> str:
        return self._store.command

    @property
    def notices(self) -> tuple[str, ...]:
        """The remarks on the inputs, which were also issued as `Notice` warnings."""
        return self._store.notices

    @property
    def is_batch(self) -> bool:
        """Whether values have an axis of cases. A batch of one case is still a batch."""
        return self._is_batch

    @property
    def ok(self) -> Any:
        """Whether the case is ok, or for a batch an array that says so of each."""
        return self._shaped(self._scalars("status") == 0)

    @property
    def status(self) -> Any:
        """One of "ok", "incomplete", "failed" and "timed_out", or for a batch an array of them."""
        return self._shaped(np.array(STATUS_NAMES, object)[self._scalars("status")])

    @property
    def message(self) -> Any:
        """Why the case is not ok, or for a batch an array of such texts."""
        return self._shaped(self._scalars("message"))

    @property
    def unchecked(self) -> Result:
        """The same cases, whose values can be read whatever their status.

        An incomplete case is true as far as it goes. A failed one has NaN or 0, and no rows.
        """
        twin = Result(self._store, self._cases, self._is_batch, is_checked=False)
        twin._in_memory = self._in_memory
        return twin

    @property
    def cases(self) -> Any:
        """A pandas DataFrame of /cases. Each value of a case that is not ok is missing."""
        store = self._store
        names = store.columns["cases"]
        columns = {name: (self._scalars(name), store.labels("cases/" + name)) for name in names}
        columns["status"] = np.array(STATUS_NAMES, object)[self._scalars("status")], ()
        frame = _frame(columns, self._numbers())
        is_bad = self._scalars("status") != 0
        if self._is_checked and is_bad.any():
            for name in frame.columns[frame.columns.get_loc("message") + 1 :]:
                nullable = {"i": "Int64", "b": "boolean"}.get(frame[name].dtype.kind)
                frame[name] = (frame[name].astype(nullable) if nullable else frame[name]).mask(
                    is_bad
                )
        return frame

    @property
    def tables(self) -> dict[str, Table]:
        """Each table but /cases, by its name."""
        return {name: Table(self, name) for name in self._store.columns if name != "cases"}

    @property
    def variables(self) -> tuple[str, ...]:
        """The names of the columns of `point`, which for `solve` are the unknowns."""
        table = self._table_with("point")
        if table is None:
            raise AttributeError("variables")
        return Table(self.unchecked, table).labels("point")

    def check(self) -> Self:
        """Raises `CaseError` unless every case is ok, and returns the result."""
        if self._is_all_ok is None:
            self._is_all_ok = not np.count_nonzero(self._scalars("status"))
        if self._is_all_ok:
            return self
        way_out = "`.unchecked` gives what was found"
        if self._is_batch:
            way_out = f"`batch[batch.ok]` has the others, and {way_out}"
        error = CaseError(self._describe_faults(), self)
        error.add_note(way_out)
        raise error

    def _describe_faults(self) -> str:
        statuses = self._scalars("status")
        bad = np.flatnonzero(statuses)
        status = STATUS_NAMES[statuses[bad[0]]].replace("_", " ")
        fault = f"{status}: {self._scalars('message')[bad[0]]}"
        if not self._is_batch and self._store.count == 1:
            return fault
        fault = f"case {self._numbers()[bad[0]]}: {fault}"
        verb = "is" if len(bad) == 1 else "are"
        return f"{len(bad)} of {len(self)} cases {verb} not ok; {fault}" if len(self) > 1 else fault

    # ---- Reading the store ----

    def _guard(self) -> None:
        if self._is_checked and not self._is_all_ok:
            self.check()

    def _numbers(self) -> Array:
        return np.asarray(self._cases, np.int64) + self._store.first_case

    def _shaped(self, values: Array) -> Any:
        if self._is_batch:
            return values
        return values[0] if values.ndim > 1 else values.item(0)

    def _scalars(self, name: str) -> Array:
        cases = self._cases
        array = self._store.array("cases/" + name)
        return array[cases.start : cases.stop] if isinstance(cases, range) else array[cases]

    def _checked_scalars(self, name: str) -> Array:
        """The columns up to `message` say what was asked and how it went, and need no check."""
        names = self._store.columns["cases"]
        if names.index(name) > names.index("message"):
            self._guard()
        return self._scalars(name)

    def _span(self) -> tuple[Store, range | Array]:
        """A copy of the store from the first of these cases to the last, and their places in it."""
        cases = self._cases
        if len(cases) == 0:
            return self._store.slice(0, 1), range(0)
        if isinstance(cases, range):
            return self._store.slice(cases.start, len(cases)), range(len(cases))
        first = int(cases.min())
        return self._store.slice(first, int(cases.max()) + 1 - first), cases - first

    def _loaded(self) -> tuple[Store, range | Array]:
        """A store that has the tables of these cases in memory, and their places in it."""
        if not self._store.is_file:
            return self._store, self._cases
        if self._in_memory is None:
            self._in_memory = self._span()
        return self._in_memory

    def _row_counts(self, table: str) -> Array:
        self._guard()
        store, cases = self._loaded()
        offsets = store.array(table + "/offsets")
        places = np.asarray(cases, np.int64)
        return offsets[places + 1] - offsets[places]

    def _rows(self, table: str, column: str) -> Array:
        self._guard()
        store, cases = self._loaded()
        values = store.array(f"{table}/{column}")
        if isinstance(cases, range) and len(cases) == store.count:
            return values[:]
        offsets = store.array(table + "/offsets")
        if isinstance(cases, range):
            return values[offsets[cases.start] : offsets[cases.stop]]
        return np.concatenate([values[offsets[case] : offsets[case + 1]] for case in cases])

    def _rows_by_case(self, table: str, column: str) -> Array | list[Array]:
        rows = self._rows(table, column)
        if not self._is_batch:
            return rows
        ends = np.cumsum(self._row_counts(table)).tolist()
        return [rows[start:end] for start, end in zip([0, *ends], ends)]

    def _table_with(self, column: str) -> str | None:
        for table, columns in self._store.columns.items():
            if table != "cases" and column in columns:
                return table
        return None

    def _scalar_attribute(self, name: str) -> Any:
        values = self._checked_scalars(name)
        command = COMMANDS.get(self.command)
        parameter = command.parameters.get(keyword_of(name)) if command else None
        if parameter and values.dtype == object and parameter.type is ParameterType.VECTOR:
            values = _vectors_of(values)
        return self._shaped(values)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        tables = self._store.columns
        scalars = tables["cases"]
        if name in tables and name != "cases":
            if name in _MAIN_COLUMNS:
                return self._rows_by_case(name, _MAIN_COLUMNS[name])
            return [Table(case, name) for case in self] if self._is_batch else Table(self, name)
        if name in scalars and name not in _ROW_COUNTS:
            return self._scalar_attribute(name)
        if name.startswith("n_") and name[2:] in _ROW_COUNTS and name[2:] in scalars:
            return self._scalar_attribute(name[2:])
        if name.startswith("n_") and name[2:] in tables:
            return self._shaped(self._row_counts(name[2:]))
        if table := self._table_with(name):
            return self._rows_by_case(table, name)
        if name.replace("_", "-") in scalars and name not in _ROW_COUNTS:
            return self._scalar_attribute(name.replace("_", "-"))
        if name == "faces" and "triangles" in tables:
            return self.triangles
        if name in scalars:
            raise AttributeError(f"this result has no table '{name}', but only n_{name}")
        hint = suggestion(name, self._attributes())
        if name == "roots" and "components" in scalars:
            hint = ", but curves: see samples.point"
        raise AttributeError(f"this result of {self.command} has no '{name}'{hint}")

    def _attributes(self) -> list[str]:
        tables = dict(self._store.columns)
        scalars = [f"n_{x}" if x in _ROW_COUNTS else keyword_of(x) for x in tables.pop("cases")]
        columns = [column for columns in tables.values() for column in columns]
        return [*scalars, *tables, *[f"n_{name}" for name in tables], *columns]

    def __dir__(self) -> list[str]:
        return sorted({*super().__dir__(), *filter(str.isidentifier, self._attributes())})

    # ---- Cases and columns as items ----

    def __len__(self) -> int:
        return len(self._cases)

    def _select(self, cases: range | Array, is_batch: bool) -> Result:
        return Result(self._store, cases, is_batch, self._is_checked)

    def __iter__(self) -> Iterator[Result]:
        return (self._select(range(case, case + 1), False) for case in self._cases)

    @overload
    def __getitem__(self, key: str) -> Any: ...  # type: ignore[overload-overlap, unused-ignore]
    @overload
    def __getitem__(self, key: SupportsIndex | slice | Sequence[int] | Array) -> Result: ...
    def __getitem__(self, key: Any) -> Any:
        """A case; a batch by a slice, a mask or indices; or a table or a column by name."""
        if isinstance(key, str):
            return self._named(key)
        if isinstance(key, (bool, np.bool_)):
            key = [key]
        if isinstance(key, slice):
            chosen = self._cases[key]
            if isinstance(chosen, range) and chosen.step == 1:
                return self._select(chosen if chosen else range(0), True)
        elif np.ndim(key) == 0:
            if not -len(self) <= operator.index(key) < len(self):
                raise IndexError(f"there is no case {key} among {len(self)}")
            case = int(self._cases[operator.index(key)])
            return self._select(range(case, case + 1), False)
        elif np.ndim(key) == 1:
            chosen = np.asarray(self._cases, np.int64)[np.asarray(key) if len(key) else []]
        else:
            raise IndexError("cases have one axis")
        cases = np.asarray(chosen, np.int64)
        if (np.diff(cases) == 1).all():
            return self._select(range(cases[0], cases[-1] + 1) if len(cases) else range(0), True)
        return self._select(cases, True)

    def _named(self, key: str) -> Any:
        tables = self._store.columns
        table, slash, column = key.removeprefix("/").partition("/")
        if not slash and table in tables and table != "cases":
            return Table(self, table)
        if not slash:
            table, column = "cases", table
        if table == "cases" and column in tables["cases"]:
            return self._checked_scalars(column)
        if table in tables and table != "cases":
            return Table(self, table).offsets if column == "offsets" else Table(self, table)[column]
        raise KeyError(f"this result has no '{key}'{suggestion(key, self.keys())}")

    def keys(self) -> list[str]:
        """The name of every array, as "TABLE/NAME"."""
        return [
            f"{table}/{column}"
            for table, columns in self._store.columns.items()
            for column in (columns if table == "cases" else ("offsets", *columns))
        ]

    def __contains__(self, key: object) -> bool:
        tables = self._store.columns
        return key in tables or key in tables["cases"] or key in self.keys()

    # ---- Other forms ----

    def to_geomdl(self, prefix: str = "") -> dict[str, Any]:
        """The splines of one case, as the dict of geomdl's JSON.

        The prefix "uv_" or "st_" picks the curves of `intersect` in the domain of A or of B.
        """
        if self._is_batch or prefix + "splines" not in self._store.columns:
            raise InputError(f"to_geomdl needs one case that has the table '{prefix}splines'")
        splines, knots, net = (self[prefix + x] for x in ("splines", "knots", "control_points"))
        axes = ("_u", "_v") if splines.degree.ndim > 1 else ("",)
        data = []
        first_knot = first_point = 0
        for degrees, sizes in zip(splines.degree, splines.size):
            rows = slice(first_point, first_point + int(np.prod(sizes)))
            first_point = rows.stop
            points = {"points": net.point[rows].tolist(), "weights": net.weight[rows].tolist()}
            is_rational = bool((net.weight[rows] != 1).any())
            if not is_rational:
                del points["weights"]
            item = {
                "rational": is_rational,
                "dimension": net.point.shape[1],
                "control_points": points,
            }
            for axis, degree, size in zip(
                axes, np.ravel(degrees).tolist(), np.ravel(sizes).tolist()
            ):
                end = first_knot + size + degree + 1
                item |= {
                    "degree" + axis: degree,
                    "knotvector" + axis: knots.value[first_knot:end].tolist(),
                }
                item |= {"size" + axis: size} if axis else {}
                first_knot = end
            data.append(item)
        kind = "surface" if len(axes) > 1 else "curve"
        return {"shape": {"type": kind, "count": len(data), "data": data}}

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes a file in the format that its extension names, as the program's -o does.

        .h5 and .csv record each case's status, and take any cases. Other formats need cases that
        are ok, or `unchecked`. "{case}" in a name gives a file for each case.
        """
        name = os.fsdecode(path)
        if not name.lower().endswith((".h5", ".csv")):
            self._guard()
        if not isinstance(self._cases, range) or len(self) == 0:
            raise InputError("only one or more consecutive cases can be saved together")
        (self._store if len(self) == self._store.count else self._span()[0]).save(name)

    def close(self) -> None:
        """Closes the file of an opened result. Its scalars and the arrays already read remain."""
        self._store.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __reduce__(self) -> tuple[Any, ...]:
        is_whole = isinstance(self._cases, range) and len(self) == self._store.count
        store, cases = (self._store, self._cases) if is_whole else self._span()
        return Result, (store, cases, self._is_batch, self._is_checked)

    def __repr__(self) -> str:
        names = self._store.columns["cases"]
        statuses = self._scalars("status")
        if self._is_batch:
            counts = np.bincount(statuses, minlength=len(STATUS_NAMES))
            tally = ", ".join(f"{n} {name}" for n, name in zip(counts, STATUS_NAMES) if n)
            shown = [x for x in names if x not in ("status", "message")]
            text = f"batch of {len(self)} ({tally or 'empty'}): "
        elif statuses[0] != 0:
            return f"<sunder.Result of {self.command}, NOT OK, {self._describe_faults()}>"
        else:
            values = {x: self._scalars(x) for x in names if x not in ("status", "message")}
            shown = [f"{x}={_brief(v.item(0))}" for x, v in values.items() if v.ndim == 1]
            text = ""
        text += ", ".join(shown[:_MOST_SHOWN] + ["..."] * (len(shown) > _MOST_SHOWN))
        tables = f"; tables {', '.join(self.tables)}" if self.tables else ""
        return f"<sunder.Result of {self.command}, {text}{tables}>"


def _brief(value: object) -> str:
    return f"{value:.6g}" if isinstance(value, float) else repr(value)


def _vectors_of(texts: Array) -> Array:
    """The numbers in a column of vectors, which is stored as text. A blank cell gives NaN."""
    from fractions import Fraction

    cells = (text.replace(",", " ").split() for text in texts)
    rows = [[float(Fraction(x) if "/" in x else x) for x in cell] or [np.nan] * 3 for cell in cells]
    return np.array(rows).reshape(-1, 3)


def open(path: str | os.PathLike[str]) -> Result:
    """Opens an HDF5 result of the program or of `Result.save`, of this or any earlier release.

    Only /cases is read at once, and a case or a slice reads only its own rows. The result is a
    batch unless the file has one case and nothing that varied.
    """
    store = open_store(os.fsdecode(path))
    is_batch = store.count != 1 or store.columns["cases"][0] != "status"
    return Result(store, range(store.count), is_batch)
