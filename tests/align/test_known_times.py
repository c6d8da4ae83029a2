"""What makes the times exact, each part against synthetic speech whose times are known."""

from dataclasses import replace

import numpy as np
import pytest
from support.known_times import RATE, SENTENCES, spoken, with_noise, word_times

from pyuncdec.align import Aligner, frames, passes
from pyuncdec.align.comparison import compare_alignments, errors_of
from pyuncdec.align.corpus import Turn
from pyuncdec.align.frames import read_frames, voice_of
from pyuncdec.align.model import Choices, read_alignment_model
from pyuncdec.align.references import TierNames
from pyuncdec.refinement.spectra import fine_spectra
from pyuncdec.scoring.boundaries import check_spreads
from pyuncdec.simulate.scenes import music, unit
from pyuncdec.system.transcriber import recording_of

TEXT = SENTENCES[0]
SAMPLES, TIMES = spoken(TEXT.split())


@pytest.fixture(scope="module")
def refined():
    return Aligner()


@pytest.fixture(scope="module")
def unrefined():
    return Aligner(refine=False)


@pytest.fixture(scope="module")
def model():
    return read_alignment_model(Choices())


def errors(aligner, snr, change=lambda samples, times: samples):
    """(N, 2) milliseconds. Even words start after a pause, and odd ones end before one."""
    found = []
    for seed, text in enumerate(SENTENCES):
        samples, times = spoken(text.split())
        found.append(
            word_times(aligner.align(with_noise(change(samples, times), snr, seed), RATE, text)) - times
        )
    return 1000 * np.concatenate(found)


def frames_of(model, samples):
    return read_frames(model, recording_of("samples", samples, RATE), Turn(""))


@pytest.mark.parametrize(("snr", "limit"), [(40, 11), (5, 20)])
def test_refinement_removes_the_bias_beside_pauses(refined, unrefined, snr, limit):
    fine, rough = errors(refined, snr), errors(unrefined, snr)
    assert rough[::2, 0].mean() < -20 and rough[1::2, 1].mean() > 20
    assert abs(fine[::2, 0].mean()) < 14 and abs(fine[1::2, 1].mean()) < 14 and abs(fine).mean() < limit


def test_refined_times_follow_a_delay_of_less_than_a_frame(refined, unrefined):
    early, late = (with_noise(np.r_[np.zeros(delay), SAMPLES], 40) for delay in (0, 48))
    moves = word_times(refined.align(late, RATE, TEXT)) - word_times(refined.align(early, RATE, TEXT))
    assert np.median(moves) == pytest.approx(0.003, abs=0.0015)
    path = unrefined.align(late, RATE, TEXT)
    assert {round(1000 * time) % 10 for time in word_times(path).flat} == {8} and not path.word_spreads


def test_speech_that_is_cut_tight_reaches_the_ends_of_its_audio(refined):
    samples = with_noise(SAMPLES, 40)[round(TIMES[0, 0] * RATE) : round(TIMES[-1, 1] * RATE)]
    found = refined.align(samples, RATE, TEXT)
    assert 0 <= found.words[0].start < 0.015 and 0 <= found.duration - found.words[-1].end < 0.03
    edges = [time for phone in found.phones for time in phone[:2]]
    assert edges == sorted(edges) and set(word_times(found).flat) <= set(edges)


def test_the_pause_penalty_keeps_the_ends_of_words_that_fade_into_noise(unrefined, monkeypatch):
    def faded(samples, times):
        gains = np.ones(len(samples))
        for start, stop in np.rint(times[1::2] * RATE).astype(int):
            gains[start:stop] = np.geomspace(1, 0.03, stop - start)
        return samples * gains

    kept = errors(unrefined, 10, faded)[1::2, 1].mean()
    monkeypatch.setattr(passes, "_PAUSE_PENALTY", 0)
    assert abs(kept) < abs(errors(Aligner(refine=False), 10, faded)[1::2, 1].mean()) - 8


def test_the_errors_correlation_in_time_gives_each_feature_a_variance_in_proportion_to_its_error(model):
    """LDA's features are sums and differences of frames. With independent errors, the figure is 1.2."""
    turns = [frames_of(model, with_noise(SAMPLES, snr)) for snr in (40, 0)]
    clean, noisy = (voice_of(model, [(own, TEXT.split())]).features(own, 0, len(own)) for own in turns)
    ratios = np.square(noisy.mean - clean.mean).mean(axis=0) / noisy.variance.mean(axis=0)
    assert np.log(ratios).std() < 0.95


def test_the_energy_floor_levels_the_pauses_and_leaves_the_words(model):
    samples = with_noise(SAMPLES, 60)
    plain = frames_of(model, samples).statics.mean
    in_word, in_pause = (
        np.rint(100 * TIMES.mean(axis=1)).astype(int),
        np.rint(100 * TIMES[::2, 0] - 15).astype(int),
    )
    floor = (plain[in_word, 0].min() + plain[in_pause, 0].max()) / 2
    floored = frames_of(replace(model, energy_floor=np.exp(float(floor))), samples).statics.mean
    assert floored[in_pause, 0] == pytest.approx(floor) and (floored[in_word] == plain[in_word]).all()


@pytest.mark.parametrize(("snr", "seconds"), [(30, 5), (30, 60), (5, 20)])
def test_long_pauses_move_no_word(refined, snr, seconds):
    alone, padded = (
        refined.align(with_noise(SAMPLES, snr, seconds=each), RATE, TEXT) for each in (0, seconds)
    )
    assert abs(word_times(padded) - seconds - word_times(alone)).max() < 0.03


def test_music_that_is_louder_than_the_speech_does_not_take_its_mean(refined):
    samples = with_noise(SAMPLES, 30, seconds=5)
    samples[: 4 * RATE] += 6 * SAMPLES.std() * unit(music(4 * RATE, RATE, np.random.default_rng(1)))
    assert abs(word_times(refined.align(samples, RATE, TEXT)) - 5 - TIMES).mean() < 0.02


def test_the_mean_is_taken_again_from_the_words_that_were_found(monkeypatch):
    """Here the first guess at the speech takes in five seconds of pause on each side."""
    aligner, samples = Aligner(system="baseline", exact=True), with_noise(SAMPLES, 30, seconds=5)
    usual = aligner.align(samples, RATE, TEXT).score
    monkeypatch.setattr(frames, "loud_frames", lambda levels, _: np.ones(len(levels), bool))
    assert aligner.align(samples, RATE, TEXT).score == pytest.approx(usual, abs=1)


def test_the_spectra_of_blocks_join_without_a_seam(model):
    samples = np.random.default_rng(0).normal(0, 1000, 80 * RATE + 37).astype(np.float32)
    spectra = frames_of(replace(model, system=model.system.unprocessed()), samples).spectra
    np.testing.assert_allclose(spectra, fine_spectra(samples), atol=0.02)


def test_noise_widens_the_spreads(refined):
    clean, noisy = (refined.align(with_noise(SAMPLES, snr), RATE, TEXT) for snr in (40, 0))
    assert np.mean(noisy.word_spreads) > 1.5 * np.mean(clean.word_spreads)


def test_a_wrong_word_loses_its_confidence(labelled):
    """Synthetic speech fits the model too badly for a wrong word to stand out."""
    aligner, path = Aligner(exact=True), labelled / "timit/corpus/dr5-ftlg0/sa1.flac"
    text = path.with_suffix(".lab").read_text()
    right, wrong = (
        aligner.align_file(path, text.replace("greasy", word)).confidences for word in ("greasy", "normal")
    )
    place = text.split().index("greasy")
    assert wrong[place] < 0.5 < min(right[place], wrong[0])


def test_against_peoples_labels(refined, labelled, tmp_path):
    """Two speakers on whom nothing was chosen. The path itself is off by over 20 ms."""
    times = []
    for speaker in "dr5-ftlg0", "dr8-mbcg0":
        assert not refined.align_corpus(labelled / "timit/corpus" / speaker, tmp_path / speaker)
        found = compare_alignments(labelled / "timit/reference" / speaker, tmp_path / speaker, TierNames())
        times += found.of("words")
    held = check_spreads(errors_of(times), 1000 * np.array([each.spread for each in times]))[0]
    assert len(times) > 200 and abs(errors_of(times)).mean() < 17 and 82 < held < 97


def test_a_word_of_another_language_in_a_short_clip_is_not_taken_for_unwritten_speech(labelled, tmp_path):
    root = labelled / "voxangeles"
    Aligner(dictionary=root / "arpabet.dict").align_corpus(root / "corpus/hni", tmp_path)
    errors = errors_of(compare_alignments(root / "reference/hni", tmp_path, TierNames()).of("words"))
    assert len(errors) > 10 and abs(errors).mean() < 80
