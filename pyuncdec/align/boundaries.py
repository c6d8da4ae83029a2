"""The alignment with the least expected error of its boundaries.

In noise many paths are nearly as likely as the best one, which may lie far from most of them. So all paths are
weighed, and each boundary goes to its median, as far as the HMMs allow.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from pyuncdec.acoustic.alignments import phone_starts
from pyuncdec.acoustic.model import TransitionModel
from pyuncdec.search.arc_posteriors import arc_posteriors
from pyuncdec.search.forced_kernels import Search
from pyuncdec.search.graph import Graph
from pyuncdec.search.options import BestPath
from pyuncdec.uncertain import Array

# In frames of expected error. The best path is never this far behind another.
_BEAM = 200.0


def _word_places(graph: Graph) -> Array:
    """(A,) how many words have begun after each arc of a transcript's graph."""
    places = [0] * graph.num_states
    for source, target, word in zip(
        graph.sources.tolist(), graph.targets.tolist(), graph.outputs.tolist(), strict=True
    ):
        places[target] = places[source] + (word != 0)
    return np.array(places)[graph.targets]


class MedianPath(NamedTuple):
    """errors: (T + 1,) where a phone of the path starts or ends, the expected frames by which that is wrong."""

    path: BestPath
    errors: Array


def _expected_errors(starts: Array, units: Array, slot_of: Array, of_units: Array, of_slots: Array) -> Array:
    """starts: of the path's phones. units: (T,) the path's. of_units, of_slots: each frame's posteriors.

    It is exact for the edges of words. Inside a word it counts how far the two phones reach into each other,
    and adds the error that the word's edges share.
    """
    slots, errors = slot_of[units], np.zeros(len(units) + 1)
    behind = np.cumsum(of_slots, axis=1) - of_slots
    frames, edges = np.arange(len(units)), [*starts.tolist(), len(units)]
    # For each slot, the expected error of the frame at which the path reaches it; then of the last slot's end.
    of_reaching = np.r_[np.abs((slots[:, None] < np.arange(of_slots.shape[1])) - behind).sum(axis=0), 0]
    for first, edge, stop in zip(edges, edges[1:], edges[2:], strict=False):
        before, after = slots[edge - 1], slots[edge]
        if before != after:
            errors[edge] = of_reaching[before + 1 : after + 1].mean()
        else:
            others = np.where(frames[first:stop] < edge, units[edge], units[edge - 1])
            overlap = of_units[frames[first:stop], others].sum() * (units[edge] != units[edge - 1])
            errors[edge] = overlap + of_reaching[before : before + 2].min() / 2
    errors[0], errors[-1] = of_reaching[slots[0]], of_reaching[slots[-1] + 1]
    return errors


def median_path(
    graph: Graph, transitions: TransitionModel, pause: int, columns: Array, scores: Array
) -> MedianPath:
    """graph: a transcript's, with its transition costs. pause: the phone between words.

    scores: (T, N) scaled log-likelihoods. columns: (A,) the one that each arc reads.
    The path's cost is the expected number of frames by which it is wrong.
    """
    phones = transitions.table[graph.inputs, 0]
    # Slots count in order of time: a pause, the first word, a pause, the second word.
    slots = 2 * _word_places(graph) - (phones != pause)
    units, unit_of = np.unique(slots * (phones.max() + 1) + phones, return_inverse=True)
    of_units = arc_posteriors(graph, columns, scores, unit_of)
    used_slots, slot_of = np.unique(units // (phones.max() + 1), return_inverse=True)
    of_slots = np.add.reduceat(of_units, np.flatnonzero(np.diff(slot_of, prepend=-1)), axis=1)
    # A frame adds one to the error of each word boundary that lies between its true slot and its chosen one.
    distances = of_slots @ np.abs(used_slots[:, None] - used_slots)
    errors = distances[:, slot_of] + (1 - of_units)
    by_unit = replace(graph, inputs=unit_of.astype(np.int32), costs=np.zeros_like(graph.costs))
    labels = np.arange(len(units), dtype=np.int32)
    for beam in (_BEAM, np.inf):
        search = Search(by_unit, labels, np.zeros(len(units), np.float32), len(scores), 1.0, beam, 1)
        search.advance(np.ascontiguousarray(-errors, np.float32))
        if found := search.finish():
            break
    assert found
    arcs, cost = found
    frames = np.flatnonzero(graph.outputs[arcs])
    path = BestPath(graph.outputs[arcs[frames]].tolist(), frames.tolist(), cost, True, graph.inputs[arcs])
    starts = phone_starts(transitions, graph.inputs[arcs])
    return MedianPath(path, _expected_errors(starts, unit_of[arcs], slot_of, of_units, of_slots))
