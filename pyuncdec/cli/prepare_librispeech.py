"""Write LibriSpeech's data directories train, dev and test, and link their noises, for egs/librispeech/run.sh.

What the sources directory lacks is downloaded: about 700 MB.
"""

from argparse import Namespace
from pathlib import Path

from pyuncdec.cli._options import Parser
from pyuncdec.io import output_kinds


def configure(parser: Parser) -> None:
    parser.add_argument(
        "--sources",
        type=Path,
        metavar="DIR",
        help="where the open audio is kept (default: OUT-DIR/downloads)",
    )
    parser.add_argument("--check-systems", metavar="LIST", help="only check that the recipe can run these")
    parser.add_output("out", output_kinds.LIBRISPEECH_DATA, type=Path, metavar="OUT-DIR")


def run(args: Namespace) -> None:
    if args.check_systems is not None:
        _check(args.check_systems.split())
        return
    from pyuncdec.corpora.librispeech.files import ensure_librispeech
    from pyuncdec.corpora.librispeech.noises import link_noises
    from pyuncdec.corpora.librispeech.prepare import prepare_librispeech

    sources = (args.sources or args.out / "downloads").absolute()
    ensure_librispeech(sources / "librispeech")
    prepare_librispeech(sources / "librispeech", args.out)
    link_noises(sources, args.out / "noise")


def _check(systems: list[str]) -> None:
    from pyuncdec.experiments.outside import RECOGNISERS, check_installed
    from pyuncdec.system.fitting import kaldi_system, named_system

    for name in systems:
        if name in RECOGNISERS:
            check_installed(name)
        elif name not in ("afe", "multi"):
            kaldi_system(named_system(name), Path("conf/mfcc.conf"))
