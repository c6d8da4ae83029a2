"""egs/custom as a user runs it, the transcriber on its system, and the docs' examples of both."""

import shutil
import subprocess

import numpy as np
import pytest
import soundfile
from support.doc_examples import run_example
from support.seeds import generator
from support.tone_corpus import TONES, sing, write_corpus

from pyuncdec.cli._main import main
from pyuncdec.component import Utterance
from pyuncdec.errors import InputError
from pyuncdec.io.audio import recording, write_wav
from pyuncdec.io.datadir import DataDir
from pyuncdec.io.results import read_results
from pyuncdec.io.settings import write_yaml
from pyuncdec.system.confidence import ConfidenceMap, read_confidence
from pyuncdec.system.definition import read_definition
from pyuncdec.system.features import read_statics
from pyuncdec.system.recogniser import Recogniser
from pyuncdec.system.transcriber import Transcriber
from pyuncdec.waveform.resample import resample

WORDS = ["mi", "do", "do", "ré"]


def wer(work, system, name):
    rows = [row for row in read_results(work / "exp/results.tsv") if (row.system, row.set) == (system, name)]
    return 100 * sum(row.counts.errors for row in rows) / sum(row.words for row in rows)


def gain_in_contrast(home, name):
    """By how much the log energy of a system's test features spans more than the noisy audio's. The words are found
    without an enhancer too, so only this shows that its output was used."""
    directory, data = home / "work/exp/train" / name, DataDir.read(home / "noisy/test")
    plain, gains = Recogniser.load(directory).system.unprocessed(), []
    for key, found in read_statics(directory / "feats_test"):
        noisy = plain.statics(Utterance(data.audio(key).samples, 8000))
        after, before = (each.mean[:, 0].max() - each.mean[:10, 0].mean() for each in (found, noisy))
        gains.append(after - before)
    return np.mean(gains)


def snapshot(*directories):
    return {path: path.stat().st_mtime_ns for each in directories for path in [each, *each.rglob("*")]}


def untuned(root, work, *names):
    """In that work directory these systems then keep their own settings, which spares an example its many trials."""
    for name in names:
        settings = read_definition(name, [root / "egs/custom/conf/systems", root / "conf/systems"]).tune
        write_yaml(work / f"data/conf/systems/{name}.yaml", {"base": name, "tune": dict.fromkeys(settings)})


@pytest.fixture(scope="module")
def home(root, tmp_path_factory):
    """Laid out as the docs' examples expect, with a system trained in work/."""
    home = tmp_path_factory.mktemp("custom")
    train, test = write_corpus(home / "a2/data/train_clean", 30), write_corpus(home / "my [test]", 20, seed=1)
    for name, seed in (("dev", 2), ("test", 3)):
        clean = write_corpus(home / f"clean/{name}", 15, seed=seed)
        assert (
            main(["corrupt-data", "--noise=white", "--snrs=15", str(clean), str(home / "noisy" / name)]) == 0
        )
    # A development set as recorded, without clean twins.
    shutil.copytree(home / "noisy/dev", home / "real", ignore=shutil.ignore_patterns("clean.scp"))
    before = snapshot(train, test, home / "real")
    options = (
        "--train",
        train,
        "--test",
        test,
        "--dev=real",
        "--noise=white",
        "--work=work",
        "--systems=wiener_ud",
    )
    done = subprocess.run(
        [root / "egs/custom/run.sh", *options, "--nj=1"], cwd=home, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    assert snapshot(train, test, home / "real") == before
    shutil.copytree(home / "work/exp/train/wiener_ud", home / "system")
    untuned(root, home / "work", "baseline_cmn", "enhanced", "enhanced_ud")
    home.joinpath("first_results.tsv").write_bytes((home / "work/exp/results.tsv").read_bytes())
    return home


@pytest.fixture(scope="module")
def transcriber(home):
    return Transcriber(home / "system")


def test_whole_words_are_recognised(home):
    rows = {row.set: row for row in read_results(home / "first_results.tsv")}
    assert (
        rows.keys() == {"dev", "my__test_"} and rows["my__test_"].words == 60 and rows["my__test_"].wer < 10
    )


def test_the_documented_transcription_at_another_rate(home):
    samples, times = sing(WORDS, 8000, generator(5))
    write_wav(home / "call.wav", np.tile(resample(samples, 8000, 44100)[:, None], 2), 44100)
    command, python = run_example("transcribing.md", "transcribe", home)
    assert command.split() == ["call", *WORDS] and python.splitlines()[0].split() == WORDS
    lines = [line.split() for line in (home / "call.ctm").read_text().splitlines()]
    assert [line[4] for line in lines] == WORDS and min(float(line[5]) for line in lines) > 0.9
    found = [(float(line[2]), float(line[2]) + float(line[3])) for line in lines]
    np.testing.assert_allclose(np.mean(found, axis=1), np.mean(times, axis=1), atol=0.04)
    # Second derivatives reach 0.05 s beyond a word, so all its edges may lie outside by about that much.
    assert np.abs(np.subtract(found, times)).mean() < 0.07


def test_scales_of_samples_agree_and_resampling_is_announced(transcriber, caplog):
    samples = np.rint(sing(WORDS, 8000, generator(5))[0])
    forms = samples, samples / 32768, samples.astype(np.int16), samples.astype(np.int32) << 16
    assert len({transcriber.transcribe(form, 8000) for form in forms}) == 1 and not caplog.text
    assert transcriber.transcribe(resample(samples, 8000, 16000), 16000).text.split() == WORDS
    assert "resampling from 16000 Hz to the system's 8000 Hz" in caplog.text


@pytest.mark.parametrize("suffix", ["wav", "flac"])
def test_a_long_recording_is_read_in_pieces_and_its_gaps_give_no_words(
    transcriber, tmp_path, monkeypatch, suffix
):
    rng = generator(6)
    words = rng.choice(list(TONES), 60).tolist()
    (first, early), (second, late) = (sing(half, 8000, rng, pause=0.3) for half in (words[:30], words[30:]))
    path = tmp_path / f"long.{suffix}"
    soundfile.write(path, np.concatenate([first, 100 * rng.normal(size=30 * 8000), second]) / 32768, 8000)
    monkeypatch.setattr(recording, "_SAMPLES_AT_ONCE", 1000)
    found = transcriber.transcribe_file(path).words
    assert [word.text for word in found] == words
    times = np.concatenate([early, np.array(late) + len(first) / 8000 + 30])
    np.testing.assert_allclose([word.start for word in found], times[:, 0], atol=0.06)
    path.write_bytes(path.read_bytes()[:-50000])
    with pytest.raises(InputError, match="cut short"):
        transcriber.transcribe_file(path)


@pytest.mark.parametrize(
    "samples", [np.zeros(0), np.ones(100), np.zeros(8000), np.random.default_rng(0).normal(size=24000) * 300]
)
def test_no_speech_gives_no_words_and_a_notice(transcriber, samples, caplog):
    assert transcriber.transcribe(samples, 8000).words == () and "no speech" in caplog.text


@pytest.mark.parametrize(
    ("samples", "rate", "message"),
    [
        (np.ones((2, 9000)), 8000, "shape"),
        (np.full(9000, np.nan), 8000, "NaN"),
        (np.ones(9000), 8, "rate of 8 Hz"),
    ],
)
def test_bad_samples_are_refused(transcriber, samples, rate, message):
    with pytest.raises(InputError, match=message):
        transcriber.transcribe(samples, rate)


def test_one_bad_file_does_not_stop_the_others(home, transcriber, cli):
    done = cli(
        "transcribe", home / "system", "touch x |", home / "my [test]/wav/s0-0.wav", status=1, cwd=home
    )
    alone = transcriber.transcribe_file(home / "my [test]/wav/s0-0.wav").text
    assert alone and done.stdout == f"s0-0 {alone}\n"
    assert "touch x |: No such file" in done.stderr and not (home / "x").exists()


def test_the_documented_calibration_learns_how_often_words_are_right(home, tmp_path, caplog):
    system = shutil.copytree(home / "system", tmp_path / "work/exp/train/wiener_ud")
    data = DataDir.read(write_corpus(tmp_path / "work/data/dev", 24, seed=7))
    for key in data.utterances[::2]:
        data.tables["text"][key] = "x y z"
    data.write(data.path)
    run_example("transcribing.md", "calibrate", tmp_path)
    words = Transcriber(system).transcribe_file(home / "my [test]/wav/s0-0.wav").words
    assert np.mean([word.confidence for word in words]) == pytest.approx(0.5, abs=0.15)
    (system / "system.yaml").write_text((system / "system.yaml").read_text() + "\n")
    assert read_confidence(system) == ConfidenceMap() and "earlier system" in caplog.text


def test_the_documented_mask_and_posterior(home):
    run_example("enhancers.md", "tables", home)
    for name in "my_mask", "my_posterior":
        assert wer(home / "work", name, "test") < 15 and gain_in_contrast(home, name) > 0.7
    # The first run was tuned on other data.
    assert "wiener_ud" not in {row.system for row in read_results(home / "work/exp/results.tsv")}
    with pytest.raises(InputError, match="reads mask.scp"):
        Transcriber(home / "work/exp/train/my_mask")


def test_the_documented_public_enhancer(home):
    pytest.importorskip("noisereduce")
    run_example("enhancers.md", "noisereduce", home)
    assert wer(home / "work", "enhanced_ud", "test") < 15 and gain_in_contrast(home, "enhanced_ud") > 0.7
    data, enhanced = DataDir.read(home / "noisy/test"), Transcriber(home / "work/exp/train/enhanced_ud")
    right = 0
    for key in data.utterances:
        files = data.entry("wav.scp", key), data.entry("enhanced.scp", key)
        right += enhanced.transcribe_file(*files).text.split() == data.text[key]
    assert right > 0.6 * len(data.utterances)
    with pytest.raises(InputError, match="needs the enhanced audio"):
        enhanced.transcribe_file(files[0])


def test_the_documented_an4_example_on_a_part(sources, tmp_path):
    (tmp_path / "sources").symlink_to(sources)
    run_example("recipes/custom.md", "an4-data", tmp_path)
    train, test = (DataDir.read(tmp_path / "an4" / name) for name in ("train", "test"))
    assert (
        len(train.utterances) + len(test.utterances) == 948 and not train.spk2utt.keys() & test.spk2utt.keys()
    )
    for data, count in ((train, 40), (test, 10)):
        digits = [key for key in data.utterances if key.endswith("cen6")]
        data.subset(digits[:count]).write(data.path)
    run_example("recipes/custom.md", "an4", tmp_path)
    work = tmp_path / "an4/work"
    assert wer(work, "wiener_ud", "test") < 50
    assert wer(work, "wiener_ud", "test_noisy") < 0.85 * wer(work, "baseline_cmn", "test_noisy")
