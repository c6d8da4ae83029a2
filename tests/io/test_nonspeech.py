import pytest
from hypothesis import given
from hypothesis import strategies as st

from pyuncdec.io.nonspeech import nonspeech_note, spoken_texts, spoken_words, timed_rows
from pyuncdec.io.transcripts import normalise

ONE, TWO = "We left early.", "Nobody saw us, though."
BOTH = "we left early nobody saw us though"


def said(text):
    return " ".join(each.word for each in spoken_words(text))


LAYOUTS = {
    "time stamps": [
        "Speaker 1  0:00\n{0}\n\nSpeaker 2  0:03\n{1}",
        "Ann Lee   12:41\n{0}\n\nBo van Dam   12:44\n{1}",
        "Ann (00:00):\n{0}\nBo (01:02:03): {1}",
        "Ann Lee (0:00)\n{0}\nBo (10:03)\n{1}",
        "00:00:00 Speaker 1\n{0}\n00:00:03 Speaker 2\n{1}",
        "[00:00:01] Ann: {0}\n[00:00:03] Bo: {1}",
        "Ann: [00:00:01] {0}\nBo: [00:00:03] {1}",
        "0:00\n{0}\n0:03\n{1}",
        "12:40\n{0}\n12:43\n{1}",
        "0:58 {0}\n1:03 {1}",
        "00:01 - {0}\n00:04 - {1}",
        "{0} 00:00:03 {1}",
        "{0} 0:03 {1}",
        "{0} (00:03) {1} [1:07]",
        "I: {0} #00:00:03-5#\nB: {1} #00:00:07-1#",
        "[00:00.000 --> 00:03.000]  {0}\n[00:03.000 --> 00:05.000]  {1}",
        "[0.00s -> 3.00s] {0}\n[3.00s -> 5.00s] {1}",
        "0:00:00.000,0:00:03.000\n{0}\n\n0:00:03.000,0:00:05.000\n{1}",
        "WEBVTT\n\n00:00.000 --> 00:03.000 align:start line:0%\n<v Ann>{0}\n\n00:03.000 --> 00:05.000\n{1}",
        "Ann\t0:00\t{0}\nBo\t0:03\t{1}",
        "0:00\tAnn\t{0}\n0:03\tBo\t{1}",
    ],
    "cue numbers": [
        "1\n00:00:00,000 --> 00:00:03,000\n{0}\n\n2\n00:00:03,000 --> 00:00:05,000\n<i>{1}</i>",
        "1\n{0}\n\n2\n{1}",
        "7\t{0}\n8\t{1}",
        "1. We left\n2. early.\n3. {1}",
    ],
    "speakers' labels": [
        "ANN: {0} {1}",
        "Interviewer: {0} {1}",
        "SPEAKER_00: {0}\nSPEAKER_01: {1}",
        "[SPEAKER_00]: {0}\n[Speaker 2] {1}",
        "Ann: {0}\nDr. Bo Lee: {1}",
        "DR. LEE:\n{0}\nMRS. DAM: {1}",
        "ann: {0}\nbo: {1}",
        "Interviewer - {0}\nRespondent - {1}",
        "Ann Lee 10:32 AM\n{0}\nBo 10:33 AM\n{1}",
        "00:00:01.000 Ann: {0} {1}",
        "Ann:\n{0}\n\nBo:\n{1}",
        "Q: {0} A: {1}",
        "Ann: {0} Ann: {1}",
        ">> Ann: {0}\n- BO (whispering): {1}",
        "**Ann:** {0}\n**Bo:** {1}",
        "@Begin\n*CHI:\t{0}\n%com:\tquietly\n*MOT:\t{1}\n@End",
        "Speaker 1\n{0}\nSpeaker 2\n{1}",
        "Ann\t{0}\nAnn\t{1}",
        "Ann Lee\n{0}\n\nAnn Lee\n{1}",
        "Анна: {0}\nБорис: {1}",
        "田中：{0}\n佐藤：{1}",
    ],
    "columns": [
        "AL\tAnn Lee\t0.5\t2.49\t{0}\nBO\tBo\t3\t4.75\t{1}",
        "AL\tAnn Lee\t0.5\t4.75\t{0} {1}",
        "Speaker\tStart\tEnd\tText\nAnn\t0,5\t2,49\t{0}\nBo\t3,0\t4,75\t{1}",
        "0.500000\t2.490000\t{0}\n3.000000\t4.750000\t{1}",
        "500\t2490\tAnn\t{0}\n3000\t4750\tBo\t{1}",
        "Ann\t\t00:00:00.500\t0.5\t00:00:02.490\t2.49\t{0}\nBo\t\t00:00:03.000\t3.0\t00:00:04.750\t4.75\t{1}",
        "{0}\t0.5\t2.49\n{1}\t3.0\t4.75",
        'speaker,start,end,text\nAnn,0.5,2.49,{0}\nBo,3.0,4.75,"{1}"',
        "Ann;0,5;2,49;{0}\nBo;3,0;4,75;{1}",
        "0.50 2.49 {0}\n3.00 4.75 {1}",
        "Ann 0.50 2.49 {0}\nBo 3.00 4.75 {1}",
        "talk 1 ann 0.50 4.75 <o,f0,female> {0} {1}",
        "0 46797 {0} {1}",
    ],
}


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(("kind", "layout"), [(kind, each) for kind in LAYOUTS for each in LAYOUTS[kind]])
def test_a_layout_is_left_out_and_named(kind, layout, newline):
    text = layout.format(ONE, TWO).replace("\n", newline)
    assert said(text) == BOTH
    assert kind in nonspeech_note([text]) and "speech" not in nonspeech_note([text])


@pytest.mark.parametrize(
    ("comment", "tag"),
    [
        ("[door slams]", "[door_slams]"),
        ("[inaudible 00:00:03]", "[inaudible]"),
        ("[A dog,\nfar off]", "[a_dog_far_off]"),
        ("{lip smack}", "[lip_smack]"),
        ("<clears throat>", "[clears_throat]"),
        ("(laughs)", "[laughs]"),
        ("(door opens)", "[door_opens]"),
        ("(she laughs)", "[she_laughs]"),
        ("(unintelligible 0:03)", "[unintelligible]"),
        ("(TYRES SQUEAL)", "[tyres_squeal]"),
        ("((kettle boils))", "[kettle_boils]"),
        ("*coughs*", "[coughs]"),
        ("（笑）", "[笑]"),
        ("【音楽】", "[音楽]"),
        ("(( ))", "[xxx]"),
        ("xxx", "[xxx]"),
        *[(mark, "") for mark in ("(.)", "(0.5)", "(...)", "[sic]", "[/]")],
    ],
)
def test_a_comment_is_one_noise(comment, tag):
    text = f"We left {comment} early."
    assert said(text).split() == f"we left {tag} early".split()
    assert nonspeech_note([text]).startswith("taken for noise" if tag else "left out")


def test_round_brackets_between_sentences_hold_a_comment():
    assert said(f"{ONE} (kettle boils) {TWO}") == "we left early [kettle_boils] nobody saw us though"
    assert said("We left (as [cough] we must)") == "we left as [cough] we must"


@pytest.mark.parametrize(
    "text",
    [
        "We met at 10:30, and left at 2:03:59 or 00:30.",
        "10:30 is too late.\n11:00 is worse.",
        "10:30",
        "9:15 a.m. was agreed.",
        "John 3:16\nis the verse.",
        "他说：回家。\n她说：不。",
        "She said: Go home.\nHe said: No.",
        "Note: This is hot.\nWARNING: So is that.\nNote: Not this.",
        "Step 1: Open it.\nStep 2: Close it.",
        "There is one rule: Never run. The ratio is 3:1.",
        "1\n2\n3",
        "1984\nwas a good year.",
        "1 potato\n2 potato\n3 potato",
        "12 men came.\n13 left.",
        "12 1984 was the date",
        "1, 2, 3, go",
        "It rose by 1.5, 2.5, and more.",
        "Between 1.5 2.5 and 3",
        "Yes\nNo\nYes\nMaybe",
        "Thank you.\nI mean it.\nThank you.\nGood night.",
        "A\nlong way",
        "Hallelujah\nthe night is long\nHallelujah\nthe day is near",
        "If a < b and c > d, it is *very* odd.",
        "Super Bowl XXX",
    ],
)
def test_speech_that_looks_like_something_else_stays(text):
    assert said(text) == normalise(text) and not nonspeech_note([text])


@pytest.mark.parametrize(
    "text",
    [
        "She was tired (of other things).",
        "The alliance (NATO) met in Bonn (Germany) that year (1984).",
        "He left. (Nobody minded.) We stayed.",
        "It was fine (we laughed a lot) all day.",
        "We saw ((the other one)) there.",
        "Star Wars: A New Hope came out.",
        "I like it all (music, art and books) now.",
        "(a) The first. (b) The second.",
        "A bracket [that never closes.",
    ],
)
def test_what_may_be_speech_stays_with_a_note(text):
    assert said(text) == normalise(text)
    assert nonspeech_note([text]).startswith("taken for speech")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Other th- things, wh-, why", "other th- things wh- why"),
        ("Th-- things— thin—thinking — so - well--no", "th- things thin- thinking so well no"),
        ("th[ings]- goin(g) 5- or 6-year-olds", "th- goin 5 or 6-year-olds"),
        ("<I want> [/] I want", "i want i want"),
    ],
)
def test_words_that_break_off(text, words):
    assert said(text) == words


def test_each_word_has_its_place_as_typed():
    text = "ANN: “Don’t,” <i>she</i> said—¿Que\u0301?«Sí» [door slams] AT&amp;T ﬁne… ♪"
    typed = ["“Don’t,”", "she", "said—", "¿Que\u0301?", "«Sí»", "[door slams]", "AT&amp;T", "ﬁne…"]
    assert [text[start:end] for _, start, end in spoken_words(text)] == typed
    assert said(text) == "don't she said qué sí [door_slams] at&t fine"


def test_a_corpus_shows_labels_that_one_text_cannot():
    texts = [
        "Ann: We left.",
        "Ann: Th- then [a bang]",
        "Star Wars: A film",
        "Star Wars: A film",
        "[NOISE] hm",
    ]
    spoken, note = spoken_texts(texts, "upper")
    assert spoken == ["WE LEFT", "TH- THEN [a_bang]", "STAR WARS A FILM", "STAR WARS A FILM", "[NOISE] HM"]
    assert note == (
        "left out: speakers' labels (2, such as 'Ann:'); taken for noise: comments (1, such as '[a bang]');"
        " taken for speech: what may be labels (2, such as 'Star Wars:')"
    )


def test_texts_that_all_start_with_a_name_have_labels():
    assert spoken_texts(["Ann: We left.", "Bo: So did we."])[0] == ["we left", "so did we"]
    assert spoken_texts(["Fact: We left.", "Fact: So did we.", *["Yes."] * 50])[0][0] == "fact we left"


def test_a_row_with_a_damaged_time_is_reported():
    note = nonspeech_note([f"Ann\tn/a\t2.49\t{ONE}\nBo\t3.0\t4.75\t{TWO}"])
    assert "taken for speech: lines outside the columns (1, such as 'Ann n/a" in note


def test_the_turns_of_columns():
    turns = [("Ann Lee", 0.5, 2.49, ONE), ("Bo", 3, 4.75, TWO)]
    assert timed_rows(LAYOUTS["columns"][0].format(ONE, TWO)) == turns
    for layout in LAYOUTS["columns"][2:4] + LAYOUTS["columns"][5:7]:
        assert [row[1:] for row in timed_rows(layout.format(ONE, TWO))] == [turn[1:] for turn in turns]
    assert timed_rows("AL\tAnn\t0.5\t2.49\t1984") == [("Ann", 0.5, 2.49, "1984")]
    assert not timed_rows(f"500\t2490\t{ONE}") and not timed_rows(f"0.5\t2.49\t{ONE}\n{TWO}")


PIECES = [
    *"[](){}<>*:-—.,\t\n\r 1é",
    "Ann",
    "xxx",
    "0:03",
    "00:00:01,5",
    " --> ",
    "2.5",
    "laughs",
    "<i>",
    "&amp;",
]


@given(st.lists(st.sampled_from(PIECES), max_size=30).map("".join))
def test_words_are_in_order_and_fit_in_a_table(text):
    words = spoken_words(text)
    edges = [0, *(edge for each in words for edge in each[1:]), len(text)]
    assert edges == sorted(edges)
    assert all(each.word.split() == [each.word] and each.word.isprintable() for each in words)
    assert all(row.start <= row.end for row in timed_rows(text))
