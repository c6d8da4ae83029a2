"""Kaldi's four AN4 systems, trained here at its sizes and iteration counts, beside its word error rates.

Usage: bench_an4.py [WORK-DIR], which keeps the models and lets a run go on where it stopped.
"""

import os
import resource
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from pyuncdec.system.features import read_statics
from pyuncdec.system.pipeline import read_pipeline, transformed

ROOT = Path(__file__).resolve().parents[2]
KALDI_WER = {"mono": 19.18, "tri1": 12.00, "tri2b": 10.47, "tri3b": 7.41}
# Kaldi's README gives the iterations, but not those that add Gaussians or realign.
SHORT = "--num-iters=16", "--max-iter-inc=12", "--realign-iters=4 8 12"
ONE_WEIGHT = "--nj=1", "--scoring-opts=--min-lmwt 12 --max-lmwt 12 --word-ins-penalty 0.0", "--lattices=false"


def run(script, *words):
    """The CPU seconds of a script or command."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    program = [ROOT / script] if script.endswith(".sh") else ["pyuncdec", script]
    done = subprocess.run([*program, *map(str, words)], capture_output=True, text=True)
    if done.returncode:
        sys.exit(done.stderr)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def word_error_rate(name, graph):
    run(
        "steps/decode_fmllr.sh" if "tri3b" in name else "steps/decode.sh",
        *ONE_WEIGHT,
        graph,
        "data/test",
        f"{name}/decode",
    )
    return float(Path(name, "decode/scoring_kaldi/best_wer").read_text().split()[1])


def compare_transforms(exp):
    """Our fMLLR of the test speakers under Kaldi's SAT model, against the transforms that it found."""
    own = Path("kaldi_tri3b")
    own.mkdir(exist_ok=True)
    for path in filter(Path.is_file, exp.iterdir()):
        (own / path.name).write_bytes(path.read_bytes())
    wer = word_error_rate(own.name, exp / "graph")

    def features(directory):
        statics, speakers = read_statics(Path("data/test")), "data/test/utt2spk"
        adapted = transformed(
            statics, read_pipeline(exp), "scp:data/test/cmvn.scp", speakers, directory, False
        )
        return np.concatenate([each.mean for _, each in adapted])

    ours, theirs, neither = map(features, (own / "decode", exp / "decode_test", None))
    print(
        f"fMLLR under Kaldi's model: {wer:.2f} % WER against {KALDI_WER['tri3b']:.2f}; our adapted features lie"
        f" {np.sqrt(np.mean((ours - theirs) ** 2)):.2f} from its own (RMS), and unadapted ones"
        f" {np.sqrt(np.mean((neither - theirs) ** 2)):.2f}"
    )


def compare(an4, sources):
    lang = an4 / "lang"
    if not Path("data/test/cmvn.scp").exists():
        run("prepare-an4", "--sources", sources, "audio")
        for name in "train", "test":
            run(
                "make-mfcc",
                "--system=baseline",
                "--mfcc-config",
                an4 / "conf/mfcc.conf",
                f"audio/{name}",
                f"data/{name}",
            )
    sizes = 400, 3000, "data/train", lang
    for name, step in {
        "mono": ("steps/train_mono.sh", "--nj=1", "--num-iters=18", "--max-iter-inc=14", "data/train", lang),
        "tri1": ("steps/train_deltas.sh", *SHORT, *sizes, "mono"),
        "tri2b": (
            "steps/train_lda_mllt.sh",
            *SHORT,
            "--splice-opts=--left-context=3 --right-context=3",
            *sizes,
            "tri1",
        ),
        "tri3b": ("steps/train_sat.sh", *SHORT, *sizes, "tri2b"),
    }.items():
        seconds = run(*step, name)
        run("utils/mkgraph.sh", lang, name, f"{name}/graph")
        wer = word_error_rate(name, f"{name}/graph")
        print(
            f"{name:<6}{wer:6.2f} % WER against Kaldi's {KALDI_WER[name]:5.2f}; trained in {seconds:.0f} CPU s",
            flush=True,
        )
    compare_transforms(an4 / "exp/tri3b")


def main():
    places = [os.environ.get(f"PYUNCDEC_TEST_{name}") for name in ("KALDI", "SOURCES")]
    if not all(places):
        print("skipped: set PYUNCDEC_TEST_KALDI and PYUNCDEC_TEST_SOURCES, as for the tests")
        return
    kaldi, sources = (Path(each).resolve() for each in places)
    with tempfile.TemporaryDirectory() as scratch:
        work = Path(sys.argv[1] if sys.argv[1:] else scratch)
        work.mkdir(parents=True, exist_ok=True)
        os.chdir(work)
        compare(kaldi / "an4", sources)


if __name__ == "__main__":
    main()
