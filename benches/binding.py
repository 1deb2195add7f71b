"""Measures the Python package on the lesion masks: the time of one call, and what a second thread adds.

    pip install ./python pillow
    TOPOTHUMB_CORPUS=path/to/sets python benches/binding.py

The gain from threads is a matter of wall-clock time, so it needs two idle cores. The last column shows if it had them.
"""

import statistics
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any

import numpy as np
import topothumb
from harness import corpus, table
from numpy.typing import NDArray
from PIL import Image

FACTOR = 4
CALLS_PER_MASK = 21
# One thread and two take turns, so that a change in the machine's speed affects both alike.
ROUNDS = 7
SECONDS_PER_ROUND = 0.5

Call = Callable[[], object]


def processor_ms(call: Call) -> float:
    """The median processor time of a call."""
    times = []
    for _ in range(CALLS_PER_MASK):
        started = time.process_time()
        call()
        times.append(time.process_time() - started)
    return 1e3 * statistics.median(times)


def throughput(calls: Sequence[Call], threads: int) -> tuple[float, float]:
    """Calls a second, and the cores that were in use meanwhile, when each thread makes all the calls repeatedly."""
    started, processor_started = time.perf_counter(), time.process_time()

    def work(_: int) -> int:
        done = 0
        while time.perf_counter() - started < SECONDS_PER_ROUND:
            for call in calls:
                call()
            done += len(calls)
        return done

    with ThreadPoolExecutor(threads) as pool:
        done = sum(pool.map(work, range(threads)))
    elapsed = time.perf_counter() - started
    return done / elapsed, (time.process_time() - processor_started) / elapsed


def row(name: str, function: Callable[..., object], arrays: Sequence[NDArray[Any]]) -> list[str]:
    calls = [partial(function, array, factor=FACTOR) for array in arrays]
    times = [processor_ms(call) for call in calls]
    rounds = [(throughput(calls, 1), throughput(calls, 2)) for _ in range(ROUNDS)]
    gain = statistics.median(two[0] / one[0] for one, two in rounds)
    cores = statistics.median(two[1] for _, two in rounds)
    return [name, *(f"{figure:.2f}" for figure in (statistics.median(times), max(times), gain, cores))]


def main() -> None:
    masks = [np.asarray(Image.open(path).convert("L")) >= 128 for path in corpus("lesions")]
    print(f"{len(masks)} masks at factor {FACTOR}")
    cases: list[tuple[str, Callable[..., object], type]] = [
        ("`resize`, bool", topothumb.resize, bool),
        ("`resize`, uint8", topothumb.resize, np.uint8),
        ("`resize`, int64", topothumb.resize, np.int64),
        ("`thumbnail`, bool", topothumb.thumbnail, bool),
    ]
    table(
        ["Call", "Median mask, ms", "Slowest mask, ms", "Two threads against one", "Cores that two threads got"],
        (row(name, function, [mask.astype(dtype) for mask in masks]) for name, function, dtype in cases),
    )


if __name__ == "__main__":
    main()
