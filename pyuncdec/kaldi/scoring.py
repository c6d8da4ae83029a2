"""Scores a decode directory without lattices, by the conventions of Kaldi's steps/scoring/score_kaldi_wer.sh."""

import logging
import math
import os
import shlex
import subprocess
from pathlib import Path

from pyuncdec.errors import InputError, require
from pyuncdec.io.datadir import DataDir
from pyuncdec.io.text import split_fields, write_map
from pyuncdec.jobs.command_line import take_options
from pyuncdec.kaldi.plan import DecodePlan
from pyuncdec.system.decoding import joined_words
from pyuncdec.system.scoring import hypothesis_path, score_decode_dir

_log = logging.getLogger(__name__)


def scoring_grid(scoring_opts: str, acoustic_scale: float) -> tuple[tuple[float, float], ...]:
    """LM weights and word penalties. Each pair costs a search, so by default there is one."""
    try:
        given, rest = take_options(shlex.split(scoring_opts))
        require(not rest, f"expected an option, not '{''.join(rest[:1])}'")
        options = {name.replace("_", "-"): value for name, value in given.items()}
        weights = [1 / acoustic_scale]
        if options.keys() & {"--min-lmwt", "--max-lmwt"}:
            first, last = int(options.pop("--min-lmwt", 7)), int(options.pop("--max-lmwt", 17))
            require(1 <= first <= last <= 1000, "need 1 <= --min-lmwt <= --max-lmwt <= 1000")
            weights = [float(weight) for weight in range(first, last + 1)]
        penalties = dict.fromkeys(map(float, options.pop("--word-ins-penalty", "0").split(",")))
        require(all(map(math.isfinite, penalties)), "a penalty is not finite")
    except ValueError as error:
        raise InputError(f"--scoring-opts: {error}") from None
    if options:
        _log.warning("without lattices, %s of --scoring-opts has no effect", " ".join(options))
    return tuple((weight, penalty) for weight in weights for penalty in penalties)


def _filtered(table: dict[str, str], side: str) -> dict[str, str]:
    programs = [f"local/wer_{name}_filter" for name in (side, "output")]
    program = next((name for name in programs if os.access(name, os.X_OK)), None)
    if program is None:
        return table
    lines = "".join(f"{key} {words}\n" for key, words in table.items())
    done = subprocess.run([program], input=lines, stdout=subprocess.PIPE, encoding="utf-8", errors="replace")
    rows = [split_fields(line) for line in done.stdout.split("\n") if line.strip()]
    require(done.returncode == 0, f"{program} failed with status {done.returncode}")
    require({row[0] for row in rows} == table.keys(), f"{program} lost or changed the names of utterances")
    return {key: " ".join(words) for key, *words in rows}


def score_directory(directory: Path) -> float:
    """Filters both sides by the recipe's local/wer_*_filter, and gives the lowest WER."""
    plan = DecodePlan.read(directory)
    data = DataDir.read(plan.data)
    require("text" in data.tables, f"{data.path / 'text'}: no such file; use --skip-scoring true")
    for point in plan.grid:
        write_map(hypothesis_path(directory, *point), _filtered(joined_words(directory, *point), "hyp"))
    tables = data.tables | {"text": _filtered(data.tables["text"], "ref")}
    return score_decode_dir(directory, DataDir(tables, data.path))
