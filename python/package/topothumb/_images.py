"""From what a caller passes to arrays that the compiled module can read. The dtype alone says what an array is."""

import os
import sys
from typing import Any, Protocol, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from ._errors import ImageError


class HasArrayInterface(Protocol):
    """What NumPy reads through its array interface, such as a Pillow image."""

    @property
    def __array_interface__(self) -> dict[str, Any]: ...


ImageLike: TypeAlias = ArrayLike | HasArrayInterface

_OPAQUE = 255


def has_colours(image: object) -> bool:
    """Whether this is a Pillow image whose mode says that its third axis is colour."""
    pillow = sys.modules.get("PIL.Image")
    return pillow is not None and isinstance(image, pillow.Image) and image.mode in ("RGB", "RGBA")


def to_array(image: ImageLike, *, colours: bool) -> NDArray[Any]:
    """A mask or a label map, without a copy where that is possible. Only `colours` allows a third axis."""
    array = image if type(image) is np.ndarray else _converted(image)
    if array.dtype.kind not in "biu":
        raise ImageError(
            f"the array holds {array.dtype}, but a mask must be boolean and a label map must hold integers; "
            "make a mask with a comparison such as `array > 0.5`, or a label map with `array.astype(int)`"
        )
    could_be_colours = array.ndim == 3 and array.shape[2] in (3, 4) and array.dtype == np.uint8
    if array.ndim == 2 or (colours and could_be_colours):
        return array
    message = f"the array has the shape {array.shape}, but a mask or a label map has two axes, height and width"
    if could_be_colours:
        message += '; pass one channel, or add mode="classes" if each colour is a class'
    elif array.ndim > 2:
        message += "; pass one slice or channel at a time"
    raise ImageError(message)


def _converted(image: ImageLike) -> NDArray[Any]:
    if isinstance(image, (str, bytes, os.PathLike)):
        raise ImageError("this takes pixels, not a file or its name; open the file first, as with `PIL.Image.open`")
    if np.ma.is_masked(image):
        raise ImageError(
            "the array has masked entries, whose meaning is not known; "
            "give them a value with `array.filled(value)`, which a label map can then ignore"
        )
    array = np.asarray(image)
    if array.dtype == object and array.ndim == 0:
        raise ImageError(f"this takes an array or a Pillow image, not {type(image).__name__}")
    return array


def plain(array: NDArray[Any], dtype: DTypeLike | None = None) -> NDArray[Any]:
    """The array in C order, aligned and in native byte order, with booleans as their bytes."""
    if array.dtype.kind == "b":
        array = array.view(np.uint8)
    array = np.ascontiguousarray(array, array.dtype.newbyteorder("=") if dtype is None else dtype)
    return array if array.flags.aligned else array.copy()


def alike(first: NDArray[Any], second: NDArray[Any]) -> tuple[NDArray[Any], NDArray[Any]]:
    """Two masks or two label maps, plain and of one type, with all their values kept."""
    if (first.dtype.kind == "b") != (second.dtype.kind == "b"):
        raise ImageError(
            f"one array is a mask and the other a label map, since they hold {first.dtype} and {second.dtype}; "
            "make both masks with a comparison such as `array != 0`, or both label maps"
        )
    if first.ndim != second.ndim:
        raise ImageError("one map has colours for its classes and the other has numbers; store both in the same way")
    if first.shape[2:] != second.shape[2:]:
        first, second = _with_alpha(first), _with_alpha(second)
    dtype = None if first.dtype.kind == "b" else _common_integer_type(first, second)
    return plain(first, dtype), plain(second, dtype)


def _with_alpha(colours: NDArray[Any]) -> NDArray[Any]:
    return np.pad(colours, [(0, 0), (0, 0), (0, 4 - colours.shape[2])], constant_values=_OPAQUE)


def _common_integer_type(first: NDArray[Any], second: NDArray[Any]) -> np.dtype[Any]:
    common = np.promote_types(first.dtype, second.dtype)
    if common.kind != "f":
        return common.newbyteorder("=")
    # NumPy turns uint64 beside a signed type into floats, which would make large ids equal.
    signed, unsigned = (first, second) if first.dtype.kind == "i" else (second, first)
    if signed.min(initial=0) >= 0:
        return np.dtype(np.uint64)
    if int(unsigned.max(initial=0)) <= np.iinfo(np.int64).max:
        return np.dtype(np.int64)
    raise ImageError("one map has negative values and the other has values beyond int64; no type holds them all")
