"""The <Topology> part of a Kaldi model, whose text and binary forms differ."""

import struct

import numpy as np

from pyuncdec.acoustic.model import HmmState, Topology
from pyuncdec.io.kaldi_format.objects import ObjectReader, ObjectWriter

MAX_PHONES = 1_000_000
MAX_HMM_STATES = 100_000


def _state(pdf_class: int, loop_class: int, transitions: list[tuple[int, float]]) -> HmmState:
    return HmmState(pdf_class, tuple(transitions), None if loop_class == pdf_class else loop_class)


def _loop_class(state: HmmState) -> int:
    return state.pdf_class if state.self_loop_pdf_class is None else state.self_loop_pdf_class


def has_two_pdfs(topologies: dict[int, Topology]) -> bool:
    """Whether any state's self-loop has a pdf class of its own, as in chain models."""
    return any(_loop_class(state) != state.pdf_class for states in topologies.values() for state in states)


def _packed_integers(reader: ObjectReader) -> list[int]:
    return np.frombuffer(reader.take(4 * reader.count("phones", MAX_PHONES + 1)), "<i4").tolist()


def _read_binary(reader: ObjectReader) -> list[tuple[list[int], Topology]]:
    phones, entry_of = _packed_integers(reader), _packed_integers(reader)
    count = reader.integer()
    two_pdfs = count == -1
    if two_pdfs:
        count = reader.integer()
    if not 0 <= count <= MAX_PHONES:
        raise reader.error(f"{count} topologies is outside the limit of 0 to {MAX_PHONES}")
    entries: list[tuple[list[int], Topology]] = []
    for _ in range(count):
        states = []
        for _ in range(reader.count("HMM states", MAX_HMM_STATES)):
            pdf_class = reader.integer()
            loop_class = reader.integer() if two_pdfs else pdf_class
            arcs = [
                (reader.integer(), reader.real()) for _ in range(reader.count("transitions", MAX_HMM_STATES))
            ]
            states.append(_state(pdf_class, loop_class, arcs))
        entries.append(([], tuple(states)))
    reader.expect("</Topology>")
    for phone in phones:
        if not (0 <= phone < len(entry_of) and 0 <= entry_of[phone] < count):
            raise reader.error(f"phone {phone} has no topology")
        entries[entry_of[phone]][0].append(phone)
    return entries


def _read_text_state(reader: ObjectReader) -> HmmState:
    pdf_class = loop_class = -1
    arcs = []
    tokens = ("<PdfClass>", "<ForwardPdfClass>", "<Transition>", "</State>")
    while (token := reader.expect(*tokens)) != "</State>":
        if token == "<Transition>":
            arcs.append((reader.integer(), reader.real()))
            continue
        pdf_class = loop_class = reader.integer()
        if token == "<ForwardPdfClass>":
            reader.expect("<SelfLoopPdfClass>")
            loop_class = reader.integer()
    return _state(pdf_class, loop_class, arcs)


def _read_text(reader: ObjectReader) -> list[tuple[list[int], Topology]]:
    entries = []
    while reader.expect("<TopologyEntry>", "</Topology>") == "<TopologyEntry>":
        reader.expect("<ForPhones>")
        phones = [reader.parse_integer(word) for word in iter(reader.token, "</ForPhones>")]
        states: list[HmmState] = []
        while reader.expect("<State>", "</TopologyEntry>") == "<State>":
            if (number := reader.integer()) != len(states):
                raise reader.error(f"expected HMM state {len(states)}, found {number}")
            states.append(_read_text_state(reader))
        entries.append((phones, tuple(states)))
    return entries


def read_topologies(reader: ObjectReader) -> dict[int, Topology]:
    reader.expect("<Topology>")
    topologies: dict[int, Topology] = {}
    for phones, states in _read_binary(reader) if reader.binary else _read_text(reader):
        where = f"the topology of phones {phones[:5]}"
        if not states or states[-1].transitions or states[-1].pdf_class != -1:
            raise reader.error(f"{where} does not end in a state that is final and emits nothing")
        for target, probability in (arc for state in states for arc in state.transitions):
            if not (0 <= target < len(states) and 0 <= probability < np.inf):
                raise reader.error(f"{where} has a transition to state {target} of probability {probability}")
        for phone in phones:
            if not 0 < phone <= MAX_PHONES or phone in topologies:
                raise reader.error(f"phone {phone} has two topologies or is outside 1 to {MAX_PHONES}")
            topologies[phone] = states
    return dict(sorted(topologies.items()))


def _write_binary(writer: ObjectWriter, entries: dict[Topology, list[int]], two_pdfs: bool) -> None:
    entry_of = {phone: index for index, phones in enumerate(entries.values()) for phone in phones}
    for values in (sorted(entry_of), [entry_of.get(phone, -1) for phone in range(max(entry_of) + 1)]):
        writer.data += struct.pack(f"<bi{len(values)}i", 4, len(values), *values)
    if two_pdfs:
        writer.put(-1)
    writer.put(len(entries))
    for states in entries:
        writer.put(len(states))
        for state in states:
            writer.put(state.pdf_class, *([_loop_class(state)] if two_pdfs else []), len(state.transitions))
            for target, probability in state.transitions:
                writer.put(target, float(probability))


def _write_text(writer: ObjectWriter, entries: dict[Topology, list[int]], two_pdfs: bool) -> None:
    for states, phones in entries.items():
        writer.line("<TopologyEntry>")
        writer.line("<ForPhones>", *phones, "</ForPhones>")
        for number, state in enumerate(states):
            writer.put("<State>", number)
            if state.pdf_class >= 0 and two_pdfs:
                writer.put("<ForwardPdfClass>", state.pdf_class, "<SelfLoopPdfClass>", _loop_class(state))
            elif state.pdf_class >= 0:
                writer.put("<PdfClass>", state.pdf_class)
            for target, probability in state.transitions:
                writer.put("<Transition>", target, float(probability))
            writer.line("</State>")
        writer.line("</TopologyEntry>")


def write_topologies(writer: ObjectWriter, topologies: dict[int, Topology]) -> None:
    entries: dict[Topology, list[int]] = {}
    for phone in sorted(topologies):
        entries.setdefault(topologies[phone], []).append(phone)
    writer.line("<Topology>")
    (_write_binary if writer.binary else _write_text)(writer, entries, has_two_pdfs(topologies))
    writer.line("</Topology>")
