"""What can be read from an alignment, which is a transition-id for each frame."""

from collections.abc import Collection

import numpy as np

from pyuncdec.acoustic.model import TransitionModel
from pyuncdec.errors import UtteranceError
from pyuncdec.uncertain import Array


def silence_weights(
    transitions: TransitionModel, alignment: Array, silence_phones: Collection[int], weight: float
) -> Array:
    """(T,) `weight` for the frames of silence and 1 for the others, as Kaldi's weight-silence-post."""
    is_silence = np.isin(transitions.table[alignment, 0], list(silence_phones))
    return np.where(is_silence, np.float32(weight), np.float32(1))


def phone_starts(transitions: TransitionModel, alignment: Array) -> Array:
    """The first frame of each phone. A state's self-loops may follow its exit, as Kaldi has them, or precede it."""
    phones, states, targets, _ = transitions.table[alignment].T
    last_state = np.zeros(max(transitions.topologies) + 1, np.int64)
    last_state[list(transitions.topologies)] = [len(hmm) - 1 for hmm in transitions.topologies.values()]
    is_loop, ends_phone = states == targets, targets == last_state[phones]
    moves = np.flatnonzero(~is_loop)
    if not len(moves) or not ends_phone[moves[-1]]:
        raise UtteranceError("its alignment stops inside a phone")
    changes = (phones[1:] != phones[:-1]) | (states[1:] != states[:-1])
    loops_come_first = is_loop[0] or (changes & is_loop[1:]).any()
    following = moves[:-1] + 1 if loops_come_first else moves[1:]
    starts = np.concatenate([[0], following[ends_phone[moves[:-1]]]])
    if (np.repeat(phones[starts], np.diff(starts, append=len(phones))) != phones).any():
        raise UtteranceError("its alignment is no path through the HMMs of the model")
    return starts


def timed_phones(transitions: TransitionModel, alignment: Array) -> list[tuple[int, int, int]]:
    """The id, first frame and number of frames of each phone."""
    if len(alignment) and not 0 < alignment.min() <= alignment.max() < len(transitions.table):
        raise UtteranceError("its alignment has transition-ids that the model lacks")
    starts = phone_starts(transitions, alignment)
    phones, lengths = transitions.table[alignment[starts], 0], np.diff(starts, append=len(alignment))
    return list(zip(phones.tolist(), starts.tolist(), lengths.tolist(), strict=True))


def phone_windows(phones: Array, width: int, centre: int) -> Array:
    """(N, width) each of N phones at `centre` among its neighbours, with 0 beyond the ends."""
    return np.lib.stride_tricks.sliding_window_view(np.pad(phones, (centre, width - 1 - centre)), width)
