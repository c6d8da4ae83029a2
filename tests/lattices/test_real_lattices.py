"""Against the lattices, best paths and word times that real Kaldi made of AN4."""

import gzip
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from pyuncdec.errors import UtteranceError
from pyuncdec.io.alignments import read_alignments
from pyuncdec.io.features import read_features
from pyuncdec.io.graph import read_graph
from pyuncdec.io.kaldi_lang import KaldiLang
from pyuncdec.io.lattices import LatticeWriter, read_lattices
from pyuncdec.io.model import read_model
from pyuncdec.io.text import read_map
from pyuncdec.lattices.generation import LatticeDecoder
from pyuncdec.lattices.mbr import mbr_decode
from pyuncdec.lattices.paths import best_path, oracle_errors, sweep
from pyuncdec.lattices.word_alignment import WordAligner
from pyuncdec.rules.rule import RuleContext
from pyuncdec.scoring.wer import align
from pyuncdec.search.options import SearchOptions
from pyuncdec.system.pipeline import read_pipeline, transformed
from pyuncdec.system.registry import named_rule

SCALE = 0.083333
model_of = cache(read_model)


@pytest.fixture(scope="module")
def lang(kaldi):
    return KaldiLang(kaldi / "an4/lang")


def spelt(lang, words):
    """O and OH sound alike and cost the same."""
    return [lang.words[word].replace("OH", "O") for word in words]


@pytest.mark.parametrize(
    "name, part, beam",
    [
        ("mono", "test", 6),
        ("mono", "test_noisy", 6),
        ("tri1", "test", 6),
        ("tri2b", "test_noisy", 2),
        ("tri3b", "test", 6),
    ],
)
def test_our_lattices_are_as_good_and_as_small_as_kaldi_s(kaldi, lang, tmp_path, name, part, beam):
    exp, data = kaldi / "an4/exp" / name, kaldi / "an4/data" / part
    model, made, text = model_of(exp / "final.mdl"), exp / f"decode_{part}", read_map(data / "text")
    tables = f"ark:{data}/cmvn.ark", data / "utt2spk", made if name == "tri3b" else None
    features = transformed(read_features(f"ark:{data}/feats.ark"), read_pipeline(exp), *tables, False)
    score, options = (
        named_rule("plain").prepare(model.mixtures, RuleContext()),
        SearchOptions(SCALE, 13, 7000, 0, 200),
    )
    decoder = LatticeDecoder(read_graph(exp / "graph/HCLG.fst"), model.transitions.pdf_of, options, beam)
    with LatticeWriter(tmp_path / "lat.1.gz") as writer:
        for key, each in features:
            writer.write(key, decoder.decode(score(each)).lattice)
    grid, errors, arcs = [(weight, 0) for weight in range(7, 18)], np.zeros(2), np.zeros(2)
    files = tmp_path / "lat.1.gz", made / "lat.1.gz"
    for (key, ours), (their_key, theirs) in zip(*map(read_lattices, files), strict=True):
        for one, other in zip(sweep(ours, grid), sweep(theirs, grid), strict=True):
            assert (key, spelt(lang, one.words)) == (their_key, spelt(lang, other.words))
        one, other = best_path(ours, SCALE), best_path(theirs, SCALE)
        assert (one.graph_cost, one.acoustic_cost) == pytest.approx(
            (other.graph_cost, other.acoustic_cost), rel=1e-3
        )
        errors += [oracle_errors(each, lang.transcript(text[key].split())) for each in (ours, theirs)]
        arcs += ours.num_arcs, theirs.num_arcs
    assert abs(errors[0] - errors[1]) <= 0.005 * len(" ".join(text.values()).split())
    assert 0.8 < arcs[0] / arcs[1] < 1.5 and files[0].stat().st_size < 1.5 * files[1].stat().st_size


def test_kaldi_s_lattices_give_its_best_paths_and_are_written_as_it_wrote_them(kaldi, lang, tmp_path):
    made = kaldi / "an4/exp/tri1/decode_test"
    words, alignments = read_map(made / "words.hyp"), dict(read_alignments(made / "best_path.ali.ark"))
    with LatticeWriter(tmp_path / "lat.ark") as writer:
        for key, lattice in read_lattices(made / "lat.1.gz"):
            path = best_path(lattice, 1 / 12)
            assert spelt(lang, path.words) == words[key].replace("OH", "O").split()
            assert path.alignment.tolist() == alignments.pop(key).tolist()
            writer.write(key, lattice)
    ours, theirs = (tmp_path / "lat.ark").read_bytes(), gzip.decompress((made / "lat.1.gz").read_bytes())
    pairs = list(zip(*(each.split(b"compactlattice44") for each in (ours, theirs)), strict=True))
    assert not alignments and all(len(one) == len(other) for one, other in pairs)
    # Where Kaldi's states were in order, only the header's properties differ, which OpenFst works out again.
    assert sum(one[:8] + one[16:] == other[:8] + other[16:] for one, other in pairs) > 10


@pytest.mark.parametrize("name", ["mono", "tri2b"])
def test_word_times_are_kaldi_s(kaldi, lang, name):
    exp, expected, found = kaldi / "an4/exp" / name, [], []
    for key, _, start, length, word in map(
        str.split, (exp / "decode_test/words.ctm").read_text().splitlines()
    ):
        expected.append((key, word.replace("OH", "O"), round(100 * float(start)), round(100 * float(length))))
    aligner = WordAligner(model_of(exp / "final.mdl").transitions, lang.pronunciations)
    for key, lattice in read_lattices(exp / "decode_test/lat.1.gz"):
        aligned = aligner.align(lattice)
        before, after = (mbr_decode(each, 1 / 12) for each in (lattice, aligned))
        assert spelt(lang, before.words) == spelt(lang, after.words)
        assert before.risk == pytest.approx(after.risk, abs=0.1)
        path, frames = best_path(aligned, 1 / 12).arcs, aligned.state_frames()[aligned.arcs.sources]
        path = path[aligned.words[path] != 0]
        found += zip(
            [key] * len(path),
            spelt(lang, aligned.words[path]),
            frames[path],
            aligned.arcs.lengths[path],
            strict=True,
        )
    assert found == expected


def test_a_path_may_end_within_a_word_but_not_have_other_phones(kaldi, lang):
    exp = kaldi / "an4/exp/tri1"
    transitions, (_, lattice) = (
        model_of(exp / "final.mdl").transitions,
        next(read_lattices(exp / "decode_test/lat.1.gz")),
    )
    aligner = WordAligner(transitions, lang.pronunciations)
    whole = aligner.align(lattice.with_arcs(best_path(lattice, SCALE).arcs))
    last = np.flatnonzero(whole.words)[-1]
    cut = replace(whole, id_offsets=np.minimum(whole.id_offsets, whole.id_offsets[last] + 2))
    assert mbr_decode(aligner.align(cut)).ends[-1] == whole.id_offsets[last] + 2
    with pytest.raises(UtteranceError, match="is this its lang directory"):
        aligner.align(replace(whole, words=np.where(whole.words, whole.words + 1, 0)))


def test_confidences_tell_right_words_from_wrong(kaldi, lang):
    text, by_rightness = read_map(kaldi / "an4/data/test/text"), ([], [])
    for key, lattice in read_lattices(kaldi / "an4/exp/mono/decode_test/lat.1.gz"):
        found = mbr_decode(lattice, 1 / 12)
        pairs = [pair for pair in align(text[key].split(), [lang.words[w] for w in found.words]) if pair[1]]
        for (said, recognised), confidence in zip(pairs, found.confidences, strict=True):
            by_rightness[said == recognised].append(confidence)
    assert np.mean(by_rightness[True]) > np.mean(by_rightness[False]) + 0.1
