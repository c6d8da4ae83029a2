"""Print a bootstrap interval for WER, and how likely a second system is to be better."""

from argparse import Namespace

from pyuncdec.cli._options import Parser, positive_int
from pyuncdec.cli._wer import add_wer_arguments
from pyuncdec.errors import InputError

_MAX_REPLICATIONS = 10_000_000


def configure(parser: Parser) -> None:
    add_wer_arguments(parser)
    parser.add_argument("hyp2", metavar="HYP2-RSPEC", nargs="?")
    parser.add_argument("--replications", type=positive_int, default=10_000, help="default: %(default)s")
    parser.add_argument("--seed", type=int, default=0, help="default: %(default)s")
    parser.add_argument(
        "--utt2uniq", metavar="FILE", help="utterances with one original are resampled together"
    )


def run(args: Namespace) -> None:
    from pyuncdec.io.kaldi_format.specifiers import read_token_table
    from pyuncdec.io.text import read_map
    from pyuncdec.io.transcripts import warn_of_spelling
    from pyuncdec.scoring.bootstrap import bootstrap_systems, format_intervals
    from pyuncdec.scoring.wer import count_by_utterance, require_words

    if args.replications > _MAX_REPLICATIONS:
        raise InputError(f"--replications: the limit is {_MAX_REPLICATIONS}")
    if args.seed < 0:
        raise InputError("--seed: expected a whole number from 0 up")
    references = dict(read_token_table(args.ref))
    sources = [source for source in (args.hyp, args.hyp2) if source is not None]
    systems = []
    for source in sources:
        hypotheses = dict(read_token_table(source))
        systems.append(count_by_utterance(references, hypotheses, args.mode, source))
        warn_of_spelling(references, hypotheses, source)
    keys = [key for key in sorted(systems[0]) if key in systems[-1]]
    systems = [{key: system[key] for key in keys} for system in systems]
    require_words(systems[0].values(), args.ref, " and ".join(sources))
    utt2uniq = read_map(args.utt2uniq) if args.utt2uniq else None
    if utt2uniq is not None and (missing := [key for key in keys if not utt2uniq.get(key)]):
        raise InputError(f"{args.utt2uniq}: no entry for utterance {missing[0]}")
    wers = bootstrap_systems(systems, utt2uniq, args.replications, args.seed)
    if not len(wers):
        raise InputError("no resampling held a reference word; ask for more --replications")
    print(format_intervals(wers), end="")
