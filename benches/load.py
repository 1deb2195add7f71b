"""Throughput and overload with wrk, on loopback, with the cache off. wrk shares the cores with the service."""

import re
import subprocess
import tempfile
import time
import urllib.request
from collections import Counter
from pathlib import Path

from harness import Service, corpus, service, table

# Cycles through the files that are named after `--`, and counts the statuses.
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


def run(ours: Service, script: Path, connections: int, seconds: int) -> list[str]:
    url = f"http://127.0.0.1:{ours.port}"
    command = ["wrk", "-t1", f"-c{connections}", f"-d{seconds}s", "--timeout", "15s", "-s", str(script)]
    files = map(str, corpus("lesions"))
    wrk = subprocess.Popen([*command, f"{url}/v1/thumbnail?factor=4", "--", *files], stdout=subprocess.PIPE, text=True)
    opener, health, memory = urllib.request.build_opener(urllib.request.ProxyHandler({})), [], []
    time.sleep(1)
    while wrk.poll() is None:
        started = time.perf_counter()
        opener.open(f"{url}/healthz", timeout=10).read()
        health.append((time.perf_counter() - started) * 1e3)
        memory.append(ours.memory_mb("VmRSS"))
        time.sleep(0.1)
    output = wrk.communicate()[0]
    statuses = Counter({int(status): int(count) for status, count in re.findall(r"status (\d+) (\d+)", output)})
    return [
        f"{connections}",
        f"{statuses.total() / seconds:.0f}",
        f"{statuses[200] / seconds:.0f}",
        ", ".join(f"{count} × {status}" for status, count in sorted(statuses.items())),
        str(sum(map(int, re.findall(r"(?:connect|read|write|timeout) (\d+)", output)))),
        f"{max(health):.0f}",
        " → ".join(f"{memory[(2 * index + 1) * len(memory) // 10]:.0f}" for index in range(5)),
    ]


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, service() as running:
        lua = Path(folder) / "masks.lua"
        lua.write_text(SCRIPT)
        # Two workers, the one for small requests and the queue hold 67 requests.
        table(
            ["Connections", "Requests/s", "200s/s", "Statuses", "Socket errors", "Slowest `/healthz`, ms", "MB"],
            (run(running, lua, connections, seconds) for connections, seconds in [(8, 10), (670, 90)]),
        )
