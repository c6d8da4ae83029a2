"""The plugin's options for uncertainty, each against another way to get the same scores."""

import re
import shutil
from dataclasses import replace
from itertools import islice

import numpy as np
import pytest

from pyuncdec.cli._main import main
from pyuncdec.io.audio import write_wav
from pyuncdec.io.datadir import DataDir
from pyuncdec.io.model import read_model, write_model
from pyuncdec.io.tables import MatrixWriter, read_matrices
from pyuncdec.io.text import read_map
from pyuncdec.kaldi.inputs import model_features
from pyuncdec.kaldi.plan import DecodePlan


@pytest.fixture
def score(yesno, tmp_path, monkeypatch):
    """The log-likelihood of an utterance of Kaldi's yesno whose features all have some variance."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "mono").mkdir()
    for name in "final.mdl", "HCLG.fst", "words.txt":
        shutil.copyfile(yesno / name, tmp_path / "mono" / name)
    [(key, features)] = islice(read_matrices(f"ark:{yesno}/raw_mfcc.ark"), 1)
    DataDir.from_tables({name: {key: read_map(yesno / name)[key]} for name in ("text", "utt2spk")}).write(
        tmp_path / "data"
    )

    def run(*options, variance=20):
        tables = {"feats": {key: features}, "vars": {key: np.full_like(features, variance)}}
        for name, table in (tables | {"cmvn": dict(read_matrices(f"ark:{yesno}/cmvn.ark"))}).items():
            with MatrixWriter(f"ark,scp:data/{name}.ark,data/{name}.scp") as writer:
                for entry in table.items():
                    writer.write(*entry)
        assert main(["decode-dir", "--nj=1", "--beam=100", *options, "mono", "data", "mono/decode"]) == 0
        return float(re.search(r"is (\S+) over", (tmp_path / "mono/decode/log/decode.1.log").read_text())[1])

    return run


def test_the_scale_multiplies_the_variances_and_the_cap_limits_them(score):
    usual, certain = score(), score("--rule=plain")
    assert abs(usual - certain) > 0.05
    assert score("--variance-scale=4", variance=5) == pytest.approx(usual, abs=1e-4)
    assert score("--variance-cap=1e-7") == pytest.approx(certain, abs=1e-3)


def test_the_floor_is_that_of_a_floored_model(score, tmp_path):
    model = read_model(tmp_path / "mono/final.mdl")
    write_model(tmp_path / "floored.mdl", replace(model, mixtures=model.mixtures.floored(0.8)))
    floored = score("--variance-floor=0.8")
    assert floored == pytest.approx(score("--model=floored.mdl"), abs=1e-4) and abs(floored - score()) > 0.05


def test_a_full_covariance_couples_statics_and_accelerations(score):
    assert abs(score("--covariance=full", variance=200) - score(variance=200)) > 0.01


def test_the_network_s_errors_stay_correlated_in_time_through_kaldi_s_deltas(score, tmp_path):
    write_wav(tmp_path / "a.wav", np.random.default_rng(0).normal(0, 500, 8000), 8000)
    DataDir.from_tables({"wav.scp": {"a": "a.wav"}, "utt2spk": {"a": "a"}}).write(tmp_path / "audio")
    (tmp_path / "mfcc.conf").write_text("--use-energy=false\n--sample-frequency=8000\n")
    options = "--nj=1", "--system=neural_ud", "--mfcc-config=mfcc.conf"
    assert main(["decode-dir", *options, "mono", "audio", "mono/decode"]) == 0
    [(_, features)] = model_features(DecodePlan.read(tmp_path / "mono/decode"))
    static, delta, _ = features.variance.reshape(-1, 3, 13).mean(axis=(0, 2))
    # Independent errors would leave a tenth of their variance in the deltas.
    assert 0.02 < delta / static < 0.08
