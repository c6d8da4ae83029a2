import importlib
import os
import subprocess
import sys
from collections import Counter
from contextlib import suppress
from pathlib import Path

import pytest
from hypothesis import settings

# Each of these packages has its own OpenFst, and either hangs if it is first loaded after kaldilm.
for name in "kaldifst", "kaldi_hmm_gmm":
    with suppress(ImportError):
        importlib.import_module(name)

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=30, database=None)
settings.load_profile("seeded")


# These start first, so that no worker is left alone with one at the end. tests/run.sh prints what each file took.
SLOWEST_FILES = (
    "methods/test_dynamic_models.py",
    "experiments/test_aurora2_recipe.py",
    "experiments/test_custom_recipe.py",
    "test_tutorial.py",
    "jobs/test_slurm.py",
    "corpora/test_aurora2_stand_in.py",
    "experiments/test_multichannel_recipes.py",
    "kaldi/test_real_models.py",
    "install/test_installed.py",
    "experiments/test_users_audio.py",
    "kaldi/test_decode_uncertain.py",
    "corpora/test_aurora5.py",
    "training/test_viterbi_steps.py",
    "training/front_end/test_recipe.py",
    "system/test_plugins.py",
    "experiments/test_triphone_systems.py",
    "experiments/test_librispeech_recipe.py",
    "experiments/test_aurora5_recipe.py",
    "release/test_interface.py",
    "experiments/test_custom_arrays.py",
)


def pytest_collection_modifyitems(items):
    places = {Path(__file__).parent / name: place for place, name in enumerate(SLOWEST_FILES)}
    items.sort(key=lambda item: places.get(item.path, len(places)))


def pytest_terminal_summary(terminalreporter, config):
    if not config.option.durations:
        return
    seconds = Counter()
    for report in (
        each for kind in ("", "passed", "failed") for each in terminalreporter.stats.get(kind, ())
    ):
        seconds[report.nodeid.partition("::")[0]] += getattr(report, "duration", 0)
    terminalreporter.section("slowest files")
    for name, total in seconds.most_common(config.option.durations):
        terminalreporter.line(f"{total:6.1f}s {name}")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item, call):
    return _failed_if_skipped((yield))


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report(collector):
    return _failed_if_skipped((yield))


def _failed_if_skipped(report):
    """CI provides all that tests need, so a skip there is a test that silently stopped running."""
    if report.skipped and os.environ.get("PYUNCDEC_TEST_NO_SKIPS"):
        report.outcome, report.longrepr = (
            "failed",
            f"skipped under PYUNCDEC_TEST_NO_SKIPS: {report.longrepr[-1]}",
        )
    return report


@pytest.fixture(scope="session")
def root():
    return Path(__file__).resolve().parent.parent


def _outside_data(variable, what):
    path = os.environ.get(variable)
    if not path or not Path(path).is_dir():
        pytest.skip(f"set {variable} to {what}")
    return Path(path).resolve()


@pytest.fixture(scope="session")
def sources():
    return _outside_data("PYUNCDEC_TEST_SOURCES", "a filled --sources directory")


@pytest.fixture(scope="session")
def yesno():
    return _outside_data("PYUNCDEC_TEST_YESNO", "a directory with Kaldi's yesno model, graph and features")


@pytest.fixture(scope="session")
def kaldi():
    return _outside_data("PYUNCDEC_TEST_KALDI", "a directory with real Kaldi's an4 and librispeech systems")


@pytest.fixture(scope="session")
def labelled():
    return _outside_data("PYUNCDEC_TEST_LABELLED", "a directory of speech whose boundaries people labelled")


@pytest.fixture(scope="session")
def mfa():
    return _outside_data("PYUNCDEC_TEST_MFA", "a directory with the Montreal Forced Aligner's test models")


@pytest.fixture(scope="session")
def cli():
    """Runs pyuncdec as a user does, and checks its status and that no traceback shows."""

    def run(*arguments, status=0, **options):
        command = [sys.executable, "-m", "pyuncdec", *map(str, arguments)]
        done = subprocess.run(command, capture_output=True, text=True, **options)
        assert "Traceback" not in done.stderr, done.stderr
        assert done.returncode == status, done.stderr
        return done

    return run


@pytest.fixture(scope="session")
def bench(tmp_path_factory):
    from support.bench import Bench

    return Bench(tmp_path_factory.mktemp("bench"))
