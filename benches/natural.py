"""`render=natural` beside an ordinary resize: likeness, verdicts, speed on one core, and memory. Linux only."""

import base64
import io
import os
import time
from collections import defaultdict
from pathlib import Path
from statistics import mean, median

import cv2
import numpy as np
import pyvips
import resizers
from harness import Service, corpus, service, table
from PIL import Image, ImageOps
from skimage.metrics import structural_similarity

ROUNDS = 9
SETS = {"wild": 128, "colour": 256, "photos": 256, "documents": 256, "floorplans": 128, "vessels": 128}
STAGES = ["decode", "label", "method", "render", "verify", "encode"]


def on_gray(image: Image.Image) -> Image.Image:
    return Image.alpha_composite(Image.new("RGBA", image.size, "silver"), image.convert("RGBA")).convert("RGB")


def likeness(file: Path, thumbnail: Image.Image) -> float | None:
    """None for a file that Pillow cannot show, or whose values look black."""
    try:
        source = ImageOps.exif_transpose(Image.open(file))
    except OSError:
        return None
    if source.mode[0] in "IF" or min(thumbnail.size) < 7 or np.quantile(np.asarray(on_gray(source)).max(2), 0.99) < 40:
        return None
    plain = source.convert("RGBA").resize(thumbnail.size, Image.Resampling.LANCZOS)
    pictures = (np.asarray(on_gray(image)) for image in (plain, thumbnail))
    return float(structural_similarity(*pictures, channel_axis=2))


def quality(ours: Service, name: str, side: int) -> list[str]:
    scores: dict[str, list[float]] = defaultdict(list)
    exact: dict[str, int] = defaultdict(int)
    for file in corpus(name):
        for render in ("smooth", "natural"):
            report = ours.post(
                "thumbnail", file.read_bytes(), width=side, height=side, render=render, format="json"
            ).json()
            exact[render] += report.get("topology_preserved", False)
            if "png" in report and (score := likeness(file, Image.open(io.BytesIO(base64.b64decode(report["png"]))))):
                scores[render].append(score)
        reply = ours.post("thumbnail", file.read_bytes(), width=side, height=side, render="natural", format="jpeg")
        exact["jpeg"] += reply.headers.get("topology-preserved") == "true"
    return [
        f"`{name}` at {side}",
        str(len(corpus(name))),
        *(f"{mean(scores[render]):.3f}" for render in ("smooth", "natural")),
        *(str(exact[kind]) for kind in ("smooth", "natural", "jpeg")),
    ]


def pillow(data: bytes) -> bytes:
    image = Image.open(io.BytesIO(data))
    return resizers.pillow_png(image.resize(resizers.fitted(*image.size), Image.Resampling.LANCZOS))


def opencv(data: bytes) -> bytes:
    small = resizers.opencv_resize(data, cv2.IMREAD_COLOR, resizers.fitted, cv2.INTER_AREA)
    return cv2.imencode(".png", small)[1].tobytes()


def vips(data: bytes) -> bytes:
    return bytes(pyvips.Image.thumbnail_buffer(data, resizers.SIDE).pngsave_buffer())


def speed(ours: Service, name: str) -> list[str]:
    """Means over the files of each one's median time."""
    peers, medians = {"Pillow": pillow, "OpenCV": opencv, "libvips": vips}, defaultdict(list)
    for file in corpus(name):
        data, times = file.read_bytes(), defaultdict(list)
        for _ in range(ROUNDS):
            for peer, resize in peers.items():
                started = time.perf_counter()
                resize(data)
                times[peer].append((time.perf_counter() - started) * 1e3)
            reply = ours.post("thumbnail", data, render="natural")
            for key, value in {"ours": reply.ms, **dict.fromkeys(STAGES, 0.0), **reply.stages()}.items():
                times[key].append(value)
        for key, values in times.items():
            medians[key].append(median(values))
    ms = {key: mean(values) for key, values in medians.items()}
    ratio = ms["ours"] / min(ms["Pillow"], ms["OpenCV"])
    stages = (f"{ms[stage]:.1f}" for stage in STAGES)
    return [f"`{name}`", *(f"{ms[key]:.1f}" for key in [*peers, "ours"]), f"{ratio:.2f}", *stages]


def memory(progressive: bool, orientation: int) -> list[str]:
    """A photograph enlarged to 48 megapixels, on a service of its own."""
    exif, file = Image.Exif(), io.BytesIO()
    exif[0x0112] = orientation
    Image.open(corpus("photos")[0]).resize((8000, 6000)).save(file, "JPEG", exif=exif, progressive=progressive)
    with service() as ours:
        reply = ours.post("thumbnail", file.getvalue(), render="natural")
        kind = f"{'Progressive' if progressive else 'Baseline'}, {'upright' if orientation == 1 else 'sideways'}"
        return [kind, str(reply.status), f"{reply.ms:.0f}", f"{ours.memory_mb():.0f}"]


def main() -> None:
    with service() as ours:
        header = [
            "Set",
            "Files",
            "SSIM of `smooth`",
            "of `natural`",
            "Exact as `smooth`",
            "as `natural`",
            "as its JPEG",
        ]
        table(header, (quality(ours, name, side) for name, side in SETS.items()))
    os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    with service() as ours:
        header = ["ms", "Pillow", "OpenCV", "libvips", "topothumb", "Ours ÷ faster of the first two", *STAGES]
        table(header, (speed(ours, name) for name in ("colour", "photos")))
    kinds = ((progressive, orientation) for progressive in (False, True) for orientation in (1, 6))
    table(["48 megapixels", "Status", "ms", "Peak MB"], (memory(*kind) for kind in kinds))


if __name__ == "__main__":
    main()
