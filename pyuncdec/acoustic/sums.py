"""Statistics that jobs gather apart and then add up, and the kernels that fill them."""

from dataclasses import dataclass, fields
from typing import Self

import numpy as np

from pyuncdec.kernels.compiled import vector_kernel
from pyuncdec.uncertain import Array


@dataclass
class Sums:
    """A base for statistics whose fields are all arrays that add."""

    def arrays(self) -> dict[str, Array]:
        return {item.name: getattr(self, item.name) for item in fields(self)}

    def add(self, other: Self) -> None:
        for name, array in self.arrays().items():
            array += getattr(other, name)


@vector_kernel
def add_rows(totals: Array, rows: Array, values: Array) -> None:
    """Adds values[n] to totals[rows[n]] for each n."""
    for n in range(len(rows)):
        target, source = totals[rows[n]], values[n]
        for d in range(len(source)):
            target[d] += source[d]


@vector_kernel
def add_moments(moments: Array, x: Array, frames: Array, rows: Array, weights: Array) -> None:
    """For each n, adds weights[n] times 1, x[frames[n]] and its square to row rows[n] of (R, 1 + 2 D) moments."""
    dim = x.shape[1]
    powers, last = np.ones(1 + 2 * dim), -1
    sums, squares = powers[1:], powers[1 + dim :]
    for n in range(len(frames)):
        if frames[n] != last:
            last = frames[n]
            for d in range(dim):
                value = np.float64(x[np.uintp(last), d])
                sums[d], squares[d] = value, value * value
        row, weight = np.uintp(rows[n]), np.float64(weights[n])
        for d in range(len(powers)):
            moments[row, d] += weight * powers[d]
