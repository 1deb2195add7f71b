"""Holds the service's estimate of a request's memory against its peak, and its budget against the process's size.

    python benches/memory.py [BINARY]

It draws its own images, prints the cases that come closest, and fails if one is beyond its bound. Linux only.
"""

import base64
import io
import json
import sys
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import parse_qsl

import numpy as np
import rasterio
from harness import BINARY, CACHE_OFF, ROOT, Reply, Service, service, table
from numpy.typing import NDArray
from PIL import Image

MB = 1 << 20
# Widths and heights. No side of the last two is too long for WebP.
SHAPES = [(1200, 900), (16000, 8), (8, 16000)]
# Thread stacks, code that is read from disk, and pages that the allocator has only begun.
SLACK = 24 * MB
BUDGET = 128 * MB
# The default budget is half of the memory, so the process must stay well within twice the budget.
MOST_GROWTH = 1.5 * BUDGET + SLACK

FILE_QUERIES = ["width=256&height=256", "render=binary", "render=natural", "render=natural&factor=1.5"]
MASK_REQUESTS = [
    *(f"thumbnail?factor=4&method={name}&on_loss=allow" for name in ("ip", "acn", "mask", "dilation", "area")),
    *(f"thumbnail?factor=2&objective={name}" for name in ("balanced", "iou", "window", "strokes")),
    *(f"thumbnail?factor=1&render={name}" for name in ("smooth", "components", "diff", "labels", "natural", "outline")),
    *(f"thumbnail?factor=2&render={name}&format=jpeg" for name in ("smooth", "components", "natural")),
    *(f"thumbnail?factor=1&format={name}" for name in ("png", "json", "webp", "tiff", "rle", "svg", "geojson", "cog")),
    *(f"thumbnail?width=4&height=20000&fit=fill&render={name}" for name in ("binary", "smooth", "natural")),
    *(f"thumbnail?width=20000&height=4&fit=fill&render={name}" for name in ("binary", "smooth", "natural")),
    "thumbnail?factor=2&render=natural&on_loss=fail&format=jpeg",
    "thumbnail?width=1500&height=1500&fit=contain&render=smooth",
    "thumbnail?width=1500&height=1500&fit=cover&trim=true",
    "thumbnail?factor=8&zoom=12&render=smooth&color=f008&background=transparent&format=tiff",
    "thumbnail?width=8&height=8&on_loss=grow",
    "thumbnail?prefilter=denoise&min_area=9",
    "thumbnail?factor=2&zoom=2&base",
    "thumbnail?factor=1&render=smooth&background=transparent&format=webp&quality=80",
    "thumbnail?width=4&height=20000&fit=fill&format=jpeg&base",
    "analyze?include=persistence,thinness",
    "analyze?factor=2&include=persistence",
    "compare?other",
    "compare?include=persistence&other",
    "magnify?scale=2&render=smooth",
    "magnify?scale=2&method=mask",
    "rotate?degrees=1&format=json",
    "rotate?degrees=90&render=smooth",
    "paths?factor=4&pairs=1,1,6,6",
    *(
        f"gray/{name}?format=json"
        for name in ("thin", "skeleton", "denoise", "crest-restoration", "minima", "classify")
    ),
    "gray/reconstruct?marker",
]
CLASS_REQUESTS = [
    *(f"thumbnail?mode=classes&factor=2&method={name}" for name in ("auto", "area")),
    *(f"thumbnail?mode=classes&factor=1&render={name}" for name in ("colors", "natural", "outline", "diff")),
    *(f"thumbnail?mode=classes&factor=2&format={name}" for name in ("json", "tiff", "rle", "svg", "geojson", "cog")),
    "thumbnail?mode=classes&factor=2&render=colors&format=jpeg",
    "thumbnail?mode=classes&width=4&height=20000&fit=fill",
    "thumbnail?mode=classes&width=1500&height=1500&fit=contain",
    "thumbnail?mode=classes&factor=2&base",
    "analyze?mode=classes&factor=2",
    "compare?mode=classes&other",
]


@dataclass
class Case:
    name: str
    file: bytes
    # A route and its query. A parameter without a value is a second image, for which the first is sent again.
    request: str

    def send(self, client: Service) -> Reply:
        route, _, query = self.request.partition("?")
        parameters = {name: value or self.file for name, value in parse_qsl(query, keep_blank_values=True)}
        return client.post(route, self.file, time_limit_ms=60000, **parameters)


def discs(width: int, height: int) -> NDArray[np.uint8]:
    """A label map with a ring of one of nine classes in each square of 60 pixels."""
    y, x = np.indices((height, width))
    distance = np.hypot((x + 26) % 60 - 30, (y + 26) % 60 - 30)
    return np.where((distance > 2) & (distance < 22), 1 + (x // 60 + y // 60) % 9, 0).astype(np.uint8)


def saved(image: Image.Image, kind: str = "png", **options: object) -> bytes:
    image.save(file := io.BytesIO(), kind, **options)
    return file.getvalue()


def tiled(values: NDArray[np.generic]) -> bytes:
    height, width = values.shape
    shape = {"width": width, "height": height, "count": 1, "dtype": values.dtype}
    placed = {"crs": "EPSG:4326", "transform": rasterio.Affine.scale(0.001, -0.001)}
    with rasterio.MemoryFile() as memory:
        with memory.open(driver="GTiff", tiled=True, compress="zstd", **shape, **placed) as file:
            file.write(values, 1)
        return bytes(memory.read())


def files(width: int, height: int) -> dict[str, bytes]:
    """One drawing in every kind of file."""
    classes = discs(width, height)
    gray = Image.fromarray(classes * np.uint8(28))
    colour = Image.merge("RGB", [gray, gray.point(lambda level: level // 2), gray.point(lambda level: 255 - level)])
    mask = Image.fromarray(classes > 0)
    edges = np.flatnonzero(np.diff((classes > 0).ravel("F"), prepend=False))
    counts = np.diff(edges, prepend=0, append=classes.size).tolist()
    polygons = [[[step, step, width, step, width, height]] for step in range(6)]
    return {
        "1-bit PNG": saved(mask),
        "gray PNG": saved(gray),
        "palette PNG": saved(colour.quantize()),
        "RGBA PNG": saved(Image.merge("RGBA", [*colour.split(), mask.convert("L")])),
        "16-bit PNG": saved(Image.fromarray(classes * np.uint16(7000))),
        "APNG": saved(colour, save_all=True, append_images=[colour.rotate(180)]),
        "JPEG": saved(colour, "jpeg"),
        "progressive JPEG": saved(colour, "jpeg", progressive=True, subsampling=0),
        "CMYK JPEG": saved(colour.convert("CMYK"), "jpeg"),
        "GIF": saved(colour, "gif"),
        "lossy WebP": saved(colour, "webp"),
        "lossless WebP": saved(colour, "webp", lossless=True),
        "BMP": saved(colour, "bmp"),
        "PPM": saved(colour, "ppm"),
        "Group 4 TIFF": saved(mask, "tiff", compression="group4"),
        "turned LZW TIFF": saved(colour, "tiff", compression="tiff_lzw", tiffinfo={274: 6}),
        "float TIFF": tiled(classes.astype(np.float32)),
        "64-bit TIFF": tiled(classes.astype(np.int64) << 40),
        "base64": base64.encodebytes(saved(colour, "bmp")),
        "run-lengths": json.dumps({"size": [height, width], "counts": counts}).encode(),
        "polygons": json.dumps([{"size": [height, width], "segmentation": mask} for mask in polygons]).encode(),
    }


def ordinary() -> Iterator[Case]:
    for width, height in SHAPES:
        kinds = files(width, height)
        for kind, file in kinds.items():
            is_lossy = "JPEG" in kind or "lossy" in kind
            for query in FILE_QUERIES + ["mode=classes"] * (not is_lossy):
                yield Case(f"{width}x{height} {kind}", file, f"thumbnail?{query}")
        yield from (Case(f"{width}x{height} mask", kinds["1-bit PNG"], request) for request in MASK_REQUESTS)
        yield from (Case(f"{width}x{height} label map", kinds["gray PNG"], request) for request in CLASS_REQUESTS)
        svg = f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}"><circle r="600"/></svg>'
        pdf = saved(Image.fromarray(discs(width, height) == 0), "pdf")
        for kind, file in {"SVG": svg.encode(), "PDF": pdf}.items():
            yield Case(f"{width}x{height} {kind}", file, "thumbnail?render=natural")
    for path in sorted((ROOT / "tests/fixtures/heif").glob("*.[ah]*")):
        yield Case(path.name, path.read_bytes(), "thumbnail?width=1500&height=1500&fit=fill&format=webp&quality=80")
    yield Case("photograph", files(*SHAPES[0])["JPEG"], "info?include=placeholder")
    yield Case("icon", saved(Image.fromarray(discs(256, 256) * np.uint8(28)), "ico"), "thumbnail?render=natural")


def hostile() -> Iterator[Case]:
    """Small files with all the detail that their size can hold."""
    random = np.random.default_rng(1)
    y, x = np.indices((1400, 1400))
    board = saved(Image.fromarray((x + y) % 2 == 0))
    noise = saved(Image.fromarray(random.random((3000, 3000)) < 0.5))
    for request in (
        "thumbnail?format=geojson",
        "thumbnail?format=json",
        "analyze?include=persistence",
        "compare?other",
    ):
        yield Case("checkerboard", board, f"{request}&connectivity=4&foreground=light")
    for query in ("factor=2", "render=natural", "mode=classes&factor=2", "mode=classes&format=rle&factor=1"):
        yield Case("noise", noise, f"thumbnail?{query}")
    yield Case("stripes", saved(Image.fromarray(x[:1] % 2 == 0)), "thumbnail?width=1400&height=11000&fit=fill")
    yield Case("list of images", b'{"size":[2,3],"counts":"122O","images":[%s0]}' % (b"0," * 4_000_000), "thumbnail?")
    yield Case("tiny polygons", b'{"size":[9,9],"segmentation":[[1]%s]}' % (b",[1]" * 4_000_000), "thumbnail?")


def check_estimates(binary: Path) -> bool:
    """The meter counts what Rust allocates. The process's size also has what C libraries do, and owes us nothing."""
    settings = CACHE_OFF | {"TOPOTHUMB_LOG__LEVEL": "debug", "MIMALLOC_PURGE_DELAY": "0", "MIMALLOC_ALLOW_THP": "0"}
    rows = []
    with service(settings, binary) as client:
        for case in ordinary():
            before = client.reset_peak_mb()
            reply = case.send(client)
            grown = (client.memory_mb() - before) * MB
            jobs = [event for event in client.new_events() if event.get("message") == "memory"]
            if not jobs or reply.status not in (200, 413):
                raise SystemExit(f"{case.name}, {case.request}: {reply.status} {reply.body[:200]!r}")
            estimate, peak = max(((job["estimate"], job["peak"]) for job in jobs), key=lambda job: job[1] / job[0])
            # An upload is counted apart from the work, and a form has it twice.
            allowed = sum(job["estimate"] for job in jobs) + 4 * len(case.file) + SLACK
            rows.append((max(peak / estimate, grown / allowed), peak / estimate, case, estimate, peak, grown))
    rows.sort(key=lambda row: -row[0])
    shown = [row for index, row in enumerate(rows) if index < 10 or row[0] > 1]
    header = ["Image", "Request", "Estimate MB", "Peak MB", "Growth of the process MB"]
    table(header, ([case.name, case.request, *(f"{n / MB:.1f}" for n in sizes)] for _, _, case, *sizes in shown))
    shares = [row[1] for row in rows]
    print(f"\n{len(rows)} requests; peak over estimate: median {np.median(shares):.2f}, highest {max(shares):.2f}")
    return bool(rows[0][0] <= 1)


def check_budget(binary: Path) -> bool:
    """Three clients send each request at once, to a fresh service."""
    rows, holds = [], True
    for case in hostile():
        with service(CACHE_OFF | {"TOPOTHUMB_SERVER__MEMORY_BYTES": str(BUDGET)}, binary) as first:
            before = first.reset_peak_mb()
            clients = [first, *(Service(first.process, first.port, first.log) for _ in range(2))]
            with ThreadPoolExecutor(len(clients)) as threads:
                statuses = sorted(reply.status for reply in threads.map(case.send, clients))
            grown = first.memory_mb() - before
        holds &= grown * MB <= MOST_GROWTH and set(statuses) <= {200, 413, 429}
        rows.append([case.name, case.request, " ".join(map(str, statuses)), f"{grown:.0f}"])
    table(["Image", "Request", "Statuses", f"Growth of the process MB, with a budget of {BUDGET // MB}"], rows)
    return holds


if __name__ == "__main__":
    program = Path(sys.argv[1]) if len(sys.argv) > 1 else BINARY
    if not all([check_estimates(program), check_budget(program)]):
        sys.exit("a request took more memory than it may")
