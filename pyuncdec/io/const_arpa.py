"""Kaldi's G.carpa: a large n-gram model that is mapped into memory, not read."""

import logging
import math
import mmap
import struct
from array import array
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from pyuncdec.errors import InputError
from pyuncdec.io.arpa import MAX_ORDER, scan_arpa
from pyuncdec.io.kaldi_format.objects import BINARY_MARK, ObjectReader
from pyuncdec.io.kaldi_format.streams import open_file, open_output
from pyuncdec.lattices.const_arpa import ConstArpa, NgramColumns, build_const_arpa
from pyuncdec.search.ngram import END, START
from pyuncdec.uncertain import Array

MAX_NGRAMS = 300_000_000
MAX_ARPA_BYTES = 1 << 34

_log = logging.getLogger(__name__)


def compile_arpa(path: Path, word_ids: Mapping[str, int], unknown: int = -1) -> ConstArpa:
    """The model of an ARPA file, without the n-grams that have a word outside `word_ids`."""
    ids, values = [array("i") for _ in range(MAX_ORDER)], [array("f") for _ in range(MAX_ORDER)]
    strangers = 0

    def add(words: list[str], probability: float, back_off: float) -> None:
        nonlocal strangers
        try:
            ids[len(words) - 1].extend([word_ids[word] for word in words])
        except KeyError:
            strangers += 1
        else:
            values[len(words) - 1].extend((probability, back_off))

    scan_arpa(path, add, MAX_NGRAMS, MAX_ARPA_BYTES)
    if word_ids[END] not in ids[0] or len(set(ids[0]) - {word_ids[START], word_ids[END], unknown}) == 0:
        raise InputError(f"{path}: it gives no probability to {END}, or to any word of words.txt")
    orders = [
        NgramColumns(
            np.frombuffer(ids[index], np.int32).reshape(-1, index + 1),
            *np.frombuffer(values[index], np.float32).reshape(-1, 2).T * np.float32(math.log(10)),
        )
        for index in range(1 + max(index for index, each in enumerate(ids) if each))
    ]
    try:
        model, orphans = build_const_arpa(orders, word_ids[START], word_ids[END], unknown)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    for count, cause in (strangers, "a word that words.txt lacks"), (orphans, "a history that is no n-gram"):
        if count:
            _log.warning("%s: skipped %d n-grams with %s", path, count, cause)
    return model


def write_const_arpa(path: Path, model: ConstArpa) -> None:
    sections = [
        ("LmStates", struct.pack("<bq", 8, len(model.records)), model.records.astype("<i4", copy=False)),
        ("LmUnigram", struct.pack("<bi", 4, len(model.unigrams)), model.unigrams.astype("<i8")),
        ("LmOverflow", struct.pack("<bi", 4, len(model.overflow)), model.overflow.astype("<i8")),
    ]
    facts = b"".join(struct.pack("<bi", 4, n) for n in (model.first, model.last, model.unknown, model.order))
    with open_output(path) as stream:
        stream.write(BINARY_MARK + b"<ConstArpaLm> <LmInfo> " + facts + b"</LmInfo> ")
        for name, size, values in sections:
            stream.write(f"<{name}> ".encode() + size)
            stream.write(values.data)
            stream.write(f"</{name}> ".encode())
        stream.write(b"</ConstArpaLm> ")


def read_const_arpa(path: Path) -> ConstArpa:
    with open_file(path) as file:
        reader = ObjectReader(file, str(path))
        if file.read(len(head := BINARY_MARK + b"<ConstArpaLm> <LmInfo> ")) != head:
            raise reader.error("this is not a G.carpa; make one with utils/build_const_arpa_lm.sh")
        reader.binary, whole = True, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
        first, last, unknown, order = (reader.integer() for _ in range(4))
        reader.expect("</LmInfo>")

        def section(name: str, kind: str) -> Array:
            reader.expect(f"<{name}>")
            (count,) = reader.unpack("<Q" if reader.take(1) == b"\x08" else "<I")
            if (end := file.tell() + count * np.dtype(kind).itemsize) > len(whole):
                raise reader.cut_short()
            values = np.frombuffer(whole, kind, count, file.tell())
            file.seek(end)
            reader.expect(f"</{name}>")
            return values

        tables = section("LmStates", "<i4"), section("LmUnigram", "<i8"), section("LmOverflow", "<i8")
        reader.expect("</ConstArpaLm>")
    if order < 1 or any(((each < 0) | (each > len(tables[0]) - 2)).any() for each in tables[1:]):
        raise reader.error("the language model is damaged")
    return ConstArpa(first, last, unknown, order, *tables)
