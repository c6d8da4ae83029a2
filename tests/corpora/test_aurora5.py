import logging
import shutil
import subprocess

import numpy as np
import pytest
import soundfile
from hypothesis import given
from hypothesis import strategies as st

from pyuncdec.corpora.aurora5.files import read_labels
from pyuncdec.corpora.aurora5.prepare import prepare_aurora5
from pyuncdec.corpora.aurora5.proposal import propose_table
from pyuncdec.corpora.aurora5.stand_in import make_stand_in
from pyuncdec.corpora.aurora5.table import SCENARIOS, SNRS, read_table
from pyuncdec.corpora.sources.rooms import read_air
from pyuncdec.errors import InputError
from pyuncdec.io.datadir import DataDir
from pyuncdec.simulate.channels import g712
from pyuncdec.simulate.convolution import reverberate
from pyuncdec.simulate.gsm import through_gsm
from pyuncdec.simulate.level import active_level, rms_level
from pyuncdec.simulate.rooms import decaying_response

TONE = np.rint(900 * np.sin(np.arange(800) / 7)).astype(np.int16)
FOLDERS = {
    "dry": "IntNoise",
    "hfo": "HFOffice",
    "hfl": "HFLiving",
    "close": "G712_CarNoise",
    "hfc": "G712_HFCar",
    "hfc-gsm": "G712_HFCar_GSM",
}


def write_audio(path, form="little"):
    path.parent.mkdir(parents=True, exist_ok=True)
    if form in ("little", "big"):
        path.write_bytes(TONE.astype("<i2" if form == "little" else ">i2").tobytes())
    else:
        soundfile.write(path, TONE, 8000, "PCM_16", format=form)


def make_disc(root, name="{speaker}_{digits}.raw", form="little"):
    """An invented layout: the real one is not known."""
    for directory in ("train/clean", "train/multi"):
        for speaker in ("FAC", "MAE"):
            write_audio(root / directory / name.format(speaker=speaker, two=speaker[1:], digits="1ZA"), form)
    for folder in FOLDERS.values():
        for snr in ("clean", "15dB", "10dB", "05dB", "00dB"):
            write_audio(
                root / "test" / f"{folder}_{snr}" / name.format(speaker="FAK", two="ak", digits="O7b"), form
            )
    return root


@pytest.fixture
def disc(tmp_path):
    """A corpus whose table has been proposed."""
    with pytest.raises(InputError, match="30 of 30 test conditions placed.*not been tried on the real disc"):
        prepare_aurora5(make_disc(tmp_path / "it's a [disc]"), tmp_path / "data")
    assert not (tmp_path / "data").exists()
    return tmp_path / "it's a [disc]"


@pytest.mark.parametrize(
    "name, form, key",
    [
        ("{speaker}_{digits}.raw", "little", "fak-o7b"),
        ("{speaker}_{digits}.08", "big", "fak-o7b"),
        ("{speaker}_{digits}", "WAV", "fak-o7b"),
        ("woman/{two}/{digits}.wav", "NIST", "ak-o7b"),
    ],
)
def test_a_proposed_table_reads_each_naming_and_format(tmp_path, caplog, name, form, key):
    make_disc(tmp_path / "disc", name, form)
    with pytest.raises(InputError, match="conditions.yaml: wrote this guess"):
        prepare_aurora5(tmp_path / "disc", tmp_path / "data")
    assert read_table(tmp_path / "conditions.yaml").test["hfc"][5] == "test/G712_HFCar_05dB"
    prepare_aurora5(tmp_path / "disc", tmp_path / "data")
    data = DataDir.read(tmp_path / "data/test_interior")
    assert len(data.utterances) == 15 and data.text[f"{key}-hfl-0"] == ["oh", "seven"]
    assert data.entry("utt2cond", f"{key}-hfl-0") == "living-room interior 0"
    assert "IntNoise_clean" in data.entry("clean.scp", f"{key}-hfl-0")
    np.testing.assert_array_equal(data.audio(f"{key}-hfl-0").samples[:, 0], TONE)
    dev, *trainings = (
        DataDir.read(tmp_path / "data" / part) for part in ("dev", "train_clean", "train_multi")
    )
    assert all(each.spk2utt and not set(each.spk2utt) & set(dev.spk2utt) for each in trainings)
    assert "usually 8623" in caplog.text and "unusual size" in (tmp_path / "data/source").read_text()


@pytest.mark.parametrize("pattern", ["{}_SNR{}", "{}/{}", "{}/{} dB", "{}-{}db"])
def test_proposals_know_several_spellings_and_leave_the_rest(tmp_path, pattern):
    for snr in ("15", "10", "5", "0", "20"):
        write_audio(tmp_path / "car5" / pattern.format("hfo", snr) / "FAK_1A.raw")
    write_audio(tmp_path / "car5/hfo_snr-5dB_x/FAK_1A.raw")
    write_audio(tmp_path / "car5/dry/FAK_1A.raw")
    table, left_over = propose_table(tmp_path)
    expected = {snr: "car5/" + pattern.format("hfo", snr) for snr in (15, 10, 5, 0)}
    assert table.test["hfo"] == {"clean": None, **expected}
    assert table.test["dry"]["clean"] == "car5/dry" and len(left_over) == 2


def test_label_files_name_the_words_when_file_names_do_not(tmp_path):
    make_disc(tmp_path / "disc", "{speaker}_take{digits}.raw")
    lines = ["#!MLF!#"]
    for stem in ("FAC_take1ZA", "MAE_take1ZA", "FAK_takeO7b"):
        lines += [f'"*/{stem}.lab"', "sil", "0 100 ONE", "sp", "two", "."]
    (tmp_path / "disc/all.mlf").write_text("\n".join(lines))
    with pytest.raises(InputError, match="30 of 30"):
        prepare_aurora5(tmp_path / "disc", tmp_path / "data")
    prepare_aurora5(tmp_path / "disc", tmp_path / "data")
    assert DataDir.read(tmp_path / "data/test_car").text["fak-takeo7b-hfc-5"] == ["one", "two"]
    (tmp_path / "disc/all.mlf").write_text("\n".join(lines[:-1]))
    with pytest.raises(InputError, match=r"all.mlf, line 14: the labels of \*/FAK_takeO7b.lab do not end"):
        read_labels([tmp_path / "disc/all.mlf"])


@pytest.mark.parametrize(
    "old, new, message",
    [
        ("test/HFOffice_10dB", "null", "test.hfo.10: name its directory"),
        ("test/HFOffice_10dB", "nowhere", "nowhere: no such directory"),
        ("test/HFOffice_10dB", "test/HFOffice_15dB", "two of its conditions hold the same files"),
        ("  hfl:", "  hfll:", "did you mean 'hfl'"),
        ("15: test/HFO", "20: test/HFO", "unknown SNR '20'"),
        ("format_version: 1", "format_version: 2", "expected format_version 1"),
        ("labels: []", "names: {hfo: dry}", "names that differ"),
    ],
)
def test_a_bad_table_is_explained(disc, tmp_path, old, new, message):
    table = tmp_path / "conditions.yaml"
    table.write_text(table.read_text().replace(old, new))
    with pytest.raises(InputError, match=message):
        prepare_aurora5(disc, tmp_path / "data")


def test_bad_audio_is_named_and_changes_are_noticed(disc, tmp_path, caplog):
    prepare_aurora5(disc, tmp_path / "data")
    with caplog.at_level(logging.INFO):
        prepare_aurora5(disc, tmp_path / "data")
    assert "up to date" in caplog.text
    path = disc / "test/HFOffice_10dB/FAK_O7b.raw"
    for content, message in ((b"\1\2\3", "cut off in the middle"), (bytes(400), "give --byte-order")):
        path.write_bytes(content)
        with pytest.raises(InputError, match=message):
            prepare_aurora5(disc, tmp_path / "data")
    soundfile.write(path, TONE, 16000, format="WAV")
    with pytest.raises(InputError, match="at 16000 Hz"):
        prepare_aurora5(disc, tmp_path / "data")


def test_the_codec_agrees_with_sox_to_the_bit():
    if not shutil.which("sox"):
        pytest.skip("sox is not installed")
    rng = np.random.default_rng(0)
    samples = np.rint(8 * np.tile(TONE, 3)[:2333] + 500 * rng.standard_normal(2333)).astype("<i2")
    raw = ["-t", "raw", "-r", "8000", "-e", "signed", "-b", "16", "-c", "1", "-L", "-"]
    coded = subprocess.run(
        ["sox", "-D", *raw, "-t", "gsm", "-"], input=samples.tobytes(), capture_output=True
    )
    if coded.returncode:
        pytest.skip("this sox has no GSM codec")
    decoded = subprocess.run(["sox", "-D", "-t", "gsm", "-", *raw], input=coded.stdout, capture_output=True)
    np.testing.assert_array_equal(through_gsm(samples), np.frombuffer(decoded.stdout, "<i2")[:2333])
    assert 0 < np.std(through_gsm(samples) - samples) < 0.3 * np.std(samples)


@given(st.floats(0.2, 0.8), st.floats(-6, 6))
def test_a_generated_room_has_its_reverberation_time(t60, direct_db):
    response = decaying_response(t60, direct_db, 8000, np.random.default_rng(0))
    decay = 10 * np.log10(np.cumsum(response[:0:-1] ** 2)[::-1])
    assert decay[0] == pytest.approx(-direct_db, abs=1e-6)
    assert 2 * np.count_nonzero(decay > decay[0] - 30) / 8000 == pytest.approx(t60, rel=0.08)


def test_the_open_stand_in_is_what_its_table_says(sources, tmp_path):
    make_stand_in(tmp_path / "corpus", "open", sources, scale=0.02)
    prepare_aurora5(tmp_path / "corpus", tmp_path / "data")
    table = read_table(tmp_path / "corpus/conditions.yaml")
    assert {(scenario, snr) for scenario, snr, _ in table.conditions("test")} == {
        (scenario, snr) for scenario in SCENARIOS for snr in SNRS
    }
    assert propose_table(tmp_path / "corpus")[0].conditions("test") == table.conditions("test")
    data = {
        name: DataDir.read(tmp_path / "data" / name)
        for name in ("train_multi", "dev", "test_interior", "test_car")
    }
    strings = {name: set(each.tables["utt2uniq"].values()) for name, each in data.items()}
    assert not strings["dev"] & strings["train_multi"] and not strings["dev"] & strings["test_car"]
    assert all("clean.scp" in each.tables for each in data.values())
    string = min(strings["test_car"])
    assert data["test_interior"].entry("utt2cond", f"{string}-hfl-5") == "office coffee-shop+babble+dishes 5"

    def audio(scenario, snr):
        return data[f"test_{SCENARIOS[scenario]}"].audio(f"{string}-{scenario}-{snr}").samples[:, 0]

    def likeness(position):
        wet = reverberate(audio("dry", "clean"), read_air(sources, "office", position, 8000))
        return np.corrcoef(audio("hfl", "clean"), wet.T)[0, 1:].max()

    assert likeness(3) > 0.999 and likeness(1) < 0.9
    speech = audio("hfo", "clean")
    snr = active_level(g712(speech), 8000) - rms_level(g712(audio("hfo", 5) - speech))
    assert snr == pytest.approx(5, abs=0.05)
    np.testing.assert_array_equal(audio("hfc-gsm", 10), through_gsm(audio("hfc", 10)))


def test_the_stand_in_takes_only_one_scale(cli, tmp_path):
    refused = cli("make-aurora5", "--stand-in=synthetic", "--scale=1,1,1", tmp_path / "corpus", status=1)
    assert "--scale" in refused.stderr and "Traceback" not in refused.stderr
