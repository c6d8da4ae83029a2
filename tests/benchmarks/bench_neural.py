"""The neural front end's speed, and its word errors with real Kaldi models beside DTLN's.

python tests/benchmarks/bench_neural.py [--work DIR] [speed] [an4] [librispeech]

The errors need PYUNCDEC_TEST_SOURCES and PYUNCDEC_TEST_KALDI, as the tests do, and DTLN needs
onnxruntime and the folder of its models in PYUNCDEC_TEST_DTLN. What is finished in DIR is not redone.
"""

import argparse
import os
import re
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
}


def run(*words, cwd=None):
    done = subprocess.run(list(map(str, words)), cwd=cwd, capture_output=True, text=True)
    if done.returncode:
        sys.exit(done.stderr)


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


def noisy_copy(sources, data):
    noisy = data.with_name("noisy")
    if not noisy.exists():
        noises = shlex.join(str(sources / "noise" / name) for name in ("coffee-shop.ogg", "rain.ogg"))
        run("pyuncdec", "corrupt-data", "--noise", noises, "--snrs", "15 10 5", data, noisy)
    return noisy


def own_copy(source, target):
    """Decoding writes beside the model."""
    if not target.exists():
        target.mkdir(parents=True)
        for file in filter(Path.is_file, source.iterdir()):
            shutil.copyfile(file, target / file.name)
    return target


def errors(name, config, graph, model, data, *options):
    directory = model / f"decode_{data.name}_{name.replace(', ', '_')}"
    if not (directory / "scoring_kaldi/best_wer").exists():
        options += ("--nj", 1, "--lattices", "false", "--mfcc-config", config, *SYSTEMS[name].split())
        (model / "point.yaml").write_text("base: neural\nfront_end: {estimate: point}\n")
        run(ROOT / "steps/decode_uncertain.sh", *options, graph, data, directory, cwd=model)
    (hypotheses,) = directory.glob("scoring_kaldi/penalty_*/*.txt")
    words = (
        {key: line.split() for key, line in read_map(path).items()} for path in (data / "text", hypotheses)
    )
    return count_by_utterance(*words)


def table(title, counts, data):
    """95 % intervals are percentiles over resampled speakers."""
    resampled = dict(
        zip(counts, bootstrap_systems(list(counts.values()), read_map(data / "utt2spk")).T, strict=True)
    )
    totals = {name: total(each.values()) for name, each in counts.items()}
    print(
        f"{title}: {totals['neural_ud'].words} words; WER in %, and the share of errors that neural_ud removes"
    )
    for name, wers in resampled.items():
        line = "  {:<18}{:5.1f} [{:4.1f}, {:4.1f}]".format(
            name, totals[name].wer, *np.percentile(wers, [2.5, 97.5])
        )
        if name != "neural_ud":
            share = 100 * (1 - totals["neural_ud"].errors / totals[name].errors)
            shares = 100 * (1 - resampled["neural_ud"] / wers)
            line += "   {:5.1f} [{:5.1f}, {:5.1f}]".format(share, *np.percentile(shares, [2.5, 97.5]))
        print(line, flush=True)


def an4(sources, kaldi, work):
    if not (work / "test").exists():
        run("pyuncdec", "prepare-an4", "--sources", sources, work)
    noisy, names = noisy_copy(sources, work / "test"), list(SYSTEMS)
    if not (noisy / "enhanced.scp").exists():
        if dtln := os.environ.get("PYUNCDEC_TEST_DTLN"):
            page = (ROOT / "docs/enhancers.md").read_text(encoding="utf-8")
            run(
                sys.executable,
                "-c",
                re.search(r"file=dtln.py -->\n```python\n(.*?)```", page, re.S)[1],
                dtln,
                noisy,
            )
        else:
            print("DTLN is left out: PYUNCDEC_TEST_DTLN is not set")
            names = [name for name in names if "DTLN" not in name]
    for data, chosen in ((noisy, names), (work / "test", ["none", "neural_ud"])):
        for name in ("tri1", "tri2b", "tri3b"):
            model = own_copy(kaldi / "exp" / name, work / name)
            setting = (kaldi / "conf/mfcc.conf", kaldi / "exp" / name / "graph", model, data)
            adapted = ("--fmllr", str(name == "tri3b").lower())
            table(
                f"AN4 {data.name}, {name}", {each: errors(each, *setting, *adapted) for each in chosen}, data
            )


def librispeech(sources, kaldi, work):
    model, graph = own_copy(kaldi / "exp/tri2b", work / "tri2b"), work / "graph"
    if not (work / "test").exists():
        run("pyuncdec", "prepare-librispeech", "--sources", sources, work)
    if not (graph / "HCLG.fst").exists():
        run(ROOT / "utils/prepare_lang.sh", kaldi / "dict", "<UNK>", work / "tmp", work / "lang")
        lexicon = kaldi / "dict/lexicon.txt"
        run(ROOT / "utils/format_lm.sh", work / "lang", kaldi / "lm.arpa.gz", lexicon, work / "lang_test")
        run(ROOT / "utils/mkgraph.sh", work / "lang_test", model, graph)
    noisy = noisy_copy(sources, work / "test")
    setting = (kaldi / "conf/mfcc.conf", graph, model, noisy, "--acwt", 1 / 15)
    table(
        "LibriSpeech noisy, tri2b",
        {each: errors(each, *setting) for each in ("neural_ud", "neural", "neural, point")},
        noisy,
    )


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--work", type=Path, metavar="DIR")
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
                corpora[part](Path(sources).resolve(), Path(kaldi).resolve() / part, work)
            else:
                print(f"{part} is left out: set PYUNCDEC_TEST_SOURCES and PYUNCDEC_TEST_KALDI")


if __name__ == "__main__":
    main()
