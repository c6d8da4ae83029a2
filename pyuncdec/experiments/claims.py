"""conf/claims.yaml: what a recipe's papers claim, and the systems that put each claim to the test."""

from collections.abc import Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any

from pyuncdec.errors import require
from pyuncdec.io.fields import convert, from_mapping
from pyuncdec.io.settings import read_yaml, yaml_files


@dataclass(frozen=True)
class Claim:
    """That a method makes fewer errors than a control. Each pair holds the control first.

    source: the paper and its table. accuracy, wer: its figures in per cent, of which one pair is given.
    protocol: the systems under the paper's protocol. tuned: those that are tuned as well as we can.
    sets, noises, snrs: shell patterns for the columns of utt2cond, which choose the test utterances that count.
    dev, tests: data sets in place of the experiment's.
    protocol_tests: in place of `tests` for the protocol's pair, to spare it utterances that do not count.
    note: a sentence that goes under the table.
    """

    source: str
    protocol: tuple[str, str]
    tuned: tuple[str, str] | None = None
    accuracy: tuple[float, float] | None = None
    wer: tuple[float, float] | None = None
    sets: tuple[Any, ...] = ("*",)
    noises: tuple[Any, ...] = ("*",)
    snrs: tuple[Any, ...] = ("*",)
    dev: str | None = None
    tests: tuple[str, ...] | None = None
    protocol_tests: tuple[str, ...] | None = None
    note: str = ""

    def __post_init__(self) -> None:
        require((self.accuracy is None) != (self.wer is None), "give either the paper's accuracy or its wer")
        control, method = self.published
        require(0 <= method < control, "the control comes first, and must have more errors than the method")
        for pair in filter(None, (self.protocol, self.tuned)):
            require(pair[0] != pair[1], f"{pair[0]} is compared with itself")
        for name in "sets", "noises", "snrs":
            patterns = getattr(self, name)
            require(
                patterns and all(type(each) in (str, int, float) for each in patterns),
                f"{name} takes a list of names or numbers",
            )

    @property
    def published(self) -> tuple[float, float]:
        """The paper's error rates."""
        control, method = self.wer or [100 - each for each in self.accuracy or ()]
        return control, method

    def covers(self, *condition: str) -> bool:
        """condition: an utterance's set, noise and SNR."""
        return all(
            any(fnmatchcase(label, str(pattern)) for pattern in patterns)
            for label, patterns in zip(condition, (self.sets, self.noises, self.snrs), strict=True)
        )


def read_claims(conf: Sequence[Path]) -> dict[str, Claim]:
    """By their words, from the first of the directories that has a claims.yaml. None may have one."""
    for directory in conf:
        if path := yaml_files(directory).get("claims"):
            content = convert(read_yaml(path), dict[str, dict], str(path))
            return {name: from_mapping(Claim, each, f"{path}: {name}") for name, each in content.items()}
    return {}
