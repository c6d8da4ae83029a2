"""The recipe's dictionaries and language model, from the CMU dictionary and pocketsphinx's trigram."""

import gzip
import importlib.util
import sys
from collections import Counter
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from pyuncdec.corpora.librispeech.sphinx_lm import cut_trigram, read_sphinx_trigram
from pyuncdec.errors import InputError
from pyuncdec.io.arpa import read_arpa
from pyuncdec.io.atomic import atomic_path, write_text
from pyuncdec.io.lexicon import RESERVED_WORDS
from pyuncdec.io.text import read_map, split_fields
from pyuncdec.lexicon.english import EnglishWords
from pyuncdec.search.lang import Lexicon
from pyuncdec.search.ngram import END, Ngrams

UNKNOWN = "<UNK>"

_ADAPTATION = 0.8
"""The power of the ratio of word frequencies; chosen by the development list's perplexity."""


def sphinx_file(name: str) -> Path:
    """A file of pocketsphinx's English model, found without loading the package."""
    package = importlib.util.find_spec("pocketsphinx")
    if not (package and package.origin):
        raise InputError(
            "the language model is pocketsphinx's; run 'pip install pocketsphinx', or give your own with --lm"
        )
    return Path(package.origin).parent / "model/en-us" / name


def english_lexicon() -> Lexicon:
    """The CMU dictionary, in capitals as LibriSpeech's transcripts are."""
    words = EnglishWords()
    return {word.upper(): sorted(each.phones for each in words[word]) for word in sorted(words)}


def write_dictionary(directory: Path, lexicon: Lexicon, words: Iterable[str]) -> None:
    """A dictionary directory of those `words` that the lexicon has. Its phones are those of the whole lexicon."""
    phones = sorted({phone for alternatives in lexicon.values() for said in alternatives for phone in said})
    lines = [f"{word} {' '.join(said)}" for word in sorted(lexicon.keys() & words) for said in lexicon[word]]
    files = {"silence_phones": ["SIL", "SPN"], "optional_silence": ["SIL"], "nonsilence_phones": phones}
    for name, rows in (files | {"lexicon": [f"{UNKNOWN} SPN", *lines]}).items():
        write_text(directory / f"{name}.txt", "\n".join(rows) + "\n")


def english_ngrams(lexicon: Lexicon, training_words: Counter[str], vocabulary: int, size: int) -> Ngrams:
    """pocketsphinx's trigram, moved toward the training text's word frequencies and cut to its likeliest words."""
    model = read_sphinx_trigram(sphinx_file("en-us.lm.bin"))
    names = [word if word in RESERVED_WORDS else word.upper() for word in model.vocabulary]
    general = model.orders[0].probabilities
    mixed = (
        general + np.array([training_words[word] for word in names]) / max(training_words.total(), 1)
    ) / 2
    kept = [index for index in np.argsort(-mixed, kind="stable") if names[index] in lexicon][:vocabulary]
    kept.append(names.index(END))
    factors = np.zeros(len(names))
    factors[kept] = (mixed[kept] / general[kept]) ** _ADAPTATION
    return cut_trigram(model._replace(vocabulary=names), factors, size)


def own_ngrams(path: Path) -> Ngrams:
    """A user's ARPA model, in capitals."""
    ngrams = read_arpa(path)
    words = sorted({word for ngram in ngrams for word in ngram})
    capitals = {word: word if word in RESERVED_WORDS else word.upper() for word in words}
    if twins := [word for word, uses in Counter(capitals.values()).items() if uses > 1]:
        raise InputError(
            f"{path}: it has {twins[0]} in more than one case, but LibriSpeech's words have only one"
        )
    return {tuple(map(capitals.__getitem__, ngram)): values for ngram, values in ngrams.items()}


def write_arpa(path: Path, ngrams: Ngrams) -> None:
    """Gzipped, and the same bytes for the same model."""
    counts = Counter(map(len, ngrams))
    lines = ["\\data\\", *(f"ngram {order}={counts[order]}" for order in sorted(counts))]
    for order in sorted(counts):
        lines.append(f"\n\\{order}-grams:")
        lines += [
            f"{probability:.6g}\t{' '.join(words)}" + (f"\t{back_off:.6g}" if back_off else "")
            for words, (probability, back_off) in ngrams.items()
            if len(words) == order
        ]
    with atomic_path(path) as partial:
        partial.write_bytes(gzip.compress("\n".join([*lines, "\n\\end\\\n"]).encode(), 3, mtime=0))


def write_language(
    text: Path, directory: Path, arpa: Path | None, vocabulary: int, size: int, whole: bool = False
) -> None:
    """Writes lm.arpa.gz and two dictionaries. That of training is apart, so that a new LM retrains nothing.

    whole: also write lm_whole.arpa.gz, of the same words but with none of pocketsphinx's n-grams cut.
    """
    lexicon = english_lexicon()
    spoken = Counter(word for words in read_map(text).values() for word in split_fields(words))
    ngrams = own_ngrams(arpa) if arpa else english_ngrams(lexicon, spoken, vocabulary, size)
    write_dictionary(directory / "dict_test", lexicon, {ngram[-1] for ngram in ngrams})
    write_dictionary(directory / "dict", lexicon, spoken)
    write_arpa(directory / "lm.arpa.gz", ngrams)
    if whole:
        uncut = ngrams if arpa else english_ngrams(lexicon, spoken, vocabulary, sys.maxsize)
        write_arpa(directory / "lm_whole.arpa.gz", uncut)
