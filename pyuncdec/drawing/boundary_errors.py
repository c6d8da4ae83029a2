"""A drawing of how far an aligner's times lie from a reference's."""

from collections.abc import Mapping

import matplotlib
import numpy as np
from matplotlib.figure import Figure

from pyuncdec.drawing.plots import STYLE
from pyuncdec.uncertain import Array

_LIMIT, _BIN = 100, 5
_MOST_PHONES = 40


def draw_boundary_errors(groups: Mapping[str, Array], phones: Mapping[str, Array]) -> Figure:
    """Signed errors in milliseconds, by kind of boundary and by phone. The commonest phones are drawn."""
    common = sorted(sorted(phones, key=lambda name: -len(phones[name]))[:_MOST_PHONES])
    with matplotlib.rc_context(STYLE):
        figure = Figure(figsize=(11, 7.5 if common else 4), layout="constrained")
        panels = figure.subplot_mosaic("ab;cc" if common else "ab")
        tolerances, bins = np.arange(_LIMIT + 1), np.arange(-_LIMIT - _BIN / 2, _LIMIT + _BIN, _BIN)
        for name, errors in groups.items():
            within = np.searchsorted(np.sort(np.abs(errors)), tolerances, "right")
            panels["a"].plot(tolerances, 100 * within / len(errors), label=name.strip())
            counts = np.histogram(np.clip(errors, -_LIMIT, _LIMIT), bins)[0]
            panels["b"].stairs(100 * counts / len(errors), bins, linewidth=1.3)
        panels["a"].set(xlabel="distance in ms", ylabel="% within it", xlim=(0, _LIMIT), ylim=(0, 100))
        panels["a"].legend(frameon=False, loc="lower right")
        panels["b"].set(xlabel="aligned less reference, in ms; the outer bins hold all beyond", ylabel="%")
        if common:
            panels["c"].boxplot([phones[name] for name in common], whis=(5, 95), showfliers=False)
            panels["c"].set_xticks(range(1, len(common) + 1), common, fontsize=8)
            panels["c"].set(ylabel="ms", xlabel="starts of phones: median, quartiles, and 5 to 95 %")
            panels["c"].axhline(0, color="0.3", linewidth=0.7)
        for axes in panels.values():
            axes.grid(alpha=0.25)
            axes.spines[["top", "right"]].set_visible(False)
    return figure
