"""Other languages and spoken numbers with the English model.

eSpeak NG both speaks and pronounces here, so this is an easy test. People's labels are in VoxAngeles.
"""

import csv
import json
import shutil
import zipfile

import numpy as np
import pytest
from support.timed_speech import SENTENCES, start_errors, timed_speech

from pyuncdec.align import Aligner
from pyuncdec.align.model import Choices, read_alignment_model, read_dictionary
from pyuncdec.cli._main import main
from pyuncdec.errors import InputError
from pyuncdec.io.audio import write_wav
from pyuncdec.io.textgrid import read_textgrid
from pyuncdec.lexicon import ipa


@pytest.mark.parametrize("language", SENTENCES)
def test_words_start_where_the_synthesiser_says(language):
    found, errors = start_errors(language)
    assert len(errors) >= 5 and errors.mean() < 0.04
    assert {word.text for word in found.words} == set(found.unknown)
    assert all(ipa.segments(phone.text) for phone in found.phones)


@pytest.fixture(scope="module")
def english():
    return Aligner()


@pytest.mark.parametrize(
    ("typed", "spoken", "phones"),
    [
        ("2019-2020", "twenty nineteen to twenty twenty", "N T IY N T"),
        ("2019–2020", "two thousand and nineteen through twenty twenty", "TH R UW"),
        ("3/4", "three quarters", "K W AO R"),
        ("VIII", "the eighth", "DH IH EY T TH"),
        ("10:30", "half past ten", "HH AE F P AE S T"),
    ],
)
def test_the_audio_chooses_a_reading(english, typed, spoken, phones):
    samples, rate, _ = timed_speech(f"She said {spoken} again.", "en-us")
    found = english.align(samples, rate, f"She said {typed} again.")
    assert len(found.words) == 4 and phones in " ".join(phone.text for phone in found.phones)


def write_corpus(folder, spoken, language, typed):
    samples, rate, starts = timed_speech(spoken, language)
    folder.mkdir()
    write_wav(folder / "a.wav", samples * 32767, rate)
    (folder / "a.txt").write_text(typed, encoding="utf-8")
    return starts


def test_the_command_leaves_a_layout_out_and_adds_words(tmp_path):
    typed = "Speaker 1  0:00\nWe met Siobhan. (door slams)\n\nSpeaker 2  0:02\nShe was late."
    starts = write_corpus(tmp_path / "in", "We met shivawn. She was late.", "en-us", typed)
    (tmp_path / "more.dict").write_text("Siobhan\tSH IH V AO N\n")
    assert not main(["align", "--add-words", *(str(tmp_path / name) for name in ("more.dict", "in", "out"))])
    tiers = dict(read_textgrid(tmp_path / "out/a.TextGrid").tiers)
    words = {word.text: word.start for word in tiers["words"] if word.text != "[door_slams]"}
    assert list(words) == ["we", "met", "siobhan", "she", "was", "late"]
    assert abs(words["we"] - starts[0]) < 0.1 and abs(words["she"] - starts[16]) < 0.1
    assert "SH IH V AO N" in " ".join(phone.text for phone in tiers["phones"])
    with (tmp_path / "out/scores.csv").open(encoding="utf-8-sig") as stream:
        (row,) = csv.DictReader(stream)
    assert all(kind in row["note"] for kind in ("time stamps (2", "labels (2", "comments (1"))


def test_a_label_shows_across_files(tmp_path):
    write_corpus(tmp_path / "in", "We met.", "en-us", "Ann: We met.")
    shutil.copy(tmp_path / "in/a.wav", tmp_path / "in/b.wav")
    (tmp_path / "in/b.txt").write_text("Ann: We met!")
    assert not main(["align", str(tmp_path / "in"), str(tmp_path / "out")])
    assert (tmp_path / "out/words.ctm").read_text().split()[4::5] == ["we", "met"] * 2
    assert "left out: speakers" in (tmp_path / "out/scores.csv").read_text()


def test_voxangeles_keeps_its_ipa_and_is_near_people_s_labels(labelled):
    source = labelled / "voxangeles"
    aligner, errors = Aligner(dictionary=source / "ipa.dict"), []
    for path in sorted((source / "reference").rglob("*.TextGrid"))[::8]:
        (_, (word,)), (_, phones) = read_textgrid(path).tiers
        found = aligner.align_file(source / "corpus" / path.parent.name / f"{path.stem}.flac", word.text)
        assert [each.text for each in found.phones] == [each.text for each in phones]
        errors += [
            abs(ours.start - theirs.start) for ours, theirs in zip(found.phones[1:], phones[1:], strict=True)
        ]
    assert len(errors) > 150 and np.mean(errors) < 0.025


@pytest.fixture
def mfa_folder(mfa, tmp_path):
    """The toy in the layout of MFA 3.4, with two dialects."""
    with zipfile.ZipFile(mfa / "acoustic_g2p_output_model.zip") as archive:
        archive.extractall(tmp_path)
    folder = tmp_path / "toy_mfa"
    (folder / "g2p").mkdir(parents=True)
    (folder / "dictionary").mkdir()
    shutil.move(tmp_path / "acoustic_g2p_output_model", folder / "acoustic")
    for name, phones in ("english_uk_mfa", "ð ə"), ("english_us_mfa", "ð i"):
        (folder / f"dictionary/{name}.dict").write_text(f"the\t{phones}\n", encoding="utf-8")
    (folder / "dictionary/rules.yaml").write_text("rules: []\n")
    return folder


def change_meta(folder, **values):
    path = folder / "acoustic/meta.json"
    path.write_text(json.dumps(json.loads(path.read_bytes()) | values))


def said(model, **options):
    choices = Choices(model=str(model), system="baseline", **options)
    entry = read_dictionary(read_alignment_model(choices), choices, None).look_up(["the"])["the"]
    return [" ".join(each.phones) for each in entry.pronunciations]


def test_a_folder_of_mfa_brings_its_dictionary(mfa_folder, caplog):
    change_meta(mfa_folder, dictionaries={})
    assert said(mfa_folder) == ["ð ə"]
    change_meta(mfa_folder, dictionaries={"default": "english_us_mfa"})
    with caplog.at_level("INFO"):
        assert said(mfa_folder) == said(mfa_folder / "acoustic") == ["ð i"]
    assert "--dictionary can choose english_uk_mfa.dict" in caplog.text
    other = str(mfa_folder / "dictionary/english_uk_mfa.dict")
    assert said(mfa_folder, dictionary=other) == ["ð ə"] and said(mfa_folder, add_words=other) == [
        "ð i",
        "ð ə",
    ]


def test_a_model_with_pitch_points_to_the_english_one(mfa_folder):
    change_meta(mfa_folder, features={"use_pitch": True})
    with pytest.raises(InputError, match="toy_mfa/acoustic/meta.json: the model uses pitch.*give --language"):
        said(mfa_folder)
