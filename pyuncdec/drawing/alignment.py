"""A drawing of an alignment: the spectrogram, the uncertainty, and the tiers with their boundaries."""

from collections.abc import Sequence

import matplotlib
from matplotlib.figure import Figure

from pyuncdec.drawing.plots import STYLE
from pyuncdec.drawing.utterance import RANGE_DB, decibels
from pyuncdec.uncertain import Array

_Tier = tuple[str, Sequence[tuple[float, float, str]]]
_INCHES_A_SECOND = 3.5


def draw_alignment(
    title: str,
    span: tuple[float, float],
    power: Array,
    rate: int,
    uncertainty: Array | None,
    tiers: Sequence[_Tier],
) -> Figure:
    """span: in seconds. power: (T, F). uncertainty: (T, D) relative to the clean variance, if there is any.

    The boundaries of the tiers other than phones also cross the pictures.
    """
    top = decibels(power.max())
    panels = [
        ("spectrogram", "kHz", power, rate / 2000, {"vmin": top - RANGE_DB, "vmax": top, "cmap": "magma"})
    ]
    if uncertainty is not None:
        style = {"vmin": -20, "vmax": 5, "cmap": "viridis"}
        panels.append(
            ("uncertainty, relative to clean variance", "feature", uncertainty, uncertainty.shape[1], style)
        )
    edges = {
        time for name, tier in tiers if not name.endswith("phones") for each in tier for time in each[:2]
    }
    with matplotlib.rc_context(STYLE):
        heights = [1.6] * len(panels) + [0.4 * max(len(tiers), 1)]
        width = max(9, _INCHES_A_SECOND * (span[1] - span[0]))
        figure = Figure(figsize=(width, sum(heights) + 1.6), layout="constrained")
        *images, labels = figure.subplots(len(heights), 1, sharex=True, height_ratios=heights)
        figure.suptitle(title, fontweight="bold")
        for axes, (name, unit, values, height, style) in zip(images, panels, strict=True):
            image = axes.imshow(
                decibels(values).T, origin="lower", aspect="auto", extent=(*span, 0, height), **style
            )
            figure.colorbar(image, ax=axes, label="dB", pad=0.1 / width, aspect=10)
            axes.vlines(sorted(edges), 0, height, color="white", linewidth=0.7)
            axes.set_title(name, loc="left", fontsize=10)
            axes.set_ylabel(unit)
        for row, (name, tier) in enumerate(tiers):
            bars = [(start, end - start) for start, end, _ in tier]
            labels.broken_barh(bars, (row - 0.45, 0.9), facecolor="0.93", edgecolor="0.4", linewidth=0.7)
            for start, end, text in tier:
                middle, size = (
                    (max(start, span[0]) + min(end, span[1])) / 2,
                    6 if name.endswith("phones") else 9,
                )
                labels.text(middle, row, text, ha="center", va="center", fontsize=size, clip_on=True)
        labels.set_yticks(range(len(tiers)), [name for name, _ in tiers])
        labels.set(ylim=(max(len(tiers), 1) - 0.5, -0.5), xlim=span, xlabel="seconds")
        labels.spines[["top", "right", "left"]].set_visible(False)
    return figure
