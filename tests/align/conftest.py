import numpy as np
import pytest

from pyuncdec.align import Aligner
from pyuncdec.io.audio import read_audio
from pyuncdec.io.text import read_map


@pytest.fixture(scope="session")
def tri1(kaldi):
    return Aligner(kaldi / "an4/exp/tri1", system="baseline")


@pytest.fixture(scope="session")
def an4(kaldi, sources):
    """The audio file and the transcript of each utterance that real Kaldi aligned."""
    text, audio = (read_map(kaldi / "an4/data/test" / name) for name in ("text", "utt2audio"))
    return {key: (sources / audio[key], text[key]) for key in text}


@pytest.fixture(scope="session")
def joined(an4):
    """The samples of utterances end to end, and the start, end and words of each."""

    def join(keys):
        parts = [read_audio(an4[key][0]).samples[:, 0] for key in keys]
        edges = np.cumsum([0, *map(len, parts)]) / 16000
        return np.concatenate(parts), [(*edges[n : n + 2], an4[key][1].lower()) for n, key in enumerate(keys)]

    return join
