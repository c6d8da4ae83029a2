"""A drawing of one utterance: what the front end made of it, and what each system recognised."""

from collections.abc import Mapping, Sequence

import matplotlib
import numpy as np
from matplotlib.figure import Figure

from pyuncdec.drawing.plots import STYLE
from pyuncdec.stft import Framing
from pyuncdec.uncertain import Array, UncertainFeatures, UncertainSpectrum

RANGE_DB = 60

TimedWords = Sequence[tuple[float, str]]


def decibels(power: Array) -> Array:
    return 10 * np.log10(np.maximum(power, 1e-10))


def draw_utterance(
    title: str,
    framing: Framing,
    noisy: UncertainSpectrum,
    enhanced: UncertainSpectrum,
    features: UncertainFeatures,
    prior_variance: Array,
    heard: Mapping[str, TimedWords],
) -> Figure:
    """heard: by label, each word with its starting time in seconds."""
    top, seconds = decibels(noisy.power.max()), len(noisy.mean) * framing.shift / framing.rate
    spectral = {
        "extent": (0, seconds, 0, framing.rate / 2000),
        "vmin": top - RANGE_DB,
        "vmax": top,
        "cmap": "magma",
    }
    panels = [("noisy", decibels(noisy.power), spectral), ("enhanced", decibels(enhanced.power), spectral)]
    if features.covariance is not None:
        scale = {"extent": (0, seconds, 0, features.dim), "vmin": -20, "vmax": 5, "cmap": "viridis"}
        panels.append(
            ("uncertainty, relative to clean variance", decibels(features.variance / prior_variance), scale)
        )
    with matplotlib.rc_context(STYLE):
        heights = [1.3] * len(panels) + [0.3 * len(heard)]
        figure = Figure(figsize=(9, sum(heights) + 1.6), layout="constrained")
        *images, words = figure.subplots(len(heights), 1, sharex=True, height_ratios=heights)
        figure.suptitle(title, fontweight="bold")
        for axes, (name, values, style) in zip(images, panels, strict=True):
            image = axes.imshow(values.T, origin="lower", aspect="auto", interpolation="nearest", **style)
            figure.colorbar(image, ax=axes, label="dB", pad=0.01, aspect=10)
            axes.set_title(name, loc="left", fontsize=10)
            axes.set_ylabel("kHz" if style is spectral else "feature")
        for row, timed in enumerate(heard.values()):
            for start, word in timed:
                words.plot([start, start], [row - 0.35, row + 0.35], color="0.6", linewidth=0.8)
                words.annotate(word, (start, row), (3, 0), textcoords="offset points", va="center")
        words.set_yticks(range(len(heard)), list(heard))
        words.set(ylim=(len(heard) - 0.5, -0.5), xlim=(0, seconds), xlabel="seconds")
        words.spines[["top", "right", "left"]].set_visible(False)
    return figure
