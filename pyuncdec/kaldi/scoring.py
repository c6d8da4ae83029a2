"""Scores a decode directory by the conventions of Kaldi's steps/scoring/score_kaldi_wer.sh, or by a recipe's own."""

import logging
import os
import shlex
import shutil
import subprocess
from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from pathlib import Path

from pyuncdec.errors import InputError, require
from pyuncdec.io.datadir import DataDir
from pyuncdec.io.text import read_symbols, read_text, split_fields, write_map
from pyuncdec.jobs.failures import Failures
from pyuncdec.kaldi.plan import DecodePlan
from pyuncdec.kaldi.scoring_options import Grid, ScoringOptions
from pyuncdec.lattices.lattice import Lattice
from pyuncdec.lattices.mbr import mbr_decode
from pyuncdec.lattices.paths import sweep
from pyuncdec.system.decoding import joined_words
from pyuncdec.system.lattice_dir import from_lattices, lattice_files
from pyuncdec.system.scoring import hypothesis_path, score_decode_dir

LOCAL_SCRIPT = Path("local/score.sh")

_log = logging.getLogger(__name__)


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


def _transcribed(path: Path) -> DataDir:
    data = DataDir.read(path)
    require("text" in data.tables, f"{data.path / 'text'}: no such file; use --skip-scoring true")
    return data


def _score(directory: Path, data: DataDir, grid: Grid, tables: Iterable[dict[str, str]]) -> float:
    """Filters both sides by the recipe's local/wer_*_filter, and gives the lowest WER."""
    paths = [hypothesis_path(directory, *point) for point in grid]
    for path, table in zip(paths, tables, strict=True):
        write_map(path, _filtered(table, "hyp"))
    for old in set(directory.glob("scoring_kaldi/penalty_*/[0-9]*.txt")).difference(paths):
        old.unlink()
    return score_decode_dir(
        directory, DataDir(data.tables | {"text": _filtered(data.tables["text"], "ref")}, data.path)
    )


def best_line(directory: Path) -> str:
    return read_text(directory / "scoring_kaldi/best_wer").strip()


def _warn_of_unused(names: Iterable[str]) -> None:
    if listed := " ".join(names):
        _log.warning("%s of --scoring-opts has no effect", listed)


def score_directory(directory: Path, scoring_opts: str = "", cmd: str = "local") -> float:
    """Scores a directory without lattices. Weights or penalties that it lacks cost a new search."""
    plan, options = DecodePlan.read(directory), ScoringOptions.parse(scoring_opts)
    data = _transcribed(Path(plan.data))
    _warn_of_unused(options.others + ("without lattices, --decode-mbr",) * options.decode_mbr)
    grid = options.search_grid(plan.acwt) if options.weights or options.penalties else plan.grid
    searched = {hypothesis_path(directory, *point) for point in plan.grid}
    if any(hypothesis_path(directory, *point) not in searched for point in grid):
        from pyuncdec.kaldi.decoding import search_again

        _log.warning("%s has no lattices, so the new weights and penalties need a new search", directory)
        search_again(replace(plan, grid=grid), directory, cmd)
    return _score(directory, data, grid, (joined_words(directory, *point) for point in grid))


def _lattice_words(grid: Grid, options: ScoringOptions, lattice: Lattice) -> list[list[int]]:
    if not options.decode_mbr:
        return [path.words for path in sweep(lattice, grid)]
    return [
        mbr_decode(lattice.with_penalty(penalty).pruned(options.beam, 1 / weight), 1 / weight).words
        for weight, penalty in grid
    ]


def score_lattices(data_dir: Path, lang: Path, directory: Path, grid: Grid, options: ScoringOptions) -> float:
    data, symbols = _transcribed(data_dir), read_symbols(lang / "words.txt")
    tables: list[dict[str, str]] = [{} for _ in grid]
    work = partial(_lattice_words, grid, options)
    for key, found in from_lattices(lattice_files(directory), lang / "words.txt", work, Failures(directory)):
        lines = {words: " ".join(symbols[word] for word in words) for words in set(map(tuple, found))}
        for table, words in zip(tables, found, strict=True):
            table[key] = lines[tuple(words)]
    require(tables[0], f"{directory}: its lat.*.gz hold no lattice with a path")
    return _score(directory, data, grid, tables)


def _own_grid(directory: Path, options: ScoringOptions) -> Grid:
    """What would have been searched without lattices, if our search made them."""
    plan = DecodePlan.read(directory) if (directory / "decode.yaml").exists() else None
    return options.search_grid(plan.acwt) if plan and plan.lattice_beam else ()


def sweep_directory(data: Path, lang: Path, directory: Path, options: ScoringOptions) -> float:
    """Kaldi's sweep over a directory's lattices, and the weight that they were made with."""
    _warn_of_unused(options.others)
    points = {
        hypothesis_path(directory, *each): each
        for each in _own_grid(directory, options) + options.sweep_grid()
    }
    return score_lattices(data, lang, directory, tuple(points.values()), options)


def _can_run_local_script() -> bool:
    if not os.path.lexists(LOCAL_SCRIPT):
        return False
    if not (LOCAL_SCRIPT.is_file() and os.access(LOCAL_SCRIPT, os.X_OK)):
        cause = "is not an executable file"
    elif b"lattice-" in LOCAL_SCRIPT.read_bytes() and not shutil.which("lattice-best-path"):
        cause = "needs Kaldi's lattice programs, which are not on PATH"
    else:
        return True
    _log.warning("%s %s; scoring by plain WER in its place", LOCAL_SCRIPT, cause)
    return False


def score_as_recipe(data: Path, lang: Path, directory: Path, scoring_opts: str, cmd: str) -> None:
    """Scores lattices by the recipe's local/score.sh, or else by Kaldi's sweep, and lets it print."""
    if not _can_run_local_script():
        sweep_directory(data, lang, directory, ScoringOptions.parse(scoring_opts))
        print(best_line(directory))
        return
    # Users rely on the wer_* of the search's own weight, whatever the script names its results.
    is_first = not (directory / "scoring_kaldi").exists() and (data / "text").exists()
    is_ours = b"exec pyuncdec score-lattices" in LOCAL_SCRIPT.read_bytes()
    if is_first and not is_ours and _own_grid(directory, ScoringOptions()):
        grid = _own_grid(directory, ScoringOptions.parse(scoring_opts))
        score_lattices(data, lang, directory, grid, ScoringOptions())
    # As in Kaldi, the options are split at white space, and a script without a #! line runs too.
    command = shlex.join(map(str, [LOCAL_SCRIPT, "--cmd", cmd, *scoring_opts.split(), data, lang, directory]))
    if status := subprocess.run(["bash", "-c", command]).returncode:
        raise InputError(f"{LOCAL_SCRIPT} failed with status {status}; the lattices are in {directory}")
