"""How time and memory grow with pixels, and what pathological pictures cost."""

import io
from collections.abc import Iterator
from pathlib import Path
from statistics import median

import numpy as np
from harness import corpus, service, table
from PIL import Image

GRAY = "thin homotopic-kernel leveling-kernel lambda-leveling skeleton reconstruct denoise crest-restoration"
GRAY += " minima maxima classify"
METHODS = ["auto", "ip", "acn", "mask", "dilation", "area", "nearest"]
# The first requests of a size pay for memory that is new to the process.
RUNS, WARM_UP = 15, 4
PATIENT = {"time_limit_ms": 60_000}
Image.MAX_IMAGE_PIXELS = None


def encoded(image: Image.Image, kind: str = "PNG", **options: str) -> bytes:
    file = io.BytesIO()
    image.save(file, kind, **options)
    return file.getvalue()


def tiled(image: Image.Image, across: int, down: int) -> Image.Image:
    return Image.fromarray(np.tile(np.asarray(image), (down, across)))


def named(folder: str, name: str) -> Path:
    return next(file for file in corpus(folder) if file.name == name)


def tenfold() -> Iterator[list[str]]:
    """The stage that does the work, on a 512×512 image and on ten of them side by side."""
    mask = Image.open(max(corpus("lesions"), key=lambda file: file.stat().st_size)).convert(
        "1", dither=Image.Dither.NONE
    )
    gray = Image.open(named("gray", "isbi2012_membrane_00.png")).convert("L")
    cases = [(f"`{method}` ×4", "thumbnail", mask, {"method": method, "factor": "4"}) for method in METHODS[:5]]
    cases.append(("persistence diagram", "analyze", mask, {"include": "persistence"}))
    cases += [(f"`{name}`", f"gray/{name}", gray, {}) for name in GRAY.split()]
    with service() as ours:
        for name, route, image, options in cases:
            times = []
            for picture in (image, tiled(image, 5, 2)):
                marker = {"marker": encoded(picture.point(lambda value: value // 2))} if "reconstruct" in route else {}
                file = encoded(picture)
                replies = [ours.post(route, file, **marker, **options, **PATIENT).stages() for _ in range(RUNS)]
                times.append(median(stages.get("method") or stages["measure"] for stages in replies[WARM_UP:]))
            yield [name, f"{times[0]:.2f}", f"{times[1]:.1f}", f"{times[1] / times[0]:.1f}"]


def pages() -> Iterator[list[str]]:
    """Whole requests, each kind in a fresh process."""
    page = Image.open(named("documents", "lept_feyn.tif"))
    scans = [page, tiled(page, 5, 2), tiled(page, 4, 4).crop((0, 0, 10_000, 10_000))]
    for scan, options in [(scan, options) for scan in scans for options in ({"factor": 4}, {})] + [
        (page, {"factor": 8})
    ]:
        file = encoded(scan, "TIFF", compression="group4")
        with service() as ours:
            replies = [ours.post("thumbnail", file, **options, **PATIENT) for _ in range(3)]
            assert all(reply.status == 200 for reply in replies)
            size = f"×{options['factor']}" if options else "fit 256"
            time = median(reply.ms for reply in replies)
            yield [f"{scan.width * scan.height / 1e6:.1f}", size, f"{time:.0f}", f"{ours.memory_mb():.0f}"]


def hostile() -> Iterator[list[str]]:
    y, x = np.mgrid[:2000, :2000]
    pictures = {
        "random speckle": np.random.default_rng(1).random(x.shape) < 0.5,
        "checkerboard": (x + y) % 2 == 0,
        "1,000 nested rings": np.minimum(np.minimum(x, y), 1999 - np.maximum(x, y)) % 2 == 0,
    }
    for name, picture in pictures.items():
        file = encoded(Image.fromarray(picture))
        with service() as ours:
            replies = [ours.post("thumbnail", file, method=method, time_limit_ms=500) for method in METHODS]
            statuses = ", ".join(map(str, sorted({reply.status for reply in replies})))
            yield [name, statuses, f"{max(reply.ms for reply in replies):.0f}", f"{ours.memory_mb():.0f}"]


if __name__ == "__main__":
    table(["Work", "ms at 512×512", "ms at ten times the pixels", "Ratio"], tenfold())
    table(["Megapixels", "Size", "ms", "Peak MB"], pages())
    table(["2000×2000", "Statuses", "Slowest ms", "Peak MB"], hostile())
