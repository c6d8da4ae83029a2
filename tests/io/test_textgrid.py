import os
import re
import shutil
import subprocess

import pytest
from hypothesis import given
from hypothesis import strategies as st

from pyuncdec.errors import InputError
from pyuncdec.io.textgrid import Interval, TextGrid, read_textgrid, write_textgrid

AWKWARD = 'café "x" ! 3 <exists> 𝄞\nitem [2]:'
GRID = TextGrid(
    0, 2.5, (('Mary "M"', (Interval(0.00001, 0.5, AWKWARD), Interval(1, 2.5, "b"))), ("John", ()))
)
SHORT = 'File type = "ooTextFile"\nObject class = "TextGrid"\n\n'
SHORT += '0\n2\n<exists>\n1\n"IntervalTier"\n"é"\n0\n2\n1\n0.5\n2\n"a"\n'


def praat(directory, script):
    if not (program := shutil.which("praat_nogui") or shutil.which("praat")):
        pytest.skip("install Praat")
    (directory / "script.praat").write_text(script, encoding="utf-8")
    home = {**os.environ, "HOME": str(directory)}
    done = subprocess.run([program, "--run", directory / "script.praat"], capture_output=True, env=home)
    assert done.returncode == 0, done.stderr


def test_praat_opens_ours_and_we_read_each_form_that_it_saves(tmp_path):
    write_textgrid(tmp_path / "ours", GRID)
    forms = ["text", "short text", "chronological text", "binary"]
    saving = "".join(f'Save as {form} file: "{form}"\n' for form in forms)
    points = 'Insert point tier: 2, "bell"\nInsert point: 2, 1, "ding"\n'
    praat(tmp_path, f'Read from file: "ours"\nSave as text file: "again"\n{points}{saving}')
    assert (tmp_path / "again").read_text(encoding="utf-16") == (tmp_path / "ours").read_text(
        encoding="utf-8"
    )
    assert [read_textgrid(tmp_path / form) for form in forms] == [GRID] * 4


@given(
    st.lists(st.text(st.characters(codec="utf-8", exclude_characters="\0\r")).filter(str.strip), max_size=4)
)
def test_any_label_stays_text(tmp_path_factory, labels):
    path = tmp_path_factory.mktemp("grid") / "a.TextGrid"
    tier = tuple(Interval(n / 3, (n + 1) / 3, text) for n, text in enumerate(labels))
    grid = TextGrid(0, 2, tuple((name, tier) for name in labels))
    write_textgrid(path, grid)
    assert read_textgrid(path) == grid


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-16-le", "latin-1"])
@pytest.mark.parametrize("ending", ["\r\n", "\r"])
def test_encodings_and_line_ends(tmp_path, encoding, ending):
    (tmp_path / "a").write_bytes(SHORT.replace("0.5", "0,5 ! 7").replace("\n", ending).encode(encoding))
    assert read_textgrid(tmp_path / "a") == TextGrid(0, 2, (("é", (Interval(0.5, 2, "a"),)),))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "not a Praat TextGrid"),
        (SHORT.replace('"TextGrid"', '"Pitch 1"'), "not a Praat TextGrid"),
        (SHORT.removesuffix('"a"\n'), "line 14: the TextGrid is cut short"),
        (SHORT.removesuffix('"\n'), "line 15: expected text in quotes"),
        (SHORT.replace("0.5", "3"), "line 14: expected a start and a later end"),
        (
            SHORT.replace("1\n0.5\n2", "2\n0.5\n1"),
            "line 15: the TextGrid is cut short after 1 of 2 intervals",
        ),
        (SHORT.replace('"a"', '"5 feet 10"\ntall"'), "line 16: expected a number, not 'tall\"'"),
    ],
)
def test_damage_is_named(tmp_path, text, message):
    (tmp_path / "a").write_text(text, encoding="utf-8")
    with pytest.raises(InputError, match=message):
        read_textgrid(tmp_path / "a")


def test_what_praat_would_refuse_is_not_written(tmp_path):
    with pytest.raises(InputError, match="overlaps"):
        write_textgrid(tmp_path / "a", TextGrid(0, 2, (("a", (Interval(0, 1, "a"), Interval(0.9, 2, "b"))),)))
    assert not (tmp_path / "a").exists()


def long_form(path, labels):
    """As a script writes it, which doubles no quotation mark."""
    tier = tuple(Interval(n, n + 1, f"@{n}@") for n in range(len(labels)))
    write_textgrid(path, TextGrid(0, len(labels), (("a", tier), ("b", tier))))
    text = path.read_text()
    for n, label in enumerate(labels):
        text = text.replace(f"@{n}@", label)
    return text


def short_form(text):
    return re.sub(r"(?m)^ *(item|intervals) \[\d*\]: ?\n|^ *(?!File|Object)[\w: ]+ = ", "", text)


@pytest.mark.parametrize("form", [str, short_form])
@pytest.mark.parametrize(
    "label",
    [
        'She was "tired" of it',
        '"Hello," he said',
        'he said "no"',
        '"yes"',
        'a 12" 45 record',
        '5 feet 10"',
        'a " b',
    ]
    + ['"Stop" ! he said', 'he said "go"\nand left, "at once"'],
)
def test_undoubled_quotes_do_not_cut_a_label(tmp_path, caplog, label, form):
    (tmp_path / "a").write_text(form(long_form(tmp_path / "a", [label, "", "1 more", label])))
    tier = Interval(0, 1, label), Interval(2, 3, "1 more"), Interval(3, 4, label)
    assert read_textgrid(tmp_path / "a").tiers == (("a", tier), ("b", tier))
    assert len(re.findall(r"line 1[58]: a quotation mark", caplog.text)) == 1


@pytest.mark.parametrize("form", [str, short_form])
@pytest.mark.parametrize(("old", "new"), [(3, 0), (3, 2), (3, 4), (2, 1), (2, 3)])
def test_wrong_sizes_of_tiers_and_of_the_grid_lose_nothing(tmp_path, caplog, old, new, form):
    text = long_form(tmp_path / "a", "xyz").replace(f"size = {old}", f"size = {new}")
    (tmp_path / "a").write_text(form(text))
    assert [[each.text for each in tier] for _, tier in read_textgrid(tmp_path / "a").tiers] == [
        list("xyz")
    ] * 2
    assert "size" in caplog.text


def test_several_values_and_comments_on_a_line(tmp_path, caplog):
    text = '"ooTextFile" "TextGrid" 0 2 <exists> 1 tier\n"IntervalTier" "a" ! the "first" tier\n0 2 2\n'
    (tmp_path / "a").write_text(text + '0 1 "x ""y""" 1 2 "z" ! last')
    assert read_textgrid(tmp_path / "a").tiers == (("a", (Interval(0, 1, 'x "y"'), Interval(1, 2, "z"))),)
    assert not caplog.text


def test_a_code_page_can_be_given(tmp_path):
    (tmp_path / "a").write_bytes(SHORT.replace("é", "да").encode("cp1251"))
    assert read_textgrid(tmp_path / "a", "cp1251").tiers[0][0] == "да"


def test_praat_opens_our_point_tiers(tmp_path):
    points = (("bell", ((0.5, 'a "ding"'), (2, ""))),)
    write_textgrid(tmp_path / "ours", TextGrid(0, 2.5, GRID.tiers, points))
    praat(tmp_path, 'Read from file: "ours"\nSave as binary file: "again"\n')
    assert read_textgrid(tmp_path / "again").points == points
