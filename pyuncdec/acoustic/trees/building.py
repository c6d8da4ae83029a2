"""Growing a tree by the best question at a time, and merging like leaves: Kaldi's build-tree and gmm-init-model."""

import heapq
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import count

import numpy as np

from pyuncdec.acoustic.estimation import gaussians_of
from pyuncdec.acoustic.model import Mixtures, Topology
from pyuncdec.acoustic.sums import add_rows
from pyuncdec.acoustic.trees.statistics import UNKNOWN, VARIANCE_FLOOR, TreeStatistics, log_likelihoods
from pyuncdec.acoustic.trees.tree import PDF_CLASS, Node, Split, TableNode, Tree, join_roots, num_pdf_classes
from pyuncdec.errors import require
from pyuncdec.kernels.compiled import vector_kernel
from pyuncdec.uncertain import Array

# The defaults of build-tree: the least gain in log-likelihood for a split, and what the leaves are rounded down to.
MIN_GAIN = 300.0
_LEAF_MULTIPLE = 8


@dataclass(eq=False)
class _Branch:
    """rows: those of the statistics that lead here. Once split, it has a question and two `children`."""

    rows: Array
    key: int = 0
    question: frozenset[int] = frozenset()
    children: list["_Branch"] = field(default_factory=list)
    pdf: int = -1

    def leaves(self) -> list["_Branch"]:
        return [leaf for child in self.children for leaf in child.leaves()] or [self]

    def node(self) -> Node:
        if not self.children:
            return self.pdf
        return Split(self.key, self.question, self.children[0].node(), self.children[1].node())


@vector_kernel
def _by_value(moments: Array, rows: Array, places: Array, size: int) -> Array:
    out = np.zeros((size, moments.shape[1]))
    for n in range(len(rows)):
        target, source = out[places[n]], moments[rows[n]]
        for d in range(len(source)):
            target[d] += source[d]
    return out


class _Questions:
    """What may be asked about each key, as (questions, values) truth tables."""

    def __init__(
        self, statistics: TreeStatistics, about_phones: Sequence[Sequence[int]], classes: int
    ) -> None:
        self._statistics = statistics
        phone_sets = [
            frozenset(each) for each in sorted({tuple(sorted(each)) for each in about_phones if each})
        ]
        self._sets = {PDF_CLASS: [frozenset(range(last)) for last in range(1, classes)]}
        self._sets |= dict.fromkeys(range(statistics.events.shape[1] - 1), phone_sets)
        self._tables = {}
        for key, sets in self._sets.items():
            values = np.arange(statistics.events[:, key].max() + 1)
            self._tables[key] = np.array([np.isin(values, list(each)) for each in sets]).reshape(
                -1, len(values)
            )

    def best(self, rows: Array) -> tuple[float, int, frozenset[int]]:
        """The gain, the key and the values of the best question about these rows."""
        best: tuple[float, int, frozenset[int]] = 0.0, 0, frozenset()
        for key, table in self._tables.items():
            column = self._statistics.events[rows, key]
            if len(rows) < 2 or column.min() == UNKNOWN:
                continue
            is_present = np.bincount(column) > 0
            present, places = np.flatnonzero(is_present), np.cumsum(is_present)[column] - 1
            answers = table[:, present]
            useful = np.flatnonzero(answers.any(axis=1) & ~answers.all(axis=1))
            if not len(useful):
                continue
            moments = _by_value(self._statistics.moments, rows, places, len(present))
            total, yes = moments.sum(axis=0, keepdims=True), answers[useful].astype(np.float64) @ moments
            gains = log_likelihoods(yes) + log_likelihoods(total - yes) - log_likelihoods(total)
            # Questions that divide the rows alike differ by rounding. The first wins on every machine.
            winner = int(np.argmax(gains >= gains.max() - 1e-6))
            if gains[winner] > best[0] + 1e-6:
                best = float(gains[winner]), key, self._sets[key][useful[winner]]
        return best


def _grow(
    statistics: TreeStatistics,
    questions: _Questions,
    open_leaves: list[_Branch],
    splits: int,
    min_gain: float,
) -> float:
    """Makes up to `splits` splits, and returns the smallest gain among them."""
    waiting: list[tuple[float, int, _Branch]] = []
    order, smallest = count(), np.inf

    def consider(leaf: _Branch) -> None:
        gain, leaf.key, leaf.question = questions.best(leaf.rows)
        if gain > min_gain:
            heapq.heappush(waiting, (-gain, next(order), leaf))

    for leaf in open_leaves:
        consider(leaf)
    while waiting and splits > 0:
        loss, _, leaf = heapq.heappop(waiting)
        says_yes = np.isin(statistics.events[leaf.rows, leaf.key], list(leaf.question))
        leaf.children = [_Branch(leaf.rows[says_yes]), _Branch(leaf.rows[~says_yes])]
        smallest, splits = min(smallest, -loss), splits - 1
        for child in leaf.children:
            consider(child)
    return smallest if smallest < np.inf else 0.0


class _Clusters:
    """The leaves of one root, and what it would cost to merge any two groups of them."""

    def __init__(self, statistics: TreeStatistics, leaves: list[_Branch]) -> None:
        self.groups = [[leaf] for leaf in leaves]
        self._moments = np.array([statistics.moments[leaf.rows].sum(axis=0) for leaf in leaves])
        self._scores, self._losses = log_likelihoods(self._moments), np.full((len(leaves),) * 2, np.inf)
        for index in range(len(leaves)):
            self._measure(index)

    def _measure(self, index: int) -> None:
        losses = self._scores + self._scores[index] - log_likelihoods(self._moments + self._moments[index])
        losses[[other == index or not group for other, group in enumerate(self.groups)]] = np.inf
        self._losses[index] = self._losses[:, index] = losses
        self.least_loss = float(self._losses.min())

    def merge_nearest(self) -> None:
        kept, gone = sorted(divmod(int(self._losses.argmin()), len(self.groups)))
        self.groups[kept], self.groups[gone] = self.groups[kept] + self.groups[gone], []
        self._moments[kept] += self._moments[gone]
        self._scores[kept] = log_likelihoods(self._moments[kept : kept + 1])[0]
        self._losses[gone] = self._losses[:, gone] = np.inf
        self._measure(kept)


def _merge(clusters: list[_Clusters], threshold: float) -> None:
    """Merges leaves that lose less than `threshold`, and then a few more, to round their number."""
    leaves = sum(len(each.groups) for each in clusters)
    while (nearest := min(clusters, key=lambda each: each.least_loss)).least_loss < np.inf:
        can_round = leaves - leaves % _LEAF_MULTIPLE >= len(clusters)
        if nearest.least_loss >= threshold - 1e-6 and not (leaves % _LEAF_MULTIPLE and can_round):
            return
        nearest.merge_nearest()
        leaves -= 1


def build_tree(
    statistics: TreeStatistics,
    centre: int,
    roots: Sequence[tuple[Sequence[int], bool, bool]],
    questions: Sequence[Sequence[int]],
    topologies: Mapping[int, Topology],
    max_leaves: int,
    cluster_threshold: float = -1.0,
    min_gain: float = MIN_GAIN,
) -> tuple[Tree, Array]:
    """The tree, and the (pdfs, 1 + 2 D) moments of its leaves.

    roots: sets of phones, whether their pdf classes share one root, and whether it may be split.
    questions: sets of phones. cluster_threshold: leaves of a root are merged if that loses less log-likelihood;
    0 merges none, and a negative one stands for the smallest gain of any split.
    """
    events, sets = statistics.events, [phones for phones, _, _ in roots]
    require(
        sorted(phone for phones in sets for phone in phones) == sorted(topologies),
        "the roots of the tree must hold each phone of the topology once",
    )
    stubs, open_leaves = [], []
    for phones, shared, may_split in roots:
        rows = np.flatnonzero(np.isin(events[:, centre], phones))
        classes = range(max(num_pdf_classes(topologies[phone]) for phone in phones))
        parts = [rows] if shared else [rows[events[rows, PDF_CLASS] == each] for each in classes]
        stubs.append([_Branch(part) for part in parts])
        open_leaves += stubs[-1] if may_split else []
    tops = [branch for stub in stubs for branch in stub]
    asked = _Questions(statistics, questions, max(map(num_pdf_classes, topologies.values())))
    smallest_gain = _grow(statistics, asked, open_leaves, max_leaves - len(tops), min_gain)
    clusters = [_Clusters(statistics, top.leaves()) for top in tops]
    if cluster_threshold:
        _merge(clusters, smallest_gain if cluster_threshold < 0 else cluster_threshold)
    groups = [group for each in clusters for group in each.groups if group]
    pdfs = np.empty(len(events), np.int64)
    for pdf, group in enumerate(groups):
        for leaf in group:
            leaf.pdf = pdfs[leaf.rows] = pdf
    moments = np.zeros((len(groups), statistics.moments.shape[1]))
    add_rows(moments, pdfs, statistics.moments)
    nodes = [
        stub[0].node() if shared else TableNode(PDF_CLASS, tuple(branch.node() for branch in stub))
        for stub, (_, shared, _) in zip(stubs, roots, strict=True)
    ]
    return Tree(events.shape[1] - 1, centre, join_roots(centre, sets, nodes)), moments


def initial_mixtures(moments: Array) -> Mixtures:
    """One Gaussian for each row of (P, 1 + 2 D) moments. A pdf without frames gets that of all the frames."""
    filled = np.where(moments[:, :1] > 0, moments, moments.sum(axis=0))
    means, variances = gaussians_of(filled, VARIANCE_FLOOR)
    return Mixtures(np.arange(len(moments) + 1), np.ones(len(moments)), means, variances, moments[:, 0])
