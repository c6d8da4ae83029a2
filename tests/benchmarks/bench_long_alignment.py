"""Wrong transcripts, and an hour with one transcript.

Usage: bench_long_alignment.py [--utterances N] [--work DIR] [swapped] [hour]

It needs PYUNCDEC_TEST_SOURCES. Every alignment is a whole command.
"""

import argparse
import csv
import os
import sys
import tempfile
from functools import cache
from pathlib import Path

import numpy as np
import soundfile
from bench_alignment import pyuncdec

from pyuncdec.corpora.librispeech.prepare import prepare_librispeech
from pyuncdec.io.datadir import DataDir

RATE = 16000


def scores(out):
    with (out / "scores.csv").open() as file:
        return {row["file"]: row for row in csv.DictReader(file)}


def boundaries(out):
    """By recording, the start and end of each word."""
    found = {}
    for key, _, start, length, _ in map(str.split, (out / "words.ctm").read_text().splitlines()):
        found.setdefault(key, []).extend([float(start), float(start) + float(length)])
    return found


def report(name, found, reference, detail=""):
    """A noisy utterance's key starts with that of its clean one."""
    clean = {
        key: next(each for each in reference if f"{key}-".startswith(f"{each}-"))
        for key in found
        if any(f"{key}-".startswith(f"{each}-") for each in reference)
    }
    errors = 1000 * np.concatenate([np.subtract(found[key], reference[each]) for key, each in clean.items()])
    errors, far = abs(errors), 100 * (abs(errors) > 50.5).mean()
    spread = f"{errors.mean():6.1f} ms, median {np.median(errors):4.0f}, {far:4.1f} % over 50 ms"
    print(f"  {name:<22}{spread}, {len(clean)} files{detail}", flush=True)


class Benchmark:
    def __init__(self, work, utterances):
        self.work, self.utterances = work, utterances
        self.sources = Path(os.environ["PYUNCDEC_TEST_SOURCES"])
        self.align, self.librispeech_sets = cache(self._align), cache(self._librispeech_sets)

    def noisy(self, clean):
        noises = " ".join(str(self.sources / "noise" / name) for name in ("coffee-shop.ogg", "rain.ogg"))
        pyuncdec("corrupt-data", "--noise", noises, "--snrs", "15 10 5", clean, f"{clean}_noisy")
        return Path(f"{clean}_noisy")

    def _align(self, data):
        """The output directory, how many times faster than real time, and the peak megabytes."""
        out = self.work / f"aligned/{data.name}"
        seconds, megabytes = pyuncdec("align", data, out)
        return out, sum(float(row["seconds"]) for row in scores(out).values()) / seconds, megabytes

    def _librispeech_sets(self):
        """The first utterances of each test speaker."""
        prepare_librispeech(self.sources / "librispeech", self.work / "librispeech")
        data, clean = DataDir.read(self.work / "librispeech/test"), self.work / "read"
        data.subset(key for keys in data.spk2utt.values() for key in keys[: self.utterances]).write(clean)
        return clean, self.noisy(clean)

    def swapped(self):
        """Every third file gets the transcript of the file that is next in length, and so has as many words."""
        print("LibriSpeech, clean and noisy in one list: scores with swapped transcripts")
        right, wrong = [], []
        for source in self.librispeech_sets():
            data = DataDir.read(source)
            keys = sorted(data.utterances, key=lambda key: len(data.text[key]))
            texts = {
                key: data.tables["text"][other] for key, other in zip(keys[::3], keys[1::3], strict=False)
            }
            DataDir.from_tables(data.tables | {"text": data.tables["text"] | texts}).write(
                Path(f"{source}_swapped")
            )
            for key, row in scores(self.align(Path(f"{source}_swapped"))[0]).items():
                (wrong if key in texts else right).append(0.0 if row["score"] == "-" else float(row["score"]))
        limit = np.percentile(right, 5)
        print(
            f"  {len(right)} right: lowest {min(right):.1f}, 95 % above {limit:.1f}, median {np.median(right):.1f}"
        )
        below = sum(score < limit for score in wrong)
        print(
            f"  {len(wrong)} swapped: median {np.median(wrong):.1f}, highest {max(wrong):.1f}; {below} are below"
        )

    def hour(self):
        print(
            "The noisy utterances end to end, over and over, with one transcript: against each aligned alone"
        )
        noisy = self.librispeech_sets()[1]
        data, alone = DataDir.read(noisy), boundaries(self.align(noisy)[0])
        for minutes in (15, 60):
            folder, words, reference = self.work / f"minutes{minutes}", [], []
            folder.mkdir(exist_ok=True)
            with soundfile.SoundFile(folder / "long.wav", "w", RATE, 1) as file:
                for key in data.utterances * 100:
                    if file.frames < minutes * 60 * RATE:
                        words += data.text[key]
                        reference += [file.frames / RATE + each for each in alone[key]]
                        file.write(data.audio(key).samples.astype(np.int16))
            (folder / "long.txt").write_text(" ".join(words))
            out, speed, megabytes = self.align(folder)
            report(
                f"{minutes} minutes",
                boundaries(out),
                {"long": reference},
                f", {speed:.0f} x real time, {megabytes:.0f} MB",
            )


if __name__ == "__main__":
    parser = argparse.ArgumentParser()
    parser.add_argument("--utterances", type=int, help="of each LibriSpeech speaker (default: all)")
    parser.add_argument("--work", type=Path, help="keeps the data and the alignments")
    parser.add_argument("parts", nargs="*", default=["swapped", "hour"])
    args = parser.parse_args()
    if "PYUNCDEC_TEST_SOURCES" not in os.environ:
        print("skipped: set PYUNCDEC_TEST_SOURCES")
        sys.exit()
    with tempfile.TemporaryDirectory() as scratch:
        benchmark = Benchmark((args.work or Path(scratch)).absolute(), args.utterances)
        for part in args.parts:
            getattr(benchmark, part)()
