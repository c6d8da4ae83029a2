from collections import Counter

import numpy as np
import pytest
from support.doc_examples import run_example
from support.tone_corpus import write_corpus

from pyuncdec.cli._main import main
from pyuncdec.io.audio import write_wav
from pyuncdec.io.datadir import DataDir
from pyuncdec.io.datadir.validate import find_problems
from pyuncdec.simulate.level import active_level, rms_level
from pyuncdec.simulate.rooms import decaying_response


@pytest.fixture
def data(tmp_path):
    return write_corpus(tmp_path / "data/test", 4)


def corrupt(data, out, *options):
    assert main(["corrupt-data", *map(str, options), str(data), str(out)]) == 0
    return DataDir.read(out)


def test_the_documented_example(data, tmp_path):
    run_example("recipes/custom.md", "corrupt", tmp_path)
    assert not find_problems(tmp_path / "data/test_rooms")
    conditions = Counter(DataDir.read(tmp_path / "data/test_rooms").tables["utt2cond"].values())
    assert list(conditions.values()) == [4] * 5 and "test_rooms room+pink 0" in conditions


def test_the_snr_holds_even_where_the_mixture_would_clip(data, tmp_path):
    write_wav(tmp_path / "my noises/a.wav", 500 * np.random.default_rng(0).normal(size=9000), 16000)
    options = "--noise", tmp_path / "my noises", "--snrs", "10 -20", "--copies=all"
    noisy, again = (corrupt(data, tmp_path / name, *options) for name in ("it's [out]", "again"))
    assert len(noisy.utterances) == 8
    for key in noisy.utterances:
        mixed, clean = (noisy.audio(key, table).samples[:, 0] for table in ("wav.scp", "clean.scp"))
        snr = float(noisy.entry("utt2cond", key).split()[2])
        assert active_level(clean, 8000) - rms_level(mixed - clean) == pytest.approx(snr, abs=0.2)
        assert np.array_equal(mixed, again.audio(key).samples[:, 0])


def test_a_room_keeps_timing_and_segments_are_cut(data, tmp_path):
    (data / "segments").write_text("".join(f"s{i}-{i} s{i}-{i} 0.1 1.1\n" for i in range(4)))
    write_wav(tmp_path / "room.wav", np.bincount([50, 450], [10000, 5000]), 8000)
    wet = corrupt(data, tmp_path / "out", "--rir", tmp_path / "room.wav")
    dry = DataDir.read(data).audio("s0-0").samples[:, 0]
    expected = dry + 0.5 * np.pad(dry, (400, 0))[:8000]
    np.testing.assert_allclose(
        wet.audio("s0-0-room-clean").samples[:, 0], expected * dry.std() / expected.std(), atol=2
    )
    assert np.array_equal(wet.audio("s0-0-room-clean", "clean.scp").samples[:, 0], dry)


def test_a_generated_room_has_its_reverberation_time():
    room = decaying_response(0.5, 0.0, 16000, np.random.default_rng(0))
    decay = 10 * np.log10(np.cumsum(room[::-1] ** 2)[::-1])
    assert decay[800] - decay[4800] == pytest.approx(30, abs=1)


def test_silence_is_copied_with_a_warning(data, tmp_path, capsys):
    write_wav(data / "wav/s0-0.wav", np.zeros(800), 8000)
    assert "s0-0-none-clean" in corrupt(data, tmp_path / "out", "--noise=white").utterances
    assert "utterance s0-0 is copied unchanged" in capsys.readouterr().err


def test_nothing_of_the_users_is_replaced(data, tmp_path, capsys):
    corrupt(data, tmp_path / "out", "--noise=white")
    (tmp_path / "out/enhanced.scp").write_text("")
    corrupt(data, tmp_path / "out", "--noise=white")
    for out in (data, data.parent, tmp_path / "out"):
        assert main(["corrupt-data", "--noise=pink", str(data), str(out)]) == 1
        assert ("it is an input" if out == data else "it exists") in capsys.readouterr().err
    assert (tmp_path / "out/enhanced.scp").exists() and len(DataDir.read(data).utterances) == 4
    assert main(["corrupt-data", "--noise=pnik", str(data), str(tmp_path / "new")]) == 1
    assert "did you mean 'pink'" in capsys.readouterr().err
