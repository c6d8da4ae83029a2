"""Copy a data directory with noise and reverberation added.

OUT-DIR gets the audio, the clean twins (clean.scp) and the conditions (utt2cond). It must be new or empty,
or the finished result of the same command.
"""

import argparse
from pathlib import Path

from pyuncdec.cli._corruption import add_corruption_options, corruption_of
from pyuncdec.cli._options import Parser, add_channel_option, positive_int
from pyuncdec.io import output_kinds


def copies(text: str) -> int | None:
    return None if text == "all" else positive_int(text)


def configure(parser: Parser) -> None:
    add_corruption_options(parser, "20 15 10 5 0")
    parser.add_argument(
        "--copies", type=copies, default=1, metavar="N|all",
        help="of each utterance, each with another noise or SNR (default: 1)",
    )  # fmt: skip
    add_channel_option(parser)
    parser.add_argument("--seed", type=int, default=0, metavar="N")
    parser.add_argument("data", type=Path, metavar="DATA-DIR")
    parser.add_output("out", output_kinds.DATA_DIR, type=Path, metavar="OUT-DIR")


def run(args: argparse.Namespace) -> None:
    from pyuncdec.corpora.corruption import corrupt_data, corruption_key, has_own_audio
    from pyuncdec.errors import InputError
    from pyuncdec.io.datadir import DataDir
    from pyuncdec.io.datadir.audio import with_channel
    from pyuncdec.io.stamp import read_stamp

    if not (args.noise or args.rir or args.rt60):
        raise InputError("nothing to add; give --noise, --rir or --rt60")
    data, corruption, out = (
        with_channel(DataDir.read(args.data), args.channel),
        corruption_of(args, args.copies, args.seed),
        args.out.resolve(),
    )
    if read_stamp(out) == corruption_key(data, corruption):
        if has_own_audio(out):
            return
        raise InputError(f"{args.out}: it was moved or copied, or has lost audio; remove it and run again")
    if out.exists() and (not out.is_dir() or any(out.iterdir())):
        raise InputError(
            f"{args.out}: it exists and was not made by this very command; remove it or choose another"
        )
    corrupt_data(data, corruption, out)
