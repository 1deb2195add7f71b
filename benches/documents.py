"""PDF and SVG beside Poppler and librsvg: likeness and time at 256 pixels, and a plan of hairlines.

It needs pdftoppm and rsvg-convert. With a file name as its argument, it also saves each pair of pictures there.
"""

import base64
import io
import subprocess
import sys
import time
from collections.abc import Sequence
from pathlib import Path
from statistics import median

import numpy as np
from harness import BINARY, Service, corpus, service, table
from PIL import Image
from scipy import ndimage
from skimage.metrics import structural_similarity

SIDE = 256
ROUNDS = 5
ROOMS = (16, 22)


def run(command: Sequence[object], given: bytes = b"") -> tuple[bytes, float]:
    """What a command prints, and the median of its milliseconds."""
    times: list[float] = []
    printed = b""
    while len(times) < ROUNDS and sum(times) < 5000:
        started = time.perf_counter()
        printed = subprocess.run([str(word) for word in command], input=given, capture_output=True, check=False).stdout
        times.append((time.perf_counter() - started) * 1e3)
    return printed, median(times)


def peer(file: Path, side: int) -> list[object]:
    if file.suffix == ".pdf":
        return ["pdftoppm", "-png", "-singlefile", "-cropbox", "-scale-to", side, file]
    return ["rsvg-convert", "--keep-aspect-ratio", "--width", side, "--height", side, file]


def on_gray(file: bytes, size: tuple[int, int] | None = None) -> Image.Image:
    image = Image.open(io.BytesIO(file)).convert("RGBA")
    flat = Image.alpha_composite(Image.new("RGBA", image.size, "silver"), image).convert("RGB")
    return flat.resize(size or flat.size, Image.Resampling.LANCZOS)


def row(file: Path, pairs: list[Image.Image]) -> list[str]:
    command = [BINARY, "thumbnail", file, "--width", SIDE, "--height", SIDE]
    (ours, natural_ms), (_, binary_ms) = run([*command, "--render", "natural"]), run([*command, "--render", "binary"])
    theirs, their_ms = run(peer(file, SIDE))
    times = [f"{ms:.0f}" for ms in (natural_ms, binary_ms, their_ms)]
    if not ours:
        return [file.name, "refused", "", *times]
    picture = on_gray(ours)
    others = [on_gray(other, picture.size) for other in (theirs, run(peer(file, 8 * SIDE))[0])]
    pairs += [picture, others[0]]
    scores = (structural_similarity(np.asarray(picture), np.asarray(other), channel_axis=2) for other in others)
    return [file.name, *(f"{score:.3f}" for score in scores), *times]


def plan() -> bytes:
    """An A3 page of rooms with a round pillar in each, in lines of 0.1 points."""
    (across, down), step = ROOMS, 49.3
    lines = [f"{25 + step * x} 50 m {25 + step * x} {50 + step * down} l" for x in range(across + 1)]
    lines += [f"25 {50 + step * y} m {25 + step * across} {50 + step * y} l" for y in range(down + 1)]
    for x, y in np.ndindex(across, down):
        turns = np.exp(2j * np.pi * np.arange(24) / 24) * (7 + (x + y) % 14) + complex(49.6 + step * x, 74.6 + step * y)
        lines += [f"{point.real:.2f} {point.imag:.2f} {'l' if at else 'm'}" for at, point in enumerate(turns)] + ["h"]
    content = f"0.1 w 2 J {' '.join(lines)} S"
    objects = [
        "<</Type/Catalog/Pages 2 0 R>>",
        "<</Type/Pages/Kids[3 0 R]/Count 1>>",
        "<</Type/Page/Parent 2 0 R/MediaBox[0 0 842 1191]/Contents 4 0 R>>",
        f"<</Length {len(content)}>>stream\n{content}\nendstream",
    ]
    body = "".join(f"{number} 0 obj\n{text}\nendobj\n" for number, text in enumerate(objects, 1))
    return f"%PDF-1.4\n{body}trailer<</Root 1 0 R>>\n%%EOF\n".encode()


def counts(file: bytes, threshold: int) -> str:
    ink = np.asarray(Image.open(io.BytesIO(file)).convert("L")) < threshold
    return f"{ndimage.label(ink, np.ones((3, 3)))[1]}, {ndimage.label(~np.pad(ink, 1))[1] - 1}"


def plans(ours: Service) -> list[list[str]]:
    rooms = ROOMS[0] * ROOMS[1]
    rows = [["The plan itself", f"{rooms + 1}, {2 * rooms}"]]
    for render in ("binary", "smooth", "natural"):
        report = ours.post(
            "thumbnail", plan(), width=512, height=512, render=render, on_loss="fail", format="json"
        ).json()
        level = report["source"]["threshold"] if render == "natural" else 128
        rows.append([f"Ours, `{render}`, cut at {level}", counts(base64.b64decode(report["png"]), level)])
    theirs = run(["pdftoppm", "-png", "-scale-to", 512, "-"], plan())[0]
    return rows + [[f"Poppler, cut at {level}", counts(theirs, level)] for level in (128, 192, 250)]


if __name__ == "__main__":
    pictures: list[Image.Image] = []
    header = ["File", "SSIM to the peer", "To its large picture", "`natural`, ms", "`binary`, ms", "Peer, ms"]
    table(header, (row(file, pictures) for file in corpus("pdf") + corpus("svg")))
    with service() as running:
        table(["At 512", "Components, holes"], plans(running))
    sheet = Image.new("RGB", (6 * (SIDE + 4), -(-len(pictures) // 6) * (SIDE + 4)), "gray")
    for index, shown in enumerate(pictures):
        sheet.paste(shown, (index % 6 * (SIDE + 4), index // 6 * (SIDE + 4)))
    for name in sys.argv[1:]:
        sheet.save(name)
