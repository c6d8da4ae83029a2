"""One job of a decode directory: words by our search, or lattices by Kaldi's from our scores."""

import logging
import shlex
from collections.abc import Iterator
from pathlib import Path

from pyuncdec.acoustic.model import AcousticModel
from pyuncdec.calibration.fixed import FixedScale
from pyuncdec.errors import InputError, UtteranceError
from pyuncdec.io.atomic import atomic_path
from pyuncdec.io.features import read_features
from pyuncdec.io.graph import read_graph
from pyuncdec.io.model import read_model
from pyuncdec.io.tables import MatrixWriter
from pyuncdec.io.text import read_symbols, write_map
from pyuncdec.jobs.failures import Failures
from pyuncdec.jobs.progress import progress
from pyuncdec.kaldi.plan import Plan, job_directory, point_name
from pyuncdec.rules.rule import RuleContext
from pyuncdec.scorer import Scorer
from pyuncdec.search.options import SearchOptions
from pyuncdec.search.viterbi import Decoder
from pyuncdec.steps.pipeline import read_pipeline, transformed
from pyuncdec.system.registry import named_rule

LATGEN = "latgen-faster-mapped"

_log = logging.getLogger(__name__)
_Scorers = Iterator[tuple[str, Scorer]]


def _scorers(plan: Plan, model: AcousticModel, feats: Path, failures: Failures) -> _Scorers:
    data, rule = Path(plan.data), named_rule(plan.rule).prepare(model.mixtures, RuleContext())
    calibration = FixedScale(plan.variance_scale, plan.variance_cap)
    is_uncertain = plan.rule != "plain" and (data / "vars.scp").exists()
    utterances = transformed(
        read_features(f"scp:{feats}", f"scp:{data / 'vars.scp'}" if is_uncertain else None),
        read_pipeline(Path(plan.experiment)),
        f"scp:{data / 'cmvn.scp'}",
        data / "utt2spk",
        Path(plan.transform_dir) if plan.transform_dir else None,
        plan.covariance == "full",
    )
    for key, features in progress(utterances, "decoding"):
        scorer = None
        with failures.guard(key):
            if not len(features):
                raise UtteranceError("it has no frames")
            if features.dim != model.mixtures.dim:
                raise InputError(
                    f"{plan.experiment} makes its features of {features.dim} dimensions, but {plan.model} has"
                    f" {model.mixtures.dim}"
                )
            scorer = rule(calibration.apply(features, model.mixtures.prior[1], None))
        if scorer is not None:
            yield key, scorer


def _write_lattices(plan: Plan, scorers: _Scorers, lattices: Path, failures: Failures) -> None:
    graph_dir = Path(plan.graph_dir)
    symbols, graph = f"--word-symbol-table={graph_dir / 'words.txt'}", str(graph_dir / "HCLG.fst")
    command = shlex.join([LATGEN, *plan.latgen, symbols, plan.model, graph, "ark:-", "ark:-"])
    with (
        atomic_path(lattices) as partial,
        MatrixWriter(f"ark:| {command} | gzip -c >{shlex.quote(str(partial))}") as writer,
    ):
        for key, scorer in scorers:
            with failures.guard(key):
                writer.write(key, scorer.matrix())


def _write_words(plan: Plan, model: AcousticModel, scorers: _Scorers, out: Path, failures: Failures) -> None:
    graph_dir = Path(plan.graph_dir)
    graph, symbols = read_graph(graph_dir / "HCLG.fst"), read_symbols(graph_dir / "words.txt")
    options = [
        SearchOptions(1 / weight, plan.beam, plan.max_active, penalty) for weight, penalty in plan.grid
    ]
    try:
        decoder = Decoder(graph, model.transitions.pdf_of, *options)
    except InputError as error:
        raise InputError(f"{graph_dir} with {plan.model}: {error}") from None
    found: list[dict[str, str]] = [{} for _ in options]
    for key, scorer in scorers:
        with failures.guard(key):
            paths = decoder.decode_all(scorer)
            for hypotheses, path in zip(found, paths, strict=True):
                if unknown := set(path.words) - symbols.keys():
                    raise InputError(f"{graph_dir / 'words.txt'} has no word with the id {min(unknown)}")
                hypotheses[key] = " ".join(symbols[word] for word in path.words)
            if not all(path.is_final for path in paths):
                _log.warning("utterance %s: no final state was reached; the words are partial", key)
            frames = scorer.num_frames
            message = "Log-like per frame for utterance %s is %.6f over %d frames."
            _log.info(message, key, -paths[0].cost / frames, frames)
    for point, hypotheses in zip(plan.grid, found, strict=True):
        write_map(out / point_name(*point), hypotheses)


def decode_share(directory: Path, job: int) -> None:
    plan, own = Plan.read(directory), job_directory(directory, job)
    model, failures = read_model(Path(plan.model)), Failures(plan.data)
    scorers = _scorers(plan, model, own / "feats.scp", failures)
    if plan.latgen:
        _write_lattices(plan, scorers, directory / f"lat.{job}.gz", failures)
    else:
        _write_words(plan, model, scorers, own, failures)
    failures.write(directory, job)
