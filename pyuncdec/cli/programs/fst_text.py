"""The scripts of utils/ that edit a language model's FST as text, between fstprint and fstcompile."""

import logging
from collections.abc import Callable, Iterator, Sequence

from pyuncdec.cli.programs.line import ProgramLine, text_rows, write_lines
from pyuncdec.errors import require

_LABELS = slice(2, 4)
_log = logging.getLogger(__name__)


def _relabel(inputs: Sequence[str], labels: Callable[[str, list[str]], list[str]]) -> None:
    """labels: gives an arc's two new labels, from its line's place and its old ones."""

    def lines() -> Iterator[str]:
        for where, fields in text_rows(*inputs):
            if len(fields) >= _LABELS.stop:
                fields[_LABELS] = labels(where, fields[_LABELS])
            yield "\t".join(fields)

    write_lines(lines())


def eps2disambig(line: ProgramLine) -> None:
    """Replace <eps> by #0 on the input side."""
    line.add_inputs()

    def labels(where: str, old: list[str]) -> list[str]:
        require("#0" not in old, f"{where}: the language model has the word #0, which is reserved")
        return ["#0" if old[0] == "<eps>" else old[0], old[1]]

    _relabel(line.read().inputs, labels)


def s2eps(line: ProgramLine) -> None:
    """Replace <s> and </s> by <eps> on both sides."""
    line.add_inputs()
    _relabel(
        line.read().inputs, lambda _, old: ["<eps>" if each in ("<s>", "</s>") else each for each in old]
    )


def remove_oovs(line: ProgramLine) -> None:
    """Leave out the arcs that have a word of the list WORDS."""
    line.add_argument("words", metavar="WORDS")
    line.add_inputs()
    args = line.read()
    words, removed = {fields[0] for _, fields in text_rows(args.words)}, 0

    def lines() -> Iterator[str]:
        nonlocal removed
        for _, fields in text_rows(*args.inputs):
            if len(fields) >= _LABELS.stop and not words.isdisjoint(fields[_LABELS]):
                removed += 1
            else:
                yield "\t".join(fields)

    write_lines(lines())
    _log.info("removed %d arcs", removed)


def find_arpa_oovs(line: ProgramLine) -> None:
    """Print the words of an ARPA model that a symbol table lacks, other than <s> and </s>."""
    line.add_argument("symbols", metavar="SYMBOLS")
    line.add_inputs()
    args = line.read()
    known = {"<s>", "</s>", *(fields[0] for _, fields in text_rows(args.symbols))}
    section, words = "", []
    for _, fields in text_rows(*args.inputs):
        if fields[0].startswith("\\"):
            section = fields[0]
        elif section == "\\1-grams:":
            words += fields[1:2]
    require(words, f"{' '.join(args.inputs) or 'standard input'}: not an ARPA model, as it has no 1-grams")
    write_lines(word for word in words if word not in known)
