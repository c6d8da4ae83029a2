"""steps/decode_uncertain.sh, copied into a recipe that holds Kaldi's own yesno system."""

import gzip
import json
import os
import re
import shlex
import shutil
import subprocess
import sys

import numpy as np
import pytest
from support.doc_examples import run_example
from support.tone_corpus import write_corpus

from pyuncdec.dynamics.context import delta_filters
from pyuncdec.io.audio import write_wav
from pyuncdec.io.tables import MatrixWriter, read_matrices, write_matrix
from pyuncdec.io.text import read_map, read_symbols, write_map
from pyuncdec.system.store import read_system

ARGUMENTS = "exp/mono/graph", "data/test", "exp/mono/decode"


def write_table(stem, matrices):
    with MatrixWriter.to_files(stem.with_suffix(".ark"), stem.with_suffix(".scp")) as writer:
        for key, matrix in matrices.items():
            writer.write(key, matrix)


def write_script(path, text):
    path.parent.mkdir(exist_ok=True)
    path.write_text(f"#!/bin/sh\n{text}\n")
    path.chmod(0o755)


class Recipe:
    def __init__(self, root, yesno, path):
        self.path, self.data, self.exp = path, path / "data/test", path / "exp/mono"
        self.features = dict(read_matrices(f"ark:{yesno}/raw_mfcc.ark"))
        self.statistics = dict(read_matrices(f"ark:{yesno}/cmvn.ark"))
        write_table(self.data / "feats", self.features)
        write_table(self.data / "cmvn", self.statistics)
        for name in ("text", "utt2spk"):
            write_map(self.data / name, {key: read_map(yesno / name)[key] for key in self.features})
        for folder in (self.exp / "graph", path / "steps"):
            folder.mkdir(parents=True)
        for name in ("final.mdl", "graph/HCLG.fst", "graph/words.txt"):
            shutil.copyfile(yesno / name.removeprefix("graph/"), self.exp / name)
        shutil.copy(root / "steps/decode_uncertain.sh", path / "steps")
        (path / "path.sh").write_text(
            f"export PATH=$PWD/bin:{shlex.quote(os.path.dirname(sys.executable))}:/usr/bin:/bin\n"
        )
        self._latgen = shlex.join([sys.executable, str(root / "tests/support/latgen_stand_in.py")])

    def add_kaldi(self):
        write_script(self.path / "bin/latgen-faster-mapped", f'exec {self._latgen} "$@"')
        write_script(self.path / "local/score.sh", "printf '%s\\n' \"$@\"")

    def corrupt(self):
        """Drowns a third of the frames, and says which in vars.scp."""
        rng = np.random.default_rng(0)
        variances = {
            k: np.float32(np.where(rng.random((len(x), 1)) < 0.3, 3000, 0) + 0 * x)
            for k, x in self.features.items()
        }
        write_table(self.data / "vars", variances)
        write_table(
            self.data / "feats",
            {k: np.float32(rng.normal(x, variances[k] ** 0.5)) for k, x in self.features.items()},
        )

    def decode(self, *options, status=0):
        command = ["steps/decode_uncertain.sh", "--nj", "2", *options, *ARGUMENTS]
        done = subprocess.run(command, cwd=self.path, capture_output=True, text=True)
        assert done.returncode == status and "Traceback" not in done.stderr, done.stderr
        return done

    def logged_scores(self):
        logs = "".join(log.read_text() for log in self.exp.glob("decode/log/decode.*.log"))
        return {key: float(value) for key, value in re.findall(r"utterance (\S+) is (\S+) over", logs)}

    def lattices(self):
        lines = [
            line
            for path in self.exp.glob("decode/lat.*.gz")
            for line in gzip.decompress(path.read_bytes()).splitlines()
        ]
        return {lattice["key"]: lattice for lattice in map(json.loads, lines)}


@pytest.fixture
def recipe(root, yesno, tmp_path):
    return Recipe(root, yesno, tmp_path / "it's [a] recipe")


@pytest.fixture
def kaldi_scores(yesno):
    scores = {key: float(value) for key, value in read_map(yesno / "expected_loglike_per_frame").items()}
    return pytest.approx(scores, abs=1e-4)


def wer(done):
    return float(done.stdout.split()[1])


def test_it_repeats_kaldi_s_decode_and_scores_through_the_recipe_s_filter(recipe, kaldi_scores):
    (recipe.path / "decode.config").write_text("first_beam=10.0\nbeam=100\nlattice_beam=8.0\n")
    done = recipe.decode("--config", "decode.config", "--num-threads", "2", "--cmd", "run.pl --mem 2G")
    assert done.stdout == "%WER 0.00 [ 0 / 232, 0 ins, 0 del, 0 sub ] exp/mono/decode/wer_12_0.0\n"
    assert (
        recipe.logged_scores() == kaldi_scores
        and "no vars.scp" in done.stderr
        and "subset_data_dir.sh drops" in done.stderr
    )
    write_script(recipe.path / "local/wer_hyp_filter", "sed 's/ NO//g'")
    noes = (recipe.data / "text").read_text().count(" NO")
    assert f"0 ins, {noes} del, 0 sub" in recipe.decode("--stage", "1").stdout


def test_final_mat_and_fmllr_that_amount_to_deltas_repeat_it_too(recipe, kaldi_scores):
    rng, keys = np.random.default_rng(0), list(recipe.features)
    mix, shift = np.linalg.qr(rng.normal(size=(39, 39)))[0], rng.normal(size=39)
    write_matrix(recipe.exp / "final.mat", np.c_[mix @ np.kron(delta_filters(), np.eye(13)), shift])
    (recipe.exp / "splice_opts").write_text("--left-context=4 --right-context=4\n")
    # The second speaker's features are negated, which only that speaker's transform undoes.
    write_map(recipe.data / "utt2spk", {key: "ab"[index % 2] for index, key in enumerate(keys)})
    write_table(
        recipe.data / "feats", {key: recipe.features[key] * (-1) ** index for index, key in enumerate(keys)}
    )
    statistics = recipe.statistics["global"]
    write_table(recipe.data / "cmvn", {"a": statistics, "b": statistics * ([-1] * 13 + [1])})
    for job, (speaker, sign) in enumerate([("a", 1), ("b", -1)], 1):
        with MatrixWriter(f"ark:{recipe.exp}/adapted/trans.{job}") as writer:
            writer.write(speaker, sign * np.c_[mix.T, -mix.T @ shift])
    (recipe.exp / "adapted/num_jobs").write_text("2\n")
    assert wer(recipe.decode("--transform-dir", "exp/mono/adapted", "--beam", "100", "--nj", "3")) == 0
    assert recipe.logged_scores() == kaldi_scores
    (recipe.exp / "adapted/num_jobs").write_text("1\n")
    assert "has no transform for b" in recipe.decode("--transform-dir", "exp/mono/adapted", status=1).stderr


def test_the_uncertainty_mends_drowned_frames_in_our_search_and_in_lattices(recipe):
    recipe.corrupt()
    plain = wer(
        recipe.decode(
            "--rule", "plain", "--scoring-opts", "--min-lmwt 11 --max_lmwt 12 --word-ins-penalty 0,5"
        )
    )
    names = {path.name for path in recipe.exp.glob("decode/wer_*")}
    assert names == {"wer_11_0.0", "wer_11_5.0", "wer_12_0.0", "wer_12_5.0"}
    assert wer(recipe.decode("--beam", "100")) < plain / 4
    words, scores = read_map(recipe.exp / "decode/scoring_kaldi/penalty_0.0/12.txt"), recipe.logged_scores()

    recipe.add_kaldi()
    done = recipe.decode(
        "--beam", "100", "--scoring-opts", "--max-lmwt 9", "--decode-extra-opts", "--min-active=20"
    )
    assert done.stdout.split() == [
        "--cmd",
        "run.pl",
        "--max-lmwt",
        "9",
        "data/test",
        "exp/mono/graph",
        ARGUMENTS[2],
    ]
    symbols, lattices = read_symbols(recipe.exp / "graph/words.txt"), recipe.lattices()
    assert lattices.keys() == words.keys() and (recipe.exp / "decode/num_jobs").read_text() == "2\n"
    for key, lattice in lattices.items():
        (ids, cost), (_, second_cost) = lattice["paths"]
        assert " ".join(map(symbols.get, ids)) == words[key] and second_cost >= cost - 1e-2
        assert -cost / lattice["frames"] == pytest.approx(scores[key], abs=1e-4)
    assert "it holds lattices" in recipe.decode("--lattices", "false", status=1).stderr
    write_script(recipe.path / "bin/latgen-faster-mapped", "exit 3")
    assert "status 3" in recipe.decode(status=1).stderr and not recipe.lattices()


def test_the_documented_loglikes_give_kaldi_s_own_scores(recipe, yesno, kaldi_scores):
    recipe.add_kaldi()
    write_table(recipe.data / "vars", {key: 0 * x for key, x in recipe.features.items()})
    run_example(
        "kaldi.md",
        "lattices",
        recipe.path,
        PATH=f"{recipe.path}/bin:{os.path.dirname(sys.executable)}:{os.defpath}",
    )
    (recipe.exp / "decode").mkdir()
    (recipe.path / "lat.1.gz").rename(recipe.exp / "decode/lat.1.gz")
    assert {
        key: -each["paths"][0][1] / each["frames"] for key, each in recipe.lattices().items()
    } == kaldi_scores


def test_the_documented_drop_in_works_from_audio(recipe):
    rng, keys = np.random.default_rng(0), list(recipe.features)[:3]
    (recipe.path / "conf").mkdir()
    (recipe.path / "conf/mfcc.conf").write_text("--use-energy=false\n--sample-frequency=8000\n")
    (recipe.path / "steps/decode_uncertain.sh").unlink()
    for key, length in zip(keys, (8000, 12000, 10), strict=True):
        write_wav(recipe.data / f"{key}.wav", rng.normal(0, 500, (length, 1)), 8000)
    write_map(recipe.data / "wav.scp", {key: f"data/test/{key}.wav" for key in keys})
    for name in ("text", "utt2spk"):
        write_map(recipe.data / name, {key: read_map(recipe.data / name)[key] for key in keys})
    [printed] = run_example("kaldi.md", "drop-in", recipe.path)
    assert re.match(r"%WER \S+ \[ \d+ / 24,", printed)
    made = recipe.exp / "decode_soft/data"
    means, variances, cmvn = (
        dict(read_matrices(f"scp:{made}/{name}.scp")) for name in ("feats", "vars", "cmvn")
    )
    assert [x.shape for x in variances.values()] == [(98, 13), (148, 13)] and min(
        map(np.min, variances.values())
    ) > 0
    frames = np.vstack(list(means.values()), dtype=float)
    np.testing.assert_allclose(
        cmvn["global"], [[*frames.sum(axis=0), 246], [*np.square(frames).sum(axis=0), 0]]
    )
    assert list(read_map(made / "mfcc/failed")) == keys[2:]


@pytest.mark.parametrize(
    "name, text, cause",
    [
        ("graph/num_pdfs", "99", "is for 99 pdfs"),
        ("delta_opts", "--delta-order=1", "features of 26 dimensions"),
        ("cmvn_opts", "--norm-means=false --norm-vars=true", "--norm-vars needs --norm-means"),
    ],
)
def test_parts_that_do_not_fit_give_one_error(recipe, name, text, cause):
    (recipe.exp / name).write_text(text)
    assert cause in recipe.decode(status=1).stderr.splitlines()[-1]


def test_a_front_end_and_a_calibration_are_learnt_as_in_a_recipe(recipe, cli):
    (recipe.path / "conf").mkdir()
    (recipe.path / "conf/mfcc.conf").write_text("--use-energy=false\n--sample-frequency=8000\n")
    clean = write_corpus(recipe.path / "clean", 4)
    shutil.rmtree(recipe.data)
    cli("corrupt-data", "--noise=white", "--snrs=10", clean, recipe.data)
    (recipe.path / "own.yaml").write_text("base: wiener_ud_learnt\nposterior: {epochs: 1}\n")
    assert "--train" in recipe.decode("--system", "own.yaml", status=1).stderr
    recipe.decode("--system", "own.yaml", "--train", "data/test")
    assert read_system(recipe.exp / "decode/data/mfcc")[0].posterior.learnt

    fixed = "--variance-floor=0", "--acwt=0.1"
    (recipe.path / "own.yaml").write_text(
        "base: wiener_ud\nfront_end: {snr_floor_db: -12}\nfeatures: {mean: point}\n"
    )
    recipe.decode("--system", "own.yaml", *fixed)
    uncalibrated = recipe.logged_scores()
    recipe.decode("--system", "own.yaml", "--dev", "data/test", *fixed)
    assert recipe.logged_scores().keys() == uncalibrated.keys() and recipe.logged_scores() != uncalibrated
    shutil.copytree(recipe.data, recipe.path / "clean_audio")
    shutil.copyfile(recipe.data / "clean.scp", recipe.path / "clean_audio/wav.scp")
    cli("make-mfcc", "--system=baseline", "clean_audio", "twins", cwd=recipe.path)
    # The factor of a static feature is the regression of its squared error on its variance.
    noisy, twins, variances = (
        [x for _, x in read_matrices(f"scp:{recipe.path}/{name}.scp")]
        for name in ("exp/mono/decode/data/feats", "twins/feats", "exp/mono/decode/data/vars")
    )
    noisy, twins = (np.vstack([x - x.mean(axis=0) for x in each]) for each in (noisy, twins))
    variances = np.vstack(variances)
    expected = (variances * (noisy - twins) ** 2).sum(axis=0) / (variances**2).sum(axis=0)
    factors = read_system(recipe.exp / "decode")[0].calibration.learnt["factors"]
    np.testing.assert_allclose(factors[:13], expected, rtol=1e-3)
