"""Back-off n-gram models in the ARPA format, plain or gzipped."""

import gzip
import math
import re
import sys
import tempfile
import zlib
from collections.abc import Iterator
from pathlib import Path

from pyuncdec.errors import InputError
from pyuncdec.io.kaldi_format.streams import open_file
from pyuncdec.io.lexicon import check_visible
from pyuncdec.io.text import read_lines, split_fields
from pyuncdec.search.ngram import NEVER, Ngrams

MAX_NGRAMS = 5_000_000
MAX_ORDER = 10
MAX_UNPACKED_BYTES = 1 << 30

_COUNT = re.compile(r"ngram\s+([0-9]{1,9})\s*=\s*([0-9]{1,18})")
# Toolkits round a probability of 1 to a little above it.
_ROUNDING = 1e-3


def _logarithm(text: str, highest: float, what: str) -> float:
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not value <= highest:
        raise InputError(f"expected {what} of at most {highest:.0f}, not '{text[:80]}'")
    return max(value, NEVER)


def _add(ngrams: Ngrams, line: str, order: int) -> None:
    fields = split_fields(line, order + 2)
    if not order < len(fields) <= order + 2:
        raise InputError(f"expected a log probability, {order} words and perhaps a back-off weight")
    words = tuple(map(sys.intern, fields[1 : order + 1]))
    if words in ngrams:
        raise InputError(f"a second entry for '{' '.join(words)}'")
    for part in (words[:-1], words[-1:]) if order > 1 else ():
        if part not in ngrams:
            raise InputError(f"'{' '.join(words)}' needs '{' '.join(part)}' among the {len(part)}-grams")
    back_off = _logarithm(fields[-1], -NEVER, "a log back-off weight") if len(fields) > order + 1 else 0.0
    ngrams[words] = _logarithm(fields[0], _ROUNDING, "a log probability"), back_off


def _declare(counts: list[int], line: str) -> None:
    match = _COUNT.fullmatch(line)
    if not match or int(match[1]) != len(counts) + 1:
        raise InputError(f"expected 'ngram {len(counts) + 1}=COUNT' or \\1-grams:, not '{line[:80]}'")
    counts.append(int(match[2]))
    if len(counts) > MAX_ORDER or sum(counts) > MAX_NGRAMS:
        raise InputError(f"over the limit of {MAX_NGRAMS} n-grams or of order {MAX_ORDER}; prune the model")


def _parse(lines: Iterator[tuple[int, str]], name: Path) -> Ngrams:
    # What comes before is a comment.
    if not any(line == "\\data\\" for _, line in lines):
        raise InputError(f"{name}: not an ARPA language model, as it has no \\data\\ line")
    ngrams: Ngrams = {}
    counts: list[int] = []
    order = left = 0
    for number, line in lines:
        where = f"{name}, line {number}"
        check_visible(line, where)
        try:
            if line.startswith("\\"):
                if left:
                    raise InputError(f"{left} of the header's {counts[order - 1]} {order}-grams are missing")
                expected = f"\\{order + 1}-grams:" if order < len(counts) else "\\end\\"
                # Some toolkits leave out a section that is empty.
                if line == "\\end\\" and ngrams and not any(counts[order:]):
                    return ngrams
                if line != expected or order == len(counts):
                    raise InputError(f"expected {expected if any(counts) else 'n-grams'}, not '{line[:80]}'")
                order, left = order + 1, counts[order]
            elif not order:
                _declare(counts, line)
            elif not left:
                raise InputError(f"more {order}-grams than the header's {counts[order - 1]}")
            else:
                _add(ngrams, line, order)
                left -= 1
        except InputError as error:
            raise InputError(f"{where}: {error}") from None
    raise InputError(f"{name}: the file is cut short: it has no \\end\\ line")


def _unpack(path: Path, plain: Path) -> None:
    try:
        with gzip.open(path) as packed, plain.open("wb") as stream:
            while block := packed.read(1 << 20):
                stream.write(block)
                if stream.tell() > MAX_UNPACKED_BYTES:
                    raise InputError(f"{path}: over the limit of {MAX_UNPACKED_BYTES} bytes; prune the model")
    except (gzip.BadGzipFile, EOFError, zlib.error) as error:
        raise InputError(f"{path}: the gzip file is damaged or cut short ({error})") from None


def read_arpa(path: Path) -> Ngrams:
    with open_file(path) as stream:
        is_packed = stream.seekable() and stream.read(2) == b"\x1f\x8b"
    if not is_packed:
        return _parse(read_lines(path), path)
    with tempfile.TemporaryDirectory() as scratch:
        plain = Path(scratch) / "unpacked"
        _unpack(path, plain)
        try:
            return _parse(read_lines(plain), path)
        except InputError as error:
            raise InputError(str(error).replace(str(plain), str(path))) from None
