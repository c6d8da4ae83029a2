"""Non-negative matrix factorisation of power spectra under the Itakura-Saito divergence."""

from dataclasses import dataclass

import numpy as np

from pyuncdec.uncertain import Array

# Keeps squares and their reciprocals within float32, for spectra whose mean is about 1.
_TINY = np.float32(1e-7)


@dataclass
class Nmf:
    """activations: (T, K). bases: (K, B). Both are float32, and are updated in place."""

    activations: Array
    bases: Array

    @property
    def power(self) -> Array:
        """(T, B)."""
        return self.activations @ self.bases

    def step_activations(self, up: Array, down: Array) -> None:
        """A multiplicative step, given the positive and negative parts (T, B) of the gradient by `power`."""
        transposed = np.ascontiguousarray(self.bases.T)
        self.activations *= (up @ transposed) / (down @ transposed)
        np.maximum(self.activations, _TINY, out=self.activations)

    def update(self, target: Array, power: Array, bases: bool) -> None:
        """A multiplicative step towards `target` (T, B), given the present `power`.

        It never raises the divergence (Févotte and Idier 2011).
        """
        inverse = 1 / power
        self.step_activations(target * inverse * inverse, inverse)
        if bases:
            inverse = 1 / self.power
            self.bases *= (self.activations.T @ (target * inverse * inverse)) / (self.activations.T @ inverse)
            np.maximum(self.bases, _TINY, out=self.bases)

    def smooth(self, reach: int) -> None:
        """Averages the activations under a Hann window of 2 reach + 1 frames."""
        from scipy.ndimage import convolve1d

        window = np.hanning(2 * reach + 3)[1:-1]
        self.activations = convolve1d(self.activations, window / window.sum(), axis=0, mode="nearest")

    @classmethod
    def with_bases(cls, bases: Array, target: Array, iterations: int) -> "Nmf":
        """The activations with which `bases` (K, B) describe `target` (T, B)."""
        level = np.mean(target / bases.sum(axis=0), axis=1, keepdims=True)
        nmf = cls(np.repeat(level, len(bases), axis=1).astype(np.float32), bases.astype(np.float32))
        for _ in range(iterations):
            nmf.update(target, nmf.power, bases=False)
        return nmf

    @classmethod
    def from_exemplars(cls, examples: Array, components: int, target: Array, iterations: int) -> "Nmf":
        """Bases that start as means of runs of `examples` (N, B), drawn a little towards the mean of all."""
        edges = np.arange(components + 1) * len(examples) // components
        runs = [examples[start : max(end, start + 1)] for start, end in zip(edges, edges[1:], strict=False)]
        shapes = np.array([run.mean(axis=0) for run in runs])
        shapes /= shapes.mean(axis=1, keepdims=True)
        return cls.with_bases(shapes + 0.01 * shapes.mean(axis=0), target, iterations)
