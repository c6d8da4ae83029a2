"""The first stage of egs/custom: what it makes of a user's directories, lexicon and language model."""

import pytest
from support.tone_corpus import write_corpus

from pyuncdec.cli._main import main
from pyuncdec.corpora.holdout import held_out
from pyuncdec.io.datadir import DataDir
from pyuncdec.io.lang import read_lang
from pyuncdec.io.settings import read_yaml


@pytest.fixture
def prepare(root, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    write_corpus(tmp_path / "train", 12)
    write_corpus(tmp_path / "test", 2, seed=1)

    def run(*options, status=0, work="work", test="test"):
        arguments = (
            "--train=train",
            f"--test={test}",
            "--noise=white",
            *options,
            str(root / "egs/custom/conf"),
            work,
        )
        assert main(["prepare-custom", *arguments]) == status, capsys.readouterr().err
        return capsys.readouterr().err

    return run


def edit(path, old, new):
    path.write_text(path.read_text().replace(old, new, 1))


def test_held_out_speakers_are_not_trained_on(prepare):
    prepare()
    train, dev = DataDir.read("work/data/train"), DataDir.read("work/data/dev")
    assert not train.spk2utt.keys() & dev.spk2utt.keys()
    assert {*train.utterances, *dev.tables["utt2uniq"].values()} == set(DataDir.read("train").utterances)


def test_holding_out_spares_the_only_example_of_a_word_and_keeps_copies_together():
    keys = [f"u{index}-{copy}" for index in range(10) for copy in "ab"]
    text = {key: "common" if key[1] == "7" else f"common own{key[1]}" for key in keys}
    tables = {"utt2spk": {key: key for key in keys}, "text": text, "utt2uniq": {key: key[:2] for key in keys}}
    assert held_out(DataDir.from_tables(tables), keep_words=True) == ["u7-a", "u7-b"]


def test_the_source_changes_just_when_earlier_rows_would_be_untrue(prepare, tmp_path):
    def source(*options, **names):
        prepare(*options, **names)
        return (tmp_path / "work/data/source").read_text()

    write_corpus(tmp_path / "other", 2, seed=2)
    first = source()
    assert source(test="other") == first
    edit(tmp_path / "test/text", " ", " mi ")
    assert source(test="other") == first
    second = source()
    assert len({first, second, source("--states=8")}) == 3


def test_test_directories_of_one_name_stay_apart(prepare, tmp_path):
    for name in ("a/dev", "b c/dev"):
        (write_corpus(tmp_path / name, 1) / "utt2cond").write_text("s0-0 A car 5\n")
    prepare(test="a/dev 'b c/dev'")
    assert read_yaml("work/data/conf/task.yaml")["tests"] == ["a_dev", "b_c_dev"]
    assert DataDir.read("work/data/b_c_dev").entry("utt2cond", "s0-0") == "b_c_dev car 5"


def test_words_that_cannot_be_used_are_named(prepare, tmp_path):
    (tmp_path / "lexicon").write_text("do a b\nré c b\nMI d e\n")
    message = prepare("--lexicon=lexicon", status=1)
    assert "1 training words are not in the lexicon: mi ('mi' and 'MI' differ only in case" in message
    (tmp_path / "lexicon").write_text("do a b\nré c b\nmi d e\nfa a e\nfa z\nsol z\n")
    edit(tmp_path / "train/text", " ", " la ")
    edit(tmp_path / "test/text", " ", " ti ")
    (tmp_path / "lm").write_text(
        "\\data\\\nngram 1=5\n\\1-grams:\n-1 </s>\n-1 do\n-1 ré\n-1 mi\n-1 ut\n\\end\\\n"
    )
    message = prepare("--lexicon=lexicon", "--lm=lm", "--skip-missing=true", "--dev=test")
    lists = {"missing_words": "la", "untrained_words": "fa sol", "unknown_words.test": "ti"}
    for name, words in (lists | {"lm_only_words": "ut", "words_outside_lm": "fa"}).items():
        assert (tmp_path / f"work/data/lang/{name}.txt").read_text().split() == words.split()
        assert f": {words}; see" in message
    assert read_lang(tmp_path / "work/data/lang").lexicon["fa"] == [("a", "e")]


@pytest.mark.parametrize(
    ("table", "old", "new", "message"),
    [
        ("text", " ", " do\u00a0", "utterance s0-0: it holds U+00A0"),
        ("text", " ", " <s> ", "<s> is reserved"),
        ("text", "s0-0", "s0-x", "text: no entry for s0-0"),
        ("text", "s0-0", "new mi\ns0-0", "utt2spk: no entry for new"),
    ],
)
def test_faulty_tables_are_refused(prepare, tmp_path, table, old, new, message):
    edit(tmp_path / "test" / table, old, new)
    assert message in prepare(status=1)


def test_another_rate_is_told_before_training(prepare, tmp_path):
    write_corpus(tmp_path / "wide", 1, 16000)
    assert "wide/wav.scp: 1 of 1 utterances, such as s0-0: resampling from 16000 Hz" in prepare(test="wide")


def test_a_work_directory_that_holds_the_users_files_is_refused(prepare, tmp_path):
    write_corpus(tmp_path / "kaldi/data/eval", 1)
    before = sorted(tmp_path.rglob("*"))
    assert "lies in the data directory" in prepare(work="train/work", status=1)
    assert "which the recipe writes" in prepare(work="kaldi", test="kaldi/data/eval", status=1)
    assert "not made by this recipe" in prepare(work="kaldi", status=1)
    assert sorted(tmp_path.rglob("*")) == before
