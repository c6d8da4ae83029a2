"""The steps on real Kaldi's AN4 directories. tests/benchmarks/bench_an4.py is the full-size comparison."""

import numpy as np
import pytest

from pyuncdec.cli._main import main
from pyuncdec.io.alignments import read_alignments
from pyuncdec.io.datadir import DataDir
from pyuncdec.io.model import read_model
from pyuncdec.io.tables import MatrixWriter, read_matrices
from pyuncdec.io.text import read_map
from pyuncdec.system.features import read_statics
from pyuncdec.system.pipeline import read_pipeline, transformed


def run(*words):
    assert main(list(map(str, words))) == 0


def alignments(directory):
    return {key: each for path in directory.glob("ali.*") for key, each in read_alignments(path)}


@pytest.fixture(scope="module")
def an4(kaldi):
    return kaldi / "an4"


@pytest.fixture(scope="module")
def data(an4, tmp_path_factory):
    directory, source = tmp_path_factory.mktemp("data"), an4 / "data/test"
    DataDir.from_tables({name: read_map(source / name) for name in ("text", "utt2spk")}).write(directory)
    for name in "feats", "cmvn":
        with MatrixWriter.to_files(directory / f"{name}.ark", directory / f"{name}.scp") as writer:
            for key, matrix in read_matrices(f"ark:{source / name}.ark"):
                writer.write(key, matrix)
    return directory


@pytest.mark.parametrize("name", ["tri1", "tri3b"])
def test_align_si_takes_over_from_kaldi_and_gives_its_alignments(an4, data, tmp_path, name):
    exp = an4 / "exp" / name
    adapted = ["--transform-dir", exp / "decode_test"] if name == "tri3b" else []
    run("align-si", "--nj=2", *adapted, data, an4 / "lang", exp, tmp_path)
    found, expected = alignments(tmp_path), alignments(exp / "ali_test")
    assert np.concatenate([found[key] == expected[key] for key in expected]).mean() >= 0.99


def test_align_fmllr_finds_nearly_the_transforms_of_kaldis_decoding(an4, sources, tmp_path):
    """Kaldi's came from the lattices of dithered features, and ours from the transcripts, so they cannot be equal."""
    exp, data = an4 / "exp/tri3b", tmp_path / "data"
    run("prepare-an4", "--sources", sources, tmp_path / "an4")
    test = DataDir.read(tmp_path / "an4/test")
    test.subset(test.spk2utt["fkdo"] + test.spk2utt["mrab"]).write(tmp_path / "audio")
    run("make-mfcc", "--system=baseline", "--mfcc-config", an4 / "conf/mfcc.conf", tmp_path / "audio", data)
    run("align-fmllr", "--nj=1", "--silence-weight=0.01", data, an4 / "lang", exp, tmp_path / "ali")

    def features(transforms):
        inputs = read_statics(data), read_pipeline(exp), f"scp:{data}/cmvn.scp", data / "utt2spk"
        return np.concatenate([each.mean for _, each in transformed(*inputs, transforms, False)])

    ours, theirs, neither = map(features, (tmp_path / "ali", exp / "decode_test", None))
    assert np.mean((ours - theirs) ** 2) < 0.2 * np.mean((neither - theirs) ** 2)


def test_models_from_a_flat_start_hear_the_phones_where_kaldis_do(an4, data, tmp_path):
    """Trained on 31 utterances, and held against a model that was trained on 806 others."""
    inputs = data, an4 / "lang"
    run(
        "train-mono",
        "--nj=1",
        "--num-iters=9",
        "--max-iter-inc=6",
        "--totgauss=200",
        *inputs,
        tmp_path / "mono",
    )
    short = "--num-iters=4", "--max-iter-inc=2", "--realign-iters=3"
    run("train-deltas", *short, 120, 250, *inputs, tmp_path / "mono", tmp_path / "tri")

    def phones(model_dir, alignment_dir):
        table = read_model(model_dir / "final.mdl").transitions.table
        return np.concatenate([table[each, 0] for _, each in sorted(alignments(alignment_dir).items())])

    expected = phones(an4 / "exp/tri1", an4 / "exp/tri1/ali_test")
    run("train-mono", "--nj=1", "--num-iters=1", *inputs, tmp_path / "equal")
    trained, equal = (
        (phones(tmp_path / name, tmp_path / name) == expected).mean() for name in ("tri", "equal")
    )
    assert trained > equal + 0.2
