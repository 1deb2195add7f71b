"""These tests run against an installed package. `python/check` builds it, installs it and runs them."""

from pathlib import Path

import numpy as np
import pytest


@pytest.fixture(scope="session")
def root():
    return Path(__file__).resolve().parents[2]


@pytest.fixture
def mask():
    """48 by 64, with a thin ring, a hairline and a dot: three components and one hole."""
    mask = np.zeros((48, 64), bool)
    mask[5:30, 5:31] = True
    mask[6:29, 6:30] = False
    mask[9:43, 45] = True
    mask[41, 13] = True
    return mask


@pytest.fixture
def labels():
    """48 by 64, with sky (1), road (2), a thin pole (5) and a sign of one pixel (9)."""
    labels = np.ones((48, 64), np.uint8)
    labels[30:] = 2
    labels[9:39, 21] = 5
    labels[13, 49] = 9
    return labels


@pytest.fixture
def dots():
    """More components than a result at half the size has room for."""
    dots = np.zeros((16, 16), bool)
    dots[::2, ::2] = True
    return dots
