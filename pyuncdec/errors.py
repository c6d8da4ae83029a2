"""The errors that a user can cause, and so should see without a traceback."""

import difflib
import os
import traceback
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

__all__ = ["InputError", "UtteranceError"]


class InputError(ValueError):
    """Bad input. The message names the file, the line or utterance, and the cause."""


class UtteranceError(InputError):
    """One utterance cannot be processed. A batch reports it, goes on, and counts it as errors."""


@contextmanager
def as_input_error(name: object = None) -> Iterator[None]:
    """For the work on one file of many: an exception that nobody foresaw becomes an UtteranceError.

    An OSError passes, since a full disk is no fault of the file.
    """
    try:
        yield
    except (InputError, OSError):
        raise
    except Exception as error:
        place = traceback.extract_tb(error.__traceback__)[-1]
        cause = f"unexpected {type(error).__name__} at {os.path.basename(place.filename)}:{place.lineno} ({error})"
        cause = "out of memory" if isinstance(error, MemoryError) else " ".join(cause.split())
        raise UtteranceError(cause if name is None else f"{name}: {cause}") from error


def require(condition: object, message: str) -> None:
    if not condition:
        raise InputError(message)


def suggest(wrong: str, choices: Iterable[str]) -> str:
    """The end of a message about a misspelt name: the nearest right one, or all of them."""
    names = sorted(choices)
    nearest = difflib.get_close_matches(wrong, names, n=1)
    if nearest:
        return f"did you mean '{nearest[0]}'?"
    return f"choose from: {', '.join(names)}" if names else "there is none to choose from"
