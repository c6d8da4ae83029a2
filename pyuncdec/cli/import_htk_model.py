"""Turn HTK's text models, dictionary and word network into final.mdl, HCLG.fst and words.txt.

    pyuncdec import-htk-model --dict dict --network wdnet hmm20/macros hmm20/models exp/htk

To search as HVite does, decode with --acoustic-scale=1 and a beam such as 250.
"""

import argparse
import logging
from pathlib import Path

from pyuncdec.cli._htk import add_ignore_option
from pyuncdec.cli._options import Parser, finite_float
from pyuncdec.errors import InputError
from pyuncdec.io import output_kinds

_log = logging.getLogger(__name__)


def configure(parser: Parser) -> None:
    parser.add_argument("--dict", type=Path, metavar="FILE", help="(default: each HMM is a word)")
    parser.add_argument("--network", type=Path, metavar="FILE", help="in SLF (default: a loop of all words)")
    parser.add_argument("--hmm-list", type=Path, metavar="FILE", help="ties logical HMMs to physical ones")
    parser.add_argument("--lm-scale", type=finite_float, default=1.0, metavar="X", help="HVite's -s")
    add_ignore_option(parser)
    parser.add_argument(
        "mmf", type=Path, nargs="+", metavar="MMF", help="macros before the files that use them"
    )
    parser.add_output("out", output_kinds.IMPORTED_MODEL_DIR, type=Path, metavar="OUT-DIR")


def run(args: argparse.Namespace) -> None:
    from pyuncdec.htk.dictionary import HtkPronunciation, read_dictionary, read_hmm_list, with_physical_units
    from pyuncdec.htk.mmf import read_mmf
    from pyuncdec.htk.models import acoustic_model, decoding_graph
    from pyuncdec.htk.network import loop_network, read_network
    from pyuncdec.io.graph import write_graph
    from pyuncdec.io.model import write_model
    from pyuncdec.io.text import write_symbols

    models = read_mmf(args.mmf)
    hmms = models.hmms
    physical = read_hmm_list(args.hmm_list, hmms) if args.hmm_list else {name: name for name in hmms}
    if args.dict:
        dictionary = read_dictionary(args.dict, physical)
    else:
        dictionary = {name: [HtkPronunciation(name, 1.0, (name,))] for name in physical}
    network = read_network(args.network) if args.network else loop_network(dictionary)
    words = {word for word in network.words if word is not None}
    if not words or (unknown := words - dictionary.keys()):
        cause = f"{min(unknown)} is not in the dictionary (--dict)" if words else "it has no words"
        raise InputError(f"{args.network or args.hmm_list}: {cause}")
    dictionary = {
        word: [each._replace(output="") if each.output in args.ignore else each for each in dictionary[word]]
        for word in sorted(words)
    }
    try:
        dictionary = with_physical_units(dictionary, physical)
    except InputError as error:
        raise InputError(f"{args.dict}: {error}") from None
    model, (graph, symbols) = acoustic_model(hmms), decoding_graph(hmms, dictionary, network, args.lm_scale)
    # The model goes first and comes last, so that an old one is never left beside a new graph.
    (args.out / "final.mdl").unlink(missing_ok=True)
    write_symbols(args.out / "words.txt", symbols)
    write_symbols(args.out / "phones.txt", dict(enumerate(["<eps>", *hmms])))
    write_graph(args.out / "HCLG.fst", graph)
    write_model(args.out / "final.mdl", model)
    sizes = len(hmms), model.mixtures.num_pdfs, len(symbols) - 1, models.kind or "features", models.dim
    _log.info("Imported %d HMMs with %d distinct states and %d words, for %s of %d dimensions.", *sizes)
