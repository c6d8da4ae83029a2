"""One job of a decode directory: words by our search, or lattices by Kaldi's from our scores."""

import shlex
from collections.abc import Iterable, Iterator
from pathlib import Path

from pyuncdec.calibration.fixed import FixedScale
from pyuncdec.errors import UtteranceError
from pyuncdec.io.atomic import atomic_path
from pyuncdec.io.model import read_model
from pyuncdec.io.tables import MatrixWriter
from pyuncdec.io.text import read_map
from pyuncdec.jobs.failures import Failures
from pyuncdec.jobs.progress import progress
from pyuncdec.jobs.share import Share
from pyuncdec.kaldi.plan import Plan
from pyuncdec.rules.rule import PreparedRule
from pyuncdec.search.options import SearchOptions
from pyuncdec.steps.decoding import best_paths, rule_scorer, write_job_words
from pyuncdec.steps.features import read_statics
from pyuncdec.steps.graph import open_graph
from pyuncdec.steps.pipeline import read_pipeline, transformed
from pyuncdec.system.registry import named_rule
from pyuncdec.system.store import read_system
from pyuncdec.uncertain import UncertainFeatures

LATGEN = "latgen-faster-mapped"

_Utterances = Iterator[tuple[str, UncertainFeatures]]


def _own_keys(data: Path, share: Share) -> Iterable[str]:
    """Kaldi's own split if there is one, because its scripts pair lat.J.gz with split J."""
    keys = sorted(read_map(data / "feats.scp"))
    files = [data / f"split{share.jobs}" / str(job) / "utt2spk" for job in range(1, share.jobs + 1)]
    shares = [read_map(file) for file in files if file.is_file()]
    is_whole = len(shares) == share.jobs and sorted(key for each in shares for key in each) == keys
    return shares[share.job - 1] if is_whole else share.of(keys)


def model_features(plan: Plan, keys: Iterable[str] | None = None) -> _Utterances:
    """The plan's data, after its experiment's transforms."""
    data, transforms = Path(plan.data), Path(plan.transform_dir) if plan.transform_dir else None
    statics, pipeline = read_statics(data, keys, plan.rule != "plain"), read_pipeline(Path(plan.experiment))
    return transformed(
        statics, pipeline, f"scp:{data / 'cmvn.scp'}", data / "utt2spk", transforms, plan.covariance == "full"
    )


def _write_lattices(
    plan: Plan, utterances: _Utterances, score: PreparedRule, lattices: Path, failures: Failures
) -> None:
    graph_dir = Path(plan.graph_dir)
    symbols, graph = f"--word-symbol-table={graph_dir / 'words.txt'}", str(graph_dir / "HCLG.fst")
    command = shlex.join([LATGEN, *plan.latgen, symbols, plan.model, graph, "ark:-", "ark:-"])
    with (
        atomic_path(lattices) as partial,
        MatrixWriter(f"ark:| {command} | gzip -c >{shlex.quote(str(partial))}") as writer,
    ):
        for key, features in progress(utterances, "decoding"):
            with failures.guard(key):
                if not len(features):
                    raise UtteranceError("it has no frames")
                writer.write(key, score(features).matrix())


def decode_share(directory: Path, share: Share) -> None:
    plan = Plan.read(directory)
    model, failures = read_model(Path(plan.model)), Failures(plan.data)
    own = [read_system(directory)[0].calibration] if plan.calibrated else []
    score = rule_scorer(
        model.mixtures, named_rule(plan.rule), *own, FixedScale(plan.variance_scale, plan.variance_cap)
    )
    utterances = model_features(plan, _own_keys(Path(plan.data), share))
    if plan.latgen:
        _write_lattices(plan, utterances, score, directory / f"lat.{share.job}.gz", failures)
    else:
        options = [
            SearchOptions(1 / weight, plan.beam, plan.max_active, penalty) for weight, penalty in plan.grid
        ]
        decoder, symbols = open_graph(
            Path(plan.graph_dir, "HCLG.fst"), Path(plan.graph_dir, "words.txt"), model, *options
        )
        decoded = best_paths(utterances, lambda _, features: decoder.decode_all(score(features)), failures)
        write_job_words(decoded, symbols, plan.grid, directory, share.job)
    failures.write(directory, share.job)
