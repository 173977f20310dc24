"""FLINT as a peer, for one block. `benches/peers/peer.rs` describes what it reads and writes."""

import struct
import sys
import time
from collections.abc import Callable
from typing import TypeVar

from flint import fmpz_mod_ctx, fmpz_mod_mat, nmod_mat

Matrix = TypeVar("Matrix", nmod_mat, fmpz_mod_mat)

size, _, rows, terms, cols = struct.unpack("<5Q", sys.stdin.buffer.read(40))


def read(count: int) -> list[int]:
    return [int.from_bytes(sys.stdin.buffer.read(size), "little") for _ in range(count)]


def write(data: bytes) -> None:
    sys.stdout.buffer.write(data)
    sys.stdout.buffer.flush()


def serve(read_matrix: Callable[[int, int], Matrix]) -> None:
    weights = read_matrix(rows, terms)
    gathered = read_matrix(terms, cols)
    pivots = read_matrix(rows, cols)
    answer = weights * gathered + pivots
    write(b"".join(int(entry).to_bytes(size, "little") for entry in answer.entries()))
    while sys.stdin.buffer.read(1):
        start = time.process_time()
        answer = weights * gathered + pivots
        write(struct.pack("<d", time.process_time() - start))


[modulus] = read(1)
if size <= 8:
    serve(lambda m, n: nmod_mat(m, n, read(m * n), modulus))
else:
    serve(lambda m, n: fmpz_mod_mat(m, n, read(m * n), fmpz_mod_ctx(modulus)))
