import shutil
import subprocess

import numpy as np
import pytest

from pyuncdec.corpora.sources.catalogue import read_catalogue
from pyuncdec.corpora.sources.folder import missing_sources
from pyuncdec.enhance.neural.weights import SHIPPED, read_weights
from pyuncdec.errors import InputError
from pyuncdec.io.audio import write_wav
from pyuncdec.system.definition import read_definition
from pyuncdec.training.front_end import batches, training_data
from pyuncdec.training.front_end.criterion import count_chain
from pyuncdec.training.front_end.own_data import own_speech
from pyuncdec.training.front_end.recognisers import cepstra
from pyuncdec.training.front_end.stages import DataRequest, prepare, train

pytest.importorskip("torch", reason="install the extra 'train'")

from pyuncdec.training.front_end import training  # noqa: E402


@pytest.fixture(scope="module")
def work(sources, tmp_path_factory):
    """Material of a dozen utterances."""
    work = tmp_path_factory.mktemp("front_end")
    if missing_sources(sources, read_catalogue("training_noise")) or not (sources / "librispeech").is_dir():
        pytest.skip("the sources lack LibriSpeech or the training noise")
    transcript = min((sources / "librispeech/train-clean-5").glob("*/*/*.trans.txt"))
    chapter, lines = (
        work / "sources/librispeech/train-clean-5/1/1",
        transcript.read_text().splitlines(True)[:12],
    )
    chapter.mkdir(parents=True)
    (chapter / transcript.name).write_text("".join(lines))
    for line in lines:
        shutil.copy(next(transcript.parent.glob(f"{line.split()[0]}.*")), chapter)
    (work / "sources/training_noise").symlink_to(sources / "training_noise")
    prepare(work / "sources", work / "data", 0, clips=12)
    return work


@pytest.fixture(autouse=True)
def small_batches(monkeypatch):
    monkeypatch.setattr(batches, "_FRAMES_A_BATCH", 400)
    monkeypatch.setattr(batches, "_STRETCH_FRAMES", (128,))


def test_silence_is_where_it_is_quiet(work):
    speech = training_data.read_speech(work / "data")
    energy, silent = training_data.statics_of(speech.samples)[:, 0, 0], speech.labels < 3
    assert 0.1 < silent.mean() < 0.5 and np.median(energy[silent]) < np.percentile(energy[~silent], 15)


def test_a_batch_has_its_labels_and_its_snr_in_the_right_place(work):
    speech, bank = training_data.read_speech(work / "data"), training_data.read_large(work / "data/noise.npy")
    drawn = [batches.draw_batch(speech, bank, np.random.default_rng(seed)) for seed in range(40)]
    errors = np.concatenate(
        [np.abs(cepstra(each.power, each.rate) - each.clean).mean(axis=(1, 2)) for each in drawn]
    )
    snrs = np.concatenate([each.snrs for each in drawn])
    assert errors[snrs == np.inf].max() < 1e-3 and errors[snrs < 5].mean() > 1.5 * errors[snrs > 15].mean()
    energy = np.concatenate([each.normalised[..., 0] for each in drawn])
    silent = np.concatenate([each.labels < 3 for each in drawn])
    assert np.median(energy[silent]) < np.percentile(energy[~silent], 15)


def test_a_run_that_was_cut_short_ends_with_the_same_weights(work, monkeypatch):
    train(work / "data", work / "whole", DataRequest(steps=4))
    update = training.update

    def failing(parameters, state, step, rate):
        if step == 3:
            raise KeyboardInterrupt
        update(parameters, state, step, rate)

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(training, "_CHECKPOINT_STEPS", 2)
        patch.setattr(training, "update", failing)
        train(work / "data", work / "cut", DataRequest(steps=4))
    assert [path.name for path in (work / "cut").glob("*.npz")] == ["checkpoint.npz"]
    train(work / "data", work / "cut", DataRequest(steps=4))
    assert (work / "cut/weights.npz").read_bytes() == (work / "whole/weights.npz").read_bytes()
    with pytest.raises(InputError, match="from other material, weights or seed"):
        train(work / "data", work / "cut", DataRequest(seed=1, steps=5))
    with pytest.raises(InputError, match="has had 4 steps"):
        train(work / "data", work / "cut", DataRequest(steps=3))


def test_training_lowers_the_loss(work):
    speech, bank = training_data.read_speech(work / "data"), training_data.read_large(work / "data/noise.npy")
    recognisers, chain = training_data.read_recognisers(work / "data"), count_chain(speech.labels)
    network, batch = training.new_network(0), batches.draw_batch(speech, bank, np.random.default_rng(1))
    before = training.losses(network, batch, recognisers[batch.rate][:2], chain, 0)
    training.train(
        network,
        lambda _: batch,
        recognisers,
        chain,
        training.Schedule(16, 0, 0.02, from_scratch=True),
        work / "one.npz",
    )
    after = training.losses(network, batch, recognisers[batch.rate][:2], chain, 0)
    ratios = [late.item() / early.item() for late, early in zip(after, before, strict=True)]
    # The last, the error of C0, does not count in the first steps.
    assert max(ratios[:-1]) < 0.9


def test_speech_without_transcripts_gets_the_labels_of_the_alignment(work, tmp_path):
    speech = training_data.read_speech(work / "data")
    write_wav(tmp_path / "long.wav", speech.samples[: 3000 * 160], 16000)
    recognisers, chain = training_data.read_recognisers(work / "data"), count_chain(speech.labels)
    own, is_narrow = own_speech(tmp_path, recognisers, chain, np.random.default_rng(0))
    assert not is_narrow and np.mean(own.labels == speech.labels[:3000]) > 0.6
    write_wav(tmp_path / "mute.wav", np.zeros(8000), 8000)
    with pytest.raises(InputError, match="mute.wav: it is silent"):
        own_speech(tmp_path, recognisers, chain, np.random.default_rng(0))


def test_the_script_fine_tunes_on_telephone_speech_and_short_noise(work, root, sources, monkeypatch):
    (work / "my speech").mkdir()
    write_wav(work / "my speech/a.wav", training_data.read_speech(work / "data").samples[:40000:2], 8000)
    write_wav(work / "my noise.wav", 300 * np.random.default_rng(0).normal(size=(20000, 2)), 44100)
    options = ["--work", work, "--sources", work / "sources", "--noise-clips", "12", "--steps", "3"]
    own = ["--speech", work / "my speech", "--noise", work / "my noise.wav"]
    done = subprocess.run([root / "egs/front_end/run.sh", *options, *own], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    system = read_definition(str(work / "exp/tuned/own_neural_ud.yaml"), [root / "conf/systems"]).system()
    assert (system.types["rule"], system.front_end.weights) == ("ud", str(work / "exp/tuned/weights.npz"))
    tuned, shipped = (
        read_weights(path)["gather.weight"] for path in (work / "exp/tuned/weights.npz", SHIPPED)
    )
    assert 0 < np.abs(tuned - shipped).max() < 0.01


def test_no_training_noise_is_a_test_noise():
    training_sums, test_sums = (
        {digest for source in read_catalogue(name).values() for digest in source.files.values()}
        for name in ("training_noise", "catalogue")
    )
    assert len(training_sums) == 159 and not training_sums & test_sums
    assert (
        read_catalogue("training_noise")["ambience"]
        .file_url("restaurant.ogg")
        .endswith("sounds/coffee-shop.ogg")
    )
