"""Windows, jumps and hints, on made-up costs whose right path is known."""

from itertools import pairwise

import numpy as np
import pytest

from pyuncdec.align import matching, placing
from pyuncdec.align.matching import Expectations, Steps, word_spans

PDFS, SHIFT = 60, 0.03


@pytest.fixture(autouse=True)
def small_windows(monkeypatch):
    for name, value in {"_WINDOW": 1200, "_WINDOW_WORDS": 150, "_LOOKAHEAD": 20, "_EXCERPT": 200}.items():
        monkeypatch.setattr(placing, name, value)


class Story:
    """A recording and its transcript, told part by part. truth: each word's first step, or -1."""

    def __init__(self, seed=0, fit=-8.0):
        self.rng, self.fit = np.random.default_rng(seed), fit
        self.heard, self.words, self.truth, self.pause_contrast = [], [], [], 40.0

    def text(self, count):
        return [[self.rng.integers(PDFS, size=self.rng.integers(8, 14)).tolist()] for _ in range(count)]

    def pause(self, steps=8):
        self.heard += [-1] * steps
        return self

    def add(self, text, is_said=True, is_written=True):
        for word in self.text(text) if isinstance(text, int) else text:
            if is_written:
                self.words.append(word)
                self.truth.append(len(self.heard) if is_said else -1)
            self.heard += word[0] if is_said else []
        return self.pause()

    def placed(self, hints=None, is_exact=False, fits_well=True):
        heard = np.array(self.heard)
        costs = self.rng.normal(2, 2, (len(heard), PDFS + 1)).astype(np.float32)
        costs[np.arange(len(heard)), heard] = self.fit
        steps = Steps(
            costs,
            np.where(heard < 0, -10.0, 2),
            np.where(heard < 0, self.pause_contrast, 40),
            SHIFT * np.arange(len(heard)),
        )
        expected = Expectations(is_exact, fits_well, lambda: np.zeros(0))
        path = placing.Placer(
            self.words, len(heard), lambda a, b: steps.take(slice(a, b)), hints, expected
        ).path()
        assert (np.diff(path[path >= 0]) >= 0).all()
        found, starts, _ = word_spans(path)
        placed = np.full(len(self.words), -1)
        placed[found] = starts
        return placed

    def errors(self, *arguments, **options):
        placed, truth = self.placed(*arguments, **options), np.array(self.truth)
        return int((((placed < 0) != (truth < 0)) | (abs(placed - truth) > 5)).sum())

    def hints(self):
        said = np.flatnonzero(np.array(self.truth) >= 0)
        return SHIFT * np.interp(np.arange(len(self.truth)), said, np.array(self.truth)[said])


@pytest.mark.parametrize("seed", range(12))
def test_any_mixture_of_stretches_is_told_apart(seed):
    story = Story(seed)
    for _ in range(6):
        kind, count = story.rng.integers(4), int(story.rng.choice([10, 60, 400]))
        if kind == 3:
            story.pause(10 * count)
        else:
            story.add(count, is_said=kind == 0, is_written=kind == 1)
        if kind == 2:
            story.add(count // 2, is_said=False).add(count // 2, is_written=False)
        story.add(int(story.rng.integers(50, 120)))
    assert story.errors(story.hints() + 5 if seed % 2 else None) == 0


def test_a_chapter_is_found_in_the_text_of_the_whole_book():
    assert Story().add(5000, is_said=False).add(80).add(2000, is_said=False).errors() == 0


def test_words_that_lie_far_apart_are_all_kept():
    story = Story()
    for _ in range(60):
        story.add(1).pause(150)
    assert story.errors() == 0


def test_a_chance_repetition_in_long_unwritten_speech_loses_no_words():
    story = Story()
    line = story.text(12)
    story.add(30).add(20, is_written=False).add(line, is_written=False).add(200, is_written=False)
    assert story.add(60).add(line).add(30).errors() == 0


def test_words_that_fit_less_well_are_kept_and_wrong_ones_still_left_out():
    story = Story(fit=-4.2).add(100).add(15, is_said=False).add(15, is_written=False).add(100)
    assert story.errors(fits_well=False) == 0


def test_words_that_fit_less_well_are_not_spread_over_long_unwritten_speech():
    assert Story(fit=-4.2).add(300, is_written=False).add(200).errors(fits_well=False) == 0


def test_words_that_hardly_fit_are_kept_only_in_an_exact_transcript():
    assert (Story(fit=-1.5).add(40).placed() < 0).all()
    assert (Story(fit=-1.5).add(400).placed(is_exact=True) >= 0).all()


def test_any_input_gives_words_in_order(monkeypatch):
    """`placed` asserts the order. Tiny windows reach every way of moving on."""
    for name, value in {"_WINDOW": 200, "_WINDOW_WORDS": 30, "_LOOKAHEAD": 4, "_EXCERPT": 100}.items():
        monkeypatch.setattr(placing, name, value)
    for seed in range(60):
        story = Story(seed, fit=-2 - seed % 7)
        rng, line = story.rng, story.text(9)
        for _ in range(rng.integers(8)):
            text = line if rng.random() < 0.3 else int(rng.choice([1, 8, 40]))
            story.add(text, rng.random() < 0.7, rng.random() < 0.7).pause(rng.choice([0, 0, 300]))
        story.add(int(rng.choice([1, 8]))).pause(rng.choice([0, 400]))
        hints = np.sort(rng.uniform(-20, 60, len(story.words))) if seed % 2 else None
        assert len(story.placed(hints, seed % 5 == 0, seed % 3 > 0)) == len(story.words)


def test_a_short_word_does_not_stray_to_where_it_fits_by_chance():
    story = Story()
    (word,) = story.text(1)
    story.add([word], is_written=False).pause(300).add([word]).add(20)
    # Its true place is a little blurred.
    story.heard[story.truth[0] + 3] = (word[0][3] + 1) % PDFS
    assert story.errors() == 0


def test_hints_choose_among_repeated_lines_though_they_are_late_and_drift():
    story = Story()
    for turn in range(12):
        line = story.text(8)
        story.add(40).add(line, is_written=turn % 2).add(8, is_written=False).add(
            line, is_written=not turn % 2
        )
    assert story.errors() >= 16
    assert story.errors(1.04 * story.hints() + 4) == 0


def test_hints_keep_a_trailer_before_long_music_from_misleading():
    story = Story()
    scene = story.text(40)
    story.add(scene, is_written=False).pause(3000).add(60).add(scene).add(30)
    assert story.errors() > 60 and story.errors(story.hints()) == 0


@pytest.mark.parametrize("wrong", ["late", "early", "cut", "random", "zero"])
@pytest.mark.parametrize("count", [60, 500])
def test_wrong_hints_lose_nothing(wrong, count):
    story = Story().add(count)
    hints = story.hints()
    hints = {
        "late": hints + 300,
        "early": hints - 60,
        "cut": hints + 120 * (np.arange(count) > count / 2),
        "random": story.rng.permutation(hints),
        "zero": 0 * hints,
    }[wrong]
    assert story.errors(hints) == 0


def test_the_work_on_a_wrong_transcript_grows_linearly(monkeypatch):
    sizes, search = [], matching.follow_chain

    def counted(costs, gaps, times, words, *rest):
        sizes[-1].append(len(costs) * len(words))
        return search(costs, gaps, times, words, *rest)

    monkeypatch.setattr(matching, "follow_chain", counted)
    monkeypatch.setattr(placing, "_REACH", 200)
    for count in 600, 2400:
        sizes.append([])
        assert (Story().add(count, is_said=False).add(count, is_written=False).placed() < 0).all()
    for short, long in pairwise(sizes):
        assert sum(long) < 5 * sum(short) and max(long) == max(short)


def test_a_phrase_that_noise_hides_is_kept_but_one_that_is_absent_in_quiet_is_not():
    story = Story().add(30).add(4, is_said=False).pause(40).add(30)
    assert story.errors() == 0
    story.pause_contrast = 15.0
    assert (story.placed() >= 0).all()
