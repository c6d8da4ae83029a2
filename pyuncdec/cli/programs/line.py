"""What the programs share: their command line, and text that passes through them line by line."""

import logging
from argparse import Namespace
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import TypeVar

from pyuncdec.cli._options import Parser
from pyuncdec.errors import InputError, require
from pyuncdec.io.kaldi_format.streams import describe, open_input, open_output
from pyuncdec.io.text import MAX_LINE_LENGTH, split_fields
from pyuncdec.jobs.failures import Failures

_Entry = TypeVar("_Entry")
_Result = TypeVar("_Result")
_log = logging.getLogger(__name__)


class ProgramLine(Parser):
    """A program adds its options, and then reads them. Its outputs are guarded until `stack` closes."""

    def __init__(
        self, name: str, description: str | None, arguments: Sequence[str], stack: ExitStack
    ) -> None:
        super().__init__(name, description)
        self._arguments, self.stack = arguments, stack

    def read(self) -> Namespace:
        args = self.parse(self._arguments)
        self.stack.enter_context(self.guard(args))
        return args

    def add_inputs(self) -> None:
        self.add_argument("inputs", nargs="*", metavar="FILE", help="(default: standard input)")


def text_lines(*sources: str | Path) -> Iterator[tuple[str, str]]:
    """The place and text of each line of the sources, or of standard input.

    Recipes keep text in any encoding, so bytes that are not UTF-8 pass as they are. A byte-order mark does not.
    """
    for source in sources or ["-"]:
        with open_input(source) as stream:
            number, name = 0, describe(source)
            while line := stream.readline(MAX_LINE_LENGTH):
                number += 1
                if len(line) == MAX_LINE_LENGTH:
                    raise InputError(f"{name}, line {number}: over the limit of {MAX_LINE_LENGTH} bytes")
                if b"\0" in line:
                    raise InputError(
                        f"{name}, line {number}: a zero byte; this is binary or UTF-16, not plain text"
                    )
                yield (
                    f"{name}, line {number}",
                    line.decode(errors="surrogateescape").lstrip("\ufeff").rstrip("\r\n"),
                )


def text_rows(*sources: str | Path) -> Iterator[tuple[str, list[str]]]:
    """The place and fields of each line that is not blank."""
    return ((where, fields) for where, line in text_lines(*sources) if (fields := split_fields(line)))


def write_lines(lines: Iterable[str], target: str | Path = "-") -> None:
    with open_output(target) as stream:
        for line in lines:
            stream.write(f"{line}\n".encode(errors="surrogateescape"))


def each_result(
    source: object, entries: Iterable[tuple[str, _Entry]], work: Callable[[_Entry], _Result]
) -> Iterator[tuple[str, _Result]]:
    """Each key, and what `work` makes of its entry. As in Kaldi, a failure is a warning unless nothing succeeds."""
    failures, done = Failures(source), 0
    for key, entry in entries:
        results = []
        with failures.guard(key):
            results.append(work(entry))
        for result in results:
            done += 1
            yield key, result
    require(
        done,
        f"{source}: {'none of its utterances could be used' if failures.causes else 'the table is empty'}",
    )
    if failures.causes:
        _log.warning("%d of %d utterances are left out", len(failures.causes), done + len(failures.causes))
