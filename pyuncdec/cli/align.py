"""Align transcripts to recordings, and write the times of their words and phones.

    pyuncdec align corpus aligned
    pyuncdec align --formats srt talk.mp4 talk.srt aligned

CORPUS holds audio files, each with a .lab, .txt, .TextGrid, .srt, .vtt or Whisper's .json of the same name, and a
folder or a tier for each speaker. It may also be a Kaldi data directory, or one recording followed by its TRANSCRIPT.
English needs no option, and another language only --language.

OUT-DIR gets a TextGrid for each recording, words.ctm, phones.ctm, words.csv, phones.csv, scores.csv and
unknown_words.csv. A file that cannot be aligned is reported, the others are still aligned, and the status is 1.
"""

import argparse
from pathlib import Path

from pyuncdec.cli._alignment import add_model_options, model_options
from pyuncdec.cli._options import Parser, positive_int
from pyuncdec.io.output_kinds import ALIGNMENT_DIR


def configure(parser: Parser) -> None:
    add_model_options(parser)
    parser.add_argument(
        "--language",
        metavar="CODE",
        help="such as de, pt-br or cmn: eSpeak NG pronounces the words, or those that a dictionary lacks"
        " (default: English)",
    )
    parser.add_argument(
        "--add-words", type=Path, metavar="FILE", help="pronunciations to add to the dictionary"
    )
    parser.add_argument("--encoding", metavar="NAME", help="of transcripts that are not Unicode")
    parser.add_argument(
        "--tiers", action="append", default=[], metavar="NAME,...",
        help="the tiers of each TextGrid to align; * stands for any text (default: those that hold speech)",
    )  # fmt: skip
    parser.add_argument(
        "--formats", default="textgrid,ctm,csv", metavar="NAME,...",
        help="any of textgrid, ctm, csv, srt, vtt and json (default: %(default)s)",
    )  # fmt: skip
    parser.add_argument(
        "--corrections",
        type=Path,
        metavar="DIR",
        help="TextGrids that you corrected, whose conventions are learnt",
    )
    parser.add_flag("--refine", "false leaves the times on the frames of the path, as Kaldi does", True)
    parser.add_flag("--exact", "every word that has room gets times, however badly it fits", False)
    parser.add_argument("--nj", type=positive_int, default=1, metavar="N", help="jobs")
    parser.add_argument("--cmd", default="local", help="runs the jobs")
    parser.add_argument("corpus", type=Path, metavar="CORPUS")
    parser.add_argument("transcript", type=Path, nargs="?", metavar="TRANSCRIPT")
    parser.add_output("out", ALIGNMENT_DIR, type=Path, metavar="OUT-DIR")


def run(args: argparse.Namespace) -> int:
    from pyuncdec.align import Aligner

    aligner = Aligner(
        **model_options(args),
        language=args.language,
        add_words=args.add_words,
        channel=args.channel,
        refine=args.refine,
        exact=args.exact,
    )
    problems = aligner.align_corpus(
        args.corpus,
        args.out,
        nj=args.nj,
        cmd=args.cmd,
        encoding=args.encoding,
        formats=args.formats,
        tiers=args.tiers,
        transcript=args.transcript,
        corrections=args.corrections,
    )
    return int(bool(problems))
