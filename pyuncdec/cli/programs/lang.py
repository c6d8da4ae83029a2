"""The scripts of utils/ for recipes that build or check a lang directory by hand."""

import re
from argparse import ArgumentTypeError
from collections.abc import Iterator
from pathlib import Path

from pyuncdec.cli._options import finite_float, positive_int
from pyuncdec.cli.programs.line import ProgramLine, text_rows, write_lines
from pyuncdec.errors import InputError, require
from pyuncdec.io.dict_dir import LexiconLine, read_dictionary
from pyuncdec.lexicon.kaldi_lang import KaldiLangOptions, disambiguation_numbers, topology_text
from pyuncdec.lexicon.lang_checks import lang_problems
from pyuncdec.search.lexicon_graph import GraphPronunciation, lexicon_graph


def _lexicon(source: str, numbers: int) -> Iterator[tuple[list[str], LexiconLine]]:
    """The fields and the entry of each line. numbers: how many stand between a word and its phones."""
    for where, fields in text_rows(source):
        require(len(fields) > numbers + 1, f"{where}: '{fields[0]}' has no phones")
        require("<eps>" not in fields, f"{where}: <eps> is reserved")
        try:
            probability = float(fields[1]) if numbers else 1.0
        except ValueError:
            probability = 0
        require(
            0 < probability <= 1, f"{where}: expected a probability above 0 and at most 1, not '{fields[1]}'"
        )
        yield fields, LexiconLine(fields[0], tuple(fields[numbers + 1 :]), probability)


def make_lexicon_fst(line: ProgramLine) -> None:
    """Print the text of L.fst, from phones to words, with optional silence between the words."""
    line.add_flag("--pron-probs", "a probability follows each word")
    line.add_argument("lexicon", metavar="LEXICON")
    line.add_argument("probability", type=finite_float, nargs="?", default=0.0, metavar="SILENCE-PROBABILITY")
    line.add_argument("silence", nargs="?", default="<eps>", metavar="SILENCE-PHONE")
    line.add_argument("symbol", nargs="?", default="<eps>", metavar="SILENCE-DISAMBIGUATION-SYMBOL")
    args = line.read()
    require(
        0 <= args.probability < 1,
        f"the probability of silence is at least 0 and below 1, not {args.probability}",
    )
    require(
        not args.probability or args.silence != "<eps>", "the probability of silence needs its phone after it"
    )
    ids = {"<eps>": 0}

    def number(symbol: str) -> int:
        return ids.setdefault(symbol, len(ids))

    entries = [
        GraphPronunciation(number(entry.word), tuple(map(number, entry.phones)), entry.probability)
        for _, entry in _lexicon(args.lexicon, args.pron_probs)
    ]
    require(entries, f"{args.lexicon}: it has no words")
    graph = lexicon_graph(entries, number(args.silence), args.probability, number(args.symbol))
    names, columns = list(ids), (graph.sources, graph.targets, graph.inputs, graph.outputs, graph.costs)
    write_lines(
        f"{source}\t{target}\t{names[phone]}\t{names[word]}" + f"\t{cost:.8g}" * (cost != 0)
        for source, target, phone, word, cost in zip(*(column.tolist() for column in columns), strict=True)
    )
    write_lines([f"{graph.final_costs.argmin()}\t0"])


def add_lex_disambig(line: ProgramLine) -> None:
    """Add #1, #2 and so on to the pronunciations that are others or start others, and print the highest number."""
    line.add_flag("--pron-probs", "a probability follows each word")
    line.add_flag("--sil-probs", "and then three figures of silence")
    line.add_argument(
        "--first-allowed-disambig", type=positive_int, default=1, metavar="N", help="(default: 1)"
    )
    line.add_argument("lexicon", metavar="LEXICON")
    line.add_argument("target", metavar="OUT")
    args = line.read()
    require(args.pron_probs or not args.sil_probs, "--sil-probs goes with --pron-probs")
    rows = list(_lexicon(args.lexicon, args.pron_probs + 3 * args.sil_probs))
    numbers, skipped = disambiguation_numbers([entry for _, entry in rows]), args.first_allowed_disambig - 1
    lines = (
        f"{word}\t{' '.join(rest)}" + f" #{number + skipped}" * (number > 0)
        for ((word, *rest), _), number in zip(rows, numbers, strict=True)
    )
    write_lines(lines, args.target)
    print(max(numbers, default=0) + skipped)


def _phone_list(text: str) -> list[int]:
    if not re.fullmatch("[1-9][0-9]{0,8}(:[1-9][0-9]{0,8})*", text):
        raise ArgumentTypeError(f"expected the numbers of phones, as in 1:2:3, not '{text}'")
    return list(map(int, text.split(":")))


def gen_topo(line: ProgramLine) -> None:
    """Print the HMMs' topology, the file `topo`."""
    line.add_argument("speech_states", type=positive_int, metavar="NONSILENCE-STATES")
    line.add_argument("silence_states", type=positive_int, metavar="SILENCE-STATES")
    line.add_argument("speech", type=_phone_list, metavar="NONSILENCE-PHONES", help="such as 2:3:4")
    line.add_argument("silence", type=_phone_list, metavar="SILENCE-PHONES")
    args = line.read()
    options = KaldiLangOptions(num_sil_states=args.silence_states, num_nonsil_states=args.speech_states)
    print(topology_text(args.speech, args.silence, options), end="")


def validate_dict_dir(line: ProgramLine) -> None:
    """Check a dictionary directory as utils/prepare_lang.sh does."""
    line.add_argument("directory", type=Path, metavar="DICT-DIR")
    directory = line.read().directory
    read_dictionary(directory)
    print(f"--> SUCCESS [validating dictionary directory {directory}]")


def validate_lang(line: ProgramLine) -> None:
    """Check that the files of a lang directory can be read and agree with each other."""
    line.add_flag("--skip-determinization-check", "do not try to determinise L_disambig.fst with G.fst")
    line.add_flag("--skip-disambig-check", "has no effect: a directory need not have disambiguation symbols")
    line.add_argument("directory", type=Path, metavar="LANG-DIR")
    args = line.read()
    if problems := lang_problems(args.directory, not args.skip_determinization_check):
        raise InputError("\n  ".join(problems))
    print(f"--> SUCCESS [validating lang directory {args.directory}]")
