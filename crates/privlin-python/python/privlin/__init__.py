"""Weighted sums of a table's columns, and linear models, without showing the server which.

`serve` puts a table on the network, `connect` makes a `Client` of it, and `privlin.dask.serve` serves a
table from a Dask cluster. One server is kept from your choice only if that is as good as random. Two or more
that do not all pool what they see learn nothing of any choice.
"""

from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING

from ._client import Client
from ._compare import compare
from ._connect import connect
from ._native import __version__
from ._results import Report
from ._server import Server, serve
from .errors import (
    Error,
    InputError,
    MissingFileError,
    NotAffineError,
    PrivacyError,
    PrivacyWarning,
    PrivlinWarning,
    ServerError,
    ServerWarning,
    StateError,
    UnknownNameError,
)

__all__ = [
    "Client",
    "Error",
    "InputError",
    "MissingFileError",
    "NotAffineError",
    "PrivacyError",
    "PrivacyWarning",
    "PrivlinWarning",
    "Report",
    "Server",
    "ServerError",
    "ServerWarning",
    "StateError",
    "UnknownNameError",
    "__version__",
    "compare",
    "connect",
    "serve",
]

if TYPE_CHECKING:
    from . import dask as dask
else:

    def __getattr__(name: str) -> ModuleType:
        # Dask is an extra, and slow to import.
        if name == "dask":
            return import_module(".dask", __name__)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
