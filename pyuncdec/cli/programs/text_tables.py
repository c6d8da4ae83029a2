"""The scripts of utils/ that reshape tables of text."""

import logging
import random
import re
from argparse import ArgumentTypeError
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from pathlib import Path

from pyuncdec.cli._options import positive_int, whole_number
from pyuncdec.cli.programs.line import ProgramLine, text_lines, text_rows, write_lines
from pyuncdec.errors import InputError, require
from pyuncdec.io.text import split_fields

_log = logging.getLogger(__name__)


def _pairs(what: str, *sources: str) -> Iterator[tuple[str, str]]:
    for where, fields in text_rows(*sources):
        require(len(fields) == 2, f"{where}: expected {what}, not {len(fields)} fields")
        yield fields[0], fields[1]


def utt2spk_to_spk2utt(line: ProgramLine) -> None:
    """Print each speaker's utterances, in the order in which utt2spk has them."""
    line.add_inputs()
    speakers: dict[str, list[str]] = {}
    for key, speaker in _pairs("an utterance and its speaker", *line.read().inputs):
        speakers.setdefault(speaker, []).append(key)
    write_lines(" ".join([speaker, *keys]) for speaker, keys in speakers.items())


def spk2utt_to_utt2spk(line: ProgramLine) -> None:
    """Print each utterance of spk2utt with its speaker."""
    line.add_inputs()

    def lines() -> Iterator[str]:
        for where, (speaker, *keys) in text_rows(*line.read().inputs):
            require(keys, f"{where}: the speaker {speaker} has no utterances")
            yield from (f"{key} {speaker}" for key in keys)

    write_lines(lines())


def filter_scp(line: ProgramLine) -> None:
    """Print the lines whose key is in the first column of ID-LIST."""
    line.add_flag("--exclude", "print the other lines")
    line.add_argument("-f", type=positive_int, default=1, metavar="N", help="the key is field N (default: 1)")
    line.add_argument("ids", metavar="ID-LIST")
    line.add_inputs()
    args = line.read()
    ids = {fields[0] for _, fields in text_rows(args.ids)}

    def is_kept(where: str, text: str) -> bool:
        fields = split_fields(text, args.f)
        require(len(fields) >= args.f or not fields, f"{where}: it has no field {args.f}")
        return bool(fields) and (fields[args.f - 1] in ids) != args.exclude

    write_lines(text for where, text in text_lines(*args.inputs) if is_kept(where, text))


def _by_speaker(lines: list[tuple[str, str]], utt2spk: str) -> list[list[str]]:
    speakers = dict(_pairs("an utterance and its speaker", utt2spk))
    groups: dict[str, list[str]] = {}
    for where, text in lines:
        key = split_fields(text, 1)[0]
        require(key in speakers, f"{where}: {utt2spk} has no utterance {key}")
        groups.setdefault(speakers[key], []).append(text)
    return list(groups.values())


def split_scp(line: ProgramLine) -> None:
    """Split a table into parts of about the same number of lines, one for each OUT."""
    from pyuncdec.io.datadir.split import even_edges, speaker_edges

    line.add_argument("--utt2spk", metavar="FILE", help="keep each speaker in one part")
    line.add_argument(
        "-j",
        type=whole_number,
        nargs=2,
        metavar=("PARTS", "INDEX"),
        help="write only this part, counted from 0",
    )
    line.add_flag("--one-based", "count INDEX from 1")
    line.add_argument("table", metavar="TABLE")
    line.add_argument("parts", nargs="*", metavar="OUT", help="(default with -j: standard output)")
    args = line.read()
    count, targets = len(args.parts), dict(enumerate(args.parts))
    if args.j:
        count, index = args.j[0], args.j[1] - args.one_based
        require(0 <= index < count, f"-j: there is no part {args.j[1]} among {count}")
        require(len(args.parts) < 2, "-j writes one part, so it takes one OUT at most")
        targets = {index: targets.get(0, "-")}
    require(count, "expected a file for each part")
    lines = [(where, text) for where, text in text_lines(args.table) if split_fields(text, 1)]
    units = _by_speaker(lines, args.utt2spk) if args.utt2spk else [[text] for _, text in lines]
    kind = "speakers" if args.utt2spk else "lines"
    require(len(units) >= count, f"{args.table}: {count} parts but only {len(units)} {kind}; use fewer jobs")
    edges = speaker_edges(list(map(len, units)), count) if args.utt2spk else even_edges(len(units), count)
    for index, (first, last) in enumerate(pairwise(edges)):
        if index in targets:
            write_lines((text for unit in units[first:last] for text in unit), targets[index])


def shuffle_list(line: ProgramLine) -> None:
    """Print the lines in a random order, which is the same each time, but is not Kaldi's."""
    line.add_argument("--srand", type=int, default=0, metavar="N", help="the seed (default: 0)")
    line.add_inputs()
    args = line.read()
    lines = [text for _, text in text_lines(*args.inputs)]
    random.Random(args.srand).shuffle(lines)
    write_lines(lines)


def _field_range(text: str) -> slice:
    match = re.fullmatch(r"([1-9][0-9]{0,8})?(?:([-:])([1-9][0-9]{0,8})?)?", text)
    if not match or not (match[1] or match[3]):
        raise ArgumentTypeError(f"expected fields counted from 1, such as 2, 2- or 2-4, not '{text}'")
    last = match[3] if match[2] else match[1]
    return slice(int(match[1] or 1) - 1, int(last) if last else None)


def _add_mapping_arguments(line: ProgramLine, table: str) -> None:
    line.add_argument(
        "-f",
        type=_field_range,
        default=slice(None),
        metavar="FIELDS",
        help="such as 2, 2- or 2-4 (default: all)",
    )
    line.add_argument("table", metavar=table)
    line.add_inputs()


def _print_mapped(
    inputs: Sequence[str],
    chosen: slice,
    table: dict[str, str],
    unknown: Callable[[str], str | None],
    name: str,
) -> None:
    """unknown: gives what stands for a field that the table lacks, or None if that is an error."""
    replaced: Counter[str] = Counter()

    def mapped(where: str, field: str) -> str:
        if field in table:
            return table[field]
        if (stand_in := unknown(field)) is None:
            raise InputError(f"{where}: '{field}' is not in {name}")
        replaced[field] += 1
        return stand_in

    def lines() -> Iterator[str]:
        for where, text in text_lines(*inputs):
            fields = split_fields(text)
            fields[chosen] = [mapped(where, field) for field in fields[chosen]]
            yield " ".join(fields)

    write_lines(lines())
    if replaced:
        commonest = " ".join(field for field, _ in replaced.most_common(5))
        _log.warning("%d fields are not in %s; the commonest are %s", replaced.total(), name, commonest)


def _symbol_ids(path: str) -> dict[str, str]:
    ids = dict(_pairs("a symbol and its number", path))
    for symbol, number in ids.items():
        require(re.fullmatch("[0-9]{1,10}", number), f"{path}: '{symbol}' has '{number}' for its number")
    return ids


def sym2int(line: ProgramLine) -> None:
    """Replace symbols by their numbers."""
    line.add_argument("--map-oov", metavar="SYMBOL|N", help="stands for the symbols that the table lacks")
    _add_mapping_arguments(line, "SYMBOLS")
    args = line.read()
    ids, oov = _symbol_ids(args.table), args.map_oov
    if oov is not None and not oov.isdecimal():
        require(oov in ids, f"--map-oov: '{oov}' is not in {args.table}")
        oov = ids[oov]
    _print_mapped(args.inputs, args.f, ids, lambda _: oov, args.table)


def int2sym(line: ProgramLine) -> None:
    """Replace numbers by their symbols."""
    _add_mapping_arguments(line, "SYMBOLS")
    args = line.read()
    symbols = {number: symbol for symbol, number in _symbol_ids(args.table).items()}
    _print_mapped(args.inputs, args.f, symbols, lambda _: None, args.table)


def apply_map(line: ProgramLine) -> None:
    """Replace each field by the rest of the line of MAP that starts with it."""
    line.add_flag("--permissive", "keep the fields that MAP lacks")
    _add_mapping_arguments(line, "MAP")
    args = line.read()
    table = {key: " ".join(rest) for _, (key, *rest) in text_rows(args.table)}
    _print_mapped(args.inputs, args.f, table, lambda field: field if args.permissive else None, args.table)


def make_absolute(line: ProgramLine) -> None:
    """Print the absolute path of a directory, or of a file in a directory that exists."""
    line.add_argument("path", type=Path, metavar="PATH")
    path = line.read().path
    require(path.parent.is_dir(), f"{path.parent}: no such directory")
    write_lines([str(path.resolve() if path.is_dir() else path.parent.resolve() / path.name)])
