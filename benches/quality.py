"""The default method beside area pooling on real images, by the service's own verifier, and what `strokes` keeps."""

import io
from statistics import mean

import numpy as np
from harness import Service, corpus, service, table
from PIL import Image
from scipy import ndimage
from skimage.morphology import skeletonize

FACTORS = {"lesions": (2, 4, 8, 16), "ragged": (2, 4, 8), "vessels": (2, 4, 8), "cells": (4, 8), "documents": (2, 4, 8)}


def row(ours: Service, name: str, factor: int) -> list[str]:
    reading = {"factor": factor, "foreground": "dark" if name == "documents" else "light", "threshold": 128}
    files = [file.read_bytes() for file in corpus(name)]
    auto, area = (
        [ours.post("thumbnail", file, method=m, format="json", **reading).json() for file in files]
        for m in ("auto", "area")
    )
    ceiling = sum(report["similarity"]["iou_ceiling"] for report in auto)
    return [
        f"`{name}` ×{factor}",
        *(f"{sum(report['topology_preserved'] for report in reports)} of {len(files)}" for reports in (auto, area)),
        *(f"{sum(report['change_count'] for report in reports)}" for reports in (auto, area)),
        *(f"{100 * sum(report['similarity']['iou'] for report in reports) / ceiling:.2f}" for reports in (auto, area)),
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
        header = ["Set", "Exact", "by `area`", "Changes", "by `area`", "% of IoU ceiling", "by `area`"]
        table(header, (row(ours, name, factor) for name, factors in FACTORS.items() for factor in factors))
        header = ["Objective", "% of the skeleton in or beside a foreground cell", "Changes"]
        table(header, (strokes_row(ours, objective) for objective in ("iou", "strokes")))


if __name__ == "__main__":
    main()
