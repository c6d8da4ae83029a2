"""The commands, and the task under which the help and the manual list each."""

from pathlib import Path

GROUPS = {
    "Recordings": """
        transcribe align compare-alignments review-alignment draw-alignment draw-utterance calibrate-confidence
    """,
    "Data directories": """
        import-data validate-data-dir fix-data-dir subset-data-dir split-data combine-data corrupt-data
        add-packet-loss
    """,
    "Recipes": "init recipe-root check-systems",
    "Stages of recipes": "train-systems tune-systems test-systems score-systems",
    "Words and graphs": "prepare-lang prepare-kaldi-lang format-lm mkgraph build-const-arpa lmrescore",
    "Features and front ends": "copy-feats check-propagation prepare-front-end train-front-end train-boundary-network",
    "Features for steps and recipes": "make-mfcc add-mfcc compute-cmvn-stats make-afe-feats",
    "Training as in Kaldi": "train-mono train-deltas train-lda-mllt train-sat align-si align-fmllr",
    "Decoding": "decode decode-dir compute-loglikes decode-outside",
    "Scoring": "compute-wer compute-wer-bootci score-dir",
    "Lattices": "score-lattices lattice-nbest lattice-ctm",
    "HTK systems": "import-htk-model import-htk-data import-htk-labels",
    "Corpora and their stand-ins": """
        prepare-an4 prepare-aurora2 prepare-aurora5 prepare-chime2 prepare-multitalker make-aurora2 make-aurora5
        make-chime2 make-tidigits prepare-librispeech make-librispeech-lm
    """,
    "Jobs": "run-jobs run-slurm",
    "Internal, for scripts and jobs": """
        run-step acc-stats compute-feats decode-feats decode-dir-job train-speakers prepare-custom lock up-to-date
        run-program
    """,
}
CALLED_BY_SCRIPTS = {
    "Stages of recipes", "Words and graphs", "Features for steps and recipes", "Training as in Kaldi",
    "Corpora and their stand-ins", "Jobs", "Internal, for scripts and jobs",
}  # fmt: skip
"""The groups that only `--help-all` lists."""


def command_files() -> dict[str, Path]:
    """The module of each command, by the command's name."""
    return {path.stem.replace("_", "-"): path for path in sorted(Path(__file__).parent.glob("[a-z]*.py"))}


def commands_by_task() -> dict[str, list[str]]:
    """Every command. One that GROUPS lacks is listed as `Other`, before the internal ones."""
    files = command_files()
    *groups, internal = [(title, [n for n in names.split() if n in files]) for title, names in GROUPS.items()]
    others = sorted(files.keys() - " ".join(GROUPS.values()).split())
    return {title: names for title, names in [*groups, ("Other", others), internal] if names}


def summary(module: Path) -> str:
    """The first line of a command's docstring. It is read, not imported, so that the list appears at once."""
    return module.read_text(encoding="utf-8").partition("\n")[0].strip('"')
