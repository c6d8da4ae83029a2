"""A lang directory: lexicon.txt, words.txt, G.fst and lang.yaml."""

import hashlib
from pathlib import Path

from pyuncdec.io.atomic import write_text
from pyuncdec.io.graph import read_graph, write_graph
from pyuncdec.io.settings import read_yaml, write_yaml
from pyuncdec.io.stamp import fingerprint, mark_done, mark_unfinished
from pyuncdec.io.text import read_lines, split_fields, write_symbols
from pyuncdec.io.versions import check_format
from pyuncdec.search.lang import Lang, Lexicon

_FORMAT = 1


def write_lang(directory: Path, lang: Lang) -> None:
    """Its stamp is a hash of its content, so that models are trained again only if that changes."""
    mark_unfinished(directory)
    lines = [
        " ".join([word, *units]) for word, alternatives in lang.lexicon.items() for units in alternatives
    ]
    write_text(directory / "lexicon.txt", "\n".join(lines) + "\n")
    write_symbols(directory / "words.txt", lang.symbols)
    write_graph(directory / "G.fst", lang.grammar)
    settings = {"silence_states": lang.silence_states, "pauses": lang.pauses, "unit_states": lang.unit_states}
    if lang.transition_scale != 1:
        settings["transition_scale"] = lang.transition_scale
    write_yaml(directory / "lang.yaml", {"format": _FORMAT, **settings})
    grammar = hashlib.sha256((directory / "G.fst").read_bytes()).hexdigest()
    mark_done(directory, fingerprint(lines, settings, list(lang.unit_states), grammar))


def read_lang(directory: Path) -> Lang:
    settings = read_yaml(directory / "lang.yaml")
    check_format(settings, _FORMAT, directory / "lang.yaml")
    lexicon: Lexicon = {}
    for _, line in read_lines(directory / "lexicon.txt"):
        word, *units = split_fields(line)
        lexicon.setdefault(word, []).append(tuple(units))
    grammar = read_graph(directory / "G.fst")
    return Lang(
        lexicon,
        settings["unit_states"],
        grammar,
        settings["silence_states"],
        settings["pauses"],
        settings.get("transition_scale", 1.0),
    )
