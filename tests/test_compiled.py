import os
import shutil
import subprocess
import sys

import numpy as np

from pyuncdec.compiled import fast_exp, fast_log


def test_exp_is_accurate_over_its_range():
    x = np.linspace(-80, 80, 4001, dtype=np.float32)
    np.testing.assert_allclose([fast_exp(each) for each in x], np.exp(np.float64(x)), rtol=1e-5)
    assert 0 < fast_exp(np.float32(-1e30)) < 1e-34


def test_log_is_accurate_over_its_range():
    x = np.float32(np.concatenate([np.geomspace(1e-37, 1e38, 2001), np.linspace(0.5, 2, 2001)]))
    np.testing.assert_allclose([fast_log(each) for each in x], np.log(np.float64(x)), rtol=3e-7, atol=2e-7)


def test_processes_that_start_together_compile_once_though_the_package_is_read_only(root, tmp_path):
    package = tmp_path / "site/pyuncdec"
    package.mkdir(parents=True)
    for name in "__init__.py", "compiled.py":
        shutil.copy(root / "pyuncdec" / name, package)
    # Permissions would not stop root; a file in the place of the cache's directory stops anyone.
    (package / "__pycache__").touch()
    environment = {key: value for key, value in os.environ.items() if key != "NUMBA_CACHE_DIR"}
    environment |= {"PYTHONPATH": str(package.parent), "XDG_CACHE_HOME": str(tmp_path / "cache")}
    code = "from pyuncdec.compiled import f32, fast_exp as k; k(f32(0)); print(len(k.stats.cache_misses))"
    options = {"env": environment, "cwd": tmp_path, "stdout": subprocess.PIPE}
    processes = [subprocess.Popen([sys.executable, "-c", code], **options) for _ in range(3)]
    assert sorted(int(process.communicate()[0]) for process in processes) == [0, 0, 1]
    assert list((tmp_path / "cache").rglob("*fast_exp*.nbc"))
