"""A weighted finite-state transducer in the tropical semiring, held as arrays."""

from dataclasses import dataclass

import numpy as np

from pyuncdec.uncertain import Array

__all__ = ["Graph"]


@dataclass(frozen=True, eq=False)
class Graph:
    """A weighted transducer of S states and A arcs. State s owns arcs offsets[s]:offsets[s + 1]. Label 0 is epsilon.

    offsets: (S + 1,) int64. inputs, outputs, targets: (A,) int32. costs: (A,) float32.
    final_costs: (S,) float32, infinite where a state is not final.
    In a decoding graph the inputs are transition-ids and the outputs are word ids.
    """

    start: int
    offsets: Array
    inputs: Array
    outputs: Array
    costs: Array
    targets: Array
    final_costs: Array

    @property
    def num_states(self) -> int:
        return len(self.final_costs)

    @property
    def sources(self) -> Array:
        """(A,) the state that each arc leaves."""
        return np.repeat(np.arange(self.num_states, dtype=np.int32), np.diff(self.offsets))

    @classmethod
    def from_arcs(cls, arcs: Array, final_costs: Array, start: int = 0) -> "Graph":
        """arcs: (A, 5) rows of source, target, input, output and cost, in any order."""
        arcs = np.asarray(arcs, np.float64).reshape(-1, 5)
        arcs = arcs[np.argsort(arcs[:, 0], kind="stable")]
        offsets = np.searchsorted(arcs[:, 0], np.arange(len(final_costs) + 1)).astype(np.int64)
        targets, inputs, outputs = (arcs[:, column].astype(np.int32) for column in (1, 2, 3))
        costs = arcs[:, 4].astype(np.float32)
        return cls(start, offsets, inputs, outputs, costs, targets, np.asarray(final_costs, np.float32))
