"""The errors that a user can cause, and so should see without a traceback."""

import difflib
from collections.abc import Iterable

__all__ = ["InputError", "UtteranceError"]


class InputError(ValueError):
    """Bad input. The message names the file, the line or utterance, and the cause."""


class UtteranceError(InputError):
    """One utterance cannot be processed. A batch reports it, goes on, and counts it as errors."""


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
