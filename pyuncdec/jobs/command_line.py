"""The command line of Kaldi's run.pl, queue.pl and slurm.pl."""

import logging
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from pyuncdec.errors import InputError
from pyuncdec.io.atomic import BACKUP
from pyuncdec.io.backups import copy_to_backup
from pyuncdec.io.output_kinds import LOG
from pyuncdec.io.overwrite import check_output

MAX_JOBS = 100_000
JOB_LIMIT = "--max-jobs-run"
_RANGE = re.compile(r"([A-Za-z_]\w*)=(\d+)(?::(\d+))?", re.ASCII)
_VALUE_COUNTS = {"-V": 0, "-pe": 2}  # Grid Engine's; every other option takes one
_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class JobArray:
    options: dict[str, str]  # by name, dashes included
    variable: str | None
    indices: range
    log_pattern: str
    command_pattern: str  # for bash

    def _fill(self, pattern: str, index: int | str) -> str:
        return pattern.replace(self.variable, str(index)) if self.variable else pattern

    def log(self, index: int | str) -> Path:
        return Path(self._fill(self.log_pattern, index))

    def command(self, index: int | str) -> str:
        return self._fill(self.command_pattern, index)

    def describe_failure(self, failed: int) -> str:
        """In run.pl's words."""
        if len(self.indices) == 1:
            return f"job failed, log is in {self.log(self.indices[0])}"
        return f"{failed} / {len(self.indices)} failed, log is in {self.log('*')}"


def _set_option(options: dict[str, str], name: str, value: str) -> None:
    """The last value counts, but of limits on the number of jobs the smallest, as in run.pl."""
    if name in (JOB_LIMIT, "-tc"):
        if not re.fullmatch("0*[1-9][0-9]{0,17}", value):
            raise InputError(f"{name}: expected a whole number from 1 up, not '{value}'")
        name, value = JOB_LIMIT, min(value, options.get(JOB_LIMIT, value), key=int)
    options[name] = value


def take_options(arguments: Sequence[str]) -> tuple[dict[str, str], list[str]]:
    """The leading options, and the words after them."""
    options: dict[str, str] = {}
    words = list(arguments)
    while words and words[0].startswith("-"):
        name = words.pop(0)
        if name.startswith("--") and "=" in name:
            name, _, value = name.partition("=")
            _set_option(options, name, value)
            continue
        count = _VALUE_COUNTS.get(name, 1)
        if len(words) < count:
            raise InputError(f"option {name} needs a value")
        _set_option(options, name, " ".join(words[:count]))
        del words[:count]
    return options, words


def _quote(word: str) -> str:
    """Kaldi's quoting, which leaves `|`, `>` and `$x` to the shell on purpose."""
    if re.fullmatch(r"\S+", word, re.ASCII):
        return word
    return f"'{word}'" if '"' in word else f'"{word}"'


def _keep_other_log(log: Path) -> None:
    """A job's log opens with its command, as a comment. Any other goes to the backup."""
    if log.is_file():
        with log.open("rb") as file:
            is_other = file.read(2) not in (b"# ", b"")
        if is_other:
            copy_to_backup(log.parent, [log.name])
            _log.warning("%s is no job's log, so it is copied to %s", log, log.parent / BACKUP)


def parse_job_array(arguments: Sequence[str]) -> JobArray:
    options, words = take_options(arguments)
    variable, indices = None, range(1, 2)
    if words and (match := _RANGE.fullmatch(words[0])):
        variable, indices = match[1], range(int(match[2]), int(match[3] or match[2]) + 1)
        if not 1 <= indices.start < indices.stop <= indices.start + MAX_JOBS:
            raise InputError(
                f"invalid job range {words[0]}: need 1 <= first <= last, {MAX_JOBS} jobs at most"
            )
        later_options, words = take_options(words[1:])
        for name, value in later_options.items():
            _set_option(options, name, value)
    elif words and re.fullmatch(r"\w+=[^/]*:[^/]*", words[0]):
        raise InputError(f"invalid job range {words[0]}: expected NAME=first:last")
    if len(words) < 2:
        raise InputError("expected [options] [JOB=first:last] LOG COMMAND [arguments]")
    if variable and len(indices) > 1 and variable not in words[0]:
        raise InputError(f"the jobs would share one log: put {variable} in the name {words[0]}")
    array = JobArray(options, variable, indices, words[0], " ".join(map(_quote, words[1:])))
    for index in indices:
        for log in check_output(array.log(index), LOG, map(Path, words[1:])):
            _keep_other_log(log)
    return array
