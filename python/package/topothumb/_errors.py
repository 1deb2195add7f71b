"""The exceptions. Each can be made from a message alone, which is how pickle and data loaders raise them again."""

import json
from typing import Any


class Error(Exception):
    """The base of all exceptions of this package.

    Attributes:
        code: The service's name for the kind of failure, such as ``"bad_parameter"``.
        facts: What a program needs to act on it, under the service's names: ``parameter``, ``limit``, ``bbox``,
            ``change_count``, ``changes`` and ``remedies``, where they apply.

    >>> import numpy as np, topothumb
    >>> try:
    ...     topothumb.resize(np.ones((8, 8), bool), factor=0)
    ... except topothumb.Error as error:
    ...     print(error.code, error.facts)
    bad_parameter {'parameter': 'factor'}
    """

    code: str = "error"

    def __init__(self, message: str = "", **facts: object) -> None:
        super().__init__(message)
        self.facts: dict[str, Any] = facts


class ParameterError(Error, ValueError, TypeError):
    """An unknown option, a bad value, or options that do not go together."""

    code = "bad_parameter"


class ImageError(Error, ValueError, TypeError):
    """An array or image that is neither a mask nor a label map, or that has no pixels."""

    code = "bad_image"


class TooLargeError(Error, ValueError):
    """A source or a result that is beyond the limits."""

    code = "too_large"


class TopologyError(Error, ValueError):
    """No result that keeps the topology was found, and the options forbid any other.

    The code is ``"infeasible"`` if it is proved that there is none, and otherwise ``"topology_lost"``.
    """

    code = "topology_lost"


class TimeLimitError(Error, TimeoutError):
    """The time limit passed before there was any result."""

    code = "time_limit"


_CLASSES: dict[str, type[Error]] = {kind.code: kind for kind in Error.__subclasses__()} | {"infeasible": TopologyError}


def from_json(text: str) -> Error:
    """The exception for an error of the library. The compiled module calls this."""
    facts = json.loads(text)
    code, message = facts.pop("code"), facts.pop("detail")
    error = _CLASSES.get(code, Error)(message, **facts)
    error.code = code
    return error
