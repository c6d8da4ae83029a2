import shlex
import subprocess

import pytest

from pyuncdec.errors import InputError
from pyuncdec.io.atomic import write_text
from pyuncdec.io.datadir import DataDir
from pyuncdec.system.scoring import score_decode_dir

DATA = DataDir.from_tables({"utt2spk": {"a": "s", "b": "t"}, "text": {"a": "one two three", "b": "four"}})


def test_writes_kaldi_s_files(tmp_path, cli, root):
    decode = tmp_path / "de: code [1]"
    scoring = decode / "scoring_kaldi"
    write_text(scoring / "penalty_0.0/10.txt", "a one\nb five\n")
    write_text(scoring / "penalty_-2.5/9.txt", "a one two three\n")
    write_text(decode / "wer_1_1", "%WER 0.00 [ stale ]\n")
    score_decode_dir(decode, DATA)
    best = f"%WER 25.00 [ 1 / 4, 0 ins, 1 del, 0 sub ] [PARTIAL] {decode}/wer_9_-2.5\n"
    assert (scoring / "best_wer").read_text() == best
    pipeline = ["bash", "-c", 'grep WER "$0"/wer_* | "$1"', decode, root / "utils/best_wer.sh"]
    assert subprocess.check_output(pipeline, text=True) == best
    command, _, report = (decode / "wer_10_0.0").read_text().partition("\n")
    assert cli(*shlex.split(command)[1:]).stdout == report
    details = {path.name: " ".join(path.read_text().split()) for path in (scoring / "wer_details").iterdir()}
    assert (details["lmwt"], details["wip"]) == ("9", "-2.5")
    assert details["per_utt"].endswith("b ref four b hyp *** b op D b #csid 0 0 0 1")
    assert "SUM raw 2 4 3 0 0 1 1 1" in details["per_spk"]
    assert "deletion four *** 1" in details["ops"]
    assert details["wer_bootci"].startswith("Set1: %WER ")


def test_no_hypotheses(tmp_path):
    with pytest.raises(InputError, match="no hypotheses"):
        score_decode_dir(tmp_path, DATA)


def test_errors_of_spelling_alone_get_a_warning(tmp_path, caplog):
    write_text(tmp_path / "scoring_kaldi/penalty_0.0/10.txt", "a one two three\nb five\n")
    score_decode_dir(tmp_path, DATA)
    assert not caplog.text
    write_text(tmp_path / "scoring_kaldi/penalty_0.0/10.txt", "a One two three\nb four.\n")
    score_decode_dir(tmp_path, DATA)
    assert "in 2 utterances" in caplog.text and "'one' and 'One' differ only in case" in caplog.text
