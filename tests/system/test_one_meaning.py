"""Every shipped system, with every kind of model, is used as its file names it or is refused."""

import re
import shutil
from pathlib import Path

import pytest
import yaml

from pyuncdec.align.model import ENGLISH, Choices, read_alignment_model
from pyuncdec.cli._main import main
from pyuncdec.errors import InputError
from pyuncdec.io.audio import read_audio, write_wav
from pyuncdec.io.datadir import DataDir
from pyuncdec.io.text import read_map
from pyuncdec.system import model_loading
from pyuncdec.system.fitting import named_system

SYSTEMS = sorted(path.stem for path in (Path(__file__).parents[2] / "conf/systems").glob("*.yaml"))
ALWAYS_USED = {"baseline", "wiener", "wiener_ud", "wiener_mi", "neural", "neural_ud", "best", "neural_best"}
ALWAYS_REFUSED = {"wiener_oracle", "fbank_soft", "afe", "model_vts", "soft_cepstral"}


def named(system):
    types = named_system(system).system().types
    return {
        "system": system,
        "front_end": types["front_end"],
        "posterior": types.get("posterior"),
        "rule": types["rule"],
    }


def once_a_name(reader):
    """A large model takes long to read."""
    known = {}
    return lambda path: known.get(path.name) or known.setdefault(path.name, reader(path))


@pytest.mark.parametrize("kind", ["tri1", "tri1 with energy", "tri2b", "tri3b", "MFA", "English", "trained"])
def test_the_aligner_uses_a_system_as_named_or_refuses_it(kind, kaldi, mfa, root, tmp_path, monkeypatch):
    (tmp_path / "mfcc.conf").write_text("--use-energy=true\n")
    options = {
        "tri1 with energy": {"model": kaldi / "an4/exp/tri1", "mfcc_config": tmp_path / "mfcc.conf"},
        "MFA": {"model": mfa / "acoustic_g2p_output_model.zip"},
        "English": {"model": ENGLISH},
        "trained": {"model": root / "tests/release/stored/systems/plain"},
    }.get(kind, {"model": kaldi / "an4/exp" / kind})
    for reader in model_loading.read_model, model_loading.read_tree:
        monkeypatch.setattr(model_loading, reader.__name__, once_a_name(reader))
    used, refused = set(), {}
    for system in SYSTEMS:
        try:
            model = read_alignment_model(Choices(system=system, **{k: str(v) for k, v in options.items()}))
        except InputError as error:
            refused[system] = str(error)
            continue
        assert vars(model.method).items() >= named(system).items()
        assert model.system.rule == named_system(system).system().rule
        used.add(system)
    if kind == "trained":
        assert not used and all("takes no --system" in cause for cause in refused.values())
    else:
        assert used >= ALWAYS_USED and refused.keys() >= ALWAYS_REFUSED
        assert all(system in cause for system, cause in refused.items())


@pytest.fixture
def decode(kaldi, sources, tmp_path, monkeypatch, capfd):
    """Decodes a second of speech with tri1. Gives what was printed and, unless it was refused, what was done."""
    monkeypatch.chdir(tmp_path)
    an4 = kaldi / "an4"
    Path("tri1").mkdir()
    for name in "final.mdl", "cmvn_opts":
        shutil.copyfile(an4 / "exp/tri1" / name, Path("tri1", name))
    audio = next(iter(read_map(an4 / "data/test/utt2audio").values()))
    write_wav("a.wav", read_audio(sources / audio).samples[:16000], 16000)
    DataDir.from_tables({"wav.scp": {"a": "a.wav"}, "utt2spk": {"a": "a"}}).write(Path("data"))

    def run(*options, data="data"):
        places = str(an4 / "exp/tri1/graph"), data, "tri1/decode"
        status = main(["decode-dir", "--nj=1", f"--mfcc-config={an4}/conf/mfcc.conf", *options, *places])
        printed = capfd.readouterr().err
        if status:
            return printed, None, None
        score = re.search(r"is (\S+) over", Path("tri1/decode/log/decode.1.log").read_text())[1]
        return printed, yaml.safe_load(Path("tri1/decode/method.yaml").read_text()), float(score)

    return run


def test_the_plugin_uses_a_system_as_named_or_refuses_it(decode):
    used = set()
    for system in SYSTEMS:
        printed, method, _ = decode(f"--system={system}", "--own-rule=true")
        if method is None:
            assert system in printed or "enhanced.scp" in printed
        else:
            assert method.items() >= named(system).items() and f"rule {method['rule']}," in printed
            used.add(system)
    assert used >= ALWAYS_USED and not used & ALWAYS_REFUSED


def test_systems_that_differ_in_their_files_differ_in_their_scores(decode):
    names = "wiener_ud", "wiener_mi", "wiener_ud_overlap", "wiener_ud_full"
    scores = [decode(f"--system={name}")[2] for name in names] + [
        decode("--system=wiener", "--rule=plain")[2]
    ]
    assert len(set(scores) - {None}) == 5


def test_a_plain_system_with_variances_gets_ud_with_a_warning(decode):
    printed, method, score = decode("--system=wiener")
    assert "--rule plain" in printed and method["rule"] == "ud" and score == decode("--system=wiener_ud")[2]
    printed, method, _ = decode("--system=baseline")
    assert "--rule plain" not in printed and method["rule"] == "plain"


def test_stored_features_are_decoded_by_the_system_that_made_them(decode, kaldi):
    assert (
        main(["make-mfcc", "--system=wiener_mi", f"--mfcc-config={kaldi}/an4/conf/mfcc.conf", "data", "mi"])
        == 0
    )
    _, method, score = decode(data="mi")
    assert (method["rule"], method["variance_scale"]) == ("mi", 0.5) and score == decode(
        "--system=wiener_mi"
    )[2]


def test_transcribe_says_what_it_used(root, capsys):
    stored = root / "tests/release/stored"
    assert (
        main(["transcribe", str(stored / "systems/scaled"), str(min((stored / "audio").glob("*.wav")))]) == 0
    )
    assert re.search(
        r"decoded with system scaled, front end wiener, rule ud, variance scale \d", capsys.readouterr().err
    )
