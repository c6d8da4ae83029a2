"""Lost packets, by Gilbert's two-state channel."""

import numpy as np

CONDITIONS = {"C1": (0.147, 0.006), "C2": (0.33, 0.09), "C3": (0.5, 0.286), "C4": (0.6, 0.385)}
"""The conditional and the mean loss probability (Häb-Umbach 2008, table 1)."""


def gilbert_trace(packets: int, conditional: float, mean: float, rng: np.random.Generator) -> str:
    """A 1 for each lost packet and a 0 for the others, from a two-state chain in its steady state."""
    after_arrival = mean * (1 - conditional) / (1 - mean)
    trace, probability = [], mean
    for draw in rng.random(packets).tolist():
        trace.append("1" if draw < probability else "0")
        probability = conditional if draw < probability else after_arrival
    return "".join(trace)
