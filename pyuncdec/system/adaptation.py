"""fMLLR transforms by speaker, from aligned utterances: Kaldi's gmm-est-fmllr."""

import logging
from collections.abc import Collection, Iterable, Mapping
from itertools import groupby

import numpy as np

from pyuncdec.acoustic.model import AcousticModel, Mixtures
from pyuncdec.acoustic.posteriors import PackedMixtures
from pyuncdec.acoustic.transforms.fmllr import MIN_COUNT, FmllrStatistics, UpdateType, estimate_fmllr
from pyuncdec.dynamics.affine import compose
from pyuncdec.errors import require
from pyuncdec.uncertain import Array, UncertainFeatures

_log = logging.getLogger(__name__)


def speaker_transforms(
    utterances: Iterable[tuple[str, UncertainFeatures, Array]],
    previous: Mapping[str, Array | None],
    model: AcousticModel,
    silence: Collection[int],
    silence_weight: float,
    update_type: UpdateType = "full",
    unadapted: Mixtures | None = None,
) -> dict[str, Array]:
    """A (D, D + 1) float32 transform for each speaker of `previous`.

    utterances: a speaker, calibrated features and their alignment, with each speaker's together.
    previous: the transform that each speaker's features have been through, or None. The result includes it.
    unadapted: the mixtures of final.alimdl, which then share each frame among the Gaussians.
    """
    mixtures, dim = model.mixtures, model.mixtures.dim
    require(
        unadapted is None or np.array_equal(unadapted.offsets, mixtures.offsets),
        "final.alimdl and final.mdl do not have the same Gaussians",
    )
    packed = PackedMixtures(unadapted or mixtures)
    found = {speaker: np.eye(dim, dim + 1) if old is None else old for speaker, old in previous.items()}
    for speaker, own in groupby(utterances, lambda each: each[0]):
        statistics = FmllrStatistics(dim)
        for _, features, alignment in own:
            statistics.add_aligned(model, packed, features, alignment, silence, silence_weight)
        if (frames := statistics.counts.mean()) <= MIN_COUNT:
            _log.warning("speaker %s: %.0f frames of speech are too few to adapt to", speaker, frames)
        found[speaker] = compose(found[speaker], estimate_fmllr(statistics, update_type), dim)
    return {speaker: matrix.astype(np.float32) for speaker, matrix in found.items()}
