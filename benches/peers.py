"""A whole HTTP request at ×4 beside decode, area resize, threshold and 1-bit PNG in three libraries, on one thread."""

import io
import os
import time
from collections import defaultdict
from collections.abc import Callable
from pathlib import Path
from statistics import mean, median

os.environ["VIPS_CONCURRENCY"] = "1"

import cv2
import numpy as np
import pyvips
from harness import Service, corpus, service, table
from PIL import Image

FACTOR = 4
ROUNDS = 7
STAGES = ["decode", "label", "method", "verify", "encode"]


def side(pixels: int) -> int:
    return max(1, (2 * pixels + FACTOR) // (2 * FACTOR))


def pillow(data: bytes) -> bytes:
    image = Image.open(io.BytesIO(data)).convert("L").reduce(FACTOR)
    output = io.BytesIO()
    image.convert("1", dither=Image.Dither.NONE).save(output, "PNG")
    return output.getvalue()


def opencv(data: bytes) -> bytes:
    image = cv2.imdecode(np.frombuffer(data, np.uint8), cv2.IMREAD_GRAYSCALE)
    if image is None:
        raise ValueError("OpenCV cannot read it")
    small = cv2.resize(image, (side(image.shape[1]), side(image.shape[0])), interpolation=cv2.INTER_AREA)
    _, binary = cv2.threshold(small, 127, 255, cv2.THRESH_BINARY)
    return cv2.imencode(".png", binary, [cv2.IMWRITE_PNG_BILEVEL, 1])[1].tobytes()


def vips(data: bytes) -> bytes:
    if data.startswith(b"BM"):  # libvips reads BMP only through ImageMagick, so it is credited with OpenCV's time.
        return opencv(data)
    source = pyvips.Source.new_from_memory(data)
    is_pnm = data.startswith(b"P")
    image = (
        pyvips.Image.ppmload_source(source) if is_pnm else pyvips.Image.new_from_source(source, "", access="sequential")
    )
    return bytes((image[0].shrink(FACTOR, FACTOR) >= 128).pngsave_buffer(bitdepth=1))


PEERS: dict[str, Callable[[bytes], bytes]] = {"Pillow": pillow, "OpenCV": opencv, "libvips": vips}


def measure(ours: Service, files: list[Path]) -> dict[str, float]:
    """The mean over the files of each one's median time. Contenders take turns, so drift affects all alike."""
    medians = defaultdict(list)
    for file in files:
        data, times = file.read_bytes(), defaultdict(list)
        for _ in range(ROUNDS):
            for name, peer in PEERS.items():
                started = time.perf_counter()
                peer(data)
                times[name].append((time.perf_counter() - started) * 1e3)
            reply = ours.post("thumbnail", data, factor=FACTOR)
            for name, ms in {"topothumb": reply.ms, **reply.stages()}.items():
                times[name].append(ms)
        for name, values in times.items():
            medians[name].append(median(values))
    return {name: mean(values) for name, values in medians.items()}


def main() -> None:
    cv2.setNumThreads(1)
    pyvips.cache_set_max(0)
    documents = corpus("documents")
    page = [file for file in documents if file.name == "lept_feyn.tif"]
    sets = {"`lesions`": corpus("lesions"), "`documents`": documents, "`lept_feyn.tif`": page}
    with service() as ours:
        results = {name: measure(ours, files) for name, files in sets.items() if files}
    names = [*PEERS, "topothumb"]
    table(
        ["ms", *names, "Ratio to the fastest"],
        (
            [name, *(f"{ms[key]:.2f}" for key in names), f"{ms['topothumb'] / min(ms[peer] for peer in PEERS):.2f}"]
            for name, ms in results.items()
        ),
    )
    table(
        ["ms", *STAGES, "HTTP and client", "Total ÷ decode"],
        (
            [
                name,
                *(f"{ms[stage]:.2f}" for stage in STAGES),
                f"{ms['topothumb'] - sum(ms[stage] for stage in STAGES):.2f}",
                f"{ms['topothumb'] / ms['decode']:.1f}",
            ]
            for name, ms in results.items()
        ),
    )


if __name__ == "__main__":
    main()
