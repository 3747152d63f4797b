"""How the engine's warnings and failures reach Python."""

import inspect
import warnings


class InputError(ValueError):
    """The data or an option cannot be used. The message says where, and what to do."""


class EngineError(RuntimeError):
    """The engine is missing, does not fit this package, or failed for a reason other than the input."""


class OrleansVifWarning(UserWarning):
    """Something that you should know about the data or the result."""


def warn(message: str) -> None:
    """Warns at the first line outside this package."""
    frame, level = inspect.currentframe(), 1
    while frame is not None and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, OrleansVifWarning, stacklevel=level)
