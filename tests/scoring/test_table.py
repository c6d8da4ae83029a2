import csv

from pyuncdec.scoring.table import Table

TABLE = Table("50% <b>", ["system", "WER"], [["=a_b|c,d", 1.5], ["[x]\n*y*", None], ["-5", -12.0]], "R&D")


def test_text_is_aligned():
    assert TABLE.text().splitlines()[3:6] == ["=a_b|c,d    1.50", "[x] *y*        -", "-5        -12.00"]


def test_csv_disarms_formulas_but_not_numbers():
    cells = list(csv.reader(TABLE.csv().splitlines()))
    assert cells[1:] == [["'=a_b|c,d", "1.50"], ["[x] *y*", "-"], ["-5", "-12.00"]]


def test_markup_stays_text():
    for escaped in (r"**50% \<b\>**", r"=a_b\|c,d", r"\[x\] \*y\*", "-----: |"):
        assert escaped in TABLE.markdown()
    for escaped in (r"50\% \textless{}b", r"R\&D", r"=a\_b\textbar{}c", "{[}x{]}", "{tabular}{lr}"):
        assert escaped in TABLE.latex()
