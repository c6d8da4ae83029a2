"""The page: the words as HTML, with the style, the script and the audio inside it."""

import base64
import hashlib
import html
import re
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from string import Template
from typing import BinaryIO

import numpy as np
import soundfile

from pyuncdec.align.review.marks import Mark
from pyuncdec.align.tables import FOUND, NOT_FOUND, UNWRITTEN
from pyuncdec.errors import require
from pyuncdec.io.audio.recording import Recording
from pyuncdec.io.kaldi_format.streams import open_output
from pyuncdec.jobs.progress import progress
from pyuncdec.waveform.resample import resample

# A word is doubtful under this confidence, or if its start or end has a spread of over so many ms.
_SURE_CONFIDENCE, _SURE_SPREAD = 0.5, 40.0
_RATE = 16000
# In seconds. Every browser plays FLAC, but an hour of it is 80 MB in a page, and one of Vorbis a quarter of that.
_LONGEST_LOSSLESS, _BLOCK = 900, 30
_LONGEST_RECORDING = 6 * 3600
# In seconds: a paragraph ends at such a pause, or with the first sentence that makes it so long.
_PARAGRAPH_PAUSE, _LONG_PARAGRAPH = 1.5, 15.0
_HERE = Path(__file__).parent


def _text(text: str) -> str:
    return html.escape(re.sub("[\0\ud800-\udfff]", "\ufffd", text))


def _is_doubtful(mark: Mark) -> bool:
    is_unsure = mark.confidence is not None and mark.confidence < _SURE_CONFIDENCE
    return mark.status == FOUND and (is_unsure or (mark.spread or 0) > _SURE_SPREAD)


def _element(mark: Mark, shown: str) -> str:
    if mark.status == NOT_FOUND:
        return f'<del class="missing" title="not found in the recording">{_text(shown)}</del>'
    kind, facts = "word doubtful" if _is_doubtful(mark) else "word", [f"{mark.start:.3f} to {mark.end:.3f} s"]
    if mark.status != FOUND:
        kind, shown = "unwritten", f"{mark.status.removeprefix(UNWRITTEN)}, {mark.end - mark.start:.1f} s"
    facts += [] if mark.confidence is None else [f"confidence {mark.confidence:.2f}"]
    facts += [] if mark.spread is None else [f"spread {mark.spread:.0f} ms"]
    times = f'data-start="{mark.start}" data-end="{mark.end}"'
    return f'<button class="{kind}" {times} title="{", ".join(facts)}">{_text(shown)}</button>'


def _paragraphs(marks: Sequence[Mark]) -> Iterator[list[Mark]]:
    paragraph: list[Mark] = []
    speaker = ""
    for mark in marks:
        if paragraph and mark.status != NOT_FOUND:
            last = paragraph[-1]
            is_long = mark.start - paragraph[0].start > _LONG_PARAGRAPH * (
                1 if last.written[-1:] in ".?!" else 3
            )
            if is_long or mark.start - last.end > _PARAGRAPH_PAUSE or mark.speaker not in ("", speaker):
                yield paragraph
                paragraph = []
        speaker = mark.speaker or speaker
        paragraph.append(mark)
    yield from filter(None, [paragraph])


def _paragraph(marks: Sequence[Mark]) -> str:
    # The words that 21/3 is said as would each show all of it.
    shared = [a.written == b.written and a.word != b.word for a, b in zip(marks, marks[1:], strict=False)]
    elements = [
        _element(mark, mark.word if before or after else mark.written or mark.word)
        for mark, before, after in zip(marks, [False, *shared], [*shared, False], strict=True)
    ]
    minutes, seconds = divmod(int(max(marks[0].start, 0)), 60)
    speaker = next((mark.speaker for mark in marks if mark.speaker), "")
    head = f'<div class="head">{minutes}:{seconds:02d} <bdi>{_text(speaker)}</bdi></div>'
    return f'<section>{head}<p dir="auto">{" ".join(elements)}</p></section>\n'


def _encode(recording: Recording, file: BinaryIO) -> str:
    """Writes one channel at _RATE, and returns its media type."""
    rate = recording.rate
    is_long = recording.length > _LONGEST_LOSSLESS * rate
    form, subtype = ("OGG", "VORBIS") if is_long else ("FLAC", "PCM_16")
    with soundfile.SoundFile(file, "w", _RATE, 1, subtype, format=form) as sound:
        for second in progress(range(0, -(-recording.length // rate), _BLOCK), "encoding"):
            # A second on each side keeps the resampler's edges out of the block.
            before = min(second, 1)
            samples = recording.read((second - before) * rate, (second + _BLOCK + 1) * rate).mean(axis=1)
            block = resample(samples, rate, _RATE)[before * _RATE : (before + _BLOCK) * _RATE]
            sound.write(np.clip(block / 32768, -1, 32767 / 32768))
    return f"audio/{form.lower()}"


def write_page(path: Path, title: str, recording: Recording, marks: Sequence[Mark]) -> None:
    duration = recording.length / recording.rate
    require(
        0 < duration <= _LONGEST_RECORDING, f"{recording.name}: a page holds some audio, and up to 6 hours"
    )
    last = max((mark.start for mark in marks), default=0.0)
    require(last <= duration, f"{recording.name}: it ends at {duration:g} s, but a word starts at {last:g} s")
    script, style, page = (
        (_HERE / f"page.{kind}").read_text(encoding="utf-8") for kind in ("js", "css", "html")
    )
    with tempfile.TemporaryFile() as audio, open_output(path) as stream:
        fields = {
            "title": _text(title),
            "type": _encode(recording, audio),
            "words": sum(mark.status == FOUND for mark in marks),
            "doubtful": sum(map(_is_doubtful, marks)),
            "missing": sum(mark.status == NOT_FOUND for mark in marks),
            "unwritten": sum(mark.status.startswith(UNWRITTEN) for mark in marks),
            "paragraphs": "".join(map(_paragraph, _paragraphs(marks))),
            "style": style,
            "script": script,
            "script_hash": base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        }
        before, after = (Template(part).substitute(fields).encode() for part in page.split("$audio"))
        stream.write(before)
        audio.seek(0)
        base64.encode(audio, stream)
        stream.write(after)
