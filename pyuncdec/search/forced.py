"""Forced alignment: a beam search of one utterance's own graph that scores only the pdfs in its beam."""

from dataclasses import dataclass

import numpy as np

from pyuncdec.acoustic.model import TransitionModel
from pyuncdec.acoustic.posteriors import TileScorer
from pyuncdec.errors import UtteranceError, require
from pyuncdec.scorer import Scorer
from pyuncdec.search import forced_kernels as kernels
from pyuncdec.search.context_hmms import transition_costs
from pyuncdec.search.graph import Graph
from pyuncdec.search.options import BestPath
from pyuncdec.uncertain import Array

_FRAMES_AT_ONCE = 512
_MAX_SCORE = 1e20


@dataclass(frozen=True)
class AlignOptions:
    """The options of Kaldi's gmm-align-compiled, with the values that its scripts give them.

    retry_beam: for a second search, if the first reaches no final state; 0 for none.
    min_active: so many of the best states survive a frame whatever the beam.
    careful: lets paths run on past the end of the transcript, so that one that gets there early fails.
    """

    beam: float = 10.0
    retry_beam: float = 40.0
    acoustic_scale: float = 0.1
    transition_scale: float = 1.0
    self_loop_scale: float = 0.1
    careful: bool = False
    min_active: int = 20

    def __post_init__(self) -> None:
        require(self.beam > 0 and self.retry_beam >= 0, "the beams must be above 0")
        require(0 < self.acoustic_scale < np.inf, "the acoustic scale must be above 0")
        require(min(self.transition_scale, self.self_loop_scale) >= 0, "the scales must not be negative")


def _with_dead_end(graph: Graph) -> Graph:
    """The graph, and after its final states a copy of it that has none."""
    size, finals = graph.num_states, np.flatnonzero(np.isfinite(graph.final_costs))
    arcs = np.column_stack([graph.sources, graph.targets, graph.inputs, graph.outputs, graph.costs])
    joins = [(state, size + graph.start, 0, 0, graph.final_costs[state]) for state in finals]
    arcs = np.concatenate([arcs, arcs + (size, size, 0, 0, 0), np.array(joins).reshape(-1, 5)])
    return Graph.from_arcs(arcs, np.append(graph.final_costs, np.full(size, np.inf)), graph.start)


class ForcedAligner:
    """Finds the best path that ends in a final state, in graphs that hold no transition probabilities.

    `Decoder` finds the same paths, but prepares each graph for many utterances.
    retries: how many utterances needed the wider beam.
    """

    def __init__(self, transitions: TransitionModel, options: AlignOptions | None = None) -> None:
        self.options, self.retries = options or AlignOptions(), 0
        self._pdf_of = np.ascontiguousarray(transitions.pdf_of)
        self._num_pdfs = int(self._pdf_of.max()) + 1
        self._costs = transition_costs(
            transitions, self.options.transition_scale, self.options.self_loop_scale
        )

    def align(self, graph: Graph, scorer: Scorer) -> BestPath:
        """Raises UtteranceError if neither beam reaches a final state."""
        require(0 <= graph.start < graph.num_states, "the graph has no start state")
        require(
            graph.inputs.max(initial=0) < len(self._pdf_of),
            f"the graph uses a transition-id beyond the model's {len(self._pdf_of) - 1}",
        )
        if not scorer.num_frames:
            raise UtteranceError("it has no frames")
        graph = _with_dead_end(graph) if self.options.careful else graph
        beam = self.options.beam
        path = self._search(graph, scorer, beam)
        if path is None and self.options.retry_beam > beam:
            beam, self.retries = self.options.retry_beam, self.retries + 1
            path = self._search(graph, scorer, beam)
        if path is None:
            raise UtteranceError(
                f"its {scorer.num_frames} frames cannot be aligned with its transcript at a beam of {beam:g}"
            )
        return path

    def _search(self, graph: Graph, scorer: Scorer, beam: float) -> BestPath | None:
        settings = self.options.acoustic_scale, beam, self.options.min_active
        search = kernels.Search(graph, self._pdf_of, self._costs, scorer.num_frames, *settings)
        if isinstance(scorer, TileScorer):
            self._check_width(scorer.packed.mixtures.num_pdfs)
            search.advance_on_tiles(scorer)
        elif scorer.selective:
            scores = np.zeros((1, self._num_pdfs), np.float32)
            for t in range(scorer.num_frames):
                if len(pdfs := search.needed(self._num_pdfs)):
                    scores[0, pdfs] = self._checked(scorer.frame(t, pdfs))
                search.advance(scores)
        else:
            for t in range(0, scorer.num_frames, _FRAMES_AT_ONCE):
                scores = self._checked(scorer.block(t, min(t + _FRAMES_AT_ONCE, scorer.num_frames)))
                self._check_width(scores.shape[1])
                search.advance(scores)
        if (found := search.finish()) is None:
            return None
        arcs, cost = found
        inputs, outputs = graph.inputs[arcs], graph.outputs[arcs]
        frames, spoken = np.cumsum(inputs != 0) - (inputs != 0), outputs != 0
        return BestPath(outputs[spoken].tolist(), frames[spoken].tolist(), cost, True, inputs[inputs != 0])

    def _check_width(self, pdfs: int) -> None:
        require(
            pdfs >= self._num_pdfs, f"there are scores for {pdfs} pdfs, but the model has {self._num_pdfs}"
        )

    @staticmethod
    def _checked(scores: Array) -> Array:
        if not np.abs(scores).max() < _MAX_SCORE:
            raise UtteranceError("a state score is not a number of usable size")
        return np.ascontiguousarray(scores, np.float32)
