"""Breaks a temporary copy of the code in each way of breakages/, and checks that the named test then fails.

Usage: python tests/mutations/run.py [WORD ...]
Words choose the breakages whose file, description or test contains one of them. Each takes a second or two.
"""

import argparse
import importlib
import os
import shutil
import sys
import tempfile
from contextlib import suppress
from pathlib import Path

import pytest
from table import ROOT, read_breakages

PASSED, ASSERTED, CRASHED = 0, 10, 11
_VERDICTS = {PASSED: "SURVIVED", ASSERTED: "caught", CRASHED: "CRASHED"}
_NOT_COPIED = ".git", ".venv", ".*_cache", "corpus", "data", "downloads", "exp"
_LIBRARIES = "kaldifst", "kaldi_hmm_gmm", "hypothesis", "scipy.signal", "scipy.stats", "soundfile"


class _Verdict:
    """An edit that only crashes the code proves nothing of a test."""

    status = PASSED

    def pytest_exception_interact(self, call):
        self.status = (
            ASSERTED if call.excinfo.errisinstance((AssertionError, pytest.fail.Exception)) else CRASHED
        )


def _load_libraries():
    """Once, for all the forks. pyuncdec itself is imported by each, from the copy."""
    for name in _LIBRARIES:
        with suppress(ImportError):
            importlib.import_module(name)
    importlib.import_module("numba").njit(lambda x: x + 1)(1)


def _run_tests(copy, tests, log):
    sys.stdout.flush()
    if child := os.fork():
        return os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    status = CRASHED
    try:
        with log.open("w") as output:
            os.dup2(output.fileno(), 1)
            os.dup2(output.fileno(), 2)
        os.chdir(copy)
        sys.path.insert(0, str(copy))
        os.environ.update(
            PYTHONPATH=str(copy), PYTEST_DISABLE_PLUGIN_AUTOLOAD="1", PYUNCDEC_TEST_NO_SKIPS="1"
        )
        verdict, options = (
            _Verdict(),
            ["-xq", "--assert=plain", "--tb=line", f"--basetemp={copy.parent / 'tmp'}"],
        )
        ended = pytest.main([*options, *tests], [verdict])
        status = verdict.status if ended == pytest.ExitCode.OK else verdict.status or CRASHED
    finally:
        sys.stdout.flush()
        os._exit(status)


def _try(breakage, copy, log):
    path, kept = copy / breakage.file, copy.parent / "kept"
    # The folder is put back whole, since an edit also replaces what was compiled from the file.
    shutil.copytree(path.parent, kept)
    path.write_text(breakage.applied_to(path.read_text(encoding="utf-8")), encoding="utf-8")
    status = _run_tests(copy, [breakage.test], log)
    shutil.rmtree(path.parent)
    kept.rename(path.parent)
    return status


def main():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("words", nargs="*")
    parser.add_argument("--known-to-pass", action="store_true", help="do not first run the tests unbroken")
    options = parser.parse_args()
    chosen = [
        each
        for each in read_breakages()
        if any(word in f"{each.file} {each.what} {each.test}" for word in options.words or [""])
    ]
    if not chosen:
        parser.error("no breakage matches")
    _load_libraries()
    with tempfile.TemporaryDirectory() as scratch:
        copy, log = Path(scratch, "copy"), Path(scratch, "log")
        shutil.copytree(ROOT, copy, symlinks=True, ignore=shutil.ignore_patterns(*_NOT_COPIED))
        tests = sorted({each.test for each in chosen})
        if not options.known_to_pass and _run_tests(copy, tests, log) != PASSED:
            sys.exit(f"{log.read_text()}\nthe tests fail before anything is broken")
        missed = 0
        for breakage in chosen:
            status = _try(breakage, copy, log)
            print(f"{_VERDICTS.get(status, 'CRASHED'):9}{breakage.file}: {breakage.what}", flush=True)
            if status not in (PASSED, ASSERTED):
                print(log.read_text()[-1000:])
            missed += status != ASSERTED
    print(f"{len(chosen) - missed} of {len(chosen)} breakages were caught")
    sys.exit(missed > 0)


if __name__ == "__main__":
    main()
