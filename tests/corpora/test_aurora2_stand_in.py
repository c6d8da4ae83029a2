import numpy as np
import pytest

from pyuncdec.corpora.aurora2.stand_in import make_stand_in
from pyuncdec.corpora.sources.catalogue import read_catalogue
from pyuncdec.corpora.sources.folder import missing_sources
from pyuncdec.errors import InputError
from pyuncdec.io.audio import read_audio
from pyuncdec.io.settings import read_yaml
from pyuncdec.io.text import read_map
from pyuncdec.simulate.level import active_level, rms_level

NOISES = {
    "open": "train babble rain coffee-shop dishes city waves exercise-bike train city",
    "synthetic": "rumble babble pink hum clatter swell siren throb rumble swell",
}


@pytest.fixture(scope="module")
def build(request, tmp_path_factory, cli):
    built = {}

    def run(kind):
        if kind not in built:
            top = tmp_path_factory.mktemp(kind)
            options = ["--stand-in", kind, "--scale", 0.05, "--nj", 2]
            if kind == "open":
                sources = request.getfixturevalue("sources")
                # A test must never start a real download.
                if missing := missing_sources(sources, read_catalogue()):
                    pytest.skip(f"{sources} lacks {', '.join(missing)}")
                options += ["--sources", sources]
            cli("make-aurora2", *options, top / "corpus")
            assert "WARNING" not in cli("prepare-aurora2", top / "corpus", top / "data").stderr
            built[kind] = top
        return built[kind]

    return run


@pytest.mark.parametrize("kind", NOISES)
def test_layout_and_labels(build, kind):
    top = build(kind)
    root = top / "corpus/speechdata"
    counts = {
        name: len(list((root / name).iterdir())) for name in ("train/multi", "dev", "testa", "testb", "testc")
    }
    assert counts == {"train/multi": 20, "dev": 24, "testa": 28, "testb": 28, "testc": 14}
    for subset in "1234":
        assert (
            len({frozenset(p.name for p in each.iterdir()) for each in root.glob(f"test?/*[nN]{subset}*")})
            == 1
        )
    assert (root / "testa/clean1").is_dir() and (root / "testc/N2_SNR-5").is_dir()
    columns = zip("AAAABBBBCC", NOISES[kind].split(), strict=True)
    expected = {f"{name} {noise} {snr}" for name, noise in columns for snr in ("clean", 20, 15, 10, 5, 0, -5)}
    assert set(read_map(top / "data/test/utt2cond").values()) == expected
    assert (top / "data/source").read_text().startswith(f"{kind} stand-in")
    clean, multi, dev, test = (
        set(read_map(top / "data" / part / "utt2uniq").values())
        for part in ("train_clean", "train_multi", "dev", "test")
    )
    assert clean == multi and len(clean | dev | test) == len(clean) + len(dev) + len(test)


def test_each_part_takes_its_own_scale(cli, tmp_path):
    cli("make-aurora2", "--stand-in=synthetic", "--scale=0.05,0.1,0.04", tmp_path / "corpus")
    assert read_yaml(tmp_path / "corpus/stand_in.yaml")["strings"] == {"train": 25, "dev": 8, "test": 4}
    refused = cli("make-aurora2", "--stand-in=synthetic", "--scale=1,2", tmp_path / "other", status=1)
    assert "one factor or three" in refused.stderr


@pytest.mark.parametrize("kind", NOISES)
@pytest.mark.parametrize("part", ["train_multi", "dev", "test"])
def test_files_have_the_snr_of_their_label(build, kind, part):
    tables = (read_map(build(kind) / "data" / part / name) for name in ("utt2cond", "wav.scp", "clean.scp"))
    conditions, noisy, clean = tables
    errors = []
    for utterance, condition in conditions.items():
        set_name, _, snr = condition.split()
        speech = read_audio(clean[utterance]).samples[:, 0]
        noise = read_audio(noisy[utterance]).samples[:, 0] - speech
        if snr == "clean":
            assert not noise.any()
        elif set_name != "C":
            errors.append(abs(active_level(speech, 8000) - rms_level(noise) - int(snr)))
        elif snr == "20":
            assert active_level(speech, 8000) - rms_level(noise) > 14
    # The rare mixture that was scaled down to fit is not its twin plus noise.
    assert np.percentile(errors, 99) < 0.05


def test_set_c_has_another_channel(build):
    root = build("synthetic") / "corpus/speechdata"
    a, b, c = (np.fromfile(min(root.glob(f"test{name}/clean1/*")), ">i2").astype(float) for name in "abc")
    np.testing.assert_array_equal(a, b)
    assert np.diff(c).std() / c.std() > 1.1 * np.diff(a).std() / a.std()


def test_building_is_repeatable_and_done_once(build, tmp_path):
    def contents(top):
        return {path.relative_to(top): path.read_bytes() for path in top.rglob("*") if path.is_file()}

    corpus = tmp_path / "corpus"
    corpus.mkdir()
    (corpus / "stand_in.yaml").write_text("an older build")
    make_stand_in(corpus, "synthetic", tmp_path / "unused", 0.05, jobs=1)
    assert (corpus / ".backup/stand_in.yaml").read_text() == "an older build"
    (corpus / ".backup/stand_in.yaml").unlink()
    assert contents(corpus) == contents(build("synthetic") / "corpus")
    made = (corpus / "stand_in.yaml").stat().st_mtime_ns
    make_stand_in(corpus, "synthetic", tmp_path / "unused", 0.05)
    assert (corpus / "stand_in.yaml").stat().st_mtime_ns == made
    assert list(tmp_path.iterdir()) == [corpus]


@pytest.mark.parametrize(
    ("names", "message"), [(["speechdata"], "not a stand-in"), (["stand_in.yaml", "mine"], "'mine'")]
)
def test_other_files_are_never_replaced(tmp_path, names, message):
    for name in names:
        (tmp_path / name).touch()
    with pytest.raises(InputError, match=message):
        make_stand_in(tmp_path, "synthetic", tmp_path / "unused", 0.05)
    assert {path.name for path in tmp_path.iterdir()} == set(names)


@pytest.mark.parametrize(("scale", "message"), [("0.001", "too few"), ("inf", "finite"), ("0", "above 0")])
def test_a_bad_scale(cli, tmp_path, scale, message):
    assert (
        message
        in cli("make-aurora2", "--stand-in=synthetic", "--scale", scale, tmp_path / "c", status=1).stderr
    )
    assert not list(tmp_path.iterdir())
