"""The review page, read as a file and used in a real browser."""

import base64
import io
import re

import numpy as np
import pytest
import soundfile
from support.browser import browser, find_chromium
from support.outcomes import turn_of

from pyuncdec.align.alignment import Aligned
from pyuncdec.align.outcome import Outcome
from pyuncdec.align.review import page as review_page
from pyuncdec.align.review.items import read_items
from pyuncdec.align.tables import WORD_COLUMNS, word_rows
from pyuncdec.cli._main import main
from pyuncdec.io.audio import write_wav
from pyuncdec.io.textgrid import Interval, TextGrid, write_textgrid
from pyuncdec.scoring.table import csv_lines

NAME, RATE = "=<img src=x onerror=alert(1)>$audio", 22050
ATTACK = '</button></script><img src=x onerror="document.title=1">'
TIMES = [(0.2, 0.7), (0.7, 1.2), None, (1.2, 1.7), Aligned(1.8, 2.4, unwritten="speech")]


def chirp(rate):
    seconds = np.arange(3 * rate) / rate
    return 8000 * np.sin(2 * np.pi * (200 + 100 * seconds) * seconds)


@pytest.fixture
def home(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_wav(tmp_path / f"corpus/ann/{NAME}.wav", chirp(RATE), RATE)
    turn = turn_of("One, two never three.", TIMES, confidences={"two": 0.2})
    words = (*(word for piece in turn.pieces for word in piece.words), Interval(2.5, 2.9, ATTACK))
    for speaker in ("ann", "bob"):
        write_textgrid(
            f"out/{speaker}/{NAME}.TextGrid", TextGrid(0, 3, (("words", words), ("Word", words[:1])))
        )
    rows = word_rows(f"ann/{NAME}", Outcome(3, [turn]))
    (tmp_path / "out/words.csv").write_text(csv_lines([WORD_COLUMNS, *rows]))
    (tmp_path / "out/scores.csv").touch()
    return tmp_path


def review(home):
    assert main(["review-alignment", f"corpus/ann/{NAME}.wav", "out"]) == 0
    return home / f"out/ann/{NAME}.html"


@pytest.mark.parametrize(("lossless_up_to", "error"), [(900, 0.002), (1, 0.05)])
def test_the_page_holds_the_audio_on_the_same_clock(home, monkeypatch, lossless_up_to, error):
    monkeypatch.setattr(review_page, "_BLOCK", 1)
    monkeypatch.setattr(review_page, "_LONGEST_LOSSLESS", lossless_up_to)
    encoded = re.search(r'data-type="audio/\w+">([^<]+)', review(home).read_text())[1]
    samples, rate = soundfile.read(io.BytesIO(base64.b64decode(encoded)))
    assert np.abs(samples - chirp(rate) / 32768)[500:-500].max() < error


def test_a_table_that_a_spreadsheet_saved_gives_the_same_marks(home):
    grid, table = home / f"out/ann/{NAME}.TextGrid", home / "out/words.csv"
    items = read_items(grid)
    assert [item.confidence for item in items] == [0.9, 0.2, None, 0.9, None, None]
    text = re.sub(r"(?<=\d)\.(?=\d)", ",", re.sub(',(?!")|(?<=found),', ";", table.read_text()))
    table.write_text(text, encoding="utf-16", newline="\r\n")
    assert read_items(grid) == items


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["b.wav", "out"], "it has no b.TextGrid"),
        ([f"{NAME}.wav", "out"], "name one of them"),
        (["short.wav", f"out/ann/{NAME}.TextGrid"], "it ends at 1 s, but a word starts at 2.5 s"),
        (["--output=out/words.csv", f"corpus/ann/{NAME}.wav", "out"], "it is not a web page"),
    ],
)
def test_what_does_not_belong_together_is_refused(home, arguments, cause, capsys):
    write_wav(home / "short.wav", np.zeros(8000), 8000)
    assert main(["review-alignment", *arguments]) == 1
    assert cause in capsys.readouterr().err and not list(home.rglob("*.html"))


@pytest.mark.skipif(not find_chromium(), reason="Chromium is not installed")
def test_in_a_browser_words_are_lit_played_and_marked_and_stay_text(home):
    def texts(selector):
        return page.value(f"[...document.querySelectorAll('main {selector}')].map(each => each.textContent)")

    def played():
        page.wait_for("audio.played.length && audio.paused")
        return page.value("[audio.played.start(0), audio.played.end(audio.played.length - 1)]")

    with browser(home / "profile") as page:
        page.open(review(home))
        page.wait_for("audio.readyState >= 2")
        assert page.value("audio.duration") == pytest.approx(3, abs=0.01)
        assert (
            texts(".word") == ["One,", "two", "three.", ATTACK] and page.value("document.images.length") == 0
        )
        assert page.value("document.title") == f"{NAME}.wav"
        assert [texts(f".{kind}") for kind in ("doubtful", "missing", "unwritten")] == [
            ["two"],
            ["never"],
            ["speech, 0.6 s"],
        ]

        page.click("main .doubtful")
        start, end = played()
        # A busy machine may stop late, but not at the recording's end.
        assert start == pytest.approx(0.7, abs=0.01) and 1.19 < end < 2.5 and texts(".lit") == ["two"]

        for time, word in ((1.4, "three."), (0.3, "One,")):
            page.value(f"audio.currentTime = {time}")
            page.wait_for(f"document.querySelector('.lit')?.textContent == '{word}'")
        page.press(" ")
        page.wait_for("audio.currentTime > 0.8 && document.querySelector('.lit')?.textContent != 'One,'")
        page.press("n")
        page.press("n")
        assert page.value("statusLine.textContent") == "2 of 3. never: not found in the recording"

    requested = [each["params"]["request"]["url"] for each in page.events if "request" in each["params"]]
    assert {url.partition(":")[0] for url in requested} <= {"file", "blob", "data"}
    assert not [
        each for each in page.events if each["method"] in ("Runtime.exceptionThrown", "Log.entryAdded")
    ]
