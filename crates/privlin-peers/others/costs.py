"""What a query costs with the real command, each figure beside its baseline. See docs/speed.md.

It needs Linux, NumPy and pandas, and for the full size 4 GB of temporary disk and 8 GB of memory.
"""

import argparse
import gzip
import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path
from typing import Any

# OpenBLAS reads these as NumPy is imported: one thread, on the kernels that it picks for this processor.
os.environ["OPENBLAS_NUM_THREADS"] = "1"
os.environ.pop("OPENBLAS_CORETYPE", None)
os.environ.pop("OPENBLAS_L2_SIZE", None)

import numpy as np
from numpy.typing import NDArray
from served import Server, serve

SUPPORT = 200
LENGTH = 100_000
LOAD = Path(__file__).resolve().parents[2] / "privlin-table" / "benches" / "load.py"


def print_row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def print_head(*cells: str) -> None:
    print()
    print_row(*cells)
    print_row("---", *["--:"] * (len(cells) - 1))


def write_weights(server: Server, names: Sequence[str], weights: NDArray[Any]) -> Path:
    """A weights file, from a row of `weights` for each output."""
    path = server.folder / "weights.csv"
    lines = [",".join(["column", *(f"out{i}" for i in range(len(weights)))])]
    for name, column in zip(names, weights.T, strict=True):
        lines.append(",".join([quoted(name), *(f"{weight:.6f}" for weight in column)]))
    path.write_text("\n".join(lines) + "\n")
    return path


def quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def count_bytes(
    privlin: Path, folder: Path, table: Path, size: int, outputs: str
) -> None:
    """One row of the table of bytes. `outputs` is a number L, or `mean`."""
    rng = np.random.default_rng(0)
    with serve(privlin, table, folder, {}) as server:
        names = [str(name) for name in rng.choice(server.names(), size, replace=False)]
        demand: list[str | Path] = ["--mean", ",".join(map(quoted, names))]
        if outputs != "mean":
            weights = rng.uniform(-1, 1, (int(outputs), size)).round(4)
            demand = ["--weights", write_weights(server, names, weights)]
        moved = server.bytes_moved(*demand)
        whole = server.bytes_moved(*demand, "--whole")
    zipped = len(gzip.compress(table.read_bytes(), 6))
    ratios = [f"{moved / zipped:.3f}", whole, f"{moved / whole:.3f}"]
    print_row(table.name, size, outputs, moved, zipped, *ratios)


def write_csv(path: Path, values: NDArray[Any]) -> Path:
    with path.open("w") as file:
        print(*(f"c{column}" for column in range(values.shape[1])), sep=",", file=file)
        file.writelines(",".join(map(str, row.tolist())) + "\n" for row in values)
    return path


def show_bytes(privlin: Path, folder: Path, tables: Sequence[Sequence[str]]) -> None:
    print_head("Table", "D", "L", "Bytes", "Gzipped", "÷ gzipped", "Whole", "÷ whole")
    for table, size, outputs in tables:
        count_bytes(privlin, folder, Path(table), int(size), outputs)
    rng = np.random.default_rng(1)
    pixels = write_csv(folder / "pixels.csv", rng.integers(0, 17, (1797, 64)))
    count_bytes(privlin, folder, pixels, 7, "2")
    alleles = rng.binomial(2, rng.uniform(0.05, 0.5, 2000), (20_000, 2000))
    count_bytes(
        privlin, folder, write_csv(folder / "genotypes.csv", alleles), 150, "mean"
    )


def race(
    server: Server, table: Path, weights: NDArray[Any], runs: int
) -> tuple[float, float]:
    """The best CPU seconds of the server and of NumPy, which is given the query's sets already gathered."""
    columns, names = np.load(table, mmap_mode="r").T, server.names()
    chosen = np.sort(
        np.random.default_rng(2).choice(len(names), SUPPORT, replace=False)
    )
    demand: list[str | Path] = ["--mean", ",".join(names[at] for at in chosen)]
    if weights.dtype == np.float64:
        file = write_weights(server, [names[at] for at in chosen], weights)
        demand = ["--weights", file]
    shown = server.folder / "query.json"
    server.query(*demand, "--show-query", shown)
    results = np.load(server.folder / "results.npy").reshape(LENGTH, -1)
    np.testing.assert_allclose(results.T, weights @ columns[chosen], atol=1e-4)

    sets = [block["messages"] for block in json.loads(shown.read_text())["blocks"]]
    blocks = [columns[messages].astype(weights.dtype, copy=False) for messages in sets]
    out = np.ones((len(weights), LENGTH), weights.dtype)
    ours, theirs = [], []
    for _ in range(runs):
        start = server.seconds()
        server.query(*demand)
        ours.append(server.seconds() - start)
        start = time.process_time()
        for block in blocks:
            np.matmul(weights, block, out=out)
        theirs.append(time.process_time() - start)
    return min(ours), min(theirs)


def show_speed(privlin: Path, folder: Path, columns: int, runs: int) -> None:
    print_head("Table", "Weights", "Vectors", "Server, ms", "NumPy, ms", "Speed")
    rng, table = np.random.default_rng(3), folder / "table.npy"
    mean = {"mean": np.full((1, SUPPORT), 1 / SUPPORT, np.float32)}
    six_digits = {
        f"6 digits, L = {outputs}": rng.uniform(-1, 1, (outputs, SUPPORT)).round(6)
        for outputs in (1, 8)
    }
    cases: dict[str, dict[str, NDArray[Any]]] = {"int8": mean, "float64": six_digits}
    for kind, demands in cases.items():
        if kind == "int8":
            np.save(table, rng.integers(-128, 128, (columns, LENGTH), np.int8).T)
        else:
            np.save(table, rng.standard_normal((columns, LENGTH)).T)
        for vectors in "widest", "AVX2":
            variables = {"RAYON_NUM_THREADS": "1", "PRIVLIN_INTEGERS": vectors}
            with serve(privlin, table, folder, variables) as server:
                for name, weights in demands.items():
                    ours, theirs = race(server, table, weights, runs)
                    times = f"{1000 * ours:.0f}", f"{1000 * theirs:.0f}"
                    print_row(kind, name, vectors, *times, f"{theirs / ours:.2f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("privlin", type=Path, help="a release build of the command")
    parser.add_argument(
        "--table",
        nargs=3,
        action="append",
        default=[],
        metavar=("FILE", "D", "L"),
        help="also count the bytes of a query on this table; L may be `mean`",
    )
    parser.add_argument("--only", choices=["bytes", "speed", "load"])
    parser.add_argument(
        "--columns",
        type=int,
        default=4000,
        help=f"of the timed tables, a multiple of {SUPPORT}",
    )
    parser.add_argument("--runs", type=int, default=5)
    arguments = parser.parse_args()
    if arguments.columns % SUPPORT != 0 or arguments.columns <= 0 or arguments.runs < 1:
        parser.error(f"--columns takes a multiple of {SUPPORT}, and --runs at least 1")

    privlin = arguments.privlin.resolve()
    with tempfile.TemporaryDirectory() as folder:
        if arguments.only in (None, "bytes"):
            show_bytes(privlin, Path(folder), arguments.table)
        if arguments.only in (None, "speed"):
            show_speed(privlin, Path(folder), arguments.columns, arguments.runs)
    if arguments.only in (None, "load"):
        print(flush=True)
        subprocess.run([sys.executable, LOAD, privlin], check=True)


if __name__ == "__main__":
    main()
