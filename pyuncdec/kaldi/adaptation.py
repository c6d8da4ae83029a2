"""The passes of Kaldi's decode_fmllr.sh that come before the last, on best paths in place of lattices."""

import logging
import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from pyuncdec.acoustic.model import AcousticModel
from pyuncdec.io.tables import MatrixWriter, read_matrices
from pyuncdec.io.text import read_map, read_text
from pyuncdec.jobs.failures import Failures
from pyuncdec.jobs.progress import progress
from pyuncdec.jobs.runner import Runner
from pyuncdec.jobs.share import Share, write_num_jobs
from pyuncdec.kaldi.inputs import job_keys, model_features, plan_model
from pyuncdec.kaldi.plan import DecodePlan
from pyuncdec.kaldi.scale import with_automatic_scale
from pyuncdec.lexicon.phones import guess_silences
from pyuncdec.search.options import SearchOptions
from pyuncdec.system.adaptation import Fmllr
from pyuncdec.system.searching import best_paths, open_graph
from pyuncdec.uncertain import Array, UncertainFeatures

FIRST_PASS = "first_pass"

_log = logging.getLogger(__name__)


def _silence_phones(graph_dir: Path, model: AcousticModel) -> list[int]:
    """As mkgraph.sh lists them."""
    if (path := graph_dir / "phones/silence.csl").is_file():
        return [int(phone) for phone in re.findall("[0-9]+", read_text(path))]
    phones = guess_silences({}, model.transitions.topologies)
    _log.info("there is no %s, so the silence phones are taken to be %s", path, phones)
    return phones


def adapt_share(directory: Path, is_first: bool, share: Share) -> None:
    """Writes trans.J, from the alignment model's best paths, or from the adapted model's under those transforms."""
    plan = replace(
        DecodePlan.read(directory), transform_dir=None if is_first else str(directory / FIRST_PASS)
    )
    model = plan_model(plan, directory)
    searched = model.before_adaptation if is_first else model
    beam, most = (plan.first_beam, plan.first_max_active) if is_first else (plan.beam, plan.max_active)
    options = SearchOptions(plan.acwt, beam, most, min_active=plan.min_active)
    decoder = open_graph(Path(plan.graph_dir, "HCLG.fst"), None, searched.acoustic, options, align=True)[0]
    score, speakers = searched.prepare_rule(), read_map(Path(plan.data, "utt2spk"))
    keys = sorted(job_keys(plan, share), key=speakers.__getitem__)

    def aligned() -> Iterator[tuple[str, UncertainFeatures, Array]]:
        failures = Failures(plan.data)  # The last pass lists them.
        for key, features in progress(model_features(plan, keys), "adapting"):
            features = searched.calibrated(features)
            [(_, paths)] = best_paths([(key, features)], lambda _, x: decoder.decode_all(score(x)), failures)
            if paths and paths[0].alignment is not None:
                features = searched.for_adaptation(features, paths[0].alignment)
                # The transform would stretch the features to fill variances that are wider than the errors.
                yield speakers[key], features.scaled(1 / plan.inflation), paths[0].alignment

    previous: dict[str, Array | None] = {speakers[key]: None for key in keys}
    if plan.transform_dir:
        previous |= read_matrices(f"ark:{plan.transform_dir}/trans.{share.job}")
    silence = _silence_phones(Path(plan.graph_dir), model.acoustic)
    unadapted = searched.acoustic.mixtures if is_first else None
    fmllr = Fmllr(model.acoustic, silence, unadapted, plan.silence_weight, plan.fmllr_update_type)
    found = fmllr.speaker_transforms(aligned(), previous)
    with MatrixWriter(f"ark:{directory / FIRST_PASS if is_first else directory}/trans.{share.job}") as writer:
        for speaker, matrix in found.items():
            writer.write(speaker, matrix)


def adapt(plan: DecodePlan, directory: Path, runner: Runner, auto_scale: bool) -> DecodePlan:
    """Leaves trans.J in the decode directory. Returns the plan of the last pass, which uses them.

    auto_scale: the first pass goes without uncertainty, and the scale is found after it. Before, what sets a
    speaker apart would pass for the front end's error.
    """
    speakers = len(set(read_map(Path(plan.data, "utt2spk")).values()))

    def run_pass(plan: DecodePlan, number: int, place: Path) -> DecodePlan:
        plan.write(directory)
        log = directory / f"log/fmllr_pass{number}"
        write_num_jobs(place, runner.run(adapt_share, speakers, log, directory, number == 1))
        return replace(plan, transform_dir=str(place.absolute()))

    if auto_scale:
        plan = with_automatic_scale(run_pass(replace(plan, variance_scale=0), 1, directory / FIRST_PASS))
    else:
        plan = run_pass(plan, 1, directory / FIRST_PASS)
    return run_pass(plan, 2, directory)
