"""An experiment directory while a step fills it: its option files, its jobs, and how far it has come."""

import logging
import re
import shutil
from collections.abc import Callable, Iterator, Sequence
from dataclasses import asdict, replace
from pathlib import Path

import numpy as np

from pyuncdec.acoustic.posteriors import PackedMixtures
from pyuncdec.acoustic.statistics import Statistics
from pyuncdec.errors import InputError, require
from pyuncdec.io.arrays import read_arrays
from pyuncdec.io.atomic import atomic_path, write_text
from pyuncdec.io.datadir import DataDir
from pyuncdec.io.kaldi_lang import KaldiLang
from pyuncdec.io.stamp import fingerprint
from pyuncdec.io.text import read_text
from pyuncdec.jobs.failures import gather_failures, report_failures
from pyuncdec.jobs.freshness import Target, contents
from pyuncdec.jobs.progress import progress
from pyuncdec.jobs.runner import Runner
from pyuncdec.jobs.share import Share, read_num_jobs, write_num_jobs
from pyuncdec.search.forced import ForcedAligner
from pyuncdec.search.graph import Graph
from pyuncdec.system.pipeline import read_pipeline
from pyuncdec.training.viterbi.checks import check_inputs
from pyuncdec.training.viterbi.plan import StepPlan, shared_model
from pyuncdec.training.viterbi.share import NONE, SpeakerShare, splice_context
from pyuncdec.uncertain import Array, UncertainFeatures

FEATURE_FILES = ("cmvn_opts", "delta_opts", "splice_opts", "final.mat", "full.mat")

# What any of these steps writes, or Kaldi's do. A new start removes it, lest it be taken for the new model's.
_OUTPUT = re.compile(
    r"(\d+|final)\.(mdl|alimdl|occs|mat)|full\.mat|(ali|fsts)\.\d+\.gz|(trans|failed)\.\d+|(delta|splice)_opts|tree|failed"
)
_RESULTS = ("final.*", "full.mat", "tree", "ali.*.gz", "trans.*", "*_opts", "phones.txt", "num_jobs")
_LANG_FILES = ("L.fst", "topo", "words.txt", "phones.txt", "oov.int", "phones/*.int")
_log = logging.getLogger(__name__)

Stage = tuple[int, Callable[[], None]]


def copy_file(source: Path, target: Path) -> None:
    with atomic_path(target) as partial:
        shutil.copyfile(source, partial)


class ExperimentDir:
    """matrix, transforms: the LDA and the directory of fMLLR transforms that jobs apply now, or NONE."""

    def __init__(self, plan: StepPlan, runner: Runner) -> None:
        self.plan, self.options, self.directory, self.scratch = (
            plan,
            plan.options,
            plan.directory,
            plan.scratch,
        )
        self.data, self.lang = DataDir.read(plan.data), KaldiLang(plan.lang)
        check_inputs(plan, self.data, self.lang)
        # Training keeps the jobs of its alignments.
        wanted = (
            read_num_jobs(plan.source) if plan.source and not plan.kind.startswith("align") else runner.nj
        )
        self.jobs = min(wanted, len(self.data.spk2utt))
        self._runner = replace(runner, nj=self.jobs)
        self.matrix = self.transforms = NONE

    def _key(self) -> str:
        """Of all that the result depends on."""
        plan = self.plan
        files = [path for pattern in _LANG_FILES for path in sorted(plan.lang.glob(pattern))]
        for other in filter(None, [plan.source, self.options.transform_dir]):
            files += [
                path
                for path in sorted(Path(other).iterdir())
                if _OUTPUT.fullmatch(path.name) or path.name == "cmvn_opts"
            ]
        files += [Path(self.options.use_lda_mat)] if self.options.use_lda_mat else []
        return fingerprint(
            plan.kind, asdict(self.options), self.jobs, self.data.fingerprint(), contents(files)
        )

    def _begin(self, keep: bool, key: str, inherited: Sequence[str]) -> None:
        """inherited: the files that are copied from the source. Without any, the options give the option files."""
        plan, directory = self.plan, self.directory
        shutil.rmtree(self.scratch, ignore_errors=True)
        self.scratch.mkdir(parents=True)
        # First in the scratch directory, where a mistake in them costs no old model.
        names = [name for name in inherited if plan.source and (plan.source / name).exists()]
        for name in names:
            assert plan.source
            copy_file(plan.source / name, self.scratch / name)
        if not inherited:
            names = ["cmvn_opts", "splice_opts" if plan.kind == "lda_mllt" else "delta_opts"]
            for name in names:
                write_text(self.scratch / name, f"{getattr(self.options, name)}\n")
        try:
            normalises = read_pipeline(self.scratch).norm_means
            if plan.kind == "lda_mllt":
                require(
                    all(0 <= side <= 100 for side in splice_context(self.scratch)),
                    "context is 0 to 100 frames",
                )
            require(
                not normalises or "cmvn.scp" in self.data.tables,
                f"{plan.data}: it has no cmvn.scp; run steps/compute_cmvn_stats.sh",
            )
        except InputError as error:
            shutil.rmtree(self.scratch)
            raise InputError(
                str(error).replace(str(self.scratch), str(plan.source if inherited else directory))
            ) from None
        Target(directory, key).begin()
        if not keep:
            old = [path for path in directory.iterdir() if _OUTPUT.fullmatch(path.name)]
            for path in [*old, *directory.glob("log/*.log")]:
                path.unlink()
        write_text(directory / "cmvn_opts", "\n")
        for name in names:
            (self.scratch / name).replace(directory / name)
        copy_file(plan.lang / "phones.txt", directory / "phones.txt")
        write_num_jobs(directory, self.jobs)
        Target(self.scratch, key, ()).finish()

    def carry_out(self, stages: Sequence[Stage], inherited: Sequence[str], first: int | None) -> None:
        """Runs the numbered stages from `first`, or else from where a run with the same inputs stopped."""
        key, reached = self._key(), self.scratch / "stage"
        can_resume = Target(self.scratch, key).is_current()
        if first is None and Target(self.directory, key).is_current():
            _log.info("%s is up to date", self.directory)
            return
        if first is None and can_resume and reached.exists():
            first = int(read_text(reached))
            _log.info("%s: resuming at stage %d", self.directory, first)
        else:
            is_partial = first is not None and first > stages[0][0]
            # A directory that is taken over half-way holds what other inputs may have made.
            key = "taken over" if is_partial and not can_resume else key
            self._begin(is_partial, key, inherited)
        self.plan.write()
        for number, stage in progress(stages, "training"):
            if first is None or number >= first:
                stage()
                write_text(reached, f"{number + 1}\n")
        Target(self.directory, key, _RESULTS).finish()
        shutil.rmtree(self.scratch)
        if (self.directory / "failed").exists():
            report_failures(self.directory, "could not be aligned")

    def first_features(self, count: int) -> list[UncertainFeatures]:
        """Those of the first utterances, as the jobs will see them."""
        utterances = SpeakerShare(self.directory, self.matrix, self.transforms, Share()).utterances()
        found = [each.features for _, each in zip(range(count), utterances, strict=False)]
        require(found, f"{self.plan.data}: no utterance has any features")
        return found

    def load_kernels(self, path: Path) -> None:
        """Checks that the model fits the features, and runs the commonest kernels once for all the local jobs."""
        model, (features,) = shared_model(path), self.first_features(1)
        require(
            features.dim == model.mixtures.dim,
            f"the features of {self.plan.data} have {features.dim} dimensions, but {path} has {model.mixtures.dim}",
        )
        packed, loop = PackedMixtures(model.mixtures), Graph.from_arcs(np.array([0, 0, 1, 0, 0]), np.zeros(1))
        ForcedAligner(model.transitions).align(loop, packed.scorer(features[:1]))
        alignment = np.ones(len(features), np.int32)
        posteriors = packed.posteriors(features, model.transitions.pdf_of[alignment])
        Statistics.empty(model).add_aligned(features.mean, alignment, posteriors)

    def run(self, job: Callable[..., None], log: str, model: Path, *arguments: Path | float) -> None:
        """One pass over the data, with logs at log/`log`.J.log."""
        shared_model(model).transitions.table  # noqa: B018 - Worked out here, it is shared by the local jobs.
        self._runner.run(
            job,
            self.jobs,
            self.directory / "log" / log,
            self.directory,
            model,
            self.matrix,
            self.transforms,
            *arguments,
        )

    def run_alignment(
        self, job: Callable[..., None], log: str, model: Path, *arguments: Path | float
    ) -> None:
        """A pass that lists the utterances that it leaves out, in `failed`."""
        self.run(job, log, model, *arguments)
        failed = gather_failures(self.directory, self.jobs)
        if len(failed) >= len(self.data.utterances):
            raise InputError(
                f"{self.plan.data}: no utterance could be aligned; the first is {min(failed)}: {failed[min(failed)]}"
            )

    def statistics(self) -> Iterator[dict[str, Array]]:
        """What each job of the last pass gathered."""
        for job in range(1, self.jobs + 1):
            yield read_arrays(path := self.scratch / f"statistics.{job}.npz")
            path.unlink()
