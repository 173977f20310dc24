"""A `privlin serve` on loopback, with what it costs: its CPU time, and every byte to and from it."""

import contextlib
import json
import os
import select
import socket
import socketserver
import subprocess
import threading
import time
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from http.client import HTTPConnection
from pathlib import Path

HOST = "127.0.0.1"


@dataclass(frozen=True)
class Server:
    privlin: Path
    folder: Path
    pid: int
    port: int

    def names(self) -> list[str]:
        with contextlib.closing(HTTPConnection(HOST, self.port)) as connection:
            connection.request("GET", "/v1/info")
            return list(json.load(connection.getresponse())["names"])

    def seconds(self) -> float:
        """The CPU time of all its threads so far, by Linux's clock for a process."""
        return time.clock_gettime(~self.pid << 3 | 2)

    def query(self, *arguments: str | Path, port: int | None = None) -> None:
        """Asks it, with the results going to `results.npy` in the folder."""
        url, out = f"http://{HOST}:{port or self.port}", self.folder / "results.npy"
        command = [self.privlin, "query", url, "--out", out, *arguments]
        state = {"PRIVLIN_STATE": str(self.folder / f"state-{self.pid}")}
        done = subprocess.run(
            command,
            env={**os.environ, **state},
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            check=False,
        )
        if done.returncode != 0:
            raise RuntimeError(done.stderr)

    def bytes_moved(self, *arguments: str | Path) -> int:
        """All that a query sends and receives, with the description and HTTP's headers."""
        counts: list[int] = []
        address = (HOST, self.port)

        class Relay(socketserver.BaseRequestHandler):
            def handle(self) -> None:
                with socket.create_connection(address) as server:
                    other = {self.request: server, server: self.request}
                    while True:
                        ready = select.select(list(other), [], [])[0][0]
                        if not (data := ready.recv(1 << 16)):
                            return
                        counts.append(len(data))
                        other[ready].sendall(data)

        with socketserver.ThreadingTCPServer((HOST, 0), Relay) as relay:
            threading.Thread(target=relay.serve_forever).start()
            try:
                self.query(*arguments, port=relay.server_address[1])
            finally:
                relay.shutdown()
        return sum(counts)


@contextlib.contextmanager
def serve(
    privlin: Path, table: Path, folder: Path, variables: Mapping[str, str]
) -> Iterator[Server]:
    command = [privlin, "serve", table, "--listen", f"{HOST}:0"]
    log = folder / "server.log"
    with (
        log.open("w") as errors,
        subprocess.Popen(
            [str(word) for word in command],
            env={**os.environ, **variables},
            stdout=subprocess.PIPE,
            stderr=errors,
            text=True,
        ) as process,
    ):
        try:
            if not (url := process.stdout and process.stdout.readline()):
                raise RuntimeError(log.read_text())
            port = int(url.strip().rstrip("/").rpartition(":")[2])
            yield Server(privlin, folder, process.pid, port)
        finally:
            process.kill()
