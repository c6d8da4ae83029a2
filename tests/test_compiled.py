import importlib
import os
import shutil
import subprocess
import sys

import numpy as np
import pytest

from pyuncdec.kernels import machine_code
from pyuncdec.kernels.compiled import fast_exp, fast_log


def test_exp_is_accurate_over_its_range():
    x = np.linspace(-80, 80, 4001, dtype=np.float32)
    np.testing.assert_allclose([fast_exp(each) for each in x], np.exp(np.float64(x)), rtol=1e-5)
    assert 0 < fast_exp(np.float32(-1e30)) < 1e-34


def test_log_is_accurate_over_its_range():
    x = np.float32(np.concatenate([np.geomspace(1e-37, 1e38, 2001), np.linspace(0.5, 2, 2001)]))
    np.testing.assert_allclose([fast_log(each) for each in x], np.log(np.float64(x)), rtol=3e-7, atol=2e-7)


def test_processes_that_start_together_compile_once_though_the_package_is_read_only(root, tmp_path):
    package = tmp_path / "site/pyuncdec/kernels"
    shutil.copytree(root / "pyuncdec/kernels", package, ignore=shutil.ignore_patterns("__pycache__"))
    shutil.copy(root / "pyuncdec/__init__.py", package.parent)
    # Permissions would not stop root; a file in the place of the cache's directory stops anyone.
    (package / "__pycache__").touch()
    environment = {key: value for key, value in os.environ.items() if key != "NUMBA_CACHE_DIR"}
    environment |= {"PYTHONPATH": str(tmp_path / "site"), "XDG_CACHE_HOME": str(tmp_path / "cache")}
    code = "from pyuncdec.kernels.compiled import f32, fast_exp as k; k(f32(0)); print(k.compilations)"
    options = {"env": environment, "cwd": tmp_path, "stdout": subprocess.PIPE}
    processes = [subprocess.Popen([sys.executable, "-c", code], **options) for _ in range(3)]
    assert sorted(int(process.communicate()[0]) for process in processes) == [0, 0, 1]
    assert list((tmp_path / "cache").rglob("*fast_exp*.nbc"))


HEADER = "import numpy as np\nfrom pyuncdec.kernels.compiled import kernel\n"


@pytest.fixture
def define(tmp_path, monkeypatch):
    """Writes modules and imports them afresh, as a new process would. Returns the last."""
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    names = set()

    def define(**sources):
        names.update(sources)
        for name, source in sources.items():
            (tmp_path / f"{name}.py").write_text(HEADER + source)
            sys.modules.pop(name, None)
        importlib.invalidate_caches()
        return importlib.import_module(name)

    yield define
    for name in names:
        sys.modules.pop(name, None)


def test_a_kernel_follows_its_callees_and_constants_in_other_files(define):
    def result(factor, offset):
        outer = define(
            callee=f"@kernel\ndef inner(x): return {factor} * x",
            constants=f"OFFSET = {offset}",
            caller="import callee\nfrom constants import OFFSET\n"
            "@kernel\ndef outer(x): return callee.inner(x) + OFFSET",
        ).outer
        return outer(1), outer.compilations

    assert [result(2, 0), result(2, 0), result(3, 0), result(3, 10)] == [(2, 1), (2, 0), (3, 1), (13, 1)]


@pytest.mark.parametrize("moment", ["after", "during"])
def test_a_file_that_is_replaced_at_or_after_import_leaves_no_old_code_behind(define, tmp_path, moment):
    old, new = (f"@kernel\ndef scale(x): return {factor} * x" for factor in (2, 3))
    upgrade = f"open(__file__, 'w').write({HEADER + new!r})\n"
    running = define(scaling=upgrade + old if moment == "during" else old).scale
    (tmp_path / "scaling.py").write_text(HEADER + new)
    assert running(1) == 2
    assert define(scaling=new).scale(1) == 3


@pytest.mark.parametrize("broken", ["_versions", "_runtime", "_link", "Slot.save"])
def test_plain_numba_takes_over_when_the_cache_fails(define, monkeypatch, caplog, broken):
    def fail(*_):
        raise AttributeError(f"Numba has changed under {broken}")

    monkeypatch.setattr(f"{machine_code.__name__}.{broken}", fail)
    double = define(doubling="@kernel\ndef double(x): return 2 * x").double
    assert (double(4), double(5), double.compilations) == (8, 10, 1)
    assert caplog.text.count(f"Numba has changed under {broken}") == 1


def test_each_kind_of_argument_gets_its_own_code(define):
    pick = define(picking="@kernel\ndef pick(a, pair=(0, 1)): return a[pair[0], pair[1]]").pick
    table = np.arange(12.0).reshape(3, 4)
    for each in table, table.T, table[:, ::2], table.astype(np.float32), table[1:]:
        assert pick(each) == each[0, 1] and pick(each, pair=(1, 0)) == each[1, 0]
    assert pick.compilations == 4


def test_an_array_that_is_read_only_is_not_written_by_code_for_another(define):
    clear, values = define(clearing="@kernel\ndef clear(a): a[0] = 0").clear, np.ones(2)
    clear(values.copy())
    values.flags.writeable = False
    with pytest.raises(Exception, match="readonly"):
        clear(values)


@pytest.mark.parametrize("change", ["cut", "flipped", "_versions", "_machine"])
def test_code_that_is_damaged_or_made_elsewhere_is_compiled_again(define, tmp_path, monkeypatch, change):
    source = "@kernel\ndef double(x): return 2 * x"
    define(doubling=source).double(1)
    [path] = tmp_path.rglob("*.nbc")
    stored = path.read_bytes()
    if change == "cut":
        path.write_bytes(stored[: len(stored) // 2])
    elif change == "flipped":
        path.write_bytes(stored[:-1] + bytes([stored[-1] ^ 1]))
    else:
        other = getattr(machine_code, change)() * 2
        monkeypatch.setattr(machine_code, change, lambda: other)
    again, later = (define(doubling=source).double for _ in range(2))
    assert (again(4), again.compilations, later(5), later.compilations) == (8, 1, 10, 0)


def test_a_kernel_runs_where_nothing_is_writable(define, tmp_path):
    (tmp_path / "__pycache__").touch()
    (tmp_path / "cache").touch()
    assert define(doubling="@kernel\ndef double(x): return 2 * x").double(4) == 8


def test_cached_code_returns_arrays_and_raises_errors_without_numba(define, root, tmp_path):
    source = """from typing import NamedTuple
class Pair(NamedTuple):
    filled: np.ndarray
    same: np.ndarray
@kernel
def make(values, size):
    if size == 7:
        raise ValueError("not seven")
    return Pair(np.empty(size, np.int16), values)
"""
    define(making=source).make(np.ones(2), 1)
    code = """import sys, tracemalloc, numpy as np
from making import Pair, make
values = np.ones(2)
pair = make(values, 3)
assert type(pair) is Pair and pair.filled.dtype == np.int16 and pair.filled.shape == (3,) and pair.same is values
try:
    make(values, 7)
except ValueError as error:
    print(error)
tracemalloc.start()
for _ in range(1000):
    make(values, 10_000)
assert 20_000 < tracemalloc.get_traced_memory()[1] < 100_000
assert not any(name.split(".")[0] == "numba" for name in sys.modules)
import numba
print(numba.njit(lambda a: a[1:])(values), make(values, 2).filled.shape)
"""
    environment = os.environ | {"PYTHONPATH": str(root)}
    printed = subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path, env=environment, text=True)
    assert printed == "not seven\n[1.] (2,)\n"
