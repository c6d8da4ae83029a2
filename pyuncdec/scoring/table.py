"""A table of results, as aligned text, Markdown, CSV or LaTeX."""

import csv
import io
import math
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

Cell = str | int | float | None

_NUMBER = re.compile(r"[-+]?\d+(\.\d+)?|-")
_LATEX = str.maketrans(
    {character: "\\" + character for character in "&%$#_{}"}
    | {character: "{" + character + "}" for character in "[]*"}  # after \\ these would be its arguments
    | {
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
    }
)


def format_cell(cell: Cell) -> str:
    """Floats get two decimals; a missing figure (None or NaN) is a dash."""
    if cell is None or (isinstance(cell, float) and math.isnan(cell)):
        return "-"
    return f"{cell:.2f}" if isinstance(cell, float) else re.sub(r"[\x00-\x1f\x7f]+", " ", str(cell))


def markdown_text(text: str) -> str:
    # An underscore inside a word is plain text already, and system names are full of them.
    return re.sub(r"[\\`*\[\]<>|&~$]|^#|(?<![^\W_])_|_(?![^\W_])", r"\\\g<0>", text)


def _spreadsheet(text: str) -> str:
    is_formula = text.lstrip().startswith(("=", "+", "-", "@")) and not _NUMBER.fullmatch(text)
    return "'" + text if is_formula else text


def from_spreadsheet(text: str) -> str:
    """A cell of `csv_lines` without the `'` that it was given."""
    return text[1:] if text[:1] == "'" and _spreadsheet(text[1:]) == text else text


def csv_lines(rows: Iterable[Sequence[Cell]]) -> str:
    """What a spreadsheet would run gets a leading `'`."""
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(
        [_spreadsheet(format_cell(cell)) for cell in row] for row in rows
    )
    return text.getvalue()


def _latex(text: str) -> str:
    return text.translate(_LATEX)


@dataclass(frozen=True)
class Table:
    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    note: str = ""

    def _cells(self, escape: Callable[[str], str]) -> list[list[str]]:
        return [[escape(format_cell(cell)) for cell in row] for row in [self.header, *self.rows]]

    def numeric_columns(self) -> list[bool]:
        columns = zip(*self._cells(str), strict=True)
        return [all(_NUMBER.fullmatch(cell) for cell in column[1:] if cell) for column in columns]

    def _padded(self, escape: Callable[[str], str]) -> list[list[str]]:
        cells = self._cells(escape)
        widths = [max(3, *map(len, column)) for column in zip(*cells, strict=True)]
        pads = [str.rjust if numeric else str.ljust for numeric in self.numeric_columns()]
        return [
            [pad(cell, width) for pad, cell, width in zip(pads, row, widths, strict=True)] for row in cells
        ]

    def text(self) -> str:
        header, *rows = self._padded(str)
        body = ["  ".join(row).rstrip() for row in [header, ["-" * len(cell) for cell in header], *rows]]
        return "\n".join(filter(None, [self.title, *body, self.note])) + "\n"

    def markdown(self) -> str:
        header, *rows = self._padded(markdown_text)
        numeric = self.numeric_columns()
        rule = ["-" * (len(cell) - 1) + "-:"[right] for cell, right in zip(header, numeric, strict=True)]
        body = "\n".join(f"| {' | '.join(row)} |" for row in [header, rule, *rows])
        title = f"**{markdown_text(format_cell(self.title).strip())}**" if self.title else ""
        return "\n\n".join(filter(None, [title, body, markdown_text(format_cell(self.note))])) + "\n"

    def csv(self) -> str:
        """The header and rows, without title and note."""
        return csv_lines([self.header, *self.rows])

    def latex(self) -> str:
        header, *rows = (" & ".join(row) + r" \\" for row in self._padded(_latex))
        caption = _latex(format_cell(". ".join(filter(None, [self.title, self.note]))))
        columns = "".join("lr"[numeric] for numeric in self.numeric_columns())
        opening = [
            r"\begin{table}",
            r"\centering",
            rf"\caption{{{caption}}}",
            rf"\begin{{tabular}}{{{columns}}}",
        ]
        lines = [*opening, r"\hline", header, r"\hline", *rows, r"\hline", r"\end{tabular}", r"\end{table}"]
        return "\n".join(lines) + "\n"
