"""Results as a DataFrame, with their report."""

from __future__ import annotations

import json
from collections.abc import Sequence
from decimal import Decimal
from typing import Any, Literal, TypedDict

import numpy as np
import pandas as pd


class Way(TypedDict):
    """One way to ask a single server."""

    #: About the bytes that it moves, both ways.
    bytes: int
    #: What it hides, and on what assumption.
    hides: str


class Report(TypedDict):
    """What a query hid and cost. A result has it as `attrs["report"]`."""

    #: What is hidden and on what assumption, in a sentence.
    privacy: str
    #: How the query hides: "each" column's part in it, or all by the "whole" table, by "shares" or "encrypted".
    promise: Literal["each", "whole", "shares", "encrypted"]
    warnings: list[str]
    #: The servers that were down or wrong.
    faults: list[str]
    #: What was guessed in reading the weights.
    notes: list[str]
    #: The names that `ignore_unknown=True` left out.
    ignored: list[str]
    #: The columns of the table, those that were chosen, and the combinations that were asked for.
    k: int
    d: int
    l: int
    #: The rows downloaded, from all servers together.
    rows: int
    description_bytes: int
    query_bytes: int
    #: An estimate, in a dry run.
    answer_bytes: int
    #: What the whole table would take.
    whole_bytes: int
    #: In a dry run for one server, the ways that it offers: "sets", "encrypted" and "whole".
    ways: dict[str, Way]
    #: For each output, the most by which it differs from exact arithmetic, before it is made a float.
    error_bounds: dict[str, float]


def as_frame(
    facts: str,
    outputs: Sequence[tuple[str, bytes | list[str | None], str | None]],
    index: pd.Index[Any],
    names: pd.Index[Any] | None,
) -> pd.DataFrame:
    """The outputs, under `names` if they have others than their text. A dry run's frame is empty."""
    report: Report = json.loads(facts)
    report["error_bounds"] = {name: float(bound or 0) for name, _, bound in outputs}
    is_exact = any(isinstance(cells, list) for _, cells, _ in outputs)
    values = np.empty((len(outputs), len(index)), dtype=object if is_exact else np.float64)
    for row, (_, cells, _) in zip(values, outputs, strict=True):
        if isinstance(cells, bytes):
            row[:] = np.frombuffer(cells)
        else:
            row[:] = [None if cell is None else Decimal(cell) for cell in cells]
    names = pd.Index([name for name, _, _ in outputs]) if names is None else names
    frame = pd.DataFrame(values.T, index.copy(), names, copy=False) if outputs else pd.DataFrame()
    frame.attrs["report"] = report
    return frame
