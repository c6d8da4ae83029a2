"""One channel from several."""

import numpy as np

from pyuncdec.errors import InputError
from pyuncdec.uncertain import Array

# The mean of two unrelated channels keeps half their power, and that of two with a correlation of -0.6 this much.
_CANCELLING = 0.2
# Below this correlation, two channels share less than a tenth of their power.
_UNRELATED = 0.3
# A channel 30 dB under the loudest adds nothing to the mean that matters.
_NEGLIGIBLE = 1e-3


def channel_products(samples: Array) -> Array:
    """(N, C) samples to the (C, C) sums of products without their offsets, which add up over blocks."""
    centred = samples - samples.sum(axis=0, dtype=np.float64) / max(len(samples), 1)
    return centred.T @ centred


def _signs(products: Array) -> Array:
    """(C,) ones, but where the mean would cancel, -1 for each channel that opposes the loudest."""
    if products.mean() >= _CANCELLING * products.diagonal().mean():
        return np.ones(len(products))
    return np.where(products[products.diagonal().argmax()] < 0, -1.0, 1.0)


def mix_down(samples: Array) -> Array:
    """(N, C) to the (N,) mean of the channels. One that is wired the wrong way round is inverted first."""
    if samples.shape[1] == 1:
        return samples[:, 0]
    signs = _signs(channel_products(samples))
    return (samples if (signs > 0).all() else samples * signs.astype(np.float32)).mean(axis=1)


def mixing_harm(products: Array) -> str | None:
    """What the user should know of mixing channels with these (C, C) `channel_products`, if anything."""
    if (_signs(products) < 0).any():
        return "they would cancel, so the polarity is reversed where they oppose the loudest"
    powers = products.diagonal()
    loudest = powers.argmax()
    unrelated = products[loudest] < _UNRELATED * np.sqrt(powers * powers[loudest])
    if (unrelated & (powers > _NEGLIGIBLE * powers[loudest])).any():
        return "they differ much, as two sides of a call do, and mixing them may ruin the words"
    return None


def mixing_notice(products: Array, is_asked_for: bool) -> str | None:
    """What to say on mixing down. A user who asked for it is told only of harm."""
    harm = mixing_harm(products)
    if len(products) == 1 or (is_asked_for and not harm):
        return None
    return f"mixing {len(products)} channels down to one; {f'{harm}; ' if harm else ''}see --channel"


def pick_channel(samples: Array, channel: int | str) -> Array:
    """(N, C) to (N, 1). channel: a number from 0, or `mix`."""
    if channel == "mix":
        return mix_down(samples)[:, None]
    if not isinstance(channel, int | np.integer) or not 0 <= channel < samples.shape[1]:
        raise InputError(f"there is no channel {channel!r}; it has {samples.shape[1]}, counted from 0")
    return samples[:, channel : channel + 1]
