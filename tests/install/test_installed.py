"""The package as users install it, away from the checkout. Its dependencies are borrowed, not downloaded."""

import os
import shutil
import site
import subprocess
import sys
import venv
from pathlib import Path

import pytest
from support.doc_examples import run_example

from pyuncdec.io import shipped
from pyuncdec.io.results import read_results
from pyuncdec.io.shipped import recipe_names

SHIPPED = ("egs/", "steps/", "utils/", "local/", "conf/", "path.sh")
OUTSIDE = {"PATH": os.defpath, "PYTHONPATH": ""}


def run(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout + done.stderr


def install(requirement, directory):
    """Gives the new environment's site-packages."""
    venv.create(directory, symlinks=True)
    [packages] = directory.glob("lib/python*/site-packages")
    (packages / "borrowed.pth").write_text("\n".join(site.getsitepackages()))
    options = "--no-deps", "--no-index", "--no-build-isolation", "--no-compile", "--ignore-installed"
    command = directory / "bin/python", "-m", "pip", "install", *options, requirement
    run(*command, cwd=directory, env=os.environ | {"PYTHONPATH": ""})
    return packages


def contents(package):
    files = [path for path in package.rglob("*") if path.is_file() and "__pycache__" not in path.parts]
    return {str(path.relative_to(package)): path.read_bytes() for path in files}


@pytest.fixture(scope="module")
def repository(root, tmp_path_factory):
    """The checkout as it is now, committed, and with the output of a run lying in it."""
    pytest.importorskip("hatchling")
    if not shutil.which("git") or not (root / ".git").exists():
        pytest.skip("this needs git and a git checkout")
    copy = tmp_path_factory.mktemp("repository")
    for name in run("git", "ls-files", "-z", "--cached", "--others", "--exclude-standard", cwd=root).split(
        "\0"
    ):
        if (root / name).is_file() or (root / name).is_symlink():
            (copy / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(root / name, copy / name, follow_symlinks=False)
    identity = "-c", "user.name=test", "-c", "user.email=test@localhost", "-c", "commit.gpgsign=false"
    for arguments in ("init",), ("add", "."), (*identity, "commit", "-m", "Test"):
        run("git", *arguments, cwd=copy)
    (copy / "egs/aurora2/exp").mkdir()
    (copy / "egs/aurora2/exp/results.tsv").touch()
    return copy


@pytest.fixture(scope="module")
def from_wheel(repository, tmp_path_factory):
    """By way of the source archive, as `python -m build` does it."""
    scratch = tmp_path_factory.mktemp("wheel")
    run(sys.executable, "-m", "hatchling", "build", "-t", "sdist", "-d", scratch, cwd=repository)
    run("tar", "-xf", *scratch.glob("*.tar.gz"), "--strip-components=1", cwd=scratch)
    run(sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", scratch, cwd=scratch)
    return install(*scratch.glob("*.whl"), tmp_path_factory.mktemp("environment"))


@pytest.fixture(scope="module")
def program(from_wheel):
    return from_wheel.parents[2] / "bin/pyuncdec"


def test_the_wheel_holds_the_code_and_the_recipes_and_no_output(repository, from_wheel):
    tracked = run("git", "ls-files", cwd=repository).splitlines()
    files = [name for name in tracked if Path(name).name not in ("steps", "utils")]
    expected = {name.removeprefix("pyuncdec/") for name in files if name.startswith("pyuncdec/")}
    expected |= {f"share/{name}" for name in files if name.startswith(SHIPPED)}
    assert contents(from_wheel / "pyuncdec").keys() == expected


def test_a_git_url_installs_the_same_files(repository, from_wheel, tmp_path):
    from_git = install(f"git+{repository.as_uri()}", tmp_path / "environment")
    assert contents(from_git / "pyuncdec") == contents(from_wheel / "pyuncdec")
    assert run(tmp_path / "environment/bin/pyuncdec", "recipe-root", env=OUTSIDE).startswith(str(from_git))


@pytest.mark.parametrize("recipe", recipe_names())
def test_every_recipe_stands_alone_after_a_move(program, root, tmp_path, recipe):
    run(program, "init", recipe, tmp_path / "first", env=OUTSIDE)
    copy = (tmp_path / "first").rename(tmp_path / "it's [a] $copy")
    assert "--work DIR" in run(copy / "run.sh", "--help", env=OUTSIDE)
    check = '. "$0/path.sh"; pyuncdec check-systems --conf "$0/conf" --conf "$PYUNCDEC_ROOT/conf" --experiment all .'
    if (copy / "conf/task.yaml").exists():
        assert "baseline" in run("bash", "-euc", check, copy, env=OUTSIDE, cwd=tmp_path)
    assert all(path.resolve(strict=True).is_relative_to(copy) for path in copy.rglob("*"))
    for script in (root / "egs" / recipe).glob("local/*"):
        assert os.access(copy / "local" / script.name, os.X_OK) == os.access(script, os.X_OK)
    # A copy has no other recipe beside it.
    scripts = [copy / "run.sh", *copy.glob("local/*.sh")]
    assert not [
        path for path in scripts if "$recipe/../" in path.read_text() or "ROOT/egs" in path.read_text()
    ]


def test_the_documented_trial_runs_from_the_wheel(root, from_wheel, program, tmp_path):
    # Only the front end's kernels are left to compile. The checkout lends the others, which their checksums allow.
    for path in (root / "pyuncdec").rglob("*.nbc"):
        if "enhance" not in (name := path.relative_to(root)).parts:
            (from_wheel / name).parent.mkdir(exist_ok=True)
            shutil.copy(path, from_wheel / name)
    run_example("installing.md", "init", tmp_path, PATH=f"{program.parent}:{os.defpath}", PYTHONPATH="")
    clean = [row for row in read_results(tmp_path / "digits/exp/results.tsv") if row.snr == "clean"]
    assert clean and sum(row.wer for row in clean) / len(clean) < 50
    assert list(from_wheel.glob("pyuncdec/enhance/__pycache__/*.nbc"))


def test_init_fills_an_empty_directory_and_spares_a_used_one(cli, tmp_path):
    cli("init", "aurora2", ".", cwd=tmp_path)
    assert (tmp_path / "steps/train.sh").is_file()
    assert [path.name for path in tmp_path.glob(".*")] == [".written-by-pyuncdec"]
    (tmp_path / "run.sh").write_text("mine")
    assert "not an empty directory" in cli("init", "aurora2", tmp_path, status=1).stderr
    assert (tmp_path / "run.sh").read_text() == "mine"
    assert "did you mean 'aurora2'" in cli("init", "aurora-2", tmp_path / "new", status=1).stderr


def test_init_leaves_out_what_a_run_left_in_the_recipe(tmp_path, monkeypatch):
    recipe = tmp_path / "checkout/egs/digits"
    for name in "run.sh", "exp/results.tsv", ".lock", ".backup/RESULTS.md":
        (recipe / name).parent.mkdir(parents=True, exist_ok=True)
        (recipe / name).write_text("x")
    monkeypatch.setattr(shipped, "shipped_root", lambda: tmp_path / "checkout")
    monkeypatch.setattr(shipped, "copy_shared", lambda directory: None)
    shipped.copy_recipe("digits", tmp_path / "copy")
    assert {path.name for path in (tmp_path / "copy").iterdir()} == {"run.sh", "steps", "utils"}


def test_kaldi_s_tree_works_from_the_wheel(program, tmp_path):
    run(program, "init", "kaldi", tmp_path / "it's kaldi", env=OUTSIDE)
    script = """KALDI_ROOT=$PWD; . tools/env.sh
        echo "0 1 <s> <s>" | egs/wsj/s5/utils/s2eps.pl; echo 0 | fstcompile | fstprint"""
    printed = run("bash", "-euc", script, env=OUTSIDE, cwd=tmp_path / "it's kaldi")
    assert printed.split() == ["0", "1", "<eps>", "<eps>", "0"]
