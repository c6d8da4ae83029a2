"""Kaldi's steps/get_prons.sh: how each word was pronounced, and where silence stood."""

import gzip
import logging
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np

from pyuncdec.acoustic.alignments import timed_phones
from pyuncdec.acoustic.model import TransitionModel
from pyuncdec.errors import require
from pyuncdec.io.alignments import read_alignments
from pyuncdec.io.atomic import write_text
from pyuncdec.io.datadir import DataDir
from pyuncdec.io.kaldi_format.streams import open_output
from pyuncdec.io.kaldi_lang import KaldiLang
from pyuncdec.io.lattices import read_lattices
from pyuncdec.io.model import read_model
from pyuncdec.jobs.failures import Failures
from pyuncdec.jobs.progress import progress
from pyuncdec.jobs.share import read_num_jobs
from pyuncdec.lattices.lattice import Lattice, LatticeArcs
from pyuncdec.lattices.paths import best_path
from pyuncdec.lattices.word_alignment import WordAligner
from pyuncdec.lexicon.phones import without_position
from pyuncdec.system.lattice_dir import lattice_path
from pyuncdec.uncertain import Array

_log = logging.getLogger(__name__)


class _Spoken(NamedTuple):
    """Word 0 is a silence between words."""

    start: int
    frames: int
    word: int
    phones: tuple[int, ...]


def _as_lattice(words: list[int], alignment: Array) -> Lattice:
    """One path, with all its frames on the last arc."""
    states, zeros = np.arange(len(words) + 1), np.zeros(len(words) + 1, np.int64)
    lengths = np.append(zeros[1:], len(alignment))
    arcs = LatticeArcs(states, states + 1, np.array([*words, 0]), zeros, zeros, zeros, lengths, alignment)
    return Lattice.from_arcs(arcs, 0, len(states))


def _spoken(transitions: TransitionModel, aligned: Lattice) -> Iterator[_Spoken]:
    path = best_path(aligned)
    phones, arcs, start = timed_phones(transitions, path.alignment), aligned.arcs.take(path.arcs), 0
    for word, frames in zip(arcs.words.tolist(), arcs.lengths.tolist(), strict=True):
        if frames:
            yield _Spoken(
                start, frames, word, tuple(each for each, at, _ in phones if start <= at < start + frames)
            )
        start += frames


class _Counts:
    def __init__(self, lang: KaldiLang) -> None:
        self._lang = lang
        self._pronunciations: Counter[tuple[int, tuple[int, ...]]] = Counter()
        self._bigrams: Counter[tuple[str, str]] = Counter()
        # Of each pronunciation: with and without silence before it, and with and without silence after it.
        self._silences: dict[str, list[int]] = {}

    def _name(self, word: int, phones: Iterable[int], with_places: bool = False) -> str:
        names = (self._lang.phones[phone] for phone in phones)
        return " ".join([self._lang.words[word], *(names if with_places else map(without_position, names))])

    def add(self, spoken: list[_Spoken]) -> None:
        self._pronunciations.update((each.word, each.phones) for each in spoken)
        names = ["<s>", *(self._name(each.word, each.phones) if each.word else "" for each in spoken), "</s>"]
        self._bigrams.update(pairwise(filter(None, names)))
        for first, second in pairwise(names):
            if first:
                self._silences.setdefault(first, [0] * 4)[2 + bool(second)] += 1
            if second:
                self._silences.setdefault(second, [0] * 4)[bool(first)] += 1

    def write(self, directory: Path) -> None:
        ranked = self._pronunciations.most_common()
        files = {
            "pron_counts.int": (" ".join(map(str, [n, word, *phones])) for (word, phones), n in ranked),
            "pron_counts.txt": (f"{n} {self._name(*each, with_places=True)}" for each, n in ranked),
            "pron_counts_nowb.txt": (f"{n} {self._name(*each)}" for each, n in ranked),
            "pron_bigram_counts_nowb.txt": (f"{n}\t{a}\t{b}" for (a, b), n in sorted(self._bigrams.items())),
            "sil_counts_nowb.txt": (
                " ".join(map(str, [*n, name])) for name, n in sorted(self._silences.items())
            ),
        }
        for name, lines in files.items():
            write_text(directory / name, "".join(f"{line}\n" for line in lines))


def count_pronunciations(data_dir: Path, lang_dir: Path, directory: Path, weight: float) -> None:
    """Writes prons.J.gz and the files of counts. weight: of the language model, if there are only lattices."""
    data, lang = DataDir.read(data_dir), KaldiLang(lang_dir)
    has_alignments = (directory / "ali.1.gz").exists()
    require(
        has_alignments or lattice_path(directory, 1).exists(), f"{directory}: it has no ali.1.gz or lat.1.gz"
    )
    model_dir = directory if (directory / "final.mdl").exists() else directory.absolute().parent
    transitions = read_model(model_dir / "final.mdl").transitions
    lang.check_fits(model_dir, transitions)
    aligner, counts, failures = (
        WordAligner(transitions, lang.pronunciations),
        _Counts(lang),
        Failures(directory),
    )

    def one_path(key: str, found: Array | Lattice) -> Lattice:
        if isinstance(found, Lattice):
            return found.with_arcs(best_path(found, 1 / weight).arcs)
        require(key in data.utt2spk, f"{data_dir} has no such utterance")
        return _as_lattice(lang.transcript(data.text[key]), found)

    total = 0
    for job in range(1, read_num_jobs(directory) + 1):
        entries: Iterator[tuple[str, Array | Lattice]] = (
            read_alignments(directory / f"ali.{job}.gz")
            if has_alignments
            else read_lattices(lattice_path(directory, job))
        )
        with (
            open_output(directory / f"prons.{job}.gz") as file,
            gzip.GzipFile("", "wb", 1, file, mtime=0) as out,
        ):
            for key, found in progress(entries, f"job {job}"):
                total += 1
                with failures.guard(key):
                    counts.add(spoken := list(_spoken(transitions, aligner.align(one_path(key, found)))))
                    for *numbers, phones in spoken:
                        out.write(f"{key} {' '.join(map(str, [*numbers, *phones]))}\n".encode())
    lost = len(failures.causes)
    require(2 * lost < total, f"{directory}: {lost} of {total} utterances do not fit the words of {lang_dir}")
    counts.write(directory)
    _log.info("%s: counted the pronunciations of %d of %d utterances", directory, total - lost, total)
