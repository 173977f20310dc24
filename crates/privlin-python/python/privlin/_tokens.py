"""Tokens from keywords, files or the environment."""

from typing import Any

from . import _native
from ._options import listed


def take_tokens(options: dict[str, Any], servers: int) -> list[str | None]:
    """Remove `token=` and `token_file=` from the options, and return a token for each server."""
    texts = options.pop("token", None)
    files = options.pop("token_file", None)
    return _native.tokens(
        None if texts is None else listed(texts), None if files is None else listed(files), servers
    )
