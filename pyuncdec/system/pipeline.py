"""What steps/decode.sh does to stored features: CMVN, then deltas or splicing and final.mat, then fMLLR."""

import logging
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from pyuncdec.compensation.origin import TracedFeatures
from pyuncdec.component import Dynamics
from pyuncdec.dynamics.affine import compose, transform
from pyuncdec.dynamics.context import delta_filters, filter_frames
from pyuncdec.dynamics.normalise import apply_cmvn
from pyuncdec.errors import InputError, require
from pyuncdec.io.kaldi_format.option_files import read_options
from pyuncdec.io.tables import MatrixLookup, read_matrices, read_matrix
from pyuncdec.io.text import read_map
from pyuncdec.jobs.share import read_num_jobs
from pyuncdec.system.origins import origin_of, with_cmvn
from pyuncdec.uncertain import Array, UncertainFeatures

_Utterances = Iterable[tuple[str, UncertainFeatures]]
_log = logging.getLogger(__name__)


@dataclass(frozen=True, eq=False)
class Pipeline:
    """skip_dims: those that CMVN leaves alone. lda: if given, it and splicing take the place of the deltas.

    correlation: of the errors of frames 1, 2, ... apart.
    traces: whether `apply` gives `TracedFeatures`. within: the covariance of spliced frames that LDA whitened.
    """

    norm_means: bool = False
    norm_vars: bool = False
    skip_dims: tuple[int, ...] = ()
    delta_order: int = 0
    delta_window: int = 2
    left: int = 4
    right: int = 4
    lda: Array | None = None
    correlation: tuple[float, ...] = ()
    traces: bool = False
    within: Array | None = None

    def __post_init__(self) -> None:
        require(self.norm_means or not self.norm_vars, "--norm-vars needs --norm-means")
        require(0 <= self.delta_order <= 10, "--delta-order must be from 0 to 10")
        require(1 <= self.delta_window <= 100, "--delta-window must be from 1 to 100")
        require(
            0 <= min(self.left, self.right) <= max(self.left, self.right) <= 100, "context is 0 to 100 frames"
        )

    def with_errors_of(self, dynamics: Dynamics) -> "Pipeline":
        """The same for errors that are as correlated in time as a system's own dynamics say."""
        return replace(self, correlation=dynamics.settings().get("frame_correlation", ()))

    def tracing(self, directory: Path) -> "Pipeline":
        """The same for a rule that needs the features' origin. directory: the experiment, for any full.mat."""
        path = directory / "full.mat"
        if self.lda is None or not path.exists():
            return replace(self, traces=True)
        whole = _finite(read_matrix(path), path).astype(np.float64)
        if not {whole.shape[1], self.lda.shape[1]} <= {len(whole), len(whole) + 1}:
            _log.warning("%s does not fit final.mat, and is not used", path)
            return replace(self, traces=True)
        inverse = np.linalg.pinv(whole[:, : len(whole)])
        return replace(self, traces=True, within=inverse @ inverse.T)

    @property
    def takes_estimates(self) -> bool:
        """Whether `apply` transforms the statics' `estimate`, and so needs the CMVN statistics of that.

        Without normalisation it cannot, since an estimate is right only up to an offset.
        """
        return self.traces and self.norm_means

    def _normalised(self, features: UncertainFeatures, statistics: Array) -> UncertainFeatures:
        require(
            statistics.shape == (2, features.dim + 1)
            and statistics[0, -1] >= 1
            and np.isfinite(statistics).all(),
            f"its CMVN statistics are not those of features of {features.dim} dimensions",
        )
        require(max(self.skip_dims, default=0) < features.dim, "--skip-dims names a dimension that it lacks")
        statistics = statistics.astype(np.float64)
        statistics[:, list(self.skip_dims)] = [[0], [statistics[0, -1]]]
        return apply_cmvn(features, statistics, self.norm_vars)

    @cached_property
    def _filters(self) -> Array:
        return delta_filters(self.delta_order, self.delta_window)

    def apply(
        self, features: UncertainFeatures, statistics: Array | None, fmllr: Array | None, full: bool
    ) -> UncertainFeatures:
        """statistics: (2, D + 1) for CMVN, or None for none. fmllr: the speaker's transform, if any."""
        if not self.traces:
            return self._transformed(features, statistics, fmllr, full)
        is_estimate = self.takes_estimates and features.estimate is not None
        own = self._transformed(features.enhanced if is_estimate else features, statistics, fmllr, full)
        origin = replace(origin_of(features, *self._splicing(features.dim), fmllr), covariance=self.within)
        if statistics is not None:
            origin = with_cmvn(origin, statistics, self.skip_dims, self.norm_vars)
        return TracedFeatures(own.mean, own.covariance, origin=origin, is_estimate=is_estimate)

    def _splicing(self, dim: int) -> tuple[Array, int, int]:
        """LDA or the deltas as a matrix on spliced frames, and how many lie to the left and to the right."""
        if self.lda is not None:
            return self.lda, self.left, self.right
        reach = self._filters.shape[1] // 2
        return np.kron(self._filters, np.eye(dim)), reach, reach

    def _transformed(
        self, features: UncertainFeatures, statistics: Array | None, fmllr: Array | None, full: bool
    ) -> UncertainFeatures:
        """The linear steps are multiplied out first, so the variances are exact even without `full`."""
        if statistics is not None:
            features = self._normalised(features, statistics)
        if self.lda is None and fmllr is None:
            if not self.delta_order:
                return features if full else features.diagonal()
            return filter_frames(features, self._filters, full, self.correlation)
        matrix, left, right = self._splicing(features.dim)
        if fmllr is not None:
            matrix = compose(matrix, fmllr, (left + 1 + right) * features.dim)
        return transform(features, matrix, left, right, full, self.correlation)


def _options(path: Path, defaults: dict[str, Any]) -> dict[str, Any]:
    return read_options(path, defaults) if path.exists() else defaults


def _finite(matrix: Array, where: object) -> Array:
    require(matrix.ndim == 2 and np.isfinite(matrix).all(), f"{where}: expected a matrix of finite numbers")
    return matrix


def read_pipeline(directory: Path) -> Pipeline:
    """From cmvn_opts and delta_opts, or splice_opts and final.mat. An absent file means Kaldi's defaults."""
    require(directory.is_dir(), f"{directory}: no such experiment directory")
    cmvn = _options(directory / "cmvn_opts", {"norm-means": True, "norm-vars": False, "skip-dims": ""})
    skipped = cmvn["skip-dims"].split(":") if cmvn["skip-dims"] else []
    require(
        all(map(str.isdecimal, skipped)), f"{directory / 'cmvn_opts'}: --skip-dims takes numbers, as in 0:1"
    )
    if (directory / "final.mat").exists():
        splicing = _options(directory / "splice_opts", {"left-context": 4, "right-context": 4})
        lda = _finite(read_matrix(directory / "final.mat"), directory / "final.mat")
        context = {"left": splicing["left-context"], "right": splicing["right-context"], "lda": lda}
    else:
        deltas = _options(directory / "delta_opts", {"delta-order": 2, "delta-window": 2})
        context = {"delta_order": deltas["delta-order"], "delta_window": deltas["delta-window"]}
    try:
        return Pipeline(cmvn["norm-means"], cmvn["norm-vars"], tuple(map(int, skipped)), **context)
    except InputError as error:
        raise InputError(f"{directory}: {error}") from None


def transform_files(directory: Path) -> list[Path]:
    """trans.1 and on. A run with more jobs may have left others, so num_jobs says how many count."""
    require((directory / "trans.1").is_file(), f"{directory}: it has no fMLLR transforms (trans.1)")
    return [directory / f"trans.{job}" for job in range(1, read_num_jobs(directory) + 1)]


def transformed(
    utterances: _Utterances,
    pipeline: Pipeline,
    cmvn: str | Mapping[str, Array] | None,
    utt2spk: Path | str | None,
    transform_dir: Path | None,
    full: bool | None,
) -> Iterator[tuple[str, UncertainFeatures]]:
    """cmvn: an rspecifier, or the statistics. Without utt2spk, they and the transforms are by utterance.

    full: None keeps the form.
    """
    speakers = read_map(utt2spk) if utt2spk else {}
    transforms = {
        speaker: _finite(matrix, f"{path}, speaker {speaker}")
        for path in (transform_files(transform_dir) if transform_dir else ())
        for speaker, matrix in read_matrices(f"ark:{path.absolute()}", ndim=2)
    }
    with ExitStack() as stack:
        given = cmvn if pipeline.norm_means and cmvn != "" else None
        lookup = stack.enter_context(MatrixLookup(given, ndim=2)) if isinstance(given, str) else given
        name = given if isinstance(given, str) else "CMVN"
        for key, features in utterances:
            speaker = speakers.get(key, key)
            try:
                if len(features):
                    require(lookup is None or speaker in lookup, f"{name} has no statistics for {speaker}")
                    require(
                        not transform_dir or speaker in transforms,
                        f"{transform_dir} has no transform for {speaker}",
                    )
                    statistics = None if lookup is None else lookup[speaker]
                    is_full = features.is_full if full is None else full
                    features = pipeline.apply(features, statistics, transforms.get(speaker), is_full)
            except InputError as error:
                raise InputError(f"utterance {key}: {error}") from None
            yield key, features
