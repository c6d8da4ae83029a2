"""The systems of the CHiME-2 and multitalker recipes, by name in egs/custom on a user's multichannel data."""

import re

import numpy as np
import pytest
from support.seeds import generator
from support.tone_corpus import TONES, sing

from pyuncdec.cli._main import main
from pyuncdec.experiments.task import read_task, select_entries
from pyuncdec.io.audio import write_wav
from pyuncdec.io.datadir import DataDir
from pyuncdec.io.results import read_results
from pyuncdec.io.settings import read_yaml
from pyuncdec.scoring.wer import total
from pyuncdec.system.registry import KINDS
from pyuncdec.system.word_errors import count_by_utterance

RATE = 8000
AHEAD, ASIDE = [1, 1], [2, 0.2]


def talk(rng, pause=0.1):
    words = rng.choice(list(TONES), 3).tolist()
    return " ".join(words), sing(words, RATE, rng, pause)[0]


def write_data(directory, count, channels=2, rival=False):
    """A singer straight ahead. rival: another from the side, who starts first, and the first alone in clean.scp."""
    rng, tables = generator(count), {}
    for key in (f"s{index % 2}-{index}" for index in range(count)):
        words, voice = talk(rng)
        alone = voice[:, None] + 30 * rng.normal(size=(len(voice), channels))
        other = np.resize(talk(rng, 0)[1][1600:-1600], len(voice))[:, None] * ASIDE if rival else 0
        entries = {"text": words, "utt2spk": key[:2]}
        for table, samples in {"wav.scp": alone + other, "clean.scp": alone}.items():
            entries[table] = str(directory / f"{key}.{table}.wav")
            write_wav(entries[table], samples, RATE)
        for table, entry in entries.items():
            tables.setdefault(table, {})[key] = entry
    DataDir.from_tables(tables).write(directory)
    return directory


def write_mixtures(directory, count):
    """Two singers at once, as wav.scp and `transcripts`."""
    rng, listing, transcripts = generator(count), "", ""
    for name in (f"take{index}" for index in range(count)):
        (first, one), (second, other) = talk(rng), talk(rng)
        length = max(len(one), len(other) + 1000)
        voices = [np.pad(one, (0, length - len(one))), np.pad(other, (length - len(other), 0))]
        write_wav(directory / f"{name}.wav", np.transpose(voices) @ [AHEAD, ASIDE], RATE)
        listing += f"{name} {directory / name}.wav\n"
        transcripts += f"{name} {first}\n{name} {second}\n"
    (directory / "wav.scp").write_text(listing)
    (directory / "transcripts").write_text(transcripts, encoding="utf-8")
    return directory


def prepare(root, work, *options):
    return main(["prepare-custom", "--snrs=20", *map(str, options), str(root / "egs/custom/conf"), str(work)])


def stage(root, work, command, systems, *options):
    conf = [f"--conf={each}/conf" for each in (f"{work}/data", root / "egs/custom", root)]
    return main([command, *conf, f"--systems={systems}", *options, str(work)])


def run(root, work, systems, **data):
    """The stages of run.sh, in this process to spare their start-up. Gives each system's WER on the test set."""
    assert prepare(root, work, "--states=6", *(f"--{name}={path}" for name, path in data.items())) == 0
    assert stage(root, work, "check-systems", systems, "--against-data") == 0
    for command in ("tune-systems", "test-systems", "score-systems"):
        assert stage(root, work, command, systems) == 0
    rows = [row for row in read_results(work / "exp/results.tsv") if row.set != "dev"]
    return {name: total(row.counts for row in rows if row.system == name).wer for name in systems.split()}


def test_two_microphones_remove_a_rival(root, tmp_path):
    data = {
        name: write_data(tmp_path / name, count, rival=True) for name, count in (("dev", 4), ("test", 30))
    }
    train = write_data(tmp_path / "train", 16)
    wer = run(root, tmp_path / "work", "baseline_cmn mwf_ud_full_scaled", train=train, **data)
    assert wer["mwf_ud_full_scaled"] < 0.5 * wer["baseline_cmn"]


def test_overlapping_talkers_are_separated(root, tmp_path):
    data = {name: write_mixtures(tmp_path / name, count) for name, count in (("dev", 6), ("test", 80))}
    train = write_data(tmp_path / "train", 16, channels=1)
    wer = run(root, tmp_path / "work", "baseline_cmn ica_mask_uncertain", train=train, **data)
    assert wer["ica_mask_uncertain"] < 0.5 * wer["baseline_cmn"]


def test_outputs_are_matched_to_talkers_beside_a_set_of_single_talkers(root, tmp_path):
    train, mixed = write_data(tmp_path / "single", 6), write_mixtures(tmp_path / "mixed", 1)
    assert prepare(root, tmp_path / "work", "--train", train, "--dev", train, "--test", mixed) == 0
    counting = read_yaml(tmp_path / "work/data/conf/task.yaml")["counting"]
    for name, are_matched in (("mixed", True), ("dev", False)):
        data = DataDir.read(tmp_path / "work/data" / name)
        swapped = zip(data.utterances, reversed(data.tables["text"].values()), strict=True)
        (tmp_path / "hyp").write_text("".join(f"{key} {words}\n" for key, words in swapped), encoding="utf-8")
        errors = total(count_by_utterance(data, tmp_path / "hyp", counting).values()).errors
        assert (errors == 0) == are_matched


@pytest.mark.parametrize(
    ("system", "options", "message"),
    [
        (
            "mwf_ud_diag_scaled",
            "--train mono --test stereo",
            "mono/wav.scp: .* 2 channels.* has 1; it learns",
        ),
        ("mwf", "--train stereo --test mono", "mono/wav.scp: the system mwf needs 2 channels.* has 1$"),
        ("mwf", "--train stereo --test quad", "quad/wav.scp: .* has 4; choose 2"),
        ("mwf", "--train stereo --test stereo --channel 0", "leave out --channel"),
        ("ica", "--train mono --test quad", "quad/utt2output: missing.* ica needs it; .*transcripts"),
        ("ica_mask", "--train mono --test mixed", "dev/utt2output: missing.*give --dev"),
        ("ica", "--train mono --dev mixed --test mixed --channel mix", "needs at least 2 channels"),
        ("ica", "--train mixed --test mixed", "mixed: it holds overlapping talkers"),
    ],
)
def test_what_the_data_lacks_is_said_before_training(
    root, tmp_path, monkeypatch, capsys, system, options, message
):
    monkeypatch.chdir(tmp_path)
    for name, channels in {"mono": 1, "stereo": 2, "quad": 4}.items():
        write_data(tmp_path / name, 4, channels)
    write_mixtures(tmp_path / "mixed", 1)
    assert prepare(root, "work", *options.split()) or stage(
        root, "work", "check-systems", system, "--against-data"
    )
    assert re.search(message, capsys.readouterr().err)


@pytest.mark.parametrize(
    ("recipe", "experiment", "differences"),
    [("chime2", "two_microphones", {"context"}), ("multitalker", "talkers", set())],
)
def test_the_systems_are_those_of_their_own_recipes(root, recipe, experiment, differences):
    def definitions(name, experiment, systems):
        conf = [root / "egs" / name / "conf", root / "conf"]
        return [entry.definition for entry in select_entries(read_task(conf), conf, experiment, systems)]

    copies = definitions("custom", experiment, [])[1:]
    for copy, original in zip(
        copies, definitions(recipe, "default", [each.name for each in copies]), strict=True
    ):
        ours, theirs = (each.system().sections(*KINDS) for each in (copy, original))
        assert {
            key for part in ours for key in ours[part] if ours[part][key] != theirs[part][key]
        } == differences
        assert copy.tune.keys() == original.tune.keys()
