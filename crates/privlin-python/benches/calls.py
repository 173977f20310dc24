"""Measures the package: `python benches/calls.py overhead|workers|encrypted|front`, after a release build.

The tables are random 32-bit integers in 2000 columns, which take as much memory in privlin as in NumPy. The
query has 8 outputs of 500 columns, with weights of four decimals. What is compared runs in turns.
"""

import argparse
import multiprocessing
import os
import resource
import subprocess
import tempfile
import time
from collections.abc import Callable
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np
import pandas as pd

import privlin

K, D, L = 2000, 500, 8
#: The rows of a chunk, which becomes one shard.
CHUNK = 8000


def weights() -> pd.DataFrame:
    rng = np.random.default_rng(0)
    names = pd.Index(rng.choice(np.arange(1, K), D, replace=False), name="name")
    return pd.DataFrame(rng.integers(1, 9999, (D, L)) / 1e4, names, [f"y{i}" for i in range(L)])


def rows(gigabytes: float) -> int:
    return int(gigabytes * 1e9 / (4 * K))


def seconds(call: Callable[[], object]) -> float:
    start = time.perf_counter()
    call()
    return time.perf_counter() - start


def in_turns(runs: int, **timers: Callable[[], float]) -> None:
    """Print each timer's best and median time, and the ratios of the first to the second."""
    turns = [[timer() for timer in timers.values()] for _ in range(runs)]
    first, second = zip(*turns, strict=True)
    for name, times in zip(timers, (first, second), strict=True):
        print(f"{name}: best {min(times):.3f} s, median {median(times):.3f} s")
    print(
        f"ratio: {min(first) / min(second):.3f} of the best, {median(first) / median(second):.3f} of the medians"
    )


def overhead(arguments: argparse.Namespace, folder: Path) -> None:
    """A call on a table in this process, beside the same in Rust."""
    table = np.random.default_rng(1).integers(-(2**31), 2**31, (rows(arguments.gigabytes or 1), K), np.int32)
    query = weights()
    np.save(folder / "table.npy", table)
    query.to_csv(folder / "weights.csv")
    client = privlin.connect(pd.DataFrame(table, columns=range(1, K + 1), copy=False))
    command = ["cargo", "bench", "--quiet", "-p", "privlin-python", "--bench", "rust_path", "--"]
    command = [
        *([arguments.rust] if arguments.rust else command),
        f"{folder}/table.npy",
        f"{folder}/weights.csv",
    ]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as rust:
        expected = client.query(query).iloc[0, 0]

        def in_rust() -> float:
            assert rust.stdin is not None and rust.stdout is not None
            print(file=rust.stdin, flush=True)
            taken, first = map(float, rust.stdout.readline().split())
            assert first == expected
            return taken

        in_turns(arguments.runs, python=partial(seconds, partial(client.query, query)), rust=in_rust)


def served(stack: ExitStack, workers: int, gigabytes: float, **options: Any) -> tuple[privlin.Server, Any]:
    """A table on a new cluster of one-thread workers, whose scheduler is in this process."""
    import dask.array as da
    from distributed import Client

    cluster = Client(
        n_workers=workers,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        set_as_default=False,
    )
    shape = (rows(gigabytes), K)
    table = da.random.default_rng(1).integers(-(2**31), 2**31, shape, np.int32, chunks=(CHUNK, K))
    server = privlin.dask.serve(table, client=stack.enter_context(cluster), **options)
    return stack.enter_context(server), cluster


def busiest(cluster: Any, call: Callable[[], object]) -> float:
    """The CPU time that a call takes on the worker that it takes most of."""
    before = cluster.run(time.process_time)
    call()
    return float(max(after - before[worker] for worker, after in cluster.run(time.process_time).items()))


def workers(arguments: argparse.Namespace, _: Path) -> None:
    """A query, from weights to results, on one worker and on two."""
    with ExitStack() as stack:
        pairs = [served(stack, count, arguments.gigabytes or 1, shard_cells=CHUNK * K) for count in (1, 2)]
        one, two = (partial(privlin.connect(server.url).query, weights()) for server, _ in pairs)
        assert one().equals(two())
        in_turns(arguments.runs, one_worker=partial(seconds, one), two_workers=partial(seconds, two))
        in_turns(
            3, cpu_of_one=partial(busiest, pairs[0][1], one), cpu_of_two=partial(busiest, pairs[1][1], two)
        )


def encrypted(arguments: argparse.Namespace, _: Path) -> None:
    """An encrypted query of one output, with weights of 4 digits, on one worker and on two."""
    with ExitStack() as stack:
        servers = [served(stack, count, arguments.gigabytes or 1)[0] for count in (1, 2)]
        clients = [privlin.connect(server.url, encrypt=True, weights_digits=4) for server in servers]
        one, two = (partial(client.query, weights()["y0"]) for client in clients)
        result = one()
        assert result.equals(two())
        print(
            {
                key: result.attrs["report"][key]
                for key in ("promise", "query_bytes", "answer_bytes", "whole_bytes")
            }
        )
        in_turns(arguments.runs, one_worker=partial(seconds, one), two_workers=partial(seconds, two))


def download(url: str, whole: bool) -> int:
    report = privlin.connect(url, max_download=1 << 40).query(weights(), whole=whole).attrs["report"]
    return int(report["answer_bytes"])


def front(arguments: argparse.Namespace, _: Path) -> None:
    """The front's peak memory, and its CPU time for a query and for the whole table."""
    with ExitStack() as stack:
        client = stack.enter_context(multiprocessing.get_context("spawn").Pool(1))
        server, _cluster = served(stack, 2, arguments.gigabytes or 4)
        for whole in (False, True):
            start = time.process_time()
            sent = client.apply(download, (server.url, whole))
            print(f"{sent / 1e6:.0f} MB of answer: {time.process_time() - start:.2f} s of the front's CPU")
            peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024  # Linux counts KiB.
            print(f"peak memory of the front and the scheduler: {peak / 1e6:.0f} MB")


def main() -> None:
    benchmarks = {benchmark.__name__: benchmark for benchmark in (overhead, workers, encrypted, front)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("benchmark", choices=benchmarks)
    parser.add_argument("--gigabytes", type=float, help="the size of the table [default: 1, and 4 for front]")
    parser.add_argument("--runs", type=int, default=9)
    parser.add_argument("--rust", help="the built rust_path [default: through cargo bench]")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        os.environ["PRIVLIN_STATE"] = folder
        benchmarks[arguments.benchmark](arguments, Path(folder))


if __name__ == "__main__":
    main()
