"""Resize masks and label maps without losing a component, a hole or a class.

A boolean array is a mask whose `True` is the foreground, and an integer array is a label map. `resize` gives the
resized array, `thumbnail` also gives the verdict and the report, `compare` audits a pair, `polygons` traces
outlines, and `pyramid` makes the levels that a viewer of large images needs.

>>> import numpy as np
>>> import topothumb
>>> labels = np.zeros((512, 512), np.uint8)
>>> labels[100:400, 257] = 5  # A pole, one pixel wide.
>>> np.unique(labels[::8, ::8]).tolist()
[0]
>>> np.unique(topothumb.resize(labels, factor=8)).tolist()
[0, 5]
"""

from ._core import VERSION as _VERSION
from ._errors import Error, ImageError, ParameterError, TimeLimitError, TooLargeError, TopologyError
from ._functions import compare, polygons, pyramid, resize, thumbnail
from ._results import Comparison, Thumbnail, Topology, Verdict

__version__: str = _VERSION

__all__ = [
    "Comparison",
    "Error",
    "ImageError",
    "ParameterError",
    "Thumbnail",
    "TimeLimitError",
    "TooLargeError",
    "Topology",
    "TopologyError",
    "Verdict",
    "compare",
    "polygons",
    "pyramid",
    "resize",
    "thumbnail",
]

# Tracebacks and pickles then use the public names.
for _name in __all__:
    globals()[_name].__module__ = __name__
del _name
