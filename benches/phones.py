"""Times the thumbnails of HEIC and AVIF files beside libheif and libavif, which only decode them.

    taskset -c 1 python benches/phones.py

Linux only, since the memory of the service and of its child is read from /proc.
"""

import contextlib
import io
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pi_heif
from harness import Service, corpus, service, table
from PIL import Image

ROUNDS = 5
SIDE = 320
# Smaller files measure little but the start of the child.
LEAST_BYTES = 50_000


def decoding_ms(file: Path) -> float:
    data = file.read_bytes()
    started = time.perf_counter()
    if file.suffix == ".avif":
        Image.open(io.BytesIO(data)).load()
    else:
        len(pi_heif.open_heif(data).data)
    return (time.perf_counter() - started) * 1e3


def children_mb(ours: Service) -> float:
    """The highest peak among the children that are running now."""
    peaks = [0.0]
    for listing in Path(f"/proc/{ours.process.pid}/task").glob("*/children"):
        with contextlib.suppress(OSError):
            for child in listing.read_text().split():
                lines = Path(f"/proc/{child}/status").read_text().splitlines()
                peaks += [int(line.split()[1]) / 1024 for line in lines if line.startswith("VmHWM")]
    return max(peaks)


def row(file: Path) -> list[str]:
    """Each file has a service of its own. The first request is watched for its memory, and is not timed."""
    data = file.read_bytes()
    with service() as ours, ThreadPoolExecutor() as pool:
        watched = pool.submit(ours.post, "thumbnail", data, width=SIDE, height=SIDE)
        child = 0.0
        while not watched.done():
            child = max(child, children_mb(ours))
            time.sleep(0.002)
        memory = ours.memory_mb() + child
        info = ours.post("info", data).json()
        pairs = [(decoding_ms(file), ours.post("thumbnail", data, width=SIDE, height=SIDE).ms) for _ in range(ROUNDS)]
    theirs, own = (min(times) for times in zip(*pairs, strict=True))
    megapixels = info["width"] * info["height"] / 1e6
    return [
        f"`{file.name}`",
        f"{megapixels:.0f}",
        f"{theirs:.0f}",
        f"{own:.0f}",
        f"{own / theirs:.2f}",
        f"{memory:.0f}",
    ]


def main() -> None:
    files = [file for file in corpus("phones") if file.is_file() and file.stat().st_size >= LEAST_BYTES]
    table(["File", "Megapixels", "Their ms", "Our ms", "Ours ÷ theirs", "Our MB"], map(row, files))


if __name__ == "__main__":
    main()
