"""Table 1 of Chen & Peng for every method and baseline, on a folder of light-on-dark masks: table1.py FOLDER"""

import io
import sys
from collections.abc import Iterator
from pathlib import Path
from statistics import mean

import numpy as np
from harness import Service, service, table
from PIL import Image

METHODS = ["auto", "ip", "dilation", "acn", "mask", "area", "nearest"]
# Far below the share of one pixel in a cell, and far above the error of Pillow's arithmetic.
TRACE = 1e-5
# The paper's baselines that the service does not offer: Pillow's filter, and the level from which a pixel is set.
BASELINES = {
    "bicubic": (Image.Resampling.BICUBIC, 0.5),
    "bilinear": (Image.Resampling.BILINEAR, 0.5),
    "max pooling": (Image.Resampling.BOX, TRACE),
    "min pooling": (Image.Resampling.BOX, 1 - TRACE),
}


def resized(mask: bytes, factor: int, resample: Image.Resampling, level: float) -> bytes:
    source = Image.fromarray((np.asarray(Image.open(io.BytesIO(mask)).convert("L")) >= 128).astype(np.float32))
    width, height = (max(1, int(side / factor + 0.5)) for side in source.size)
    file = io.BytesIO()
    Image.fromarray(np.asarray(source.resize((width, height), resample)) >= level).save(file, "PNG")
    return file.getvalue()


def scores(ours: Service, pairs: list[tuple[bytes, bytes]]) -> list[str]:
    """Every thumbnail is judged in the same way, by /v1/compare."""
    reports = [
        ours.post("compare", mask, other=thumbnail, foreground="light", include="persistence").json()
        for mask, thumbnail in pairs
    ]
    distances = [report["persistence"]["bottleneck_distance"] for report in reports]
    return [
        f"{len(reports)}",
        f"{sum(report['topology_preserved'] for report in reports)}",
        *(f"{100 * mean(report['similarity'][name] for report in reports):.2f}" for name in ("iou", "dice")),
        f"{mean(report['betti_error'] for report in reports):.3f}",
        # The distance to an empty thumbnail is infinite, and is left out.
        f"{mean(distance for distance in distances if distance is not None):.2f}",
    ]


def rows(ours: Service, masks: list[bytes], factor: int) -> Iterator[list[str]]:
    for method in METHODS:
        replies = [ours.post("thumbnail", mask, factor=factor, method=method, foreground="light") for mask in masks]
        answered = [(mask, reply.body) for mask, reply in zip(masks, replies, strict=True) if reply.status == 200]
        yield [f"`{method}`", *scores(ours, answered), f"{mean(reply.ms for reply in replies):.1f}"]
    for name, (resample, level) in BASELINES.items():
        # These make no request, so they have no time that could stand beside the others.
        yield [name, *scores(ours, [(mask, resized(mask, factor, resample, level)) for mask in masks]), ""]


def main() -> None:
    masks = [file.read_bytes() for file in sorted(Path(sys.argv[1]).iterdir())]
    with service() as ours:
        header = ["Factor", "Method", "Answered", "Exact", "IoU %", "Dice %", "Betti error", "PH distance", "ms"]
        table(header, ([f"×{factor}", *row] for factor in (2, 4, 8, 16) for row in rows(ours, masks, factor)))


if __name__ == "__main__":
    main()
