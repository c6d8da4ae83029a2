import os

import pytest


@pytest.fixture(autouse=True)
def transcripts(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    files = {
        "ref": "u1 a b\nu2 c\nu3 d e\n",
        "hyp": "u2\tc\r\nu1 b c\nu9 x",
        "other": "v a\n",
        "silent": "u1\n",
    }
    for name, text in files.items():
        (tmp_path / name).write_text(text)


@pytest.mark.parametrize(
    "mode, wer, ser, scored",
    [
        ("present", "66.67 [ 2 / 3, 1 ins, 1 del, 0 sub ]", "50.00 [ 1 / 2 ]", 2),
        ("all", "80.00 [ 4 / 5, 1 ins, 3 del, 0 sub ]", "66.67 [ 2 / 3 ]", 3),
    ],
)
def test_output_is_kaldi_s(cli, mode, wer, ser, scored):
    output = cli("compute-wer", "--text", f"--mode={mode}", "ark:ref", "ark:cat hyp |").stdout
    assert output == f"%WER {wer} [PARTIAL]\n%SER {ser}\nScored {scored} sentences, 1 not present in hyp.\n"


@pytest.mark.parametrize(
    "line, cause",
    [
        ("compute-wer ark:ref ark:hyp", "no hypothesis for utterance u3"),
        ("compute-wer --mode=present ark:ref ark:other", "nothing was scored"),
        ("compute-wer ark:silent ark:hyp", "have no words"),
        ("compute-wer-bootci --mode=present ark:ref ark:other", "nothing was scored"),
        ("compute-wer-bootci --utt2uniq=other ark:ref ark:ref", "no entry for utterance u1"),
    ],
)
def test_refusals(cli, line, cause):
    done = cli(*line.split(), status=1)
    assert cause in done.stderr and not done.stdout


def test_starts_without_numpy(cli):
    imports = cli(
        "compute-wer", "ark:ref", "ark:ref", env=os.environ | {"PYTHONPROFILEIMPORTTIME": "1"}
    ).stderr
    assert "kaldialign" in imports and "numpy" not in imports


def test_bootci_with_one_original_has_nothing_to_resample(cli, tmp_path):
    (tmp_path / "uniq").write_text("u1 u\nu2 u\nu3 u\n")
    assert cli(
        *["compute-wer-bootci", "--mode=all", "--utt2uniq=uniq", "ark:ref", "ark:hyp", "ark:ref"]
    ).stdout == (
        "Set1: %WER 80.00 95% Conf Interval [ 80.00, 80.00 ]\n"
        "Set2: %WER 0.00 95% Conf Interval [ 0.00, 0.00 ]\n"
        "Probability of Set2 improving Set1: 100.00\n"
    )
