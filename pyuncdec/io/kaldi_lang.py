"""A lang directory in Kaldi's layout, as utils/prepare_lang.sh makes it."""

import re
from collections.abc import Iterator, Sequence
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from pyuncdec.acoustic.model import Topology, TransitionModel
from pyuncdec.errors import InputError, UtteranceError
from pyuncdec.io.graph import read_graph
from pyuncdec.io.kaldi_format.objects import ObjectReader
from pyuncdec.io.kaldi_format.streams import open_input
from pyuncdec.io.kaldi_format.topology import read_topologies
from pyuncdec.io.text import read_lines, read_symbols, split_fields
from pyuncdec.search.graph import Graph

MAX_LINES = 4_000_000
WORD_POSITIONS = ("nonword", "begin", "end", "internal", "singleton")

_ID = re.compile("[0-9]{1,9}")


class Root(NamedTuple):
    """A line of roots.int: phones that start at one root of the tree, whether all their pdf classes start at one
    leaf, and whether that may be split."""

    phones: tuple[int, ...]
    shared: bool
    split: bool


class KaldiLang:
    """Each file is read when first asked for, so a graph directory, which has only some, will also do."""

    def __init__(self, directory: Path) -> None:
        if not directory.is_dir():
            raise InputError(f"{directory}: no such lang directory; make it with utils/prepare_lang.sh")
        self.directory = directory

    def _rows(self, name: str) -> Iterator[tuple[str, list[str]]]:
        path = self.directory / name
        for number, line in read_lines(path):
            if number > MAX_LINES:
                raise InputError(f"{path}: over the limit of {MAX_LINES} lines")
            yield f"{path}, line {number}", split_fields(line)

    def _ids(self, where: str, fields: Sequence[str], symbols: dict[int, str], table: str) -> tuple[int, ...]:
        for field in fields:
            if not (_ID.fullmatch(field) and int(field) in symbols):
                raise InputError(f"{where}: '{field[:80]}' is not a number of {table}")
        return tuple(map(int, fields))

    def _phone_ids(self, where: str, fields: Sequence[str]) -> tuple[int, ...]:
        return self._ids(where, fields, self.phones, "phones.txt")

    def _phone_rows(self, name: str) -> list[tuple[int, ...]]:
        return [self._phone_ids(*row) for row in self._rows(f"phones/{name}.int")]

    def _phone_list(self, name: str) -> list[int]:
        return [phone for row in self._phone_rows(name) for phone in row]

    @cached_property
    def phones(self) -> dict[int, str]:
        """phones.txt by id, with <eps> and the disambiguation symbols."""
        return read_symbols(self.directory / "phones.txt")

    @cached_property
    def words(self) -> dict[int, str]:
        return read_symbols(self.directory / "words.txt")

    @cached_property
    def word_ids(self) -> dict[str, int]:
        return {word: index for index, word in self.words.items()}

    @cached_property
    def topologies(self) -> dict[int, Topology]:
        with open_input(self.directory / "topo") as stream:
            reader = ObjectReader(stream, str(self.directory / "topo"))
            reader.accept_any_encoding()
            reader.start_object()
            return read_topologies(reader)

    @cached_property
    def lexicon(self) -> Graph:
        """L.fst."""
        return read_graph(self.directory / "L.fst")

    @cached_property
    def sets(self) -> list[tuple[int, ...]]:
        """The phones that share their pdfs in a monophone model, and stay together in questions."""
        return self._phone_rows("sets")

    @cached_property
    def extra_questions(self) -> list[tuple[int, ...]]:
        return self._phone_rows("extra_questions")

    @cached_property
    def roots(self) -> list[Root]:
        roots = []
        for where, fields in self._rows("phones/roots.int"):
            if (
                len(fields) < 3
                or fields[0] not in ("shared", "not-shared")
                or fields[1] not in ("split", "not-split")
            ):
                raise InputError(f"{where}: expected shared or not-shared, split or not-split, and phones")
            roots.append(
                Root(self._phone_ids(where, fields[2:]), fields[0] == "shared", fields[1] == "split")
            )
        return roots

    @cached_property
    def silence(self) -> list[int]:
        """The phones of silence and noise."""
        return self._phone_list("silence")

    @cached_property
    def optional_silence(self) -> list[int]:
        """The phone that may come between words, as a list of one."""
        return self._phone_list("optional_silence")

    @cached_property
    def context_independent(self) -> list[int]:
        return self._phone_list("context_indep")

    @cached_property
    def disambiguation(self) -> list[int]:
        return self._phone_list("disambig")

    @cached_property
    def word_boundary(self) -> dict[int, str]:
        """Each phone's place in a word, one of WORD_POSITIONS. Empty if phones do not depend on their place."""
        if not (self.directory / "phones/word_boundary.int").exists():
            return {}
        places = {}
        for where, fields in self._rows("phones/word_boundary.int"):
            if len(fields) != 2 or fields[1] not in WORD_POSITIONS:
                raise InputError(f"{where}: expected a phone and one of {', '.join(WORD_POSITIONS)}")
            places[self._phone_ids(where, fields[:1])[0]] = fields[1]
        return places

    @cached_property
    def pronunciations(self) -> dict[int, list[tuple[int, ...]]]:
        """Phone ids by word id, from align_lexicon.int. Word 0 is the optional silence."""
        found: dict[int, list[tuple[int, ...]]] = {}
        for where, fields in self._rows("phones/align_lexicon.int"):
            (word,) = self._ids(where, fields[:1], self.words, "words.txt")
            found.setdefault(word, []).append(self._phone_ids(where, fields[2:]))
        return found

    @cached_property
    def oov(self) -> int:
        """The word that stands for those which the lexicon lacks."""
        ids = [word for row in self._rows("oov.int") for word in self._ids(*row, self.words, "words.txt")]
        if len(ids) != 1:
            raise InputError(f"{self.directory / 'oov.int'}: expected one number of words.txt")
        return ids[0]

    def transcript(self, words: Sequence[str]) -> list[int]:
        """Word ids, with `oov` for unknown words."""
        for word in words:
            if word in ("<eps>", "<s>", "</s>", "#0"):
                raise UtteranceError(
                    f"its transcript holds {word}, which is reserved and has no pronunciation"
                )
        return [self.word_ids.get(word) or self.oov for word in words]

    def check_fits(self, model_dir: Path, transitions: TransitionModel) -> None:
        """Refuses a model of other phones. Their names are compared too if `model_dir` has a phones.txt."""
        ours = {index: name for index, name in self.phones.items() if index and not name.startswith("#")}
        theirs = {index: ours.get(index, f"phone {index}") for index in transitions.topologies}
        if (model_dir / "phones.txt").exists():
            names = read_symbols(model_dir / "phones.txt")
            theirs = {index: names.get(index, name) for index, name in theirs.items()}
        # --phone-symbol-table leaves a gap in the numbers for each phone that the dictionary does not use.
        gaps = {index for index in theirs.keys() - self.phones.keys() if index < max(self.phones, default=0)}
        for index in sorted(ours.keys() | theirs.keys() - gaps):
            if ours.get(index) != theirs.get(index):
                raise InputError(
                    f"the phones of {self.directory} do not fit the model in {model_dir}: number {index} is"
                    f" {ours.get(index, 'missing')} in the first and {theirs.get(index, 'missing')} in the second"
                )
