"""What lattices cost under `ud`, as whole commands, with the real models and the features of bench_decoding.py.

Each time is the least of several runs, for which the two sides take turns.
"""

import argparse
import tempfile
from functools import partial
from pathlib import Path

from bench_decoding import ROOT, an4, least, librispeech, outside
from measure import report, run_command

from pyuncdec.io.text import read_map, write_map


def add_transcripts(data):
    if not (data / "text").exists():
        files = (outside("PYUNCDEC_TEST_SOURCES") / "librispeech").glob("test-clean/*/*/*.trans.txt")
        text = {key: words for file in files for key, words in read_map(file).items()}
        write_map(data / "text", {key: text[key] for key in read_map(data / "utt2spk")})


def compare(case, work, repeats):
    add_transcripts(case.data)
    (experiment := work / f"exp_{case.data.name}").mkdir(exist_ok=True)
    for file in filter(Path.is_file, case.model.parent.iterdir()):
        (experiment / file.name).write_bytes(file.read_bytes())
    script = ROOT / "steps/decode.sh", "--nj=1", "--rule=ud"
    places = case.graph.parent, case.data
    pairs = {
        "pyuncdec decode --lattices": (
            case.command("ud"),
            (*case.command("ud"), f"--lattices=ark:{work}/lat.gz"),
        ),
        "steps/decode.sh, 33 settings": (
            (*script, "--lattices=false", *places, experiment / "one"),
            (*script, *places, experiment / "all"),
        ),
    }
    print(case.name)
    for name, commands in pairs.items():
        runs = {index: partial(run_command, *command, cwd=work) for index, command in enumerate(commands)}
        (before, low, _), (after, high, _) = least(runs, repeats).values()
        detail = f"{after:.2f} against {before:.2f} s; {high:.0f} against {low:.0f} MB"
        report(f"  {name}", after / before, "the time without lattices", detail)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--work", type=Path, help="keeps the features and graphs for another run")
    parser.add_argument("--repeats", type=int, default=3)
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        (work := Path(args.work or scratch).resolve()).mkdir(parents=True, exist_ok=True)
        for case in an4, librispeech:
            compare(case(work), work, args.repeats)


if __name__ == "__main__":
    main()
