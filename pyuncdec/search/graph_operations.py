"""The operations on graphs that Kaldi's recipes use and kaldifst lacks."""

from dataclasses import replace

import numpy as np

from pyuncdec.search.graph import Graph
from pyuncdec.uncertain import Array

# As in Kaldi's fstpushspecial.
_PUSH_ROUNDS = 200
_PUSH_TOLERANCE = 1 / 1024
_PUSH_DAMPING = 0.1


def rebuild(
    start: int,
    final_costs: Array,
    sources: Array,
    targets: Array,
    inputs: Array,
    outputs: Array,
    costs: Array,
) -> Graph:
    """A graph from (A,) columns in any order. Unlike `Graph.from_arcs` it needs little memory beyond them."""
    order = np.argsort(sources, kind="stable")
    offsets = np.concatenate([[0], np.cumsum(np.bincount(sources, minlength=len(final_costs)))])
    inputs, outputs, targets = (
        column[order].astype(np.int32, copy=False) for column in (inputs, outputs, targets)
    )
    costs, final_costs = costs[order].astype(np.float32, copy=False), final_costs.astype(np.float32)
    return Graph(start, offsets, inputs, outputs, costs, targets, final_costs)


def select_arcs(graph: Graph, chosen: Array) -> Graph:
    """The graph with only some arcs, given by a mask or in a new order by their indices."""
    columns = graph.sources, graph.targets, graph.inputs, graph.outputs, graph.costs
    return rebuild(graph.start, graph.final_costs, *(column[chosen] for column in columns))


def sort_arcs(graph: Graph, labels: Array) -> Graph:
    """With each state's arcs in the order of their (A,) labels, as composition needs."""
    return select_arcs(graph, np.argsort(labels, kind="stable"))


def with_arcs(graph: Graph, *columns: Array) -> Graph:
    """With more arcs. columns: their sources, targets, inputs, outputs and costs."""
    old = graph.sources, graph.targets, graph.inputs, graph.outputs, graph.costs
    joined = (
        np.concatenate(pair, dtype=pair[0].dtype)
        for pair in zip(old, np.broadcast_arrays(*columns), strict=True)
    )
    return rebuild(graph.start, graph.final_costs, *joined)


def with_word_loops(lexicon: Graph, phone: int, word: int) -> Graph:
    """With a self-loop wherever a word or the sentence's end may come, which lets a symbol of G through L."""
    states = np.union1d(
        lexicon.sources[lexicon.outputs != 0], np.flatnonzero(np.isfinite(lexicon.final_costs))
    )
    return with_arcs(lexicon, states, states, np.array(phone), np.array(word), np.array(0.0))


def without_entry_state(graph: Graph) -> Graph:
    """Starts one arc later if the last state is a start that only has a free epsilon arc, as `ngram_grammar`'s is."""
    last = graph.num_states - 1
    if (
        graph.start != last
        or graph.offsets[last] != len(graph.inputs) - 1
        or graph.inputs[-1]
        or graph.costs[-1]
    ):
        return graph
    columns = (column[:-1] for column in (graph.inputs, graph.outputs, graph.costs, graph.targets))
    inputs, outputs, costs, targets = columns
    return Graph(
        int(graph.targets[-1]), graph.offsets[:-1], inputs, outputs, costs, targets, graph.final_costs[:-1]
    )


def push_weights(graph: Graph) -> Graph:
    """Kaldi's fstpushspecial: moves costs along paths until each state's probabilities have the same sum.

    No path's cost changes, but the search meets costs sooner. The potentials are the leading eigenvector of the
    transition matrix, in which a final cost leads back to the start.
    """
    sources, size = graph.sources, graph.num_states
    probabilities, endings = (
        np.exp(-graph.costs.astype(np.float64)),
        np.exp(-graph.final_costs.astype(np.float64)),
    )
    mass = np.ones(size)
    for _ in range(_PUSH_ROUNDS):
        onward = np.bincount(sources, probabilities * mass[graph.targets], size) + endings * mass[graph.start]
        sums = onward / mass
        if sums.max() <= sums.min() * np.exp(_PUSH_TOLERANCE):
            break
        mass = onward + _PUSH_DAMPING * mass
        mass = np.maximum(mass / mass.max(), 1e-100)
    potentials = -np.log(mass)
    costs = graph.costs + potentials[graph.targets] - potentials[sources]
    final_costs = graph.final_costs + potentials[graph.start] - potentials
    return replace(graph, costs=costs.astype(np.float32), final_costs=final_costs.astype(np.float32))


def remove_local_epsilons(graph: Graph) -> Graph:
    """Joins arcs in a row wherever that adds no arc, like Kaldi's fstrmepslocal. It leaves states unreachable."""
    sources, size = graph.sources, graph.num_states
    targets, inputs, outputs, costs = (
        a.copy() for a in (graph.targets, graph.inputs, graph.outputs, graph.costs)
    )
    passing = np.isinf(graph.final_costs)
    passing[graph.start] = False

    def joinable(first: Array, second: Array) -> Array:
        return ((inputs[first] == 0) | (inputs[second] == 0)) & (
            (outputs[first] == 0) | (outputs[second] == 0)
        )

    def join(kept: Array, other: Array) -> None:
        for column in (inputs, outputs, costs):
            column[kept] += column[other]

    while True:
        # An arc into a state with one way out takes that way too.
        only_arc = np.zeros(size, np.intp)
        only_arc[sources] = np.arange(len(sources))
        first = np.flatnonzero((passing & (np.bincount(sources, minlength=size) == 1))[targets])
        first = first[joinable(first, only_arc[targets[first]]) & (sources[first] != targets[first])]
        second = only_arc[targets[first]]
        join(first, second)
        targets[first] = targets[second]
        # The arcs of a state whose one way in is an epsilon move back to where that starts.
        ways_in = np.bincount(targets, minlength=size)
        only_arc[targets] = np.arange(len(targets))
        absorbed = passing & (ways_in == 1) & (inputs[only_arc] == 0)
        leaving = np.flatnonzero(absorbed[sources])
        absorbed[sources[leaving[~joinable(only_arc[sources[leaving]], leaving)]]] = False
        absorbed &= ~absorbed[sources[only_arc]]
        leaving = np.flatnonzero(absorbed[sources])
        entering = only_arc[sources[leaving]]
        join(leaving, entering)
        sources[leaving] = sources[entering]
        kept = ~absorbed[targets] & ((ways_in > 0) | ~passing)[sources]
        if not len(first) and kept.all():
            return rebuild(graph.start, graph.final_costs, sources, targets, inputs, outputs, costs)
        sources, targets, inputs, outputs, costs = (
            a[kept] for a in (sources, targets, inputs, outputs, costs)
        )
