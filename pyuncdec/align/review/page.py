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

from pyuncdec.align.review.items import ReviewItem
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


def _is_doubtful(item: ReviewItem) -> bool:
    is_unsure = item.confidence is not None and item.confidence < _SURE_CONFIDENCE
    return item.status == FOUND and (is_unsure or (item.spread or 0) > _SURE_SPREAD)


def _element(item: ReviewItem, shown: str) -> str:
    if item.status == NOT_FOUND:
        return f'<del class="missing" title="not found in the recording">{_text(shown)}</del>'
    kind, facts = "word doubtful" if _is_doubtful(item) else "word", [f"{item.start:.3f} to {item.end:.3f} s"]
    if item.status != FOUND:
        kind, shown = "unwritten", f"{item.status.removeprefix(UNWRITTEN)}, {item.end - item.start:.1f} s"
    facts += [] if item.confidence is None else [f"confidence {item.confidence:.2f}"]
    facts += [] if item.spread is None else [f"spread {item.spread:.0f} ms"]
    times = f'data-start="{item.start}" data-end="{item.end}"'
    return f'<button class="{kind}" {times} title="{", ".join(facts)}">{_text(shown)}</button>'


def _paragraphs(items: Sequence[ReviewItem]) -> Iterator[list[ReviewItem]]:
    paragraph: list[ReviewItem] = []
    speaker = ""
    for item in items:
        if paragraph and item.status != NOT_FOUND:
            last = paragraph[-1]
            is_long = item.start - paragraph[0].start > _LONG_PARAGRAPH * (
                1 if last.written[-1:] in ".?!" else 3
            )
            if is_long or item.start - last.end > _PARAGRAPH_PAUSE or item.speaker not in ("", speaker):
                yield paragraph
                paragraph = []
        speaker = item.speaker or speaker
        paragraph.append(item)
    yield from filter(None, [paragraph])


def _paragraph(items: Sequence[ReviewItem]) -> str:
    # The words that 21/3 is said as would each show all of it.
    shared = [a.written == b.written and a.word != b.word for a, b in zip(items, items[1:], strict=False)]
    elements = [
        _element(item, item.word if before or after else item.written or item.word)
        for item, before, after in zip(items, [False, *shared], [*shared, False], strict=True)
    ]
    minutes, seconds = divmod(int(max(items[0].start, 0)), 60)
    speaker = next((item.speaker for item in items if item.speaker), "")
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


def write_page(path: Path, title: str, recording: Recording, items: Sequence[ReviewItem]) -> None:
    duration = recording.length / recording.rate
    require(
        0 < duration <= _LONGEST_RECORDING, f"{recording.name}: a page holds some audio, and up to 6 hours"
    )
    last = max((item.start for item in items), default=0.0)
    require(last <= duration, f"{recording.name}: it ends at {duration:g} s, but a word starts at {last:g} s")
    script, style, page = (
        (_HERE / f"page.{kind}").read_text(encoding="utf-8") for kind in ("js", "css", "html")
    )
    with tempfile.TemporaryFile() as audio, open_output(path) as stream:
        fields = {
            "title": _text(title),
            "type": _encode(recording, audio),
            "words": sum(item.status == FOUND for item in items),
            "doubtful": sum(map(_is_doubtful, items)),
            "missing": sum(item.status == NOT_FOUND for item in items),
            "unwritten": sum(item.status.startswith(UNWRITTEN) for item in items),
            "paragraphs": "".join(map(_paragraph, _paragraphs(items))),
            "style": style,
            "script": script,
            "script_hash": base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        }
        before, after = (Template(part).substitute(fields).encode() for part in page.split("$audio"))
        stream.write(before)
        audio.seek(0)
        base64.encode(audio, stream)
        stream.write(after)
