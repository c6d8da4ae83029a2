"""Generated room responses: decaying noise, or a rectangular room by the image method."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

_HEIGHT = 1.4  # Ours: of the microphones, in metres.


def decaying_response(t60: float, direct_db: float, rate: int, rng: np.random.Generator) -> np.ndarray:
    """(L,) an impulse, then noise that falls by 60 dB in `t60` seconds and has `direct_db` less energy."""
    time = np.arange(1, max(round(t60 * rate), 2)) / rate
    tail = rng.standard_normal(len(time)) * 10 ** (-3 * (time - time[0]) / t60)
    return np.concatenate([[1.0], tail * 10 ** (-direct_db / 20) / np.linalg.norm(tail)])


@dataclass(frozen=True)
class Shoebox:
    """A line of microphones along the room's first axis. Lengths are in metres.

    absorption: of energy, at every wall. order: the most reflections on a path.
    """

    size: tuple[float, float, float]
    absorption: float
    order: int
    centre: tuple[float, float]
    microphones: int
    spacing: float

    def responses(self, places: Sequence[tuple[float, float]], rate: int) -> list[np.ndarray]:
        """(L, microphones) for each distance and angle in degrees from the line; 90 is straight ahead."""
        import pyroomacoustics

        material = pyroomacoustics.Material(self.absorption)
        room = pyroomacoustics.ShoeBox(self.size, rate, materials=material, max_order=self.order)
        x, y = self.centre
        offsets = self.spacing * (np.arange(self.microphones) - (self.microphones - 1) / 2)
        room.add_microphone_array(np.array([[x + offset, y, _HEIGHT] for offset in offsets]).T)
        for distance, degrees in places:
            angle = np.radians(degrees)
            room.add_source([x + distance * np.cos(angle), y + distance * np.sin(angle), _HEIGHT + 0.05])
        room.compute_rir()
        found = []
        for channels in zip(*room.rir, strict=True):
            length = min(map(len, channels))
            found.append(np.stack([channel[:length] for channel in channels], axis=1).astype(np.float64))
        return found
