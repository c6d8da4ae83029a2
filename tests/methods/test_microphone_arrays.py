"""Several microphones, against the known talkers and noise at each."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from support.bench import SETS, for_systems, frame_error, plain, shipped, squared_error
from support.vowels import RATE, hum, speak, utterance

from pyuncdec.rules.plain import Plain


def from_the_side(seed, length):
    rng = np.random.default_rng(seed)
    source = hum(rng, length + 3, 1200)
    return np.column_stack([source[3:], 0.6 * source[:-3]]) + rng.normal(0, 30, (length, 2))


def in_the_room(seed, gain=1):
    """A talker straight ahead: the words, two microphones, and the noise that they heard before."""
    spoken = speak(seed)
    return (
        spoken,
        spoken.clean[:, None] + gain * from_the_side(seed, len(spoken.clean)),
        gain * from_the_side(seed + 1, RATE),
    )


def with_two_microphones(bench, name):
    spoken = [speak(*each) for each in SETS["clean"]]
    train = bench.add("stereo", spoken, {"wav.scp": [np.column_stack([each.clean] * 2) for each in spoken]})
    talker, microphones, context = in_the_room(50)
    dev = bench.add("room", [talker], {"wav.scp": [microphones], "context.scp": [context]})
    return bench.recogniser(shipped(name), train, dev)


@for_systems("*mwf*")
def test_the_multichannel_filter_finds_the_words_of_the_talker_ahead(bench, name):
    recogniser, errors = with_two_microphones(bench, name), []
    control = replace(recogniser, system=replace(recogniser.system.unprocessed(), rule=Plain()))
    # In a milder noise, a variance floor alone finds the words.
    for spoken, microphones, context in (in_the_room(seed, gain=3) for seed in (100, 102, 104)):
        statics = recogniser.system.statics(utterance(microphones, **{"context.scp": context}))
        noisy, truth = control.system.statics(utterance(microphones)), plain(recogniser.system, spoken.clean)
        pairs = (recogniser, statics), (control, noisy)
        errors.append(
            [(frame_error(each, each.scorer(x), spoken), squared_error(x.mean, truth)) for each, x in pairs]
        )
    with_filter, without = np.mean(errors, axis=0)
    assert np.all(with_filter < 0.75 * without)


@pytest.mark.parametrize("name", ["mwf", "mwf_stft"])
def test_its_posterior_is_near_the_talker_and_as_wide_as_its_error(bench, name):
    system, (spoken, microphones, context) = with_two_microphones(bench, name).system, in_the_room(100)
    framing = system.features.framing(RATE)
    truth, noisy = (np.abs(framing.analyse(each).mean) for each in (spoken.clean, microphones.mean(axis=1)))

    def posterior(context):
        return system.front_end.enhance(utterance(microphones, **{"context.scp": context}), framing)

    found, misled = posterior(context), posterior(np.column_stack([spoken.clean] * 2)[2000:-2000])
    error = squared_error(np.abs(found.mean), truth)
    assert error < 0.08 * squared_error(noisy, truth)
    assert 0.3 < found.variance.mean() / error < 5
    assert squared_error(np.abs(misled.mean), truth) > 2 * error


@cache
def two_talkers():
    """Two microphones, and each talker as the first hears them. Echoes leave crosstalk for the masks."""
    rng = np.random.default_rng(0)
    first, second = (
        np.concatenate([speak(seed + part).clean for part in (0, 1)])[:24000] for seed in (60, 70)
    )
    images = []
    for dry, delay in (first, 2), (np.roll(second, 3000), -2):
        responses = 0.012 * rng.normal(size=(2, 400))
        responses[0, 4] = responses[1, 4 + delay] = 1
        images.append(np.column_stack([np.convolve(dry, each)[: len(dry)] for each in responses]))
    return np.round(sum(images)), np.round(np.column_stack([image[:, 0] for image in images]))


def separating(bench, name, choices=None):
    microphones, alone = two_talkers()
    dev = bench.add(
        "talkers", [speak(0)], {"wav.scp": [microphones], "clean.scp": [alone]}, utt2output=["1 2"]
    )
    # These voices leave most bins empty, where the paper's sorting loses track. tests/enhance/test_ica.py covers it.
    return bench.learnt(shipped(name, {"front_end.sorting": "pooled", **(choices or {})}), dev=dev)


def output(system, number=1):
    microphones, alone = two_talkers()
    heard = utterance(microphones, **{"utt2output": f"{number} 2", "clean.scp": alone})
    return system.front_end.enhance(heard, system.features.framing(RATE))


def talkers(system):
    """(2, T, F) the magnitudes of each."""
    return np.abs([system.features.framing(RATE).analyse(each).mean for each in two_talkers()[1].T])


def wanted_and_other(bench, system):
    alone = talkers(system)
    found = np.abs(output(separating(bench, "ica", None)).mean)
    first = np.argmin([squared_error(found, each) for each in talkers(shipped("ica"))])
    return alone[first], alone[1 - first]


@for_systems("*ica", "auxiva", but=["*no_ica"])
def test_each_output_is_one_of_the_talkers(bench, name):
    system = separating(bench, name)
    alone = talkers(system)
    errors = np.array(
        [[squared_error(np.abs(output(system, k).mean), each) for each in alone] for k in (1, 2)]
    )
    assert sorted(errors.argmin(axis=1)) == [0, 1]
    assert errors.min(axis=1).max() < 0.2 * np.mean(alone**2)


@for_systems("*no_ica")
def test_without_separation_the_microphones_are_averaged(name):
    system, microphones = shipped(name), two_talkers()[0]
    np.testing.assert_allclose(
        system.statics(utterance(microphones)).mean, plain(system, microphones.mean(axis=1)), atol=1e-3
    )


@for_systems("*ica_mask*", "*_phase*", "*_amplitude*", "*_ib", "*_ib_*", "*_ibpe*")
def test_a_mask_removes_crosstalk_and_states_its_error(bench, name):
    system = separating(bench, name)
    wanted, other = wanted_and_other(bench, system)
    found = output(system)
    after = np.abs(found.mean)
    before = np.abs(output(separating(bench, name, {"front_end.mask": "none"})).mean)
    crosstalk, speech = (
        np.sum(after[a > 3 * b] ** 2) / np.sum(before[a > 3 * b] ** 2)
        for a, b in ((other, wanted), (wanted, other))
    )
    assert crosstalk < 0.4 * speech and speech > 0.4
    if system.types["rule"] == "plain":
        assert found.variance is None
        return
    removed, error = before - after, np.abs(after - wanted)
    alpha = system.front_end.alpha or (np.sum(removed * error) / np.sum(removed**2)) ** 2
    expected = error**2 if "oracle" in name else alpha * removed**2
    np.testing.assert_allclose(found.variance, expected, rtol=0.01, atol=1e-3 * expected.mean())
