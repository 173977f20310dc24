"""Tokens from keywords, files or the environment."""

import os
from typing import Any

from ._options import listed, read_small
from .errors import InputError


def take_tokens(options: dict[str, Any], servers: int) -> list[str | None]:
    """A token for each server. One is never sent to two: either could then use it at the other."""
    given, files = options.pop("token", None), options.pop("token_file", None)
    words = os.environ.get("PRIVLIN_TOKEN")
    tokens: list[str | None]
    if given is not None and files is not None:
        raise InputError("token= and token_file= both give the token: drop one")
    if given is not None:
        tokens = listed(given)
    elif files is not None:
        tokens = [
            None if file is None else read_small(file).decode(errors="replace") for file in listed(files)
        ]
    elif words is None or servers == 1:
        tokens = [words] * servers
    else:
        tokens = [None if word == "none" else word for word in words.split()]
    if len(tokens) != servers:
        raise InputError(
            f"the number of tokens is {len(tokens)} and that of servers {servers}, but each has its own: give "
            "token= a list in the order of the URLs, with None for a server that has no token"
        )
    return tokens
