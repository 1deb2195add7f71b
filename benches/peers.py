"""A whole HTTP request beside a plain resize in four libraries, with everything pinned to one core. Linux only."""

import os
import time
from collections import defaultdict
from collections.abc import Mapping, Sequence
from pathlib import Path
from statistics import mean, median

import resizers
from harness import Service, corpus, service, table
from PIL import Image

ROUNDS = 7
STAGES = ["decode", "label", "method", "verify", "encode"]


def measure(
    ours: Service, files: list[Path], peers: Sequence[resizers.Resizer], parameters: Mapping[str, object]
) -> dict[str, float]:
    """The mean over the files of each one's median time. Contenders take turns, so drift affects all alike."""
    medians = defaultdict(list)
    for file in files:
        data, times = file.read_bytes(), defaultdict(list)
        for _ in range(ROUNDS):
            for name, peer in zip(resizers.NAMES, peers, strict=True):
                started = time.perf_counter()
                try:
                    peer(data)
                except ValueError:
                    continue
                times[name].append((time.perf_counter() - started) * 1e3)
            reply = ours.post("thumbnail", data, **parameters)
            if reply.status != 200:
                raise SystemExit(f"{file.name}: {reply.body!r}")
            for name, ms in {"topothumb": reply.ms, **dict.fromkeys(STAGES, 0.0), **reply.stages()}.items():
                times[name].append(ms)
        fastest = min(median(times[name]) for name in resizers.NAMES if times[name])
        # A peer that cannot read a file is credited with the fastest time of the others.
        for name, values in times.items():
            medians[name].append(median(values or [fastest]))
    return {name: mean(values) for name, values in medians.items()} | {"slowest": max(medians["topothumb"])}


def is_above_a_megapixel(file: Path) -> bool:
    with Image.open(file) as image:
        return image.width * image.height > 1_000_000


def main() -> None:
    os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    scenes, by_four = corpus("classes/scenes"), {"factor": resizers.FACTOR}
    classes = by_four | {"mode": "classes"}
    work: dict[str, tuple[list[Path], Sequence[resizers.Resizer], Mapping[str, object]]] = {
        "`lesions` ×4": (corpus("lesions"), resizers.BINARY, by_four),
        "`vessels` ×4": (corpus("vessels"), resizers.BINARY, by_four),
        "`documents` ×4": (corpus("documents"), resizers.BINARY, by_four),
        "`pages` ×4": (corpus("pages"), resizers.BINARY, by_four),
        "`documents` at 256, smooth": (corpus("documents"), resizers.GRAY, {"render": "smooth"}),
        "`classes/scenes` ×4": (scenes, resizers.NEAREST, classes),
        "those above a megapixel": (list(filter(is_above_a_megapixel, scenes)), resizers.NEAREST, classes),
    }
    with service() as ours:
        results = {name: measure(ours, *job) for name, job in work.items() if job[0]}
    names = [*resizers.NAMES, "topothumb"]
    table(
        ["ms", *names, "Ours ÷ fastest"],
        (
            [
                name,
                *(f"{ms[key]:.2f}" for key in names),
                f"{ms['topothumb'] / min(map(ms.__getitem__, names[:-1])):.2f}",
            ]
            for name, ms in results.items()
        ),
    )
    table(
        ["ms", *STAGES, "HTTP and client", "Slowest file"],
        (
            [
                name,
                *(f"{ms[stage]:.2f}" for stage in STAGES),
                f"{ms['topothumb'] - sum(ms[stage] for stage in STAGES):.2f}",
                f"{ms['slowest']:.1f}",
            ]
            for name, ms in results.items()
        ),
    )


if __name__ == "__main__":
    main()
