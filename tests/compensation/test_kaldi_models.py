"""`best` and `neural_best` with real Kaldi's AN4 models, through the commands."""

import shutil
from pathlib import Path

import numpy as np
import pytest

from pyuncdec.cli._main import main
from pyuncdec.io.audio import read_audio, write_wav
from pyuncdec.io.datadir import DataDir
from pyuncdec.io.tables import read_matrix
from pyuncdec.io.text import read_map
from pyuncdec.scoring.wer import count_by_utterance, total


@pytest.fixture(scope="module")
def home(kaldi, sources, tmp_path_factory):
    """Twelve utterances of a training speaker, in a steady noise at 5 dB."""
    home, rng = tmp_path_factory.mktemp("soft"), np.random.default_rng(0)
    lines = (sources / "an4/etc/an4_train.transcription").read_text().replace("</s>", "").replace("<s>", "")
    said = {line.split()[-1].strip("()"): line.split()[:-1] for line in lines.splitlines() if line.strip()}
    tables = {"wav.scp": {}, "text": {}, "utt2spk": {}}
    (home / "audio").mkdir()
    for path in sorted((sources / "an4/wav/an4_clstk/fbbh").iterdir())[:12]:
        samples, key = read_audio(path).samples, f"fbbh-{path.stem}"
        noise = np.convolve(rng.normal(size=len(samples)), 0.8 ** np.arange(20), "same")
        noise *= samples.std() / noise.std() / 10 ** (5 / 20)
        write_wav(home / f"audio/{key}.wav", samples + noise[:, None], 16000)
        (home / f"audio/{key}.txt").write_text(" ".join(said[path.stem]))
        for name, entry in zip(
            tables, (home / f"audio/{key}.wav", " ".join(said[path.stem]), "fbbh"), strict=True
        ):
            tables[name][key] = str(entry)
    DataDir.from_tables(tables).write(home / "data")
    for name in "tri1", "tri2b", "tri3b":
        (home / name).mkdir()
        for path in filter(Path.is_file, (kaldi / "an4/exp" / name).iterdir()):
            shutil.copyfile(path, home / name / path.name)
    return home


@pytest.fixture
def decode(kaldi, home):
    def run(model, *options, data="data"):
        """The word errors, and the decode directory."""
        directory, graph = home / model / "decode", kaldi / "an4/exp" / model / "graph"
        words = ["decode-dir", "--nj=1", "--mfcc-config", kaldi / "an4/conf/mfcc.conf", *options]
        assert main(list(map(str, [*words, graph, home / data, directory]))) == 0
        (found,) = directory.glob("scoring_kaldi/penalty_*/*.txt")
        texts = (
            {key: line.split() for key, line in read_map(path).items()}
            for path in (home / "data/text", found)
        )
        return total(count_by_utterance(*texts).values()).errors, directory

    return run


@pytest.mark.parametrize("model", ["tri1", "tri2b"])
def test_best_removes_most_of_the_errors_that_noise_makes(decode, model, capfd):
    errors = decode(model, "--system=best")[0]
    assert "WARNING" not in capfd.readouterr().err
    assert errors < 0.6 * decode(model, "--system=baseline")[0]


@pytest.mark.parametrize("system", ["best", "neural_best"])
def test_a_speaker_adapted_model_is_adapted_with_no_other_option(decode, system):
    errors, directory = decode("tri3b", f"--system={system}")
    assert (directory / "trans.1").exists()
    assert errors < 0.6 * decode("tri3b", "--system=baseline", "--fmllr=true")[0]


def test_stored_features_keep_the_estimate_and_its_loss_is_told(decode, kaldi, home, capfd):
    for system in "neural_best", "neural_ud":
        options = f"--system={system}", f"--mfcc-config={kaldi}/an4/conf/mfcc.conf"
        assert main(["make-mfcc", *options, str(home / "data"), str(home / system)]) == 0
    estimates, enhanced = read_map(home / "neural_best/estimates.scp"), read_map(home / "neural_ud/feats.scp")
    for key, entry in enhanced.items():
        np.testing.assert_array_equal(read_matrix(estimates[key]), read_matrix(entry))

    def log():
        text = (decode("tri2b", data="neural_best")[1] / "log/decode.1.log").read_text()
        return [line.partition("Log-like")[2] for line in text.splitlines() if "Log-like" in line]

    whole = log()
    assert "estimates.scp" not in capfd.readouterr().err
    (home / "neural_best/estimates.scp").unlink()
    assert log() != whole and "has no estimates.scp" in capfd.readouterr().err


def test_the_aligner_takes_it_and_agrees_with_uncertainty_decoding(kaldi, home):
    def starts(system):
        options = f"--system={system}", f"--model={kaldi}/an4/exp/tri3b", "--nj=1"
        assert main(["align", *options, str(home / "audio"), str(home / f"aligned_{system}")]) == 0
        lines = (home / f"aligned_{system}/words.ctm").read_text().splitlines()
        return np.array([float(line.split()[2]) for line in lines])

    soft, decoded = starts("neural_best"), starts("neural_ud")
    assert len(soft) == len(decoded) > 40 and 0 < np.abs(soft - decoded).mean() < 0.03
