"""`format=cog` beside GDAL's mode overviews: the classes that each level lacks, time, and peak memory."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

import numpy as np
import rasterio
import rasterio.shutil
from harness import BINARY, corpus, table

LIMITS = {f"TOPOTHUMB_LIMITS__{name}": "2000000000" for name in ("MAX_PIXELS", "MAX_OUTPUT_PIXELS")}
COG = {"driver": "COG", "blocksize": 256, "resampling": "mode", "overviews": "ignore_existing", "compress": "deflate"}


def gdal(source: str, target: str, factor: int) -> None:
    """Prints its seconds, without the start of Python."""
    started = time.perf_counter()
    with rasterio.open(source, overview_level=-1) as whole, rasterio.MemoryFile() as memory:
        first = whole
        if factor > 1:
            height, width = whole.height // factor, whole.width // factor
            first = memory.open(**whole.profile | {"height": height, "width": width, "compress": "none"})
            first.write(whole.read(out_shape=(1, height, width), resampling=rasterio.enums.Resampling.mode))
        rasterio.shutil.copy(first, target, num_threads="all_cpus", **COG)
    print(time.perf_counter() - started)


def run(command: list[object]) -> tuple[float, float]:
    """The median seconds and megabytes of up to five runs."""
    runs: list[tuple[float, float]] = []
    while len(runs) < 5 and sum(seconds for seconds, _ in runs) < 60:
        started = time.perf_counter()
        words = ["time", "-f", "%M", *map(str, command)]
        done = subprocess.run(words, env=os.environ | LIMITS, capture_output=True, text=True, check=True)
        runs.append((float(done.stdout or time.perf_counter() - started), int(done.stderr.split()[-1]) / 1024))
    return median(seconds for seconds, _ in runs), median(memory for _, memory in runs)


def classes(file: Path, level: int = 0) -> set[float]:
    with rasterio.open(file, overview_level=level - 1) as dataset:
        found = {value for _, window in dataset.block_windows() for value in np.unique(dataset.read(1, window=window))}
        return {value for value in found if value != dataset.nodata and not np.isnan(value)}


def lost(wanted: set[float], file: Path) -> str:
    with rasterio.open(file) as dataset:
        return " ".join(str(len(wanted - classes(file, level))) for level in range(1 + len(dataset.overviews(1))))


def row(source: Path, factor: int, folder: Path) -> list[str]:
    ours, theirs, wanted = folder / "ours.tif", folder / "theirs.tif", classes(source)
    own = run([BINARY, "thumbnail", source, "--mode=classes", "--format=cog", "--factor", factor, "-o", ours])
    peer = run([sys.executable, __file__, source, theirs, factor])
    with rasterio.open(source) as before, rasterio.open(ours) as after:
        assert np.allclose(before.bounds, after.bounds, rtol=1e-12) and before.crs == after.crs
        name = f"`{source.stem}`, {before.width}×{before.height}" + (f", from ×{factor}" if factor > 1 else "")
    figures = [f"{own[0]:.2f}, {peer[0]:.2f}", f"{own[0] / peer[0]:.2f}", f"{own[1]:.0f}, {peer[1]:.0f}"]
    return [name, str(len(wanted)), lost(wanted, ours), lost(wanted, theirs), *figures]


if __name__ == "__main__" and sys.argv[1:]:
    gdal(sys.argv[1], sys.argv[2], int(sys.argv[3]))
elif __name__ == "__main__":
    cases = [(file, 1) for file in corpus("classes/landcover")] + [
        (file, f) for file in corpus("large") for f in (8, 1)
    ]
    header = ["Map", "Classes", "Lost at each level", "By GDAL", "Seconds: ours, GDAL", "Ratio", "MB: ours, GDAL"]
    with tempfile.TemporaryDirectory() as scratch:
        table(header, (row(file, factor, Path(scratch)) for file, factor in cases))
