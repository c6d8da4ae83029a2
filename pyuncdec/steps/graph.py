"""Decoding graphs: compiled for a trained model, or read and checked against one."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from pyuncdec.acoustic.model import AcousticModel
from pyuncdec.errors import InputError
from pyuncdec.io.graph import read_graph
from pyuncdec.io.lang import read_lang
from pyuncdec.io.model import read_model
from pyuncdec.io.text import read_symbols
from pyuncdec.search.compiler import GraphCompiler
from pyuncdec.search.options import SearchOptions
from pyuncdec.search.viterbi import Decoder
from pyuncdec.system.recogniser import Recogniser
from pyuncdec.system.speaker_models import read_speaker_models
from pyuncdec.system.system import System


def make_recogniser(system: System, rate: int, model_dir: Path, lang_dir: Path, directory: Path) -> None:
    """Writes a trained system: the models of `model_dir` under its variance floor, and the lang's graph."""

    def floored(model: AcousticModel) -> AcousticModel:
        return replace(model, mixtures=model.mixtures.floored(system.model.variance_floor))

    model = floored(read_model(model_dir / "final.mdl"))
    if system.model.kind != "simple":
        graph, names = read_graph(model_dir / "HCLG.fst"), ("words.txt", "phones.txt")
        words, phones = (read_symbols(model_dir / "lang" / name) for name in names)
        unadapted = floored(read_model(model_dir / "final.alimdl")) if system.model.kind == "sat" else None
        Recogniser(system, rate, model, graph, words, {}, phones, unadapted).save(directory)
        return
    lang = read_lang(lang_dir)
    own = read_speaker_models(model_dir) if system.model.speaker_passes else {}
    graph = GraphCompiler(lang, model.transitions).compile(lang.grammar)
    speakers = {speaker: floored(each) for speaker, each in own.items()}
    Recogniser(system, rate, model, graph, lang.symbols, speakers).save(directory)


def open_graph(
    path: Path | str,
    words: Path | str | None,
    model: AcousticModel,
    *options: SearchOptions,
    align: bool = False,
) -> tuple[Decoder, dict[int, str]]:
    """A decoder for the graph at `path`, and the symbol table `words`, if one is given."""
    graph, symbols = read_graph(path), read_symbols(words) if words else {}
    if words and (unknown := set(np.unique(graph.outputs[graph.outputs != 0]).tolist()) - {0, *symbols}):
        raise InputError(f"{words}: no word has the id {min(unknown)}, which {path} uses")
    try:
        return Decoder(graph, model.transitions.pdf_of, *options, align=align), symbols
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
