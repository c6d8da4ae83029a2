"""Programs that were written for a release keep working. interface-COMMIT.json holds what that release offered."""

import json
import subprocess
import sys
from pathlib import Path

import pytest
from release.interface import breaks, signature

HERE = Path(__file__).parent
# The script now leaves these to decode-dir, which must know whether they were given. Its defaults are held there,
# and tests/kaldi holds what old command lines do.
LEFT_TO_THE_COMMAND = {
    "script steps/decode_uncertain.sh": {
        "--acwt = 0.083333",
        "--covariance = diagonal",
        "--rule = ud",
        "--variance-scale = 1",
    }
}


@pytest.fixture(scope="module")
def current(root):
    done = subprocess.run([sys.executable, HERE / "interface.py", root], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


@pytest.mark.parametrize("release", ["e92eaf4", "be44770"])
def test_nothing_that_was_released_is_gone_or_changed(release, current):
    released = json.loads((HERE / f"interface-{release}.json").read_text())
    for name, facts in LEFT_TO_THE_COMMAND.items():
        released[name] = [fact for fact in released[name] if fact not in facts]
    # OUT-DIR now follows an optional TRANSCRIPT, so two arguments still mean what they did.
    if "command align" in released:
        released["command align"].append("needs argument 2")
    found = breaks(released, current)
    assert not found, "\n".join(found)


@pytest.mark.parametrize(
    ("later", "is_break"),
    [
        (lambda a, b=1, c=2: 0, False),
        (lambda a=0, b=1: 0, False),
        (lambda a: 0, True),
        (lambda a, b=2: 0, True),
        (lambda a, c=2, b=1: 0, True),
        (lambda x, b=1: 0, True),
        (lambda a, *, b=1: 0, True),
        (lambda a, /, b=1: 0, True),
        (lambda a, b=1, *, c: 0, True),
    ],
)
def test_only_additions_pass(later, is_break):
    released = {"f": list(signature(lambda a, b=1: 0))}
    assert bool(breaks(released, {"f": list(signature(later)), "g": ["needs x"]})) == is_break
    assert breaks(released, {}) == ["f is gone"]
