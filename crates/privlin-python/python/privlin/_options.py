"""The keyword arguments. Each is the command's flag of that name, with underscores for hyphens.

These are only the type hints. The options for reading a table or a weights file are declared in privlin-table's
`OPTIONS`, and a test there checks that each has a hint here.
"""

from collections.abc import Callable, Hashable, Iterable, Sequence
from os import PathLike
from typing import Any, Literal, TypeAlias, TypedDict

AnyPath: TypeAlias = str | PathLike[str]
Progress: TypeAlias = bool | Callable[[int, int], object] | None
Names: TypeAlias = Hashable | Iterable[Hashable]


class ColumnOptions(TypedDict, total=False):
    """For a table of any origin."""

    text: Names
    missing: Names
    digits: int | None


class TableOptions(ColumnOptions, total=False):
    """For a table in one process. Those from `header` on are for files."""

    messages: Literal["columns", "rows"]
    names: Hashable
    number_rows: bool
    header: bool | None
    header_rows: int | None
    delimiter: str | None
    skip: int | None
    stop: int | None
    sheet: str | int | None
    keep_empty_rows: bool
    decimal: str | None
    encoding: str | None


class ServerOptions(TypedDict, total=False):
    """For a server."""

    listen: str | int
    token: str | None
    token_file: AnyPath | None
    public: bool
    encrypt: bool
    log: Callable[[str], object] | None
    max_query_bytes: int | None
    max_work: int | None
    max_encrypted_work: int | None
    max_answers: int | None
    max_connections: int | None
    idle_timeout: float | None
    progress: Progress


class ServeOptions(ServerOptions, TableOptions):
    """For `privlin.serve`."""


class DaskOptions(ServerOptions, ColumnOptions):
    """For `privlin.dask.serve`."""


class Defaults(TypedDict, total=False):
    """For one query, or, given to `connect`, for all."""

    state: AnyPath | None
    strict: bool
    encrypt: bool
    whole: bool
    exact: bool
    if_missing: Literal["empty", "skip", "mean"]
    ignore_unknown: bool
    weights_digits: int | None
    progress: Progress


class ConnectOptions(Defaults, TableOptions, total=False):
    """For `connect`."""

    collude: int | None
    spare: int
    servers: int
    token: str | Sequence[str | None] | None
    token_file: AnyPath | Sequence[AnyPath | None] | None
    ca_file: AnyPath | None
    timeout: float | None
    max_download: int | None


class AskOptions(Defaults, total=False):
    """For one query."""

    fresh: bool
    dry_run: bool
    show_query: AnyPath | None


class ListOptions(AskOptions, total=False):
    """For a sum or a mean."""

    weights_encoding: str | None


class QueryOptions(ListOptions, total=False):
    """For weights. Those from `weights_header` on are for files."""

    center: Any
    scale: Any
    weights_intercept: Hashable
    weights_names: Hashable
    weights_outputs: Names
    weights_text: Names
    weights_rows: bool | None
    weights_header: bool | None
    weights_columns: bool | None
    weights_header_rows: int | None
    weights_delimiter: str | None
    weights_skip: int | None
    weights_stop: int | None
    weights_sheet: str | int | None
    weights_decimal: str | None


def take(options: dict[str, Any], keys: Iterable[str]) -> dict[str, Any]:
    """Remove those of the keys that are there, and return them with their values."""
    return {key: options.pop(key) for key in keys if key in options}


def listed(value: Any) -> list[Any]:
    """The items of a collection, or else the value alone."""
    return list(value) if isinstance(value, Iterable) and not isinstance(value, str | bytes) else [value]
