"""Viterbi training: steps/train_mono.sh, train_deltas.sh, train_lda_mllt.sh and train_sat.sh.

Iteration x reads x.mdl and writes the next. A stage never changes its own inputs, so one that was cut short can
be run again.
"""

import logging
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TypeVar

import numpy as np

from pyuncdec.acoustic.estimation import UpdateLimits, flat_start, mix_up, update
from pyuncdec.acoustic.model import AcousticModel
from pyuncdec.acoustic.statistics import Statistics
from pyuncdec.acoustic.sums import Sums
from pyuncdec.acoustic.transforms.lda import LdaStatistics, estimate_lda
from pyuncdec.acoustic.transforms.mllt import MlltStatistics, estimate_mllt
from pyuncdec.acoustic.trees.building import build_tree, initial_mixtures
from pyuncdec.acoustic.trees.questions import cluster_phones
from pyuncdec.acoustic.trees.statistics import VARIANCE_FLOOR, TreeStatistics
from pyuncdec.acoustic.trees.tree import monophone_tree, transition_model
from pyuncdec.errors import require
from pyuncdec.io.atomic import write_text
from pyuncdec.io.model import write_model
from pyuncdec.io.tables import read_matrix, write_matrix
from pyuncdec.io.tree import write_tree
from pyuncdec.jobs.failures import relay_warnings
from pyuncdec.jobs.runner import Runner
from pyuncdec.jobs.share import Share, write_num_jobs
from pyuncdec.system.features import read_statics
from pyuncdec.training.viterbi import jobs
from pyuncdec.training.viterbi.experiment import FEATURE_FILES, ExperimentDir, Stage, copy_file
from pyuncdec.training.viterbi.plan import StepPlan, shared_model
from pyuncdec.training.viterbi.share import NONE, SpeakerShare, splice_context

# As train_mono.sh: the utterances of the flat start, and the frames that a Gaussian needs to leave it.
_FLAT_START_UTTERANCES = 10
_FIRST_MIN_OCCUPANCY = 3.0

_Sums = TypeVar("_Sums", bound=Sums)
_log = logging.getLogger(__name__)


class _Training(ExperimentDir):
    _kernels_loaded = False

    @property
    def _source(self) -> Path:
        assert self.plan.source
        return self.plan.source

    def _model(self, x: int) -> Path:
        return self.directory / f"{x}.mdl"

    def _summed(self, kind: type[_Sums]) -> _Sums:
        parts = (kind(**arrays) for arrays in self.statistics())
        total = next(parts)
        for part in parts:
            total.add(part)
        return total

    def _use_features_before(self, x: int) -> None:
        """Points the jobs at the LDA + MLLT matrix and the fMLLR transforms that the stages before x left."""
        if self.plan.kind == "lda_mllt":
            last = max((each for each in self.options.mllt_iters if 0 < each < x), default=0)
            self.matrix = self.directory / f"{last}.mat"
        if self.plan.kind == "sat":
            last = max((each for each in self.options.fmllr_iters if 0 < each < x), default=0)
            places = [self.scratch / f"fmllr.{last}", self.directory, self._source]
            self.transforms = next((each for each in places if (each / "trans.1").exists()), places[0])

    def start_flat(self) -> None:
        frames = np.concatenate([each.mean for each in self.first_features(_FLAT_START_UTTERANCES)]).astype(
            np.float64
        )
        tree = monophone_tree(self.lang.topologies, self.lang.sets)
        transitions = transition_model(tree, self.lang.topologies)
        write_tree(self.directory / "tree", tree)
        write_model(
            self._model(0),
            flat_start(transitions, frames.mean(axis=0), np.maximum(frames.var(axis=0), VARIANCE_FLOOR)),
        )

    def estimate_lda(self) -> None:
        first = next((each for _, each in read_statics(self.plan.data, uncertain=False) if len(each)), None)
        require(first, f"{self.plan.data}: no utterance has any features")
        assert first
        dim, spliced = self.options.dim, (1 + sum(splice_context(self.directory))) * first.dim
        if given := self.options.use_lda_mat:
            lda = read_matrix(Path(given))
            require(
                lda.ndim == 2 and lda.shape[1] - spliced in (0, 1) and np.isfinite(lda).all(),
                f"{given}: expected a matrix of finite numbers for spliced features of {spliced} dimensions",
            )
        else:
            require(
                dim <= spliced, f"--dim is {dim}, but the spliced features have only {spliced} dimensions"
            )
            self.matrix = self.scratch / "identity.mat"
            write_matrix(self.matrix, np.eye(spliced, dtype=np.float32))
            self.run(jobs.accumulate_lda, "lda_acc", self._source / "final.mdl")
            full = estimate_lda(self._summed(LdaStatistics)).astype(np.float32)
            write_matrix(self.directory / "full.mat", full)
            lda = full[:dim]
        write_matrix(self.directory / "0.mat", lda)

    def _adapt(self, x: int, model: Path, alignments: Path) -> None:
        out = self.scratch / f"fmllr.{x}"
        write_num_jobs(out, self.jobs)
        self.run(jobs.adapt, f"fmllr.{x}", model, alignments, NONE, out)
        self.transforms = out
        if x == max(self.options.fmllr_iters, default=0):
            relay_warnings(self.directory / f"log/fmllr.{x}", self.jobs, {})

    def adapt_first(self) -> None:
        if not (self._source / "trans.1").exists():
            self.load_kernels(self._source / "final.mdl")
            self._adapt(0, self._source / "final.mdl", self._source)

    def grow_tree(self) -> None:
        self._use_features_before(0)
        options, lang = self.options, self.lang
        self.run(jobs.accumulate_tree, "acc_tree", self._source / "final.mdl", self.first_features(1)[0].dim)
        statistics = TreeStatistics.joined(TreeStatistics(**arrays) for arrays in self.statistics())
        require(
            len(statistics.events),
            f"{self._source}: it has no usable alignment of an utterance of {self.plan.data}",
        )
        centre = options.central_position
        questions = [*cluster_phones(statistics, centre, lang.sets), *lang.extra_questions]
        tree, moments = build_tree(
            statistics, centre, lang.roots, questions, lang.topologies, options.leaves, options.cluster_thresh
        )
        heard = set(statistics.events[:, centre].tolist())
        if unheard := [lang.phones[root.phones[0]] for root in lang.roots if heard.isdisjoint(root.phones)]:
            _log.warning(
                "these phones are in no alignment, so they get no model of their own: %s", " ".join(unheard)
            )
        _log.info("%s: the tree has %d leaves", self.directory, len(moments))
        mixtures = initial_mixtures(moments)
        if self.plan.kind == "deltas":
            mixtures = mix_up(mixtures, options.leaves, options.power, np.random.default_rng(0))
        write_tree(self.directory / "tree", tree)
        write_model(self._model(1), AcousticModel(transition_model(tree, lang.topologies), mixtures))

    def _rotate(self, x: int, path: Path) -> Path:
        """Estimates MLLT, writes x.mat, and returns the model with its means transformed."""
        self.run(jobs.accumulate_mllt, f"macc.{x}", path)
        model, rotated = shared_model(path), self.scratch / f"{x}.mdl"
        mllt = estimate_mllt(self._summed(MlltStatistics), model.mixtures)
        write_matrix(self.directory / f"{x}.mat", (mllt @ read_matrix(self.matrix)).astype(np.float32))
        self.matrix = self.directory / f"{x}.mat"
        write_model(
            rotated, replace(model, mixtures=replace(model.mixtures, means=model.mixtures.means @ mllt.T))
        )
        return rotated

    def _gaussians_after(self, x: int, pdfs: int) -> int:
        options = self.options
        first = pdfs if self.plan.kind == "mono" else options.leaves
        return first + (options.totgauss - first) // options.max_iter_inc * min(
            max(x - 1, 0), options.max_iter_inc
        )

    def _enter(self, x: int) -> Path:
        path = self._model(x)
        require(path.exists(), f"{path}: no such file, so training cannot go on from stage {x}")
        self._use_features_before(x)
        if not self._kernels_loaded:
            self.load_kernels(path)
            self._kernels_loaded = True
        for suffix in ".mdl", ".occs":
            self._model(x - 1).with_suffix(suffix).unlink(missing_ok=True)
        return path

    def iterate(self, x: int) -> None:
        options, path = self.options, self._enter(x)
        if x == 0:
            self.run_alignment(jobs.align_equally, "align.0", path)
        elif x in options.realign_iters:
            beam = options.initial_beam if x == 1 and options.initial_beam else options.beam
            self.run_alignment(jobs.align, f"align.{x}", path, beam, self.directory)
        if x in options.mllt_iters and self.plan.kind == "lda_mllt":
            path = self._rotate(x, path)
        if x in options.fmllr_iters and self.plan.kind == "sat":
            self._adapt(x, path, self.directory)
        self.run(jobs.accumulate, f"acc.{x}", path, False)
        model, statistics = shared_model(path), self._summed(Statistics)
        frames = statistics.transitions.sum()
        require(frames, f"{self.directory}: none of its alignments is of an utterance of {self.plan.data}")
        model = update(
            model, statistics, UpdateLimits() if x else UpdateLimits(gaussian_frames=_FIRST_MIN_OCCUPANCY)
        )
        total = self._gaussians_after(x, model.mixtures.num_pdfs)
        mixtures = mix_up(model.mixtures, total, options.power, np.random.default_rng(x))
        write_model(self._model(x + 1), AcousticModel(model.transitions, mixtures))
        summary = (
            f"iteration {x} of {options.num_iters - 1}: log-likelihood {statistics.total.log_likelihood / frames:.4f}"
            f" a frame over {frames:.0f} frames; now {len(mixtures.weights)} Gaussians"
        )
        write_text(self.directory / f"log/update.{x}.log", f"{summary}\n")
        _log.info("%s: %s", self.directory, summary)

    def finish(self) -> None:
        directory, path = self.directory, self._enter(self.options.num_iters)
        model = shared_model(path)
        if self.plan.kind == "lda_mllt":
            copy_file(self.matrix, directory / "final.mat")
        if self.plan.kind == "sat":
            # The same Gaussians, fitted to the features before fMLLR, for a first pass over a new speaker.
            self.run(jobs.accumulate, "acc_alimdl", path, True)
            unadapted = update(model, self._summed(Statistics), UpdateLimits(remove_rare=False))
            write_model(directory / "final.alimdl", unadapted)
            # trans.1 comes last, for it says that the directory has transforms.
            for job in range(self.jobs, 0, -1):
                own = SpeakerShare(directory, self.matrix, self.transforms, Share(job, self.jobs))
                jobs.write_transforms(directory / f"trans.{job}", own.transforms)
        for suffix in ".occs", ".mdl":
            if path.with_suffix(suffix).exists():
                copy_file(path.with_suffix(suffix), directory / f"final{suffix}")

    def stages(self) -> list[Stage]:
        """Numbered so that Kaldi's --stage means the same here."""
        convert = partial(
            self.run_alignment, jobs.convert, "convert", self._model(1), self.plan.source or NONE
        )
        tree: list[Stage] = [(-2, self.grow_tree), (-1, convert)]
        starts: dict[str, list[Stage]] = {
            "mono": [(-3, self.start_flat), (0, partial(self.iterate, 0))],
            "deltas": tree,
            "lda_mllt": [(-5, self.estimate_lda), *tree],
            "sat": [(-5, self.adapt_first), *tree],
        }
        last = self.options.num_iters
        return [
            *starts[self.plan.kind],
            *((x, partial(self.iterate, x)) for x in range(1, last)),
            (last, self.finish),
        ]


def train(plan: StepPlan, runner: Runner, stage: int | None = None) -> None:
    """Writes tree, final.mdl, final.occs, ali.J.gz and the feature options; final.mat with LDA; and with SAT,
    final.alimdl and trans.J. Only monophones take their number of jobs from `runner`."""
    training = _Training(plan, runner)
    # Kaldi keeps 0.mdl to start again from. Ours is gone by the end, but comes out the same each time.
    if plan.kind == "mono" and stage is not None and stage <= 0 and not (plan.directory / "0.mdl").exists():
        stage = training.stages()[0][0]
    training.carry_out(training.stages(), FEATURE_FILES if plan.kind == "sat" else (), stage)
