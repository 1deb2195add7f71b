"""Judge a smaller label map against its source, with no code in common with the service."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage, sparse
from scipy.sparse.csgraph import maximum_bipartite_matching

Map = NDArray[Any]
EIGHT_NEIGHBOURS = np.ones((3, 3), bool)


@dataclass
class Score:
    lost_classes: int
    invented_classes: int
    large_errors: int
    """Regions of a cell or more that have no counterpart, and regions of the result that have no original."""
    is_exact: bool
    """Whether every region of either map has a counterpart."""
    accuracy: float


def cell_of_each_pixel(pixels: int, cells: int) -> Map:
    return ((2 * np.arange(pixels) + 1) * cells - 1) // (2 * pixels)


def components(mask: Map) -> tuple[Map, int]:
    labels, count = ndimage.label(mask, EIGHT_NEIGHBOURS)
    return labels, count


def holes(mask: Map) -> tuple[Map, int]:
    # The padding is part of the outside, which therefore gets the first label.
    labels, count = ndimage.label(~np.pad(mask, 1))
    return np.maximum(labels[1:-1, 1:-1] - 1, 0), count - 1


class Originals:
    """The components or the holes of one class of a source, and the cells in which each has pixels."""

    def __init__(self, labels: Map, count: int, rows: Map, columns: Map, cell_area: float) -> None:
        self.is_large = np.bincount(labels.ravel(), minlength=count + 1)[1:] >= cell_area
        # The first pixel of a region in a cell has no pixel of that region and cell before or above it.
        first = labels > 0
        first[1:] &= (labels[1:] != labels[:-1]) | (np.diff(rows) > 0)[:, None]
        first[:, 1:] &= (labels[:, 1:] != labels[:, :-1]) | (np.diff(columns) > 0)
        y, x = np.nonzero(first)
        self.regions, self.rows, self.columns = labels[y, x] - 1, rows[y], columns[x]

    def unpaired(self, labels: Map, count: int) -> tuple[int, int]:
        """Pair these with regions of the result at most a cell away. Gives the large errors, and all that is left."""
        pairs = large_pairs = 0
        if count and len(self.is_large):
            around = np.lib.stride_tricks.sliding_window_view(np.pad(labels, 1), (3, 3))
            near = around[self.rows, self.columns].reshape(-1, 9)
            links = np.broadcast_to(self.regions[:, None], near.shape)[near > 0], near[near > 0] - 1
            graph = sparse.csr_array((np.ones(len(links[0])), links), shape=(len(self.is_large), count))
            pairs, large_pairs = (
                int((maximum_bipartite_matching(g) >= 0).sum()) for g in (graph, graph[self.is_large])
            )
        return int(self.is_large.sum()) - large_pairs + count - pairs, len(self.is_large) + count - 2 * pairs


class Judge:
    """Judges results of one shape. The source's classes are 0, 1, 2 and so on, each a binary picture of its own."""

    def __init__(self, source: Map, shape: tuple[int, ...]) -> None:
        self.source, self.shape = source, shape
        self.rows, self.columns = (cell_of_each_pixel(*sides) for sides in zip(source.shape, shape, strict=True))
        cell_area = source.size / (shape[0] * shape[1])
        self.classes = []
        for value, (down, across) in enumerate(ndimage.find_objects(source + 1)):
            mask, place = source[down, across] == value, (self.rows[down], self.columns[across])
            self.classes.append([Originals(*find(mask), *place, cell_area) for find in (components, holes)])

    def score(self, result: Map) -> Score:
        large_errors = left_over = 0
        for value, kinds in enumerate(self.classes):
            mask = result == value
            for originals, find in zip(kinds, (components, holes), strict=True):
                large, every = originals.unpaired(*find(mask))
                large_errors, left_over = large_errors + large, left_over + every
        known = np.isin(np.unique(result), np.arange(len(self.classes)))
        accuracy = float((result[self.rows][:, self.columns] == self.source).mean())
        return Score(len(self.classes) - int(known.sum()), int((~known).sum()), large_errors, left_over == 0, accuracy)
