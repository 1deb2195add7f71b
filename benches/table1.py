"""Table 1 of Chen & Peng for every method, on a folder of light-on-dark masks: table1.py FOLDER"""

import sys
from collections.abc import Iterator
from pathlib import Path
from statistics import mean

from harness import Service, service, table

METHODS = ["auto", "ip", "dilation", "acn", "mask", "area", "nearest"]


def rows(ours: Service, masks: list[bytes], factor: int) -> Iterator[list[str]]:
    for method in METHODS:
        replies = [
            (mask, ours.post("thumbnail", mask, factor=factor, method=method, foreground="light")) for mask in masks
        ]
        reports = [
            ours.post("compare", mask, other=reply.body, foreground="light", include="persistence").json()
            for mask, reply in replies
            if reply.status == 200
        ]
        distances = [report["persistence"]["bottleneck_distance"] for report in reports]
        yield [
            f"`{method}`",
            f"{len(reports)}",
            f"{sum(report['topology_preserved'] for report in reports)}",
            *(f"{100 * mean(report['similarity'][name] for report in reports):.2f}" for name in ("iou", "dice")),
            f"{mean(report['betti_error'] for report in reports):.3f}",
            # The distance to an empty thumbnail is infinite, and is left out.
            f"{mean(distance for distance in distances if distance is not None):.2f}",
            f"{mean(reply.ms for _, reply in replies):.1f}",
        ]


def main() -> None:
    masks = [file.read_bytes() for file in sorted(Path(sys.argv[1]).iterdir())]
    with service() as ours:
        header = ["Factor", "Method", "Answered", "Exact", "IoU %", "Dice %", "Betti error", "PH distance", "ms"]
        table(header, ([f"×{factor}", *row] for factor in (2, 4, 8, 16) for row in rows(ours, masks, factor)))


if __name__ == "__main__":
    main()
