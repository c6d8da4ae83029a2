"""fMLLR transforms by speaker, from aligned utterances: Kaldi's gmm-est-fmllr."""

import logging
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby

import numpy as np

from pyuncdec.acoustic.model import AcousticModel, Mixtures
from pyuncdec.acoustic.posteriors import PackedMixtures
from pyuncdec.acoustic.transforms.fmllr import MIN_COUNT, FmllrStatistics, UpdateType, estimate_fmllr
from pyuncdec.dynamics.affine import compose
from pyuncdec.errors import require
from pyuncdec.uncertain import Array, UncertainFeatures

_log = logging.getLogger(__name__)


@dataclass(frozen=True, eq=False)
class Fmllr:
    """One pass of estimation for `model`, with the defaults of Kaldi's decode_fmllr.sh.

    silence: the phones whose frames count only as `silence_weight`.
    unadapted: the mixtures of final.alimdl, which then share each frame among the Gaussians.
    min_count: the frames that a transform needs.
    """

    model: AcousticModel
    silence: Collection[int]
    unadapted: Mixtures | None = None
    silence_weight: float = 0.01
    update_type: UpdateType = "full"
    min_count: float = MIN_COUNT

    def __post_init__(self) -> None:
        require(
            self.unadapted is None or np.array_equal(self.unadapted.offsets, self.model.mixtures.offsets),
            "final.alimdl and final.mdl do not have the same Gaussians",
        )

    @cached_property
    def sharing(self) -> PackedMixtures:
        return PackedMixtures(self.unadapted or self.model.mixtures)

    def transform(
        self, utterances: Iterable[tuple[UncertainFeatures, Array]], previous: Array | None = None
    ) -> Array | None:
        """One speaker's (D, D + 1) transform, or None if the speech is too little to determine it.

        utterances: calibrated features and their transition-ids.
        previous: the transform that those features have been through. The result includes it.
        """
        dim = self.model.mixtures.dim
        statistics = FmllrStatistics(dim)
        for features, alignment in utterances:
            statistics.add_aligned(
                self.model, self.sharing, features, alignment, self.silence, self.silence_weight
            )
        step = estimate_fmllr(statistics, self.update_type, self.min_count)
        if np.array_equal(step, np.eye(dim, dim + 1)):
            return None
        return step if previous is None else compose(previous, step, dim)

    def speaker_transforms(
        self, utterances: Iterable[tuple[str, UncertainFeatures, Array]], previous: Mapping[str, Array | None]
    ) -> dict[str, Array]:
        """A float32 transform for each speaker of `previous`. utterances: with each speaker's together."""
        dim = self.model.mixtures.dim
        found = {speaker: np.eye(dim, dim + 1) if old is None else old for speaker, old in previous.items()}
        for speaker, own in groupby(utterances, lambda each: each[0]):
            matrix = self.transform((each[1:] for each in own), found[speaker])
            if matrix is not None:
                found[speaker] = matrix
            elif self.update_type != "none":
                _log.warning("speaker %s: the frames of speech are too few to adapt to", speaker)
        return {speaker: matrix.astype(np.float32) for speaker, matrix in found.items()}
