"""Kaldi's tables of lattices, such as lat.J.gz: binary or text, compact or not, compressed or not."""

import gzip
import logging
import struct
import zlib
from array import array
from collections.abc import Iterator
from contextlib import contextmanager
from io import BufferedReader
from pathlib import Path
from typing import Any, Self

import numpy as np

from pyuncdec.errors import InputError, UtteranceError
from pyuncdec.io.kaldi_format.scanner import Scanner
from pyuncdec.io.kaldi_format.specifiers import (
    ReadSpecifier,
    TableWriter,
    WriteSpecifier,
    parse_rspecifier,
    read_script,
)
from pyuncdec.io.kaldi_format.streams import describe, open_input
from pyuncdec.io.text import check_key
from pyuncdec.lattices.lattice import Lattice, LatticeArcs, spans

__all__ = ["LatticeWriter", "read_lattices"]

MAX_STATES = 1 << 24
MAX_BYTES = 1 << 28
"""Of one lattice, unpacked."""

_MAGIC = struct.pack("<i", 2125659606)
_HEADER = "<iiQqqq"  # version, flags, properties, start, states, arcs
_COMPACT, _PLAIN = b"compactlattice44", b"lattice4"
_EXPANDED_AND_MUTABLE = 3
_LONGEST_LINE = 1 << 24
_COMPRESSION = 3
_log = logging.getLogger(__name__)


def _checked(reader: Scanner, arcs: LatticeArcs, start: int, end: int) -> Lattice:
    """Arcs of infinite cost, as those of states that are not final, are none."""
    if not (np.minimum(arcs.graph_costs, arcs.acoustic_costs) > -np.inf).all():
        raise reader.error("a cost is NaN or minus infinity")
    if min(arcs.words.min(initial=0), arcs.ids.min(initial=0)) < 0:
        raise reader.error("a word or a transition-id is negative")
    if not -1 <= start < end:
        raise reader.error(f"the start state {start} is not one of the {end} states")
    try:
        usable = (np.maximum(arcs.graph_costs, arcs.acoustic_costs) < np.inf) & (start >= 0)
        return Lattice.from_arcs(arcs.take(usable), max(start, 0), max(end, 1))
    except UtteranceError as error:
        raise reader.error(str(error)) from None


def _read_body(reader: Scanner, states: int, is_compact: bool) -> tuple[bytearray, list[int], list[int]]:
    """The bytes, and the 32-bit words at which each state's and each arc's weight starts.

    A state is a weight and a 64-bit number of arcs; an arc is two labels, a weight and a target. A weight is two costs
    and, if compact, a counted list of transition-ids.
    """
    data, finals, weights = bytearray(), list[int](), list[int]()
    head, read = 12 if is_compact else 8, reader.stream.read

    def take(size: int) -> int:
        """Returns the last word taken."""
        if not 0 < size <= MAX_BYTES - len(data):
            raise reader.error(f"the lattice is damaged, or over the limit of {MAX_BYTES} bytes")
        if len(part := read(size) if size < 1 << 16 else reader.take(size)) < size:
            raise reader.cut_short()
        data.extend(part)
        return int.from_bytes(part[-4:], "little")

    for _ in range(states):
        finals.append(len(data) >> 2)
        take(4 * take(head) * is_compact + 8)
        for _ in range(int.from_bytes(data[-8:], "little")):
            weights.append((len(data) >> 2) + 2)
            take(4 * take(8 + head) * is_compact + 4)
    return data, finals, weights


def _read_binary(reader: Scanner) -> Lattice:
    if reader.take(4) != _MAGIC:
        raise reader.error("this is not a lattice")
    kind, arc_type = (bytes(reader.take(min(reader.unpack("<I")[0], 40))) for _ in range(2))
    if kind != b"vector" or arc_type not in (_COMPACT, _PLAIN):
        raise reader.error(f"an FST of type {kind!r} with {arc_type!r} arcs is not a lattice of Kaldi's")
    version, flags, _, start, states, _ = reader.unpack(_HEADER)
    if version != 2 or flags or not 0 <= states <= MAX_STATES:
        raise reader.error(
            f"the lattice is damaged, has symbol tables, or is over the limit of {MAX_STATES} states"
        )
    is_compact = arc_type == _COMPACT
    data, finals, weights = _read_body(reader, states, is_compact)
    body, at, count = np.frombuffer(data, "<i4"), np.array(weights + finals, np.int64), len(weights)
    if is_compact:
        firsts, lengths = at + 3, body[at + 2].astype(np.int64)
        targets = body[(firsts + lengths)[:count]]
    else:
        firsts, targets = at - 2, body[at[:count] + 2]
        lengths = np.append(body[firsts[:count]] != 0, np.zeros(states, np.int64))
    if ((targets < 0) | (targets >= states)).any():
        raise reader.error("an arc leads to a state that does not exist")
    arcs = LatticeArcs(
        np.searchsorted(at[count:], at, "right") - 1,
        np.append(targets, np.full(states, states)),
        np.append(body[at[:count] - 1], np.zeros(states, np.int32)),
        body[at].view("<f4"),
        body[at + 1].view("<f4"),
        np.cumsum(lengths) - lengths,
        lengths,
        body[spans(firsts, lengths)],
    )
    return _checked(reader, arcs, start, states)


def _parse_line(fields: list[bytes]) -> tuple[int, int, int, float, float, list[int]]:
    """The source, target, word, costs and transition-ids of an arc. A final weight has the target -1."""
    has_weight = b"," in fields[-1]
    graph, acoustic, *rest = (fields.pop() if has_weight else b"0,0").split(b",")
    source, *labels = map(int, fields)
    ids = [int(each) for part in rest for each in part.split(b"_") if each]
    if len(labels) == 3 and not rest:
        ids = [label] if (label := labels.pop(1)) else []
    target, word = labels or (-1, 0)
    if len(rest) > 1 or min([source, *labels]) < 0:
        raise ValueError
    return source, target, word, float(graph), float(acoustic), ids


def _read_text(reader: Scanner) -> Lattice:
    """Lines up to an empty one. The first line's source is the start."""
    labels, costs, ids, size = array("i"), array("f"), array("i"), 0
    while (line := reader.stream.readline(_LONGEST_LINE)).strip():
        if (size := size + len(line)) > MAX_BYTES or len(line) == _LONGEST_LINE:
            raise reader.error(f"over the limit of {MAX_BYTES} bytes, or of {_LONGEST_LINE} in a line")
        if not line.endswith(b"\n"):
            raise reader.cut_short()
        try:
            source, target, word, graph, acoustic, own = _parse_line(line.split())
            labels.extend([source, target, word, len(own)])
            ids.extend(own)
        except (ValueError, OverflowError):
            shown = line.strip()[:80].decode(errors="replace")
            raise reader.error(f"expected an arc or a final state of a lattice, not {shown!r}") from None
        costs.extend([graph, acoustic])
    if not line:
        _log.warning("%s: no empty line ends the lattice; is the file cut short?", reader.where)
    sources, targets, words, lengths = np.array(labels, np.int64).reshape(-1, 4).T
    states = np.unique(np.append(sources, targets[targets >= 0]))
    targets = np.where(targets < 0, len(states), np.searchsorted(states, targets))
    sources, (graph_costs, acoustic_costs) = (
        np.searchsorted(states, sources),
        np.array(costs).reshape(-1, 2).T,
    )
    if len(np.unique(finals := sources[targets == len(states)])) < len(finals):
        raise reader.error("a state has two final weights")
    firsts = np.cumsum(lengths) - lengths
    arcs = LatticeArcs(sources, targets, words, graph_costs, acoustic_costs, firsts, lengths, np.array(ids))
    return _checked(reader, arcs, int(sources[0]) if len(sources) else -1, len(states))


def _read_lattice(reader: Scanner) -> Lattice:
    if not reader.peek().isspace():
        return _read_binary(reader)
    if reader.stream.readline(4096).strip():
        raise reader.error("this is not a lattice")
    return _read_text(reader)


@contextmanager
def _opened(rxfilename: str | Path) -> Iterator[Scanner]:
    with open_input(rxfilename) as file:
        reader = Scanner(file, describe(rxfilename))
        try:
            if reader.peek() == b"\x1f":
                unpacked: Any = gzip.GzipFile(fileobj=file)
                reader = Scanner(BufferedReader(unpacked, 1 << 16), reader.where)  # type: ignore[arg-type]
            reader.accept_any_encoding()
            yield reader
        except (EOFError, zlib.error, gzip.BadGzipFile) as error:
            raise reader.error(f"damaged or cut short ({error})") from None


def _read_archive(rxfilename: str | Path) -> Iterator[tuple[str, Lattice]]:
    name = describe(rxfilename)
    with _opened(rxfilename) as reader:
        while word := reader.word():
            try:
                key = word.decode()
            except UnicodeError:
                raise reader.error(f"the key {word[:40]!r} is not UTF-8; is this an archive?") from None
            check_key(key, name)
            reader.where = f"{name}, utterance {key}"
            if reader.peek() in b" \t":
                reader.stream.read(1)
            yield key, _read_lattice(reader)


def _read_listed(specifier: ReadSpecifier) -> Iterator[tuple[str, Lattice]]:
    for key, place in read_script(specifier.rxfilename):
        try:
            with _opened(place) as reader:
                lattice = _read_lattice(reader)
        except InputError as error:
            if not specifier.permissive:
                raise InputError(f"{describe(specifier.rxfilename)}, utterance {key}: {error}") from None
            _log.warning("%s; %s is skipped", error, key)
        else:
            yield key, lattice


def read_lattices(source: str | Path) -> Iterator[tuple[str, Lattice]]:
    """Each utterance and its lattice, from an rspecifier or the Path of an archive. Gzip is unpacked."""
    if isinstance(source, Path):
        yield from _read_archive(source)
    elif (specifier := parse_rspecifier(source)).is_script:
        yield from _read_listed(specifier)
    else:
        try:
            yield from _read_archive(specifier.rxfilename)
        except InputError as error:
            if not specifier.permissive:
                raise
            _log.warning("%s; the rest of the archive is skipped", error)


def _encode_binary(lattice: Lattice) -> bytes:
    arcs, states = lattice.arcs, lattice.end if lattice.num_arcs else 0
    is_final = arcs.targets == lattice.end
    inner, finals = arcs.take(~is_final), arcs.take(is_final)
    counts, final_lengths = np.bincount(inner.sources, minlength=states), np.zeros(states, np.int64)
    final_lengths[finals.sources] = finals.lengths
    # The words that all the states and all the arcs before each take.
    of_states, of_arcs = (np.append(0, np.cumsum(each)) for each in (5 + final_lengths, 6 + inner.lengths))
    heads = of_states[:-1] + of_arcs[np.cumsum(counts) - counts]
    at = of_arcs[:-1] + of_states[inner.sources + 1]
    body = np.zeros(of_states[-1] + of_arcs[-1], "<i4")
    reals = body.view("<f4")
    reals[heads] = reals[heads + 1] = np.inf
    body[heads + 3 + final_lengths] = counts
    body[at] = body[at + 1] = inner.words
    body[at + 5 + inner.lengths] = inner.targets
    for own, place in (inner, at + 2), (finals, heads[finals.sources]):
        reals[place], reals[place + 1], body[place + 2] = own.graph_costs, own.acoustic_costs, own.lengths
        body[spans(place + 3, own.lengths)] = own.ids[spans(own.firsts, own.lengths)]
    names = b"".join(struct.pack("<i", len(name)) + name for name in (b"vector", _COMPACT))
    header = struct.pack(_HEADER, 2, 0, _EXPANDED_AND_MUTABLE, 0 if states else -1, states, 0)
    return _MAGIC + names + header + body.tobytes()


def _encode_text(lattice: Lattice) -> bytes:
    arcs, ids = lattice.arcs, list(map(str, lattice.transition_ids.tolist()))
    arcs = arcs.take(np.lexsort((arcs.targets == lattice.end, arcs.sources)))
    lines = []
    for source, target, word, graph, acoustic, first, length in zip(
        *(each.tolist() for each in arcs[:-1]), strict=True
    ):
        head = f"{source}" if target == lattice.end else f"{source}\t{target}\t{word}"
        lines.append(f"{head}\t{graph:.7g},{acoustic:.7g},{'_'.join(ids[first : first + length])}\n")
    return f"\n{''.join(lines)}\n".encode()


class LatticeWriter(TableWriter):
    """Writes compact lattices where a wspecifier says, or to the Path of an archive.

    An archive whose name ends in .gz is compressed, unless an scp file points into it.
    """

    def __init__(self, target: str | Path) -> None:
        super().__init__(WriteSpecifier(target, None) if isinstance(target, Path) else target)

    def __enter__(self) -> Self:
        super().__enter__()
        if self._name.endswith(".gz") and not self._name.startswith("|") and self._specifier.script is None:
            # No name and no time, so that the same lattices give the same bytes.
            packed: Any = gzip.GzipFile("", "wb", _COMPRESSION, self._archive, mtime=0)
            self._archive = self._stack.enter_context(packed)
        return self

    def write(self, key: str, lattice: Lattice) -> None:
        self._put(key, _encode_binary(lattice) if self._specifier.binary else _encode_text(lattice))
