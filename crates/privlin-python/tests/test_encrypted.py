"""Encrypted queries to one server."""

import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from conftest import queries
from sklearn.linear_model import Ridge

import privlin


@pytest.fixture
def table() -> pd.DataFrame:
    """Large enough that encryption takes fewer bytes than all of it."""
    return pd.DataFrame(np.random.default_rng(1).integers(-127, 128, (3000, 400), np.int8)).add_prefix("c")


def test_a_search_over_all_columns_is_hidden_and_keeps_no_state(
    table: pd.DataFrame, server: privlin.Server, state: Path
) -> None:
    wanted = table.iloc[7] / 127 + 0.001
    client = privlin.connect(server.url, strict=True)
    with pytest.raises(privlin.PrivacyError, match=r"no choice to hide.*encrypt=True"):
        client.query(wanted)
    expected = client.query(wanted, whole=True, exact=True, weights_digits=4)
    for scores in (
        client.query(wanted, encrypt=True, exact=True, weights_digits=4),
        privlin.connect(server.url, encrypt=True).query(wanted, exact=True, weights_digits=4),
    ):
        assert scores.equals(expected)
        assert (scores.attrs["report"]["promise"], scores.attrs["report"]["warnings"]) == ("encrypted", [])
    assert not state.exists()


def test_a_dry_run_lists_the_ways_with_their_bytes(server: privlin.Server) -> None:
    client = privlin.connect(server.url, encrypt=True)
    ways = client.sum(["c3", "c110", "c260"], dry_run=True).attrs["report"]["ways"]
    report = client.sum(["c3", "c110", "c260"]).attrs["report"]
    assert set(ways) == {"sets", "encrypted", "whole"}
    assert (
        ways["encrypted"]["bytes"] == report["query_bytes"] + report["answer_bytes"] < ways["whole"]["bytes"]
    )


def test_a_server_without_encryption_gets_no_query(table: pd.DataFrame, log: list[str]) -> None:
    server = privlin.serve(table, encrypt=False, log=log.append)
    with pytest.raises(privlin.ServerError, match="whole=True"):
        privlin.connect(server.url).sum(["c3", "c110"], encrypt=True)
    server.close()
    assert [line.split()[0] for line in log] == ["/v2/info"]


def test_a_model_of_another_width_still_sends_a_query(server: privlin.Server, log: list[str]) -> None:
    model = Ridge().fit(np.eye(3), [1, 2, 3])
    with pytest.raises(privlin.InputError, match="3 features"):
        privlin.connect(server.url, whole=True).transform(model)
    assert queries(server, log) == 1


#: Queries, forks, and queries in both processes. A dry run encrypts as a real query does.
FORK = """
import os, sys
import numpy as np
import privlin

client = privlin.connect(np.random.default_rng(1).integers(-127, 128, (3000, 400), np.int8), encrypt=True)
def ask(name):
    client.sum([1, 2], dry_run=True, show_query=os.path.join(sys.argv[1], name))
ask("before")
child = os.fork()
ask("parent" if child else "child")
if not child:
    os._exit(0)
os.waitpid(child, 0)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="it forks")
def test_a_forked_child_and_its_parent_draw_other_keys(tmp_path: Path) -> None:
    subprocess.run([sys.executable, "-c", FORK, tmp_path], check=True, timeout=300)
    shown = [json.loads((tmp_path / name).read_text())["encrypted"] for name in ("before", "parent", "child")]
    requests = [np.frombuffer(bytes.fromhex(text), np.uint8) for text in shown]
    # The masks' seed, the key and the errors all come from one source, so a repeat would give equal bytes.
    for one, other in [(0, 1), (0, 2), (1, 2)]:
        assert (requests[one] == requests[other]).mean() < 0.01
