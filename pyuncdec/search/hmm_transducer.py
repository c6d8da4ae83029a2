"""The H of HCLG, and the self-loops that are added last: Kaldi's make-h-transducer and add-self-loops."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from pyuncdec.acoustic.model import TransitionModel
from pyuncdec.acoustic.trees.tree import Tree
from pyuncdec.search.context_hmms import ContextHmms, transition_costs, transition_states
from pyuncdec.search.graph import Graph
from pyuncdec.search.graph_operations import rebuild, with_arcs


def hmm_transducer(
    tree: Tree, transitions: TransitionModel, windows: Sequence[Sequence[int]], transition_scale: float
) -> Graph:
    """Transition-ids to indices of `windows`, without self-loops.

    windows: C's input labels. One number of 0 or less is a disambiguation symbol, which gets an input of its own
    above the transition-ids.
    """
    hmms, costs = ContextHmms(tree, transitions), transition_costs(transitions, transition_scale, 0).tolist()
    arcs: list[tuple[int, int, int, int, float]] = []
    entries: list[list[tuple[int, int]]] = []
    states, symbol = 1, len(costs)
    for label, window in enumerate(windows[1:], 1):
        if len(window) == 1 and window[0] <= 0:
            arcs.append((0, 0, symbol, label, 0.0))
            symbol += 1
            continue
        hmm = hmms.index(tuple(window))
        if hmm == len(entries):
            steps, last = hmms.steps[hmm], hmms.last_states[hmm]
            inner = sorted({step.target for step in steps} - {last})
            place = {state: number for number, state in enumerate(inner, states)} | {last: 0}
            states += len(inner)
            arcs += [(place[a], place[b], each, 0, costs[each]) for a, b, each, _ in steps if a in place]
            entries.append([(place[b], each) for a, b, each, _ in steps if a == 0])
        arcs += [(0, target, each, label, costs[each]) for target, each in entries[hmm]]
    return Graph.from_arcs(np.array(arcs), np.array([0] + [np.inf] * (states - 1)))


def add_self_loops(graph: Graph, transitions: TransitionModel, self_loop_scale: float) -> Graph:
    """Puts each HMM state's self-loop after the arc that leaves it, and the cost of leaving after the loop."""
    owners, costs = transition_states(transitions), transition_costs(transitions, 0, self_loop_scale)
    is_loop = transitions.table[:, 1] == transitions.table[:, 2]
    loops, leaving = np.zeros(owners[-1] + 1, np.int32), np.zeros(owners[-1] + 1, np.float32)
    loops[owners[is_loop]], leaving[owners[~is_loop]] = np.flatnonzero(is_loop), costs[~is_loop]
    kinds, size = np.where(loops[owners] > 0, owners, 0)[graph.inputs], graph.num_states
    # A state that is entered from several HMM states gets a new one in front of it for each loop.
    kind_of = np.zeros(size, np.int64)
    kind_of[graph.targets] = kinds
    kind_of[graph.start] = 0
    mixed = np.zeros(size, bool)
    mixed[graph.targets[kinds != kind_of[graph.targets]]] = True
    kind_of[mixed] = 0
    moved = mixed[graph.targets] & (kinds != 0)
    pairs, places = np.unique(
        graph.targets[moved].astype(np.int64) * len(loops) + kinds[moved], return_inverse=True
    )
    targets, zeros = graph.targets.copy(), np.zeros(len(pairs), np.int32)
    targets[moved] = size + places
    kind_of = np.concatenate([kind_of, pairs % len(loops)])
    sources = np.concatenate([graph.sources, size + np.arange(len(pairs))])
    graph = rebuild(
        graph.start,
        np.concatenate([graph.final_costs, np.full(len(pairs), np.inf)]) + leaving[kind_of],
        sources,
        np.concatenate([targets, pairs // len(loops)]),
        *(np.concatenate([column, zeros]) for column in (graph.inputs, graph.outputs, graph.costs)),
    )
    graph = replace(graph, costs=graph.costs + leaving[kind_of[graph.sources]])
    states = np.flatnonzero(kind_of)
    labels = loops[kind_of[states]]
    return with_arcs(graph, states, states, labels, np.array(0), costs[labels])
