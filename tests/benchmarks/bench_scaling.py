"""Start-up, two jobs against one, ten times the utterances, and one long recording, in fresh processes."""

import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from bench_decoding import digit_system
from measure import report

from pyuncdec.io.audio import write_wav
from pyuncdec.io.datadir import DataDir
from pyuncdec.system.recogniser import Recogniser
from pyuncdec.system.system import System

RATE, UTTERANCES = 8000, 3000
PYUNCDEC = [sys.executable, "-m", "pyuncdec"]


def timed(*commands):
    """Wall-clock seconds and the largest peak memory in MB of commands that run together."""
    start = time.perf_counter()
    processes = [subprocess.Popen(list(map(str, each)), stdout=subprocess.DEVNULL) for each in commands]
    ends = [os.wait4(process.pid, 0) for process in processes]
    if any(status for _, status, _ in ends):
        raise SystemExit(f"failed: {commands}")
    return time.perf_counter() - start, max(usage.ru_maxrss for *_, usage in ends) / 1024


def make_data(directory, utterances, seconds):
    directory.mkdir()
    write_wav(directory / "one.wav", np.random.default_rng(0).normal(0, 300, seconds * RATE), RATE)
    keys = [f"u{number:06}" for number in range(utterances)]
    tables = {"wav.scp": dict.fromkeys(keys, str(directory / "one.wav")), "utt2spk": dict.fromkeys(keys, "u")}
    DataDir.from_tables(tables).write(directory)
    return directory


def audio_to_words(system, data, jobs):
    """The two job arrays that a recipe runs on a test set."""
    out, shares = data / f"out{jobs}", [f"--job={job}/{jobs}" for job in range(1, jobs + 1)]
    features = timed(*([*PYUNCDEC, "compute-feats", share, system, data, out] for share in shares))
    for table in "feats", "vars":
        (out / f"{table}.scp").write_text(
            "".join(path.read_text() for path in sorted(out.glob(f"{table}.*.scp")))
        )
    words = timed(*([*PYUNCDEC, "decode-feats", share, system, out, out] for share in shares))
    shutil.rmtree(out)
    return features[0] + words[0], max(features[1], words[1])


def start_up(directory):
    (directory / "text").write_text("u one two\n")
    bare = min(timed([sys.executable, "-c", ""])[0] for _ in range(5))
    for arguments in ["--help"], ["compute-wer", f"ark:{directory}/text", f"ark:{directory}/text"]:
        seconds = min(timed([*PYUNCDEC, *arguments])[0] for _ in range(5))
        report(f"start-up of {arguments[0]}", seconds / bare, "bare Python", f"{seconds:.2f} s")


def main(directory):
    start_up(directory)
    sections = {"front_end": {"type": "wiener"}, "rule": {"type": "ud"}, "search": {"penalties": [20]}}
    symbols = {word: f"w{word}" for word in range(12)}
    system = directory / "system"
    Recogniser(
        System.from_sections("wiener_ud", sections), RATE, *digit_system(np.random.default_rng(0)), symbols
    ).save(system)
    audio_to_words(system, make_data(directory / "warm", 1, 2), 1)
    small = audio_to_words(system, make_data(directory / "small", UTTERANCES, 2), 1)
    data = make_data(directory / "large", 10 * UTTERANCES, 2)
    # In this order, a drift in the machine's speed hits both alike.
    large, shared, shared_again, large_again = (audio_to_words(system, data, jobs) for jobs in (1, 2, 2, 1))
    report(
        "time for ten times the utterances",
        large[0] / small[0],
        f"{UTTERANCES} utterances",
        f"{large[0]:.0f} s",
    )
    report(
        "memory for ten times the utterances",
        large[1] / small[1],
        f"{UTTERANCES} utterances",
        f"{large[1]:.0f} MB",
    )
    report("speed of two jobs", (large[0] + large_again[0]) / (shared[0] + shared_again[0]), "one job")
    seconds, megabytes = audio_to_words(system, make_data(directory / "long", 1, 3600), 1)
    report("one hour as one utterance", 3600 / seconds, "real time", f"{megabytes:.0f} MB")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
