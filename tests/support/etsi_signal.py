"""The signal on which the ETSI front ends' check values were taken."""

import numpy as np


def check_signal():
    """(16000,) at 8 kHz: uniform noise, and a 125 Hz buzz from 0.5 to 1 s."""
    state, uniform = 1, []
    for _ in range(16000):
        state = (1103515245 * state + 12345) % 2**31
        uniform.append(state / 2**31 - 0.5)
    n = np.arange(16000)
    buzz = sum(np.sin(2 * np.pi * 125 * h * n / 8000) / h for h in range(1, 21))
    envelope = np.where((n >= 4000) & (n < 8000), np.sin(np.pi * (n - 4000) / 4000) ** 2, 0)
    return np.floor(400 * np.array(uniform) + 3000 * envelope * buzz + 0.5)
