import json
import os
import shutil
import subprocess
import sys
import zipfile

import pytest

from pyuncdec.align import Aligner, pieces
from pyuncdec.align.model import Choices, read_alignment_model
from pyuncdec.errors import InputError
from pyuncdec.rules.plain import Plain

TOY, NAVAJO = "acoustic_g2p_output_model.zip", "dine_bizaad_navajo.zip"


def read(path, **options):
    return read_alignment_model(Choices(str(path), system="baseline", **options))


def changed(source, path, without=(), **features):
    with zipfile.ZipFile(source) as old, zipfile.ZipFile(path, "w") as new:
        for name in (name for name in old.namelist() if not name.endswith(without)):
            data = old.read(name)
            if name.endswith("meta.json"):
                meta = json.loads(data)
                data = json.dumps(meta | {"features": meta["features"] | features})
            new.writestr(name, data)
    return path


def test_an_archive_of_version_2_knows_the_recording_that_it_was_trained_on(mfa, monkeypatch):
    """The toy has learnt false times for it, so its times are no check. Wrong features or phones would show here."""
    monkeypatch.setattr(pieces, "LONGEST_PIECE", 3000)
    aligner = Aligner(mfa / TOY, dictionary=mfa / "english_us_mfa_reduced.dict", system="baseline")
    words = (mfa / "acoustic_corpus.lab").read_text().split()
    right, wrong = (
        aligner.align_file(mfa / "acoustic_corpus.wav", " ".join(each)) for each in (words, words[::-1])
    )
    assert [word.text for word in right.words] == words and "ð" in {phone.text for phone in right.phones}
    assert right.score > wrong.score + 5


def test_phones_are_numbered_as_in_phones_txt_where_that_is_missing(mfa, tmp_path):
    numbered = read(changed(mfa / TOY, tmp_path / "a.zip", without="phones.txt"))
    assert numbered.phones.symbols == read(mfa / TOY).phones.symbols
    assert numbered.unadapted is not None and numbered.unadapted is not numbered.acoustic


def test_the_numbers_of_version_1_agree_with_its_tree(mfa, tmp_path):
    model = read(mfa / NAVAJO)
    symbols = model.phones.symbols
    assert [symbols[n] for n in (1, 2, 6, 11, 16, 24, 327)] == [
        "sil",
        "sil_B",
        "sp",
        "spn",
        ",_B",
        "A_B",
        "\u0328_S",
    ]
    # Each phone has a root of its own in the tree, so a pdf belongs to the variants of one phone.
    owners = {}
    for phone, _, pdf, _ in model.acoustic.transitions.states.tolist():
        owners.setdefault(pdf, set()).add("" if phone in model.phones.nonspeech else symbols[phone][:-2])
    assert max(map(len, owners.values())) == 1 and model.unadapted is model.acoustic
    # Version 0.9 has no list of phones, and takes its dictionary's.
    (tmp_path / "dict").write_text(
        "".join(f"w{n} {symbols[n][:-2]}\n" for n in range(16, 328, 4)), encoding="utf-8"
    )
    oldest = changed(mfa / NAVAJO, tmp_path / "a.zip", without="meta.yaml")
    assert read(oldest, dictionary=str(tmp_path / "dict")).phones.symbols == symbols


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"use_pitch": True}, "a.zip/meta.json: the model uses pitch features"),
        ({"type": "plp"}, "plp features"),
        ({"num_coefficients": 10}, "takes 13 features a frame, but has 10 MFCCs; pitch"),
        ({"frame_shift": "ten"}, "frame_shift: expected a number"),
        ({"without": "final.mdl"}, "a.zip: expected an acoustic model"),
        ({"without": "tree"}, "a.zip/tree: No such file"),
    ],
)
def test_what_cannot_be_reproduced_is_named(mfa, tmp_path, change, message):
    with pytest.raises(InputError, match=message):
        read(changed(mfa / TOY, tmp_path / "a.zip", **change))


def test_the_settings_of_an_archive_reach_the_features(mfa, tmp_path):
    with zipfile.ZipFile(
        changed(mfa / TOY, tmp_path / "a.zip", use_energy=True, snip_edges=False, energy_floor=1)
    ) as file:
        file.extractall(tmp_path)
    model = read(tmp_path / TOY.removesuffix(".zip"))
    features = model.system.features
    assert (features.energy, features.snip_edges, features.high_frequency) == (True, False, 7800)
    assert (model.energy_floor, model.pipeline.left, model.pipeline.lda.shape) == (1, 3, (40, 91))


def test_an_experiment_away_from_its_recipe_says_what_it_needs(kaldi, tmp_path):
    moved, an4 = tmp_path / "exp/tri1", kaldi / "an4"
    moved.mkdir(parents=True)
    for name in ("final.mdl", "tree"):
        shutil.copyfile(an4 / "exp/tri1" / name, moved / name)
    with pytest.raises(InputError, match="--lang"):
        read(moved)
    with pytest.raises(InputError, match="--mfcc-config"):
        read(moved, lang=str(an4 / "lang"))
    assert read(
        moved, lang=str(an4 / "lang"), mfcc_config=str(an4 / "conf/mfcc.conf")
    ).phones.spoken_noise == ("SIL",)


@pytest.mark.skipif(sys.platform != "linux", reason="the memory cap needs Linux")
def test_damaged_files_give_only_input_errors(root, tmp_path):
    command = [sys.executable, "-m", "support.fuzz_alignment", tmp_path, "150"]
    environment = {**os.environ, "PYTHONPATH": f"{root}{os.pathsep}{root / 'tests'}"}
    done = subprocess.run(command, capture_output=True, text=True, env=environment)
    assert done.returncode == 0, done.stderr
    refused, _, total, _ = done.stdout.split()
    assert int(total) / 2 < int(refused) < int(total)


def test_a_system_that_a_recipe_trained(root, tmp_path, monkeypatch):
    stored = root / "tests/release/stored"
    system = shutil.copytree(stored / "systems/plain", tmp_path / "exp/clean/plain")
    shutil.copytree(stored / "lang", tmp_path / "data/lang")
    prepare, first_passes = Plain.prepare, []

    def with_first_pass(rule, mixtures, context):
        """As the rules that compensate the model."""
        score = prepare(rule, mixtures, context)
        if context.first_pass is None:
            return score
        return lambda features: first_passes.append(context.first_pass(score(features))) or score(features)

    monkeypatch.setattr(Plain, "prepare", with_first_pass)
    rows = [line.split() for line in (stored / "systems/plain.ctm").read_text().splitlines()]
    heard = [row for row in rows if row[0] == rows[0][0]]
    found = Aligner(system).align_file(stored / f"audio/{rows[0][0]}.wav", " ".join(row[4] for row in heard))
    middles = [float(row[2]) + float(row[3]) / 2 for row in heard]
    assert [(word.start + word.end) / 2 for word in found.words] == pytest.approx(middles, abs=0.06)
    assert len(first_passes[0]) == pytest.approx(100 * found.duration, abs=3)
    with pytest.raises(InputError, match="takes no --system"):
        Aligner(system, system="baseline")
