"""One self-contained HTML page of a recipe's results."""

from collections.abc import Mapping, Sequence
from html import escape

from pyuncdec.drawing import plots
from pyuncdec.experiments.report.analysis import Analysis, confusion_table
from pyuncdec.scoring.results import Row
from pyuncdec.scoring.table import Table, format_cell

_STYLE = """
body { font: 15px/1.5 system-ui, sans-serif; color: #1d2430; background: #fff; max-width: 68rem;
       margin: 2rem auto; padding: 0 1rem }
h1 { margin-bottom: 0 } h2 { margin-top: 2.2rem; border-bottom: 1px solid #d5dae2 }
svg { max-width: 100%; height: auto }
figure { margin: 1rem 0; overflow-x: auto } figcaption { font-weight: 600 }
table { border-collapse: collapse; font-size: 14px; font-variant-numeric: tabular-nums }
th, td { padding: .15rem .6rem; text-align: left } .number { text-align: right }
th { border-bottom: 1px solid #8892a0; vertical-align: bottom } tbody tr:nth-child(even) { background: #f3f5f8 }
.note { color: #566070; font-size: 14px; margin: .3rem 0 } .grid { display: flex; flex-wrap: wrap; gap: 0 2.5rem }
summary { cursor: pointer }
"""


def _note(text: str) -> str:
    return f'<p class="note">{escape(text)}</p>' if text else ""


def _table(table: Table, titled: bool = True) -> str:
    kinds = [' class="number"' * numeric for numeric in table.numeric_columns()]

    def line(cells: Sequence[object], tag: str) -> str:
        texts = (escape(format_cell(cell)) for cell in cells)  # type: ignore[arg-type]
        return (
            "<tr>"
            + "".join(f"<{tag}{kind}>{text}</{tag}>" for kind, text in zip(kinds, texts, strict=True))
            + "</tr>"
        )

    caption = f"<figcaption>{escape(table.title)}</figcaption>" * titled
    body = "\n".join(line(row, "td") for row in table.rows)
    head = f"<thead>{line(table.header, 'th')}</thead>"
    return f"<figure>{caption}<table>{head}\n<tbody>{body}</tbody></table>{_note(table.note)}</figure>"


def _snr_plots(rows: Sequence[Row]) -> list[str]:
    tested = [row for row in rows if row.set != "dev"] or rows
    if len({row.snr for row in tested}) < 2:
        return []
    return [
        "<h2>Errors against SNR</h2>",
        plots.wer_against_snr(tested),
        _note("Means over the test conditions."),
    ]


def _calibration(analyses: Mapping[str, Analysis]) -> list[str]:
    curves = {name: analysis.calibration for name, analysis in analyses.items() if len(analysis.calibration)}
    if not curves:
        return []
    note = (
        "The variance that each rule was given, against the true error, on a sample of the development set."
        " Both are relative to the variance of clean features. Points on the grey line are calibrated;"
        " above it, a system is surer than it should be."
    )
    return ["<h2>Calibration</h2>", plots.calibration(curves), _note(note)]


def render(
    title: str,
    source: str,
    rows: Sequence[Row],
    summaries: Sequence[Table],
    details: Sequence[Table],
    analyses: Mapping[str, Analysis],
) -> str:
    parts = [
        '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"<title>{escape(title)}</title><style>{_STYLE}</style></head><body>",
        f"<h1>{escape(title)}</h1>",
        _note(f"Source: {source}"),
        *_snr_plots(rows),
        "<h2>Summary</h2>",
        *map(_table, summaries),
        *_calibration(analyses),
        "<h2>Each system</h2>",
        *(
            f"<details><summary>{escape(each.title)}</summary>{_table(each, titled=False)}</details>"
            for each in details
        ),
        '<h2>Commonest errors</h2><div class="grid">',
        *(_table(confusion_table(name, analysis)) for name, analysis in analyses.items()),
        "</div></body></html>\n",
    ]
    return "\n".join(parts)
