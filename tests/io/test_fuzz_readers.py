import subprocess
import sys

import pytest


@pytest.mark.skipif(sys.platform != "linux", reason="the memory cap needs Linux")
def test_damaged_files_give_only_input_errors(root, tmp_path):
    command = [sys.executable, root / "tests/support/fuzz_readers.py", tmp_path, "150"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert "Traceback" not in done.stderr
    refused, _, total, _ = done.stdout.split()
    assert int(total) / 2 < int(refused) < int(total)


@pytest.mark.skipif(sys.platform != "linux", reason="the memory cap needs Linux")
def test_damaged_audio_gives_only_input_errors(root, tmp_path):
    command = [sys.executable, "-m", "support.fuzz_audio", tmp_path, "10"]
    done = subprocess.run(command, capture_output=True, text=True, cwd=root / "tests")
    assert done.returncode == 0 and "Traceback" not in done.stderr, done.stderr
    refused, _, total, _ = done.stdout.split()
    assert int(total) / 5 < int(refused) < int(total)
