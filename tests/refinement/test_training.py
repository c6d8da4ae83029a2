"""The boundary network's recipe, in small."""

import numpy as np
import pytest
from support.known_times import RATE, SENTENCES, spoken, with_noise

from pyuncdec.align import Aligner
from pyuncdec.align.refining import BOUNDARY_NETWORK
from pyuncdec.io.arrays import read_arrays
from pyuncdec.io.audio import write_wav
from pyuncdec.refinement.chain import OFFSETS, softmax
from pyuncdec.refinement.network import (
    describe_steps,
    neighbourhoods,
    network_scores,
    step_inputs,
    weight_shapes,
)
from pyuncdec.refinement.sounds import ARPABET, PAUSE
from pyuncdec.refinement.spectra import STEP, fine_spectra, relative_energies
from pyuncdec.training.boundary_network import examples

torch = pytest.importorskip("torch", reason="install the extra `train`")
twin = pytest.importorskip("pyuncdec.training.boundary_network.twin")

SAMPLES, TIMES = spoken(SENTENCES[0].split())
SPECTRA = fine_spectra(with_noise(SAMPLES, 30))[:300]
SOUNDS = np.array([PAUSE, ARPABET["SH"], ARPABET["IY"], ARPABET["S"]])
CENTRES = np.rint(TIMES[0, 0] / STEP).astype(int) + np.array([0, 25, 60])


def scores_of(weights):
    weights = {name: array.astype(np.float32) for name, array in weights.items()}
    return network_scores(weights, describe_steps(weights, SPECTRA)[CENTRES[:, None] + OFFSETS], SOUNDS)


def test_the_shipped_weights_give_the_same_scores_in_numpy_and_pytorch():
    weights, network = read_arrays(BOUNDARY_NETWORK), twin.BoundaryNetwork()
    assert {name: array.shape for name, array in weights.items()} == weight_shapes()
    network.load_state_dict({name: torch.tensor(array) for name, array in weights.items()})
    inputs = step_inputs(relative_energies(SPECTRA))[None], CENTRES, neighbourhoods(SOUNDS)
    np.testing.assert_allclose(scores_of(weights), network(*map(torch.tensor, inputs)).detach(), atol=2e-3)


def test_the_gradient_of_the_taps():
    values = torch.randn(2, 7, 3, dtype=torch.float64, generator=torch.Generator().manual_seed(0))
    assert torch.autograd.gradcheck(lambda each: twin._taps(each, 2), values.requires_grad_())


def test_a_few_steps_learn_where_speech_starts(tmp_path, monkeypatch):
    for number, text in enumerate(SENTENCES):
        write_wav(tmp_path / f"corpus/a/{number}.wav", with_noise(spoken(text.split())[0], 40), RATE)
        (tmp_path / f"corpus/a/{number}.lab").write_text(text)
    Aligner(system="baseline", refine=False).align_corpus(tmp_path / "corpus", tmp_path / "paths")
    write_wav(tmp_path / "noise.wav", np.random.default_rng(0).normal(0, 100, RATE), RATE)
    monkeypatch.setattr(examples, "_NOISE_CLIPS", 4)
    monkeypatch.setattr(twin, "_CROPS", 2)
    found = examples.make_examples(tmp_path / "corpus", tmp_path / "paths", [tmp_path / "noise.wav"], 0)
    posterior = softmax(scores_of(twin.train_network(found, 100, 0, bfloat16=False)))[0]
    assert posterior[abs(OFFSETS) <= 3].sum() > 0.5
