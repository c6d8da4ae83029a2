"""Forced alignment with Viterbi statistics, against kaldi-hmm-gmm, on real Kaldi's models and features."""

import os
import sys
import tempfile
from dataclasses import replace
from pathlib import Path

import kaldi_hmm_gmm
import kaldifst
import numpy as np
from measure import cpu_seconds, report
from peer import Peer

from pyuncdec.acoustic.posteriors import PackedMixtures
from pyuncdec.acoustic.statistics import Statistics
from pyuncdec.io.graph import write_graph
from pyuncdec.search.context_hmms import transition_costs
from pyuncdec.search.forced import AlignOptions, ForcedAligner

sys.path.insert(0, str(Path(__file__).parents[1]))
from support.kaldi_an4 import An4System  # noqa: E402

OPTIONS = AlignOptions()


def compare(system, name, directory):
    model, keys = system.model, list(system.graphs)
    pdf_of, costs = model.transitions.pdf_of, transition_costs(model.transitions)
    # The peer's scorer takes pdf + 1 as labels and has no acoustic scale, so its costs and beam are divided by ours.
    pdfs, fsts = Peer(model, system.graphs[keys[0]], directory)._pdfs, {}
    for key, graph in system.graphs.items():
        scaled = [
            each / np.float32(OPTIONS.acoustic_scale)
            for each in (graph.costs + costs[graph.inputs], graph.final_costs)
        ]
        own = replace(graph, inputs=pdf_of[graph.inputs] + 1, costs=scaled[0], final_costs=scaled[1])
        write_graph(directory / "graph.fst", own)
        fsts[key] = kaldifst.StdVectorFst.read(str(directory / "graph.fst"))
    settings = kaldi_hmm_gmm.FasterDecoderOptions(
        beam=OPTIONS.beam / OPTIONS.acoustic_scale, min_active=OPTIONS.min_active
    )

    def theirs(with_statistics):
        statistics, found = kaldi_hmm_gmm.AccumAmDiagGmm(), []
        if with_statistics:
            statistics.init(pdfs, kaldi_hmm_gmm.GmmUpdateFlags.kGmmAll)
        for key in keys:
            decoder, frames = kaldi_hmm_gmm.FasterDecoder(fsts[key], settings), system.features[key].mean
            decoder.decode(kaldi_hmm_gmm.DecodableAmDiagGmmUnmapped(pdfs, frames))
            labels = kaldifst.get_linear_symbol_sequence(decoder.get_best_path()[1])[1]
            found += labels
            # It offers no other way than a call for each frame.
            for frame, label in zip(frames, labels, strict=True) if with_statistics else ():
                statistics.accumulate_for_gmm(pdfs, frame, label - 1, 1.0)
        return np.array(found) - 1, statistics.tot_log_like

    packed, aligner = PackedMixtures(model.mixtures), ForcedAligner(model.transitions, OPTIONS)

    def ours(with_statistics):
        statistics, found = Statistics.empty(model), []
        for key in keys:
            features = system.features[key]
            alignment = aligner.align(system.graphs[key], packed.scorer(features)).alignment
            found.append(pdf_of[alignment])
            if with_statistics:
                statistics.add_aligned(features.mean, alignment, packed.posteriors(features, found[-1]))
        return np.concatenate(found), statistics.total.log_likelihood

    (own, likelihood), (other, their_likelihood) = ours(True), theirs(True)
    assert (own == other).mean() > 0.99 and np.isclose(likelihood, their_likelihood, rtol=1e-3)
    for what, with_statistics in ("alignment with statistics", True), ("alignment alone", False):
        mine, peers = cpu_seconds(lambda s=with_statistics: ours(s), lambda s=with_statistics: theirs(s))
        report(f"{what}, {name}", peers / mine, "kaldi-hmm-gmm", f"{len(own) / mine:,.0f} frames a second")


def main():
    if not (kaldi := os.environ.get("PYUNCDEC_TEST_KALDI")):
        print("skipped: set PYUNCDEC_TEST_KALDI to a directory with real Kaldi's an4 systems")
        return
    with tempfile.TemporaryDirectory() as directory:
        for name in "mono", "tri2b":
            compare(An4System(Path(kaldi), name), name, Path(directory))


if __name__ == "__main__":
    main()
