"""Generated room responses."""

import numpy as np


def decaying_response(t60: float, direct_db: float, rate: int, rng: np.random.Generator) -> np.ndarray:
    """(L,) an impulse, then noise that falls by 60 dB in `t60` seconds and has `direct_db` less energy."""
    time = np.arange(1, max(round(t60 * rate), 2)) / rate
    tail = rng.standard_normal(len(time)) * 10 ** (-3 * (time - time[0]) / t60)
    return np.concatenate([[1.0], tail * 10 ** (-direct_db / 20) / np.linalg.norm(tail)])
