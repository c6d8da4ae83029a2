"""Runs a stretch of a recording through an aligner's front end, for `draw-alignment`."""

import logging
from pathlib import Path

from matplotlib.figure import Figure

from pyuncdec.align.corpus import Turn
from pyuncdec.align.frames import read_frames, voice_of
from pyuncdec.drawing.alignment import draw_alignment
from pyuncdec.errors import InputError, require
from pyuncdec.io.audio.recording import Recording
from pyuncdec.io.textgrid import TextGrid
from pyuncdec.system.model import Model
from pyuncdec.waveform.downmix import mix_down
from pyuncdec.waveform.resample import resample

# In seconds.
_USUAL_LENGTH, _MAX_LENGTH = 15, 60
_MAX_TIERS = 20
_log = logging.getLogger(__name__)


def draw(model: Model, recording: Recording, grid: TextGrid, start: float, end: float | None) -> Figure:
    duration = recording.length / recording.rate
    require(0 <= start < duration, f"{recording.name}: --start must lie within its {duration:g} s")
    require(
        end is None or 0 < end - start <= _MAX_LENGTH, f"--end must be up to {_MAX_LENGTH} s after --start"
    )
    require(len(grid.tiers) <= _MAX_TIERS, f"the TextGrid has more than {_MAX_TIERS} tiers")
    if end is None and start + _USUAL_LENGTH < duration:
        _log.info("drawing %d of its %.0f s; --start and --end choose others", _USUAL_LENGTH, duration)
    end = min(start + _USUAL_LENGTH if end is None else end, duration)
    try:
        frames = read_frames(model, recording, Turn("", start=start, end=end))
    except InputError as error:
        raise InputError(f"{recording.name}: {error}") from None
    features = voice_of(model, [(frames, ())]).features(frames, 0, len(frames))
    samples = mix_down(recording.read(round(start * recording.rate), round(end * recording.rate)))
    framing = model.system.features.framing(model.rate)
    return draw_alignment(
        f"{Path(recording.name).name} ({model.system.name})",
        (start, end),
        framing.analyse(resample(samples, recording.rate, model.rate)).power,
        model.rate,
        None if features.covariance is None else features.variance / model.acoustic.mixtures.prior.variance,
        [
            (name, [each for each in tier if each.start < end and each.end > start])
            for name, tier in grid.tiers
        ],
    )
