"""Progress, as a line on standard error or through the caller's function."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from ._options import Progress


@contextmanager
def reporter(progress: Progress, doing: str) -> Iterator[Callable[[int, int], object] | None]:
    """The function that takes what is done and the total, if there is to be one."""
    if callable(progress) or not progress:
        yield progress or None
        return
    shown: int | None = None

    def show(done: int, total: int) -> None:
        nonlocal shown
        percent = 100 * done // max(total, 1)
        if percent != shown:
            shown = percent
            print(f"\r{doing}: {percent:3}%", end="", file=sys.stderr, flush=True)

    try:
        yield show
        show(1, 1)  # The total of a download is an estimate.
    finally:
        if shown is not None:
            print(file=sys.stderr)
