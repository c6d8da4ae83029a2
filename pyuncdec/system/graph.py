"""A trained system from its model, with the decoding graph."""

from dataclasses import replace
from pathlib import Path

from pyuncdec.acoustic.model import AcousticModel
from pyuncdec.io.graph import read_graph
from pyuncdec.io.lang import read_lang
from pyuncdec.io.model import read_model
from pyuncdec.io.text import read_symbols
from pyuncdec.search.compiler import GraphCompiler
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
