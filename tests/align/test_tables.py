"""words.csv, phones.csv and scores.csv, from pieces with chosen times."""

import pytest
from support.outcomes import steady, turn_of

from pyuncdec.align.alignment import Aligned, as_ctm, as_textgrid
from pyuncdec.align.outcome import Outcome, bad_stretches
from pyuncdec.align.tables import SCORE_COLUMNS, phone_rows, score_row, word_rows
from pyuncdec.scoring.table import csv_lines

TURN = turn_of(
    "“Well,” um =yes!", [(0.1025, 0.5), None, Aligned(0.6, 2, unwritten="speech"), (2, 2.5)], "@ann"
)


def test_every_word_has_a_row_and_so_has_what_the_transcript_lacks():
    rows = csv_lines(word_rows("a", Outcome(3, [TURN]))).splitlines()
    assert rows[:3] == [
        'a,\'@ann,well,0.1025,0.5000,4.0,12.5,0.900,found,"“Well,”",1',
        "a,'@ann,um,,,,,,not_found,um,2",
        "a,'@ann,,0.6000,2.0000,,,,unwritten_speech,,",
    ]
    assert rows[3].endswith(",found,'=yes!,3")


def test_phones_name_their_words_by_the_same_numbers():
    rows = list(phone_rows("a", Outcome(9, [TURN, turn_of("no", [(5, 6)])])))
    assert [row[-1] for row in rows] == [1, 1, 3, 3, 4, 4]
    assert csv_lines(rows[-2:]) == "a,,'@,5.0000,5.5000,4.0,20.0,no,4\na,,B,5.5000,6.0000,20.0,12.5,no,4\n"


def test_textgrid_and_ctm_have_only_the_found_words_and_their_fine_times():
    words = as_textgrid(3, [("ann", piece) for piece in TURN.pieces]).tiers[0][1]
    assert len(words) == 2 and as_ctm("a", words).startswith("a 1 0.1025 0.3975 well\n")


def outcome(*faults, score=70.0):
    """Twenty seconds of words, and then the faults."""
    turn = turn_of("word " * (10 + faults.count(None)), [*steady(10, each=2), *faults])
    return Outcome(99, [turn._replace(pieces=[piece._replace(score=score) for piece in turn.pieces])])


def test_failures_come_first_then_bad_stretches_whatever_the_score():
    outcomes = {
        "failed": Outcome(problems=["no audio"]),
        "song": outcome(Aligned(20, 65, unwritten="sound"), score=90),
        "aside": outcome(None, Aligned(20.5, 23, unwritten="speech")),
        "unsaid": outcome(None, None, None, score=80),
        "low": outcome(score=50),
        "cough": outcome(None, Aligned(25, 26, unwritten="sound")),
    }
    rows = sorted(
        (score_row(name, each, 0) for name, each in reversed(outcomes.items())), key=lambda row: row.rank
    )
    assert [row.name for row in rows] == list(outcomes)
    aside, cough = (dict(zip(SCORE_COLUMNS, rows[n].cells, strict=True)) for n in (2, 5))
    assert aside["note"] == "1 word not found and speech that the transcript lacks from 20.0 to 23.0 s"
    assert [aside[name] for name in ("worst_at", "worst_until", "unwritten_seconds")] == [20, 23, 2.5]
    assert [cough[name] for name in ("bad_stretches", "words_not_found", "note")] == [0, 1, ""]


@pytest.mark.parametrize(("score", "found"), [(40, [(6, 8, "words that fit badly")]), (60, [])])
def test_a_sentence_far_under_its_files_score_is_a_bad_stretch(score, found):
    pieces = outcome().pieces
    pieces[3] = pieces[3]._replace(score=score)
    assert [(each.start, each.end, each.cause) for each in bad_stretches(pieces)] == found
