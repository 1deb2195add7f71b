"""Label maps: quality beside other ways to shrink them, speed beside a nearest resize, and the largest map.

TOPOTHUMB_CORPUS=... python benches/classes.py [quality] [peers] [speed] [large]
"""

import io
import os
import statistics
import sys
import time
from collections.abc import Callable, Sequence
from functools import partial

import cv2
import numpy as np
import pyvips
import SimpleITK as sitk
import tinybrain
from class_judge import Judge, Map, Score, cell_of_each_pixel
from harness import Service, corpus, service, table
from PIL import Image
from rasterio.enums import Resampling
from rasterio.transform import Affine
from rasterio.warp import reproject

FACTORS = {
    "classes/nuclei": (2, 4, 8),
    "classes/cells": (4, 8),
    "classes/brain": (2, 4),
    "classes/scenes": (4, 8),
    "labels": (4, 8),
}
PEER_FACTOR = 8
REPEATS = 15
MEGAPIXEL = 1 << 20
Shape = tuple[int, ...]


def stored_values(file: bytes) -> Map:
    """One number for each pixel: its palette index, its gray value, or its channels as the digits of a number."""
    pixels = np.asarray(Image.open(io.BytesIO(file))).astype(np.int64)
    return pixels if pixels.ndim == 2 else np.ravel_multi_index(tuple(pixels.T), (256,) * pixels.shape[2]).T


def read(file: bytes) -> tuple[Map, Map]:
    """The values of a map in ascending order, and the map as indices into them."""
    stored = stored_values(file)
    values = np.unique(stored[np.diff(stored, prepend=-1) != 0])
    return values, np.searchsorted(values, stored).astype(np.int32)


def ours(server: Service, file: bytes, values: Map, factor: int) -> tuple[Map, bool]:
    """The thumbnail as indices into `values`, with -1 for any other value, and the service's verdict."""
    reply = server.post("thumbnail", file, mode="classes", factor=factor)
    assert reply.status == 200, reply.body
    stored = stored_values(reply.body)
    classes = np.where(np.isin(stored, values), np.searchsorted(values, stored), -1)
    return classes, reply.headers["topology-preserved"] == "true"


def mode_pooling(source: Map, shape: Shape) -> Map:
    rows, columns = (cell_of_each_pixel(*sides) for sides in zip(source.shape, shape, strict=True))
    votes = np.zeros((*shape, source.max() + 1), np.uint16)
    np.add.at(votes, (rows[:, None], columns, source), 1)
    return np.asarray(votes.argmax(axis=2))


def nearest(source: Map, shape: Shape) -> Map:
    return np.asarray(Image.fromarray(source).resize((shape[1], shape[0]), Image.Resampling.NEAREST))


def tinybrain_mode(source: Map, shape: Shape) -> Map:
    """It takes whole factors only, so the map is first cut or padded to a multiple of the result."""
    wanted = [PEER_FACTOR * side for side in shape]
    fitted = np.pad(source, (0, PEER_FACTOR), mode="edge")[: wanted[0], : wanted[1], None].astype(np.uint32)
    levels = tinybrain.downsample_segmentation(
        np.asfortranarray(fitted), (2, 2, 1), num_mips=PEER_FACTOR.bit_length() - 1
    )
    return np.asarray(levels[-1]).reshape(shape).astype(np.int32)


def gdal_mode(source: Map, shape: Shape) -> Map:
    result = np.zeros(shape, np.int32)
    # Both pictures cover the same square on the ground.
    before, after = (Affine(1000 / width, 0, 0, 0, -1000 / height, 0) for height, width in (source.shape, shape))
    frames = {"src_transform": before, "dst_transform": after, "src_crs": "EPSG:3857", "dst_crs": "EPSG:3857"}
    reproject(source, result, resampling=Resampling.mode, **frames)
    return result


def itk_label_gaussian(source: Map, shape: Shape) -> Map:
    spacing = [source.shape[axis] / shape[axis] for axis in (1, 0)]
    origin = [(step - 1) / 2 for step in spacing]
    image = sitk.GetImageFromArray(source)
    result = sitk.Resample(image, shape[::-1], sitk.Transform(), sitk.sitkLabelGaussian, origin, spacing)
    return np.asarray(sitk.GetArrayFromImage(result))


def one_hot(source: Map, shape: Shape) -> Map:
    """Each class is resized by itself with bilinear interpolation, and each pixel takes the strongest."""
    masks = ((source == value).view(np.uint8) * 255 for value in range(source.max() + 1))
    return np.asarray(np.argmax([cv2.resize(mask, shape[::-1], interpolation=cv2.INTER_LINEAR) for mask in masks], 0))


PEERS: dict[str, Callable[[Map, Shape], Map]] = {
    "Nearest (Pillow)": nearest,
    "Mode pooling": mode_pooling,
    "tinybrain": tinybrain_mode,
    "GDAL, mode": gdal_mode,
    "ITK, label Gaussian": itk_label_gaussian,
    "One-hot, bilinear": one_hot,
}


def totals(scores: Sequence[Score]) -> list[str]:
    """Lost classes, large errors and exact maps."""
    assert not any(score.invented_classes for score in scores)
    return [
        f"{sum(getattr(score, name) for score in scores):,}" for name in ("lost_classes", "large_errors", "is_exact")
    ]


def accuracy(scores: Sequence[Score]) -> float:
    return statistics.mean(score.accuracy for score in scores)


def judged(server: Service, file: bytes, factor: int) -> tuple[Judge, Score]:
    values, source = read(file)
    result, claimed = ours(server, file, values, factor)
    judge = Judge(source, result.shape)
    score = judge.score(result)
    assert score.is_exact or not claimed, "a false claim"
    return judge, score


def quality(server: Service) -> None:
    def row(name: str, factor: int) -> list[str]:
        own, pooled = [], []
        for path in corpus(name):
            judge, score = judged(server, path.read_bytes(), factor)
            own.append(score)
            pooled.append(judge.score(mode_pooling(judge.source, judge.shape)))
        counts = [f"{a} ({b})" for a, b in zip(totals(own), totals(pooled), strict=True)]
        return [f"{name}, {len(own)} maps", f"×{factor}", *counts, f"{accuracy(own) / accuracy(pooled):.2%}"]

    header = ["Set", "Factor", "Lost classes", "Large errors", "Exact maps", "Share of pooling's accuracy"]
    table(header, (row(name, factor) for name, factors in FACTORS.items() for factor in factors))


def peers(server: Service) -> None:
    scores: dict[str, list[Score]] = {name: [] for name in ["topothumb", *PEERS]}
    classes = 0
    for path in (path for name in FACTORS for path in corpus(name)):
        judge, score = judged(server, path.read_bytes(), PEER_FACTOR)
        classes += len(judge.classes)
        scores["topothumb"].append(score)
        for name, peer in PEERS.items():
            scores[name].append(judge.score(peer(judge.source, judge.shape)))
    header = ["Method", f"Lost classes, of {classes:,}", "Large errors", f"Exact maps, of {len(scores['topothumb'])}"]
    table(
        [*header, "Pixel accuracy"], ([name, *totals(each), f"{accuracy(each):.2%}"] for name, each in scores.items())
    )


def by_pillow(file: bytes) -> None:
    image = Image.open(io.BytesIO(file))
    image.resize((image.width // 4, image.height // 4), Image.Resampling.NEAREST).save(io.BytesIO(), "PNG")


def by_opencv(file: bytes) -> None:
    image = cv2.imdecode(np.frombuffer(file, np.uint8), cv2.IMREAD_UNCHANGED)
    assert image is not None
    cv2.imencode(".png", cv2.resize(image, None, fx=0.25, fy=0.25, interpolation=cv2.INTER_NEAREST))


def by_libvips(file: bytes) -> None:
    pyvips.Image.new_from_buffer(file, "", access="sequential").resize(0.25, kernel="nearest").pngsave_buffer()


def fastest_ms(work: Callable[[], object]) -> float:
    def once() -> float:
        started = time.perf_counter()
        work()
        return (time.perf_counter() - started) * 1e3

    return min(once() for _ in range(REPEATS))


def speed(server: Service) -> None:
    times: dict[bool, list[list[float]]] = {False: [], True: []}
    for path in corpus("classes/scenes"):
        file = path.read_bytes()
        width, height = Image.open(path).size
        own = min(server.post("thumbnail", file, mode="classes", factor=4).ms for _ in range(REPEATS))
        others = [fastest_ms(partial(peer, file)) for peer in (by_pillow, by_opencv, by_libvips)]
        times[width * height > MEGAPIXEL].append([own, *others])

    def row(name: str, files: list[list[float]]) -> list[str]:
        own, *others = np.mean(files, axis=0)
        median = statistics.median(file[0] / min(file[1:]) for file in files)
        return [f"{name} ({len(files)})", *(f"{ms:.2f}" for ms in (own, *others, own / min(others), median))]

    groups = {"All": times[False] + times[True], "Above a megapixel": times[True], "Smaller": times[False]}
    header = ["Maps", "topothumb, ms", "Pillow", "OpenCV", "libvips", "Ratio of the means", "Median ratio"]
    table(header, (row(name, files) for name, files in groups.items()))


def large(server: Service) -> None:
    path = max(corpus("classes/landcover"), key=lambda path: path.stat().st_size)
    replies = [server.post("thumbnail", path.read_bytes(), mode="classes", format="json") for _ in range(3)]
    source = replies[0].json()["source"]
    measured = [f"{min(reply.ms for reply in replies):.0f}", f"{server.memory_mb():.0f}"]
    table(["Map", "Pixels", "ms", "Peak MB"], [[path.name, f"{source['width']}×{source['height']}", *measured]])


def main() -> None:
    # The service inherits the one core, and the peers get no more threads than that.
    os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    cv2.setNumThreads(1)
    pyvips.cache_set_max(0)
    pyvips.concurrency_set(1)
    parts = {part.__name__: part for part in (quality, peers, speed, large)}
    for name in sys.argv[1:] or parts:
        with service() as server:
            parts[name](server)


if __name__ == "__main__":
    main()
