"""Score lattices at each LM weight and word penalty, as Kaldi's steps/score_kaldi.sh does.

It reads DECODE-DIR/lat.J.gz, writes wer_* and scoring_kaldi/ there, and prints the best result.
"""

from argparse import SUPPRESS, Namespace
from pathlib import Path

from pyuncdec.cli._options import Parser
from pyuncdec.io import output_kinds

_OPTIONS = {
    "--min-lmwt": ("N", "(default: 7)"),
    "--max-lmwt": ("N", "(default: 17)"),
    "--word-ins-penalty": ("LIST", "(default: 0.0,0.5,1.0)"),
    "--decode-mbr": (
        "true|false",
        "take the words of least expected error, not the best path (default: false)",
    ),
    "--beam": ("B", "prunes the lattices for that (default: 6)"),
}


def configure(parser: Parser) -> None:
    for name, (metavar, help) in _OPTIONS.items():
        parser.add_argument(name, metavar=metavar, help=help)
    for name in "--cmd", "--stage", "--stats", "--iter":  # Kaldi's calls work as they are.
        parser.add_argument(name, help=SUPPRESS)
    parser.add_argument("data", type=Path, metavar="DATA-DIR")
    parser.add_argument("lang", type=Path, metavar="LANG-DIR|GRAPH-DIR")
    parser.add_output("directory", output_kinds.DECODE_DIR, type=Path, metavar="DECODE-DIR")


def run(args: Namespace) -> None:
    from pyuncdec.kaldi.scoring import best_line, sweep_directory
    from pyuncdec.kaldi.scoring_options import ScoringOptions

    given = {name: value for name in _OPTIONS if (value := vars(args)[name[2:].replace("-", "_")])}
    sweep_directory(args.data, args.lang, args.directory, ScoringOptions.from_options(given))
    print(best_line(args.directory))
