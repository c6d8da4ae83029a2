"""What is wrong with a lang directory in Kaldi's layout, as utils/validate_lang.pl reports it."""

import logging
import tempfile
from collections import Counter
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np

from pyuncdec.errors import InputError
from pyuncdec.io.graph import read_graph, write_graph
from pyuncdec.io.kaldi_lang import KaldiLang
from pyuncdec.io.text import read_text, split_fields

_LISTS = ("silence", "nonsilence", "optional_silence", "context_indep", "disambig")
_MAX_GROWTH = 50
_MOST_ARCS_DETERMINISED = 500_000
"""Of G.fst. A larger one would take as long as the whole graph."""
_log = logging.getLogger(__name__)


def _real_phones(lang: KaldiLang) -> set[int]:
    return {index for index, name in lang.phones.items() if index and not name.startswith("#")}


def _fields(path: Path) -> list[str]:
    return split_fields(read_text(path).replace("\n", " "))


def _each_once(lang: KaldiLang, where: str, phones: Iterable[int]) -> Iterator[str]:
    counts, real = Counter(phones), _real_phones(lang)
    for phone in sorted(real | counts.keys()):
        if counts[phone] != (phone in real):
            name = lang.phones.get(phone, phone)
            yield f"{lang.directory}/{where}: the phone {name} comes {counts[phone]} times, not {int(phone in real)}"
            return


def _symbols(lang: KaldiLang) -> Iterator[str]:
    for name, symbols in ("phones.txt", lang.phones), ("words.txt", lang.words):
        if symbols.get(0) != "<eps>":
            yield f"{lang.directory / name}: number 0 is not <eps>"
    if _fields(lang.directory / "oov.txt") != [lang.words[lang.oov]]:
        yield f"{lang.directory}: oov.txt and oov.int name different words"


def _forms_agree(lang: KaldiLang) -> Iterator[str]:
    names = {str(index): name for index, name in lang.phones.items()}
    for name in (*_LISTS, "sets", "roots", "extra_questions", "word_boundary"):
        path = lang.directory / f"phones/{name}.int"
        if name == "word_boundary" and not path.exists():
            continue
        numbers = _fields(path)
        if [names.get(field, field) for field in numbers] != _fields(path.with_suffix(".txt")):
            yield f"{path}: it has other phones than {name}.txt"
        if name in _LISTS and ":".join(numbers) != read_text(path.with_suffix(".csl")).strip():
            yield f"{path}: it has other phones than {name}.csl"


def _phone_sets(lang: KaldiLang) -> Iterator[str]:
    speech = [int(field) for field in _fields(lang.directory / "phones/nonsilence.int") if field.isdecimal()]
    yield from _each_once(lang, "phones/silence.int with nonsilence.int", lang.silence + speech)
    yield from _each_once(lang, "phones/sets.int", (phone for row in lang.sets for phone in row))
    yield from _each_once(lang, "phones/roots.int", (phone for root in lang.roots for phone in root.phones))
    yield from _each_once(lang, "topo", lang.topologies.keys())
    if lang.word_boundary:
        yield from _each_once(lang, "phones/word_boundary.int", lang.word_boundary.keys())
    if len(lang.optional_silence) != 1 or lang.optional_silence[0] not in lang.silence:
        yield f"{lang.directory}/phones/optional_silence.int: expected one phone of silence.int"
    if set(lang.disambiguation) != lang.phones.keys() - _real_phones(lang) - {0}:
        yield f"{lang.directory}/phones/disambig.int: it does not list the symbols of phones.txt that start with #"


def _labels(lang: KaldiLang) -> Iterator[str]:
    phones, words = (
        _real_phones(lang),
        lang.words.keys() - {lang.word_ids.get(end) for end in ("<s>", "</s>")},
    )
    spoken = words - {lang.word_ids.get("#0")}
    allowed = {"L.fst": (phones, spoken), "L_disambig.fst": (phones | set(lang.disambiguation), words)}
    if (lang.directory / "G.fst").exists():
        allowed["G.fst"] = set(read_graph(lang.directory / "L_disambig.fst").outputs.tolist()), spoken
    for name, sides in allowed.items():
        graph = read_graph(lang.directory / name)
        for side, labels, known in zip(
            ("input", "output"), (graph.inputs, graph.outputs), sides, strict=True
        ):
            if strays := set(np.unique(labels).tolist()) - known - {0}:
                symbols = lang.phones if side == "input" and name != "G.fst" else lang.words
                stray = symbols.get(min(strays), f"number {min(strays)}")
                yield f"{lang.directory / name}: {stray} has no pronunciation, or cannot be an {side} label there"


def _determinisable(lang: KaldiLang) -> Iterator[str]:
    import kaldifst

    if not (lang.directory / "G.fst").exists():
        return
    graphs = [read_graph(lang.directory / name) for name in ("L_disambig.fst", "G.fst")]
    if len(graphs[1].targets) > _MOST_ARCS_DETERMINISED:
        _log.warning("%s is too large to try whether it can be determinised", lang.directory / "G.fst")
        return
    fsts = []
    with tempfile.TemporaryDirectory() as scratch:
        for graph, side in zip(graphs, ("olabel", "ilabel"), strict=True):
            write_graph(Path(scratch, "fst"), graph)
            fsts.append(kaldifst.StdVectorFst.read(f"{scratch}/fst"))
            kaldifst.arcsort(fsts[-1], side)
    composed = kaldifst.compose(*fsts)
    if not composed.num_states:
        yield f"{lang.directory}: no sentence of G.fst can be said with L_disambig.fst"
        return
    try:
        kaldifst.determinize_star(composed, max_states=_MAX_GROWTH * composed.num_states + 100_000)
    except RuntimeError:
        yield f"{lang.directory}: L_disambig.fst with G.fst cannot be determinised; are disambiguation symbols missing?"


def lang_problems(directory: Path, determinise: bool = True) -> list[str]:
    """determinise: whether to try that too, if all else is in order."""
    lang, problems = KaldiLang(directory), list[str]()
    for check in _symbols, _forms_agree, _phone_sets, _labels, _determinisable:
        try:
            if check is not _determinisable or (determinise and not problems):
                problems.extend(check(lang))
        except InputError as error:
            problems.append(str(error))
    return list(dict.fromkeys(problems))
