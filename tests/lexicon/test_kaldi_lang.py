import math
import subprocess

import numpy as np
import pytest

from pyuncdec.errors import InputError
from pyuncdec.io.graph import read_graph
from pyuncdec.io.kaldi_lang import KaldiLang
from pyuncdec.lexicon.kaldi_lang import KaldiLangOptions, format_lm, prepare_kaldi_lang

FILES = {
    "silence_phones.txt": "SIL\nSPN\n",
    "optional_silence.txt": "SIL\n",
    "nonsilence_phones.txt": "A\nB\n",
    "lexicon.txt": "<unk> SPN\na A\nab A B\nab B\n",
}
PLAIN = KaldiLangOptions(position_dependent_phones=False, sil_prob=0.25)


def make(directory, options=PLAIN, oov="<unk>", **changes):
    for name, text in (FILES | {f"{name}.txt": text for name, text in changes.items()}).items():
        if text is not None:
            (directory / name).write_text(text)
    return prepare_kaldi_lang(directory, oov, directory / "lang", options)


def probability(graph, inputs, outputs):
    """Of the paths that read `inputs` and write `outputs`, summed."""
    total, waiting = 0.0, [(graph.start, inputs, outputs, 0.0)]
    while waiting:
        state, unread, unwritten, cost = waiting.pop()
        if not unread and not unwritten:
            total += math.exp(-cost - graph.final_costs[state])
        for arc in range(*graph.offsets[state : state + 2]):
            read, written = ([label] if label else [] for label in (graph.inputs[arc], graph.outputs[arc]))
            if unread[: len(read)] == read and unwritten[: len(written)] == written:
                rest = unread[len(read) :], unwritten[len(written) :]
                waiting.append((graph.targets[arc], *rest, cost + graph.costs[arc]))
    return total


def said(lang, phones, words):
    ids = {name: index for index, name in lang.phones.items()}
    return probability(lang.lexicon, [ids[phone] for phone in phones.split()], lang.transcript(words.split()))


def arcs(path):
    graph = read_graph(path)
    columns = graph.sources, graph.targets, graph.inputs, graph.outputs, graph.costs.round(4)
    return (
        graph.start,
        sorted(zip(*(column.tolist() for column in columns), strict=True)),
        graph.final_costs.tolist(),
    )


def test_the_script_makes_kaldis_lang_directory(root, kaldi, tmp_path):
    theirs = kaldi / "an4/lang"
    subprocess.run(
        [root / "utils/prepare_lang.sh", kaldi / "an4/dict", "<SIL>", "tmp", "lang"], check=True, cwd=tmp_path
    )
    names = [
        path.relative_to(theirs) for path in theirs.rglob("*") if path.is_file() and path.suffix != ".fst"
    ]
    assert len(names) > 30
    for name in names:
        lines = (
            [line.split() for line in (top / name).read_text().splitlines()]
            for top in (tmp_path / "lang", theirs)
        )
        assert next(lines) == next(lines), name
    for name in ("L.fst", "L_disambig.fst"):
        assert arcs(tmp_path / "lang" / name) == arcs(theirs / name)


def test_pronunciation_and_silence_probabilities(tmp_path):
    lang = make(tmp_path, lexicon=None, lexiconp="<unk> 1 SPN\na 1.0 A\nab 1 A B\nab 0.2 B\n")
    assert said(lang, "A B", "ab") == pytest.approx(0.75 * 0.75)
    assert said(lang, "SIL B A SIL", "ab a") == pytest.approx(0.25 * 0.2 * 0.75 * 0.25)
    assert said(lang, "SPN", "stranger") > 0 == said(lang, "A SIL B", "ab")


def test_word_dependent_silence_probabilities(tmp_path):
    entries = "<unk> 1 0.5 1 1 SPN\na 0.5 0.1 2 3 A\nab 1 0.4 5 7 B\n"
    lang = make(
        tmp_path,
        lexicon=None,
        lexiconp_silprob=entries,
        silprob="<s> 0.8\n</s>_s 11\n</s>_n 13\noverall 0.2\n",
    )
    assert said(lang, "SIL A B SIL", "a ab") == pytest.approx(0.8 * 2 * 0.5 * 0.9 * 7 * 0.4 * 11, rel=1e-5)
    assert said(lang, "A SIL B", "a ab") == pytest.approx(0.2 * 3 * 0.5 * 0.1 * 5 * 0.6 * 13, rel=1e-5)


def test_options(tmp_path):
    (tmp_path / "given.txt").write_text("<eps> 0\nB 1\nSPN 2\nA 3\nSIL 4\n#0 5\n")
    lang = make(tmp_path, KaldiLangOptions(1, 2, False, True, 0.0, tmp_path / "given.txt"))
    assert lang.roots == [((4, 2), False, False), ((3,), True, True), ((1,), True, True)]
    assert {phone: len(states) - 1 for phone, states in lang.topologies.items()} == {1: 2, 2: 1, 3: 2, 4: 1}
    assert (said(lang, "A", "a"), said(lang, "SIL A", "a"), lang.word_boundary) == (1, 0, {})


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"lexicon": "<unk> SPN\na\n"}, r"lexicon.txt, line 2: 'a' needs a pronunciation"),
        ({"lexicon": "<unk> SPN\na C\n"}, r"line 2: 'C' is in neither"),
        ({"lexicon": "<unk> SPN\n<s> SIL\n"}, "reserved"),
        ({"lexicon": "a A\n"}, "unknown word '<unk>' has no pronunciation"),
        ({"lexiconp": "<unk> 1 SPN\n"}, "differ on 'a'"),
        ({"lexicon": None, "lexiconp": "<unk> 1.5 SPN\n"}, "at most 1, not '1.5'"),
        ({"nonsilence_phones": "A\nB SIL\n"}, "'SIL' is listed a second time"),
        ({"optional_silence": "A\n"}, "one phone of silence_phones.txt"),
    ],
)
def test_a_bad_dictionary_is_refused_before_anything_is_written(tmp_path, changes, cause):
    with pytest.raises(InputError, match=cause):
        make(tmp_path, **changes)
    assert not (tmp_path / "lang").exists()


def test_the_grammar_has_the_language_models_probabilities(tmp_path):
    make(tmp_path)
    (tmp_path / "lm").write_text(
        "\\data\\\nngram 1=5\nngram 2=2\n\\1-grams:\n-99 <s> -0.5\n-1 </s>\n-0.3 a -0.2\n-0.7 ab\n-2 other\n"
        "\\2-grams:\n-0.1 <s> a\n-0.4 a ab\n\\end\\\n"
    )
    format_lm(tmp_path / "lang", tmp_path / "lm", tmp_path / "test")
    ids, grammar = KaldiLang(tmp_path / "test").word_ids, read_graph(tmp_path / "test/G.fst")
    for inputs, expected in {"a ab": -0.1 - 0.4 - 1, "#0 ab a #0": -0.5 - 0.7 - 0.3 - 0.2 - 1}.items():
        labels = [ids[word] for word in inputs.split()]
        found = probability(grammar, labels, [label for label in labels if label != ids["#0"]])
        assert np.log10(found) == pytest.approx(expected, abs=1e-5)
    assert (tmp_path / "test/lm_only_words.txt").read_text() == "other\n"
    assert (tmp_path / "test/L.fst").read_bytes() == (tmp_path / "lang/L.fst").read_bytes()
