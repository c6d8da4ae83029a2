"""Write Carnegie Mellon's AN4 as the data directories train and test, with its lexicon and language model.

What the sources directory lacks of AN4, and of two noises to test with, is downloaded.
The test speakers are a seventh of AN4's training speakers.
"""

import argparse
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
    parser.add_output("out", output_kinds.AN4_DIR, type=Path, metavar="OUT-DIR")


def run(args: argparse.Namespace) -> None:
    from pyuncdec.corpora.sources.an4 import read_an4
    from pyuncdec.corpora.sources.folder import ensure_sources
    from pyuncdec.errors import InputError
    from pyuncdec.io.atomic import write_text
    from pyuncdec.io.audio import kaldi_entry
    from pyuncdec.io.datadir import DataDir
    from pyuncdec.io.text import read_text

    sources = (args.sources or args.out / "downloads").absolute()
    ensure_sources(sources, ["an4", "coffee-shop", "rain"])
    sets: dict[str, dict[str, dict[str, str]]] = {}
    for each in read_an4(sources):
        tables = sets.setdefault("test" if each.split == "test" else "train", {})
        entries = {
            "wav.scp": kaldi_entry(each.path),
            "text": " ".join(each.words).upper(),
            "utt2spk": each.speaker,
        }
        for table, entry in entries.items():
            tables.setdefault(table, {})[f"{each.speaker}-{each.path.stem.partition('-')[0]}"] = entry
    for name, tables in sets.items():
        text = args.out / name / "text"
        if text.exists() and DataDir.read(text.parent).tables["text"] != tables["text"]:
            raise InputError(f"{text.parent}: it holds other data; remove it or choose another OUT-DIR")
    for name, tables in sets.items():
        DataDir.from_tables(tables).write(args.out / name)
    for name in ("an4.dic", "an4.lm"):
        write_text(args.out / name, read_text(sources / "an4" / "etc" / name))
