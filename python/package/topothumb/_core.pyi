from collections.abc import Sequence
from typing import Any, TypeAlias, final

import numpy as np
from numpy.typing import NDArray

__all__ = [
    "VERSION",
    "Job",
    "resize_mask",
    "thumbnail_mask",
    "compare_masks",
    "trace_mask",
    "trace_labels",
    "resize_labels",
    "thumbnail_labels",
    "compare_labels",
]

# The result, the drawn picture, the verdict and the report as JSON, and whether the clock ended a search.
_ThumbnailParts: TypeAlias = tuple[NDArray[Any], NDArray[Any], str, str, bool]
# The verdict and the report as JSON.
_ComparisonParts: TypeAlias = tuple[str, str]

VERSION: str

@final
class Job:
    def __new__(
        cls, parameters: Sequence[tuple[str, str]], limits: str | None, *, compares: bool, on_main_thread: bool
    ) -> Job: ...
    def check_size(self, height: int, width: int) -> None: ...

def resize_mask(mask: NDArray[np.uint8], job: Job, tile: int | None) -> list[NDArray[np.bool_]]: ...
def thumbnail_mask(mask: NDArray[np.uint8], job: Job) -> _ThumbnailParts: ...
def compare_masks(first: NDArray[np.uint8], second: NDArray[np.uint8], job: Job) -> _ComparisonParts: ...
def trace_mask(mask: NDArray[np.uint8], job: Job) -> bytes: ...
def trace_labels(labels: NDArray[np.integer[Any]], job: Job) -> bytes: ...
def resize_labels(labels: NDArray[np.integer[Any]], job: Job, tile: int | None) -> list[NDArray[np.integer[Any]]]: ...
def thumbnail_labels(labels: NDArray[np.integer[Any]], job: Job) -> _ThumbnailParts: ...
def compare_labels(first: NDArray[np.integer[Any]], second: NDArray[np.integer[Any]], job: Job) -> _ComparisonParts: ...
