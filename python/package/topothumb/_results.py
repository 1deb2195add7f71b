"""What `thumbnail` and `compare` return. It is plain data, so it can be pickled."""

import json
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from numpy.typing import NDArray


class Topology(NamedTuple):
    """The Betti numbers of a mask. For a label map they are sums over the classes that are not ignored.

    Attributes:
        components: Connected pieces of foreground.
        holes: Pieces of background that foreground encloses.
    """

    components: int
    holes: int


@dataclass(frozen=True)
class Verdict:
    """What the verifier found when it held a result against its source. It is true if the topology is preserved.

    Attributes:
        preserved: Whether the regions correspond one to one, each near its original, with the same nesting.
        source: The Betti numbers of the source, after any cropping and cleaning.
        result: Those of the result. They can equal the source's although the topology is not preserved.
        change_count: How many regions are too few or too many.
        changes: The largest of them, largest first. Each has a ``kind``, a ``region``, an ``area``, a ``bbox`` as x, y,
            width and height in source pixels, and in a label map a ``class``.

    >>> import numpy as np, topothumb
    >>> dot = np.zeros((8, 8), bool)
    >>> dot[3, 5] = True
    >>> verdict = topothumb.compare(dot, dot[::2, ::2]).verdict
    >>> bool(verdict), verdict.changes[0]["kind"], verdict.changes[0]["bbox"]
    (False, 'lost', [5, 3, 1, 1])
    """

    preserved: bool
    source: Topology
    result: Topology
    change_count: int
    changes: list[dict[str, Any]] = field(repr=False)

    def __bool__(self) -> bool:
        return self.preserved


@dataclass(frozen=True, eq=False)
class Thumbnail:
    """What `thumbnail` made.

    Attributes:
        array: The result, with the dtype and the values of the source. It has no zoom and no colours.
        picture: The result as the service would draw it, following ``render``, ``color``, ``background`` and ``zoom``.
            A mask is 255 on 0 by default, and a label map has its own values. Colours make a third axis.
        verdict: Whether the topology was kept, and if not, where it changed.
        report: The service's JSON report, with the similarity, the mapping from source to result, and hints.
        cut_short: Whether the clock ended a search. Otherwise the same call always gives the same result.
    """

    array: NDArray[Any] = field(repr=False)
    picture: NDArray[Any] = field(repr=False)
    verdict: Verdict
    report: dict[str, Any] = field(repr=False)
    cut_short: bool

    @property
    def topology_preserved(self) -> bool:
        """The same as ``verdict.preserved``."""
        return self.verdict.preserved


@dataclass(frozen=True)
class Comparison:
    """What `compare` found. Like its verdict, it is true if the topology is preserved.

    Attributes:
        verdict: Whether the two have the same topology, and where they differ.
        report: The service's JSON report on a comparison, with the similarity.
    """

    verdict: Verdict
    report: dict[str, Any] = field(repr=False)

    @property
    def topology_preserved(self) -> bool:
        """The same as ``verdict.preserved``."""
        return self.verdict.preserved

    def __bool__(self) -> bool:
        return self.verdict.preserved


def verdict_from_json(text: str) -> Verdict:
    fields = json.loads(text)
    source, result = (Topology(fields[side]["components"], fields[side]["holes"]) for side in ("source", "result"))
    return Verdict(fields["preserved"], source, result, fields["change_count"], fields["changes"])
