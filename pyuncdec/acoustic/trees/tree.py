"""Kaldi's ContextDependency: which pdf a state of a phone has, given the phones around it."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import count

import numpy as np

from pyuncdec.acoustic.model import Topology, TransitionModel
from pyuncdec.errors import InputError

PDF_CLASS = -1
"""The key of a question about the pdf class. Keys from 0 are positions in the window of phones."""


@dataclass(frozen=True)
class Split:
    """A question: whether the value of `key` is among `values`."""

    key: int
    values: frozenset[int]
    yes: "Node"
    no: "Node"


@dataclass(frozen=True)
class TableNode:
    """A branch for each value of `key`, from 0."""

    key: int
    children: tuple["Node", ...]


Node = Split | TableNode | int | None
"""A whole number is a leaf and names its pdf. None is a branch with no answer."""


@dataclass(frozen=True, eq=False)
class Tree:
    """A window has `width` phones, and the one spoken is at `centre`: 3 and 1 for triphones, 1 and 0 for monophones.

    Phone 0 stands for what lies beyond the ends of the utterance.
    """

    width: int
    centre: int
    root: Node

    def pdf(self, window: Sequence[int], pdf_class: int) -> int | None:
        """The pdf of a state, or None if the tree has none for it."""
        values, node = (*window, pdf_class), self.root
        while True:
            if isinstance(node, Split):
                node = node.yes if values[node.key] in node.values else node.no
            elif isinstance(node, TableNode):
                node = node.children[values[node.key]] if values[node.key] < len(node.children) else None
            else:
                return node

    def pdfs(self, known: Mapping[int, int]) -> set[int]:
        """The pdfs that can be reached when only some keys' values are known."""
        found, waiting = set(), [self.root]
        while waiting:
            node = waiting.pop()
            if isinstance(node, Split):
                if node.key in known:
                    waiting.append(node.yes if known[node.key] in node.values else node.no)
                else:
                    waiting += node.yes, node.no
            elif isinstance(node, TableNode):
                value = known.get(node.key)
                waiting += node.children if value is None else node.children[value : value + 1]
            elif node is not None:
                found.add(node)
        return found

    @cached_property
    def num_pdfs(self) -> int:
        return max(self.pdfs({}), default=-1) + 1


def num_pdf_classes(topology: Topology) -> int:
    return max(max(state.pdf_class, state.self_loop_pdf_class or 0) for state in topology) + 1


def join_roots(centre: int, sets: Sequence[Sequence[int]], roots: Sequence[Node]) -> Node:
    """The top of a tree, which leads each set of phones to its root. It has the shape that Kaldi gives it."""
    if len(sets) == 1:
        return roots[0]
    if all(len(phones) == 1 for phones in sets):
        root_of = {phones[0]: root for phones, root in zip(sets, roots, strict=True)}
        return TableNode(centre, tuple(root_of.get(phone) for phone in range(max(root_of) + 1)))
    half = len(sets) // 2
    first = frozenset(phone for phones in sets[:half] for phone in phones)
    return Split(
        centre,
        first,
        join_roots(centre, sets[:half], roots[:half]),
        join_roots(centre, sets[half:], roots[half:]),
    )


def monophone_tree(topologies: Mapping[int, Topology], sets: Sequence[Sequence[int]] | None = None) -> Tree:
    """The tree of gmm-init-mono. The phones of each of `sets` share their pdfs; by default none do."""
    sets = sets or [[phone] for phone in sorted(topologies)]
    pdfs = count()
    sizes = (max(num_pdf_classes(topologies[phone]) for phone in phones) for phones in sets)
    roots = [TableNode(PDF_CLASS, tuple(next(pdfs) for _ in range(size))) for size in sizes]
    return Tree(1, 0, join_roots(0, sets, roots))


def _transition_states(tree: Tree, topologies: Mapping[int, Topology]) -> Iterator[tuple[int, int, int, int]]:
    for phone in sorted(topologies):
        for number, state in enumerate(topologies[phone]):
            if state.self_loop_pdf_class is not None:
                raise InputError(
                    f"phone {phone} has a pdf for its self-loop alone, which only chain models use"
                )
            if state.pdf_class >= 0:
                if not (pdfs := tree.pdfs({tree.centre: phone, PDF_CLASS: state.pdf_class})):
                    raise InputError(f"the tree has no pdf for state {number} of phone {phone}")
                yield from ((phone, number, pdf, pdf) for pdf in sorted(pdfs))


def transition_model(tree: Tree, topologies: Mapping[int, Topology]) -> TransitionModel:
    """An untrained model with the topologies' probabilities, whose transition-ids are numbered as Kaldi's."""
    states = list(_transition_states(tree, topologies))
    probabilities = [p for phone, state, _, _ in states for _, p in topologies[phone][state].transitions]
    return TransitionModel(dict(topologies), np.array(states, np.int32), np.log([1.0, *probabilities]))
