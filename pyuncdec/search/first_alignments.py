"""The alignments that training starts from: evenly spaced ones, or those of another model."""

import numpy as np

from pyuncdec.acoustic.alignments import phone_starts, phone_windows
from pyuncdec.acoustic.model import TransitionModel
from pyuncdec.acoustic.trees.tree import Tree
from pyuncdec.errors import UtteranceError, require
from pyuncdec.scorer import MatrixScorer
from pyuncdec.search.context_hmms import ContextHmms
from pyuncdec.search.forced import AlignOptions, ForcedAligner
from pyuncdec.search.graph import Graph
from pyuncdec.uncertain import Array

_TRIES = 10  # As Kaldi's align-equal-compiled.


def _random_path(graph: Graph, frames: int, rng: np.random.Generator) -> list[tuple[int, int]] | None:
    """Pairs of an input label and that of the self-loop which follows it, or 0. None if `frames` are too few."""
    offsets, inputs, targets = graph.offsets.tolist(), graph.inputs.tolist(), graph.targets.tolist()
    path: list[tuple[int, int]] = []
    state = graph.start
    for chance in rng.random(frames + 1).tolist():
        onward = [arc for arc in range(offsets[state], offsets[state + 1]) if targets[arc] != state]
        is_final = bool(graph.final_costs[state] < np.inf)
        choice = int(chance * (len(onward) + is_final))
        if choice == len(onward):
            return path if is_final else None
        state = targets[onward[choice]]
        loops = (inputs[arc] for arc in range(offsets[state], offsets[state + 1]) if targets[arc] == state)
        path.append((inputs[onward[choice]], next(loops, 0)))
    return None


def equal_alignment(
    graph: Graph, transitions: TransitionModel, frames: int, rng: np.random.Generator
) -> Array:
    """(frames,) a random path through a graph without epsilon inputs, whose states share the frames equally."""
    for _ in range(_TRIES):
        path = np.array(_random_path(graph, frames, rng) or [], np.int32).reshape(-1, 2)
        can_stay = path[:, 1] != 0
        if can_stay.any():
            edges = np.arange(can_stay.sum() + 1) * (frames - len(path)) // can_stay.sum()
            repeats = np.tile([1, 0], (len(path), 1))
            repeats[can_stay, 1] = np.diff(edges)
            return np.repeat(path.ravel(), repeats.ravel())
    # The frames are so few that only the shortest paths fit, if any does.
    flat = MatrixScorer(np.zeros((frames, transitions.pdf_of.max() + 1)))
    try:
        alignment = ForcedAligner(transitions, AlignOptions(beam=np.inf)).align(graph, flat).alignment
    except UtteranceError:
        raise UtteranceError(f"its {frames} frames are too few for its transcript") from None
    assert alignment is not None
    return alignment


class AlignmentConverter:
    """Gives alignments under `old` the transition-ids of another tree and model, as Kaldi's convert-ali."""

    def __init__(self, old: TransitionModel, tree: Tree, new: TransitionModel) -> None:
        for phone, topology in old.topologies.items():
            shapes = [
                [[target for target, _ in state.transitions] for state in each]
                for each in (topology, new.topologies.get(phone, ()))
            ]
            require(shapes[0] == shapes[1], f"phone {phone} has another topology in the alignments' model")
        self._old, self._tree, self._hmms = old, tree, ContextHmms(tree, new)
        self._size = max(map(len, new.topologies.values()))
        self._ids: list[Array] = []

    def _ids_of(self, window: list[int]) -> Array:
        """The transition-id from each state to each state."""
        index = self._hmms.index(tuple(window))
        if index == len(self._ids):
            self._ids.append(np.zeros((self._size, self._size), np.int32))
            for step in self._hmms.steps[index]:
                self._ids[index][step.source, [step.target, step.source]] = step.transition, step.self_loop
        return self._ids[index]

    def convert(self, alignment: Array) -> Array:
        starts = phone_starts(self._old, alignment)
        phones, sources, targets, _ = self._old.table[alignment].T
        windows = phone_windows(phones[starts], self._tree.width, self._tree.centre)
        ids = np.array([self._ids_of(window) for window in windows.tolist()])
        return ids[
            np.repeat(np.arange(len(starts)), np.diff(starts, append=len(alignment))), sources, targets
        ]
