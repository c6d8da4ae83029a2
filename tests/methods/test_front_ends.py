"""Front ends for one microphone, against the known noise, room and clean twin."""

import numpy as np
import pytest
from scipy.signal import fftconvolve
from support.bench import NOISE, TEST, for_systems, plain, shipped, squared_error
from support.vowels import RATE, hum, speak, utterance

from pyuncdec.corpora.sources import espeak


def spectrum_of(system, samples, **side):
    return system.front_end.enhance(utterance(samples, **side), system.features.framing(RATE))


def power_of(system, samples):
    return system.features.framing(RATE).analyse(np.float32(samples)).power


@for_systems("*wiener", "wiener_deep", "*wiener_mi", "*specsub", "*afe")
def test_enhancement_nears_the_level_of_the_clean_twin(name):
    system, spoken = shipped(name), speak(100, NOISE / 4)
    truth, noisy = plain(system, spoken.clean), plain(system, spoken.clean + spoken.noise)
    level = 12 if "afe" in name else 0
    before, after = (
        squared_error(each[:, level], truth[:, level])
        for each in (noisy, system.statics(spoken.heard()).mean)
    )
    assert after < 0.8 * before


@pytest.mark.parametrize("floor_db", [-6, -3])
def test_the_wiener_posterior_is_that_of_the_true_noise(floor_db):
    system, noisy = shipped("wiener_ud", {"front_end.snr_floor_db": floor_db}), TEST.clean + TEST.noise / 8
    found, power = spectrum_of(system, noisy), power_of(system, noisy)
    gain, noise = np.sqrt(found.power / power), power_of(system, TEST.noise / 8).mean(axis=0)
    assert np.median(gain[:20]) == pytest.approx(1 / (1 + 10 ** (-floor_db / 10)), rel=0.01)
    assert np.median(gain[power_of(system, TEST.clean) > 100 * noise]) > 0.93
    assert np.median((found.variance / gain / noise)[:20]) == pytest.approx(1, abs=0.2)


def test_spectral_subtraction_takes_away_the_true_noise():
    system = shipped(
        "specsub", {"front_end.floor_db": -10, "front_end.factor": 1.5, "front_end.averaging": 0}
    )
    noisy = power_of(system, TEST.clean + TEST.noise)
    expected = np.maximum(noisy - 1.5 * power_of(system, TEST.noise).mean(axis=0), 0.1 * noisy)
    found = spectrum_of(system, TEST.clean + TEST.noise).power
    assert np.abs(np.log(found / expected)).mean() < 0.2


def test_the_afe_doubts_each_bin_by_what_it_took_from_it():
    system, noisy = shipped("afe_ud", {"front_end.uncertainty": 0.01}), TEST.clean + TEST.noise
    found = spectrum_of(system, noisy)
    taken = np.sqrt(power_of(system, noisy)) - np.sqrt(found.power)
    assert np.median(found.variance / taken**2) == pytest.approx(0.01, rel=0.02)


def test_the_chapter_s_protocol_doubts_only_what_waveform_processing_changed():
    noisy = TEST.clean + TEST.noise
    found, filtered = (
        spectrum_of(system, noisy)
        for system in (shipped("paper_etsi_ud_d"), shipped("afe", {"front_end.waveform_processing": False}))
    )
    assert found.variance.any()
    np.testing.assert_allclose(
        found.variance, (np.sqrt(filtered.power) - np.sqrt(found.power)) ** 2, rtol=1e-3
    )


@for_systems("afe_drop", "paper_afe")
def test_frame_dropping_drops_a_long_pause_and_keeps_the_speech(name):
    samples = np.append(TEST.clean, np.zeros(RATE))
    heard = utterance(samples + hum(np.random.default_rng(0), len(samples), 100))
    whole, kept = (each.dynamics.apply(each.statics(heard)).mean for each in (shipped("afe"), shipped(name)))
    is_kept = np.isin(whole[:, 0], kept[:, 0])
    assert is_kept[np.flatnonzero(TEST.frame_labels(len(whole)) >= 0)].mean() > 0.9
    assert is_kept[-80:].mean() < 0.25


@for_systems("*dereverb*", but=["*_off*"])
def test_dereverberation_removes_the_tail_of_a_known_room(name):
    rng = np.random.default_rng(0)
    response = 0.05 * rng.normal(size=RATE // 2) * 10 ** (-3 * np.arange(RATE // 2) / RATE / 0.5)
    dry = np.pad(TEST.clean, (0, RATE))
    is_early = np.arange(len(response)) < 320
    early, late = (fftconvolve(dry, response * part)[: len(dry)] for part in (is_early, ~is_early))
    heard, floor = early + late + hum(rng, len(dry), 12), {"front_end.snr_floor_db": -16}
    system, off = shipped(name, floor), shipped("dereverb_off_ud", floor)
    found, control = spectrum_of(system, heard), spectrum_of(off, heard)
    wanted, tail = power_of(system, early), power_of(system, late)
    in_tail, in_onset = tail.sum(axis=1) > 10 * wanted.sum(axis=1), wanted.sum(axis=1) > 10 * tail.sum(axis=1)
    assert found.power[in_tail].sum() < 0.4 * control.power[in_tail].sum()
    assert found.power[in_onset].sum() > 0.6 * control.power[in_onset].sum()
    assert 0.05 < found.variance[in_tail].sum() / tail[in_tail].sum() < 1


@for_systems("enhanced*")
def test_a_perfect_enhancer_gives_the_clean_features_whatever_its_delay_and_gain(name):
    system, spoken = shipped(name, {"features.mean": "point", "front_end.floor": 0}), speak(100, NOISE / 4)
    found = system.statics(spoken.heard(**{"enhanced.scp": 0.3 * np.pad(spoken.clean, (137, 0))[:, None]}))
    errors = np.abs(found.mean - plain(system, spoken.clean))
    # The log energy keeps the noisy frame's ratio of raw to windowed energy, which is wrong at onsets.
    assert errors[:, 1:].max() < 0.01 and np.median(errors[:, 0]) < 0.15
    in_pause = spoken.frame_labels(len(found)) < 0
    assert found.variance[in_pause].mean() > 2 * found.variance[~in_pause].mean()


@pytest.mark.parametrize("floor", [0, 0.3])
def test_an_ideal_mask_has_the_variance_of_a_wiener_filter(floor):
    system = shipped("enhanced_ud", front_end={"type": "mask", "floor": floor})
    speech, noise, noisy = (
        power_of(system, each) for each in (TEST.clean, TEST.noise, TEST.clean + TEST.noise)
    )
    mask = speech / (speech + noise)
    found, gain = spectrum_of(system, TEST.clean + TEST.noise, **{"mask.scp": mask}), np.maximum(mask, floor)
    np.testing.assert_allclose(found.power, gain**2 * noisy, rtol=1e-3, atol=1e-3)
    np.testing.assert_allclose(found.variance, gain * (1 - gain) * noisy, rtol=0.02, atol=1)


def test_an_outside_posterior_is_brought_to_the_scale_of_the_features():
    system = shipped("enhanced_ud", front_end={"type": "stft_posterior", "preemphasised": True, "gain": 4})
    speech, noise = power_of(system, TEST.clean), power_of(system, TEST.noise)
    side = {"stft_mean.scp": 4 * np.sqrt(speech), "stft_var.scp": 16 * noise}
    found = spectrum_of(system, TEST.clean + TEST.noise, **side)
    np.testing.assert_allclose([found.power, found.variance], [speech, noise], rtol=1e-3)


@for_systems("neural", "neural_ud")
def test_the_network_nears_the_clean_twin_and_knows_how_near(name):
    system, rng = shipped(name), np.random.default_rng(0)
    clean = np.pad(
        espeak.speak("seven three oh nine, four two six", espeak.EspeakVoice("f2", "f"), RATE), 2400
    )
    level = clean.std()
    clean = clean + hum(rng, len(clean), level / 100)
    noisy = clean + hum(rng, len(clean), level / 2)
    found, truth = system.statics(utterance(noisy)), plain(system, clean)
    error, to_bands = (found.mean - truth).var(axis=0), np.linalg.pinv(system.features.dct)
    before, after = (
        ((each - truth) @ to_bands).var(axis=0).sum() for each in (plain(system, noisy), found.mean)
    )
    assert after < 0.8 * before
    assert 0.4 < np.median(found.variance.mean(axis=0) / error) < 1.5
    assert shipped(name, {"front_end.estimate": "point"}).statics(utterance(noisy)).covariance is None


@for_systems("neural_best")
def test_a_mild_dose_of_the_network_is_a_share_of_its_gains_in_decibels(name):
    mild, whole = (shipped(name, {"front_end.strength": each}) for each in (0.25, 1))
    noisy = plain(mild, TEST.clean + TEST.noise)
    little, much = (each.statics(TEST.heard()).mean[:, 0] - noisy[:, 0] for each in (mild, whole))
    assert much.mean() < -5 and np.abs(little - much / 4).mean() < 0.02 * -much.mean()
