"""The neural front end's speed, and the word errors and CPU time of its systems with real Kaldi models.

python tests/benchmarks/bench_neural.py [speed] [an4] [librispeech] [--work DIR] [--systems NAME...] [--sets NAME...]

The errors need PYUNCDEC_TEST_SOURCES and PYUNCDEC_TEST_KALDI, as the tests do, and DTLN needs
onnxruntime and the folder of its models in PYUNCDEC_TEST_DTLN. What is finished in DIR is not redone.
"""

import argparse
import os
import re
import resource
import shlex
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from measure import cpu_seconds, peak_megabytes, report

from pyuncdec.component import Utterance
from pyuncdec.enhance.neural import Neural
from pyuncdec.features.mfcc import Mfcc
from pyuncdec.io.text import read_map
from pyuncdec.scoring.bootstrap import bootstrap_systems
from pyuncdec.scoring.wer import count_by_utterance, total

ROOT = Path(__file__).resolve().parents[2]
SYSTEMS = {
    "none": "--system baseline --rule plain",
    "DTLN": "--system enhanced --rule plain",
    "DTLN, uncertain": "--system enhanced_ud --variance-scale auto",
    "neural, point": "--system point.yaml",
    "neural": "--system neural",
    "neural_ud": "--system neural_ud",
    "best": "--system best",
    "neural_best": "--system neural_best",
}
NEURAL = "neural", "neural_ud", "neural_best"
# For each set, the options of corrupt-data and the systems that decode it.
AN4_SETS = {
    "noisy": (("--snrs", "15 10 5"), tuple(SYSTEMS)),
    "0dB": (("--snrs", "0"), NEURAL),
    "reverberant": (("--rt60", "0.3 0.5 0.7"), ("none", "neural_ud", "neural_best")),
    "clean": ((), ("none", "neural_ud", "neural_best")),
}
LIBRISPEECH_SETS = {
    "noisy": (("--snrs", "15 10 5"), ("neural", "neural_ud")),
    "0dB": (("--snrs", "0"), NEURAL),
}
# Of each test speaker of LibriSpeech at 0 dB; about half, since that search is slow.
UTTERANCES = 12


def run(*words, cwd=None):
    """The CPU seconds of a command."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    done = subprocess.run(list(map(str, words)), cwd=cwd, capture_output=True, text=True)
    if done.returncode:
        sys.exit(done.stderr)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def speed():
    features, rng = Mfcc(energy=False), np.random.default_rng(0)
    for rate in (8000, 16000):
        short, long = (Utterance(np.float32(1000 * rng.normal(size=(n * rate, 1))), rate) for n in (3, 300))
        for utterance, copies in ((short, 20), (long, 1)):

            def work(utterance=utterance, copies=copies):
                return [Neural().statics(utterance, features) for _ in range(copies)]

            seconds = len(utterance.samples) / rate
            ratio = copies * seconds / cpu_seconds(work, repeats=3)[0]
            peak = peak_megabytes(lambda work=work: work(copies=1))
            report(
                f"audio to uncertain MFCCs, {seconds:g} s at {rate} Hz", ratio, "real time", f"{peak:.0f} MB"
            )


def corrupted(sources, data, name, options):
    if not options:
        return data
    if "--snrs" in options:
        noises = shlex.join(str(sources / "noise" / name) for name in ("coffee-shop.ogg", "rain.ogg"))
        options = "--noise", noises, *options
    if not (copy := data.with_name(name)).exists():
        run("pyuncdec", "corrupt-data", *options, data, copy)
    return copy


def own_copy(source, target):
    """Decoding writes beside the model."""
    if not target.exists():
        target.mkdir(parents=True)
        for file in filter(Path.is_file, source.iterdir()):
            shutil.copyfile(file, target / file.name)
    return target


def decoded(name, config, graph, model, data, *options):
    """The errors by utterance, and the CPU seconds of the whole command."""
    directory = model / f"decode_{data.name}_{name.replace(', ', '_')}"
    if not (directory / "cpu_seconds").exists():
        options += ("--nj", 1, "--lattices", "false", "--mfcc-config", config, *SYSTEMS[name].split())
        (model / "point.yaml").write_text("base: neural\nfront_end: {estimate: point}\n")
        seconds = run(ROOT / "steps/decode_uncertain.sh", *options, graph, data, directory, cwd=model)
        (directory / "cpu_seconds").write_text(f"{seconds:.1f}\n")
    (hypotheses,) = directory.glob("scoring_kaldi/penalty_*/*.txt")
    words = (
        {key: line.split() for key, line in read_map(path).items()} for path in (data / "text", hypotheses)
    )
    return count_by_utterance(*words), float((directory / "cpu_seconds").read_text())


def table(title, results, data):
    """95 % intervals are percentiles over resampled speakers."""
    counts, last = {name: each[0] for name, each in results.items()}, list(results)[-1]
    resampled = dict(
        zip(counts, bootstrap_systems(list(counts.values()), read_map(data / "utt2spk")).T, strict=True)
    )
    totals = {name: total(each.values()) for name, each in counts.items()}
    print(f"{title}: {totals[last].words} words; CPU time, WER in %, and the % of errors that {last} removes")
    for name, wers in resampled.items():
        line = "  {:<18}{:6.1f} s {:6.1f} [{:4.1f}, {:4.1f}]".format(
            name, results[name][1], totals[name].wer, *np.percentile(wers, [2.5, 97.5])
        )
        if name != last:
            share = 100 * (1 - totals[last].errors / totals[name].errors)
            shares = 100 * (1 - resampled[last] / wers)
            line += "   {:5.1f} [{:5.1f}, {:5.1f}]".format(share, *np.percentile(shares, [2.5, 97.5]))
        print(line, flush=True)


def chosen(sets, args):
    """The name, the corruption and the systems of each set that the command line leaves in."""
    for name, (options, systems) in sets.items():
        if name in args.sets and (systems := [each for each in systems if each in args.systems]):
            yield name, options, systems


def with_dtln(data, systems):
    """Enhances the data if those systems need it. Returns the systems that can run."""
    if not any("DTLN" in name for name in systems) or (data / "enhanced.scp").exists():
        return systems
    if not (dtln := os.environ.get("PYUNCDEC_TEST_DTLN")):
        print("DTLN is left out: PYUNCDEC_TEST_DTLN is not set")
        return [name for name in systems if "DTLN" not in name]
    page = (ROOT / "docs/enhancers.md").read_text(encoding="utf-8")
    run(sys.executable, "-c", re.search(r"file=dtln.py -->\n```python\n(.*?)```", page, re.S)[1], dtln, data)
    return systems


def an4(sources, kaldi, work, args):
    if not (work / "test").exists():
        run("pyuncdec", "prepare-an4", "--sources", sources, work)
    for condition, options, systems in chosen(AN4_SETS, args):
        data = corrupted(sources, work / "test", condition, options)
        systems = with_dtln(data, systems)
        for name in ("tri1", "tri2b", "tri3b") if systems else ():
            model = own_copy(kaldi / "exp" / name, work / name)
            setting = (kaldi / "conf/mfcc.conf", kaldi / "exp" / name / "graph", model, data)
            adapted = ("--fmllr", str(name == "tri3b").lower())
            results = {each: decoded(each, *setting, *adapted) for each in systems}
            table(f"AN4 {condition}, {name}", results, data)


def librispeech(sources, kaldi, work, args):
    model, graph = own_copy(kaldi / "exp/tri2b", work / "tri2b"), work / "graph"
    if not (work / "half").exists():
        run("pyuncdec", "prepare-librispeech", "--sources", sources, work)
        run("pyuncdec", "subset-data-dir", "--per-spk", work / "test", UTTERANCES, work / "half")
    if not (graph / "HCLG.fst").exists():
        run(ROOT / "utils/prepare_lang.sh", kaldi / "dict", "<UNK>", work / "tmp", work / "lang")
        lexicon = kaldi / "dict/lexicon.txt"
        run(ROOT / "utils/format_lm.sh", work / "lang", kaldi / "lm.arpa.gz", lexicon, work / "lang_test")
        run(ROOT / "utils/mkgraph.sh", work / "lang_test", model, graph)
    for condition, options, systems in chosen(LIBRISPEECH_SETS, args):
        data = corrupted(sources, work / ("half" if condition == "0dB" else "test"), condition, options)
        setting = (kaldi / "conf/mfcc.conf", graph, model, data, "--acwt", 1 / 15)
        table(f"LibriSpeech {condition}, tri2b", {each: decoded(each, *setting) for each in systems}, data)


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--work", type=Path, metavar="DIR")
    parser.add_argument("--systems", nargs="+", choices=SYSTEMS, default=SYSTEMS, help="only these")
    parser.add_argument("--sets", nargs="+", choices=AN4_SETS, default=AN4_SETS, help="only these")
    parser.add_argument("parts", nargs="*", default=["speed", "an4"], help="default: speed an4")
    args, corpora = parser.parse_args(), {"an4": an4, "librispeech": librispeech}
    sources, kaldi = (os.environ.get(f"PYUNCDEC_TEST_{name}") for name in ("SOURCES", "KALDI"))
    if unknown := set(args.parts) - {"speed", *corpora}:
        parser.error(f"unknown part '{min(unknown)}'")
    with tempfile.TemporaryDirectory() as scratch:
        for part in args.parts:
            if part == "speed":
                speed()
            elif sources and kaldi:
                work = (args.work or Path(scratch)).resolve() / part
                corpora[part](Path(sources).resolve(), Path(kaldi).resolve() / part, work, args)
            else:
                print(f"{part} is left out: set PYUNCDEC_TEST_SOURCES and PYUNCDEC_TEST_KALDI")


if __name__ == "__main__":
    main()
