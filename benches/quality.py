"""The default beside `objective=iou` and area pooling on real images, by the service's own verifier."""

import io
from collections.abc import Callable
from statistics import mean
from typing import Any

import numpy as np
from harness import Service, corpus, service, table
from PIL import Image
from scipy import ndimage
from skimage.morphology import skeletonize

FACTORS = {"lesions": (2, 4, 8, 16), "ragged": (2, 4, 8), "vessels": (2, 4, 8), "cells": (4, 8), "documents": (2, 4, 8)}


def row(ours: Service, name: str, factor: int) -> list[str]:
    reading = {"factor": factor, "foreground": "dark" if name == "documents" else "light", "threshold": 128}
    files = [file.read_bytes() for file in corpus(name)]
    contenders: list[dict[str, object]] = [{}, {"objective": "iou"}, {"method": "area"}]
    reports = [
        [ours.post("thumbnail", file, format="json", **reading, **options).json() for file in files]
        for options in contenders
    ]
    ceiling = sum(report["similarity"]["iou_ceiling"] for report in reports[0])

    def cell(measure: Callable[[dict[str, Any]], float], form: str) -> str:
        return " / ".join(format(sum(map(measure, found)), form) for found in reports)

    return [
        f"`{name}` ×{factor}",
        f"{len(files)}",
        cell(lambda report: report["topology_preserved"], "d"),
        cell(lambda report: report["change_count"], "d"),
        cell(lambda report: 100 * report["similarity"]["iou"] / ceiling, ".2f"),
    ]


def strokes_row(ours: Service, objective: str) -> list[str]:
    shares, changes = [], 0
    for file in corpus("vessels"):
        options = {"factor": 4, "objective": objective, "foreground": "light", "threshold": 128}
        changes += ours.post("thumbnail", file.read_bytes(), format="json", **options).json()["change_count"]
        result = np.asarray(Image.open(io.BytesIO(ours.post("thumbnail", file.read_bytes(), **options).body)))
        source = np.asarray(Image.open(file).convert("L")) >= 128
        points = zip(np.nonzero(skeletonize(source)), result.shape, source.shape, strict=True)
        cells = tuple(((2 * pixels + 1) * count - 1) // (2 * side) for pixels, count, side in points)
        shares.append(ndimage.binary_dilation(result, np.ones((3, 3)))[cells].mean())
    return [f"`{objective}`", f"{100 * mean(shares):.1f}", f"{changes}"]


def main() -> None:
    with service() as ours:
        header = ["Set", "Files", "Exact", "Changes", "% of IoU ceiling"]
        table(header, (row(ours, name, factor) for name, factors in FACTORS.items() for factor in factors))
        header = ["Objective", "% of the skeleton in or beside a foreground cell", "Changes"]
        table(header, (strokes_row(ours, objective) for objective in ("iou", "balanced", "strokes")))


if __name__ == "__main__":
    main()
