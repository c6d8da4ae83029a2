"""`egs/aurora2/run.sh` as a newcomer meets it, with nothing compiled, beside another checkout's if one is given.

Each runs from a fresh copy of its files with this environment's packages, so the install is left out. Both run at once,
so that a busy spell hits them alike. It takes some minutes.
"""

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from measure import report, run_command

ROOT = Path(__file__).resolve().parents[2]


def first_run(checkout, copy, options):
    """CPU seconds, and the numbers of systems and of tuning trials."""
    tracked = subprocess.run(["git", "ls-files", "-z"], cwd=checkout, capture_output=True, check=True).stdout
    for name in filter(None, os.fsdecode(tracked).split("\0")):
        (copy / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(checkout / name, copy / name, follow_symlinks=False)
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONDONTWRITEBYTECODE"}
    environment |= {"PYTHONPATH": str(copy), "XDG_CACHE_HOME": str(copy / "cache")}
    environment |= {"NUMBA_CACHE_DIR": str(copy / "kernels")}
    environment["PATH"] = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    work = copy / "work"
    seconds, *_ = run_command(
        copy / "egs/aurora2/run.sh", "--work", work, *options, env=environment, cwd=copy
    )
    return seconds, *(len(list(work.glob(each))) for each in ("exp/*/*/tuning.yaml", "exp/cache/trials/*"))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--other", type=Path, help="a checkout to compare with")
    parser.add_argument("--nj", help="(default: as run.sh)")
    args = parser.parse_args()
    checkouts, options = [ROOT, *filter(None, [args.other])], ["--nj", args.nj] if args.nj else []
    with tempfile.TemporaryDirectory() as scratch, ThreadPoolExecutor() as threads:
        runs = [
            threads.submit(first_run, each, Path(scratch, str(n)), options)
            for n, each in enumerate(checkouts)
        ]
        found = [run.result() for run in runs]
    for name, (seconds, systems, trials) in zip(("this checkout", "the other"), found, strict=False):
        print(f"{name}: {seconds:.0f} CPU seconds for {systems} systems and {trials} trials")
    if args.other:
        report("cost of the first run", found[0][0] / found[1][0], "the other checkout")


if __name__ == "__main__":
    main()
