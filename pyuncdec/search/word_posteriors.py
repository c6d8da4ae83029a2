"""The posterior probability of each word of a hypothesis, summed over the paths of the decoding graph."""

import numpy as np

from pyuncdec.errors import InputError
from pyuncdec.kernels.compiled import kernel
from pyuncdec.search.graph import Graph
from pyuncdec.search.options import SearchOptions
from pyuncdec.uncertain import Array

_BEAM = 1e-14
_LEAST_LOG_LIKELIHOOD = -200.0
_MAX_EPSILON_DEPTH = 100


def _epsilon_depths(graph: Graph) -> Array:
    """(S,) the most epsilon arcs in a row that end in each state."""
    silent = graph.inputs == 0
    sources, targets = graph.sources[silent], graph.targets[silent]
    depths = np.zeros(graph.num_states, np.int32)
    for _ in range(_MAX_EPSILON_DEPTH):
        if (depths[targets] > depths[sources]).all():
            return depths
        np.maximum.at(depths, targets, depths[sources] + 1)
    raise InputError("word confidences need a graph without cycles of epsilon arcs")


@kernel
def _forward(
    offsets: Array, targets: Array, pdfs: Array, weights: Array, depths: Array, start: int,
    likelihoods: Array, max_active: int,
) -> tuple[Array, Array, Array, Array]:  # fmt: skip
    """Frame t keeps states[edges[t]:edges[t + 1]], by rising depth, with their alphas divided by scales[:t + 1]."""
    frames, deepest = len(likelihoods), depths.max()
    alpha, reached = np.zeros(len(depths)), np.empty(len(depths), np.int32)
    states, alphas = np.empty(len(depths), np.int32), np.empty(len(depths))
    edges, scales = np.zeros(frames + 2, np.int64), np.ones(frames + 1)
    alpha[start], reached[0], count = 1.0, start, 1
    for t in range(frames + 1):
        if edges[t] + len(depths) > len(states):
            states, alphas = np.concatenate((states, states)), np.concatenate((alphas, alphas))
        scale = 1e-300
        for j in range(count):
            scale = max(scale, alpha[reached[j]])
        least, within = _BEAM * scale, count
        while within > max_active and least < scale / 4:
            least, within = 2 * least, 0
            for j in range(count):
                within += alpha[reached[j]] >= least
        kept = edges[t]
        for depth in range(deepest + 1):
            for j in range(count):
                state = reached[j]
                if depths[state] != depth or alpha[state] < least:
                    continue
                states[kept], alphas[kept] = state, alpha[state] / scale
                kept += 1
                for arc in range(offsets[state], offsets[state + 1]):
                    if pdfs[arc] < 0 and alpha[state] * weights[arc] > 0:
                        if alpha[targets[arc]] == 0:
                            reached[count] = targets[arc]
                            count += 1
                        alpha[targets[arc]] += alpha[state] * weights[arc]
        for j in range(count):
            alpha[reached[j]] = 0
        edges[t + 1], scales[t], count = kept, scale, 0
        for i in range(edges[t], kept if t < frames else 0):
            for arc in range(offsets[states[i]], offsets[states[i] + 1]):
                mass = alphas[i] * weights[arc] * likelihoods[t, pdfs[arc]]
                if pdfs[arc] >= 0 and mass > 0:
                    if alpha[targets[arc]] == 0:
                        reached[count] = targets[arc]
                        count += 1
                    alpha[targets[arc]] += mass
    return states, alphas, edges, scales


@kernel
def _backward(
    offsets: Array, targets: Array, pdfs: Array, weights: Array, outputs: Array, ends: Array,
    likelihoods: Array, states: Array, alphas: Array, edges: Array, scales: Array,
    words: Array, slot_of_frame: Array, posteriors: Array,
) -> None:  # fmt: skip
    frames = len(likelihoods)
    beta, later = np.zeros(len(ends)), np.zeros(len(ends))
    for t in range(frames, -1, -1):
        slot = slot_of_frame[t]
        for i in range(edges[t + 1] - 1, edges[t] - 1, -1):
            state = states[i]
            total = ends[state] if t == frames else 0.0
            for arc in range(offsets[state], offsets[state + 1]):
                if pdfs[arc] < 0:
                    mass = weights[arc] * beta[targets[arc]]
                elif t < frames:
                    mass = weights[arc] * likelihoods[t, pdfs[arc]] * later[targets[arc]] / scales[t + 1]
                else:
                    continue
                total += mass
                if outputs[arc] == words[slot]:
                    posteriors[slot] += alphas[i] * mass
            beta[state] = total
        if t < frames:
            for i in range(edges[t + 1], edges[t + 2]):
                later[states[i]] = 0
        beta, later = later, beta


class WordPosteriors:
    """A path of cost c, as the search reckons it, has the weight exp(-sharpness c / acoustic scale).

    So `sharpness` multiplies the log-likelihoods. It is far below 1, since frames are not independent.
    """

    def __init__(self, graph: Graph, pdf_of: Array, options: SearchOptions, sharpness: float) -> None:
        self._graph, self._sharpness, self._max_active = graph, sharpness, options.max_active
        factor = sharpness / options.acoustic_scale
        costs = graph.costs.astype(np.float64) + options.word_penalty * (graph.outputs != 0)
        pdfs = np.where(graph.inputs == 0, -1, pdf_of[graph.inputs]).astype(np.int32)
        self._arcs = graph.offsets, graph.targets, pdfs, np.exp(-factor * costs)
        self._ends, self._depths = (
            np.exp(-factor * graph.final_costs.astype(np.float64)),
            _epsilon_depths(graph),
        )

    def of(self, scores: Array, words: list[int], word_frames: list[int]) -> Array:
        """(W,) for each word, the expected times that it starts nearer to its frame than to a neighbour's, up to 1.

        scores: (T, P) log-likelihoods.
        """
        posteriors = np.zeros(len(words))
        if not words:
            return posteriors
        relative = self._sharpness * (scores - scores.max(axis=1, keepdims=True)).astype(np.float64)
        likelihoods = np.exp(np.maximum(relative, _LEAST_LOG_LIKELIHOOD))
        kept = _forward(*self._arcs, self._depths, self._graph.start, likelihoods, self._max_active)
        states, alphas, edges, _ = kept
        last = slice(edges[-2], edges[-1])
        # As in the search, any state will do if no final one was reached.
        ends = self._ends if self._ends[states[last]].any() else np.ones_like(self._ends)
        if not (total := alphas[last] @ ends[states[last]]):
            return posteriors
        starts = np.array(word_frames)
        slots = np.searchsorted((starts[1:] + starts[:-1]) / 2, np.arange(len(scores) + 1))
        _backward(
            *self._arcs,
            self._graph.outputs,
            ends / total,
            likelihoods,
            *kept,
            np.array(words),
            slots,
            posteriors,
        )
        return np.minimum(posteriors, 1)
