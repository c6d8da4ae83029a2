"""Lang directories in Kaldi's layout: what utils/prepare_lang.sh and utils/format_lm.sh do."""

import logging
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from pyuncdec.errors import InputError, suggest
from pyuncdec.io.arpa import read_arpa
from pyuncdec.io.atomic import atomic_path, write_text
from pyuncdec.io.const_arpa import compile_arpa, write_const_arpa
from pyuncdec.io.dict_dir import DictDir, LexiconLine, read_dictionary
from pyuncdec.io.graph import write_graph
from pyuncdec.io.kaldi_lang import KaldiLang
from pyuncdec.io.lexicon import RESERVED_WORDS
from pyuncdec.io.text import read_symbols, write_symbols
from pyuncdec.lexicon.phones import POSITIONS, position_marks, position_of
from pyuncdec.lexicon.vocabulary import report_words
from pyuncdec.search.graph import Graph
from pyuncdec.search.graph_operations import sort_arcs, with_word_loops, without_entry_state
from pyuncdec.search.lexicon_graph import GraphPronunciation, lexicon_graph, word_dependent_lexicon_graph
from pyuncdec.search.ngram import END, START, ngram_grammar

_MAX_STATES = 100
_log = logging.getLogger(__name__)

_Rows = Sequence[Sequence[str]]


@dataclass(frozen=True)
class KaldiLangOptions:
    """The options of Kaldi's prepare_lang.sh, with its defaults."""

    num_sil_states: int = 5
    num_nonsil_states: int = 3
    position_dependent_phones: bool = True
    share_silence_phones: bool = False
    sil_prob: float = 0.5
    phone_symbol_table: Path | None = None
    num_extra_phone_disambig_syms: int = 1

    def __post_init__(self) -> None:
        if self.num_sil_states == 2 or not 1 <= self.num_sil_states <= _MAX_STATES:
            raise InputError(f"--num-sil-states is 1, or from 3 to {_MAX_STATES}, not {self.num_sil_states}")
        if not 1 <= self.num_nonsil_states <= _MAX_STATES:
            raise InputError(f"--num-nonsil-states is from 1 to {_MAX_STATES}, not {self.num_nonsil_states}")
        if not 0 <= self.sil_prob < 1:
            raise InputError(f"--sil-prob is at least 0 and below 1, not {self.sil_prob}")


def _write_rows(path: Path, rows: Iterable[Iterable[object]]) -> None:
    write_text(path, "".join(" ".join(map(str, row)) + "\n" for row in rows))


def _flat(rows: _Rows) -> list[str]:
    return [phone for row in rows for phone in row]


def _placed(entry: LexiconLine) -> LexiconLine:
    """With each phone marked for its place in the word."""
    marks = position_marks(len(entry.phones))
    return entry._replace(phones=tuple(phone + mark for phone, mark in zip(entry.phones, marks, strict=True)))


def _with_places(dictionary: DictDir) -> DictDir:
    silence, speech = _flat(dictionary.silence_phones), _flat(dictionary.nonsilence_phones)
    for phone in (*silence, *speech):
        if position_of(phone):
            raise InputError(
                f"the phone '{phone}' is marked for its place; give --position-dependent-phones false"
            )
    marks = dict.fromkeys(speech, tuple(POSITIONS)) | dict.fromkeys(silence, ("", *POSITIONS))

    def expand(rows: _Rows) -> list[tuple[str, ...]]:
        return [tuple(phone + mark for phone in row for mark in marks[phone]) for row in rows]

    questions = [
        tuple(phone + mark for phone in kind) for kind in (speech, silence) for mark in marks[kind[0]]
    ]
    return replace(
        dictionary,
        entries=[_placed(entry) for entry in dictionary.entries],
        silence_phones=expand(dictionary.silence_phones),
        nonsilence_phones=expand(dictionary.nonsilence_phones),
        extra_questions=expand(dictionary.extra_questions) + questions,
    )


def disambiguation_numbers(entries: list[LexiconLine]) -> list[int]:
    """For each entry, 0 or the number of the symbol that tells it from its homophones and from longer words."""
    uses = Counter(entry.phones for entry in entries)
    prefixes = {phones[:end] for phones in uses for end in range(1, len(phones))}
    given: Counter[tuple[str, ...]] = Counter()
    numbers = []
    for entry in entries:
        given[entry.phones] += uses[entry.phones] > 1 or entry.phones in prefixes
        numbers.append(given[entry.phones])
    return numbers


def _phone_ids(phones: list[str], symbols: list[str], table: Path | None) -> dict[str, int]:
    ids = {phone: index for index, phone in enumerate(["<eps>", *phones])}
    given = ids
    if table:
        given = {name: index for index, name in read_symbols(table).items() if not name.startswith("#")}
        if lacking := ids.keys() - given.keys():
            raise InputError(f"{table}: it does not fit the dictionary: it has no phone '{min(lacking)}'")
        if spare := given.keys() - ids.keys():
            _log.info("%s: %d phones, such as %s, are not in the dictionary", table, len(spare), min(spare))
    # A spare phone's number stays unused, as the model that the table is of has that phone.
    first = max(given.values()) + 1
    return {name: given[name] for name in ids} | {
        symbol: index for index, symbol in enumerate(symbols, first)
    }


def _topology(phones: Iterable[int], states: int, is_silence: bool) -> list[str]:
    """A chain. In silence, each state but the last leads to every inner one, with equal probability."""
    lines = ["<TopologyEntry>", "<ForPhones>", " ".join(map(str, phones)), "</ForPhones>"]
    for state in range(states):
        arcs = {state: 0.75, state + 1: 0.25}
        if is_silence and state < states - 1:
            arcs = dict.fromkeys(range(1, states) if state else range(states - 1), 1 / (states - 1))
        transitions = "".join(f"<Transition> {target} {p:.15g} " for target, p in arcs.items())
        lines.append(f"<State> {state} <PdfClass> {state} {transitions}</State>")
    return [*lines, f"<State> {states} </State>", "</TopologyEntry>"]


def topology_text(speech: Iterable[int], silence: Iterable[int], options: KaldiLangOptions) -> str:
    """The file `topo` for these phone ids."""
    entries = _topology(speech, options.num_nonsil_states, False) + _topology(
        silence, options.num_sil_states, True
    )
    return "\n".join(["<Topology>", *entries, "</Topology>\n"])


def _write_phone_files(
    directory: Path,
    dictionary: DictDir,
    symbols: list[str],
    ids: Mapping[str, int],
    options: KaldiLangOptions,
) -> None:
    silence, speech = _flat(dictionary.silence_phones), _flat(dictionary.nonsilence_phones)

    def write(name: str, rows: Sequence[tuple[Sequence[str], Sequence[str], Sequence[str]]]) -> None:
        """rows: the words before the phones, the phones, and the words after them."""
        _write_rows(directory / f"phones/{name}.txt", ([*a, *phones, *b] for a, phones, b in rows))
        _write_rows(
            directory / f"phones/{name}.int", ([*a, *map(ids.get, phones), *b] for a, phones, b in rows)
        )

    lists = {"silence": silence, "context_indep": silence, "nonsilence": speech, "disambig": symbols}
    for name, phones in (lists | {"optional_silence": [dictionary.optional_silence]}).items():
        write(name, [((), [phone], ()) for phone in phones])
        write_text(directory / f"phones/{name}.csl", ":".join(str(ids[phone]) for phone in phones) + "\n")
    roots = [
        (("shared", "split"), row, ()) for row in dictionary.silence_phones + dictionary.nonsilence_phones
    ]
    if options.share_silence_phones:
        roots[: len(dictionary.silence_phones)] = [(("not-shared", "not-split"), tuple(silence), ())]
    write("roots", roots)
    write("sets", [((), row, ()) for _, row, _ in roots])
    write("extra_questions", [((), row, ()) for row in dictionary.extra_questions])
    if options.position_dependent_phones or any(position_of(phone) for phone in speech):
        write(
            "word_boundary",
            [((), [phone], [POSITIONS.get(position_of(phone), "nonword")]) for phone in silence + speech],
        )
    else:
        for suffix in ("txt", "int"):
            (directory / f"phones/word_boundary.{suffix}").unlink(missing_ok=True)
    topology = topology_text(map(ids.__getitem__, speech), map(ids.__getitem__, silence), options)
    write_text(directory / "topo", topology)
    write_symbols(directory / "phones.txt", {index: name for name, index in ids.items()})


def _write_word_files(
    directory: Path, dictionary: DictDir, oov: str, words: Mapping[str, int], phones: Mapping[str, int]
) -> None:
    symbols = {index: word for word, index in words.items()}
    if (directory / "G.fst").exists() and read_symbols(directory / "words.txt") != symbols:
        _log.warning("%s numbers the words of the old dictionary; make it again", directory / "G.fst")
    write_symbols(directory / "words.txt", symbols)
    single = {"oov.txt": oov, "oov.int": words[oov], "phones/wdisambig.txt": "#0"}
    single |= {"phones/wdisambig_words.int": words["#0"], "phones/wdisambig_phones.int": phones["#0"]}
    for name, value in single.items():
        write_text(directory / name, f"{value}\n")
    rows = [(entry.word, entry.word, *entry.phones) for entry in dictionary.entries]
    rows = sorted([*rows, ("<eps>", "<eps>", dictionary.optional_silence)], key=" ".join)
    _write_rows(directory / "phones/align_lexicon.txt", rows)
    numbered = ([words[word], words[word], *map(phones.get, rest)] for word, _, *rest in rows)
    _write_rows(directory / "phones/align_lexicon.int", numbered)


def _check_directory(directory: Path) -> None:
    if (directory / "lang.yaml").exists():
        raise InputError(
            f"{directory}: it is a lang directory of `pyuncdec prepare-lang`; choose another place"
        )


def write_kaldi_lang(
    dictionary: DictDir, oov: str, directory: Path, options: KaldiLangOptions | None = None
) -> KaldiLang:
    """Writes every file of a lang directory but G.fst. oov: the word that stands for unknown ones in training."""
    options = options or KaldiLangOptions()
    _check_directory(directory)
    vocabulary = sorted({entry.word for entry in dictionary.entries})
    if oov not in vocabulary:
        advice = suggest(oov, vocabulary) if len(vocabulary) < 20 else f"add a line such as '{oov} SPN'"
        raise InputError(f"the unknown word '{oov}' has no pronunciation in the lexicon; {advice}")
    if options.position_dependent_phones:
        dictionary = _with_places(dictionary)
    numbers = disambiguation_numbers(dictionary.entries)
    symbols = [f"#{number}" for number in range(max(numbers) + options.num_extra_phone_disambig_syms + 1)]
    names = _flat(dictionary.silence_phones + dictionary.nonsilence_phones)
    phones = _phone_ids(names, symbols, options.phone_symbol_table)
    words = {word: index for index, word in enumerate(["<eps>", *vocabulary, "#0", "<s>", "</s>"])}

    def lexicon(entries: list[LexiconLine], silence_symbol: int) -> Graph:
        said = (
            GraphPronunciation(words[w], tuple(map(phones.__getitem__, each)), p, s)
            for w, each, p, s in entries
        )
        silence = phones[dictionary.optional_silence]
        if dictionary.sentence_ends:
            return word_dependent_lexicon_graph(said, silence, dictionary.sentence_ends, silence_symbol)
        return lexicon_graph(said, silence, options.sil_prob, silence_symbol)

    # Every user of the directory needs L.fst, so it goes first and comes back last.
    (directory / "L.fst").unlink(missing_ok=True)
    _write_phone_files(directory, dictionary, symbols, phones, options)
    _write_word_files(directory, dictionary, oov, words, phones)
    distinct = [
        entry._replace(phones=(*entry.phones, f"#{number}")) if number else entry
        for entry, number in zip(dictionary.entries, numbers, strict=True)
    ]
    with_symbols = with_word_loops(lexicon(distinct, phones[symbols[-1]]), phones["#0"], words["#0"])
    for name, graph in (("L_disambig.fst", with_symbols), ("L.fst", lexicon(dictionary.entries, 0))):
        write_graph(directory / name, sort_arcs(graph, graph.outputs))
    return KaldiLang(directory)


def prepare_kaldi_lang(
    dict_dir: Path, oov: str, directory: Path, options: KaldiLangOptions | None = None
) -> KaldiLang:
    """The lang directory of a dictionary directory."""
    return write_kaldi_lang(read_dictionary(dict_dir), oov, directory, options)


def write_grammar(lang: KaldiLang, grammar: Graph) -> None:
    """Writes an acceptor of word ids as G.fst, with #0 for each epsilon so that it can be determinised."""
    if "#0" not in lang.word_ids:
        raise InputError(f"{lang.directory / 'words.txt'}: it has no #0; make it with utils/prepare_lang.sh")
    inputs = np.where(grammar.inputs == 0, lang.word_ids["#0"], grammar.inputs).astype(np.int32)
    write_graph(lang.directory / "G.fst", sort_arcs(replace(grammar, inputs=inputs), inputs))


def _copy_lang(source: Path, target: Path, *others: str) -> None:
    names = ["phones.txt", "words.txt", "topo", "oov.int", "oov.txt", "L_disambig.fst", "L.fst", *others]
    for name in [
        *(f"phones/{path.name}" for path in (source / "phones").iterdir() if path.is_file()),
        *names,
    ]:
        with atomic_path(target / name) as partial:
            partial.write_bytes((source / name).read_bytes())


def add_const_arpa(arpa: Path, lang_dir: Path, directory: Path) -> None:
    """Copies a lang directory with any G.fst, and adds the G.carpa of an ARPA model."""
    _check_directory(directory)
    lang = KaldiLang(lang_dir)
    if lacking := {START, END} - lang.word_ids.keys():
        raise InputError(f"{lang_dir / 'words.txt'}: it lacks {min(lacking)}")
    model = compile_arpa(arpa, lang.word_ids, lang.oov)
    (directory / "G.carpa").unlink(missing_ok=True)
    if not (directory.exists() and directory.samefile(lang_dir)):
        _copy_lang(lang_dir, directory, *["G.fst"] * (lang_dir / "G.fst").exists())
    words = {word for word, index in lang.word_ids.items() if model.knows(index)}
    fate = f"count as {lang.words[lang.oov]}" if model.knows(lang.oov) else "are dropped from lattices"
    outside = lang.word_ids.keys() - words - RESERVED_WORDS - {lang.words[lang.oov]}
    report_words(
        directory / "words_outside_lm.txt", outside, f"words are not in the language model, and {fate}", words
    )
    write_const_arpa(directory / "G.carpa", model)


def format_lm(lang_dir: Path, arpa: Path, directory: Path) -> None:
    """Copies a lang directory, and adds the G.fst of an ARPA model and lists of the words that only one has."""
    _check_directory(directory)
    words = {
        word: index for word, index in KaldiLang(lang_dir).word_ids.items() if word not in RESERVED_WORDS
    }
    ngrams = read_arpa(arpa)
    try:
        grammar = ngram_grammar(ngrams, words)
    except InputError as error:
        raise InputError(f"{arpa}: {error}") from None
    (directory / "G.fst").unlink(missing_ok=True)
    if not (directory.exists() and directory.samefile(lang_dir)):
        _copy_lang(lang_dir, directory)
    predicted = {ngram[-1] for ngram in ngrams} - RESERVED_WORDS
    what = "words of the language model have no pronunciation, and cannot be recognised"
    report_words(directory / "lm_only_words.txt", predicted - words.keys(), what, words)
    what = "words are not in the language model, and cannot be recognised"
    report_words(directory / "words_outside_lm.txt", words.keys() - predicted, what, predicted)
    write_grammar(KaldiLang(directory), without_entry_state(grammar))
