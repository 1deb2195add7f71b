"""Throughput and overload with wrk, on loopback, with the cache off. wrk shares the cores with the service.

    TOPOTHUMB_CORPUS=FOLDER python benches/load.py [--one-core] [--seconds N] [BINARY...]

Give two binaries to compare them in one run. Linux only.
"""

import argparse
import os
import re
import subprocess
import tempfile
import time
import urllib.request
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from harness import BINARY, Service, corpus, service, table

# Connections: enough to keep two cores busy, and far too many.
NORMAL, OVERLOAD = 8, 670

# Cycles through the files that are named after `--`, and counts the statuses. It retries at once after a refusal.
SCRIPT = """
local requests, turn, threads = {}, 0, {}
statuses = {}
function setup(thread) table.insert(threads, thread) end
function init(files)
  for index, name in ipairs(files) do
    local file = io.open(name, "rb")
    requests[index] = wrk.format("POST", nil, nil, file:read("*a"))
    file:close()
  end
end
function request() turn = turn % #requests + 1 return requests[turn] end
function response(status) statuses[status] = (statuses[status] or 0) + 1 end
function done()
  for status, count in pairs(threads[1]:get("statuses")) do print("status " .. status .. " " .. count) end
end
"""


@dataclass
class Run:
    statuses: Counter[int]
    socket_errors: int
    cpu_seconds: float
    slowest_health_ms: float
    peak_mb: float


def cpu_seconds(running: Service) -> float:
    """The time that all threads of the service have spent in user and kernel mode."""
    user, kernel = Path(f"/proc/{running.process.pid}/stat").read_text().rpartition(")")[2].split()[11:13]
    return (int(user) + int(kernel)) / os.sysconf("SC_CLK_TCK")


def load(running: Service, script: Path, connections: int, seconds: int) -> Run:
    url = f"http://127.0.0.1:{running.port}"
    command = ["wrk", "-t1", f"-c{connections}", f"-d{seconds}s", "--timeout", "15s", "-s", str(script)]
    files = map(str, corpus("lesions"))
    wrk = subprocess.Popen([*command, f"{url}/v1/thumbnail?factor=4", "--", *files], stdout=subprocess.PIPE, text=True)
    opener, health = urllib.request.build_opener(urllib.request.ProxyHandler({})), []
    while wrk.poll() is None:
        time.sleep(0.2)
        started = time.perf_counter()
        opener.open(f"{url}/healthz", timeout=10).read()
        health.append((time.perf_counter() - started) * 1e3)
    output = wrk.communicate()[0]
    statuses = Counter({int(status): int(count) for status, count in re.findall(r"status (\d+) (\d+)", output)})
    errors = sum(map(int, re.findall(r"(?:connect|read|write|timeout) (\d+)", output)))
    return Run(statuses, errors, cpu_seconds(running), max(health), running.memory_mb())


def rows(binaries: list[Path], seconds: int, folder: Path) -> Iterator[list[str]]:
    script = folder / "masks.lua"
    script.write_text(SCRIPT)
    for binary in binaries:
        runs = {}
        for connections in (NORMAL, OVERLOAD):
            with service(binary=binary) as running:
                run = runs[connections] = load(running, script, connections, seconds)
            yield [
                str(binary),
                str(connections),
                f"{run.statuses[200] / seconds:.0f}",
                f"{run.statuses[200] / runs[NORMAL].statuses[200]:.0%}",
                f"{run.statuses[429] / seconds:.0f}",
                str(run.statuses.total() - run.statuses[200] - run.statuses[429] + run.socket_errors),
                f"{run.cpu_seconds / run.statuses[200] * 1e6:.0f}",
                f"{run.slowest_health_ms:.0f}",
                f"{run.peak_mb:.0f}",
            ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("binaries", nargs="*", type=Path, default=[BINARY], metavar="BINARY")
    parser.add_argument("--seconds", type=int, default=10, help="the length of each run")
    parser.add_argument("--one-core", action="store_true", help="pin the service, wrk and this script to one core")
    arguments = parser.parse_args()
    if arguments.one_core:
        os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    header = ["Binary", "Connections", "200s/s", f"Share of the rate at {NORMAL}", "429s/s", "Other answers and errors"]
    header += ["Service's CPU for each 200, µs", "Slowest `/healthz`, ms", "Peak MB"]
    with tempfile.TemporaryDirectory() as folder:
        table(header, rows(arguments.binaries, arguments.seconds, Path(folder)))


if __name__ == "__main__":
    main()
