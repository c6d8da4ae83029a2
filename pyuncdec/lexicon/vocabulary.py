"""A task's words from its transcripts, lexicon and language model, and the words on which those disagree."""

import logging
from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path

from pyuncdec.errors import InputError
from pyuncdec.io.arpa import read_arpa
from pyuncdec.io.atomic import write_text
from pyuncdec.io.lang import write_lang
from pyuncdec.io.lexicon import RESERVED_WORDS, check_visible, read_lexicon
from pyuncdec.io.text import read_map, split_fields
from pyuncdec.io.transcripts import folded, name_difference, spelling_variants
from pyuncdec.search.compiler import check_graph_size
from pyuncdec.search.lang import Lang, Lexicon, word_loop
from pyuncdec.search.ngram import ngram_grammar

_WORD_STATES, _PHONE_STATES = 16, 3
_MAX_UNITS = 2000
_FEW_EXAMPLES = 3
_SHOWN = 10
# Kaldi's self-loop scale.
_TRANSITION_SCALE = 0.1
_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class LangOptions:
    """states: of each word or phone. skip_missing: whether training may go on without words the lexicon lacks."""

    lexicon: Path | None = None
    lm: Path | None = None
    states: int | None = None
    skip_missing: bool = False


def transcripts_of(table: Mapping[str, str], name: object) -> list[list[str]]:
    """The words of each entry of a `text` table."""
    transcripts = []
    for key, line in table.items():
        check_visible(line, f"{name}: utterance {key}")
        transcripts.append(split_fields(line))
        if reserved := RESERVED_WORDS.intersection(transcripts[-1]):
            raise InputError(f"{name}: utterance {key}: the word {min(reserved)} is reserved; remove it")
    return transcripts


def _listed(words: Collection[str], known: Iterable[str] = ()) -> str:
    shown = sorted(words)[:_SHOWN]
    text = " ".join(shown) + (f" and {len(words) - _SHOWN} more" if len(words) > _SHOWN else "")
    twins = {folded(word): word for word in known}
    for word in shown:
        if twins.get(folded(word), word) != word:
            return f"{text} ({name_difference(word, twins[folded(word)])})"
    return text


def report_words(path: Path, words: Collection[str], what: str, known: Iterable[str] = ()) -> None:
    """Names the first words in a warning, and all in the file `path`, which exists only if there are any."""
    path.unlink(missing_ok=True)
    if words:
        write_text(path, "".join(f"{word}\n" for word in sorted(words)))
        _log.warning("%d %s: %s; see %s", len(words), what, _listed(words, known), path)


def _report_variants(transcripts: list[list[str]], reports: Path) -> None:
    groups = spelling_variants(word for words in transcripts for word in words)
    what = "training words are spellings of one another, which 'pyuncdec import-data' would normalise"
    firsts = [group[0] for group in groups]
    report_words(
        reports / "spelling_variants.txt", [word for group in groups for word in group], what, firsts
    )


def _whole_words(transcripts: list[list[str]], reports: Path) -> Lexicon:
    counts = Counter(word for words in transcripts for word in words)
    rare = [word for word, count in counts.items() if count < _FEW_EXAMPLES]
    what = f"words have under {_FEW_EXAMPLES} examples, too few for a model of their own without --lexicon"
    report_words(reports / "rare_words.txt", rare, what)
    return {word: [(word,)] for word in sorted(counts)}


def _trainable(transcripts: list[list[str]], source: Path, skip_missing: bool, reports: Path) -> Lexicon:
    """The lexicon without pronunciations whose phones training never sees: their flat models match any noise."""
    lexicon = read_lexicon(source)
    missing = {word for words in transcripts for word in words if word not in lexicon}
    what = "training words are not in the lexicon"
    if missing and not skip_missing:
        write_text(reports / "missing_words.txt", "".join(f"{word}\n" for word in sorted(missing)))
        raise InputError(
            f"{source}: {len(missing)} {what}: {_listed(missing, lexicon)}; see {reports / 'missing_words.txt'}."
            " Add them, or leave their utterances out with --skip-missing true"
        )
    report_words(reports / "missing_words.txt", missing, f"{what}, so their utterances are left out", lexicon)
    spoken = {word for words in transcripts if missing.isdisjoint(words) for word in words}
    if not spoken:
        raise InputError(f"{source}: it covers no training utterance")
    heard = {phone for word in spoken for phones in lexicon[word] for phone in phones}
    kept = {word: [phones for phones in each if heard.issuperset(phones)] for word, each in lexicon.items()}
    untrained = [word for word in lexicon if kept[word] != lexicon[word]]
    what = "words lose a pronunciation because no training word has one of its phones"
    report_words(reports / "untrained_words.txt", untrained, what)
    return {word: alternatives for word, alternatives in kept.items() if alternatives}


def prepare_lang(text: Path, directory: Path, options: LangOptions) -> Lang:
    """Writes a lang directory for the training transcripts `text`, with lists of the words that are left out."""
    transcripts = transcripts_of(read_map(text), text)
    if not any(transcripts):
        raise InputError(f"{text}: it has no words")
    _report_variants(transcripts, directory)
    if options.lexicon:
        lexicon = _trainable(transcripts, options.lexicon, options.skip_missing, directory)
    else:
        lexicon = _whole_words(transcripts, directory)
    units = sorted({unit for alternatives in lexicon.values() for each in alternatives for unit in each})
    if len(units) > _MAX_UNITS:
        advice = "are its phones separated by spaces?" if options.lexicon else "give a --lexicon"
        raise InputError(
            f"{options.lexicon or text}: {len(units)} models, over the limit of {_MAX_UNITS}; {advice}"
        )
    states = dict.fromkeys(units, options.states or (_PHONE_STATES if options.lexicon else _WORD_STATES))
    lang = Lang(lexicon, states, word_loop(len(lexicon)))
    if options.lm:
        ngrams = read_arpa(options.lm)
        predicted = {words[-1] for words in ngrams} - RESERVED_WORDS
        what = "words of the language model have no pronunciation or model, and cannot be recognised"
        report_words(directory / "lm_only_words.txt", predicted - lexicon.keys(), what, lexicon)
        what = "words are not in the language model, and cannot be recognised"
        report_words(directory / "words_outside_lm.txt", lexicon.keys() - predicted, what, predicted)
        try:
            grammar = ngram_grammar(ngrams, lang.word_ids)
        except InputError as error:
            raise InputError(f"{options.lm}: {error}") from None
        lang = Lang(lexicon, states, grammar, transition_scale=_TRANSITION_SCALE)
    check_graph_size(lang)
    write_lang(directory, lang)
    return lang
