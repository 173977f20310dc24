"""What all tests share."""

import os
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import privlin

#: Names in no pattern, which draw no warning.
CHOSEN = ["c3", "c11", "c26"]


@pytest.fixture(autouse=True)
def state(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> Path:
    """A state folder for each test, and nothing of the user's."""
    for name in [name for name in os.environ if name.startswith("PRIVLIN_")]:
        monkeypatch.delenv(name)
    monkeypatch.setenv("PRIVLIN_STATE", str(tmp_path / "state"))
    return tmp_path / "state"


@pytest.fixture
def table() -> pd.DataFrame:
    values = np.random.default_rng(1).integers(-9999, 9999, (300, 30)) / 100
    return pd.DataFrame(values, [f"row {i}" for i in range(300)], [f"c{j}" for j in range(30)])


@pytest.fixture
def log() -> list[str]:
    """The server's requests. It is whole once the server is closed."""
    return []


@pytest.fixture
def server(table: pd.DataFrame, log: list[str]) -> Iterator[privlin.Server]:
    with privlin.serve(table, log=log.append) as server:
        yield server


def queries(server: privlin.Server, log: list[str]) -> int:
    """Close the server, and count the queries that it got."""
    server.close()
    return sum("/answer" in line for line in log)
