"""Damages tables of transcripts and CHiME-2's lists, and reads them under a memory cap. Only InputError may come of it.

PYTHONPATH=tests python -m support.fuzz_tables SCRATCH_DIR ROUNDS
"""

import gzip
import io
import random
import sys
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
from support.fuzz_loop import fuzz
from support.fuzz_readers import _damage

from pyuncdec.corpora.chime2.annotations import read_list
from pyuncdec.io.audio import write_wav
from pyuncdec.io.datadir.importing import ImportOptions, import_data
from pyuncdec.io.datadir.validate import find_problems

TABLE = 'Title\nfile,speaker,start,end,text\na.wav,Zoë,0,1.5,"Yes, café"\nx/b.wav,bo,1:02,70,no\n'
JSON_LINES = (
    '{"audio": {"path": "a.wav"}, "offset": 0.5, "duration": 1, "text": "Yes, caf\\u00e9"}\n'
    '{"audio": {"path": "b.wav"}, "duration": 71, "text": "no", "words": [1, null]}\n'
)
SIGNS = [
    "[" * 3000,
    "\\ud800",
    "1e99",
    "-1",
    ":",
    *',;\t|"\n /\\.0\u00a0\u2028²',
    "",
    "a.wav",
    'sep="\n',
    "file",
    "<s>",
    "9" * 5000,
]
# Each workbook is read by a new process.
WORKBOOK_SHARE = 25


def _add_signs(data, rng):
    text = data.decode()
    for _ in range(rng.randint(1, 4)):
        at = rng.randrange(len(text) + 1) * (rng.random() < 0.9)
        text = text[:at] + rng.choice(SIGNS) + text[at + rng.choice([0, 1, 6]) :]
    return text.encode()


def _workbook():
    book, stream = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["a.wav", "yes"])
    book.save(stream)
    return stream.getvalue()


def _damage_member(data, rng):
    stream = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(stream, "w") as new:
        chosen = rng.choice(
            [name for name in old.namelist() if name.startswith("xl/") and "theme" not in name]
        )
        for name in old.namelist():
            new.writestr(name, _damage(old.read(name), rng) if name == chosen else old.read(name))
    return stream.getvalue()


def main(directory, rounds):
    root, rng, rounds = Path(directory), random.Random(0), int(rounds)
    (root / "in/x").mkdir(parents=True, exist_ok=True)
    for name in ("a.wav", "x/b.wav"):
        write_wav(root / "in" / name, np.zeros(71_000), 1000)

    def imported(table):
        import_data(root / "in", root / "data", ImportOptions(table))
        assert not find_problems(root / "data")

    table = root / "table"
    samples = [
        (imported, table, TABLE.encode(), _damage, rounds),
        (imported, table, TABLE.encode(), _add_signs, rounds),
        (imported, table, b"a|yes\nb|no no\n", _add_signs, rounds),
        (imported, table, TABLE.encode("utf-16"), _damage, rounds),
        (imported, table, JSON_LINES.encode(), _damage, rounds),
        (imported, table, JSON_LINES.encode(), _add_signs, rounds),
        (
            imported,
            table,
            b'{"a": {"wav": "a.wav", "words": "yes"}, "b": {"wav": "b.wav"}}',
            _add_signs,
            rounds,
        ),
        (imported, table, gzip.compress(TABLE.encode()), _damage, rounds // 5),
        (imported, table, b"a\tann\t0.5\t1.5\tyes it is\na\tbo\t1.6\t1.9\tno\n", _add_signs, rounds),
        (imported, table, _workbook(), _damage_member, rounds // WORKBOOK_SHARE),
        (lambda _: imported(None), root / "in/a.txt", "Déjà vu, 3.5".encode("cp1252"), _damage, rounds),
        (lambda _: imported(None), root / "in/a.txt", b"0.5\t1.5\tyes\n2.0\t3.0\tno\n", _add_signs, rounds),
        (lambda path: list(read_list(path)), table, b"s1_bgab3n day 16000 800 0.1\n", _add_signs, rounds),
    ]
    fuzz(samples, rng)


if __name__ == "__main__":
    main(*sys.argv[1:])
