import hashlib
import importlib.util
import io
import random
import tarfile
import threading
from collections import Counter
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler
from pathlib import Path

import numpy as np
import pytest

from pyuncdec.corpora.librispeech.files import TEST, ensure_librispeech, read_part, read_speakers
from pyuncdec.corpora.librispeech.language import own_ngrams, sphinx_file, write_arpa
from pyuncdec.corpora.librispeech.prepare import choose_lists
from pyuncdec.corpora.librispeech.sphinx_lm import cut_trigram, read_sphinx_trigram
from pyuncdec.errors import InputError
from pyuncdec.experiments import outside
from pyuncdec.experiments.outside import as_reference, decode_outside
from pyuncdec.io.arpa import read_arpa
from pyuncdec.io.audio import read_audio
from pyuncdec.io.datadir import DataDir
from pyuncdec.io.text import read_map
from pyuncdec.jobs.runner import Runner


def test_the_rule_gives_the_listed_utterances(sources):
    root = sources / "librispeech"
    lists = choose_lists(read_part(root, TEST), read_speakers(root))
    assert lists == {name: sorted((root / f"{name}.list").read_text().split()) for name in ("dev", "test")}


def test_an_archive_is_checked_and_only_its_part_unpacked(tmp_path, monkeypatch):
    monkeypatch.setenv("no_proxy", "*")
    with tarfile.open(tmp_path / "part.tar.gz", "w:gz") as tar:
        for name in ("SPEAKERS.TXT", "BOOKS.TXT", "part/1/2/1-2-0000.flac", "part/../../escaped"):
            member = tarfile.TarInfo(f"LibriSpeech/{name}")
            member.size = 2
            tar.addfile(member, io.BytesIO(b"ok"))
    checksum, root = hashlib.md5((tmp_path / "part.tar.gz").read_bytes()).hexdigest(), tmp_path / "out"
    with HTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=tmp_path)) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        url = f"http://127.0.0.1:{server.server_port}/part.tar.gz"
        with pytest.raises(InputError, match="wrong checksum"):
            ensure_librispeech(root, {"part": (url, "0" * 32)})
        assert not list(root.iterdir())
        ensure_librispeech(root, {"part": (url, checksum)})
        server.shutdown()
    ensure_librispeech(root, {"part": (url, checksum)})
    files = {str(path.relative_to(root)) for path in root.rglob("*") if path.is_file()}
    assert files == {"SPEAKERS.TXT", "part/1/2/1-2-0000.flac"} and not (tmp_path / "escaped").exists()


@pytest.fixture(scope="module")
def trigram():
    return read_sphinx_trigram(sphinx_file("en-us.lm.bin"))


def test_the_trie_holds_what_pocketsphinx_reads(trigram):
    import pocketsphinx

    theirs = pocketsphinx.NGramModel.readfile(str(sphinx_file("en-us.lm.bin")))
    for order in trigram.orders:
        for index in np.random.default_rng(0).integers(len(order.words), size=200):
            logarithm = theirs.prob([trigram.vocabulary[word] for word in order.words[index, ::-1]])
            assert order.probabilities[index] == pytest.approx(1.0001**logarithm, rel=1e-3)


def probability(ngrams, words):
    if words in ngrams:
        return 10 ** ngrams[words][0]
    return 10 ** ngrams.get(words[:-1], (0, 0))[1] * probability(ngrams, words[1:])


def test_a_cut_model_sums_to_one_after_every_history(trigram, tmp_path):
    likeliest, factors = np.argsort(-trigram.orders[0].probabilities)[:100], np.zeros(len(trigram.vocabulary))
    words, factors[likeliest] = [trigram.vocabulary[index] for index in likeliest], np.linspace(0.5, 2, 100)
    write_arpa(tmp_path / "lm.gz", cut_trigram(trigram, factors, 2000))
    ngrams = read_arpa(tmp_path / "lm.gz")
    counts = Counter(map(len, ngrams))
    assert counts[1] == 101 and 2000 <= counts[2] + counts[3] < 2500 and ("one", "of", "the") in ngrams
    for history in sorted({ngram[:-1] for ngram in ngrams})[::5]:
        assert sum(probability(ngrams, (*history, word)) for word in words) == pytest.approx(1, abs=1e-3)
    assert own_ngrams(tmp_path / "lm.gz")["<s>", "I"] == ngrams["<s>", "i"]


def test_a_damaged_trie_is_refused(tmp_path):
    data, rng = sphinx_file("en-us.lm.bin").read_bytes(), random.Random(0)
    damaged = [data[:size] for size in (10, 25, 1 << 20, 2 << 20)]
    damaged += [data[:at] + rng.randbytes(3) + b"\x7f" + data[at + 4 :] for at in (20, 24)]
    for each in damaged:
        (tmp_path / "lm").write_bytes(each)
        with pytest.raises(InputError, match="not a trigram|damaged"):
            read_sphinx_trigram(tmp_path / "lm")


def test_outside_words_are_written_as_the_references_are():
    assert (
        as_reference(" 'Mr. O\u2019Neil's twenty-one,' she said... ") == "MISTER O'NEIL'S TWENTY ONE SHE SAID"
    )


@pytest.mark.parametrize(("name", "package"), [("pocketsphinx", "pocketsphinx"), ("whisper", "transformers")])
def test_an_outside_recogniser_hears_a_sentence(sources, tmp_path, name, package):
    if not importlib.util.find_spec(package):
        pytest.skip(f"install {package}")
    key = "1089-134686-0003"
    spoken = read_part(sources / "librispeech", TEST)[key]
    tables = {"wav.scp": str(spoken.path), "text": spoken.text, "utt2spk": spoken.speaker}
    DataDir.from_tables({table: {key: value} for table, value in tables.items()}).write(tmp_path / "data")
    decode_outside(name, tmp_path / "data", tmp_path / "decode", Runner())
    assert "GOOD IN YOUR MIND" in read_map(tmp_path / "decode/scoring_kaldi/penalty_0.0/1.txt")[key]
    assert float((tmp_path / "decode/scoring_kaldi/best_wer").read_text().split()[1]) < 60


def test_whisper_comes_from_a_folder_and_goes_on_past_its_window(sources, tmp_path):
    pytest.importorskip("transformers")
    hub = importlib.import_module("huggingface_hub")
    folder = Path(hub.hf_hub_download(outside.WHISPER, "config.json")).parent
    outside._whisper(outside.WHISPER)  # Fills that folder.
    spoken = read_audio(read_part(sources / "librispeech", TEST)["1089-134686-0003"].path).samples[:, 0]
    text = outside._whisper(str(folder))(np.concatenate([spoken, np.zeros(28 * 16000), spoken]))
    assert as_reference(text).count("GOOD IN YOUR MIND") == 2
    with pytest.raises(InputError, match="no Whisper model|not those of a Whisper"):
        outside._whisper(str(tmp_path))
