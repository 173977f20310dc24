"""Names and labels, which a server publishes as text."""

from __future__ import annotations

import re
from typing import Any

import pandas as pd

_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,17}")
_TIME = re.compile(r"\d{4}-\d\d-\d\d( \d\d:\d\d:\d\d(\.\d+)?)?([+-]\d\d:\d\d)?")


def is_plain(index: pd.Index[Any]) -> bool:
    """Whether an index only counts the rows from 0, and so need not be published."""
    return index.names == [None] and index.dtype.kind in "iu" and index.equals(pd.RangeIndex(len(index)))


def as_text(cells: pd.Index[Any] | pd.Series[Any]) -> list[str]:
    """The cells as they print, with a missing one empty."""
    texts, missing = cells.tolist(), cells.isna().tolist()
    return ["" if gone else str(text) for text, gone in zip(texts, missing, strict=True)]


def from_text(texts: list[str], name: str | None = None) -> pd.Index[Any]:
    """Integers or times if every text is written as Python writes those, and else the texts."""
    present = [text for text in texts if text]
    cells = [text or None for text in texts]
    if present and all(map(_INTEGER.fullmatch, present)):
        dtype = "int64" if len(present) == len(texts) else "Int64"
        return pd.Index([cell and int(cell) for cell in cells], dtype=dtype, name=name)
    if present and all(map(_TIME.fullmatch, present)):
        zones = {text[-6:] if text[-6] in "+-" and text[-3] == ":" else "" for text in present}
        try:
            if len(zones) == 1 or "" not in zones:
                times = pd.to_datetime(pd.Index(cells), format="ISO8601", utc=len(zones) > 1)
                return pd.DatetimeIndex(times, name=name)
        except (ValueError, OverflowError):
            pass  # They only look like times.
    return pd.Index(cells, name=name)


def as_index(labels: list[tuple[str, list[str]]], length: int) -> pd.Index[Any]:
    """The index of a table's results, with a level for each of its text columns."""
    levels = [from_text(cells, name or None) for name, cells in labels]
    if not levels:
        return pd.RangeIndex(length)
    return levels[0] if len(levels) == 1 else pd.MultiIndex.from_arrays(levels)
