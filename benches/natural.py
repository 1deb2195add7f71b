"""`render=natural` beside an ordinary resize: thin lines, photographs, speed on one core, and memory. Linux only.

With a folder as its argument, it writes sheets for a blind comparison with Lanczos there, and their key beside it.
"""

import io
import json
import os
import random
import sys
import time
from pathlib import Path

import numpy as np
import pyvips
from harness import Service, corpus, service, table
from PIL import Image, ImageDraw, ImageOps

ROUNDS = 5
SIDE = 256
SPEED_CASES = [
    ("camera", 256, "jpeg"),
    ("uploads", 256, "jpeg"),
    ("uploads", 1080, "jpeg"),
    ("svg", 256, "jpeg"),
    ("camera", 320, "webp"),
    ("uploads", 320, "webp"),
]
FACTOR = 6
GROUNDS_AND_INKS = [("white", "black"), ("white", "sandybrown"), ("#181820", "tomato"), ("green", "red")]


def on_white(image: Image.Image) -> Image.Image:
    return Image.alpha_composite(Image.new("RGBA", image.size, "white"), image.convert("RGBA")).convert("RGB")


def both(ours: Service, source: Image.Image, **size: int) -> tuple[Image.Image, Image.Image]:
    """Lanczos and ours. The source is sent without its profile, which Pillow would not apply."""
    file = io.BytesIO()
    source.save(file, "PNG", icc_profile=None, compress_level=1)
    natural = on_white(Image.open(io.BytesIO(ours.post("thumbnail", file.getvalue(), render="natural", **size).body)))
    return on_white(source).resize(natural.size, Image.Resampling.LANCZOS), natural


def upright(file: Path) -> Image.Image:
    return ImageOps.exif_transpose(Image.open(file))


def kept_contrast(ours: Service, ground: str, ink: str, width: int) -> list[float]:
    """The mean peak of a slanted line in Lanczos and in ours, as a share of its contrast in the source."""
    source = Image.new("RGB", (768, 384), ground)
    ImageDraw.Draw(source).line([(0, 100), (768, 290)], ink, width)

    def peak(image: Image.Image) -> float:
        pixels = np.asarray(image, float)
        return float(np.abs(pixels - pixels[0, 0]).max((0, 2))[4:-4].mean())

    return [peak(image) / peak(source) for image in both(ours, source, factor=FACTOR)]


def line_row(ours: Service, width: int) -> list[str]:
    kept = np.array([kept_contrast(ours, ground, ink, width) for ground, ink in GROUNDS_AND_INKS])
    return [str(width), *(f"{shares.min():.2f} to {shares.max():.2f}" for shares in kept.T)]


def photograph_row(ours: Service, file: Path) -> list[str]:
    plain, natural = (np.asarray(image, int) for image in both(ours, upright(file), width=SIDE, height=SIDE))
    change = np.abs(plain - natural).max(2)
    return [file.name, f"{change.mean():.2f}", f"{(change > 16).mean():.2%}"]


def libvips(data: bytes, side: int, kind: str) -> tuple[float, int]:
    """The milliseconds that libvips takes, and its bytes. It draws an SVG at the size that is asked for."""
    started = time.perf_counter()
    size = "both" if b"<svg" in data[:2000] else "down"
    small = pyvips.Image.thumbnail_buffer(data, side, height=side, size=size, output_profile="srgb")
    file = small.write_to_buffer(f".{kind}", Q=80, keep="none")
    return (time.perf_counter() - started) * 1e3, len(file)


def speed_row(ours: Service, name: str, side: int, kind: str) -> list[str]:
    """Means over the files of each one's least time."""
    files = [file.read_bytes() for file in corpus(name) if file.suffix != ".pdf"]

    def measured(data: bytes) -> tuple[float, int, float, int]:
        reply = ours.post("thumbnail", data, width=side, height=side, render="natural", format=kind, quality=80)
        return *libvips(data, side, kind), reply.ms, len(reply.body)

    least = [np.min([measured(data) for _ in range(ROUNDS)], 0) for data in files]
    their_ms, their_bytes, our_ms, our_bytes = np.mean(least, 0)
    ratios = [f"{our_ms / their_ms:.2f}", f"{our_bytes / their_bytes:.2f}"]
    return [f"`{name}` at {side}, {kind}", f"{their_ms:.1f}", f"{our_ms:.1f}", *ratios]


def memory_row(size: tuple[int, int], progressive: bool) -> list[str]:
    """An enlarged photograph, on a service of its own."""
    file = io.BytesIO()
    Image.open(corpus("camera")[-1]).resize(size).save(file, "JPEG", progressive=progressive)
    with service() as ours:
        reply = ours.post("thumbnail", file.getvalue(), render="natural")
        kind = f"{size[0] * size[1] / 1e6:.0f} megapixels, {'progressive' if progressive else 'baseline'}"
        return [kind, str(reply.status), f"{reply.ms:.0f}", f"{ours.memory_mb():.0f}"]


def write_sheets(ours: Service, folder: Path) -> None:
    """Each sheet has the source, and then the two thumbnails in random order. The key says which of them is ours."""
    folder.mkdir()
    files = [file for file in corpus("uploads") if file.suffix not in (".pdf", ".svg")]
    key = {}
    for file in files:
        plain, natural = both(ours, upright(file), width=SIDE, height=SIDE)
        key[file.stem] = random.choice(["middle", "right"])
        rivals = [natural, plain] if key[file.stem] == "middle" else [plain, natural]
        width, height = 2 * plain.width, 2 * plain.height
        sheet = Image.new("RGB", (3 * (width + 4), height), "gray")
        sheet.paste(on_white(upright(file)).resize((width, height), Image.Resampling.LANCZOS))
        for column, rival in enumerate(rivals, 1):
            sheet.paste(rival.resize((width, height), Image.Resampling.NEAREST), (column * (width + 4), 0))
        sheet.save(folder / f"{file.stem}.png")
    folder.with_suffix(".key").write_text(json.dumps(key))


def main() -> None:
    with service() as ours:
        for folder in sys.argv[1:]:
            write_sheets(ours, Path(folder))
        table(["Source pixels across", "Lanczos", "topothumb"], (line_row(ours, width) for width in (1, 2, 3, 6)))
        table(
            ["Photograph", "Mean change", "Over 16 levels"], (photograph_row(ours, file) for file in corpus("photos"))
        )
    os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    pyvips.cache_set_max(0)
    pyvips.concurrency_set(1)
    with service() as ours:
        table(
            ["ms", "libvips", "topothumb", "Time ÷ libvips", "Bytes ÷ libvips"],
            (speed_row(ours, *case) for case in SPEED_CASES),
        )
    cases = [((8000, 6000), False), ((8000, 6000), True), ((16320, 12240), False)]
    table(["JPEG", "Status", "ms", "Peak MB"], (memory_row(*case) for case in cases))


if __name__ == "__main__":
    main()
