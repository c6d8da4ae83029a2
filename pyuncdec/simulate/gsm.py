"""The GSM 06.10 full-rate speech codec, as libsndfile has it."""

import io

import numpy as np
import soundfile

from pyuncdec.simulate.channels import TELEPHONE_RATE


def through_gsm(samples: np.ndarray) -> np.ndarray:
    """(N,) 16-bit samples at 8 kHz, coded at 13 kbit/s and decoded. The codec adds no delay."""
    coded = io.BytesIO()
    soundfile.write(coded, samples.astype(np.int16), TELEPHONE_RATE, "GSM610", format="WAV")
    coded.seek(0)
    return soundfile.read(coded, len(samples), dtype="int16")[0]
