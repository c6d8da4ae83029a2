import numpy as np
import pytest
import soundfile

from pyuncdec.corpora.lossy_copy import add_packet_loss
from pyuncdec.errors import InputError
from pyuncdec.experiments.task import read_task, select_entries
from pyuncdec.io.datadir import DataDir
from pyuncdec.simulate.packet_loss import CONDITIONS, gilbert_trace


@pytest.mark.parametrize("condition", CONDITIONS)
def test_the_channel_has_its_two_probabilities(condition):
    conditional, mean = CONDITIONS[condition]
    lost = np.array(list(gilbert_trace(300_000, conditional, mean, np.random.default_rng(0)))) == "1"
    assert lost.mean() == pytest.approx(mean, rel=0.06)
    assert lost[1:][lost[:-1]].mean() == pytest.approx(conditional, abs=0.02)


@pytest.fixture
def source(tmp_path):
    soundfile.write(tmp_path / "a.wav", np.zeros(8000), 8000)
    conditions = {"s-1-a": "A x clean", "s-1-b": "B y clean", "s-1-n": "A x 5", "s-2-a": "A x clean"}
    tables = {
        "wav.scp": dict.fromkeys(conditions, str(tmp_path / "a.wav")),
        "text": {key: f"word{key[2]}" for key in conditions},
        "utt2spk": dict.fromkeys(conditions, "s"),
        "utt2uniq": {key: key[:3] for key in conditions},
        "utt2cond": conditions,
    }
    DataDir.from_tables(tables).write(tmp_path / "source")
    return tmp_path / "source"


def test_each_clean_string_meets_each_channel_and_the_users_trace(source, cli, tmp_path):
    (tmp_path / "trace").write_text("1 1\n00\n")
    cli("add-packet-loss", "--trace", tmp_path / "trace", source, tmp_path / "loss")
    cli("validate-data-dir", "--no-feats", tmp_path / "loss")
    data = DataDir.read(tmp_path / "loss")
    assert data.utterances == [f"s-{n}-a-{c}" for n in "12" for c in ("c1", "c2", "c3", "c4", "trace")]
    assert data.entry("utt2cond", "s-2-a-c3") == "loss C3 clean" and data.text["s-2-a-c3"] == ["word2"]
    assert "".join(data.entry("utt2loss", f"s-{n}-a-trace") for n in "12") == ("1100" * 26)[:102]


def test_traces_depend_on_the_seed_and_the_utterance(source, tmp_path):
    def traces(name, seed):
        add_packet_loss(source, tmp_path / name, seed)
        return DataDir.read(tmp_path / name).tables["utt2loss"]

    first = traces("one", 0)
    assert first == traces("two", 0) != traces("one", 1)
    assert first["s-1-a-c4"] != first["s-2-a-c4"]


def test_several_traces_are_pooled_on_one_string_for_each_set_of_recordings(source, tmp_path):
    add_packet_loss(source, tmp_path / "both", traces=10)
    (source / "utt2source").write_text("s-1-a x y\ns-1-b x y\ns-1-n x y\ns-2-a y x\n")
    add_packet_loss(source, tmp_path / "one", traces=10)
    both, one = DataDir.read(tmp_path / "both"), DataDir.read(tmp_path / "one")
    assert (len(both.utterances), len(one.utterances)) == (80, 40)
    worst = [key for key in one.utterances if one.entry("utt2cond", key) == "loss C4 clean"]
    assert len({one.entry("utt2loss", key) for key in worst}) == 10


def test_copies_of_a_segment_share_its_recording(source, tmp_path):
    tables = {
        "wav.scp": {"r": str(tmp_path / "a.wav")},
        "segments": {"u": "r 0.2 0.6"},
        "utt2spk": {"u": "u"},
    }
    DataDir.from_tables(tables).write(source, replace=True)
    add_packet_loss(source, tmp_path / "loss")
    data = DataDir.read(tmp_path / "loss")
    assert len(data.audio("u-c2").samples) == 3200 and len(data.entry("utt2loss", "u-c2")) == 21


@pytest.mark.parametrize(("text", "message"), [("01\n02\n", "line 2: expected only 0"), (" \n", "is empty")])
def test_bad_traces_are_refused(source, tmp_path, text, message):
    (tmp_path / "trace").write_text(text)
    with pytest.raises(InputError, match=message):
        add_packet_loss(source, tmp_path / "loss", trace=tmp_path / "trace")
    assert not (tmp_path / "loss").exists()


def test_the_source_is_never_overwritten(source):
    with pytest.raises(InputError, match="must not be the old one"):
        add_packet_loss(source, source)


def test_only_the_dsr_systems_use_the_lossy_data(root):
    conf = [root / "egs/aurora2/conf", root / "conf"]
    entries = select_entries(read_task(conf), conf, "haeb_umbach", [])
    sets = {(entry.definition.name.startswith("dsr_"), entry.dev, entry.tests) for entry in entries}
    assert sets == {(True, "dev_loss", ("test_loss",)), (False, "dev", ("test",))}
