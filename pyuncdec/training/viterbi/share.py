"""One job's speakers: their features, transforms, alignments and graphs."""

from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import numpy as np

from pyuncdec.acoustic.model import TransitionModel
from pyuncdec.errors import UtteranceError, require
from pyuncdec.io.alignments import read_alignments
from pyuncdec.io.datadir import DataDir
from pyuncdec.io.kaldi_format.option_files import read_options
from pyuncdec.io.kaldi_lang import KaldiLang
from pyuncdec.io.tables import MatrixLookup, MatrixWriter, read_matrices, read_matrix
from pyuncdec.io.text import split_fields
from pyuncdec.io.tree import read_tree
from pyuncdec.jobs.failures import Failures
from pyuncdec.jobs.progress import progress
from pyuncdec.jobs.share import Share, read_num_jobs
from pyuncdec.search.graph import Graph
from pyuncdec.search.transcript_graphs import TranscriptCompiler
from pyuncdec.system.features import read_statics, stored_system
from pyuncdec.system.pipeline import Pipeline, read_pipeline, transform_files
from pyuncdec.training.viterbi.plan import StepPlan
from pyuncdec.uncertain import Array, UncertainFeatures

NONE = Path("/dev/null")
"""For a job's argument that names no file."""


def alignment_files(directory: Path) -> list[Path]:
    return [directory / f"ali.{job}.gz" for job in range(1, read_num_jobs(directory) + 1)]


def splice_context(directory: Path) -> tuple[int, int]:
    """The frames to the left and to the right."""
    context = read_options(directory / "splice_opts", {"left-context": 4, "right-context": 4})
    return context["left-context"], context["right-context"]


class TrainingUtterance(NamedTuple):
    """features: as the model sees them. unadapted: the same before fMLLR, if they were asked for."""

    key: str
    speaker: str
    features: UncertainFeatures
    unadapted: UncertainFeatures | None


class SpeakerShare:
    """matrix: the LDA in place of the directory's own pipeline. transform_dir: holds trans.J. Either may be NONE."""

    def __init__(self, directory: Path, matrix: Path, transform_dir: Path, share: Share) -> None:
        self.plan, self.job = StepPlan.read(directory), share.job
        self.options, self.lang = self.plan.options, KaldiLang(self.plan.lang)
        self.data = DataDir.read(self.plan.data).split(share.jobs, by_speaker=True)[share.job - 1]
        self.failures = Failures(self.plan.data)
        self._matrix, self._transform_dir = matrix, transform_dir

    @cached_property
    def _pipeline(self) -> Pipeline:
        pipeline = read_pipeline(self.plan.directory)
        made = stored_system(self.plan.data) if self.options.rule != "plain" else None
        if made and made[0].front_end.is_calibrated:
            # As in decoding: such a front end learnt its variances together with their correlation in time.
            pipeline = pipeline.with_errors_of(made[0].dynamics)
        if self._matrix == NONE:
            return pipeline
        left, right = splice_context(self.plan.directory)
        return replace(pipeline, left=left, right=right, lda=read_matrix(self._matrix))

    @cached_property
    def transforms(self) -> dict[str, Array | None]:
        """Each speaker's fMLLR transform, or None if there are none."""
        speakers = self.data.spk2utt
        if self._transform_dir == NONE:
            return dict.fromkeys(speakers)
        found: dict[str, Array | None] = {}
        files = transform_files(self._transform_dir)
        for path in sorted(files, key=lambda path: path.suffix != f".{self.job}"):
            if len(found) < len(speakers):
                found |= {key: each for key, each in read_matrices(f"ark:{path}", ndim=2) if key in speakers}
        for speaker in speakers:
            matrix = found.get(speaker)
            require(
                matrix is not None and np.isfinite(matrix).all(),
                f"{self._transform_dir} has no usable transform for speaker {speaker}",
            )
        return {speaker: found[speaker] for speaker in speakers}

    def utterances(self, also_unadapted: bool = False) -> Iterator[TrainingUtterance]:
        """Speaker by speaker. Those without frames are noted in `failures`."""
        data, pipeline, full = self.data, self._pipeline, self.options.covariance == "full"
        keys = [key for own in data.spk2utt.values() for key in own]
        waiting = set(keys)
        statics = read_statics(self.plan.data, keys, uncertain=self.options.rule != "plain")
        with ExitStack() as stack:
            cmvn = None
            if pipeline.norm_means:
                cmvn = stack.enter_context(MatrixLookup(f"scp:{self.plan.data / 'cmvn.scp'}", ndim=2))
            for key, stored in progress(statics, "utterances", len(keys)):
                if not len(stored):
                    continue
                waiting.remove(key)
                speaker = data.utt2spk[key]
                with self.failures.naming(key):
                    statistics = None if cmvn is None else cmvn[speaker]
                    features = pipeline.apply(stored, statistics, self.transforms[speaker], full)
                    unadapted = pipeline.apply(stored, statistics, None, full) if also_unadapted else None
                yield TrainingUtterance(key, speaker, features, unadapted)
        self.failures.causes |= dict.fromkeys(sorted(waiting), "it has no features")

    def _alignments(self, directory: Path) -> dict[str, Array]:
        own, path = self.data.utt2spk, directory / f"ali.{self.job}.gz"
        found = dict(read_alignments(path))
        if directory != self.plan.source or (found.keys() <= own.keys() and 2 * len(found) > len(own)):
            return found
        # They are of more data than ours, or of less, which was split elsewhere.
        every = (pair for each in alignment_files(directory) for pair in read_alignments(each))
        return {key: alignment for key, alignment in every if key in own}

    def alignments(self, directory: Path, transitions: TransitionModel) -> dict[str, Array]:
        """Those of `directory`/ali.J.gz, which are under `transitions`."""
        found = self._alignments(directory)
        for key, alignment in found.items():
            require(
                len(alignment) and alignment.min() > 0 and alignment.max() < len(transitions.log_probs),
                f"{directory}: the alignment of utterance {key} is not of the model there",
            )
        return found

    def aligned(
        self, directory: Path, transitions: TransitionModel, also_unadapted: bool = False
    ) -> Iterator[tuple[TrainingUtterance, Array]]:
        """The utterances that have an alignment in `directory`, each with it."""
        alignments = self.alignments(directory, transitions)
        for each in self.utterances(also_unadapted):
            if (alignment := alignments.get(each.key)) is not None:
                require(
                    len(alignment) == len(each.features),
                    f"utterance {each.key} has {len(each.features)} frames in {self.plan.data}, but"
                    f" {len(alignment)} in the alignments of {directory}; align these features anew",
                )
                yield each, alignment

    def with_graphs(self, transitions: TransitionModel) -> Iterator[tuple[TrainingUtterance, Graph]]:
        """The utterances, each with the graph of its transcript. The first pass compiles and stores them."""
        path = self.plan.scratch / f"graphs.{self.job}.ark"
        if not path.exists():
            self._compile(transitions, path)
        with MatrixLookup(f"ark:{path}", ndim=2, once=True) as graphs:
            for each in self.utterances():
                rows = graphs[each.key]
                is_final, final_costs = rows[:, 1] < 0, np.full(int(rows[:, :2].max()) + 1, np.inf)
                final_costs[rows[is_final, 0].astype(np.int64)] = rows[is_final, 4]
                yield each, Graph.from_arcs(rows[~is_final], final_costs)

    def _compile(self, transitions: TransitionModel, path: Path) -> None:
        """A row for each arc, as `Graph.from_arcs` takes them, and one with the target -1 for each final state."""
        compiler = TranscriptCompiler(read_tree(self.plan.directory / "tree"), transitions, self.lang.lexicon)
        with MatrixWriter(f"ark:{path}") as writer:
            for key in progress([key for own in self.data.spk2utt.values() for key in own], "graphs"):
                try:
                    graph = compiler.compile(self.lang.transcript(split_fields(self.data.entry("text", key))))
                except UtteranceError as error:
                    raise UtteranceError(f"{self.plan.data / 'text'}: utterance {key}: {error}") from None
                arcs = np.column_stack(
                    [graph.sources, graph.targets, graph.inputs, graph.outputs, graph.costs]
                )
                finals = [
                    (state, -1, 0, 0, graph.final_costs[state])
                    for state in np.flatnonzero(graph.final_costs < np.inf)
                ]
                writer.write(key, np.vstack([arcs, np.array(finals)]).astype(np.float32))
