"""The aligner against people's labels: clean, in noise, in a room, in other languages, and beside other aligners.

Usage: bench_alignment.py [--work DIR] [PART ...]

It needs PYUNCDEC_TEST_LABELLED and PYUNCDEC_TEST_SOURCES, and for tri2b PYUNCDEC_TEST_KALDI. The part wav2vec2
needs the extra `whisper`, and runs only when it is named. Every alignment is a whole command, timed in CPU seconds.
What --work holds is not aligned again.
"""

import argparse
import csv
import json
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import soundfile
from labelled_conditions import CONDITIONS, corrupted, in_background

from pyuncdec.align.comparison import compare_alignments, errors_of
from pyuncdec.align.references import TierNames
from pyuncdec.refinement.reliability import TOLERANCE
from pyuncdec.scoring.boundaries import check_spreads

PARTS = ("timit", "voxangeles", "confidence", "tri2b", "corrections", "pauses", "pocketsphinx")


def timed(*arguments):
    """A Python command's CPU seconds and peak megabytes. An aligner may fail on some files."""
    with tempfile.TemporaryFile() as log:
        child = subprocess.Popen([sys.executable, *map(str, arguments)], stderr=log)
        _, child.returncode, usage = os.wait4(child.pid, 0)
        log.seek(0)
        said = log.read().decode()
        assert not child.returncode or "INFO (align) aligned" in said, said
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)


def pyuncdec(*arguments):
    return timed("-m", "pyuncdec", *arguments)


def mean_error(times):
    return f"{np.abs(errors_of(times)).mean():4.1f}" if times else "-"


def word_rows(out):
    with (out / "words.csv").open(encoding="utf-8-sig") as stream:
        return list(csv.DictReader(stream))


class Benchmark:
    """The refinement's constants were chosen on TIMIT's first four speakers and on every other language."""

    def __init__(self, work):
        self.work, self.sources = work, Path(os.environ["PYUNCDEC_TEST_SOURCES"])
        self.labelled = Path(os.environ["PYUNCDEC_TEST_LABELLED"])
        self.speakers, languages = (
            sorted(path.name for path in (self.labelled / name / "corpus").iterdir())
            for name in ("timit", "voxangeles")
        )
        self.development = {*self.speakers[:4], *languages[::2]}

    def corpus(self, condition):
        clean = self.labelled / "timit/corpus"
        return corrupted(clean, condition, self.sources, self.work / f"data/timit-{condition}")

    def aligned(self, name, corpus, *options, program=("-m", "pyuncdec", "align")):
        """The output directory, and how many times faster than real time it was made."""
        out, record = self.work / "aligned" / name, self.work / "aligned" / f"{name}.json"
        if not record.exists():
            audio = [path for path in corpus.glob("*/*") if path.suffix in (".flac", ".wav")]
            seconds = timed(*program, *options, corpus, out)[0]
            record.write_text(json.dumps(sum(soundfile.info(path).duration for path in audio) / seconds))
        return out, json.loads(record.read_text())

    def compared(self, out, data="timit"):
        return compare_alignments(self.labelled / data / "reference", out, TierNames(), data != "timit")

    def halves(self, times):
        held_out = [each for each in times if each.speaker not in self.development]
        own = [each for each in times if each.speaker in self.development]
        return f"{mean_error(times)} ({mean_error(own)} development, {mean_error(held_out)} held out)"

    def spreads(self, times):
        held_out = [each for each in times if each.speaker not in self.development]
        figures = [
            figure
            for some in (times, held_out)
            for figure in check_spreads(errors_of(some), 1000 * np.array([each.spread for each in some]))
        ]
        return "intervals hold {:.1f} %, least sure tenth has {:.0f} % (held out {:.1f}, {:.0f})".format(
            *figures
        )

    def report(self, name, out, speed, data="timit"):
        found = self.compared(out, data)
        print(f"  {name}: {found.files} files, {speed:.0f} x real time")
        for tier, times in ("words", found.of("words")), ("phones", found.of("phones")):
            times = [each for each in times if data == "timit" or tier == "words" or each.beside == "phone"]
            if times:
                spreads = "" if np.isnan(times[0].spread) else f"; {self.spreads(times)}"
                print(f"    {len(times) // 2:4} {tier:6} {self.halves(times)}{spreads}", flush=True)

    def timit(self):
        print("TIMIT with the English model: mean error in ms")
        for condition in CONDITIONS:
            for name, options in ("refined", ()), ("unrefined", ("--refine=false",)):
                found = self.aligned(f"{condition}-{name}", self.corpus(condition), *options)
                self.report(f"{condition}, {name}", *found)
        self.report("0dB, baseline", *self.aligned("0dB-baseline", self.corpus("0dB"), "--system=baseline"))
        for condition in "clean", "0dB":
            found = self.aligned(f"{condition}-neural_best", self.corpus(condition), "--system=neural_best")
            self.report(f"{condition}, neural_best", *found)

    def voxangeles(self):
        print("VoxAngeles with arpabet.dict: the edges of words, and the boundaries inside them")
        root, corpus = self.labelled / "voxangeles", self.work / "data/voxangeles"
        known = {line.split()[0] for line in (root / "arpabet.dict").read_text().splitlines()}
        for path in root.glob("corpus/*/*.lab"):
            if path.read_text().strip() in known:
                (corpus / path.parent.name).mkdir(parents=True, exist_ok=True)
                for each in path, path.with_suffix(".flac"):
                    shutil.copyfile(each, corpus / path.parent.name / each.name)
        for name, options in ("refined", ()), ("unrefined", ("--refine=false",)):
            found = self.aligned(
                f"voxangeles-{name}", corpus, "--dictionary", root / "arpabet.dict", *options
            )
            self.report(name, *found, "voxangeles")

    def confidence(self):
        print(
            f"TIMIT's words by their confidence: the share with both edges within {1000 * TOLERANCE:.0f} ms"
        )
        stated, right = [], []
        for condition in CONDITIONS:
            out = self.aligned(f"{condition}-refined", self.corpus(condition))[0]
            rows = {(row["file"], float(row["start"])): row for row in word_rows(out) if row["confidence"]}
            times = self.compared(out).of("words")
            stated += [float(rows[each.file, each.aligned]["confidence"]) for each in times[::2]]
            right += (np.abs(errors_of(times)).reshape(-1, 2).max(axis=1) <= 1000 * TOLERANCE).tolist()
        bins = np.digitize(stated, [0.5, 0.8, 0.9])
        for own in (bins == number for number in np.unique(bins)):
            print(
                f"  {own.sum():4} words: stated {np.mean(stated, where=own):.2f}, {np.mean(right, where=own):.2f}"
            )

    def tri2b(self):
        print("TIMIT with Kaldi's tri2b")
        recipe, model = Path(os.environ["PYUNCDEC_TEST_KALDI"], "librispeech"), self.work / "tri2b"
        model.mkdir(parents=True, exist_ok=True)
        for path in *(recipe / "exp/tri2b").iterdir(), recipe / "conf/mfcc.conf":
            shutil.copyfile(path, model / path.name)
        for condition in "clean", "5dB":
            for name, options in ("refined", ()), ("unrefined", ("--refine=false",)):
                found = self.aligned(
                    f"tri2b-{condition}-{name}", self.corpus(condition), "--model", model, *options
                )
                self.report(f"{condition}, {name}", *found)

    def corrections(self):
        print("TIMIT with --corrections from some speakers, on the four others")
        plain = self.compared(self.aligned("clean-refined", self.corpus("clean"))[0])
        for name, teachers, pattern in (
            ("first-four", self.speakers[:4], "*"),
            ("last-four", self.speakers[4:], "*"),
            ("two-files", self.speakers[:2], "si1*"),
        ):
            folder = self.work / "data" / f"corrections-{name}"
            for speaker in teachers:
                (folder / speaker).mkdir(parents=True, exist_ok=True)
                for path in sorted((self.labelled / "timit/reference" / speaker).glob(pattern))[
                    : 8 ** (pattern == "*")
                ]:
                    shutil.copyfile(path, folder / speaker / path.name)
            found = self.compared(self.aligned(folder.name, self.corpus("clean"), "--corrections", folder)[0])
            others = self.speakers[:4] if teachers[0] in self.speakers[4:] else self.speakers[4:]
            for tier in "words", "phones":
                errors = (
                    mean_error([t for t in each.of(tier) if t.speaker in others]) for each in (plain, found)
                )
                print(f"  {name}, {tier}: {' -> '.join(errors)}", flush=True)

    def pauses(self):
        print(
            "A sentence of each TIMIT speaker alone: how far a minute of background on each side moves its words"
        )
        for snr in 30, 5:
            times = []
            for seconds in 0, 60:
                name = f"background-{snr}dB-{seconds}s"
                corpus = in_background(
                    self.corpus("clean"), snr, seconds, self.sources, self.work / "data" / name
                )
                rows = [row for row in word_rows(self.aligned(name, corpus)[0]) if row["word"]]
                times.append(
                    np.array([[row["start"] or "nan", row["end"] or "nan"] for row in rows], float) - seconds
                )
            moves = 1000 * np.abs(times[1] - times[0]).max(axis=1)
            print(
                f"  {snr} dB: {len(moves)} words, {np.isnan(moves).sum()} not found,"
                f" median {np.nanmedian(moves):.1f} ms, most {np.nanmax(moves):.0f} ms,"
                f" {(moves > 30).sum()} over 30 ms",
                flush=True,
            )

    def _peer(self, name, conditions):
        print(f"TIMIT with {name}")
        program = Path(__file__).with_name("alignment_peers.py"), name
        for condition in conditions:
            self.report(
                condition, *self.aligned(f"{name}-{condition}", self.corpus(condition), program=program)
            )

    def pocketsphinx(self):
        self._peer("pocketsphinx", CONDITIONS)

    def wav2vec2(self):
        self._peer("wav2vec2", CONDITIONS[:2])


if __name__ == "__main__":
    parser = argparse.ArgumentParser()
    parser.add_argument("--work", type=Path, help="keeps the data and the alignments")
    parser.add_argument("parts", nargs="*", default=PARTS)
    args = parser.parse_args()
    if not {"PYUNCDEC_TEST_LABELLED", "PYUNCDEC_TEST_SOURCES"} <= os.environ.keys():
        print("skipped: set PYUNCDEC_TEST_LABELLED and PYUNCDEC_TEST_SOURCES")
        sys.exit()
    with tempfile.TemporaryDirectory() as scratch:
        benchmark = Benchmark((args.work or Path(scratch)).absolute())
        for part in args.parts:
            getattr(benchmark, part)()
