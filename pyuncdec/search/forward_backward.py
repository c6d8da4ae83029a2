"""Posteriors of pdfs and transitions, summed over the paths of a graph."""

from typing import NamedTuple

import numpy as np

from pyuncdec.acoustic.posteriors import TILE, TileScorer, score_tile
from pyuncdec.errors import UtteranceError
from pyuncdec.kernels.compiled import f32, fast_exp, fast_log, in_place_kernel, kernel
from pyuncdec.search.graph import Graph
from pyuncdec.uncertain import Array

_NEGLIGIBLE = -18.0
_MAX_CELLS = 1 << 28
# In log-likelihood. HTK's manual trains with a beam of 250, and widens it if no path is left.
_BEAM = 500.0


class StatePosteriors(NamedTuple):
    """occupancy: (T, P). transitions: the expected count of each transition-id."""

    log_likelihood: float
    occupancy: Array
    transitions: Array


@in_place_kernel
def _log_add(a: float, b: float) -> float:
    high, low = max(a, b), min(a, b)
    return high + fast_log(f32(1) + fast_exp(f32(low - high))) if low - high > _NEGLIGIBLE else high


@kernel
def _forward_backward(
    offsets: Array, targets: Array, costs: Array, inputs: Array, pdf_of: Array, final_costs: Array,
    scores: Array, scored: Array, tiles: Array, model: tuple[Array, Array, Array, Array, Array],
    beam: float, alpha: Array, beta: Array, occupancy: Array, transitions: Array,
) -> float:  # fmt: skip
    """alpha: (T + 1, S), 0 at the start and else -inf. beta: (2, S) of -inf. Rising states put epsilons in order.

    scores: (tiles, P, TILE). Where `scored` is False, they are made from `tiles` and `model` when first needed.
    """
    frames, size = len(occupancy), np.uintp(len(final_costs))
    best = 0.0
    for t in range(frames + 1):
        least, best, tile, lane = best - beam, -np.inf, np.uintp(t // TILE), np.uintp(t % TILE)
        for state in range(size):
            reached = alpha[t, state]
            if not reached > least:
                alpha[t, state] = -np.inf
                continue
            for arc in range(np.uintp(offsets[state]), np.uintp(offsets[state + np.uintp(1)])):
                path, then = reached - costs[arc], t
                if inputs[arc]:
                    if t == frames:
                        continue
                    pdf = np.uintp(pdf_of[np.uintp(inputs[arc])])
                    if not scored[tile, pdf]:
                        score_tile(tiles, np.intp(tile), np.intp(pdf), *model, scores[tile])
                        scored[tile, pdf] = True
                    path, then = path + scores[tile, pdf, lane], t + 1
                    best = max(best, path)
                target = np.uintp(targets[arc])
                alpha[then, target] = _log_add(alpha[then, target], path)
    total = -np.inf
    for state in range(size):
        total = _log_add(total, alpha[frames, state] - final_costs[state])
    if total == -np.inf:
        return total
    for t in range(frames, -1, -1):
        now, later = t & 1, 1 - (t & 1)
        for back in range(size):
            source = size - np.uintp(1) - back
            rest = -np.float64(final_costs[source]) if t == frames else -np.inf
            if alpha[t, source] > -np.inf:
                for arc in range(offsets[source], offsets[source + np.uintp(1)]):
                    path = beta[later if inputs[arc] else now, targets[arc]] - costs[arc]
                    if path == -np.inf:
                        continue
                    if inputs[arc]:
                        path += scores[t // TILE, pdf_of[inputs[arc]], t % TILE]
                    log_posterior = alpha[t, source] + path - total
                    # No path of any weight takes an arc of negligible posterior, so beta can ignore it too.
                    if log_posterior > _NEGLIGIBLE:
                        rest = _log_add(rest, path)
                        if inputs[arc]:
                            posterior = fast_exp(f32(log_posterior))
                            occupancy[t, pdf_of[inputs[arc]]] += posterior
                            transitions[inputs[arc]] += posterior
            beta[now, source] = rest
    return total


def _scoring(scores: Array | TileScorer) -> tuple[Array, Array, Array, tuple[object, ...]]:
    """The kernel's `scores`, `scored`, `tiles` and `model`."""
    if isinstance(scores, TileScorer):
        packed, shape = scores.packed, (len(scores.tiles), scores.packed.mixtures.num_pdfs)
        scratch = np.empty(packed.largest * TILE, np.float32)
        model = packed.offsets, packed.roots, packed.centres, packed.constants, scratch
        return np.empty((*shape, TILE), np.float32), np.zeros(shape, np.bool_), scores.tiles, model
    padded = np.pad(scores.astype(np.float32, copy=False), ((0, -len(scores) % TILE), (0, 0)))
    tiled = np.ascontiguousarray(padded.reshape(-1, TILE, scores.shape[1]).mT)
    no_model = np.empty(0, np.int64), *(np.empty((0,) * axes, np.float32) for axes in (2, 2, 1, 1))
    return tiled, np.ones(tiled.shape[:2], np.bool_), tiled[:0], no_model


def forward_backward(
    graph: Graph, pdf_of: Array, scores: Array | TileScorer, beam: float = _BEAM
) -> StatePosteriors:
    """scores: (T, P), or a scorer, which is asked only for what the beam keeps.

    Every epsilon arc must lead to a higher state. Paths that fall `beam` behind the best are dropped, unless none
    would be left.
    """
    frames = scores.num_frames if isinstance(scores, TileScorer) else len(scores)
    if frames * graph.num_states > _MAX_CELLS:
        raise UtteranceError(
            f"{frames} frames by {graph.num_states} states is too long to train on; segment it"
        )
    scoring = _scoring(scores)
    occupancy, transitions = np.zeros((frames, scoring[1].shape[1]), np.float32), np.zeros(len(pdf_of))
    arcs = graph.offsets, graph.targets, graph.costs, graph.inputs, pdf_of, graph.final_costs
    for width in (float(beam), np.inf):
        sums = np.full((frames + 3, graph.num_states), -np.inf)
        sums[0, graph.start] = 0
        total = _forward_backward(*arcs, *scoring, width, sums[:-2], sums[-2:], occupancy, transitions)
        if total > -np.inf:
            return StatePosteriors(total, occupancy, transitions)
    raise UtteranceError(f"its {frames} frames are too few for its transcript")
