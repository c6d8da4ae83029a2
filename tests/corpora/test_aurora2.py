"""Preparation of a miniature corpus, laid out by this file as licensees' scripts describe the real one."""

import shutil

import numpy as np
import pytest
import soundfile
from hypothesis import given
from hypothesis import strategies as st

from pyuncdec.corpora.aurora2.layout import format_name, parse_name
from pyuncdec.corpora.aurora2.prepare import prepare_aurora2
from pyuncdec.corpora.sources.digits import DIGITS
from pyuncdec.errors import InputError
from pyuncdec.io.audio import read_audio
from pyuncdec.io.text import read_map

TONE = np.rint(900 * np.sin(np.arange(400) / 3)).astype(np.int16)


def directories(subsets, snrs):
    return [(n, name) for n in subsets for name in [f"clean{n}", *(f"N{n}_SNR{snr}" for snr in snrs)]]


def lay_out(top, respell=str, dtype=">i2", extension="08"):
    """Clean files hold TONE, and noisy ones TONE + 1."""
    names = []
    for index, (_, directory) in enumerate(directories((1, 2, 3, 4), (20, 15, 10, 5))):
        stem = f"{'FM'[index % 2]}A{'ABCDE'[index % 5]}_{index % 9 + 1}OA"
        names += [f"train/clean/{stem}", f"train/multi/{directory}/{stem}"]
    for test, subsets in (("a", (1, 2, 3, 4)), ("b", (1, 2, 3, 4)), ("c", (1, 2))):
        names += [f"test{test}/{name}/FGN_O{n}ZB" for n, name in directories(subsets, (20, 15, 10, 5, 0, -5))]
    for name in names:
        path = top / respell(f"speechdata/{name}.{extension}")
        path.parent.mkdir(parents=True, exist_ok=True)
        samples = TONE + np.int16("SNR" in name)
        if extension == "wav":
            soundfile.write(path, samples, 8000)
        else:
            samples.astype(dtype).tofile(path)
    return top


@pytest.fixture
def corpus(tmp_path):
    return lay_out(tmp_path / "it's [a] corpus")


@given(st.lists(st.sampled_from(DIGITS), min_size=1, max_size=10), st.integers(0, 2000))
def test_names_can_be_read_back(words, take):
    assert parse_name(format_name("MLE", words, take)) == ("MLE", tuple(words))
    assert format_name("MLE", words, take) not in {format_name("MLE", words, other) for other in range(take)}


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"respell": lambda name: name.replace("multi/", "").upper()},
        {"respell": str.lower},
        {"respell": lambda name: name.replace("speechdata/", "").replace("testa", "testA")},
        {"respell": lambda name: name.replace("speechdata", "speechdata_orig")},
        {"dtype": "<i2"},
        {"extension": "wav"},
    ],
)
def test_every_kind_of_copy_gives_the_same_data(tmp_path, caplog, options):
    prepare_aurora2(lay_out(tmp_path / "it's [a] corpus", **options), tmp_path / "data")
    test = {
        name: read_map(tmp_path / "data/test" / name) for name in ("wav.scp", "clean.scp", "text", "utt2cond")
    }
    utterance = "fgn-o2zb-c2-m5"
    assert len(test["text"]) == 70
    assert test["text"][utterance] == "oh two zero"
    assert test["utt2cond"][utterance] == "C street -5"
    assert test["utt2cond"]["fgn-o3zb-b3-clean"] == "B airport clean"
    assert "testc/clean2" in test["clean.scp"][utterance].lower()
    np.testing.assert_array_equal(read_audio(test["wav.scp"][utterance]).samples[:, 0], TONE + 1)
    np.testing.assert_array_equal(read_audio(test["clean.scp"][utterance]).samples[:, 0], TONE)
    assert ("byte-swapped" in caplog.text) == ("dtype" in options)
    assert "train/clean has 20 files (usually 8440)" in caplog.text
    assert (tmp_path / "data/source").read_text() == "Aurora-2 (a copy of unusual size)\n"


def test_development_speakers_leave_both_training_sets(corpus, tmp_path):
    prepare_aurora2(corpus, tmp_path / "data")
    clean, multi, dev = (
        set(read_map(tmp_path / "data" / part / "utt2uniq").values())
        for part in ("train_clean", "train_multi", "dev")
    )
    assert clean == multi and len(clean | dev) == 20
    assert not {name[:3] for name in dev} & {name[:3] for name in clean}
    assert {value.split()[0] for value in read_map(tmp_path / "data/dev/utt2cond").values()} == {"dev"}
    assert all("train/clean/" in entry for entry in read_map(tmp_path / "data/dev/clean.scp").values())


def test_byte_order_is_judged_for_each_directory_unless_given(corpus, tmp_path, caplog):
    (TONE + 1).astype("<i2").tofile(corpus / "speechdata/testa/N1_SNR5/FGN_O1ZB.08")
    for order, right in (("auto", True), ("big", False)):
        prepare_aurora2(corpus, tmp_path / "data", order)
        entries = read_map(tmp_path / "data/test/wav.scp")
        assert np.array_equal(read_audio(entries["fgn-o1zb-a1-0"]).samples[:, 0], TONE + 1)
        assert np.array_equal(read_audio(entries["fgn-o1zb-a1-5"]).samples[:, 0], TONE + 1) == right
    assert "--byte-order big looks wrong for testa/N1_SNR5" in caplog.text


def test_work_is_redone_only_when_the_corpus_changes(corpus, tmp_path, caplog):
    text = tmp_path / "data/test/text"
    prepare_aurora2(corpus, tmp_path / "data")
    written = text.stat().st_mtime_ns
    prepare_aurora2(corpus, tmp_path / "data")
    assert text.stat().st_mtime_ns == written
    TONE.astype(">i2").tofile(corpus / "speechdata/testa/clean1/MLE_863A.08")
    (corpus / "speechdata/testa/clean1/notes.txt").touch()
    prepare_aurora2(corpus, tmp_path / "data")
    assert read_map(text)["mle-863a-a1-clean"] == "eight six three"
    assert "testa/N1_SNR20/MLE_863A" in caplog.text and "notes.txt" in caplog.text


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (
            lambda root: [shutil.rmtree(root / name) for name in ("testb/N3_SNR0", "testc")],
            "testb/N3_SNR0, testc$",
        ),
        (lambda root: shutil.rmtree(root / "train/multi"), "files: train/multi$"),
        (lambda root: (root / "train/clean/FAA_1OA.08").unlink(), "twins .* train/clean/FAA_1OA"),
        (lambda root: (root / "testa/N1_SNR0/FGN_O1ZB.08").write_bytes(b""), "empty.*N1_SNR0/FGN_O1ZB"),
        (lambda root: (root / "dev/clean1").mkdir(parents=True), "no stand_in.yaml"),
        (lambda root: (root.parent / "stand_in.yaml").write_text("format_version: 9"), "format_version 1"),
        (lambda root: soundfile.write(root / "testa/clean1/MLE_1A.wav", TONE, 16000), "16000 Hz"),
        (shutil.rmtree, "has no train"),
    ],
)
def test_what_is_wrong_is_named(corpus, tmp_path, spoil, message):
    spoil(corpus / "speechdata")
    with pytest.raises(InputError, match=message):
        prepare_aurora2(corpus, tmp_path / "data")
    assert not (tmp_path / "data").exists()
