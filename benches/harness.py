"""What the benchmarks share: a running release build with its cache off, a lean client, and Markdown tables."""

import json
import os
import socket
import subprocess
import tempfile
import time
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from urllib.parse import urlencode

ROOT = Path(__file__).parent.parent
BINARY = ROOT / "target/release/topothumb"
CACHE_OFF = {"TOPOTHUMB_CACHE__MAX_BYTES": "0"}


def corpus(name: str) -> list[Path]:
    """The files of one set under TOPOTHUMB_CORPUS."""
    folder = os.environ.get("TOPOTHUMB_CORPUS")
    if folder is None:
        raise SystemExit("set TOPOTHUMB_CORPUS to the folder that holds the image sets")
    return sorted((Path(folder) / name).iterdir())


@dataclass
class Reply:
    status: int
    headers: dict[str, str]
    body: bytes
    ms: float

    def json(self) -> dict[str, Any]:
        report: dict[str, Any] = json.loads(self.body)
        return report

    def stages(self) -> dict[str, float]:
        """Milliseconds by stage, from Server-Timing."""
        entries = (entry.strip().partition(";dur=") for entry in self.headers["server-timing"].split(","))
        return {name: float(value) for name, _, value in entries if value}


class Service:
    """One keep-alive connection. Python's own HTTP clients would take longer than the requests do."""

    def __init__(self, process: subprocess.Popen[bytes], port: int, log: Path) -> None:
        self.process, self.port, self.log = process, port, log
        self.log_read = 0
        self.last_used = 0.0

    def post(self, route: str, image: bytes, **parameters: object) -> Reply:
        """Parameters that are bytes are further images."""
        files = {name: value for name, value in parameters.items() if isinstance(value, bytes)}
        parameters = {name: value for name, value in parameters.items() if name not in files}
        kind = "application/octet-stream"
        if files:
            part = b'--edge-of-part\r\nContent-Disposition: form-data; name="%s"\r\n\r\n%s\r\n'
            image = b"".join(part % (name.encode(), file) for name, file in {"image": image, **files}.items())
            image += b"--edge-of-part--\r\n"
            kind = "multipart/form-data; boundary=edge-of-part"
        head = f"POST /v1/{route}?{urlencode(parameters)} HTTP/1.1\r\nHost: localhost\r\nContent-Type: {kind}\r\n"
        request = f"{head}Content-Length: {len(image)}\r\n\r\n".encode() + image
        if time.monotonic() - self.last_used > 5:
            self.socket = socket.create_connection(("127.0.0.1", self.port))
            self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            self.reader = self.socket.makefile("rb")
        started = time.perf_counter()
        self.socket.sendall(request)
        status = int(self.reader.readline().split()[1])
        lines = (line.decode().strip().partition(": ") for line in iter(self.reader.readline, b"\r\n"))
        headers = {name: value for name, _, value in lines}
        body = self.reader.read(int(headers["content-length"]))
        self.last_used = time.monotonic()
        return Reply(status, headers, body, (time.perf_counter() - started) * 1e3)

    def memory_mb(self, field: str = "VmHWM") -> float:
        """The peak resident memory, or with VmRSS the present one. Linux only."""
        lines = Path(f"/proc/{self.process.pid}/status").read_text().splitlines()
        return next(int(line.split()[1]) for line in lines if line.startswith(field)) / 1024

    def reset_peak_mb(self) -> float:
        """Makes the present resident memory the peak, and gives it."""
        Path(f"/proc/{self.process.pid}/clear_refs").write_text("5")
        return self.memory_mb()

    def new_events(self) -> list[dict[str, Any]]:
        """What was logged since the last call."""
        lines = self.log.read_text().split("\n")[self.log_read : -1]
        self.log_read += len(lines)
        return [json.loads(line) for line in lines]


@contextmanager
def service(settings: Mapping[str, str] = CACHE_OFF, binary: Path = BINARY) -> Iterator[Service]:
    variables = {name: value for name, value in os.environ.items() if not name.startswith("TOPOTHUMB_")}
    variables |= settings
    with tempfile.NamedTemporaryFile() as log:
        process = subprocess.Popen([binary, "serve", "--listen", "127.0.0.1:0"], env=variables, stderr=log)
        try:
            while not (first := Path(log.name).read_text()).endswith("\n"):
                time.sleep(0.01)
            yield Service(process, int(json.loads(first)["address"].rpartition(":")[2]), Path(log.name))
        finally:
            process.terminate()
            process.wait()


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    print(f"\n| {' | '.join(header)} |\n|{'---|' * len(header)}")
    for row in rows:
        print(f"| {' | '.join(row)} |", flush=True)
