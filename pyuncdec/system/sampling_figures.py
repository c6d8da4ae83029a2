"""Pictures of propagated and sampled features, after Astudillo's (2011) figures 3.5 and 3.6."""

from collections.abc import Mapping

import numpy as np
from matplotlib.figure import Figure

from pyuncdec.system.sampling_check import is_uncertain
from pyuncdec.uncertain import Array, UncertainFeatures

_GREY = "0.75"
_STYLES = ("-", "--", ":")
_QUANTILES = {
    "least": 0.0,
    "lower quartile": 0.25,
    "median": 0.5,
    "upper quartile": 0.75,
    "95 %": 0.95,
    "most": 1.0,
}


def _finished(figure: Figure, title: str) -> Figure:
    figure.suptitle(title, parse_math=False)
    figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=4)
    return figure


def distributions(
    title: str, draws: Array, reference: UncertainFeatures, found: Mapping[str, UncertainFeatures]
) -> Figure:
    """Histograms of (N, T, D) draws under the propagated Gaussians, from the least to the most kurtotic."""
    frames, dims = np.nonzero(is_uncertain(reference))
    fourth = sum(np.square(np.square(draw - reference.mean))[frames, dims] for draw in draws) / len(draws)
    kurtosis = fourth / reference.variance[frames, dims] ** 2 - 3
    ranked, figure = np.argsort(np.abs(kurtosis)), Figure((11, 6.5), layout="constrained")
    for axes, (name, quantile) in zip(figure.subplots(2, 3).flat, _QUANTILES.items(), strict=True):
        chosen = ranked[round(quantile * (len(ranked) - 1))]
        t, d = frames[chosen], dims[chosen]
        axes.hist(draws[:, t, d], 30, density=True, color=_GREY, label="sampled")
        x = reference.mean[t, d] + np.linspace(-4.5, 4.5, 200) * np.sqrt(reference.variance[t, d])
        for style, (label, features) in zip(_STYLES, found.items(), strict=False):
            variance = max(features.variance[t, d], 1e-30)
            density = np.exp(-((x - features.mean[t, d]) ** 2) / (2 * variance)) / np.sqrt(
                2 * np.pi * variance
            )
            axes.plot(x, density, style, label=label)
        axes.locator_params(nbins=5)
        axes.set(title=f"{name}: excess kurtosis {kurtosis[chosen]:.2f}", xlabel=f"feature {d} in frame {t}")
    return _finished(figure, title)


def variance_tracks(
    title: str, reference: UncertainFeatures, found: Mapping[str, UncertainFeatures]
) -> Figure:
    """Variance against time, of the features on which the first of `found` errs most, typically and least."""
    error = np.abs(next(iter(found.values())).variance - reference.variance).sum(axis=0)
    ranked = np.argsort(-error / np.maximum(reference.variance.sum(axis=0), 1e-30))
    chosen = {"largest": ranked[0], "median": ranked[len(ranked) // 2], "smallest": ranked[-1]}
    figure = Figure((11, 7.5), layout="constrained")
    for axes, (name, d) in zip(figure.subplots(3, sharex=True), chosen.items(), strict=True):
        axes.plot(reference.variance[:, d], color=_GREY, linewidth=4, label="sampled")
        for style, (label, features) in zip(_STYLES, found.items(), strict=False):
            axes.plot(features.variance[:, d], style, linewidth=1.2, label=label)
        axes.set(title=f"feature {d}: the {name} error", ylabel="variance")
    figure.axes[-1].set_xlabel("frame")
    return _finished(figure, title)
