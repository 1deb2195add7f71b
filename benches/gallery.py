"""One screen of a gallery: 200 different masks of 1440x1080, all asked for at once, with default settings.

    python benches/gallery.py [BINARY...]

The overload asks for as many slow searches, of which only a few can start in time.
"""

import asyncio
import os
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from harness import BINARY, service, table
from PIL import Image, ImageDraw

COUNT = 200
OVERLAY = "width=96&height=96&dpr=3&fit=contain&foreground=light&render=smooth&color=f33&background=transparent"
QUERIES = {"gallery": f"{OVERLAY}&format=webp", "overload": "factor=48&method=ip&reach=48"}


def draw(folder: Path) -> None:
    for index in range(COUNT):
        mask = Image.new("L", (1440, 1080))
        for x in range(80, 1400, 123):
            for y in range(80, 1040, 123):
                ImageDraw.Draw(mask).circle((x, y), 60, fill=255)
        mask.putpixel((300 + index, 80), 0)
        mask.save(folder / f"{index}.png")


async def fetch(port: int, path: str) -> tuple[int, float]:
    """The status of the answer, and the milliseconds until it had come whole."""
    started = time.perf_counter()
    reader, writer = await asyncio.open_connection("127.0.0.1", port)
    writer.write(f"GET {path} HTTP/1.1\r\nHost: localhost\r\nConnection: close\r\n\r\n".encode())
    status = int((await reader.read()).split()[1])
    writer.close()
    return status, (time.perf_counter() - started) * 1e3


async def burst(port: int, query: str) -> list[tuple[int, float]]:
    return await asyncio.gather(*(fetch(port, f"/v1/thumbnail/masks/{index}.png?{query}") for index in range(COUNT)))


def rows(binaries: list[Path], folder: Path) -> Iterator[list[str]]:
    cores = sorted(os.sched_getaffinity(0))
    for binary in binaries:
        for name, count in [("gallery", len(cores)), ("gallery", 1), ("overload", len(cores))]:
            os.sched_setaffinity(0, cores[:count])
            with service({"TOPOTHUMB_SOURCES__MASKS__URL": folder.as_uri()}, binary) as running:
                answers = asyncio.run(burst(running.port, QUERIES[name]))
                served, refused = (sorted(ms for status, ms in answers if status == wanted) for wanted in (200, 429))
                slowest = f"{served[-1]:.0f}" if served else ""
                median = f"{refused[len(refused) // 2]:.0f}" if refused else ""
                counts = [str(count), str(len(served)), slowest, str(len(refused)), median]
                yield [str(binary), name, *counts, f"{running.memory_mb():.0f}"]


def main() -> None:
    header = ["Binary", "Burst", "Cores", "200s", "Slowest 200, ms", "429s", "Median 429, ms", "Peak MB"]
    with tempfile.TemporaryDirectory() as folder:
        draw(Path(folder))
        table(header, rows([*map(Path, sys.argv[1:])] or [BINARY], Path(folder)))


if __name__ == "__main__":
    main()
