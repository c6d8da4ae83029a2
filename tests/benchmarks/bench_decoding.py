"""From archive to words on an Aurora-sized system, beside the C++ peer's plain decoding."""

import tempfile
from functools import partial
from pathlib import Path

import kaldi_native_io
import numpy as np
from measure import cpu_seconds, peak_megabytes, report
from peer import Peer

from pyuncdec.acoustic.model import AcousticModel, Mixtures
from pyuncdec.acoustic.topology import make_transition_model
from pyuncdec.io.features import read_features
from pyuncdec.io.tables import MatrixWriter
from pyuncdec.rules.rule import RuleContext
from pyuncdec.search.compiler import GraphCompiler
from pyuncdec.search.lang import Lang, word_loop
from pyuncdec.search.options import SearchOptions
from pyuncdec.search.viterbi import Decoder
from pyuncdec.system.registry import component_class

WORDS, STATES, GAUSSIANS, DIM = 11, 16, 3, 39
USUAL_BEAM = 130  # Kaldi's 13 at an acoustic scale of 0.1.


def digit_system(rng):
    names = [f"w{word}" for word in range(WORDS)]
    lang = Lang({name: [(name,)] for name in names}, dict.fromkeys(names, STATES), word_loop(WORDS))
    transitions, pdfs = make_transition_model([STATES] * WORDS), 3 + WORDS * STATES
    means = np.repeat(rng.normal(0, 0.5, (pdfs, DIM)), GAUSSIANS, axis=0)
    means += rng.normal(0, 0.3, means.shape)
    weights = rng.dirichlet([5] * GAUSSIANS, pdfs).ravel()
    mixtures = Mixtures(GAUSSIANS * np.arange(pdfs + 1), weights, means, rng.uniform(0.5, 1.5, means.shape))
    return AcousticModel(transitions, mixtures), GraphCompiler(lang, transitions).compile(lang.grammar)


def write_utterances(rng, mixtures, directory):
    frames = 0
    with MatrixWriter(f"ark:{directory}/feats") as feats, MatrixWriter(f"ark:{directory}/vars") as variances:
        for number in range(60):
            spoken = [3 + word * STATES + np.arange(STATES) for word in rng.integers(0, WORDS, 5)]
            pdfs = np.concatenate([range(3), *spoken, range(3)])
            pdfs = np.repeat(pdfs, rng.integers(2, 6, len(pdfs)))
            rows = GAUSSIANS * pdfs + rng.integers(0, GAUSSIANS, len(pdfs))
            feats.write(
                f"u{number}", np.float32(rng.normal(mixtures.means[rows], mixtures.variances[rows] ** 0.5))
            )
            variances.write(f"u{number}", np.float32(rng.uniform(0, 0.5, (len(rows), DIM))))
            frames += len(rows)
    return frames


def ours(name, model, graph, directory, beam):
    rule = component_class("rule", name)().prepare(model.mixtures, RuleContext())
    decoder = Decoder(graph, model.transitions.pdf_of, SearchOptions(beam=beam))
    tables = f"ark:{directory}/feats", None if name == "plain" else f"ark:{directory}/vars"
    return lambda: [decoder.decode(rule(features)).words for _, features in read_features(*tables)]


def theirs(peer, directory, beam):
    reader = kaldi_native_io.SequentialFloatMatrixReader(f"ark:{directory}/feats")
    return peer.decode((matrix for _, matrix in reader), beam=beam)


def main(directory):
    rng = np.random.default_rng(0)
    model, graph = digit_system(rng)
    frames, peer = write_utterances(rng, model.mixtures, directory), Peer(model, graph, directory)
    for label, beam in ("no pruning", 1e9), ("usual beam", USUAL_BEAM):
        contenders = {name: ours(name, model, graph, directory, beam) for name in ("plain", "ud", "mi")}
        if contenders["plain"]() != theirs(peer, directory, beam):
            raise SystemExit("the two decoders disagree on the words")
        peer_time, *times = cpu_seconds(
            partial(theirs, peer, directory, beam), *contenders.values(), repeats=7
        )
        for (name, contender), seconds in zip(contenders.items(), times, strict=True):
            detail = f"{frames / seconds:9,.0f} against {frames / peer_time:,.0f} frames/s"
            detail += f"; {peak_megabytes(contender):.1f} MB"
            report(f"{name}, {label}", peer_time / seconds, "C++ plain", detail)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
