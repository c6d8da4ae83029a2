"""Decoding graphs for any tree: what utils/mkgraph.sh does. kaldifst composes, determinises and minimises."""

import logging
import tempfile
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from pyuncdec.acoustic.model import TransitionModel
from pyuncdec.acoustic.trees.tree import Tree
from pyuncdec.errors import InputError
from pyuncdec.io.atomic import atomic_path, write_text
from pyuncdec.io.graph import read_graph, write_graph
from pyuncdec.io.kaldi_lang import KaldiLang
from pyuncdec.io.model import read_model
from pyuncdec.io.stamp import fingerprint
from pyuncdec.io.tree import read_tree
from pyuncdec.jobs.freshness import Target, contents
from pyuncdec.search.graph import Graph
from pyuncdec.search.graph_operations import push_weights, remove_local_epsilons, select_arcs
from pyuncdec.search.hmm_transducer import add_self_loops, hmm_transducer

_COPIED = ("word_boundary", "align_lexicon", "optional_silence", "disambig", "silence")
_MAX_GROWTH = 50
"""Determinisation that multiplies the states by more than this is taken to be one that never ends."""
_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class GraphOptions:
    """The options of Kaldi's mkgraph.sh, with its defaults."""

    transition_scale: float = 1.0
    self_loop_scale: float = 0.1
    remove_oov: bool = False


class _Kaldifst:
    """Graphs pass to and from kaldifst as files, which is far quicker than arc by arc."""

    def __init__(self, scratch: Path) -> None:
        import kaldifst

        self.library, self._file = kaldifst, scratch / "graph.fst"

    def load(self, graph: Graph) -> Any:
        write_graph(self._file, graph)
        return self.library.StdVectorFst.read(str(self._file))

    def unload(self, fst: Any) -> Graph:
        _write(fst, self._file)
        return read_graph(self._file)

    def compose_and_determinise(self, left: Any, right: Any) -> Any:
        self.library.arcsort(left, "olabel")
        self.library.arcsort(right, "ilabel")
        fst = self.library.compose(left, right)
        if not fst.num_states:
            raise InputError("no sentence of G.fst can be said with the lexicon")
        try:
            self.library.determinize_star(
                fst, max_states=_MAX_GROWTH * fst.num_states + 100_000, use_log=True
            )
        except RuntimeError:
            raise InputError(
                "the graph cannot be determinised: G.fst gives one sentence several outputs or has ambiguous"
                " cycles, or L_disambig.fst lacks disambiguation symbols"
            ) from None
        return fst


def _write(fst: Any, path: Path) -> None:
    if not fst.write(str(path)):
        raise InputError(f"{path}: it cannot be written; is the disk full?")


def _check_grammar(lang: KaldiLang, lexicon: Graph, grammar: Graph) -> None:
    unsaid = np.setdiff1d(grammar.inputs[grammar.inputs != 0], lexicon.outputs).tolist()
    if unsaid:
        names = ", ".join(lang.words.get(word, f"number {word}") for word in unsaid[:5])
        raise InputError(f"{len(unsaid)} words of G.fst have no pronunciation in L_disambig.fst: {names}")


def decoding_graph(
    lang: KaldiLang, tree: Tree, transitions: TransitionModel, options: GraphOptions | None = None
) -> Graph:
    """HCLG, from the lang directory's L_disambig.fst and G.fst."""
    options = options or GraphOptions()
    lexicon, grammar = (read_graph(lang.directory / name) for name in ("L_disambig.fst", "G.fst"))
    symbols = lang.disambiguation
    if options.remove_oov:
        grammar = select_arcs(grammar, grammar.outputs != lang.oov)
    with tempfile.TemporaryDirectory() as scratch:
        fsts = _Kaldifst(Path(scratch))
        try:
            _check_grammar(lang, lexicon, grammar)
            fst = fsts.compose_and_determinise(fsts.load(lexicon), fsts.load(grammar))
            fsts.library.minimize_encoded(fst)
            _log.info("LG has %d states", fst.num_states)
            fst = fsts.load(push_weights(fsts.unload(fst)))
            fst, windows = fsts.library.compose_context(symbols, tree.width, tree.centre, fst)
            _log.info("CLG has %d states and %d phones in context", fst.num_states, len(windows))
            hmms = hmm_transducer(tree, transitions, windows, options.transition_scale)
            fst = fsts.compose_and_determinise(fsts.load(hmms), fst)
        except InputError as error:
            raise InputError(f"{lang.directory}: {error}") from None
        graph = fsts.unload(fst)
        graph = replace(graph, inputs=np.where(graph.inputs < len(transitions.log_probs), graph.inputs, 0))
        fst = fsts.load(remove_local_epsilons(graph))
        fsts.library.connect(fst)
        fsts.library.minimize_encoded(fst)
        return add_self_loops(fsts.unload(fst), transitions, options.self_loop_scale)


def make_hclg(lang_dir: Path, model_dir: Path, directory: Path, options: GraphOptions | None = None) -> None:
    """Writes HCLG.fst, words.txt, num_pdfs and the phone lists, unless they were made from the same inputs."""
    lang = KaldiLang(lang_dir)
    if not (lang_dir / "G.fst").exists():
        raise InputError(f"{lang_dir}: it has no G.fst; add a language model with utils/format_lm.sh")
    copied = ["words.txt", "phones.txt"]
    copied += [
        f"phones/{path.name}" for name in _COPIED for path in sorted(lang_dir.glob(f"phones/{name}.*"))
    ]
    inputs = [lang_dir / name for name in ("L_disambig.fst", "G.fst", *copied)]
    inputs += [model_dir / "tree", model_dir / "final.mdl"]
    key = fingerprint(options or GraphOptions(), contents(inputs))
    target = Target(directory, key, ("HCLG.fst", "num_pdfs", *copied))
    if target.is_current():
        _log.info("%s is up to date", directory / "HCLG.fst")
        return
    tree, model = read_tree(model_dir / "tree"), read_model(model_dir / "final.mdl")
    lang.check_fits(model_dir, model.transitions)
    graph = decoding_graph(lang, tree, model.transitions, options)
    target.begin()
    (directory / "HCLG.fst").unlink(missing_ok=True)
    for name in copied:
        with atomic_path(directory / name) as partial:
            partial.write_bytes((lang_dir / name).read_bytes())
    write_text(directory / "num_pdfs", f"{model.mixtures.num_pdfs}\n")
    with tempfile.TemporaryDirectory() as scratch, atomic_path(directory / "HCLG.fst") as partial:
        fsts = _Kaldifst(Path(scratch))
        _write(fsts.library.StdConstFst(fsts.load(graph)), partial)
    target.finish()
    _log.info("%s has %d states and %d arcs", directory / "HCLG.fst", graph.num_states, len(graph.targets))
