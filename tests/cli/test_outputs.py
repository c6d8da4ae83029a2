"""No output replaces an input, or a file of another kind."""

import importlib
import os
import re
import shutil

import numpy as np
import pytest
from support import media
from support.fuzz_readers import small_graph, small_model
from support.tone_corpus import write_corpus

from pyuncdec.cli._commands import command_files
from pyuncdec.cli._main import main
from pyuncdec.cli._options import Parser
from pyuncdec.errors import InputError
from pyuncdec.io import output_kinds as kinds
from pyuncdec.io.graph import write_graph
from pyuncdec.io.model import write_model
from pyuncdec.io.overwrite import FileKind, check_output
from pyuncdec.io.tables import MatrixWriter

# Hidden files, logs, and the store of a data directory's archives.
SCRATCH = re.compile(r"(^|/)\.|/log/|^data/data/")
TEXTS = {
    "notes.md": "my notes\n",
    "run.sh": "#!/bin/bash\necho 1\n",
    "words.txt": "<eps> 0\na 1\n",
    "lexicon.txt": "do a b\n",
    "old.ctm": ";; comment\nrec 1 0.10 0.25 do 0.900\n",
    "hyp.txt": "a do mi\nb\n",
    "words.mlf": '#!MLF!#\n"*/a.lab"\ndo\n.\n',
    "kaldi/RESULTS.md": "# My results\n",
    "kaldi/tri1/tree": "ContextDependency",
    "kaldi/tri1/num_jobs": "4\n",
    "kaldi/lang/words.txt": "<eps> 0\n",
    "kaldi/lang/L.fst": "",
    "kaldi/tri1/log/update.1.log": "",
    "kaldi/decode/lat.1.gz": "",
    "kaldi/decode/num_jobs": "1\n",
    "kaldi/stores/data/feats.scp": "a a.ark:2\n",
    "conf/mfcc.conf": "--sample-frequency=8000\n",
    "dict/lexicon.txt": "do a b\n",
    "dict/nonsilence_phones.txt": "a\nb\n",
    "dict/silence_phones.txt": "sil\n",
    "dict/optional_silence.txt": "sil\n",
    "conf/task.yaml": "",
}


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    home = tmp_path_factory.mktemp("files")
    for name, text in TEXTS.items():
        (home / name).parent.mkdir(exist_ok=True, parents=True)
        (home / name).write_text(text)
    write_corpus(home / "data", 2)
    shutil.copytree(home / "data", home / "kaldi/data/test")
    shutil.copy(home / "data/wav/s0-0.wav", home / "a.wav")
    (home / "memo").write_bytes(media.amr(5))
    write_model(home / "final.mdl", small_model())
    write_model(home / "kaldi/tri1/final.mdl", small_model())
    write_graph(home / "HCLG.fst", small_graph())
    return home


@pytest.fixture
def home(files, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(files, tmp_path / "home"))
    with MatrixWriter("ark,scp:feats.ark,feats.scp") as writer:
        writer.write("a", np.ones((9, 2), np.float32))
    os.link("feats.ark", "hard.ark")
    os.symlink("feats.ark", "soft.ark")
    os.symlink("data", "linked")
    return tmp_path / "home"


def contents(home):
    return {path: path.read_bytes() for path in home.rglob("*") if path.is_file()}


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("transcribe system --ctm a.wav memo", "a.wav: it is audio, not a CTM file"),
        ("transcribe system --ctm memo a.wav", "memo: it is audio"),
        ("transcribe system --ctm a.wav a.wav", "an input"),
        ("transcribe system --ctm hyp.txt a.wav", "not a CTM file"),
        ("copy-feats ark:feats.ark ark:feats.ark", "an input"),
        ("copy-feats ark:feats.ark ark:hard.ark", "an input"),
        ("copy-feats ark:feats.ark ark:soft.ark", "an input"),
        ("copy-feats ark:cat<feats.ark| ark:feats.ark", "an input"),
        ("copy-feats scp:feats.scp ark:feats.ark", "an input"),
        ("copy-feats scp,p:feats.scp ark:feats.ark", "an input"),
        ("copy-feats scp:feats.scp ark,scp:new.ark,feats.scp", "an input"),
        ("copy-feats scp:feats.scp ark,scp:new.ark,data/wav.scp", "not an index"),
        ("copy-feats scp:feats.scp scp:data/wav.scp", "audio, not a matrix"),
        ("copy-feats scp:feats.scp ark:final.mdl", "not an archive of matrices"),
        (
            "copy-feats --write-num-frames=ark,t:words.txt scp:feats.scp ark:new.ark",
            "not a table of integers",
        ),
        ("copy-feats --write-num-frames=ark:./new.ark scp:feats.scp ark:new.ark", "two outputs"),
        ("compute-loglikes final.mdl ark:feats.ark ark:feats.ark", "an input"),
        ("decode final.mdl HCLG.fst scp:feats.scp ark:HCLG.fst", "an input"),
        ("decode final.mdl HCLG.fst scp:feats.scp ark,t:data/text", "not a table of hypotheses"),
        ("decode --alignments=ark:hyp.txt final.mdl HCLG.fst scp:feats.scp ark:-", "not a table of integers"),
        ("import-htk-labels words.mlf ark,t:words.mlf", "an input"),
        ("import-htk-labels words.mlf ark,t:lexicon.txt", "not a table of transcripts"),
        ("import-htk-labels words.mlf ark,t:data/utt2spk", "not a table of transcripts"),
        ("import-htk-data data/wav.scp data", "an input"),
        ("import-htk-model words.mlf kaldi/tri1", "not an imported model"),
        ("import-htk-model words.mlf notes.md", "it is a file"),
        ("draw-utterance --data=data --utterance=s0-0 --output=a.wav system", "not a picture"),
        ("check-propagation wiener memo a.wav", "it is a file"),
        ("combine-data linked data", "an input"),
        ("subset-data-dir data 1 linked", "an input"),
        ("add-packet-loss data linked", "an input"),
        ("make-mfcc --channel=0 data linked", "an input"),
        ("make-mfcc --train=data kaldi/data/test data", "an input"),
        ("prepare-lang data/text kaldi/lang", "not a lang directory"),
        ("prepare-lang --lexicon=lexicon.txt data/text .", "would be replaced"),
        ("prepare-aurora2 corpus kaldi/data", "not a directory that a recipe prepared"),
        ("prepare-an4 kaldi/data", "would be replaced"),
        ("decode-dir graph data kaldi/tri1", "not a decode directory"),
        ("check-systems --conf=conf kaldi", "RESULTS.md: it is not"),
        ("mkgraph lang kaldi/tri1 kaldi/lang", "not a graph directory"),
        ("format-lm kaldi/lang lm.arpa lexicon.txt .", "not a Kaldi lang directory"),
        ("prepare-kaldi-lang dict oov tmp .", "not a Kaldi lang directory"),
        ("align-si data kaldi/lang mono kaldi/tri1", "not a directory of alignments"),
        ("train-mono data lang kaldi/decode", "not a model's directory"),
        ("add-mfcc data log kaldi/stores", "not a store of features"),
        ("run-jobs run.sh echo 1", "not a job's log"),
        ("run-slurm a.wav echo 1", "not a job's log"),
    ],
)
def test_nothing_is_destroyed(command, cause, home, capsys):
    before = contents(home)
    assert main(command.split()) == 1
    assert cause in capsys.readouterr().err
    assert contents(home) == before


@pytest.mark.parametrize(
    "command",
    [
        "copy-feats --write-num-frames=ark,t:utt2num_frames scp:feats.scp ark,scp:new.ark,new.scp",
        "copy-feats --compress --write-num-frames=ark:lengths scp:feats.scp ark:new.ark",
        "copy-feats scp:feats.scp ark,t:new.txt",
        "decode --alignments=ark:ali final.mdl HCLG.fst scp:feats.scp ark:hyp.txt",
        "decode --alignments=ark,t:ali final.mdl HCLG.fst scp:feats.scp ark,t:hyp.txt",
        "import-htk-labels words.mlf ark,t:data/text",
        "subset-data-dir data 1 part",
        "prepare-lang data/text lang",
        "run-jobs out echo 1",
    ],
)
def test_a_command_replaces_its_own_output(command, home):
    assert [main(command.split()) for _ in range(2)] == [0, 0]


@pytest.mark.parametrize(
    "command",
    [
        "copy-feats --write-num-frames=ark,t:lengths scp:feats.scp ark,scp:new.ark,new.scp",
        "decode final.mdl HCLG.fst scp:feats.scp ark,t:new.txt",
        "import-data data/wav new",
        "subset-data-dir data 2 new",
        "combine-data new data",
        "split-data data 2",
        "prepare-lang data/text new",
        "prepare-kaldi-lang dict do tmp new",
        "add-mfcc --nj=1 --mfcc-config=conf/mfcc.conf data",
        "make-mfcc --nj=1 --mfcc-config=conf/mfcc.conf data new",
    ],
)
def test_whatever_a_command_wrote_may_be_edited_and_is_not_lost(command, home, capsys):
    before = contents(home)
    assert main(command.split()) == 0
    written = [
        path
        for path in contents(home).keys() - before.keys()
        if not SCRATCH.search(str(path.relative_to(home)))
    ]
    assert written
    for path in written:
        last = b"".join(path.read_bytes().splitlines(keepends=True)[-1:])
        path.write_bytes(path.read_bytes().removesuffix(last) + last.rstrip(b"\n") + b"   \n")
    edited = {path.read_bytes() for path in written}
    capsys.readouterr()
    assert main(command.split()) == 0
    assert edited <= set(contents(home).values())
    assert ".backup" in capsys.readouterr().err


def test_a_job_replaces_a_jobs_log_and_keeps_any_other(home):
    (home / "lab.log").write_text("my notes")
    assert [main(["run-jobs", "lab.log", "echo", word]) for word in "ab"] == [0, 0]
    assert list(contents(home / ".backup").values()) == [b"my notes"]


def test_old_and_empty_files_and_devices_will_do(home):
    (home / "empty").touch()
    assert check_output("old.ctm", kinds.CTM) and check_output("empty", kinds.CTM)
    assert not check_output("/dev/null", kinds.CTM) and not check_output("-", kinds.CTM)
    (home / "old.ctm").write_text(TEXTS["old.ctm"].replace("\n", "\r\n") * 999, encoding="utf-16")
    assert check_output("old.ctm", kinds.CTM)


@pytest.mark.parametrize("kind", [each for each in vars(kinds).values() if isinstance(each, FileKind)])
def test_audio_is_of_no_kind_that_is_written(kind, home):
    (home / "a.mp3").write_bytes(media.by_libsndfile(media.sweep(0.2, 8000), 8000, "MP3"))
    for name in ("a.wav", "memo", "a.mp3") if kind is not kinds.ANYTHING else ():
        with pytest.raises(InputError, match="it is audio"):
            check_output(name, kind)


def test_tables_of_other_utterances_are_kept_aside(home):
    """As after `combine-data data/*`, which takes the first source for the destination."""
    assert main(["subset-data-dir", "data", "1", "part"]) == 0
    text = (home / "data/text").read_text()
    assert main(["combine-data", "data", "part"]) == 0
    assert (home / "data/.backup/text").read_text() == text != (home / "data/text").read_text()


def test_every_command_declares_its_outputs():
    for name in command_files():
        command = importlib.import_module(f"pyuncdec.cli.{name.replace('-', '_')}")
        parser = Parser(name, None)
        getattr(command, "configure", lambda _: None)(parser)
        written = {
            action.dest
            for action in parser._actions
            if re.search("WSPEC|OUT|NEW(?!-LANG)|DEST|WORK", str(action.metavar))
        }
        # One job of a step writes numbered files into a directory that the step has made.
        assert written <= parser.outputs.keys() or "--job" in parser._option_string_actions, name
