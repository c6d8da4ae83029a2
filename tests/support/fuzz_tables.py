"""Damages tables of transcripts and CHiME-2's lists, and reads them under a memory cap. Only InputError may come of it.

PYTHONPATH=tests python -m support.fuzz_tables SCRATCH_DIR ROUNDS
"""

import io
import random
import sys
import zipfile
from pathlib import Path

import openpyxl
from support.fuzz_loop import fuzz
from support.fuzz_readers import _damage

from pyuncdec.corpora.chime2.annotations import read_list
from pyuncdec.io.datadir.importing import ImportOptions, import_data
from pyuncdec.io.datadir.validate import find_problems

TABLE = 'Title\nfile,speaker,start,end,text\na.wav,Zoë,0,1.5,"Yes, café"\nx/b.wav,bo,1:02,70,no\n'
SIGNS = [*',;\t|"\n /\\.0\u00a0\u2028²', "", "a.wav", 'sep="\n', "file", "<s>", "9" * 5000]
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
        (root / "in" / name).write_text("audio")

    def imported(table):
        import_data(root / "in", root / "data", ImportOptions(table))
        assert not find_problems(root / "data")

    table = root / "table"
    samples = [
        (imported, table, TABLE.encode(), _damage, rounds),
        (imported, table, TABLE.encode(), _add_signs, rounds),
        (imported, table, b"a|yes\nb|no no\n", _add_signs, rounds),
        (imported, table, TABLE.encode("utf-16"), _damage, rounds),
        (imported, table, _workbook(), _damage_member, rounds // WORKBOOK_SHARE),
        (lambda _: imported(None), root / "in/a.txt", "Déjà vu, 3.5".encode("cp1252"), _damage, rounds),
        (lambda path: list(read_list(path)), table, b"s1_bgab3n day 16000 800 0.1\n", _add_signs, rounds),
    ]
    fuzz(samples, rng)


if __name__ == "__main__":
    main(*sys.argv[1:])
