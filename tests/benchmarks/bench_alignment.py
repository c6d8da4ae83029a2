"""Forced alignment in noise: drift, absolute error, wrong transcripts, speed, and an hour with one transcript.

Usage: bench_alignment.py [--utterances N] [--work DIR] [an4] [librispeech] [joined] [swapped] [hour]

It needs PYUNCDEC_TEST_SOURCES, and for an4 PYUNCDEC_TEST_KALDI. Every alignment is a whole command.
"""

import argparse
import csv
import os
import subprocess
import sys
import tempfile
import time
from functools import cache
from pathlib import Path

import numpy as np
import soundfile

from pyuncdec.corpora.librispeech.prepare import prepare_librispeech
from pyuncdec.corpora.sources.an4 import read_an4
from pyuncdec.io.audio import read_audio, write_wav
from pyuncdec.io.datadir import DataDir

SYSTEMS = ("baseline", "neural", "neural_ud")
RATE = 16000


def pyuncdec(*arguments):
    """The command's CPU seconds and peak megabytes."""
    with tempfile.TemporaryFile() as log:
        child = subprocess.Popen([sys.executable, "-m", "pyuncdec", *map(str, arguments)], stderr=log)
        _, status, usage = os.wait4(child.pid, 0)
        child.returncode = status
        log.seek(0)
        assert not status or arguments[0] == "align" and b"aligned" in log.read(), log.read().decode()
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)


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


def sphinx(data):
    """pocketsphinx's aligner with its own model, and its CPU seconds. Files that it cannot align are left out."""
    from pocketsphinx import Decoder

    begun, found = time.process_time(), {}
    decoder = Decoder(samprate=RATE, lm=None, loglevel="FATAL", bestpath=False)
    for key, words in data.text.items():
        decoder.set_align_text(" ".join(words).lower())
        decoder.start_utt()
        decoder.process_raw(
            data.audio(key).samples.clip(-32768, 32767).astype(np.int16).tobytes(), full_utt=True
        )
        decoder.end_utt()
        spoken = [each for each in decoder.seg() or () if each.word[0] not in "<[("]
        if len(spoken) == len(words):
            found[key] = [frame / 100 for each in spoken for frame in (each.start_frame, each.end_frame + 1)]
    return found, time.process_time() - begun


def trimmed(path):
    """A word from where it comes within 30 dB of its peak to where it leaves, and its background.

    None if it has a gap of over 60 ms, for then a click or a breath could pass for its edge.
    """
    samples = read_audio(path).samples[:, 0]
    steps = samples[: len(samples) // 80 * 80].reshape(-1, 80)
    power = np.diff(steps).var(axis=1)
    is_loud = power > max(power.max() / 1000, 4 * np.percentile(power, 20))
    loud = np.flatnonzero(np.convolve(is_loud, np.ones(3), "same") > 1)
    if np.diff(loud).max() > 12:
        return None
    steps = steps * (2000 / steps[loud].std())
    return steps[loud[0] : loud[-1] + 1].ravel(), steps[np.argsort(power)[:20]].ravel()


class Benchmark:
    def __init__(self, work, utterances, systems):
        self.work, self.utterances, self.systems = work, utterances, systems
        self.sources = Path(os.environ["PYUNCDEC_TEST_SOURCES"])
        self.align, self.librispeech_sets = cache(self._align), cache(self._librispeech_sets)

    def noisy(self, clean):
        noises = " ".join(str(self.sources / "noise" / name) for name in ("coffee-shop.ogg", "rain.ogg"))
        pyuncdec("corrupt-data", "--noise", noises, "--snrs", "15 10 5", clean, f"{clean}_noisy")
        return Path(f"{clean}_noisy")

    def _align(self, data, system, *options):
        """The output directory, how many times faster than real time, and the peak megabytes."""
        out = self.work / f"aligned/{data.name}-{system}"
        seconds, megabytes = pyuncdec("align", "--system", system, *options, data, out)
        return out, sum(float(row["seconds"]) for row in scores(out).values()) / seconds, megabytes

    def drift(self, clean, noisy, *options):
        reference = boundaries(self.align(clean, "baseline", *options)[0])
        for system in self.systems:
            out, speed, _ = self.align(noisy, system, *options)
            report(system, boundaries(out), reference, f", {speed:.0f} x real time")
        report(
            f"{self.systems[-1]}, clean",
            boundaries(self.align(clean, self.systems[-1], *options)[0]),
            reference,
        )
        return reference

    def an4(self):
        print("AN4 with Kaldi's tri1: drift of word boundaries from the baseline's on clean audio")
        pyuncdec("prepare-an4", "--sources", self.sources, self.work / "an4")
        clean, model = self.work / "an4/test", Path(os.environ["PYUNCDEC_TEST_KALDI"], "an4/exp/tri1")
        self.drift(clean, self.noisy(clean), "--model", model)

    def _librispeech_sets(self):
        """The first utterances of each test speaker."""
        prepare_librispeech(self.sources / "librispeech", self.work / "librispeech")
        data, clean = DataDir.read(self.work / "librispeech/test"), self.work / "read"
        data.subset(key for keys in data.spk2utt.values() for key in keys[: self.utterances]).write(clean)
        return clean, self.noisy(clean)

    def librispeech(self):
        from pyuncdec.lexicon.english import EnglishWords

        print("LibriSpeech with the English model: the same")
        clean, noisy = self.librispeech_sets()
        reference, words = self.drift(clean, noisy), EnglishWords()
        print(
            "On the files that pocketsphinx aligns both clean and noisy, each against its own of the clean audio"
        )
        (own, _), (found, _) = (
            sphinx(
                data.subset(
                    key for key, text in data.text.items() if all(word.lower() in words for word in text)
                )
            )
            for data in map(DataDir.read, (clean, noisy))
        )
        report("pocketsphinx", found, own, f"; it failed on {len(own) - len(found)} more in noise")
        ours = boundaries(self.align(noisy, self.systems[-1])[0])
        report(self.systems[-1], {key: ours[key] for key in found}, {key: reference[key] for key in own})

    def joined(self):
        """AN4's one-word utterances, trimmed, and joined with and without pauses."""
        print("Words joined at known times, with the English model: absolute error")
        rng, tables, truth = np.random.default_rng(0), {"wav.scp": {}, "text": {}, "utt2spk": {}}, {}
        singles = [(each, trimmed(each.path)) for each in read_an4(self.sources) if len(each.words) == 1]
        singles = [(each.words[0], *clip) for each, clip in singles if clip]
        for number in range(len(singles) // 4):
            key, parts, group = f"joined{number:02}", [], singles[4 * number : 4 * number + 4]
            for index, (_, samples, quiet) in enumerate(group):
                parts += [np.resize(quiet, int(rng.integers(3200, 8000)) * (index % 2 == 0)), samples]
            truth[key] = np.cumsum([len(part) for part in parts]) / RATE
            write_wav(self.work / f"{key}.wav", np.concatenate([*parts, np.resize(quiet, 4800)]), RATE)
            for table, entry in zip(
                tables.values(),
                (self.work / f"{key}.wav", " ".join(word for word, _, _ in group), key),
                strict=True,
            ):
                table[key] = str(entry)
        DataDir.from_tables(tables).write(clean := self.work / "joined")
        for name, data in ("clean", clean), ("noisy", self.noisy(clean)):
            for system in (self.systems[0], self.systems[-1]):
                report(f"{system}, {name}", boundaries(self.align(data, system)[0]), truth)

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
            for key, row in scores(self.align(Path(f"{source}_swapped"), self.systems[-1])[0]).items():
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
        data, alone = DataDir.read(noisy), boundaries(self.align(noisy, self.systems[-1])[0])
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
            out, speed, megabytes = self.align(folder, self.systems[-1])
            report(
                f"{minutes} minutes",
                boundaries(out),
                {"long": reference},
                f", {speed:.0f} x real time, {megabytes:.0f} MB",
            )


if __name__ == "__main__":
    parser = argparse.ArgumentParser()
    parser.add_argument("--utterances", type=int, help="of each LibriSpeech speaker (default: all)")
    parser.add_argument(
        "--systems", default=" ".join(SYSTEMS), help="the baseline first, the one to study last"
    )
    parser.add_argument("--work", type=Path, help="keeps the data and the alignments")
    parser.add_argument("parts", nargs="*", default=["an4", "librispeech", "joined", "swapped", "hour"])
    args = parser.parse_args()
    if not {"PYUNCDEC_TEST_SOURCES", "PYUNCDEC_TEST_KALDI"} <= os.environ.keys():
        print("skipped: set PYUNCDEC_TEST_SOURCES and PYUNCDEC_TEST_KALDI")
        sys.exit()
    with tempfile.TemporaryDirectory() as scratch:
        benchmark = Benchmark((args.work or Path(scratch)).absolute(), args.utterances, args.systems.split())
        for part in args.parts:
            getattr(benchmark, part)()
