"""`format=geojson` beside OpenCV's findContours and approxPolyDP: points, overlap, topology, and time on one core."""

import os
import time
from collections.abc import Sequence
from statistics import mean, median

import cv2
import numpy as np
import shapely
from harness import Service, corpus, service, table
from numpy.typing import NDArray
from scipy import ndimage
from shapely.geometry import shape

ROUNDS = 9
TOLERANCE = 1
QUERY = {"format": "geojson", "factor": 1, "tolerance": TOLERANCE}
LIGHT = {"foreground": "light", "threshold": 128}

Mask = NDArray[np.bool_]


def peer(file: bytes, inverts: bool = False) -> tuple[Mask, Sequence[NDArray[np.int32]]]:
    gray = cv2.imdecode(np.frombuffer(file, np.uint8), cv2.IMREAD_GRAYSCALE)
    assert gray is not None
    mask = gray < 128 if inverts else gray >= 128
    contours = cv2.findContours(mask.view(np.uint8), cv2.RETR_LIST, cv2.CHAIN_APPROX_SIMPLE)[0]
    return mask, [np.asarray(cv2.approxPolyDP(contour, TOLERANCE, True), np.int32) for contour in contours]


def judge(source: Mask, drawn: Mask, points: int) -> tuple[int, float, int]:
    """Whether the counts of components and holes are kept, the IoU, and the points."""
    counts = [(ndimage.label(m, np.ones((3, 3)))[1], ndimage.label(~np.pad(m, 1))[1]) for m in (source, drawn)]
    return counts[0] == counts[1], (source & drawn).sum() / max((source | drawn).sum(), 1), points


def quality(ours: Service, name: str) -> list[str]:
    rows = []
    for path in corpus(name):
        source, contours = peer(path.read_bytes())
        theirs = cv2.drawContours(np.zeros(source.shape, np.uint8), contours, -1, (1,), cv2.FILLED) > 0
        features = ours.post("thumbnail", path.read_bytes(), **QUERY, **LIGHT).json()["features"]
        whole = shapely.MultiPolygon([shape(feature["geometry"]) for feature in features])
        shapely.prepare(whole)
        y, x = np.indices(source.shape) + 0.5
        points = sum(len(ring) - 1 for feature in features for ring in feature["geometry"]["coordinates"])
        drawn = shapely.contains_xy(whole, x, y)
        rows.append([judge(source, drawn, points), judge(source, theirs, sum(map(len, contours)))])
    exact, iou, count = np.array(rows).sum(0).T
    pairs = [f"{exact[0]:.0f}, {exact[1]:.0f}", f"{iou[0] / len(rows):.3f}, {iou[1] / len(rows):.3f}"]
    return [f"`{name}`", str(len(rows)), *pairs, f"{count[0] / count[1]:.2f}"]


def speed(ours: Service, name: str) -> list[str]:
    own, theirs, per_run = [], [], []
    reading = LIGHT | {"foreground": "dark"} if name == "pages" else LIGHT
    for path in corpus(name):
        file, times = path.read_bytes(), []
        own.append(
            median(sum(ours.post("thumbnail", file, **QUERY, **reading).stages().values()) for _ in range(ROUNDS))
        )
        for _ in range(ROUNDS):
            started = time.perf_counter()
            mask, _contours = peer(file, inverts=name == "pages")
            times.append((time.perf_counter() - started) * 1e3)
        theirs.append(median(times))
        per_run.append(1e3 * own[-1] / max(int((mask[:, 1:] & ~mask[:, :-1]).sum()), 1))
    figures = [f"{mean(own):.2f}", f"{mean(theirs):.2f}", f"{mean(own) / mean(theirs):.2f}"]
    return [f"`{name}`", *figures, f"{min(per_run):.1f} to {max(per_run):.1f}"]


if __name__ == "__main__":
    os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    cv2.setNumThreads(1)
    with service() as running:
        header = ["Set", "Ours, ms", "OpenCV, ms", "Ratio", "Ours, µs for each run"]
        table(header, (speed(running, name) for name in ("lesions", "vessels", "pages")))
        header = ["Set", "Files", "Exact: ours, OpenCV", "IoU: ours, OpenCV", "Points, ours over OpenCV's"]
        table(header, (quality(running, name) for name in ("lesions", "ragged", "vessels")))
