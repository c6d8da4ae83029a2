"""Audio as users bring it to a recipe and to `transcribe`: other rates, formats and channels, and digital silence."""

import shutil
import subprocess

import numpy as np
import pytest
from support import media
from support.tone_corpus import sing, write_corpus

from pyuncdec.cli._main import main
from pyuncdec.errors import InputError
from pyuncdec.io.audio import read_audio, write_wav
from pyuncdec.io.datadir import DataDir
from pyuncdec.io.datadir.audio import with_channel
from pyuncdec.io.model import read_model, write_model
from pyuncdec.io.results import read_results
from pyuncdec.io.tables import read_matrix
from pyuncdec.system.transcriber import Transcriber
from pyuncdec.system.utterances import load_utterance
from pyuncdec.waveform.resample import resample

LEFT, RIGHT = ["mi", "do", "ré"], ["do", "ré", "mi"]


def sung(words, seed=0):
    return sing(words, 8000, np.random.default_rng(seed))[0]


def call():
    left, right = sung(LEFT), sung(RIGHT, 1)
    return np.stack([each[: min(len(left), len(right))] for each in (left, right)], axis=1)


def write_data(directory, entries, words=LEFT):
    tables = {"wav.scp": {key: str(entry) for key, entry in entries.items()}}
    tables |= {"text": dict.fromkeys(entries, " ".join(words)), "utt2spk": dict.fromkeys(entries, "s")}
    DataDir.from_tables(tables).write(directory)
    return directory


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    home = tmp_path_factory.mktemp("users")
    train = DataDir.read(write_corpus(home / "train", 24))
    first = train.entry("wav.scp", train.utterances[0])
    write_wav(first, resample(read_audio(first).samples, 8000, 16000), 16000)
    speech = sung(LEFT)
    phone = np.float32(resample(speech, 8000, 48000)[:, None] / 32768)
    (home / "phone.m4a").write_bytes(media.encoded("m4a", phone))
    (home / "cut.mp3").write_bytes(media.encoded("piped mp3", phone)[:-101])
    write_wav(home / "call.wav", call(), 8000)
    write_wav(home / "padded.wav", np.r_[np.zeros(8000), speech, np.zeros(16000)], 8000)
    write_wav(home / "opposed.wav", np.c_[speech, -speech], 8000)
    names = "phone.m4a", "cut.mp3", "padded.wav", "opposed.wav"
    write_data(home / "test", {name.partition(".")[0]: home / name for name in names})
    (home / "cmn.yaml").write_text("base: baseline_cmn\ntune: {model.variance_floor: [0.25]}\n")
    return home


@pytest.fixture(scope="module")
def said(root, home):
    """What the recipe prints."""
    options = (
        "--train=train",
        "--test=test",
        "--noise=white",
        "--snrs=20",
        "--systems=cmn.yaml",
        "--work=work",
    )
    done = subprocess.run(
        [root / "egs/custom/run.sh", *options, "--nj=1"], cwd=home, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return done.stderr


@pytest.fixture(scope="module")
def system(home, said):
    return home / "work/exp/train/cmn"


@pytest.fixture(scope="module")
def transcriber(system):
    return Transcriber(system, confidences=False)


def test_a_recipe_reads_it_all_and_says_what_it_does(home, said, transcriber):
    [row] = [row for row in read_results(home / "work/exp/results.tsv") if row.set == "test"]
    assert (row.words, row.wer, transcriber.rate) == (12, 0, 8000)
    first, _, later = said.partition("== Stage 2")
    assert (
        "test/wav.scp: 2 of 4 utterances, such as cut: resampling from 48000 Hz to the system's 8000" in first
    )
    assert "train/wav.scp: 1 of 24 utterances" in first and "cut.mp3: the audio is cut short" in first
    assert f"{home}/test/wav.scp: mixing 2 channels down to one; they would cancel" in later
    assert "work/data/test" not in said


def test_the_first_stage_names_every_unreadable_file_of_the_user(root, home, tmp_path, capsys):
    (tmp_path / "short.wav").write_bytes((home / "call.wav").read_bytes()[:999])
    entries = {"a": home / "call.wav", "y": tmp_path / "short.wav", "z": tmp_path / "gone.wav"}
    test = write_data(tmp_path / "test", entries)
    arguments = (
        f"--train={home}/train",
        f"--test={test}",
        str(root / "egs/custom/conf"),
        str(tmp_path / "work"),
    )
    assert main(["prepare-custom", *arguments]) == 1
    error = capsys.readouterr().err
    assert f"{test}/wav.scp: utterance y: {tmp_path}/short.wav: the audio is cut short" in error
    assert f"{test}/wav.scp: utterance z: {tmp_path}/gone.wav: No such file" in error
    write_data(test, {"a": home / "call.wav"})
    assert main(["prepare-custom", "--channel=1", *arguments]) == 1
    assert "train/wav.scp: utterance s0-0: there is no channel 1; it has 1" in capsys.readouterr().err
    assert main(["prepare-custom", "--channel=each", *arguments]) == 0
    assert DataDir.read(tmp_path / "work/data/test").utterances == ["a-0", "a-1"]


def test_later_errors_name_the_users_directory(home, said):
    copy = DataDir.read(home / "work/data/test")
    with pytest.raises(InputError, match=f"^{home}/test/enhanced.scp: missing"):
        copy.subset(["cut"]).audio("cut", "enhanced.scp")


def test_each_side_of_a_call(home, system, tmp_path, capsys):
    def transcribe(*options, status=0):
        assert main(["transcribe", *options, str(system), str(home / "call.wav")]) == status
        return capsys.readouterr()

    ctm = tmp_path / "call.ctm"
    method = "INFO (transcribe) decoded with system cmn, front end none, rule plain, variance scale 1\n"
    assert transcribe("--channel=each", f"--ctm={ctm}") == ("call-0 mi do ré\ncall-1 do ré mi\n", method)
    assert [line.split()[:2] for line in ctm.read_text().splitlines()] == [
        ["call", side] for side in "111222"
    ]
    assert transcribe("--channel=1", f"--ctm={ctm}") == ("call do ré mi\n", method)
    for options in ([], ["--channel=mix"]):
        assert "call.wav: mixing 2 channels down to one; they differ much" in transcribe(*options).err
    assert "call.wav: there is no channel 2; it has 2" in transcribe("--channel=2", status=1).err


def test_printed_names_differ_and_are_those_of_a_data_directory(home, system, tmp_path, capsys, monkeypatch):
    def names(*arguments):
        assert main(["transcribe", str(system), *arguments]) == 0
        return [line.split()[0] for line in capsys.readouterr().out.splitlines()]

    monkeypatch.chdir(tmp_path)
    for name in "a b.wav", "a_b.wav", "call-0.wav":
        write_wav(name, sung(LEFT), 8000)
    assert names("a b.wav", "a_b.wav") == ["a_b.wav_2", "a_b.wav"]
    assert len(set(names("--channel=each", str(home / "call.wav"), "call-0.wav"))) == 3
    write_data(tmp_path / "data", {"ann-1": tmp_path / "a_b.wav", "ann-2": tmp_path / "call-0.wav"})
    assert names("data") == ["ann-1", "ann-2"]
    assert main(["corrupt-data", "--noise=pink", "--snrs=20", "data", "noisy"]) == 0
    noisy = DataDir.read("noisy")
    assert names(*noisy.tables["wav.scp"].values()) == noisy.utterances


def test_mixing_is_told_and_opposed_channels_do_not_cancel(transcriber, caplog):
    speech = sung(LEFT)
    assert transcriber.transcribe(np.c_[speech, speech], 8000, channel="mix").text.split() == LEFT
    assert not caplog.text
    assert transcriber.transcribe(np.c_[speech, 0 * speech], 8000).text.split() == LEFT
    assert "mixing 2 channels down to one; see --channel" in caplog.text
    assert transcriber.transcribe(np.c_[speech, -speech], 8000).text.split() == LEFT
    assert "polarity" in caplog.text


@pytest.mark.parametrize("seconds", [2, 30])
def test_digital_silence_changes_neither_words_nor_times(transcriber, seconds):
    speech, zeros = sung(LEFT), np.zeros(seconds * 8000)
    plain, padded = (
        transcriber.transcribe(each, 8000).words for each in (speech, np.r_[zeros, speech, zeros])
    )
    assert [word.text for word in padded] == LEFT
    assert [word.start - seconds for word in padded] == pytest.approx(
        [word.start for word in plain], abs=0.021
    )


def tight_clip(word):
    samples, [(start, end)] = sing([word], 8000, np.random.default_rng(3))
    clip = samples[round(start * 8000) : round(end * 8000)]
    return clip * np.hanning(len(clip)) ** 0.5


def test_a_tight_clip_gets_its_word_within_its_own_time(transcriber):
    for word in LEFT:
        clip = tight_clip(word)
        for samples in (clip, np.r_[clip, np.zeros(8000)]):
            [found] = transcriber.transcribe(samples, 8000).words
            assert found.text == word and 0 <= found.start < 0.05 < found.end <= len(samples) / 8000


def test_tight_clips_get_pauses_only_if_training_had_them(root, home, tmp_path):
    write_wav(tmp_path / "clip.wav", tight_clip("do"), 8000)
    clips = write_data(tmp_path / "clips", dict.fromkeys("abc", tmp_path / "clip.wav"), ["do"])
    test = write_data(tmp_path / "test", {"clip": tmp_path / "clip.wav", "padded": home / "padded.wav"})
    for train, added in ((home / "train", 3200), (clips, 0)):
        options = f"--train={train}", f"--test={test}", "--noise=white"
        assert main(["prepare-custom", *options, str(root / "egs/custom/conf"), f"{tmp_path}/work"]) == 0
        data = DataDir.read(tmp_path / "work/data/test")
        lengths = [
            len(load_utterance(data, key, 8000, {}).samples) - len(data.audio(key).samples)
            for key in data.utterances
        ]
        assert lengths == [added, 0]


def test_a_system_that_never_heard_a_pause_gets_the_clip_as_it_is(system, tmp_path, monkeypatch):
    model = read_model(shutil.copytree(system, tmp_path / "system") / "final.mdl")
    model.mixtures.occupancy[:3] /= 10
    write_model(tmp_path / "system/final.mdl", model)
    monkeypatch.delattr("pyuncdec.system.transcriber.with_pauses")
    Transcriber(tmp_path / "system", confidences=False).transcribe(tight_clip("do"), 8000)
    with pytest.raises(NameError):
        Transcriber(system, confidences=False).transcribe(tight_clip("do"), 8000)


def test_steady_noise_beside_digital_silence_is_no_speech(transcriber, caplog):
    samples = np.r_[np.zeros(8003), np.random.default_rng(0).normal(0, 300, 24000)]
    assert not transcriber.transcribe(samples, 8000).words and "no speech" in caplog.text


def test_channels_of_a_data_directory(home, tmp_path):
    data = DataDir.read(write_data(tmp_path, {"call": home / "call.wav", "one": home / "padded.wav"}))
    samples = read_audio(home / "call.wav").samples
    each = with_channel(data, "each")
    assert each.tables["utt2uniq"] == {"call-0": "call", "call-1": "call", "one": "one"}
    np.testing.assert_array_equal(each.audio("call-1").samples, samples[:, 1:])
    np.testing.assert_array_equal(with_channel(data, "mix").audio("call").samples[:, 0], samples.mean(axis=1))
    tables = {"wav.scp": data.tables["wav.scp"], "utt2spk": {"a": "s", "b": "s"}}
    cut = DataDir.from_tables(tables | {"segments": {"a": "call 0 0.5", "b": "call 0 0.5 0"}})
    assert with_channel(cut, "each").utterances == ["a-0", "a-1", "b"]
    for key, column in (("a", 1), ("b", 0)):
        np.testing.assert_array_equal(with_channel(cut, 1).audio(key).samples[:, 0], samples[:4000, column])


def test_kaldi_features_of_a_channel_at_another_rate(home, tmp_path, capsys):
    write_wav(tmp_path / "wide.wav", resample(call(), 8000, 16000), 16000)
    write_wav(tmp_path / "right.wav", read_audio(tmp_path / "wide.wav").samples[:, 1], 16000)

    def features(name, *options, config=""):
        (tmp_path / "mfcc.conf").write_text(f"--sample-frequency=8000\n{config}")
        source, target = write_data(tmp_path / name, {"u": tmp_path / f"{name}.wav"}), tmp_path / "features"
        assert (
            main(["make-mfcc", f"--mfcc-config={tmp_path}/mfcc.conf", *options, str(source), str(target)])
            == 0
        )
        return {key: read_matrix(entry) for key, entry in DataDir.read(target).tables["feats.scp"].items()}

    right = features("right")["u"]
    assert f"{tmp_path}/right/wav.scp: resampling from 16000 Hz" in capsys.readouterr().err
    np.testing.assert_array_equal(features("wide", "--channel=each")["u-1"], right)
    np.testing.assert_array_equal(features("wide", config="--channel=1")["u"], right)
    assert "mixing" not in capsys.readouterr().err
    features("wide")
    assert "wide/wav.scp: mixing 2 channels" in capsys.readouterr().err


def test_other_commands_take_a_channel(home, tmp_path, capsys):
    data = write_data(tmp_path / "data", {"call": home / "call.wav"})
    assert (
        main(["corrupt-data", "--channel=1", "--noise=white", "--snrs=9", str(data), f"{tmp_path}/out"]) == 0
    )
    twin = DataDir.read(tmp_path / "out").audio("call-white-9", "clean.scp").samples
    np.testing.assert_array_equal(twin, read_audio(home / "call.wav").samples[:, 1:])
    for source in (data, shutil.copy(home / "call.wav", tmp_path)):
        assert main(["check-propagation", "--channel=2", "wiener_ud", str(source), f"{tmp_path}/check"]) == 1
        assert "there is no channel 2" in capsys.readouterr().err
