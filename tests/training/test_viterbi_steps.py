"""The alignment and training steps on sung words, whose times are known."""

import re
import shutil
import subprocess

import numpy as np
import pytest
from support.tone_corpus import TONES, write_corpus

from pyuncdec.acoustic.alignments import phone_starts
from pyuncdec.cli._main import main
from pyuncdec.io.alignments import read_alignments
from pyuncdec.io.datadir import DataDir
from pyuncdec.io.dict_dir import DictDir, LexiconLine
from pyuncdec.io.kaldi_lang import KaldiLang
from pyuncdec.io.model import read_model
from pyuncdec.io.tables import MatrixWriter, read_matrices, read_matrix
from pyuncdec.io.text import read_map, write_map
from pyuncdec.io.tree import read_tree
from pyuncdec.lexicon.kaldi_lang import write_kaldi_lang
from pyuncdec.training.viterbi import training

# Without the boost, one Gaussian of a word's last state may learn the pause that follows it.
SHORT = ["--num-iters=4", "--max-iter-inc=1", "--realign-iters", "1 3", "--boost-silence=5"]
SAT = ["train-sat", *SHORT, "--fmllr-iters=1 2", 40, 80, "data", "lang", "lda"]


def write_lang(directory, prefix="t"):
    entries = [
        LexiconLine(word, tuple(f"{prefix}{hertz}" for hertz in tones)) for word, tones in TONES.items()
    ]
    phones = [(phone,) for phone in sorted({phone for entry in entries for phone in entry.phones})]
    write_kaldi_lang(
        DictDir([*entries, LexiconLine("<unk>", ("sil",))], [("sil",)], phones, "sil"), "<unk>", directory
    )


def run(*words, status=0):
    assert main(list(map(str, words))) == status


def alignments(directory):
    return {key: each for path in sorted(directory.glob("ali.*.gz")) for key, each in read_alignments(path)}


def contents(directory):
    names = "final.*", "ali.*", "trans.*", "tree"
    return {path.name: path.read_bytes() for name in names for path in directory.glob(name)}


@pytest.fixture(scope="module")
def trained(tmp_path_factory):
    home = tmp_path_factory.mktemp("viterbi")
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(home)
        (home / "mfcc.conf").write_text("--sample-frequency=8000\n--use-energy=false\n")
        run(
            "make-mfcc",
            "--system=baseline",
            "--mfcc-config=mfcc.conf",
            write_corpus(home / "audio", 54),
            "data",
        )
        write_lang(home / "lang")
        run(
            "train-mono",
            "--nj=2",
            "--num-iters=6",
            "--max-iter-inc=2",
            "--totgauss=40",
            "data",
            "lang",
            "mono",
        )
        splicing = "--splice-opts", "--left-context=1 --right-context=2", "--dim=8"
        run("train-lda-mllt", *SHORT, "--mllt-iters=2", *splicing, 40, 80, "data", "lang", "mono", "lda")
        run(*SAT, "sat")
    return home


@pytest.fixture
def home(trained, tmp_path, monkeypatch):
    """A copy to work in. Its data directory still points at the first one's archives."""
    shutil.copytree(trained, tmp_path / "a copy", ignore=shutil.ignore_patterns("*.wav", "mfcc"))
    monkeypatch.chdir(tmp_path / "a copy")
    return tmp_path / "a copy"


@pytest.mark.parametrize("name", ["mono", "lda", "sat"])
def test_every_model_finds_the_tones(trained, name):
    transitions, lang = read_model(trained / name / "final.mdl").transitions, KaldiLang(trained / "lang")
    text, lengths = read_map(trained / "data/text"), []
    for key, alignment in alignments(trained / name).items():
        starts = phone_starts(transitions, alignment)
        phones = np.array(
            [lang.phones[phone].partition("_")[0] for phone in transitions.table[alignment[starts], 0]]
        )
        assert phones[phones != "sil"].tolist() == [
            f"t{hertz}" for word in text[key].split() for hertz in TONES[word]
        ]
        lengths += np.diff(starts, append=len(alignment))[phones != "sil"].tolist()
    # Each word was sung for 20 to 28 frames. Nothing tells a model where to divide two tones that always come together.
    words = np.reshape(lengths, (54 * 3, 2)).sum(axis=1)
    assert np.mean(np.abs(words - 24) <= 7) > 0.95


def test_the_directories_hold_what_kaldis_do(trained):
    usual = {
        "tree",
        "final.mdl",
        "final.occs",
        "ali.1.gz",
        "ali.2.gz",
        "num_jobs",
        "cmvn_opts",
        "phones.txt",
        "log",
    }
    lda = usual | {"final.mat", "full.mat", "splice_opts"}
    for name, files in ("mono", usual), ("lda", lda), ("sat", lda | {"final.alimdl", "trans.1", "trans.2"}):
        assert files <= {path.name for path in (trained / name).iterdir()}
    assert (
        read_matrix(trained / "sat/final.mat").shape == (8, 52) and read_tree(trained / "sat/tree").width == 3
    )
    assert not np.allclose(
        read_matrix(trained / "lda/final.mat"), read_matrix(trained / "lda/0.mat"), atol=1e-3
    )
    for job, part in enumerate(DataDir.read(trained / "data").split(2, by_speaker=True), 1):
        transforms = dict(read_matrices(f"ark:{trained}/sat/trans.{job}"))
        assert list(transforms) == list(part.spk2utt)
        assert all(0.01 < np.abs(each - np.eye(8, 9)).max() < 5 for each in transforms.values())
        assert [key for key, _ in read_alignments(trained / f"sat/ali.{job}.gz")] == part.utterances
    adapted, unadapted = (
        read_model(trained / "sat" / name).mixtures for name in ("final.mdl", "final.alimdl")
    )
    np.testing.assert_array_equal(adapted.offsets, unadapted.offsets)
    assert np.log(adapted.variances).mean() < np.log(unadapted.variances).mean() - 0.05


@pytest.mark.parametrize(("name", "wanted"), [("mono", 40), ("lda", 80), ("sat", 80)])
def test_each_iteration_fits_better_and_the_gaussians_grow_to_their_number(trained, name, wanted):
    logs = [path.read_text() for path in sorted((trained / name).glob("log/update.*.log"))]
    fits = [float(re.search(r"log-likelihood (\S+)", log)[1]) for log in logs]
    assert len(fits) >= 3 and np.diff(fits).min() > 0
    assert len(read_model(trained / name / "final.mdl").mixtures.weights) == pytest.approx(wanted, rel=0.1)


def test_training_ends_with_alignments_that_its_model_agrees_with(home):
    run("align-si", "--nj=1", "data", "lang", "mono", "ali")
    phones = read_model(home / "mono/final.mdl").transitions.table[:, 0]
    found, kept = alignments(home / "ali"), alignments(home / "mono")
    assert np.concatenate([phones[found[key]] == phones[kept[key]] for key in kept]).mean() > 0.95


def test_training_that_was_cut_short_resumes_to_the_same_model_and_only_new_inputs_redo_it(
    home, monkeypatch, capsys
):
    update, calls = training.update, []

    def interrupted(*arguments):
        calls.append(None)
        if len(calls) == 2:
            raise KeyboardInterrupt
        return update(*arguments)

    monkeypatch.setattr(training, "update", interrupted)
    run(*SAT, "again", status=130)
    assert not (home / "again/final.mdl").exists()
    run(*SAT, "again")
    assert "resuming at stage 2" in capsys.readouterr().err and contents(home / "again") == contents(
        home / "sat"
    )
    run(*SAT, "again")
    assert len(calls) == 5 and "is up to date" in capsys.readouterr().err
    run(
        "train-deltas",
        "--num-iters=2",
        "--context-opts",
        "--context-width=2",
        40,
        80,
        "data",
        "lang",
        "mono",
        "again",
    )
    assert set(contents(home / "again")) == {"tree", "final.mdl", "final.occs", "ali.1.gz", "ali.2.gz"}
    assert read_tree(home / "again/tree").width == 2


@pytest.mark.parametrize("change", ["trans.1", "final.mat", "ali.2.gz", "version"])
def test_a_step_runs_again_without_a_result_or_after_an_upgrade(home, capsys, change):
    def is_up_to_date():
        run("align-fmllr", "--nj=2", "data", "lang", "sat", "fresh")
        return "is up to date" in capsys.readouterr().err

    is_up_to_date()
    assert is_up_to_date()
    if change == "version":
        (home / "fresh/version").write_text("0.1.0+01234567\n")
    else:
        (home / "fresh" / change).unlink()
    assert not is_up_to_date() and (home / "fresh" / change).exists()


def test_a_stage_goes_on_from_a_numbered_model(home):
    (home / "mono/.done").unlink()
    run("train-mono", "--nj=2", "--num-iters=7", "--totgauss=40", "--stage=6", "data", "lang", "mono")
    assert (home / "mono/final.mdl").read_bytes() == (home / "mono/7.mdl").read_bytes()
    assert (home / "mono/log/acc.1.1.log").exists()


def test_the_script_aligns_with_adaptation_and_a_config_file(home, root):
    (home / "my.conf").write_text("# wide\nbeam=20 retry_beam=80\nscale_opts='--acoustic-scale=0.09'\nnj=5\n")
    words = [root / "steps/align_fmllr.sh", "--config", "my.conf", "--nj", "1", "data", "lang", "sat", "ali"]
    subprocess.run(words, check=True)
    found, expected = alignments(home / "ali"), alignments(home / "sat")
    assert np.concatenate([found[key] == expected[key] for key in expected]).mean() > 0.9
    assert (
        len(dict(read_matrices("ark:ali/trans.1"))) == 6
        and "beam: 20" in (home / "ali/options.yaml").read_text()
    )


def test_variances_keep_a_burst_of_noise_from_moving_the_alignment(home):
    data, rng = DataDir.read(home / "data"), np.random.default_rng(0)
    with (
        MatrixWriter.to_files(home / "feats.ark", home / "data/feats.scp") as means,
        MatrixWriter.to_files(home / "vars.ark", home / "data/vars.scp") as variances,
    ):
        for key, entry in data.tables["feats.scp"].items():
            clean = read_matrix(entry)
            spread = 100 * (rng.random((len(clean), 1)) < 0.1) + 0 * clean
            means.write(key, np.float32(rng.normal(clean, spread)))
            variances.write(key, np.float32(spread**2))
    expected, agreement = alignments(home / "mono"), {}
    pdf_of = read_model(home / "mono/final.mdl").transitions.table[:, 0]
    for name, options in {"ud": [], "plain": ["--rule=plain"], "zero": ["--variance-scale=0"]}.items():
        run("align-si", "--nj=1", "--beam=1000", *options, "data", "lang", "mono", name)
        found = alignments(home / name)
        agreement[name] = np.concatenate(
            [pdf_of[found[key]] == pdf_of[expected[key]] for key in found]
        ).mean()
    assert agreement["ud"] > agreement["plain"] + 0.05 and agreement["zero"] == pytest.approx(
        agreement["plain"], abs=0.01
    )


def test_utterances_that_cannot_be_aligned_are_listed_and_unknown_words_named(home, capsys):
    text, feats = read_map(home / "data/text"), read_map(home / "data/feats.scp")
    write_map(home / "data/text", text | {"s0-0": "do mi " * 30, "s1-1": f"{text['s1-1']} fa"})
    write_map(home / "data/feats.scp", {key: entry for key, entry in feats.items() if key != "s2-2"})
    run("align-si", "--nj=2", "data", "lang", "lda", "ali")
    failed, said = read_map(home / "ali/failed"), capsys.readouterr().err
    assert "at a beam of 40" in failed["s0-0"] and failed["s2-2"] == "it has no features" and len(failed) == 2
    assert len(alignments(home / "ali")) == 52 and "2 utterances could not be aligned" in said
    assert "stand for <unk>; the commonest are fa" in said


def upper_case(home):
    write_map(home / "data/text", {key: words.upper() for key, words in read_map(home / "data/text").items()})


def unpronounced(home):
    with (home / "lang/words.txt").open("a") as words:
        words.write("sol 99\n")
    write_map(home / "data/text", read_map(home / "data/text") | {"s3-3": "do sol"})


def other_features(home):
    feats = read_map(home / "data/feats.scp")
    write_map(home / "data/feats.scp", feats | {"s0-0": f"{feats['s0-0']}[0:49]"})


@pytest.mark.parametrize(
    "damage, words, message",
    [
        (
            lambda home: write_lang(home / "lang", "p"),
            "align-si data lang mono new",
            "do not fit the model in mono",
        ),
        (upper_case, "train-mono data lang mono", "has no pronunciation in lang, nor have 162 of all 162"),
        (unpronounced, "train-mono data lang mono", "utterance s3-3: the word 'sol' has no pronunciation"),
        (other_features, "train-deltas 9 9 data lang mono new", "s0-0 has 50 frames in"),
        (lambda home: (home / "data/cmvn.scp").unlink(), "train-mono data lang mono", "it has no cmvn.scp"),
        (
            lambda home: (home / "mono/ali.2.gz").unlink(),
            "train-sat 9 9 data lang mono new",
            "ali.2.gz: no such",
        ),
        (
            None,
            "train-mono --cmvn-opts --norm-var=true data lang mono",
            "mono/cmvn_opts, line 1: unknown option",
        ),
        (None, "train-deltas 9 9 data lang mono mono", "must write to another"),
        (None, "train-deltas 90 9 data lang mono new", "9 Gaussians are too few for 90 leaves"),
        (None, "train-lda-mllt --dim 200 9 9 data lang mono new", "have only 117 dimensions"),
        (None, "train-lda-mllt --stage 3 9 9 data lang mono new", "3.mdl: no such file"),
    ],
)
def test_bad_input_gets_one_clear_error_and_costs_no_model(home, capsys, damage, words, message):
    if damage:
        damage(home)
    before = contents(home / "mono")
    run(*words.split(), status=1)
    assert message in capsys.readouterr().err and contents(home / "mono") == before
