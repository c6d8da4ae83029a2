"""Adaptation to the voice and the front end's uncertainty each reach the alignment."""

import numpy as np

from pyuncdec.align import Aligner, passes


def spoken_by(speaker, an4, joined, count):
    samples, utterances = joined([key for key in an4 if key.startswith(speaker)][:count])
    return samples, " ".join(text for _, _, text in utterances)


def test_an_adapted_model_fits_a_strange_voice_better(kaldi, an4, joined, monkeypatch):
    samples, text = spoken_by("mewl", an4, joined, 6)

    def score(least_frames):
        monkeypatch.setattr(passes, "_FMLLR_FRAMES", least_frames)
        # At a wrong rate, every formant lies an eighth higher.
        return Aligner(kaldi / "an4/exp/tri3b", system="baseline").align(samples, 18000, text).score

    assert score(500) > score(10**6) + 1


def test_a_front_end_keeps_the_boundaries_in_noise_and_its_variances_count(kaldi, tri1, an4, joined):
    samples, text = spoken_by("mewl", an4, joined, 4)
    noisy = samples + np.random.default_rng(0).normal(0, 2 * samples.std(), len(samples))

    def times(aligner, audio):
        return np.array([word[:2] for word in aligner.align(audio, 16000, text).words])

    truth = times(tri1, samples)
    # The two have the same features, so only the variances set them apart.
    point, uncertain = (
        times(Aligner(kaldi / "an4/exp/tri1", system=name), noisy) for name in ("wiener", "wiener_ud")
    )
    assert np.abs(uncertain - truth).mean() < 0.5 * np.abs(times(tri1, noisy) - truth).mean()
    assert (uncertain != point).any()
