"""steps/get_prons.sh and utils/dict_dir_add_pronprobs.sh."""

from pathlib import Path

from pyuncdec.cli._options import positive_float
from pyuncdec.cli.programs.line import ProgramLine
from pyuncdec.errors import require


def get_prons(line: ProgramLine) -> None:
    """Count the pronunciations, and the silences around them, in a directory of alignments or lattices."""
    from pyuncdec.kaldi.pronunciation_counts import count_pronunciations

    line.add_argument("--cmd", help="has no effect: it runs as one process")
    line.add_argument(
        "--lmwt", type=positive_float, default=10.0, metavar="W", help="for lattices (default: 10)"
    )
    line.add_argument("data", type=Path, metavar="DATA-DIR")
    line.add_argument("lang", type=Path, metavar="LANG-DIR")
    line.add_argument("directory", type=Path, metavar="ALI-DIR|DECODE-DIR")
    args = line.read()
    count_pronunciations(args.data, args.lang, args.directory, args.lmwt)


def dict_dir_add_pronprobs(line: ProgramLine) -> None:
    """Copy a dictionary directory, with probabilities from the counts of steps/get_prons.sh."""
    from pyuncdec.lexicon.probabilities import add_probabilities

    line.add_flag(
        "--max-normalize", "each word's likeliest pronunciation gets 1 (default: true)", default=True
    )
    line.add_argument("source", type=Path, metavar="DICT-DIR")
    line.add_argument("counts", type=Path, metavar="PRON-COUNTS")
    line.add_argument(
        "silence", type=Path, nargs="*", metavar="SIL-COUNTS BIGRAM-COUNTS", help="both or neither"
    )
    line.add_argument("target", type=Path, metavar="OUT-DIR")
    args = line.read()
    require(len(args.silence) in (0, 2), "give both the counts of silence and those of bigrams, or neither")
    add_probabilities(args.source, args.counts, tuple(args.silence) or None, args.target, args.max_normalize)
