"""The HMM of a phone in context as transition-ids, and what Kaldi charges for each of them."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from pyuncdec.acoustic.model import TransitionModel
from pyuncdec.acoustic.trees.tree import Tree
from pyuncdec.errors import InputError
from pyuncdec.search.graph import Graph
from pyuncdec.uncertain import Array


class Step(NamedTuple):
    """A transition between two states of an HMM, and the self-loop of the state that it leaves, or 0."""

    source: int
    target: int
    transition: int
    self_loop: int


class ContextHmms:
    """Looks windows of phones up in a tree. Those with the same HMM get the same index into `steps`."""

    def __init__(self, tree: Tree, transitions: TransitionModel) -> None:
        self._tree, self._topologies = tree, transitions.topologies
        self._first_ids: dict[tuple[int, ...], int] = {}
        first = 1
        for phone, state, *pdfs in transitions.states.tolist():
            self._first_ids[phone, state, *pdfs] = first
            first += len(self._topologies[phone][state].transitions)
        self._of_window: dict[tuple[int, ...], int] = {}
        self._of_ids: dict[tuple[int, ...], int] = {}
        self.steps: list[list[Step]] = []
        self.last_states: list[int] = []

    def index(self, window: tuple[int, ...]) -> int:
        found = self._of_window.get(window)
        if found is None:
            found = self._of_window[window] = self._look_up(window)
        return found

    def _look_up(self, window: tuple[int, ...]) -> int:
        phone = window[self._tree.centre]
        if phone not in self._topologies:
            raise InputError(
                f"the lexicon uses phone {phone}, which the model lacks; they do not belong together"
            )
        states, first_ids = self._topologies[phone][:-1], []
        for number, state in enumerate(states):
            if state.pdf_class < 0:
                raise InputError(f"state {number} of phone {phone} emits nothing, which only the last may do")
            pdf = loop_pdf = self._tree.pdf(window, state.pdf_class)
            if state.self_loop_pdf_class is not None:
                loop_pdf = self._tree.pdf(window, state.self_loop_pdf_class)
            if pdf is None or loop_pdf is None or (phone, number, pdf, loop_pdf) not in self._first_ids:
                raise InputError(
                    f"the tree gives state {number} of phone {phone} a pdf that the model does not;"
                    " they do not belong together"
                )
            first_ids.append(self._first_ids[phone, number, pdf, loop_pdf])
        index = self._of_ids.setdefault(tuple(first_ids), len(self.steps))
        if index == len(self.steps):
            steps = []
            for source, (state, first) in enumerate(zip(states, first_ids, strict=True)):
                ids = {target: each for each, (target, _) in enumerate(state.transitions, first)}
                self_loop = ids.pop(source, 0)
                steps += [Step(source, target, each, self_loop) for target, each in ids.items()]
            self.steps.append(steps)
            self.last_states.append(len(states))
        return index


def transition_states(transitions: TransitionModel) -> Array:
    """(transition-ids + 1,) the row of `states` that each transition-id belongs to, counted from 1."""
    sizes = [
        len(transitions.topologies[phone][state].transitions)
        for phone, state in transitions.states[:, :2].tolist()
    ]
    return np.repeat(np.arange(len(sizes) + 1), [1, *sizes])


def transition_costs(
    transitions: TransitionModel, transition_scale: float = 1.0, self_loop_scale: float = 0.1
) -> Array:
    """(transition-ids + 1,) float32 costs. The defaults are those of Kaldi's scripts.

    self_loop_scale weighs the choice between staying in a state and leaving; transition_scale, where to go then.
    """
    owners, log_probs = transition_states(transitions), transitions.log_probs
    is_loop = transitions.table[:, 1] == transitions.table[:, 2]
    staying = np.bincount(owners, np.where(is_loop, np.exp(log_probs), 0))
    log_leaving = np.log(np.maximum(1 - staying, 1e-10))[owners]
    onward = self_loop_scale * log_leaving + transition_scale * (log_probs - log_leaving)
    costs = -np.where(is_loop, self_loop_scale * log_probs, onward)
    costs[0] = 0
    return costs.astype(np.float32)


def with_transition_costs(graph: Graph, costs: Array) -> Graph:
    """The graph with `transition_costs` added. It shares its other arrays with the original."""
    return replace(graph, costs=graph.costs + costs[graph.inputs])
