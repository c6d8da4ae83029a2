"""Systems whose models are triphones, with LDA or SAT: in egs/custom, and then on recordings."""

import subprocess
from dataclasses import replace

import numpy as np
import pytest
from support.tone_corpus import TONES, sing, write_corpus

from pyuncdec.cli._main import main
from pyuncdec.dynamics.affine import splice
from pyuncdec.dynamics.deltas import Deltas
from pyuncdec.errors import InputError
from pyuncdec.io.datadir import DataDir
from pyuncdec.io.results import read_results
from pyuncdec.system.recogniser import Recogniser
from pyuncdec.system.system import System
from pyuncdec.system.transcriber import Transcriber
from pyuncdec.system.utterances import load_utterance
from pyuncdec.uncertain import UncertainFeatures

SMALL = (
    "model: {iterations: 4, gaussians: 60, leaves: 30, lda_dim: 9, splice: 1%s}\nsearch: {penalties: [30]}\n"
)
SYSTEMS = {
    "scaled": "front_end: wiener\ndynamics: {normalise: mean}\ncalibration: {type: scale, gain: 0.1}\nrule: ud\n"
    + SMALL % "",
    "vts": "features: {energy: false}\nrule: model_vts\n" + SMALL % ", kind: triphones",
    "soft": "base: best\ntune: {rule.exponent: null, rule.noise_from: null, model.variance_floor: null}\n"
    + SMALL % "",
}


@pytest.fixture(scope="module")
def home(root, tmp_path_factory):
    home = tmp_path_factory.mktemp("triphones")
    for name, count in ("train", 54), ("dev", 3), ("test", 20):
        write_corpus(home / name, count, seed=count)
    # One speaker, who says enough to adapt to.
    test = DataDir.read(home / "test")
    DataDir.from_tables(test.tables | {"utt2spk": dict.fromkeys(test.utterances, "s")}).write(home / "test")
    (home / "lexicon").write_text("".join(f"{word} t{a} t{b}\n" for word, (a, b) in TONES.items()))
    for name, text in SYSTEMS.items():
        (home / f"{name}.yaml").write_text(text)
    options = (
        "--train=train --dev=dev --test=test --lexicon=lexicon --model=sat --noise=white --work=work --nj=1"
    )
    words = [root / "egs/custom/run.sh", *options.split(), "--systems=scaled.yaml vts.yaml soft.yaml"]
    done = subprocess.run(words, cwd=home, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return home


def test_one_option_trains_sat_and_a_system_may_choose_otherwise(home):
    rows = read_results(home / "work/exp/results.tsv")
    assert {row.system for row in rows} == set(SYSTEMS) and all(row.counts.errors <= 1 for row in rows)
    assert "speaker-adapted triphones" in (home / "work/data/source").read_text()
    scaled, vts, soft = (Recogniser.load(home / "work/exp/train" / name) for name in SYSTEMS)
    assert scaled.alignment_model.mixtures.dim == len(scaled.system.calibration.learnt["factors"]) == 9
    assert vts.alignment_model is None and vts.model.mixtures.dim == 39
    assert soft.alignment_model.mixtures.dim == 9 and soft.system.types["rule"] == "soft_cepstral"


def test_adaptation_undoes_a_change_of_the_speakers_features(home):
    recogniser, data = Recogniser.load(home / "work/exp/train/scaled"), DataDir.read(home / "test")
    statics = [recogniser.system.statics(load_utterance(data, key, 8000, {})) for key in data.utterances]
    pairs = [(replace(each, mean=0.8 * each.mean), None) for each in statics]
    transform = recogniser.speaker_transform(pairs)

    def cost(matrix):
        total = sum(recogniser.search(each, None, matrix)[0].cost for each, _ in pairs)
        return total / sum(map(len, statics)) - np.linalg.slogdet(matrix[:, :9])[1]

    assert cost(transform) < cost(np.eye(9, 10)) - 0.1
    assert recogniser.speaker_transform(pairs[:2]) is None


@pytest.mark.parametrize("name", SYSTEMS)
def test_a_recording_gets_its_words_their_times_and_confidences(home, name):
    said = ["mi", "do", "do", "ré"] * 7
    samples, times = sing(said, 8000, np.random.default_rng(5))
    words = Transcriber(home / "work/exp/train" / name, max_seconds=2).transcribe(samples, 8000).words
    assert [word.text for word in words] == said and np.median([word.confidence for word in words]) > 0.6
    assert np.median(np.abs([(word.start, word.end) for word in words] - np.array(times))) < 0.06


def test_an_utterance_is_drawn(home):
    words = ["draw-utterance", "--data", home / "test", "--utterance=s0-0", "--output", home / "picture.svg"]
    words.append(home / "work/exp/train/scaled")
    assert main(list(map(str, words))) == 0 and (home / "picture.svg").stat().st_size > 10_000


def test_lda_takes_the_place_of_the_deltas_with_exact_variances():
    rng = np.random.default_rng(0)
    statics, lda = UncertainFeatures(rng.normal(size=(9, 2)), rng.random((9, 2))), rng.normal(size=(4, 10))
    found, spliced = Deltas(learnt={"lda": lda}).apply(statics), splice(statics, 2, 2, full=True)
    np.testing.assert_allclose(found.mean, spliced.mean @ lda.T)
    np.testing.assert_allclose(found.variance, np.einsum("ij,tjk,ik->ti", lda, spliced.covariance, lda))


@pytest.mark.parametrize(
    "sections, message",
    [
        (
            {"features": {"energy": False}, "rule": {"type": "model_vts"}},
            "rule model_vts must know .* kind: triphones",
        ),
        ({"dynamics": {"type": "splice"}}, "LDA takes the place of deltas"),
        ({"dynamics": {"uncertain": "static"}}, "with uncertain: all"),
        ({"model": {"kind": "triphones", "speaker_passes": 1}}, "speaker_passes belongs to .* kind: simple"),
    ],
)
def test_what_makes_no_sense_with_these_models_is_refused(sections, message):
    with pytest.raises(InputError, match=message):
        System.from_sections("mine", {"model": {"kind": "lda"}} | sections)
