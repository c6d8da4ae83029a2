"""Front ends with a parameter that only corrupted speech and its clean twin can teach."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import Any

from pyuncdec.component import Utterance
from pyuncdec.stft import Framing
from pyuncdec.uncertain import Array


class FittedOnDevelopment(ABC):
    """Mixed into a front end. What `fit` returns is added to its `learnt` arrays."""

    @abstractmethod
    def fit(self, utterances: Iterator[Utterance], framing: Framing) -> dict[str, Array]:
        """utterances: of the development set, in a seeded random order, with clean.scp in `side`."""

    @abstractmethod
    def fitting_settings(self) -> dict[str, Any] | None:
        """The settings that `fit` depends on, or None if there is nothing to fit."""
