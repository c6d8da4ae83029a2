import os
import shutil
import subprocess
import sys

import numpy as np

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
    package.mkdir(parents=True)
    shutil.copy(root / "pyuncdec/__init__.py", package.parent)
    shutil.copy(root / "pyuncdec/kernels/compiled.py", package)
    # Permissions would not stop root; a file in the place of the cache's directory stops anyone.
    (package / "__pycache__").touch()
    environment = {key: value for key, value in os.environ.items() if key != "NUMBA_CACHE_DIR"}
    environment |= {"PYTHONPATH": str(tmp_path / "site"), "XDG_CACHE_HOME": str(tmp_path / "cache")}
    code = "from pyuncdec.kernels.compiled import f32, fast_exp as k; k(f32(0)); print(len(k.stats.cache_misses))"
    options = {"env": environment, "cwd": tmp_path, "stdout": subprocess.PIPE}
    processes = [subprocess.Popen([sys.executable, "-c", code], **options) for _ in range(3)]
    assert sorted(int(process.communicate()[0]) for process in processes) == [0, 0, 1]
    assert list((tmp_path / "cache").rglob("*fast_exp*.nbc"))


def test_a_kernel_follows_its_callees_and_constants_in_other_files(root, tmp_path):
    header = "from pyuncdec.kernels.compiled import kernel\n"
    (tmp_path / "caller.py").write_text(
        f"{header}import callee\nfrom constants import OFFSET\n@kernel\ndef outer(x): return callee.inner(x) + OFFSET\n"
    )

    def result(factor, offset):
        (tmp_path / "callee.py").write_text(f"{header}@kernel\ndef inner(x): return {factor} * x\n")
        (tmp_path / "constants.py").write_text(f"OFFSET = {offset}\n")
        code = "from caller import outer; print(outer(1), len(outer.stats.cache_hits))"
        environment = os.environ | {"PYTHONPATH": str(root), "PYTHONDONTWRITEBYTECODE": "1"}
        return subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path, env=environment).split()

    assert [result(2, 0), result(2, 0), result(3, 0), result(3, 10)] == [
        [b"2", b"0"],
        [b"2", b"1"],
        [b"3", b"0"],
        [b"13", b"0"],
    ]
