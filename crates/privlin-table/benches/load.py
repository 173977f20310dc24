"""The time and the peak memory of `privlin serve` as it loads a table, beside NumPy and pandas.

    python load.py PRIVLIN [--megabytes 400] [--runs 3] [--only WORD]

Times are CPU seconds of all threads, the best of the runs, which alternate with the baseline's. It needs Linux's /proc.
"""

import argparse
import os
import subprocess
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

Shape = tuple[int, int]


@dataclass(frozen=True)
class Case:
    """A table, and the most that its time may be over the baseline's."""

    name: str
    values: Callable[[np.random.Generator, Shape], NDArray[Any]]
    columns: int
    cell_bytes: int
    target: int
    suffix: str = ".npy"


def with_timestamps(rng: np.random.Generator, shape: Shape) -> NDArray[np.float64]:
    values = rng.standard_normal(shape)
    values[:, 0] = 1.7e18 + 1e9 * np.arange(shape[0])
    return values


def of_many_sizes(rng: np.random.Generator, shape: Shape) -> NDArray[np.float64]:
    return rng.standard_normal(shape) * 10 ** rng.uniform(-3, 3, shape[1])


CASES = [
    Case(
        "int8",
        lambda rng, shape: rng.integers(-128, 128, shape, dtype=np.int8),
        4000,
        1,
        3,
    ),
    Case("int64", lambda rng, shape: rng.integers(-(10**6), 10**6, shape), 1000, 8, 3),
    Case(
        "float32, normal",
        lambda rng, shape: rng.standard_normal(shape, dtype=np.float32),
        1000,
        4,
        6,
    ),
    Case("float64, normal", lambda rng, shape: rng.standard_normal(shape), 1000, 8, 6),
    Case("float64, uniform", lambda rng, shape: rng.random(shape), 1000, 8, 6),
    Case(
        "float64, 4 decimals",
        lambda rng, shape: rng.standard_normal(shape).round(4),
        1000,
        8,
        6,
    ),
    Case("float64, with timestamps", with_timestamps, 1000, 8, 6),
    Case("float64, of many sizes", of_many_sizes, 1000, 8, 6),
    Case(
        "CSV, 4 decimals",
        lambda rng, shape: rng.standard_normal(shape).round(4),
        100,
        30,
        1,
        ".csv",
    ),
    Case(
        "CSV, full doubles",
        lambda rng, shape: rng.standard_normal(shape),
        100,
        80,
        1,
        ".csv",
    ),
]


def write(case: Case, path: Path, size: int) -> None:
    values = case.values(
        np.random.default_rng(0),
        (size // case.cell_bytes // case.columns, case.columns),
    )
    if case.suffix == ".npy":
        np.save(path, values)
        return
    with path.open("w") as file:
        print(*(f"c{column}" for column in range(case.columns)), sep=",", file=file)
        for row in values:
            print(",".join(map(repr, row.tolist())), file=file)


def baseline(path: Path) -> float:
    """The seconds of `pandas.read_csv`, or of `np.load` and a transposed copy."""
    start = time.process_time()
    table = (
        pd.read_csv(path)
        if path.suffix == ".csv"
        else np.ascontiguousarray(np.load(path).T)
    )
    seconds = time.process_time() - start
    del table
    return seconds


def serve(privlin: Path, path: Path) -> tuple[float, int]:
    """The seconds until the server listens, and its peak memory in bytes."""
    command = [str(privlin.resolve()), "serve", str(path), "--listen", "0"]
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True
    ) as server:
        try:
            if not (server.stdout and server.stdout.readline()):
                raise RuntimeError(server.communicate()[1])
            process = Path("/proc", str(server.pid))
            user, system = (
                (process / "stat").read_text().rpartition(")")[2].split()[11:13]
            )
            peak = (process / "status").read_text().partition("VmHWM:")[2].split()[0]
        finally:
            server.kill()
    return (int(user) + int(system)) / os.sysconf("SC_CLK_TCK"), 1024 * int(peak)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("privlin", type=Path, help="a release build of the command")
    parser.add_argument(
        "--megabytes",
        type=int,
        default=400,
        help="of an array; a CSV file has a quarter of that",
    )
    parser.add_argument("--runs", type=int, default=3)
    parser.add_argument(
        "--only", default="", help="the cases whose name has this in it"
    )
    arguments = parser.parse_args()

    print("| Table | MB | Seconds | Baseline's | Ratio | Target | Peak memory ÷ file |")
    print("|---|--:|--:|--:|--:|--:|--:|")
    for case in (case for case in CASES if arguments.only in case.name):
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "table" + case.suffix)
            write(case, path, arguments.megabytes * 10**6)
            size = path.stat().st_size
            runs = [
                (baseline(path), *serve(arguments.privlin, path))
                for _ in range(arguments.runs)
            ]
        theirs, ours, peak = (
            min(run[0] for run in runs),
            min(run[1] for run in runs),
            max(run[2] for run in runs),
        )
        cells = [
            case.name,
            f"{size / 1e6:.0f}",
            f"{ours:.2f}",
            f"{theirs:.2f}",
            f"{ours / theirs:.1f}",
        ]
        print(
            "|",
            " | ".join([*cells, str(case.target), f"{peak / size:.2f}"]),
            "|",
            flush=True,
        )


if __name__ == "__main__":
    main()
