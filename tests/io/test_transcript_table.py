"""Which column, unit and layout a table is read by. The audio is real, since its length decides."""

import gzip
import json
import re
import tracemalloc

import numpy as np
import pytest
import soundfile
from hypothesis import given, settings
from hypothesis import strategies as st

from pyuncdec.errors import InputError
from pyuncdec.io.folders import RecordingNames
from pyuncdec.io.transcript_table import TableOptions, layouts, read_transcript_table

SECONDS = {"1": 2, "2": 3, "3": 2.5, "talk": 12, "long": 400, "ann/x": 2, "bob/x": 2, "bob/y": 2}
ONE, TWO = "The kettle is on.", "Nobody came to tea."
BOTH = [("1", ONE, "", None), ("2", TWO, "", None)]
PARTS = [("talk", ONE, "", (0.5, 2.25)), ("talk", TWO, "", (8.0, 10.5))]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    root = tmp_path_factory.mktemp("recordings")
    for name, seconds in SECONDS.items():
        (root / name).parent.mkdir(exist_ok=True)
        soundfile.write(root / f"{name}.flac", np.zeros(int(8000 * seconds), np.int16), 8000)
    return root


def entries(folder, table, unit=None, skipped=None, **columns):
    path = folder.parent / "table"
    path.write_bytes(table.encode() if isinstance(table, str) else table)
    names = RecordingNames(folder, (folder / f"{name}.flac" for name in SECONDS))
    skip = pytest.fail if skipped is None else skipped
    found = read_transcript_table(path, names, TableOptions(columns, time_unit=unit), skip)
    return [
        (str(audio.relative_to(folder).with_suffix("")), text, speaker, times and tuple(np.round(times, 6)))
        for audio, text, speaker, times in found
    ]


def lines(*records):
    return "".join(json.dumps(each) + "\n" for each in records)


WHOLE = {
    "row numbers before a heading File": f"No.,File,Text\n2,1,{ONE}\n3,2,{TWO}\n",
    "an index of pandas before an unknown heading": f",Aufnahme,text\n2,1,{ONE}\n3,2,{TWO}\n",
    "an id before a path": f"id,path,text\n2,1.wav,{ONE}\n1,2.wav,{TWO}\n",
    "row numbers with no header": f"2\t1.flac\t{ONE}\n3\t2.flac\t{TWO}\n",
    "a label": f"file,label,Äußerung\n1.wav,calm,{ONE}\n2.wav,sad,{TWO}\n",
    "an utterance's id": f"file,utterance,said\n1.wav,u01,{ONE}\n2.wav,u02,{TWO}\n",
    "a count of words": f"file,words,said\n1.wav,4,{ONE}\n2.wav,4,{TWO}\n",
    "a text's number": f"file,text,stimulus\n1.wav,12,{ONE}\n2.wav,13,{TWO}\n",
    "a sentence's id": f"file,sentence,prompt\n1.wav,s1,{ONE}\n2.wav,s2,{TWO}\n",
    "the name of a passage": f"file,text,said\n1.wav,rainbow,{ONE}\n2.wav,rainbow,{TWO}\n",
    "a list's letter": f"file,text,sentence\n1.wav,A,{ONE}\n2.wav,B,{TWO}\n",
    "classes of two words": f"file,label,said\n1.wav,very calm,{ONE}\n2.wav,quite sad,{TWO}\n",
    "counts that add up": f"file,errors,total,right,text\n1.wav,1,4,3,{ONE}\n2.wav,0,4,4,{TWO}\n",
    "measurements": f"file,f0,f1,text\n1.wav,120.5,900.2,{ONE}\n2.wav,130.5,1500,{TWO}\n",
    "JSON with the times of words": lines(
        *({"file": n, "text": text, "words": [{"text": "x", "start": 0.5, "end": 1}]} for n, text, *_ in BOTH)
    ),
    "a translation": f"file,translation,Original\n1.wav,Der Kessel ist an,{ONE}\n2.wav,Es kam keiner,{TWO}\n",
    "LJSpeech": f'1|The kettle is "on.|{ONE}\n2|{TWO}|\n',
    "FLEURS": "".join(
        f"{n}\t{n}.wav\t{text.upper()}\t{text}\t{' '.join(text)}\t{8000 * (n + 1)}\tMALE\n"
        for n, text in [(1, ONE), (2, TWO)]
    ),
    "Hugging Face": lines(
        {"file_name": "1.flac", "transcription": ONE}, {"transcription": TWO, "file_name": "2.flac"}
    ),
    "a data set's export": lines(
        *({"id": 3, "audio": {"path": f"{n}.wav", "array": [0.1]}, "sentence": text} for n, text, *_ in BOTH)
    ),
    "NeMo": lines(
        *({"audio_filepath": f"/d/{n}.wav", "duration": SECONDS[n], "text": text} for n, text, *_ in BOTH)
    ),
    "NeMo with offsets of 0": lines(
        *(
            {"audio_filepath": f"{n}.wav", "offset": 0, "duration": SECONDS[n], "text": text}
            for n, text, *_ in BOTH
        )
    ),
    "SpeechBrain's JSON": json.dumps(
        {f"u{n}": {"wav": f"{n}.wav", "words": text} for n, text, *_ in BOTH}, indent=1
    ),
    "SpeechBrain's CSV": f"ID,duration,wav,start,stop,wrd\na,2,1.wav,0,16000,{ONE}\nb,3,2.wav,0,24000,{TWO}\n",
    "a JSON list": json.dumps([{"path": n, "text": text} for n, text, *_ in BOTH], indent=2),
    "JSON by name": json.dumps({"1.wav": ONE, "2.wav": TWO}),
    "JSON Lines under a remark": "# exported\n" + lines(*({"file": n, "text": text} for n, text, *_ in BOTH)),
    "gzip": gzip.compress(lines(*({"file": n, "text": text} for n, text, *_ in BOTH)).encode()),
    "clips that are cut already": f"file,begin_time,end_time,text\n1,61.5,63.5,{ONE}\n2,0.25,3.25,{TWO}\n",
}


@pytest.mark.parametrize("layout", WHOLE)
def test_the_names_and_the_sentences_are_found(folder, layout):
    assert entries(folder, WHOLE[layout]) == BOTH


def test_a_column_of_row_numbers_does_not_stand_in_for_absent_files(folder):
    skipped = []
    assert entries(folder, "No.,File,Text\n1,101,a\n2,102,b\n3,2,c\n", skipped=skipped.append) == [
        ("2", "c", "", None)
    ]
    assert len(skipped) == 2
    with pytest.raises(InputError, match="no row names a recording"):
        entries(folder, "No.,File,Text\n1,101,a\n2,102,b\n")


def test_of_two_near_copies_the_one_without_digits_is_taken(folder):
    assert entries(folder, "1|She left in May two thousand.|She left in May 2000.\n")[0][1].endswith(
        "thousand."
    )


@pytest.mark.parametrize(
    ("table", "text"),
    [
        ("file,label,notes\n1,yes,a bit noisy here\n2,no,door slams twice\n", "yes"),
        ("file,text,setting\n1,yes,in the car\n2,no,at the station\n", "yes"),
        ("file,text,setting\n1,wake up,in a moving car\n2,wake up,in a moving car\n", "wake up"),
        ("1.wav,7\n2.wav,4\n", "7"),
        ("1.wav,Yes, thanks\n2.wav,No, not now\n", "Yes, thanks"),
        ("file,label,内容\n1,高兴,今天天气很好我们出去\n2,难过,他没有来参加会议\n", "今天天气很好我们出去"),
    ],
)
def test_short_transcripts_and_those_without_spaces(folder, table, text):
    assert entries(folder, table)[0][1:3] == (text, "")


@pytest.mark.parametrize(
    "table",
    [
        f"1.wav|ann|{ONE}\n2.wav|bob|{TWO}\n",
        f"1.wav\t{ONE}\tann\tf\n2.wav\t{TWO}\tbob\tm\n",
        f"ann,1.wav,2.0,{ONE},train\nbob,2.wav,3.0,{TWO},test\n",
        f"1|{ONE}|{ONE}|ann\n2|{TWO}|{TWO}|bob\n",
    ],
)
def test_a_table_with_no_header_keeps_its_speakers(folder, table):
    assert entries(folder, table) == [("1", ONE, "ann", None), ("2", TWO, "bob", None)]
    assert entries(folder, table, speaker="none") == BOTH


def test_speakers_may_be_numbers_or_have_two_names(folder, caplog):
    for first, second in ("67", "9"), ("Ann Lee", "Bo Li"):
        found = entries(folder, f"1.wav|{first}|{ONE}\n2.wav|{second}|{TWO}\n3.wav|{first}|{TWO}\n")
        assert [each[2] for each in found] == [first, second, first]
    assert entries(folder, f"1.wav|ann|leeds|{ONE}\n2.wav|bob|york|{TWO}\n") == BOTH
    assert "column 2 or 3 has the speakers" in caplog.text


def test_a_speaker_tells_namesakes_apart_and_gets_no_other_s_recording(folder):
    skipped = []
    found = entries(folder, "file,speaker,text\nx,Ann,a\nx,Bob,b\ny,Ann,c\n", skipped=skipped.append)
    assert [each[:2] for each in found] == [("ann/x", "a"), ("bob/x", "b")] and skipped[0].endswith(
        "line 4: y"
    )


TIMES = {
    "start,duration": ("0.5,1.75", "8,2.5"),
    "offset,duration": ("0.5,1.75", "8,2.5"),
    "onset,offset": ("0.5,2.25", "8,10.5"),
    "tmin,tmax": (".5,2.25", "8,1.05e1"),
    "from,to": ("0:00.5,2.25s", "00:00:08,10500 ms"),
    "start_ms,end_ms": ("500,2250", '"8,000","10,500"'),
    "startTime (ms),Duration (s)": ("500,1.75", "8000,2.5"),
    "start_sample,end_sample": ("4000,18000", "64000,84000"),
    "start_sample,num_samples": ("4000,14000", "64000,20000"),
    "time,dur": ("0.5,1.75", "8,2.5"),
    "t0,t1": ("0.5,2.25", "8,10.5"),
    "start,end": ("500,2250", "8000,10500"),
    "begin,stop": ("4000,18000", "64000,84000"),
    "start,end,duration": ("4000,18000,1.75", "64000,84000,2.5"),
    "start_date,segment_start,segment_end": ("2020,0.5,2.25", "2020,8,10.5"),
    "Begin Time - hh:mm:ss.ms,Begin Time - msec,End Time - ss.msec": (
        "00:00:00.500,500,2.25",
        "00:00:08.000,8000,10.5",
    ),
}


@pytest.mark.parametrize("header", TIMES)
def test_times_under_any_heading_and_in_any_unit(folder, header):
    first, second = TIMES[header]
    assert entries(folder, f"file,{header},text\ntalk,{first},{ONE}\ntalk,{second},{TWO}\n") == PARTS


@pytest.mark.parametrize(
    "header", ["start,duration", "onset,offset", "start,end", "begin,stop", "start,end,duration"]
)
def test_times_with_no_header(folder, header):
    first, second = TIMES[header]
    assert entries(folder, f"talk,{first},{ONE}\ntalk,{second},{TWO}\n") == PARTS


def test_the_export_of_several_files_from_elan(folder):
    table = f"Ann\t\t00:00:00.500\t0.5\t00:00:02.250\t2.25\t00:00:01.750\t1.75\t{ONE}\ttalk.eaf\t/my files/talk.eaf\n"
    table += f"Bob\t\t00:00:08.000\t8.0\t00:00:10.500\t10.5\t00:00:02.500\t2.5\t{TWO}\ttalk.eaf\t/my files/talk.eaf\n"
    assert entries(folder, table) == [("talk", ONE, "Ann", (0.5, 2.25)), ("talk", TWO, "Bob", (8, 10.5))]


def test_segments_inside_a_json_record(folder):
    segments = [{"timestamp": times, "text": text} for _, text, _, times in PARTS]
    assert entries(folder, lines({"audio": "talk.wav", "chunks": segments})) == PARTS


def test_an_offset_may_first_appear_after_many_rows(folder):
    records = [{"audio_filepath": "1.wav", "duration": 2, "text": ONE}] * 1500
    table = lines(*records, {"audio_filepath": "talk.wav", "offset": 8, "duration": 2.5, "text": TWO})
    assert entries(folder, table) == [BOTH[0], PARTS[1]]


@pytest.mark.parametrize(
    ("table", "question", "answer", "expected"),
    [
        ("1,3,three\n2,1,one\n", "--file-column", {"file": "2", "text": "3"}, ("3", "three", "", None)),
        ("file,words,n\n1,4,2\n2,5,1\n", "--text-column", {"text": "n"}, ("1", "2", "", None)),
        (
            "file,start,end,text\nlong,8000,16000,yes\n",
            "ms or samples",
            {"unit": "ms"},
            ("long", "yes", "", (8, 16)),
        ),
        (
            f"talk,2.5,4.5,{ONE}\n",
            "the end or the duration",
            {"start": "2", "end": "3"},
            ("talk", ONE, "", (2.5, 4.5)),
        ),
        (
            f"file,start_s,end_s,text\n1,50,60,{ONE}\n",
            "line 2: 50 to 60 s is outside",
            {"start": "none"},
            BOTH[0],
        ),
        (
            "file,start,x,text\ntalk,1,2,a\ntalk,5,2,b\n",
            "line 2: it has a start, but no end",
            {"duration": "x"},
            ("talk", "a", "", (1, 3)),
        ),
    ],
)
def test_where_two_readings_remain_an_option_is_asked_for(folder, table, question, answer, expected):
    with pytest.raises(InputError, match=question):
        entries(folder, table)
    assert entries(folder, table, **answer)[0] == expected


@pytest.mark.parametrize(
    ("table", "warning"),
    [
        (f"file,duration,text\ntalk,1.6,{ONE}\n", "1.6 for .*talk.flac, which lasts 12.00 s"),
        (f"file,offset,duration,text\ntalk,,1.6,{ONE}\n1,0.5,1,{TWO}\n", "1.6 for .*talk.flac"),
        (f"file,end,text\ntalk,1.6,{ONE}\n", r"column 2 \(end\) is not used"),
        (f"file,start,end,text\ntalk,0.1,0.3,{ONE}\n", "letters are said in a second"),
        (f"file,channel,text\n1,0,{ONE}\n2,1,{TWO}\n", r"\(channel\) is not used"),
    ],
)
def test_what_does_not_fit_the_audio_is_named(folder, caplog, table, warning):
    entries(folder, table)
    assert re.search(warning, caplog.text)


@pytest.mark.parametrize("layout", ["NeMo", "Hugging Face", "SpeechBrain's CSV", "LJSpeech"])
def test_an_ordinary_table_gets_no_warning(folder, caplog, layout):
    entries(folder, WHOLE[layout])
    assert not [each for each in caplog.records if each.levelname == "WARNING"]


def test_a_stray_quote_far_down_swallows_no_row_and_memory_does_not_follow_the_table(folder):
    absent = "".join(f"{n % 9:0128d}\tgone{n}.mp3\tShe said {'no ' * 100}\t2\n" for n in range(12_000))
    table = f'client_id\tpath\tsentence\tup_votes\n{absent}a\t1.mp3\t"Go\t3\nb\t2.mp3\taway"\t1\n'.encode()
    tracemalloc.start()
    found = entries(folder, table, skipped=lambda _: None)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert found == [("1", '"Go', "a", None), ("2", 'away"', "b", None)] and peak < len(table)


@pytest.mark.parametrize(
    ("limit", "table"),
    [
        ("MAX_ROWS", "1,a\r" * 50),
        ("MAX_BYTES", "1," + "a" * 50),
        ("MAX_WHOLE_JSON_BYTES", WHOLE["a JSON list"]),
    ]
    + [("MAX_COLUMNS", lines({"a": 1}, dict.fromkeys("abcdefghijklmnopqrstuvwxyz", 1)))],
)
def test_limits_are_named(folder, monkeypatch, limit, table):
    monkeypatch.setattr(layouts, limit, 20)
    with pytest.raises(InputError, match="over the limit of 20"):
        entries(folder, table)


@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.permutations(range(6)), st.sampled_from("\t,;|"), st.sampled_from([1, 1000, 8000]))
def test_the_order_of_headed_columns_does_not_matter(folder, order, separator, scale):
    rows = [["#", "file", "label", "sentence", "start", "end"]]
    rows += [
        [n, name, "calm", text, start * scale, end * scale]
        for n, (name, text, _, (start, end)) in enumerate(PARTS, 1)
    ]
    table = "".join(separator.join(str(row[index]) for index in order) + "\n" for row in rows)
    assert entries(folder, table) == PARTS
