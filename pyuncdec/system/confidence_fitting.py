"""Fits a system's word confidences to transcribed data."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from pyuncdec.errors import InputError
from pyuncdec.io.datadir import DataDir
from pyuncdec.jobs.failures import Failures
from pyuncdec.jobs.progress import progress
from pyuncdec.scorer import MatrixScorer
from pyuncdec.scoring.wer import align
from pyuncdec.search.viterbi import Decoder
from pyuncdec.search.word_posteriors import WordPosteriors
from pyuncdec.system.confidence import ConfidenceMap, normalised_cross_entropy
from pyuncdec.system.recogniser import Recogniser
from pyuncdec.system.utterances import AudioNotices, load_utterance
from pyuncdec.uncertain import Array

SHARPNESSES = (0.025, 0.05, 0.1, 0.2)
_FEWEST = 10


def judged_posteriors(directory: Path, data: DataDir, sharpnesses: Sequence[float]) -> tuple[Array, Array]:
    """The (W, sharpnesses) posteriors of all recognised words, and (W,) whether each is right."""
    recogniser, failures = Recogniser.load(directory), Failures(data.path)
    system, pdf_of = recogniser.system, recogniser.model.transitions.pdf_of
    if "oracle" in system.name:
        raise InputError(f"{directory}: an oracle system cannot transcribe, so it needs no confidences")
    options = system.search.options()[0]
    decoder = Decoder(recogniser.graph, pdf_of, options)
    finders = [WordPosteriors(recogniser.graph, pdf_of, options, sharpness) for sharpness in sharpnesses]
    posteriors, is_right = [np.zeros((0, len(finders)))], []
    notices = AudioNotices(data, recogniser.rate, system.front_end.multichannel)
    for key in progress(data.utterances, "confidences"):
        with failures.guard(key):
            utterance = load_utterance(data, key, recogniser.rate, system.side_tables(), notices=notices)
            own, statics = recogniser.for_speaker(utterance.speaker), system.statics(utterance)
            # Adapted to the one recording, as by `transcribe`.
            scores = own.scorer(statics, None, own.speaker_transform([(statics, None)])).matrix()
            path = decoder.decode(MatrixScorer(scores))
            posteriors.append(
                np.stack([each.of(scores, path.words, path.word_frames) for each in finders], axis=1)
            )
            is_right += [
                said == heard for said, heard in align(data.text[key], recogniser.words(path)) if heard
            ]
    return np.concatenate(posteriors), np.array(is_right, bool)


def fit_confidence(directory: Path, data: DataDir) -> tuple[ConfidenceMap, float, float]:
    """The best map, and the normalised cross entropy on `data` of the default and of that."""
    posteriors, is_right = judged_posteriors(directory, data, SHARPNESSES)
    if min(is_right.sum(), (~is_right).sum()) < _FEWEST:
        raise InputError(
            f"{data.path}: {is_right.sum()} words are right and {(~is_right).sum()} wrong; {_FEWEST} of each are needed"
        )

    def merit(mapping: ConfidenceMap) -> float:
        own = posteriors[:, SHARPNESSES.index(mapping.sharpness)]
        return normalised_cross_entropy(mapping.apply(own), is_right)

    fitted = (
        ConfidenceMap.fit(each, own, is_right) for each, own in zip(SHARPNESSES, posteriors.T, strict=True)
    )
    best = max(fitted, key=merit)
    return best, merit(ConfidenceMap()), merit(best)
