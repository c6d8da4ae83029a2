"""Print word and sentence error rates, as Kaldi's compute-wer does."""

from argparse import Namespace

from pyuncdec.cli._options import Parser
from pyuncdec.cli._wer import add_wer_arguments


def configure(parser: Parser) -> None:
    parser.add_flag("--text", "accepted and ignored, as in Kaldi")
    add_wer_arguments(parser)


def run(args: Namespace) -> None:
    from pyuncdec.io.kaldi_format.specifiers import read_token_table
    from pyuncdec.io.transcripts import warn_of_spelling
    from pyuncdec.scoring.wer import count_by_utterance, format_report, require_words

    references, hypotheses = dict(read_token_table(args.ref)), dict(read_token_table(args.hyp))
    counts = count_by_utterance(references, hypotheses, args.mode, args.hyp).values()
    require_words(counts, args.ref, args.hyp)
    warn_of_spelling(references, hypotheses, args.hyp)
    absent = len(references.keys() - hypotheses.keys())
    print(format_report(counts, absent), end="")
