"""The golden encrypted query, read by docs/format.md alone.

The Rust client and server share their masks and their arithmetic, so a mistake in those could leave results exact and
the weights exposed. Nothing here uses their code. A Rust test holds the golden files to what the client makes today.
"""

import itertools
import math
import struct
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pytest

GOLDEN = Path(__file__).parents[2] / "privlin-lattice" / "golden"
TOTAL = 1000
WEIGHTS = 4 * np.arange(26).reshape(2, 13) - 51

Errors = list[list[np.ndarray]]


def chacha20(key: bytes, nonce: int, blocks: int) -> np.ndarray:
    """The first blocks of the stream, as words of 64 bits."""
    start = np.zeros((16, blocks), np.uint32)
    start[:] = np.frombuffer(b"expand 32-byte k" + key + struct.pack("<QQ", 0, nonce), "<u4")[:, None]
    start[12] = np.arange(blocks)
    state = start.copy()
    columns = [(i, 4 + i, 8 + i, 12 + i) for i in range(4)]
    diagonals = [(i, 4 + (i + 1) % 4, 8 + (i + 2) % 4, 12 + (i + 3) % 4) for i in range(4)]
    for a, b, c, d in (columns + diagonals) * 10:
        for total, term, mixed, turn in [(a, b, d, 16), (c, d, b, 12), (a, b, d, 8), (c, d, b, 7)]:
            state[total] += state[term]
            state[mixed] ^= state[total]
            state[mixed] = state[mixed] << turn | state[mixed] >> (32 - turn)
    return np.frombuffer((state + start).T.astype("<u4").tobytes(), "<u8")


def unpack(bits: np.ndarray, count: int, width: int) -> tuple[np.ndarray, np.ndarray]:
    """Packed numbers from the front of `bits`, and the bits that are left."""
    numbers = bits[: count * width].reshape(count, width).astype(np.int64) @ (1 << np.arange(width))
    return numbers, bits[count * width :]


def bits_of(data: bytes) -> np.ndarray:
    return np.unpackbits(np.frombuffer(data, np.uint8), bitorder="little")


def is_prime(number: int) -> bool:
    return all(number % divisor for divisor in range(2, math.isqrt(number) + 1))


def times(polynomial: np.ndarray, secret: np.ndarray, modulus: int) -> np.ndarray:
    """The product modulo x^n + 1 and `modulus`. Halves of 28 bits keep the sums within 64 bits."""
    n = len(secret)
    product = 0
    for shift in [0, 28]:
        full = np.append(np.convolve(polynomial >> shift & (2**28 - 1), secret), 0)
        product += (full[:n] - full[n:]).astype(object) << shift
    return product % modulus


def polynomial(n: int, terms: list[tuple[int, int]]) -> np.ndarray:
    """The sum of the terms (power, coefficient), with x^n = -1."""
    coefficients = np.zeros(n, object)
    for power, coefficient in terms:
        coefficients[power % n] += int(coefficient) * (-1 if power // n % 2 else 1)
    return coefficients


class Request:
    """A request's header, and what follows from it."""

    def __init__(self, data: bytes) -> None:
        assert data[:8] == b"PLEQ\1\0\0\0"
        self.messages, self.length, _, self.rows = struct.unpack_from("<QQQI", data, 8)
        log_n, self.k, bits, special, self.log_a, self.p, self.g, self.d = data[36:44]
        self.n = 1 << log_n
        self.a = 1 << self.log_a
        self.modulus_bits = self.k * bits
        self.mask_dropped, self.body_dropped, planes = data[44:47]
        self.bounds = [int.from_bytes(data[47 + 16 * i :][:16], "little") for i in range(planes)]
        self.seed = data[47 + 16 * planes :][:32]
        self.bodies = bits_of(data[79 + 16 * planes : -8])
        self.checksum = data[-8:]

        self.primes = []
        for size in [bits] * self.k + [special]:
            candidates = range(2**size + 1 - 2 * self.n, 0, -2 * self.n)
            below = min(self.primes, default=2**size)
            self.primes.append(next(number for number in candidates if number < below and is_prime(number)))
        self.q = math.prod(self.primes[: self.k])
        self.delta = self.q // (2 * TOTAL * min(2 ** (self.d - 1), max(self.bounds)) + 1)

    def masks(self, index: int, primes: list[int]) -> Iterator[np.ndarray]:
        """A ciphertext's mask modulo each prime."""
        words = chacha20(self.seed, index, len(primes) * self.n // 4)
        for prime in primes:
            cut = (words % 2 ** prime.bit_length()).astype(np.int64)
            kept = np.flatnonzero(cut < prime)[: self.n]
            words = words[kept[-1] + 1 :]
            yield cut[kept]

    def plaintexts(self, secret: np.ndarray) -> Iterator[list[np.ndarray]]:
        """For each ciphertext, its phase without the error, modulo each of its primes."""
        for first in range(0, self.messages, self.a):
            weights = np.ndenumerate(WEIGHTS[:, first : first + self.a])
            chunk = polynomial(self.n, [(row * self.a - i, weight) for (row, i), weight in weights])
            yield [self.delta * chunk] * self.k
        for key in range(math.ceil(self.p / self.g)):
            exponent = 1 + 2 ** (key * self.g + 1) * self.n // self.a
            moved = polynomial(self.n, [(power * exponent, value) for power, value in enumerate(secret)])
            for part in range(self.k):
                yield [moved * (self.primes[-1] if i == part else 0) for i in range(self.k + 1)]


@pytest.fixture(scope="module")
def query() -> Request:
    return Request((GOLDEN / "request.bin").read_bytes())


@pytest.fixture(scope="module")
def secret() -> np.ndarray:
    return np.frombuffer((GOLDEN / "secret.bin").read_bytes(), np.int8).astype(np.int64)


@pytest.fixture(scope="module")
def errors(query: Request, secret: np.ndarray) -> Errors:
    """For each ciphertext, its error modulo each of its primes."""
    found = []
    rest = query.bodies
    for index, plaintexts in enumerate(query.plaintexts(secret)):
        primes = query.primes[: len(plaintexts)]
        found.append([])
        for prime, mask, plaintext in zip(primes, query.masks(index, primes), plaintexts, strict=True):
            body, rest = unpack(rest, query.n, prime.bit_length())
            error = (body + times(mask, secret, prime) - plaintext + prime // 2) % prime - prime // 2
            found[-1].append(error.astype(np.int64))
    assert len(rest) == 0
    return found


def test_the_stream_is_the_published_one() -> None:
    assert chacha20(bytes(32), 0, 2).tobytes()[60:68].hex() == "b2ee65869f07e7be"


def test_the_secret_and_every_error_are_small_and_of_full_variance(
    secret: np.ndarray, errors: Errors
) -> None:
    assert [len(by_prime) for by_prime in errors] == [2, 2, 3, 3, 3, 3]
    for first, *others in [[secret], *errors]:
        assert all(np.array_equal(first, other) for other in others)
        assert np.abs(first).max() <= 22
        assert 9 < first.var() < 13.5


def test_no_two_errors_are_correlated(secret: np.ndarray, errors: Errors) -> None:
    for left, right in itertools.combinations([secret, *(by_prime[0] for by_prime in errors)], 2):
        assert abs(np.corrcoef(left, right)[0, 1]) < 7 / math.sqrt(len(secret))


def test_the_answer_decrypts_to_the_weighted_sums(query: Request, secret: np.ndarray) -> None:
    answer = (GOLDEN / "answer.bin").read_bytes()
    assert answer[:28] == b"PLEA\1\0\0\0" + query.checksum + struct.pack("<IQ", query.length, 0)
    assert answer[-4:] == bytes(4)
    rest = bits_of(answer[28:-12])

    def read(count: int, dropped: int) -> np.ndarray:
        nonlocal rest
        numbers, rest = unpack(rest, count, query.modulus_bits - dropped)
        return (numbers << dropped) + 2**dropped // 2

    height = query.n // (query.a * query.rows)
    slots = [
        (at % height * query.rows + row) * query.a + int(f"{at // height:0{query.log_a}b}"[::-1], 2)
        for at in range(query.length)
        for row in range(query.rows)
    ]
    for bound in query.bounds:
        results = 0
        for layer in range(next(c for c in itertools.count(1) if bound <= 2 ** (c * query.d - 1))):
            product = times(read(query.n, query.mask_dropped), secret, query.q)
            phase = (read(len(slots), query.body_dropped) + product[slots] + query.q // 2) % query.q
            results += (phase - query.q // 2 + query.delta // 2) // query.delta << layer * query.d
            rest = rest[len(rest) % 8 :]
        messages, positions = np.indices((query.messages, query.length))
        table = (7919 * messages + 31 * positions) % (2 * bound + 1) - bound
        assert np.array_equal(results.reshape(query.length, query.rows).T, WEIGHTS @ table)
    assert len(rest) == 0
