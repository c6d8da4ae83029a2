"""One job of a decode directory: words or lattices by our search, or lattices by Kaldi's from our scores."""

import shlex
from pathlib import Path

from pyuncdec.errors import UtteranceError
from pyuncdec.io.atomic import atomic_path
from pyuncdec.io.lattices import LatticeWriter
from pyuncdec.io.tables import MatrixWriter
from pyuncdec.jobs.failures import Failures
from pyuncdec.jobs.progress import progress
from pyuncdec.jobs.share import Share
from pyuncdec.kaldi.inputs import Utterances, job_keys, model_features, plan_model
from pyuncdec.kaldi.plan import DecodePlan
from pyuncdec.rules.rule import PreparedRule
from pyuncdec.search.options import SearchOptions
from pyuncdec.system.decoding import write_job_words
from pyuncdec.system.lattice_dir import lattice_path, write_lattice
from pyuncdec.system.searching import best_paths, open_graph

LATGEN = "latgen-faster-mapped"


def _search_with_kaldi(
    plan: DecodePlan, utterances: Utterances, score: PreparedRule, lattices: Path, failures: Failures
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
    plan = DecodePlan.read(directory)
    model, failures = plan_model(plan, directory), Failures(plan.data)
    score = model.prepare_rule()
    utterances = ((key, model.calibrated(each)) for key, each in model_features(plan, job_keys(plan, share)))
    if plan.latgen:
        _search_with_kaldi(plan, utterances, score, lattice_path(directory, share.job), failures)
    else:
        options = [
            SearchOptions(1 / weight, plan.beam, plan.max_active, penalty, plan.min_active)
            for weight, penalty in ([(1 / plan.acwt, 0.0)] if plan.lattice_beam else plan.grid)
        ]
        graph, words = (Path(plan.graph_dir, name) for name in ("HCLG.fst", "words.txt"))
        decoder, symbols = open_graph(graph, words, model.acoustic, *options, lattice_beam=plan.lattice_beam)
        decoded = best_paths(
            progress(utterances, "decoding"),
            lambda _, features: decoder.decode_all(score(features)),
            failures,
        )
        if plan.lattice_beam:
            with LatticeWriter(lattice_path(directory, share.job)) as writer:
                for key, paths in decoded:
                    write_lattice(writer, key, paths, plan.lattice_beam)
        else:
            write_job_words(decoded, symbols, plan.grid, directory, share.job)
    failures.write(directory, share.job)
