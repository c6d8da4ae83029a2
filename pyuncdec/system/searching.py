"""The search over many utterances. It knows nothing of audio or systems, so `pyuncdec decode` starts quickly."""

import logging
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

from pyuncdec.acoustic.model import AcousticModel, Mixtures
from pyuncdec.component import Calibration
from pyuncdec.errors import InputError, UtteranceError, as_input_error
from pyuncdec.io.graph import read_graph
from pyuncdec.io.text import read_symbols
from pyuncdec.jobs.failures import Failures
from pyuncdec.rules.gaussians.diagonal import check_dimension
from pyuncdec.rules.rule import PreparedRule, Rule, RuleContext
from pyuncdec.scorer import Scorer
from pyuncdec.search.options import BestPath, SearchOptions
from pyuncdec.search.viterbi import Decoder
from pyuncdec.uncertain import UncertainFeatures

_log = logging.getLogger(__name__)

Search = Callable[[str, UncertainFeatures], list[BestPath]]
"""From an utterance's key and features to its best path for each point of a grid."""


def open_graph(
    path: Path | str,
    words: Path | str | None,
    model: AcousticModel,
    *options: SearchOptions,
    align: bool = False,
    lattice_beam: float | None = None,
) -> tuple[Decoder, dict[int, str]]:
    """A decoder for the graph at `path`, and the symbol table `words`, if one is given.

    With `lattice_beam` it is a `LatticeDecoder`, for one set of options.
    """
    graph, symbols = read_graph(path), read_symbols(words) if words else {}
    if words and (unknown := set(graph.outputs[graph.outputs != 0].tolist()) - symbols.keys()):
        raise InputError(f"{words}: no word has the id {min(unknown)}, which {path} uses")
    try:
        if lattice_beam:
            from pyuncdec.lattices.generation import LatticeDecoder

            decoder: Decoder = LatticeDecoder(graph, model.transitions.pdf_of, options[0], lattice_beam)
        else:
            decoder = Decoder(graph, model.transitions.pdf_of, *options, align=align)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    decoder.prepare()
    return decoder, symbols


def rule_scorer(mixtures: Mixtures, rule: Rule, *calibrations: Calibration) -> PreparedRule:
    """The rule behind the calibrations, for features that are already those of the model."""
    prepared = rule.prepare(mixtures, RuleContext())

    def score(features: UncertainFeatures) -> Scorer:
        check_dimension(features, mixtures)
        for calibration in calibrations:
            features = calibration.apply(features, mixtures.prior.variance, None)
        return prepared(features)

    return score


def best_paths(
    utterances: Iterable[tuple[str, UncertainFeatures]],
    search: Search,
    failures: Failures,
    allow_partial: bool = True,
) -> Iterator[tuple[str, list[BestPath]]]:
    """Logs a line for each utterance. One that cannot be decoded is noted in `failures`, and has no paths."""
    for key, features in utterances:
        found: list[BestPath] = []
        with failures.guard(key), as_input_error():
            if not (frames := len(features)):
                raise UtteranceError("it has no frames")
            paths = search(key, features)
            if not all(path.is_final for path in paths):
                if not allow_partial:
                    raise UtteranceError("no final state was reached")
                _log.warning("utterance %s: no final state was reached; the words are partial", key)
            _log.info(
                "Log-like per frame for utterance %s is %.6f over %d frames.",
                key,
                -paths[0].cost / frames,
                frames,
            )
            found = paths
        yield key, found
