"""Back-off n-gram models in the ARPA format, read as leniently as Kaldi's arpa2fst reads them."""

import logging
import math
import re
import sys
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

from pyuncdec.errors import InputError
from pyuncdec.io.text import read_lines, split_fields
from pyuncdec.search.ngram import NEVER, Ngrams

MAX_NGRAMS = 5_000_000
MAX_ORDER = 10

AddNgram = Callable[[list[str], float, float], str | None]
"""Takes an n-gram's words, log10 probability and back-off weight. Gives what is odd about it, if anything."""

_COUNT = re.compile(r"ngram\s+([0-9]{1,9})\s*=\s*([0-9]{1,18})")
_SECTION = re.compile(r"\\([0-9]{1,2})-grams:")
# Toolkits round a probability of 1 to a little above it.
_ROUNDING = 1e-3
_LOOK_ALIKES = {
    r"[iq]ARPA\b": "IRSTLM's own format; convert it with 'compile-lm --text=yes'",
    r"#JSGF|#ABNF|<\?xml": "a JSGF or SRGS grammar",
    r"FSG_BEGIN": "a finite-state grammar of CMU Sphinx",
    r"VERSION=[0-9]|N=[0-9]+\s+L=": "a word network of HTK; see 'pyuncdec import-htk-model'",
    r"version https://git-lfs": "a pointer of Git LFS; fetch the file with 'git lfs pull'",
    r"[0-9]+\s+[0-9]+\s+\S+\s+\S+(\s+[-0-9.e]+)?$": "an OpenFst graph as text",
}
_log = logging.getLogger(__name__)


class _Faults:
    """What does not stop the reading. Each kind gets one warning, with its first line and its count."""

    def __init__(self) -> None:
        self._seen: dict[str, tuple[int, int]] = {}

    def add(self, number: int, what: str) -> None:
        first, count = self._seen.get(what, (number, 0))
        self._seen[what] = first, count + 1

    def warn(self, name: Path) -> None:
        for what, (first, count) in self._seen.items():
            _log.warning("%s, line %d%s: %s", name, first, f" and {count - 1} more" * (count > 1), what)


def _logarithm(text: str, what: str) -> float:
    try:
        # Microsoft's C library prints minus infinity so.
        value = -math.inf if text.startswith("-1.#INF") else float(text)
    except ValueError:
        value = math.nan
    if not value <= -NEVER:
        raise InputError(f"expected {what}, not '{text[:80]}'")
    return max(value, NEVER)


def _add_line(add: AddNgram, line: str, order: int) -> str | None:
    fields = split_fields(line, order + 2)
    if not order < len(fields) <= order + 2:
        raise InputError(f"expected a log probability, {order} words and perhaps a back-off weight")
    probability = _logarithm(fields[0], "a log probability")
    back_off = _logarithm(fields[-1], "a log back-off weight") if len(fields) > order + 1 else 0.0
    fault = add(fields[1 : order + 1], probability, back_off)
    return fault or ("a log probability is above 0" if probability > _ROUNDING else None)


def _add(ngrams: Ngrams, fields: list[str], probability: float, back_off: float) -> str | None:
    words, order = tuple(map(sys.intern, fields)), len(fields)
    if order > 1 and words[:-1] not in ngrams:
        return f"skipped a {order}-gram whose history is not among the {order - 1}-grams"
    if words in ngrams:
        # Kaldi makes an arc for each, of which the search takes the cheaper, and one arc to back off.
        ngrams[words] = max(probability, ngrams[words][0]), ngrams[words][1]
        return "an n-gram comes again; the higher probability counts"
    ngrams[words] = probability, back_off
    return None


def _skip_comment(lines: Iterator[tuple[int, str]], name: Path) -> None:
    _, first = next(lines, (0, ""))
    kind = next((kind for pattern, kind in _LOOK_ALIKES.items() if re.match(pattern, first)), None)
    has_data = first == "\\data\\" or any(line == "\\data\\" for _, line in lines)
    # IRSTLM's formats have the same sections, with other numbers in them.
    if not has_data or re.match(r"[iq]ARPA\b", first):
        cause = f"but {kind}" if kind else "as it has no \\data\\ line"
        raise InputError(f"{name}: not an ARPA language model, {cause}")


def _declare(counts: dict[int, int], line: str, most: int) -> str | None:
    if not (match := _COUNT.fullmatch(line)):
        return "skipped what is not 'ngram N=COUNT' in the \\data\\ section"
    counts[int(match[1])] = int(match[2])
    if not 1 <= int(match[1]) <= MAX_ORDER or sum(counts.values()) > most:
        raise InputError(f"over the limit of {most} n-grams or of order {MAX_ORDER}; prune the model")
    return None


def _next_order(counts: dict[int, int], order: int, line: str) -> int:
    """The order of the section that `line` opens, or 0 at the end. An empty section may be left out."""
    due = min((later for later, count in counts.items() if later > order and count), default=0)
    if (match := _SECTION.fullmatch(line)) and order < int(match[1]) <= (due or max(counts, default=0)):
        return int(match[1])
    if line == "\\end\\" and not due:
        return 0
    expected = f"\\{due}-grams:" if due else "\\end\\" if counts else "'ngram 1=COUNT'"
    raise InputError(f"expected {expected}, not '{line[:80]}'")


def read_arpa(path: Path) -> Ngrams:
    """The n-grams of a file that is plain, or compressed with gzip, bzip2 or xz.

    Every n-gram's history is among them. Its last word, as in Kaldi, need not be a 1-gram.
    """
    ngrams: Ngrams = {}
    scan_arpa(path, partial(_add, ngrams), MAX_NGRAMS)
    if not ngrams:
        raise InputError(f"{path}: it has no n-grams")
    return ngrams


def scan_arpa(path: Path, add: AddNgram, most: int, most_unpacked: int | None = None) -> None:
    """Gives each n-gram to `add`, and holds none. A file of over `most` n-grams is refused."""
    faults = _Faults()
    counts: dict[int, int] = {}
    order = left = 0

    def skip(number: int, _: str) -> None:
        nonlocal left
        left = max(left - 1, 0)
        faults.add(number, "skipped what is not UTF-8; if the file is in a code page, convert it with iconv")

    lines = read_lines(path, unpack=True, undecodable=skip, most_unpacked=most_unpacked)
    _skip_comment(lines, path)
    for number, line in lines:
        try:
            fault = None
            if line.startswith("\\"):
                if left:
                    faults.add(number, f"{left} of the header's {counts[order]} {order}-grams are missing")
                if not (order := _next_order(counts, order, line)):
                    break
                left = counts.get(order, 0)
            elif not order:
                fault = _declare(counts, line, most)
            elif line.startswith(("#", ";", "//")):
                continue
            elif not left:
                raise InputError(f"more {order}-grams than the header's {counts.get(order, 0)}")
            else:
                fault, left = _add_line(add, line, order), left - 1
        except InputError as error:
            raise InputError(f"{path}, line {number}: {error}") from None
        if fault:
            faults.add(number, fault)
    else:
        raise InputError(f"{path}: the file is cut short: it has no \\end\\ line")
    # A compressed file's checksum comes last.
    if after := sum(line == "\\data\\" for _, line in lines):
        faults.add(number, f"the model ends here; skipped {after} more that follow")
    faults.warn(path)
