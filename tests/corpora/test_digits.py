from collections import Counter

import numpy as np
import pytest

from pyuncdec.corpora.sources import espeak
from pyuncdec.corpora.sources.digits import DIGITS, DigitString, draw_edge, draw_length
from pyuncdec.corpora.sources.open_digits import OpenDigits
from pyuncdec.corpora.sources.recordings import find_audio, frames
from pyuncdec.corpora.sources.splits import SPLITS
from pyuncdec.corpora.sources.synthetic_digits import SyntheticDigits
from pyuncdec.errors import InputError
from pyuncdec.simulate.level import active_level


@pytest.fixture(scope="module", params=["open", "synthetic"])
def source(request):
    return OpenDigits(request.getfixturevalue("sources")) if request.param == "open" else SyntheticDigits()


def test_lengths_and_leading_silence_follow_aurora2():
    rng = np.random.default_rng(0)
    lengths = np.bincount([draw_length(rng) for _ in range(4004)])
    np.testing.assert_allclose(lengths, [0, 1144, 559, 606, 566, 544, 0, 585], rtol=0.12)
    edges = [draw_edge(rng) / 80 for _ in range(4000)]
    np.testing.assert_allclose(np.percentile(edges, [5, 50]), [12, 20], atol=0.5)


def test_strings_are_repeatable_levelled_and_never_digital_zero(source):
    [strings] = source.plan("dev", scale=0.2)
    rendered = [source.render(string) for string in strings]
    for string, samples in reversed(list(zip(strings, rendered, strict=True))):
        np.testing.assert_array_equal(source.render(string), samples)
        assert -40 < active_level(samples, 8000) < -22
        assert np.ptp(frames(np.rint(samples), 8000), axis=1).min() > 0


def test_a_small_training_set_has_every_word(source):
    [strings] = source.plan("train", scale=0.05)
    assert {word for string in strings for word in string.words} == set(DIGITS)


def test_synthetic_splits_share_no_voice():
    speakers = [{string.speaker for string in SyntheticDigits().plan(split)[0]} for split in SPLITS]
    assert min(map(len, speakers)) >= 9
    assert len(set.union(*speakers)) == sum(map(len, speakers))


def test_open_splits(sources):
    source = OpenDigits(sources)
    counts, takes = {"test": 10, "dev": 5, "train": 35}, []
    an4_speakers = []
    for split in SPLITS:
        subsets = source.plan(split, 1 if split == "train" else 4)
        strings = [string for subset in subsets for string in subset]
        uses = Counter(stem for string in strings for stem in string.recordings if stem[0].isdigit())
        assert set(uses.values()) == {2} and len(uses) == 60 * counts[split]
        takes += (own := {int(stem.split("_")[2]) for stem in uses})
        assert np.bincount([take // 10 for take in own]).tolist() == [counts[split] // 5] * 5
        an4_speakers.append({each.speaker for each in strings if not each.recordings[0][0].isdigit()})
        for group in [[string] for string in strings] if split == "train" else subsets:
            stems = [stem for string in group for stem in string.recordings]
            assert len(stems) == len(set(stems))
    assert len(set.union(*an4_speakers)) == sum(map(len, an4_speakers)) == 74
    assert sorted(takes) == list(range(50))


@pytest.mark.parametrize(("subsets", "scale"), [(4, 1), (6, 1), (1, 0.5), (4, 2.7), (4, 0.01)])
def test_held_out_strings_share_all_their_recordings_or_none(sources, subsets, scale):
    planned = OpenDigits(sources).plan("test", subsets, scale)
    companies = {frozenset(string.recordings) for subset in planned for string in subset}
    assert all(planned) and sum(map(len, companies)) == len(frozenset.union(*companies))
    words = sum(stem[0].isdigit() for subset in planned for string in subset for stem in string.recordings)
    assert words == pytest.approx(1200 * scale, abs=40)


def test_the_shortest_takes_leave_room_for_sixteen_states(sources):
    source = OpenDigits(sources)
    takes = find_audio(sources / "fsdd")
    shortest = min(takes, key=lambda stem: takes[stem].stat().st_size)
    samples = source.render(DigitString("short", "train", "MAA", ("six",) * 40, (shortest,) * 40))
    assert 1 + (len(samples) - 200) // 80 >= 16 * 40 + 6


def test_espeak_follows_rate_and_voice():
    def length(**settings):
        return len(
            espeak.speak("place blue in z six please", espeak.EspeakVoice("m1", "m", **settings), 16000)
        )

    assert length(words_per_minute=100) > 1.5 * length(words_per_minute=200)
    spoken = {
        espeak.speak("one", espeak.EspeakVoice(each.variant, "m"), 8000).tobytes()
        for each in espeak.voices("test")
    }
    assert len(spoken) == len(espeak.voices("test"))


@pytest.mark.parametrize(
    ("text", "variant", "message"), [("one", "nobody", "no voice"), ("", "m1", "no sound")]
)
def test_espeak_refuses(text, variant, message):
    with pytest.raises(InputError, match=message):
        espeak.speak(text, espeak.EspeakVoice(variant, "m"), 8000)
