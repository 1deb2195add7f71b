"""How default thumbnails look beside a Lanczos resize, and how well Tesseract reads them, if it is installed."""

import base64
import io
import os
import re
import shutil
import subprocess
from collections import Counter
from statistics import mean
from typing import Any

import numpy as np
from harness import Service, corpus, service, table
from PIL import Image, ImageOps
from skimage.metrics import structural_similarity

SIDES = {
    "lesions": 64,
    "ragged": 64,
    "vessels": 128,
    "roads": 128,
    "maps": 128,
    "shapes": 64,
    "cells": 128,
    "floorplans": 128,
    "documents": 256,
}
ENGLISH_PAGES = ["ccitt_1.pbm", "ccitt_8.pbm", "lept_feyn-fract.tif", "lept_feyn.tif", "lept_table.15.tif"]


def shades(report: dict[str, Any]) -> Image.Image:
    """The picture of a report, with 255 for the foreground."""
    image, foreground = Image.open(io.BytesIO(base64.b64decode(report["png"]))), report["source"]["foreground"]
    if foreground == "alpha":
        return image.convert("RGBA").getchannel("A")
    return ImageOps.invert(image.convert("L")) if foreground == "dark" else image.convert("L")


def thumbnail(ours: Service, file: bytes, **parameters: object) -> dict[str, Any]:
    return ours.post("thumbnail", file, format="json", **parameters).json()


def row(ours: Service, name: str, side: int) -> list[str]:
    reports: dict[str, list[dict[str, Any]]] = {"balanced": [], "iou": []}
    similarities = []
    for file in (path.read_bytes() for path in corpus(name)):
        for objective, found in reports.items():
            found.append(thumbnail(ours, file, width=side, height=side, objective=objective, render="smooth"))
        smooth, source = shades(reports["balanced"][-1]), shades(thumbnail(ours, file, factor=1, method="area"))
        if min(smooth.size) >= 7:
            lanczos = source.resize(smooth.size, Image.Resampling.LANCZOS)
            similarities.append(structural_similarity(np.asarray(lanczos), np.asarray(smooth), data_range=255))

    def retreating(found: list[dict[str, Any]]) -> str:
        return f"{sum(report['topology_preserved'] and report['similarity']['max_retreat'] > 2 for report in found)}"

    def lowest_share(found: list[dict[str, Any]]) -> str:
        lossy = [report["similarity"] for report in found if not report["topology_preserved"]]
        return f"{min(100 * s['iou'] / s['iou_ceiling'] for s in lossy):.0f}" if lossy else ""

    exact = sum(report["topology_preserved"] for report in reports["balanced"])
    return [
        f"`{name}` at {side}",
        f"{exact} of {len(reports['balanced'])}",
        *map(retreating, reports.values()),
        *map(lowest_share, reports.values()),
        f"{mean(similarities):.3f}",
    ]


def words(picture: Image.Image, zoom: int) -> Counter[str]:
    """What Tesseract reads, once the picture is enlarged to the size of its source again."""
    page = io.BytesIO()
    ImageOps.invert(picture).resize((picture.width * zoom, picture.height * zoom), Image.Resampling.LANCZOS).save(
        page, "PPM"
    )
    one_thread = os.environ | {"OMP_THREAD_LIMIT": "1"}
    text = subprocess.run(
        ["tesseract", "-", "-"], input=page.getvalue(), capture_output=True, check=True, env=one_thread
    )
    return Counter(re.findall(r"[A-Za-z0-9]{2,}", text.stdout.decode()))


def reading_row(ours: Service) -> list[str]:
    counts = []
    for file in (path.read_bytes() for path in corpus("documents") if path.name in ENGLISH_PAGES):
        source = shades(thumbnail(ours, file, factor=1, method="area"))
        smooth, binary = (shades(thumbnail(ours, file, factor=4, render=render)) for render in ("smooth", "binary"))
        truth, lanczos = words(source, 1), source.resize(smooth.size, Image.Resampling.LANCZOS)
        counts.append([truth.total(), *((truth & words(picture, 4)).total() for picture in (lanczos, smooth, binary))])
    return [f"{sum(column)}" for column in zip(*counts, strict=True)]


def main() -> None:
    with service() as ours:
        header = ["Set", "Exact", "Retreating", "under `iou`", "Lowest % of IoU ceiling", "under `iou`", "SSIM"]
        table(header, (row(ours, name, side) for name, side in SIDES.items()))
        if shutil.which("tesseract"):
            table(["Words in the source", "Lanczos ×4", "`smooth` ×4", "`binary` ×4"], [reading_row(ours)])


if __name__ == "__main__":
    main()
