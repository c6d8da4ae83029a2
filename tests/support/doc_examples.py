"""Runs the worked examples of the docs, so that they cannot go stale.

A comment on the line before a fenced block, unseen in the rendered page, makes the block part of an example:

    <!-- example: NAME -->             a `bash` or `python` block to run
    <!-- example: NAME file=PATH -->   a block of any language to save as PATH
"""

import os
import re
import subprocess
import sys
from pathlib import Path

_ROOT = Path(__file__).resolve().parents[2]
_BLOCK = re.compile(r"^<!-- example: (\S+)(?: file=(\S+))? -->\n```(\w*)\n(.*?)^```$", re.M | re.S)
_RUNNERS = {"bash": ["bash", "-euo", "pipefail", "-c"], "python": [sys.executable, "-c"]}


def run_example(page, name, directory, **variables):
    """Runs the blocks of example `name` of docs/`page` in order, and returns what each run block printed.

    Each is a process of its own in `directory`, with `variables` in its environment. A link there to egs/
    lets a block call a recipe as from the checkout; it must pass --work.
    """
    text = (_ROOT / "docs" / page).read_text(encoding="utf-8")
    blocks = [block[1:] for block in _BLOCK.findall(text) if block[0] == name]
    assert blocks, f"docs/{page} has no example '{name}'"
    assert len(blocks) == len(re.findall(rf"<!-- example: {re.escape(name)} ", text)), "a mark has no block"
    if not (directory / "egs").exists():
        (directory / "egs").symlink_to(_ROOT / "egs")
    environment = {**os.environ, "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    environment |= {variable: str(value) for variable, value in variables.items()}
    outputs = []
    for path, language, code in blocks:
        if path:
            (directory / path).parent.mkdir(parents=True, exist_ok=True)
            (directory / path).write_text(code, encoding="utf-8")
            continue
        done = subprocess.run(
            [*_RUNNERS[language], code], cwd=directory, env=environment, capture_output=True, text=True
        )
        assert done.returncode == 0 and "Traceback" not in done.stderr, f"{code}\n{done.stderr}"
        outputs.append(done.stdout)
    return outputs
