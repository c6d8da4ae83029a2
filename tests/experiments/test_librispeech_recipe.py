"""egs/librispeech as a user runs it, on a few utterances."""

import subprocess

import pytest

from pyuncdec.align.model import Choices, read_alignment_model
from pyuncdec.corpora.librispeech.files import TEST, TRAIN, read_part
from pyuncdec.io.text import read_map

SMALL = "--shortest=20 --leaves=150 --lda-gaussians=200 --sat-gaussians=200 --iterations=4"
SMALL += " --dev-size=1 --test-size=1 --nj=1"


@pytest.fixture
def few_sources(sources, tmp_path):
    """The sources, with the shortest utterances of a few readers."""
    root, small = sources / "librispeech", tmp_path / "sources"
    wanted = {TRAIN: sorted(read_part(root, TRAIN).items(), key=lambda item: len(item[1].text))[:30]}
    tested = read_part(root, TEST)
    lists = ((root / f"{name}.list").read_text().split() for name in ("dev", "test"))
    wanted[TEST] = [
        (key, tested[key]) for key in (min(keys, key=lambda k: len(tested[k].text)) for keys in lists)
    ]
    files = [each.path for part in wanted.values() for _, each in part]
    files += [text for path in files for text in path.parent.glob("*.trans.txt")]
    for path in {*files, root / "SPEAKERS.TXT", sources / "noise", sources / "training_noise"}:
        (small / path.relative_to(sources)).parent.mkdir(parents=True, exist_ok=True)
        (small / path.relative_to(sources)).symlink_to(path)
    return small, {word for _, each in wanted[TEST] for word in each.text.split()}


def test_it_trains_compares_and_resumes(root, few_sources, tmp_path):
    (sources, words), work = few_sources, tmp_path / "my work"

    def run(*options, status=0):
        command = [root / "egs/librispeech/run.sh", "--sources", sources, "--work", work, "--lm=lm.arpa"]
        done = subprocess.run(
            [*command, *SMALL.split(), *options], capture_output=True, text=True, cwd=tmp_path
        )
        assert done.returncode == status, done.stderr
        return done.stderr

    unigrams = "".join(f"-1 {word.lower()}\n" for word in [*sorted(words), "<s>", "</s>"])
    (tmp_path / "lm.arpa").write_text(f"\\data\\\nngram 1={len(words) + 2}\n\\1-grams:\n{unigrams}\\end\\\n")
    assert "did you mean 'wiener_ud'" in run("--systems=wiener_u", status=1)
    assert "steps/train_sat.sh" in run("--systems=wiener_ud")
    assert (work / "exp/sat/decode_test/trans.1").exists()
    assert read_alignment_model(Choices(str(work / "exp/english.zip"))).unadapted
    rows = [
        line.split("|") for line in (work / "RESULTS.md").read_text().splitlines() if line.startswith("| `")
    ]
    assert [row[1].strip(" `") for row in rows] == ["lda", "lda, whole", "sat", "sat, whole", "wiener_ud"]
    low, high = map(float, rows[-1].pop(-2).split(" to "))
    assert all(float(cell) >= 0 for row in rows for cell in row[2:-1])
    assert low - 1 <= float(rows[-1][-2]) <= high + 1
    heard = read_map(work / "exp/lda/decode_dev/scoring_kaldi/penalty_0.0/15.txt").values()
    assert set(" ".join(heard).split()) <= words
    assert "steps/" not in run("--systems=wiener_ud")
    (work / "conf").unlink()
    (work / "conf/systems").mkdir(parents=True)
    (work / "conf/mfcc.conf").write_text(options := (root / "egs/librispeech/conf/mfcc.conf").read_text())
    (work / "conf/systems/wiener_ud.yaml").write_text(
        "base: wiener\nfront_end: {snr_floor_db: -3}\nrule: ud\n"
    )
    again = run("--systems=wiener_ud")
    assert "make-mfcc" in again and "steps/train" not in again
    (work / "conf/mfcc.conf").write_text(f"{options}--num-ceps=12\n")
    assert "made with another conf/mfcc.conf" in run("--stage=5", status=1)
    (tmp_path / "lm.arpa").write_text((tmp_path / "lm.arpa").read_text().replace("-1 ", "-2 "))
    again = run("--stop-stage=2")
    assert "utils/format_lm.sh" in again and "steps/make_mfcc.sh" in again
