"""Tests that need other programs: nginx, an S3 server, Chromium, Node and Schemathesis. `.ci/run` installs them.

They run the binary that `cargo build` made, and everything listens on loopback.
"""

import os
import socket
import subprocess
import time
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
os.environ["no_proxy"] = os.environ["NO_PROXY"] = "127.0.0.1"


@pytest.fixture
def root():
    return ROOT


@pytest.fixture
def launch(tmp_path):
    """Starts a server from a function of its port, waits until it listens, and stops it after the test."""
    processes = []

    def start(command, **variables):
        with socket.create_server(("127.0.0.1", 0)) as probe:
            port = probe.getsockname()[1]
        log = tmp_path / f"{port}.log"
        with log.open("w") as output:
            process = subprocess.Popen(command(port), env=os.environ | variables, stdout=output, stderr=output)
        processes.append(process)
        process.port, process.url, process.log = port, f"http://127.0.0.1:{port}", log
        for _ in range(600):
            assert process.poll() is None, log.read_text()
            with socket.socket() as client:
                if client.connect_ex(("127.0.0.1", port)) == 0:
                    return process
            time.sleep(0.05)
        raise TimeoutError(log.read_text())

    yield start
    for process in processes:
        process.terminate()
    for process in processes:
        process.wait()


@pytest.fixture
def serve(launch):
    """Starts the service. Settings are named as variables, without the prefix."""

    def start(**settings):
        binary = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target")) / "debug/topothumb"
        variables = {f"TOPOTHUMB_{name}": value for name, value in settings.items()}
        return launch(lambda port: [binary, "serve", "--listen", f"127.0.0.1:{port}"], **variables)

    return start
