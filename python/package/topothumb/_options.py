"""From Python values to the text that the service's parameters have. The library alone knows and checks the options."""

import json
import operator
import threading
from collections.abc import Collection, Mapping
from typing import Any, TypeAlias, TypeGuard

import numpy as np

from ._core import Job
from ._errors import ParameterError

Number: TypeAlias = float | np.integer[Any] | np.floating[Any]
Option: TypeAlias = str | Number | np.bool_ | Collection["Option"] | None

_CHANNEL_VALUES = range(256)


def make_job(
    options: Mapping[str, Option], limits: Mapping[str, int] | None, *, colours: bool, compares: bool = False
) -> Job:
    """Checks the options of a call. `colours` says whether the classes of its image are colours."""
    parameters = [(name, _spelt(name, value, colours)) for name, value in options.items() if _is_given(name, value)]
    on_main_thread = threading.current_thread() is threading.main_thread()
    return Job(parameters, _limits_as_json(limits), compares=compares, on_main_thread=on_main_thread)


def with_size(size: Collection[int] | None, options: dict[str, Option]) -> dict[str, Option]:
    """The options, with `size` in the service's terms."""
    if size is None:
        return options
    for name in ("factor", "width", "height"):
        if options.get(name) is not None:
            raise ParameterError(f"{name} cannot go with size; give just one of them", parameter=name)
    height, width = _pair("size", size, "(height, width)")
    fit = options.get("fit")
    return options | {"height": height, "width": width, "fit": "fill" if fit is None else fit}


def is_word(value: Option, word: str) -> bool:
    """Whether the library would read the value as this word."""
    return isinstance(value, str) and value.strip().lower() == word


def _is_given(name: str, value: Option) -> bool:
    return value is not None and not (name == "ignore" and _is_collection(value) and len(value) == 0)


def _is_collection(value: object) -> TypeGuard[Collection[Option]]:
    if isinstance(value, (str, int, float, bytes)):
        return False
    return value.ndim > 0 if isinstance(value, np.ndarray) else isinstance(value, Collection)


def _spelt(name: str, value: Option, colours: bool) -> str:
    word = _colour_word if name == "ignore" and colours else _word
    if not _is_collection(value):
        return word(value)
    if name == "factor":
        down, across = _pair(name, value, "a number, or (down, across)")
        return f"{_word(across)}x{_word(down)}"
    if name in ("color", "background") or (name == "ignore" and colours and _are_channels(value)):
        return _hexadecimal(name, value)
    return ",".join(_hexadecimal(name, item) if colours and _is_collection(item) else word(item) for item in value)


def _colour_word(value: object) -> str:
    """A number above the levels of gray is a packed colour, as in `0xE0E0C0`."""
    if isinstance(value, (int, np.integer)) and value > 0xFF:
        return f"{value:06x}" if value <= 0xFFFFFF else f"{value:08x}"
    return _word(value)


def _word(value: object) -> str:
    if isinstance(value, (np.generic, np.ndarray)) and value.ndim == 0:
        value = value.item()
    if isinstance(value, str):
        # Joining gives the text itself, also for a member of an enumeration.
        return "".join(value)
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, int) or (isinstance(value, float) and value.is_integer()):
        return str(int(value))
    return str(value)


def _pair(name: str, value: object, expected: str) -> tuple[Option, Option]:
    if _is_collection(value) and len(value) == 2 and not isinstance(value, (set, frozenset, Mapping)):
        first, second = value
        if first is not None and second is not None:
            return first, second
    raise ParameterError(f"{name} cannot be {value!r}; it takes {expected}", parameter=name)


def _are_channels(values: Collection[Option]) -> bool:
    return len(values) in (3, 4) and all(isinstance(value, (int, np.integer)) for value in values)


def _hexadecimal(name: str, colour: Collection[Option]) -> str:
    if not _are_channels(colour) or any(channel not in _CHANNEL_VALUES for channel in colour):
        message = f"{name} cannot be {colour!r}; a colour is three or four whole numbers from 0 to 255"
        raise ParameterError(message, parameter=name)
    return "".join(f"{channel:02x}" for channel in colour)


def _limits_as_json(limits: Mapping[str, int] | None) -> str | None:
    if limits is None:
        return None
    try:
        return json.dumps({name: operator.index(value) for name, value in limits.items()})
    except (AttributeError, TypeError):
        message = f"limits cannot be {limits!r}; it takes whole numbers by name, as in {{'max_pixels': 10**9}}"
        raise ParameterError(message, parameter="limits") from None
