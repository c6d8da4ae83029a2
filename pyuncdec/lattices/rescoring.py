"""Replaces the costs of one language model in a lattice by those of another."""

import math
from collections.abc import Hashable, Mapping
from functools import cache

import numpy as np

from pyuncdec.errors import UtteranceError
from pyuncdec.lattices.determinisation import NARROWING
from pyuncdec.lattices.language_models import LanguageModel
from pyuncdec.lattices.lattice import Lattice

__all__ = ["rescore"]

MAX_ARCS = 1_000_000
_TRIES = 24


def _composed(
    lattice: Lattice, old: LanguageModel, new: LanguageModel, new_ids: Mapping[int, int] | None, max_arcs: int
) -> Lattice | None:
    """A state is split for each pair of histories that reaches it. None if that makes too many arcs."""
    offsets, targets, words = lattice.offsets.tolist(), lattice.targets.tolist(), lattice.words.tolist()
    renamed = words if new_ids is None else [word and new_ids.get(word, -1) for word in words]
    old_step, new_step = cache(old.step), cache(new.step)
    (old_start, old_cost), (new_start, new_cost) = old.start(), new.start()
    splits: list[dict[tuple[Hashable, Hashable], int]] = [{} for _ in offsets]
    splits[0][old_start, new_start], count = 0, 1
    rows = []
    for state in range(lattice.end):
        for (before_old, before_new), source in splits[state].items():
            for arc in range(offsets[state], offsets[state + 1]):
                histories, removed, added = (before_old, before_new), 0.0, 0.0
                if targets[arc] == lattice.end:
                    removed, added = old.end(before_old) + old_cost, new.end(before_new) + new_cost
                elif renamed[arc] < 0:
                    continue
                elif words[arc]:
                    after_old, removed = old_step(before_old, words[arc])
                    after_new, added = new_step(before_new, renamed[arc])
                    histories = after_old, after_new
                    if removed == math.inf:
                        raise UtteranceError(
                            "its lattice has words that the old language model does not allow"
                        )
                if max(removed, added) < math.inf:
                    target = (
                        -1
                        if targets[arc] == lattice.end
                        else splits[targets[arc]].setdefault(histories, count)
                    )
                    count += target == count
                    rows.append((arc, source, target, renamed[arc], added - removed))
            if len(rows) > max_arcs:
                return None
        splits[state].clear()
    table = np.array(rows).reshape(-1, 5)
    chosen, sources, ends, labels = table[:, :4].astype(np.int64).T
    arcs = lattice.arcs.take(chosen)._replace(
        sources=sources, targets=np.where(ends < 0, count, ends), words=labels
    )
    return Lattice.from_arcs(arcs._replace(graph_costs=arcs.graph_costs + table[:, 4]), 0, count)


def rescore(
    lattice: Lattice, old: LanguageModel, new: LanguageModel, acoustic_scale: float = 0.1,
    new_ids: Mapping[int, int] | None = None, max_arcs: int = MAX_ARCS,
) -> tuple[Lattice, float]:  # fmt: skip
    """The lattice with each path's graph cost less that of `old` and plus that of `new`, and the beam of any pruning.

    Paths that `new` does not allow are dropped. new_ids: its id for each word, if it numbers them otherwise.
    If the result would have over `max_arcs` arcs, the lattice is first pruned at `acoustic_scale`.
    """
    lattice.require_path()
    beam = math.inf
    for _ in range(_TRIES):
        if rescored := _composed(lattice, old, new, new_ids, max_arcs):
            if not rescored.num_arcs:
                raise UtteranceError("the language models allow no path of its lattice")
            return rescored, beam
        beam = NARROWING * lattice.effective_beam(acoustic_scale)
        lattice = lattice.pruned(beam, acoustic_scale)
    raise UtteranceError("its lattice is too large to rescore")
