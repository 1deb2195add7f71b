"""Tests that need other programs: nginx, an S3 server, Chromium, GDAL, Node and Schemathesis.

`.ci/run` installs them. They run the binary that `cargo build` made, and everything listens on loopback.
"""

import os
import re
import shutil
import socket
import subprocess
import time
from pathlib import Path

import pytest
from playwright.sync_api import sync_playwright

ROOT = Path(__file__).parents[2]
BINARY = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target")) / "debug/topothumb"
os.environ["no_proxy"] = os.environ["NO_PROXY"] = "127.0.0.1"
# The settings of whoever runs the tests must not send anything to a real bucket.
for variable in [name for name in os.environ if name.startswith("AWS_")]:
    del os.environ[variable]
os.environ["AWS_EC2_METADATA_DISABLED"] = "true"


def blocks(page, language):
    """The code blocks of one language on a page of the docs."""
    return re.findall(f"```{language}\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)


def nginx_command(folder, server_block):
    """Debian's nginx around a piece of its http block, with all its files in `folder`."""
    user = "user root;" if os.geteuid() == 0 else ""
    paths = "".join(f"{kind}_temp_path {kind};" for kind in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi"))
    main = f"{user} daemon off; pid nginx.pid; error_log stderr; events {{ worker_connections 1024; }}\n"
    main += f"http {{ access_log off; {paths}\n"
    (folder / "nginx.conf").write_text(main + server_block + "\n}")
    return [shutil.which("nginx") or "/usr/sbin/nginx", "-p", folder, "-e", "stderr", "-c", "nginx.conf"]


@pytest.fixture
def root():
    return ROOT


@pytest.fixture
def launch(tmp_path):
    """Starts a server from a function of its port, waits until it listens, and stops it after the test."""
    processes = []

    def start(command, host="127.0.0.1", port=None, **variables):
        with socket.create_server((host, port or 0)) as probe:
            port = probe.getsockname()[1]
        log = tmp_path / f"{host}-{port}.log"
        with log.open("w") as output:
            process = subprocess.Popen(command(port), env=os.environ | variables, stdout=output, stderr=output)
        processes.append(process)
        process.port, process.url, process.log = port, f"http://{host}:{port}", log
        for _ in range(600):
            assert process.poll() is None, log.read_text()
            with socket.socket() as client:
                if client.connect_ex((host, port)) == 0:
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
        variables = {f"TOPOTHUMB_{name}": value for name, value in settings.items()}
        return launch(lambda port: [BINARY, "serve", "--listen", f"127.0.0.1:{port}"], **variables)

    return start


@pytest.fixture
def page(request):
    """Fails the test on a script error or a request to another host. SCREENSHOTS names a folder for pictures."""
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=["--disable-quic"])
        page = browser.new_page(permissions=["clipboard-read", "clipboard-write"])
        faults, local = [], ("http://127.0.0.1:", "data:", "blob:")
        page.on("pageerror", lambda error: faults.append(error))
        page.on("request", lambda request: request.url.startswith(local) or faults.append(request.url))
        yield page
        if folder := os.environ.get("SCREENSHOTS"):
            page.screenshot(path=f"{folder}/{request.node.name}.png", full_page=True)
        browser.close()
        assert not faults
