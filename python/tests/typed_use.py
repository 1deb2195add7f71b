"""Calls that a user's type checker must accept, with the types that it must infer. Only mypy reads this file."""

from typing import Any, assert_type

import numpy as np
from numpy.typing import NDArray
from PIL import Image

import topothumb


def use(mask: NDArray[np.bool_], labels: NDArray[np.int32], image: Image.Image) -> None:
    assert_type(topothumb.resize(mask, (8, 8), trim=True, method=None), NDArray[np.bool_])
    assert_type(topothumb.resize(labels, factor=(2, 2.5), ignore=[0, 255]), NDArray[np.int32])
    assert_type(topothumb.resize(image, size=labels.shape, ignore=[(0, 0, 0)]), NDArray[Any])
    assert_type(topothumb.thumbnail(mask, width=np.int64(8), render="smooth").verdict.result.holes, int)
    assert_type(topothumb.compare(image, labels, limits={"max_changes": 9}).topology_preserved, bool)
    topothumb.resize(mask, size=8)  # type: ignore[call-overload]
    assert_type(topothumb.polygons(mask, tolerance=1.5), list[dict[str, Any]])
