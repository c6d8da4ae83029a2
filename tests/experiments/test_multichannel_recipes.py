"""The CHiME-2 and multitalker recipes as a user runs them, on small synthetic corpora."""

import shlex
import subprocess

import numpy as np
import pytest
from scipy.signal import butter, sosfilt

from pyuncdec.io.datadir import DataDir
from pyuncdec.io.results import read_results
from pyuncdec.scoring.wer import total
from pyuncdec.system.features import read_statics
from pyuncdec.system.recogniser import Recogniser

QUICK = "model: {schedule: [[1, 1, 5]], variance_floor: 0.25}\n"


def run(root, recipe, directory, systems, *options):
    for name, text in systems.items():
        (directory / f"{name}.yaml").write_text(text + QUICK)
    work, paths = directory / "it's [a] work", shlex.join(str(directory / f"{name}.yaml") for name in systems)
    command = [root / f"egs/{recipe}/run.sh", "--work", work, "--systems", paths, "--nj=2", *options]
    done = subprocess.run(command, capture_output=True, text=True, cwd="/")
    assert done.returncode == 0, done.stderr
    rows = [row for row in read_results(work / "exp/results.tsv") if row.set == "test"]
    return (
        work,
        done.stdout,
        {name: total(row.counts for row in rows if row.system == name) for name in systems},
    )


@pytest.fixture(scope="module")
def chime2(root, tmp_path_factory):
    systems = {"plain": "base: baseline\n", "uncertain": "base: mwf_ud_diag_scaled\nfront_end: {bands: 40}\n"}
    return run(root, "chime2", tmp_path_factory.mktemp("chime2"), systems, "--scale=0.13")


def test_chime2_counts_keywords_and_its_front_end_helps(chime2):
    _, output, counts = chime2
    assert counts["plain"].words == 2 * 13 * 6 and "Keyword accuracy" in output and "synthetic" in output
    assert counts["uncertain"].errors < counts["plain"].errors


def test_chime2_s_stand_in_has_the_snr_it_claims(chime2):
    data, high_pass = DataDir.read(chime2[0] / "data/test"), butter(2, 80, "highpass", fs=16000, output="sos")
    for key in data.utterances[:6]:
        noisy, speech = (
            sosfilt(high_pass, data.audio(key, name).samples, axis=0) for name in ("wav.scp", "clean.scp")
        )
        snr = 10 * np.log10(np.sum(speech**2) / np.sum((noisy - speech) ** 2))
        assert abs(snr - float(data.tables["utt2cond"][key].split()[2])) < 0.1
        assert data.audio(key, "context.scp").samples.shape == (32000, 2)


def test_each_speaker_s_own_model_fits_best(chime2):
    recogniser = Recogniser.load(chime2[0] / "exp/reverberated/plain")
    speakers = [*recogniser.speaker_models, "stranger"]
    assert len(speakers) == 5 and recogniser.for_speaker("stranger") is recogniser
    training = chime2[0] / "exp/reverberated/plain/feats_train_reverberated"
    for key, statics in list(read_statics(training))[::10]:
        costs = [recogniser.for_speaker(speaker).search(statics)[0].cost for speaker in speakers]
        assert key.startswith(speakers[np.argmin(costs)])


def test_multitalker_separates_and_fills_the_paper_s_table(root, tmp_path):
    systems = {
        "plain": "base: baseline\n",
        "mfcc_ib_ud": "base: ica\nfront_end: {mask: ib}\nfeatures: {mean: propagated}\nrule: ud\n",
    }
    work, output, counts = run(
        root, "multitalker", tmp_path, systems, "--scale=0.25", "--mixtures=1", "--verbose"
    )
    assert counts["mfcc_ib_ud"].errors < 0.7 * counts["plain"].errors
    assert "Table 4" in output and "Table 3" not in output
    assert 0.3 < Recogniser.load(work / "exp/mixed/mfcc_ib_ud").system.front_end.learnt["alpha"] < 2
