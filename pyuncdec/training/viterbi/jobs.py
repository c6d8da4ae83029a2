"""The passes over the data, each as one job does it.

All take the step's directory, a model, and the LDA matrix and the transforms that `SpeakerShare` takes.
"""

import logging
import zlib
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np

from pyuncdec.acoustic.alignments import silence_weights
from pyuncdec.acoustic.model import AcousticModel, Mixtures
from pyuncdec.acoustic.posteriors import PackedMixtures
from pyuncdec.acoustic.statistics import Statistics
from pyuncdec.acoustic.transforms.lda import LdaStatistics
from pyuncdec.acoustic.transforms.mllt import MlltStatistics
from pyuncdec.acoustic.trees.statistics import TreeAccumulator
from pyuncdec.calibration.fixed import FixedScale
from pyuncdec.io.alignments import alignment_writer
from pyuncdec.io.arrays import write_arrays
from pyuncdec.io.tables import MatrixWriter, read_matrix
from pyuncdec.io.tree import read_tree
from pyuncdec.jobs.share import Share
from pyuncdec.search.first_alignments import AlignmentConverter, equal_alignment
from pyuncdec.search.forced import AlignOptions, ForcedAligner
from pyuncdec.system.adaptation import Fmllr
from pyuncdec.system.registry import named_rule
from pyuncdec.system.searching import rule_scorer
from pyuncdec.training.viterbi.options import Options
from pyuncdec.training.viterbi.plan import shared_model
from pyuncdec.training.viterbi.share import NONE, SpeakerShare
from pyuncdec.uncertain import Array, UncertainFeatures

_log = logging.getLogger(__name__)


def _calibrated(features: UncertainFeatures, mixtures: Mixtures, options: Options) -> UncertainFeatures:
    if features.covariance is None:
        return features
    return FixedScale(options.variance_scale, options.variance_cap).apply(
        features, mixtures.prior.variance, None
    )


def boost_silence(model: AcousticModel, phones: list[int], factor: float) -> Mixtures:
    """The mixtures with the likelihoods of these phones' pdfs multiplied by `factor`."""
    states, mixtures = model.transitions.states, model.mixtures
    if factor == 1:
        return mixtures
    is_silence = np.isin(mixtures.owner, states[np.isin(states[:, 0], phones), 2:])
    return replace(mixtures, weights=np.where(is_silence, factor, 1) * mixtures.weights)


def _write_statistics(own: SpeakerShare, arrays: dict[str, Array]) -> None:
    write_arrays(own.plan.scratch / f"statistics.{own.job}.npz", arrays)


def align(
    directory: Path, model: Path, matrix: Path, transforms: Path, beam: float, out: Path, share: Share
) -> None:
    """Writes `out`/ali.J.gz, and the list of the utterances that could not be aligned."""
    own, read = SpeakerShare(directory, matrix, transforms, share), shared_model(model)
    options, transitions = own.options, read.transitions
    scales = options.acoustic_scale, options.transition_scale, options.self_loop_scale
    aligner = ForcedAligner(transitions, AlignOptions(beam, options.retry_beam, *scales, options.careful))
    mixtures = boost_silence(read, own.lang.optional_silence, options.boost_silence)
    is_plain = options.rule == "plain" or (options.rule == "ud" and "vars.scp" not in own.data.tables)
    score = PackedMixtures(mixtures).scorer if is_plain else rule_scorer(mixtures, named_rule(options.rule))
    cost, frames = 0.0, 0
    with alignment_writer(out / f"ali.{share.job}.gz") as write:
        for each, graph in own.with_graphs(transitions):
            with own.failures.guard(each.key):
                path = aligner.align(graph, score(_calibrated(each.features, read.mixtures, options)))
                assert path.alignment is not None
                write(each.key, path.alignment)
                cost, frames = cost + path.cost, frames + len(each.features)
    own.failures.write(directory, share.job)
    _log.info(
        "Overall log-likelihood per frame is %.4f over %d frames; %d utterances were retried and %d failed.",
        -cost / options.acoustic_scale / max(frames, 1), frames, aligner.retries, len(own.failures.causes),
    )  # fmt: skip


def align_equally(directory: Path, model: Path, matrix: Path, transforms: Path, share: Share) -> None:
    own, transitions = SpeakerShare(directory, matrix, transforms, share), shared_model(model).transitions
    with alignment_writer(directory / f"ali.{share.job}.gz") as write:
        for each, graph in own.with_graphs(transitions):
            with own.failures.guard(each.key):
                # Seeded by the utterance, so that the model does not depend on the number of jobs.
                rng = np.random.default_rng(zlib.crc32(each.key.encode()))
                write(each.key, equal_alignment(graph, transitions, len(each.features), rng))
    own.failures.write(directory, share.job)


def convert(directory: Path, model: Path, matrix: Path, transforms: Path, source: Path, share: Share) -> None:
    """Rewrites the alignments of `source` for the directory's tree and `model`."""
    own, old = (
        SpeakerShare(directory, matrix, transforms, share),
        shared_model(source / "final.mdl").transitions,
    )
    converter = AlignmentConverter(old, read_tree(directory / "tree"), shared_model(model).transitions)
    alignments = own.alignments(source, old)
    own.failures.causes = {
        key: f"{source} has no alignment of it" for key in own.data.utterances if key not in alignments
    }
    with alignment_writer(directory / f"ali.{share.job}.gz") as write:
        for key, alignment in sorted(alignments.items()):
            with own.failures.guard(key):
                write(key, converter.convert(alignment))
    own.failures.write(directory, share.job)


def accumulate(
    directory: Path, model: Path, matrix: Path, transforms: Path, unadapted: bool, share: Share
) -> None:
    """unadapted: gathers the features before fMLLR, with the posteriors of those after it."""
    own, read = SpeakerShare(directory, matrix, transforms, share), shared_model(model)
    packed, statistics = PackedMixtures(read.mixtures), Statistics.empty(read)
    for each, alignment in own.aligned(directory, read.transitions, unadapted):
        posteriors = packed.posteriors(each.features, read.transitions.pdf_of[alignment])
        statistics.add_aligned((each.unadapted or each.features).mean, alignment, posteriors)
    _write_statistics(own, statistics.arrays())


def accumulate_tree(
    directory: Path, model: Path, matrix: Path, transforms: Path, dim: int, share: Share
) -> None:
    """model: that of the alignments beside it."""
    own, transitions = SpeakerShare(directory, matrix, transforms, share), shared_model(model).transitions
    context = own.options.context_width, own.options.central_position
    accumulator = TreeAccumulator(transitions, dim, *context, own.lang.context_independent)
    for each, alignment in own.aligned(model.parent, transitions):
        with own.failures.guard(each.key):
            accumulator.add(each.features.mean, alignment)
    _write_statistics(own, vars(accumulator.statistics()))


def _speech(read: AcousticModel, own: SpeakerShare, alignment: Array) -> tuple[Array, Array]:
    """The pdfs, and weights that leave silence out."""
    return read.transitions.pdf_of[alignment], silence_weights(
        read.transitions, alignment, own.lang.silence, 0
    )


def accumulate_lda(directory: Path, model: Path, matrix: Path, transforms: Path, share: Share) -> None:
    """model: that of the alignments beside it. matrix: the identity, which leaves the features spliced."""
    own, read = SpeakerShare(directory, matrix, transforms, share), shared_model(model)
    statistics = LdaStatistics.empty(read.mixtures.num_pdfs, len(read_matrix(matrix)))
    for each, alignment in own.aligned(model.parent, read.transitions):
        statistics.add_frames(each.features.mean, *_speech(read, own, alignment))
    _write_statistics(own, statistics.arrays())


def accumulate_mllt(directory: Path, model: Path, matrix: Path, transforms: Path, share: Share) -> None:
    own, read = SpeakerShare(directory, matrix, transforms, share), shared_model(model)
    packed, statistics = PackedMixtures(read.mixtures), MlltStatistics.empty(read.mixtures)
    precisions = (1 / read.mixtures.variances).astype(np.float32)
    for each, alignment in own.aligned(directory, read.transitions):
        posteriors = packed.posteriors(each.features, *_speech(read, own, alignment))
        statistics.add_frames(precisions, each.features.mean, posteriors)
    _write_statistics(own, statistics.arrays())


def adapt(
    directory: Path,
    model: Path,
    matrix: Path,
    transforms: Path,
    alignments: Path,
    alimdl: Path,
    out: Path,
    share: Share,
) -> None:
    """Writes `out`/trans.J, which includes the transforms so far. alimdl: gives the posteriors, unless NONE."""
    own, read = SpeakerShare(directory, matrix, transforms, share), shared_model(model)
    options = own.options
    utterances = (
        (each.speaker, _calibrated(each.features, read.mixtures, options), alignment)
        for each, alignment in own.aligned(alignments, read.transitions)
    )
    unadapted = None if alimdl == NONE else shared_model(alimdl).mixtures
    fmllr = Fmllr(read, own.lang.silence, unadapted, options.silence_weight, options.fmllr_update_type)
    write_transforms(out / f"trans.{share.job}", fmllr.speaker_transforms(utterances, own.transforms))


def write_transforms(path: Path, transforms: Mapping[str, Array | None]) -> None:
    with MatrixWriter(f"ark:{path.absolute()}") as writer:
        for speaker, transform in transforms.items():
            assert transform is not None
            writer.write(speaker, transform)
