"""Damages TextGrids and an MFA archive and reads them under a memory cap. Only InputError may come of it.

PYTHONPATH=tests python -m support.fuzz_alignment SCRATCH_DIR ROUNDS
"""

import io
import json
import random
import struct
import sys
import zipfile
from pathlib import Path

from support.fuzz_loop import fuzz
from support.fuzz_readers import _damage

from pyuncdec.errors import InputError
from pyuncdec.io.textgrid import Interval, TextGrid, read_textgrid, read_whole_textgrid, write_textgrid
from pyuncdec.io.tiers import TierChoice, with_own_tiers
from pyuncdec.system import mfa
from pyuncdec.system.model_archives import unpacked

META = {
    "phones": ["a", "b"],
    "version": "2.0",
    "features": {"type": "mfcc", "frame_shift": 10, "fmllr": True},
}
ODD_VALUES = [None, True, -1, 1e300, "text", [], [1], {}, {"a": "b"}, [["a"]]]
SPAN = struct.pack(">dd", 0, 1)
BINARY = (
    b"ooBinaryFile\x08TextGrid" + SPAN + b"\1\0\0\0\1\x0cIntervalTier\0\1a" + SPAN + b"\0\0\0\1" + SPAN
) + b"\xff\xff\0\1\0\xe9"


def archive(meta):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as file:
        for name, content in ("final.mdl", bytes(50)), ("meta.json", meta):
            file.writestr(zipfile.ZipInfo(f"model/{name}"), content, zipfile.ZIP_DEFLATED)
    return data.getvalue()


def _odd_meta(_, rng):
    meta = json.loads(json.dumps(META))
    part = rng.choice([meta, meta["features"]])
    part[rng.choice([*part, "phone_mapping", "oov_phone", "uses_deltas"])] = rng.choice(ODD_VALUES)
    return archive(json.dumps(meta))


def _unpack(path):
    with unpacked(path) as directory:
        meta = mfa.as_kaldi(directory)
        return meta.is_adaptive, mfa.phone_symbols(directory, meta, 4, list)


def _odd_values(data, rng):
    """Keeps the lines of a TextGrid, so that the mending of quotes and sizes is reached."""
    lines = data.decode().split("\n")
    for at in rng.sample(range(len(lines)), 2):
        sign = rng.choice(['"', '""', '" "', "\n", "1", "-", "e300", "!", "words", '"\n' * 3000])
        place = rng.randrange(max(len(lines[at]) - 8, 0), len(lines[at]) + 1)
        lines[at] = lines[at][:place] + sign + lines[at][place:]
    return "\n".join(lines).encode()


def _use_tiers(path):
    grid, _ = read_whole_textgrid(path)
    try:
        write_textgrid(path.with_suffix(".out"), with_own_tiers(TextGrid(0, 1, (("words", ()),)), grid))
    except InputError as error:
        raise AssertionError("what was read cannot be kept") from error
    TierChoice().speakers(grid, path, path)


def main(directory, rounds):
    path, rng = Path(directory) / "sample", random.Random(0)
    write_textgrid(
        path,
        TextGrid(0, 2, (("a", (Interval(0.5, 1, 'é "b"'), Interval(1, 2, "c"))),) * 2, (("p", ((1, "x"),)),)),
    )
    samples = [
        (read_textgrid, path.read_bytes(), _damage),
        (read_textgrid, path.read_text(encoding="utf-8").encode("utf-16"), _damage),
        (_use_tiers, path.read_bytes(), _odd_values),
        (read_textgrid, BINARY, _damage),
        (_unpack, archive(json.dumps(META)), _damage),
        (_unpack, archive(json.dumps(META)), _odd_meta),
    ]
    fuzz([(read, path, data, damage, int(rounds)) for read, data, damage in samples], rng)


if __name__ == "__main__":
    main(*sys.argv[1:])
