"""A table in memory, cut into the batches that the native module reads.

The table is read twice, for its scale and for its values. Only one small batch is copied at a time, so the
native code shares no memory with Python, and a signal is seen between batches.
"""

import zlib
from collections.abc import Callable, Iterator
from copy import copy
from decimal import Decimal
from itertools import groupby
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import pandas as pd

from ._frames import Array
from ._labels import as_text
from .errors import InputError

#: The cells of a batch, and its fewest rows where the table is wide.
_CELLS = 1 << 18
_ROWS = 1 << 10

_NUMBER_OBJECTS = {"boolean", "decimal", "floating", "integer", "integer-na", "mixed-integer-float"}


class Numbers(NamedTuple):
    """Some rows of `width` columns. `valid` has a bit for each cell, row by row."""

    column: int
    data: bytes
    dtype: str
    width: int
    by_rows: bool
    valid: bytes | None


class Decimals(NamedTuple):
    """Some cells that no machine type holds exactly."""

    column: int
    decimals: list[str | None]


class Labels(NamedTuple):
    """Some cells of text."""

    column: int
    labels: list[str]


Batch: TypeAlias = Numbers | Decimals | Labels


class Columns:
    """The levels of a table's index if it is `labelled`, and then its columns.

    An array's columns are named 0, 1, and so on, as pandas names them.
    """

    def __init__(
        self,
        table: pd.DataFrame | Array,
        labelled: bool,
        progress: Callable[[int, int], object] | None = None,
    ) -> None:
        self._table, self._progress, self._done = table, progress, 0
        self._levels: list[pd.Index[Any]] = []
        if labelled:
            index = table.index if isinstance(table, pd.DataFrame) else pd.RangeIndex(len(table))
            self._levels = [index.get_level_values(level) for level in range(index.nlevels)]
        self._forms = forms(table)
        names = table.columns if isinstance(table, pd.DataFrame) else range(table.shape[1])
        #: The name of each column, and whether it is text.
        self.kinds = [("" if level.name is None else str(level.name), True) for level in self._levels]
        self.kinds += [
            (str(name), isinstance(form, str) and form == "text")
            for name, form in zip(names, self._forms, strict=True)
        ]

    def batches(self, is_last: bool) -> Iterator[Batch]:
        """All cells. Only the last reading needs the labels."""
        total = 2 * len(self._table) * sum(not is_text for _, is_text in self.kinds)
        for batch, cells in self._batches(is_last):
            yield batch
            self._done += cells
            if self._progress is not None:
                self._progress(min(self._done, total), total)

    def part(self, rows: slice) -> "Columns":
        """Some rows, in which each column is of the kind that it has in all."""
        part, table = copy(self), self._table
        part._table = table.iloc[rows] if isinstance(table, pd.DataFrame) else table[rows]
        part._levels = [level[rows] for level in self._levels]
        return part

    def checksum(self) -> int:
        """A checksum of all cells, in their order."""
        checksum = 0
        for batch, _ in self._batches(True, order="C"):
            for field in batch:
                checksum = zlib.crc32(field if isinstance(field, bytes) else ascii(field).encode(), checksum)
        return checksum

    def _batches(self, is_last: bool, order: str = "") -> Iterator[tuple[Batch, int]]:
        """Each batch with its count of numbers."""
        for column, level in enumerate(self._levels if is_last else []):
            for rows in _cuts(0, len(level), _CELLS):
                yield Labels(column, as_text(level[rows])), 0
        start = 0
        for form, run in groupby(self._forms):
            stop = start + len(list(run))
            if isinstance(form, np.dtype):
                yield from self._tiles(start, stop, order)
            elif form != "text" or is_last:
                for column in range(start, stop):
                    yield from self._cells(column, form)
            start = stop

    def _tiles(self, start: int, stop: int, order: str) -> Iterator[tuple[Batch, int]]:
        """Neighbouring columns of one NumPy type."""
        table = self._table
        height = max(1, min(len(table), max(_CELLS // (stop - start), _ROWS)))
        for rows in _cuts(0, len(table), height):
            for columns in _cuts(start, stop, _CELLS // height):
                tile = (
                    table.iloc[rows, columns].to_numpy()
                    if isinstance(table, pd.DataFrame)
                    else table[rows, columns]
                )
                missing = np.ma.getmaskarray(tile) if np.ma.is_masked(tile) else None
                tile = np.ma.filled(tile, 0)
                by_rows = order == "C" or abs(tile.strides[0]) >= abs(tile.strides[1])
                yield _numbers(len(self._levels) + columns.start, tile, by_rows, missing), tile.size

    def _cells(self, position: int, form: str) -> Iterator[tuple[Batch, int]]:
        """One column of a type that pandas adds to NumPy's."""
        assert isinstance(self._table, pd.DataFrame)
        series, column = self._table.iloc[:, position], len(self._levels) + position
        for rows in _cuts(0, len(series), _CELLS):
            cells = series.iloc[rows]
            if form == "text":
                yield Labels(column, as_text(cells)), 0
                continue
            missing = cells.isna().to_numpy(dtype=bool)
            if form == "objects":
                digits = [
                    None if gone else _digits(cell, series.name)
                    for cell, gone in zip(cells, missing, strict=True)
                ]
                yield Decimals(column, digits), len(cells)
            else:
                dtype = _storage(series.dtype)
                values = cells.to_numpy(dtype=dtype, na_value=dtype.type(0).item())
                yield _numbers(column, values[:, None], True, missing), len(cells)


def forms(table: pd.DataFrame | Array) -> list[np.dtype[Any] | str]:
    """How each column is read: as its NumPy type, as "nullable" numbers, as "objects" or as "text"."""
    if not isinstance(table, pd.DataFrame):
        return [_checked(table.dtype, "the array")] * table.shape[1]
    found: list[np.dtype[Any] | str] = []
    for position, (name, dtype) in enumerate(table.dtypes.items()):
        storage = _storage(dtype)
        if isinstance(dtype, pd.CategoricalDtype):
            found.append("text")
        elif storage.kind in "biufc":
            _checked(storage, f"column {name!r}")
            found.append(dtype if isinstance(dtype, np.dtype) else "nullable")
        else:
            is_number = dtype.type is Decimal or (
                isinstance(dtype, np.dtype)
                and pd.api.types.infer_dtype(table.iloc[:, position]) in _NUMBER_OBJECTS
            )
            found.append("objects" if is_number else "text")
    return found


def _storage(dtype: Any) -> np.dtype[Any]:
    """The NumPy type that holds a pandas type's values."""
    if isinstance(dtype, pd.SparseDtype):
        dtype = getattr(dtype, "subtype", None)
    return dtype if isinstance(dtype, np.dtype) else getattr(dtype, "numpy_dtype", np.dtype(object))


def _checked(dtype: np.dtype[Any], owner: str) -> np.dtype[Any]:
    if dtype.kind == "c" or dtype.itemsize > 8:
        raise InputError(
            f"{owner} is of type {dtype}; only real numbers of up to 64 bits are read, so use astype"
        )
    return dtype


def _cuts(start: int, stop: int, step: int) -> Iterator[slice]:
    return (slice(at, min(at + step, stop)) for at in range(start, stop, step))


def _numbers(column: int, tile: Array, by_rows: bool, missing: Array | None) -> Numbers:
    data = tile.astype(tile.dtype.newbyteorder("="), copy=False).tobytes("C" if by_rows else "F")
    valid = None if missing is None else np.packbits(~missing.ravel(), bitorder="little").tobytes()
    return Numbers(column, data, tile.dtype.name, tile.shape[1], by_rows, valid)


def _digits(cell: Any, name: object) -> str:
    text = str(int(cell) if isinstance(cell, bool | np.bool_) else cell)
    if not Decimal(text).is_finite():
        raise InputError(f"column {name!r} holds {text}; replace that with None to make it a missing cell")
    return text
