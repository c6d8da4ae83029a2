import io
import os
import subprocess
import sys
import zipfile

import pytest
import soundfile
from hypothesis import given
from hypothesis import strategies as st
from support.doc_examples import run_example

from pyuncdec.errors import InputError
from pyuncdec.io.audio import kaldi_entry
from pyuncdec.io.datadir import DataDir
from pyuncdec.io.datadir.importing import ImportOptions, import_data
from pyuncdec.io.datadir.naming import utterance_ids
from pyuncdec.io.datadir.validate import find_problems
from pyuncdec.io.encodings import read_typed_text
from pyuncdec.io.textgrid import Interval, TextGrid, write_textgrid
from pyuncdec.io.transcript_table import TableOptions

CSV = 'file,transcript\na1.wav,"Yes, Café!"\nb2.wav,Don’t.\n'
TEXT = {"a1": "yes café", "b2": "don't"}


def fill(root, files):
    for name, content in files.items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_bytes(content.encode() if isinstance(content, str) else content)


def imported(tmp_path, table=None, audio="a1.wav b2.wav", columns=(), sheet=None, **options):
    fill(tmp_path / "in", dict.fromkeys(audio.split(), "audio"))
    if table is not None:
        fill(tmp_path, {"table": table})
        options |= {"transcripts": tmp_path / "table", "table": TableOptions(dict(columns), sheet)}
    import_data(tmp_path / "in", tmp_path / "data", ImportOptions(**options))
    assert not find_problems(tmp_path / "data")
    return DataDir.read(tmp_path / "data").tables


@pytest.mark.parametrize(
    "table",
    [
        *(CSV.encode(name) for name in ("utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252", "mac_roman")),
        CSV.replace("\n", "\r"),
        "sep=;\r\nDatei;Wortlaut;Dauer\r\na1;Yes, Café!;1,5\r\n;;\r\nb2;Don't;2\r\n",
        'Session 3, March,,\n,,\n Nr , File Name ,TRANSCRIPT\n\n1, A1.WAV , "yes\ncafé" \n2,b2.mp3,don\'t\n',
        'path\tsentence\tup_votes\na1.wav\t"Yes, café\t2\nb2.wav\tDon\'t" \t3\n',
        "text|audio\nyes café|C:\\My Clips\\a1.wav\ndon't|/elsewhere/b2.wav\n",
        "a1.wav,Yes, cafe\u0301\nb2.wav,don't\n",
        "file,text\na1.wav,Yes, café\nfile,text\nb2.wav,don't\nb2.wav,don't\n",
        "a1 YES, CAFÉ\nb2 <s> DON'T </s>\n",
    ],
    ids=lambda table: ascii(table)[:24],
)
def test_forms_of_one_table(tmp_path, table):
    assert imported(tmp_path, table)["text"] == TEXT
    assert not (tmp_path / "data/left_out.txt").exists()


def workbook(**sheets):
    book, stream = pytest.importorskip("openpyxl").Workbook(), io.BytesIO()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(stream)
    return stream.getvalue()


def test_a_workbook_with_a_title_and_numbers_for_names(tmp_path):
    rows = [["Digits"], [], [None, "File", "Text"], [None, 7, "Seven."], [], [None, 12, 12]]
    table = workbook(notes=[["by me"]], words=rows)
    assert imported(tmp_path, table, "007.wav 12.flac")["text"] == {"007": "seven", "12": "12"}
    with pytest.raises(InputError, match="2 sheets .* --sheet"):
        imported(tmp_path, table := workbook(one=rows, two=[[7, "sieben"]]), "007.wav")
    assert imported(tmp_path, table, "007.wav", sheet="two")["text"] == {"007": "sieben"}


@pytest.mark.skipif(sys.platform != "linux", reason="the memory cap needs Linux")
def test_a_small_workbook_cannot_fill_the_memory(tmp_path):
    stream = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(workbook(s=[[1], [2]]))) as old, zipfile.ZipFile(stream, "w") as new:
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(b'"A2"', b'"XFD1048576"'))
    with pytest.raises(InputError, match="cannot be read as a workbook"):
        imported(tmp_path, stream.getvalue())


def test_common_voice_gives_speakers_and_a_subset(tmp_path, caplog):
    one, two = "f" * 128, "a" * 128
    table = f"client_id\tpath\tsentence\n{one}\tx0.mp3\tGone\n{one}\tx1.mp3\tOne\n{two}\tx2.mp3\tTwo\n"
    tables = imported(tmp_path, table, "clips/x1.mp3 clips/x2.mp3 clips/x3.mp3")
    assert tables["utt2spk"] == {f"{'f' * 40}-x1": "f" * 40, f"{'a' * 40}-x2": "a" * 40}
    assert (tmp_path / "data/left_out.txt").read_text().splitlines() == [
        f"rows name no recording of the folder\t{tmp_path}/table, line 2: x0.mp3",
        f"recordings have no transcript\t{tmp_path}/in/clips/x3.mp3",
    ]
    assert caplog.text.count("left out: 1 ") == 2


def test_a_first_row_without_audio_is_no_header(tmp_path):
    imported(tmp_path, "gone.wav,no\na1.wav,yes\nb2.wav,yes\n")
    assert "line 1: gone.wav" in (tmp_path / "data/left_out.txt").read_text()


def test_folders_in_a_table_tell_namesakes_apart(tmp_path):
    tables = imported(tmp_path, "file,text\nin/x/1.wav,one\ny\\1.wav,two\nz/1.wav,three\n", "x/1.wav y/1.wav")
    assert tables["text"] == {"x_1": "one", "y_1": "two"} and tables["utt2spk"] == {"x_1": "x", "y_1": "y"}


def test_a_speaker_typed_in_two_ways_is_one(tmp_path):
    tables = imported(tmp_path, "file,speaker,text\na1.wav,Ann,one\nb2.wav,ann.,two\n")
    assert tables["utt2spk"] == {"a1": "Ann", "b2": "Ann"}


def test_times_give_segments(tmp_path):
    tables = imported(tmp_path, "file;Start;End;text\na1.wav;0;1,5;one\na1.wav;1:02.25;0:01:03;two\n")
    assert sorted(tables["segments"].values()) == ["a1 0.0 1.5", "a1 62.25 63.0"]
    assert tables["wav.scp"] == {"a1": kaldi_entry(tmp_path / "in/a1.wav")}


def test_columns_can_be_named(tmp_path):
    table = "a1|In one go|En un coup|x\nb2|At two|À deux heures|y\n"
    with pytest.raises(InputError, match="2: 'In one go', 3: 'En un coup'.*--text-column"):
        imported(tmp_path, table)
    tables = imported(tmp_path, table, columns={"text": "2", "speaker": "4"})
    assert tables["text"]["b2"] == "at two" and tables["utt2spk"]["b2"] == "y"


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("file,text\nc.wav,no\n", "no row names a recording"),
        ("", "no row names a recording"),
        ("file,text\na1.wav,yes\na1,no\n", "line 3: 'a1.wav' is also in .*line 2"),
        ("file,text\nsame.wav,yes\n", "line 2: 'same.wav' fits"),
        ("file,text,speaker\na1.wav,yes, no,x\n", "line 2: it has more than 3 cells"),
        ("file,start,end,text\na1.wav,2,1,x\n", "line 2: the end"),
        ("path,speaker,up_votes\na1.wav,x,2\n", "which column has the transcripts"),
        ("a1.wav\nb2.wav\n", "no column of transcripts"),
        ("file,text\na1.wav,...\n", "nothing is left"),
        ('{"audio_filepath": "a1.wav"}', "no column of transcripts"),
        ('{"file": "a1.wav", "text": "x"}\n{"file": "b2.wav", "text": \n', "line 2: this is not valid JSON"),
        ('{"file": "a1.wav", "text": "x"}\n{"a": ' + "[" * 100_000, "line 2: the JSON is nested too deeply"),
        ('"a1.wav","yes"\n"b2.wav","say "no""\n', "line 2: a quotation mark is not closed"),
        (b"%PDF-1.4", "PDF"),
        (b"PK\x03\x04 cut", "cannot be read as a workbook"),
        ("file,text\na1.wav,ééé\n".encode() + b"b2.wav,\xff\n", "line 3: this is not utf-8"),
    ],
    ids=lambda value: ascii(value)[:24],
)
def test_faults_of_a_table_are_named(tmp_path, table, message):
    with pytest.raises(InputError, match=message):
        imported(tmp_path, table, "a1.wav b2.wav x/same.wav y/same.wav")
    assert not (tmp_path / "data").exists()


def test_text_files_beside_the_audio(tmp_path):
    files = {
        "Ann Lee/take 1.txt": "Café,\r\nplease.".encode("cp1252"),
        "bo/2.lab": "0 4200 Two.",
        "bo/3.txt": "",
    }
    fill(
        tmp_path / "in",
        files | {"Ann Lee/take 1.WAV": "audio", "bo/5.wav": "", "bo/5.txt": "x", "old.txt": "x"},
    )
    tables = imported(tmp_path, audio="bo/2.m4a bo/3.wav bo/4.wav")
    assert tables["text"] == {"Ann_Lee-take_1": "café please", "bo-2": "two"}
    assert tables["wav.scp"]["Ann_Lee-take_1"] == kaldi_entry(tmp_path / "in/Ann Lee/take 1.WAV")
    assert len((tmp_path / "data/left_out.txt").read_text().splitlines()) == 4
    assert imported(tmp_path, audio="", case=None)["text"]["Ann_Lee-take_1"] == "Café, please."


def test_the_audio_of_an_imported_channel_can_be_read(tmp_path):
    fill(tmp_path / "in", {"it's a.txt": "one"})
    soundfile.write(tmp_path / "in/it's a.flac", [[0.25, -0.5]] * 80, 8000)
    imported(tmp_path, audio="", channel=1)
    assert DataDir.read(tmp_path / "data").audio("it_s_a").samples.tolist() == [[-16384]] * 80


def test_speakers_by_prefix_and_no_transcripts(tmp_path, caplog):
    tables = imported(tmp_path, audio="ann_1.wav ann_2.wav bo-1.wav", speakers="prefix")
    assert tables["utt2spk"] == {"ann_1": "ann", "ann_2": "ann", "bo-1": "bo"}
    assert "text" not in tables and "give --transcripts" in caplog.text


@given(
    st.lists(st.tuples(st.text("a-_2.", min_size=1, max_size=3), st.text("a-_ 2!é", max_size=3)), max_size=8)
)
def test_ids_are_distinct_and_sort_as_their_speakers(rows):
    pairs = utterance_ids([name for name, _ in rows], [speaker for _, speaker in rows])
    assert len(dict(pairs)) == len(rows)
    assert [speaker for _, speaker in sorted(pairs)] == sorted(speaker for _, speaker in pairs)
    owners = {speaker or index for index, (_, speaker) in enumerate(rows)}
    assert len({speaker for _, speaker in pairs}) == len(owners)


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("Grüße aus Köln, ¿qué tal?", "cp1252"),
        ("Grüße aus Köln, café", "cp850"),
        ("Zażółć gęślą jaźń", "cp1250"),
        ("Сегодня хорошая погода, и мы пойдём гулять в парк.", "cp1251"),
        ("Сули Вивата", "cp1251"),
        ("да", "cp1251"),
        ("Καλημέρα σας, τι κάνετε σήμερα το πρωί;", "cp1253"),
        ("今日は天気がいいので、公園へ散歩に行きましょう。", "shift_jis"),
    ],
)
def test_a_code_page_is_guessed_aloud_or_given(tmp_path, caplog, text, encoding):
    (tmp_path / "a").write_bytes(text.encode(encoding))
    assert read_typed_text(tmp_path / "a", encoding) == text and not caplog.text
    assert read_typed_text(tmp_path / "a") == text and "give --encoding" in caplog.text


def test_the_recipe_names_the_command_and_the_command_runs(cli, root, tmp_path):
    fill(tmp_path, {"my wavs/a1.wav": "audio", "t.csv": CSV})
    options = "--train", "my wavs", "--test", "'my wavs'", "--work", "w"
    done = subprocess.run(
        [root / "egs/custom/run.sh", *options], cwd=tmp_path, capture_output=True, text=True
    )
    assert done.returncode == 1 and "pyuncdec import-data 'my wavs' DATA-DIR" in done.stderr
    cli("import-data", "--transcripts", "t.csv", "--case", "upper", "my wavs", "data", cwd=tmp_path)
    assert (tmp_path / "data/text").read_text() == "a1 YES CAFÉ\n"


@pytest.mark.skipif(sys.platform != "linux", reason="the memory cap needs Linux")
def test_damaged_files_give_only_input_errors(root, tmp_path):
    command = [sys.executable, "-m", "support.fuzz_tables", tmp_path, "100"]
    environment = {**os.environ, "PYTHONPATH": f"{root}{os.pathsep}{root / 'tests'}"}
    done = subprocess.run(command, capture_output=True, text=True, env=environment)
    assert done.returncode == 0, done.stderr
    refused, _, total, _ = done.stdout.split()
    assert 0 < int(refused) < int(total)


def test_the_documented_example(tmp_path):
    assert run_example("importing.md", "table", tmp_path) == ["a two eight\nb don't stop\n"]


def test_textgrids_and_timed_labels_give_segments_and_speakers(tmp_path):
    turns = Interval(0, 1.5, "One, two."), Interval(2, 3, "Three and four")
    french = tuple(each._replace(text="un deux") for each in turns)
    fill(tmp_path / "in", {"y/b.txt": "0.250000\t1.000000\tFive six\n"})
    write_textgrid(tmp_path / "in/x/a.TextGrid", TextGrid(0, 3, (("A", turns), ("French", french))))
    tables = imported(tmp_path, audio="x/a.wav y/b.wav")
    assert [
        (tables["utt2spk"][key], tables["segments"][key], text) for key, text in tables["text"].items()
    ] == [
        ("x_A", "a 0.0 1.5", "one two"),
        ("x_A", "a 2.0 3.0", "three and four"),
        ("y", "b 0.25 1.0", "five six"),
    ]
    (tmp_path / "in/y/b.txt").unlink()
    assert set(imported(tmp_path, audio="", tiers=["french"])["text"].values()) == {"un deux"}


def test_what_is_not_speech_is_left_out_aloud(tmp_path, caplog):
    fill(tmp_path / "in", {"a1.txt": "[00:00:01] ANN: Yes (door slams) thanks.\n[00:00:04] BOB: No."})
    assert imported(tmp_path, audio="a1.wav")["text"] == {"a1": "yes [door_slams] thanks no"}
    assert "time stamps" in caplog.text
