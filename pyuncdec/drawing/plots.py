"""The report's plots, as SVG text."""

import io
from collections.abc import Mapping, Sequence
from itertools import cycle, product
from statistics import fmean
from typing import Any

import matplotlib
from matplotlib.figure import Figure

from pyuncdec.scoring.results import Row, decibels, grouped
from pyuncdec.uncertain import Array

# No random ids or date, so that the same results give the same file; no mathtext, so that names stay text.
STYLE: Any = {"svg.hashsalt": "pyuncdec", "svg.fonttype": "none", "text.parse_math": False, "font.size": 10}
_STYLES = list(product("o^s", ("-", "--", ":", "-."), range(10)))
_WER_TICKS = (0, 1, 2, 5, 10, 20, 50, 100)


def _draw_lines(lines: Mapping[str, tuple[Any, Any]]) -> tuple[Figure, Any]:
    figure = Figure(figsize=(9, max(4.2, 0.22 * len(lines))), layout="constrained")
    axes = figure.add_subplot()
    handles = [
        axes.plot(x, y, dashes + marker, color=f"C{colour}", markersize=3.5)[0]
        for (x, y), (marker, dashes, colour) in zip(lines.values(), cycle(_STYLES))
    ]
    figure.legend(handles, list(lines), loc="outside right upper", frameon=False)
    axes.grid(alpha=0.25)
    axes.spines[["top", "right"]].set_visible(False)
    return figure, axes


def _svg(figure: Figure) -> str:
    text = io.StringIO()
    figure.savefig(text, format="svg", metadata=dict.fromkeys(["Date", "Creator", "Format", "Type"]))
    return text.getvalue()[text.getvalue().index("<svg") :]


def _plain_numbers(*axes: Any) -> None:
    for axis in axes:
        axis.set_major_formatter("{x:g}")
        axis.set_minor_formatter("")


def wer_against_snr(rows: Sequence[Row]) -> str:
    """Each system's mean over the conditions of each SNR. One that was tested at a single SNR has no curve."""
    snrs, lines = sorted({row.snr for row in rows}, key=decibels), {}
    scored = [row for row in rows if row.words]
    for name, own in grouped(scored, lambda row: f"{row.training}/{row.system}").items():
        by_snr = grouped(own, lambda row: row.snr)
        if len(places := sorted(map(snrs.index, by_snr))) > 1:
            lines[name] = places, [fmean(row.wer for row in by_snr[snrs[place]]) for place in places]
    lowest = min((min(means) for _, means in lines.values()), default=0)
    with matplotlib.rc_context(STYLE):
        figure, axes = _draw_lines(lines)
        axes.set_yscale("symlog", linthresh=1, linscale=0.3)
        axes.set_yticks(_WER_TICKS)
        _plain_numbers(axes.yaxis)
        axes.set_xticks(range(len(snrs)), snrs)
        axes.set(
            xlabel="SNR (dB)",
            ylabel="WER (%)",
            ylim=(max(tick for tick in _WER_TICKS[:-1] if tick <= lowest), None),
        )
        return _svg(figure)


def calibration(curves: Mapping[str, Array]) -> str:
    """curves: (bins, 2) predicted and actual squared errors."""
    with matplotlib.rc_context(STYLE):
        figure, axes = _draw_lines({name: (curve[:, 0], curve[:, 1]) for name, curve in curves.items()})
        axes.set(xscale="log", yscale="log", xlabel="predicted variance", ylabel="actual squared error")
        axes.axline((0.1, 0.1), (1, 1), color="0.5", linewidth=0.8)
        _plain_numbers(axes.xaxis, axes.yaxis)
        return _svg(figure)
