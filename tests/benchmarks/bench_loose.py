"""Loose transcripts: which words get times, how far off they are, and what is marked.

Usage: bench_loose.py [--dev] [--cases "NAME..."] [--songs FILE...] [--work DIR] [timit] [librispeech] [foreign] [hour]

It needs PYUNCDEC_TEST_SOURCES and PYUNCDEC_TEST_LABELLED. Every alignment is a whole command. The constants
were chosen on the speakers and noises of --dev.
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
from measure import run_command

from pyuncdec.corpora.sources.recordings import read_mono
from pyuncdec.io.textgrid import read_textgrid

sys.path.insert(0, str(Path(__file__).parents[1]))
from support.loose import RATE, Part, join, music, replaced, stumbling, subtitles, unsaid, unwritten

LEVEL = 0.03
DEV_REGIONS = ("dr1", "dr2", "dr5", "dr6")
NOISES = {True: ("city.ogg", "train.ogg", "doing_the_dishes.wav"), False: ("coffee-shop.ogg", "rain.ogg")}
CASES = ("exact", "files", "apart", "replaced", "gap", "song", "tidied", "wrong", "subtitles")
SEEDS = {"apart": 2, "replaced": 2}


def table(path):
    with path.open(encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def align(corpus, *options):
    """By file: (N, 2) times with NaN for words not found, and the marked stretches. Also CPU seconds and megabytes."""
    out, found = Path(f"{corpus}_aligned"), {}
    # A file in which no word is found fails the command.
    command = "sh", "-c", '"$@" || test -f "$0"', out / "words.csv", sys.executable, "-m", "pyuncdec", "align"
    seconds, megabytes, _ = run_command("/usr/bin/env", *command, *options, corpus, out)
    for row in table(out / "words.csv"):
        words, marks = found.setdefault(row["file"], ([], []))
        times = [float(row[key]) if row["status"] != "not_found" else np.nan for key in ("start", "end")]
        if row["status"].startswith("unwritten_"):
            marks.append((*times, row["status"].removeprefix("unwritten_")))
        else:
            words.append(times)
    return {name: (np.array(words), marks) for name, (words, marks) in found.items()}, seconds, megabytes


def write(stem, samples, text, suffix=".txt"):
    stem.parent.mkdir(parents=True, exist_ok=True)
    soundfile.write(stem.with_suffix(".wav"), samples.clip(-1, 1), RATE)
    stem.with_suffix(suffix).write_text(text, encoding="utf-8")


def levelled(path):
    samples = read_mono(path, RATE)
    return samples * LEVEL / samples.std()


def labelled(audio, reference):
    words = [each for each in dict(read_textgrid(reference).tiers)["words"] if each.text]
    return Part(levelled(audio), tuple(each.text for each in words), np.array([each[:2] for each in words]))


def report(name, pairs):
    """pairs: of what is true of a file, and what was found."""
    errors = np.concatenate([truth.errors(times) for truth, (times, _) in pairs])
    is_said = np.concatenate([~np.isnan(truth.times[:, 0]) for truth, _ in pairs])
    is_found = np.concatenate([~np.isnan(times[:, 0]) for _, (times, _) in pairs])
    cells, said = [], errors[is_said]
    if len(said):
        near, lost = 100 * np.mean(said <= 0.25), np.isnan(said).sum()
        cells.append(
            f"{len(said)} said: {near:.1f} % within 0.25 s, {(said > 2).sum()} over 2 s, {lost} lost"
        )
    if not is_said.all():
        cells.append(f"{(~is_said).sum()} unsaid: {100 * np.mean(~is_found[~is_said]):.0f} % without times")
    hits, false = [], 0
    for truth, (_, marks) in pairs:
        shared = np.array([[min(b, d) - max(a, c) for c, d, _ in marks] for a, b, _ in truth.unwritten])
        shared = shared.reshape(len(truth.unwritten), len(marks)).clip(0)
        hits += [
            row.sum() > (end - start) / 3
            for row, (start, end, _) in zip(shared, truth.unwritten, strict=True)
        ]
        false += (shared.sum(axis=0) == 0).sum()
    cells.append(f"{sum(hits)} of {len(hits)} unwritten marked, " * bool(hits) + f"{false} false marks")
    print(f"  {name:<18}{'; '.join(cells)}", flush=True)


class Benchmark:
    def __init__(self, work, is_dev, cases, songs):
        self.work, self.is_dev, self.cases, self.songs = work, is_dev, cases, songs
        self.sources, self.labelled = (
            Path(os.environ[f"PYUNCDEC_TEST_{name}"]) for name in ("SOURCES", "LABELLED")
        )
        self.noises = [levelled(self.sources / "noise" / name) for name in NOISES[is_dev]]
        self.read_speech = cache(self._read_speech)

    def noisy(self, samples, snr, number):
        """The noises take turns every minute, and from file to file."""
        if snr is None:
            return samples
        rng, noise = np.random.default_rng(number), []
        for minute in range(len(samples) // (60 * RATE) + 1):
            source = self.noises[(number + minute) % len(self.noises)]
            own = np.resize(np.roll(source, rng.integers(len(source))), min(60 * RATE, len(samples)))
            noise.append(own * LEVEL / own.std() * 10 ** (-snr / 20))
        return samples + np.concatenate(noise)[: len(samples)]

    def song(self, seconds, lyrics, rng):
        """Parts: the given music, or else synthesised music with a voice in the middle."""
        if self.songs:
            clips = [levelled(path) for path in self.songs]
            length = seconds * RATE // len(clips)
            return [Part(np.resize(clip[len(clip) // 4 :], length), label="sound") for clip in clips]
        song = music(seconds, LEVEL, rng)
        voice = np.concatenate([part.samples for part in lyrics])[: len(song.samples) // 3]
        song.samples[len(voice) : 2 * len(voice)] += voice
        return [song]

    def parts(self, case, said, spare, rng):
        """said: the sentences of the recording. spare: others, which are not in it."""
        order, tenth = rng.permutation(len(said)), len(said) // 10
        spare = [spare[n] for n in np.resize(rng.permutation(len(spare)), len(said))]
        parts = [[part] for part in said]
        for place, n in enumerate(order):
            if case == "wrong" or (case == "replaced" and place < tenth):
                parts[n] = [replaced(said[n], spare[n])]
            elif case == "apart" and place < 2 * tenth:
                parts[n] = [unwritten(said[n])] if place < tenth else [unsaid(spare[n]), said[n]]
            elif case == "tidied" and place % 2 and min(len(said[n].words), len(said[n ^ 1].words)) > 1:
                parts[n] = stumbling(said[n], said[n ^ 1], rng)
            elif case == "gap" and 0 <= n - len(said) // 4 < 20:
                parts[n] = [unwritten(said[n])]
            elif case == "subtitles" and place < tenth:
                # A line that is said twice, as in a refrain, but subtitled once.
                parts[n] = [said[n], unwritten(spare[n]), unwritten(said[n])][:: rng.choice([1, -1])]
        if case == "song":
            parts.insert(0, self.song(45, spare, rng))
        if case == "subtitles":
            # A trailer of later lines, and a long song.
            parts.insert(0, [*map(unwritten, said[5:9]), *self.song(120, spare, rng)])
        return [part for own in parts for part in own]

    def measure(self, name, speakers, spare):
        """speakers: the sentences of each."""
        said, truths, corpus = [part for own in speakers for part in own], {}, self.work / name
        for case in self.cases:
            for snr in (None, 5, 0) if case == "exact" else (0,) if case == "files" else (None, 5):
                title = f"{case}, {'clean' if snr is None else f'{snr} dB'}"
                own = truths[title] = {}
                folder = title.replace(", ", "_").replace(" ", "")
                if case == "files":
                    files = {
                        f"{s}/{n}": [part] for s, each in enumerate(speakers) for n, part in enumerate(each)
                    }
                else:
                    seeds = range(SEEDS.get(case, 1))
                    files = {f"{n}/a": self.parts(case, said, spare, np.random.default_rng(n)) for n in seeds}
                for number, (stem, parts) in enumerate(files.items()):
                    truth = own[f"{folder}_{stem}"] = join(parts)
                    jitter = np.random.default_rng(number).uniform
                    text = (truth.text,)
                    if case == "subtitles":
                        text = (
                            subtitles(parts, lambda time, jitter=jitter: 1.04 * time + jitter(2, 4)),
                            ".srt",
                        )
                    write(corpus / f"{folder}_{stem}", self.noisy(truth.samples, snr, number), *text)
        found, seconds, _ = align(corpus)
        for title, own in truths.items():
            report(title, [(truth, found[stem]) for stem, truth in own.items()])
        length = sum(len(truth.samples) for own in truths.values() for truth in own.values()) / RATE
        print(f"  {length / seconds:.0f} x real time")

    def timit(self):
        print("TIMIT's sentences end to end, against people's labels")
        root, halves = self.labelled / "timit", {True: [], False: []}
        for folder in sorted((root / "reference").iterdir()):
            halves[folder.name.startswith(DEV_REGIONS) == self.is_dev].append(
                [
                    labelled(root / "corpus" / folder.name / f"{path.stem}.flac", path)
                    for path in sorted(folder.iterdir())
                ]
            )
        self.measure("timit", halves[True], [part for own in halves[False] for part in own])

    def _read_speech(self):
        """The last four utterances of each speaker, with the times that they get alone, clean and exact."""
        root, speakers, corpus = self.sources / "librispeech", {}, self.work / "alone"
        for key in (root / ("dev.list" if self.is_dev else "test.list")).read_text().split()[::-1]:
            speaker, chapter, _ = key.split("-")
            if len(own := speakers.setdefault(speaker, {})) < 4:
                folder = root / "test-clean" / speaker / chapter
                lines = dict(
                    line.split(" ", 1) for line in next(folder.glob("*.txt")).read_text().splitlines()
                )
                own[key] = Part(levelled(next(folder.glob(f"{key}.*"))), tuple(lines[key].lower().split()))
                write(corpus / speaker / key, own[key].samples, lines[key])
        found, _, _ = align(corpus, "--exact")
        return [
            [part._replace(times=found[f"{speaker}/{key}"][0]) for key, part in own.items()]
            for speaker, own in speakers.items()
        ]

    def librispeech(self):
        print("LibriSpeech's utterances end to end, against each aligned alone")
        speakers = self.read_speech()
        self.measure(
            "librispeech", [own[:2] for own in speakers], [part for own in speakers for part in own[2:]]
        )

    def foreign(self):
        print(
            "VoxAngeles's words on the English model, alone and a language at a time, against people's labels"
        )
        root, corpus, truths = self.labelled / "voxangeles", self.work / "foreign", {}
        for folder in sorted((root / "reference").iterdir()):
            paths = sorted(folder.iterdir())
            parts = [labelled(root / "corpus" / folder.name / f"{path.stem}.flac", path) for path in paths]
            files = {("files, clean", str(n), None): [part] for n, part in enumerate(parts)}
            files |= {("exact, clean", "a", None): parts, ("exact, 5 dB", "a", 5): parts}
            for (title, stem, snr), own in files.items():
                name = f"{folder.name}_{title[:5]}{snr or ''}/{stem}"
                truth = truths.setdefault(title, {})[name] = join(own)
                write(corpus / name, self.noisy(truth.samples, snr, len(truths[title])), truth.text)
        found, _, _ = align(corpus, "--dictionary", root / "ipa.dict")
        for title, own in truths.items():
            report(title, [(truth, found[name]) for name, truth in own.items()])

    def hour(self):
        print(
            "LibriSpeech at 5 dB, over and over: a tenth unwritten, a tenth unsaid, and a song every quarter of an hour"
        )
        speakers, rng = self.read_speech(), np.random.default_rng(0)
        said, spare = [part for own in speakers for part in own[:3]], [own[3] for own in speakers]
        for minutes in (15, 60):
            parts = []
            while sum(len(part.samples) for part in parts) < minutes * 60 * RATE:
                parts += self.song(45, spare, rng)
                parts += [part for _ in range(2) for part in self.parts("apart", said, spare, rng)]
            ends = np.cumsum([len(part.samples) for part in parts])
            truth = join(parts[: np.searchsorted(ends, minutes * 60 * RATE)])
            write(self.work / f"minutes{minutes}/a", self.noisy(truth.samples, 5, 0), truth.text)
            found, seconds, megabytes = align(self.work / f"minutes{minutes}")
            report(f"{minutes} minutes", [(truth, found["a"])])
            print(f"  {len(truth.samples) / RATE / seconds:.0f} x real time, {megabytes:.0f} MB")


if __name__ == "__main__":
    parser = argparse.ArgumentParser()
    parser.add_argument("--dev", action="store_true", help="the development speakers and noises")
    parser.add_argument("--cases", default=" ".join(CASES))
    parser.add_argument(
        "--songs", nargs="+", type=Path, help="music to take the place of the synthesised song"
    )
    parser.add_argument("--work", type=Path, help="keeps the data and the alignments")
    parser.add_argument("parts", nargs="*", default=["timit", "librispeech", "foreign", "hour"])
    args = parser.parse_args()
    if not {"PYUNCDEC_TEST_SOURCES", "PYUNCDEC_TEST_LABELLED"} <= os.environ.keys():
        print("skipped: set PYUNCDEC_TEST_SOURCES and PYUNCDEC_TEST_LABELLED")
        sys.exit()
    with tempfile.TemporaryDirectory() as scratch:
        benchmark = Benchmark(
            (args.work or Path(scratch)).absolute(), args.dev, args.cases.split(), args.songs
        )
        for part in args.parts:
            getattr(benchmark, part)()
