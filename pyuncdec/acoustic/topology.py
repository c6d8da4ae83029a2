"""The HMMs of the Aurora baseline: left-to-right units, a silence, and a pause tied to its middle."""

from collections.abc import Sequence

import numpy as np

from pyuncdec.acoustic.model import HmmState, Topology, TransitionModel

SILENCE, PAUSE, FIRST_UNIT = 1, 2, 3
"""Phone ids."""

_STAY = 0.6


def _chain(length: int) -> Topology:
    return (*(HmmState(i, ((i, _STAY), (i + 1, 1 - _STAY))) for i in range(length)), HmmState(-1, ()))


def _silence(length: int) -> Topology:
    """A chain whose first and last states are also joined both ways, to absorb noise of any length."""
    states, last, half = list(_chain(length)), length - 1, (1 - _STAY) / 2
    if length >= 3:
        states[0] = HmmState(0, ((0, _STAY), (1, half), (last, half)))
        states[last] = HmmState(last, ((last, _STAY), (0, half), (length, half)))
    return tuple(states)


def make_transition_model(unit_states: Sequence[int], silence_states: int = 3) -> TransitionModel:
    """An untrained model. Silence has the first pdfs, then come the units in the order given."""
    topologies = {SILENCE: _silence(silence_states), PAUSE: _chain(1)}
    rows = [(SILENCE, state, state) for state in range(silence_states)] + [(PAUSE, 0, silence_states // 2)]
    pdf = silence_states
    for phone, length in enumerate(unit_states, FIRST_UNIT):
        topologies[phone] = _chain(length)
        rows += [(phone, state, pdf + state) for state in range(length)]
        pdf += length
    probabilities = [p for phone, state, _ in rows for _, p in topologies[phone][state].transitions]
    return TransitionModel(
        topologies, np.array(rows, np.int32)[:, [0, 1, 2, 2]], np.log([1.0, *probabilities])
    )
