"""The functions of the package."""

import json
from collections.abc import Callable, Collection, Mapping
from functools import partial
from typing import Any, TypeVar, overload

import numpy as np
from numpy.typing import NDArray

from . import _core
from ._errors import ParameterError
from ._images import ImageLike, alike, has_colours, plain, to_array
from ._options import Number, Option, is_word, make_job, with_size
from ._results import Comparison, Thumbnail, verdict_from_json

_Pixel = TypeVar("_Pixel", bound=np.generic)
_Result = TypeVar("_Result")

# These would break the promise of `resize`, which is the source's values in the shape that was asked for.
_OPTIONS_OF_A_PICTURE = ("render", "color", "background", "stroke", "zoom", "dpr")


@overload
def resize(
    array: NDArray[_Pixel],
    size: Collection[int] | None = None,
    *,
    factor: Number | Collection[Number] | str | None = None,
    limits: Mapping[str, int] | None = None,
    **options: Option,
) -> NDArray[_Pixel]: ...
@overload
def resize(
    array: ImageLike,
    size: Collection[int] | None = None,
    *,
    factor: Number | Collection[Number] | str | None = None,
    limits: Mapping[str, int] | None = None,
    **options: Option,
) -> NDArray[Any]: ...
def resize(
    array: ImageLike,
    size: Collection[int] | None = None,
    *,
    factor: Number | Collection[Number] | str | None = None,
    limits: Mapping[str, int] | None = None,
    **options: Option,
) -> NDArray[Any]:
    """Resizes a mask or a label map, keeping its components, holes and classes wherever it finds a way.

    Args:
        array: A boolean array, whose `True` is the foreground, or an integer array, whose values are classes. A Pillow
            image counts as its array, and in an RGB or RGBA image each colour is a class.
        size: The ``(height, width)`` of the result. Either side may be larger than the source's.
        factor: In place of a size, how many times smaller each side becomes, rounded to the nearest pixel. A pair is
            in the order of the axes: ``(down, across)``.
        limits: Bounds in place of the default ones, such as ``{"max_pixels": 10**9}``.
        **options: The service's parameters, such as ``connectivity``, ``min_area``, ``ignore``, ``method``,
            ``on_loss`` and ``time_limit_ms``. `None` means the default.

    Returns:
        A new array with the dtype of the source.

    Raises:
        ImageError: The array is neither a mask nor a label map.
        ParameterError: An option is unknown, or has a bad value.
        TopologyError: The topology was not kept, and ``on_loss="fail"``. By default a loss is no error.
        TooLargeError: The source or the result is beyond the limits.
        TimeLimitError: The time limit, which is ten seconds by default, passed before there was any result.

    A ring that is one pixel thick stays a ring:

    >>> import numpy as np, topothumb
    >>> ring = np.zeros((40, 40), bool)
    >>> ring[10:30, 10:30] = True
    >>> ring[11:29, 11:29] = False
    >>> small = topothumb.resize(ring, size=(5, 8))
    >>> small.shape, small.dtype
    ((5, 8), dtype('bool'))
    >>> topothumb.compare(ring, small).verdict.result
    Topology(components=1, holes=1)

    A label map keeps its values:

    >>> topothumb.resize(np.array([[-1, -1, -1, 7, 900, 900]], np.int16), factor=(1, 2))
    array([[ -1,   7, 900]], dtype=int16)
    """
    if size is None and factor is None:
        raise ParameterError("resize needs size=(height, width) or a factor", parameter="size")
    return _levels(array, with_size(size, options | {"factor": factor}), limits, tile=None)[0]


def pyramid(
    array: ImageLike,
    size: Collection[int] | None = None,
    *,
    tile: int = 256,
    limits: Mapping[str, int] | None = None,
    **options: Option,
) -> list[NDArray[Any]]:
    """Resizes a mask or a label map to each level of a pyramid. Every level is made from the source.

    Args:
        array: A mask or a label map, as for `resize`.
        size: The ``(height, width)`` of the first level, which by default is the array's own.
        tile: Each level has half the sides of the one before, rounded up, until none is longer than this.
        limits: As for `resize`.
        **options: As for `resize`, without ``factor``, ``crop`` and ``trim``. The time limit is for each level.

    Returns:
        New arrays with the dtype of the source, the largest first.

    Raises:
        Error: As for `resize`.

    >>> import numpy as np, topothumb
    >>> labels = np.zeros((1000, 600), np.uint16)
    >>> labels[501, 301] = 7
    >>> [(level.shape, int(level.max())) for level in topothumb.pyramid(labels)]
    [((1000, 600), 7), ((500, 300), 7), ((250, 150), 7)]
    """
    if not isinstance(tile, (int, np.integer)) or not 1 <= tile < 2**32:
        raise ParameterError(f"tile cannot be {tile!r}; it takes a whole number of at least 1", parameter="tile")
    for name in ("factor", "width", "height", "crop", "trim"):
        if options.get(name) is not None:
            raise ParameterError(f"{name} does not apply to pyramid; give a size, or slice the array", parameter=name)
    if size is None:
        size = to_array(array, colours=_has_colours(array, options)).shape[:2]
    return _levels(array, with_size(size, options), limits, tile=int(tile))


def thumbnail(
    array: ImageLike,
    size: Collection[int] | None = None,
    *,
    limits: Mapping[str, int] | None = None,
    **options: Option,
) -> Thumbnail:
    """Makes a thumbnail of a mask or a label map as the service does, with its verdict and its report.

    Args:
        array: A mask or a label map, as for `resize`.
        size: The ``(height, width)`` of the result. It stands for ``height``, ``width`` and, unless another fit is
            given, ``fit="fill"``. With no size, factor, width or height, the result fits inside 256 by 256.
        limits: As for `resize`.
        **options: The service's parameters. Besides those of `resize` they include ``width``, ``height``, ``dpr``,
            ``render``, ``color``, ``background``, ``zoom`` and ``on_loss="grow"``.

    Raises:
        Error: As for `resize`.

    >>> import numpy as np, topothumb
    >>> y, x = np.ogrid[:200, :300]
    >>> ring = abs(np.hypot(y - 100, x - 150) - 80) < 1
    >>> made = topothumb.thumbnail(ring, width=30, render="smooth")
    >>> made.array.shape, made.array.dtype, made.picture.dtype
    ((20, 30), dtype('bool'), dtype('uint8'))
    >>> made.verdict.preserved, made.report["method"]
    (True, 'auto')
    >>> topothumb.thumbnail(ring, width=30, method="area").verdict.preserved
    False
    """
    source, job = _prepare(array, with_size(size, options), limits)
    result, picture, verdict, report, cut_short = _run(_core.thumbnail_mask, _core.thumbnail_labels, source, job)
    result = result.astype(source.dtype, copy=False)
    return Thumbnail(result, picture, verdict_from_json(verdict), json.loads(report), cut_short)


def compare(a: ImageLike, b: ImageLike, *, limits: Mapping[str, int] | None = None, **options: Option) -> Comparison:
    """Judges whether `b` has the topology of `a`, and measures how alike they are.

    Args:
        a: The source, which is a mask or a label map as for `resize`.
        b: Another of the same kind that shows the same frame. Its size and its type of integer may differ.
        limits: As for `resize`.
        **options: The parameters of the service's comparison: ``connectivity``, ``ignore``, ``min_area``, ``crop``,
            ``trim``, ``padding``, ``fit``, ``include`` and ``time_limit_ms``.

    Raises:
        Error: As for `resize`. A difference in topology is never an error.

    What does taking every fourth pixel do to this map?

    >>> import numpy as np, topothumb
    >>> labels = np.zeros((16, 16), np.uint8)
    >>> labels[2:14, 5] = 3
    >>> found = topothumb.compare(labels, labels[::4, ::4])
    >>> found.topology_preserved, found.report["lost_classes"]
    (False, [3])
    """
    colours = has_colours(a) or has_colours(b) or is_word(options.get("mode"), "classes")
    first, second = to_array(a, colours=colours), to_array(b, colours=colours)
    job = make_job(options, limits, colours=first.ndim == 3, compares=True)
    job.check_size(*first.shape[:2])
    job.check_size(*second.shape[:2])
    run = _core.compare_masks if first.dtype.kind == "b" else _core.compare_labels
    try:
        verdict, report = run(*alike(first, second), job)
    except ParameterError as error:
        _explain_kind(error, first)
        raise
    return Comparison(verdict_from_json(verdict), json.loads(report))


def polygons(
    array: ImageLike,
    size: Collection[int] | None = None,
    *,
    tolerance: Number | None = None,
    limits: Mapping[str, int] | None = None,
    **options: Option,
) -> list[dict[str, Any]]:
    """Traces a mask or a label map into polygons that keep every component and hole, which is verified.

    Args:
        array: A mask or a label map, as for `resize`.
        size: The ``(height, width)`` that the coordinates span. By default they are the array's pixels: x to the right,
            y down, and the first pixel's centre at (0.5, 0.5).
        tolerance: How far an outline may move, in the array's pixels. The default is half a pixel of the result.
        limits: As for `resize`.
        **options: The service's parameters, such as ``connectivity``, ``min_area``, ``factor`` and ``ignore``, whose
            classes are left out.

    Returns:
        A GeoJSON geometry for each component, which ``shapely.geometry.shape`` takes as it is. Beside ``type`` and
        ``coordinates`` it has the component's ``id``, its ``area`` in pixels and its ``class``.

    Raises:
        Error: As for `resize`.

    >>> import numpy as np, topothumb
    >>> mask = np.zeros((8, 8), bool)
    >>> mask[2:6, 1:7] = True
    >>> topothumb.polygons(mask, tolerance=1)
    [{'type': 'Polygon', 'coordinates': [[[7, 2], [7, 6], [1, 6], [1, 2], [7, 2]]], 'id': 1, 'area': 24, 'class': 1}]
    """
    source, job = _prepare(array, with_size(size, options | {"tolerance": tolerance}), limits)
    features = json.loads(_run(_core.trace_mask, _core.trace_labels, source, job))["features"]
    return [feature["geometry"] | feature["properties"] for feature in features]


def _levels(
    image: ImageLike, options: Mapping[str, Option], limits: Mapping[str, int] | None, *, tile: int | None
) -> list[NDArray[Any]]:
    for name, value in options.items():
        _refuse_other_shape_or_values(name.lower(), value)
    source, job = _prepare(image, options, limits)
    levels: list[NDArray[Any]] = _run(
        partial(_core.resize_mask, tile=tile), partial(_core.resize_labels, tile=tile), source, job
    )
    return [level.astype(source.dtype, copy=False) for level in levels]


def _has_colours(image: ImageLike, options: Mapping[str, Option]) -> bool:
    return has_colours(image) or is_word(options.get("mode"), "classes")


def _refuse_other_shape_or_values(name: str, value: Option) -> None:
    changes_shape = (name == "on_loss" and is_word(value, "grow")) or (name == "fit" and is_word(value, "inside"))
    if changes_shape or (name in _OPTIONS_OF_A_PICTURE and value is not None):
        raise ParameterError(
            f"{name}={value!r} does not apply to resize, which gives the source's values in exactly the shape that is "
            "asked for; use topothumb.thumbnail",
            parameter=name,
        )


def _prepare(
    image: ImageLike, options: Mapping[str, Option], limits: Mapping[str, int] | None
) -> tuple[NDArray[Any], _core.Job]:
    source = to_array(image, colours=_has_colours(image, options))
    job = make_job(options, limits, colours=source.ndim == 3)
    job.check_size(*source.shape[:2])
    return source, job


def _run(
    for_mask: Callable[[NDArray[Any], _core.Job], _Result],
    for_labels: Callable[[NDArray[Any], _core.Job], _Result],
    source: NDArray[Any],
    job: _core.Job,
) -> _Result:
    try:
        return (for_mask if source.dtype.kind == "b" else for_labels)(plain(source), job)
    except ParameterError as error:
        _explain_kind(error, source)
        raise


def _explain_kind(error: ParameterError, source: NDArray[Any]) -> None:
    """Where a message speaks of the service's `mode`, adds that here the dtype takes its place."""
    if "mode" not in str(error).replace("=", " ").split():
        return
    if source.dtype.kind == "b":
        note = "A boolean array is a mask; to make it a label map, pass `array.astype(np.uint8)`"
    else:
        note = "An integer array is a label map; to make it a mask, pass a comparison such as `array != 0`"
    error.args = (f"{error}. {note}",)
