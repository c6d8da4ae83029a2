"""One diagonal Gaussian mixture, trained by EM on a bounded sample of frames."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from pyuncdec.errors import InputError
from pyuncdec.kernels.compiled import LOG_2PI
from pyuncdec.uncertain import Array

_FRAMES_AT_ONCE = 1024
_MIN_VARIANCE = 1e-6
_MIN_COUNT = 1e-3
_SPLIT_DEVIATIONS = 0.3
_MIN_LOG_RATIO = -40.0  # Keeps denormal numbers, which are slow, out of the products.


@dataclass(frozen=True, eq=False)
class Gmm:
    """weights: (K,). means, variances: (K, D)."""

    weights: Array
    means: Array
    variances: Array

    def __len__(self) -> int:
        return len(self.weights)

    def arrays(self) -> dict[str, Array]:
        return {"weights": self.weights, "means": self.means, "variances": self.variances}

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, Array]) -> "Gmm":
        if missing := {"weights", "means", "variances"} - set(arrays):
            raise InputError(f"the Gaussian mixture is not trained: it has no {min(missing)}")
        return cls(arrays["weights"], arrays["means"], arrays["variances"])

    def log_joint(self, frames: Array) -> Array:
        """(T, D) frames to (T, K) float32 log p(frame, component)."""
        centre = self.weights @ self.means  # For float32's sake.
        means, precisions = self.means - centre, 1 / self.variances
        distances = (means**2 * precisions + np.log(self.variances) + LOG_2PI).sum(axis=1)
        constants = np.log(np.maximum(self.weights, 1e-30)) - 0.5 * distances
        projection = np.column_stack([means * precisions, -0.5 * precisions, constants]).astype(np.float32)
        return _powers(frames - centre) @ projection.T

    def responsibilities(self, frames: Array) -> Array:
        """(T, D) frames to (T, K) float32 p(component | frame)."""
        shares = self.log_joint(frames)
        shares -= shares.max(axis=1, keepdims=True)
        np.exp(np.maximum(shares, _MIN_LOG_RATIO, out=shares), out=shares)
        shares /= shares.sum(axis=1, keepdims=True)
        return shares


def _powers(frames: Array) -> Array:
    return np.column_stack([frames, frames**2, np.ones(len(frames), frames.dtype)]).astype(np.float32)


def sample_frames(utterances: Iterable[Array], limit: int, seed: int = 0) -> Array:
    """At most `limit` frames, drawn evenly from (T, D) matrices in one pass that holds about twice as many."""
    rng = np.random.default_rng(seed)
    frames: list[Array] = []
    ranks: list[Array] = []

    def best() -> tuple[Array, Array]:
        rank = np.concatenate(ranks)
        kept = np.argsort(rank)[:limit]
        return np.concatenate(frames)[kept], rank[kept]

    held = 0
    for utterance in utterances:
        frames.append(utterance)
        ranks.append(rng.random(len(utterance)))
        held += len(utterance)
        if held > 2 * limit:
            frames, ranks = ([part] for part in best())
            held = limit
    if not held:
        raise InputError("there are no frames to train on")
    return best()[0]


def _reestimated(gmm: Gmm, frames: Array, floor: Array) -> Gmm:
    sums = np.zeros((len(gmm), 2 * frames.shape[1] + 1))
    for start in range(0, len(frames), _FRAMES_AT_ONCE):
        block = frames[start : start + _FRAMES_AT_ONCE]
        sums += gmm.responsibilities(block).T @ _powers(block)
    counts = np.maximum(sums[:, -1:], _MIN_COUNT)
    means, squares = np.hsplit(sums[:, :-1] / counts, 2)
    seen = counts > _MIN_COUNT
    return Gmm(
        counts[:, 0] / counts.sum(),
        np.where(seen, means, gmm.means),
        np.where(seen, np.maximum(squares - means**2, floor), gmm.variances),
    )


def _grown(gmm: Gmm, size: int, rng: np.random.Generator) -> Gmm:
    """Splits the heaviest components, each at most once."""
    chosen = np.argsort(-gmm.weights, kind="stable")[: size - len(gmm)]
    steps = _SPLIT_DEVIATIONS * np.sqrt(gmm.variances[chosen]) * rng.choice([-1, 1], gmm.means[chosen].shape)
    weights, means = gmm.weights.copy(), gmm.means.copy()
    weights[chosen] /= 2
    means[chosen] -= steps
    return Gmm(
        np.concatenate([weights, weights[chosen]]),
        np.concatenate([means, means[chosen] + 2 * steps]),
        np.concatenate([gmm.variances, gmm.variances[chosen]]),
    )


def train_gmm(frames: Array, size: int, iterations: int = 5, floor: float = 0.001, seed: int = 0) -> Gmm:
    """Fits `size` Gaussians to (T, D) frames by doubling, with `iterations` of EM a size and twice that at last.

    floor: the smallest variance, as a fraction of that of the frames.
    """
    if len(frames) < size:
        raise InputError(f"{len(frames)} frames are too few to train {size} Gaussians")
    centre = frames.mean(axis=0, dtype=np.float64)
    centred = (frames - centre).astype(np.float32)
    variance = np.maximum(centred.var(axis=0, dtype=np.float64), _MIN_VARIANCE)
    gmm, rng = Gmm(np.ones(1), np.zeros((1, len(centre))), variance[None]), np.random.default_rng(seed)
    while len(gmm) < size:
        gmm = _grown(gmm, size, rng)
        for _ in range(iterations * (2 if len(gmm) == size else 1)):
            gmm = _reestimated(gmm, centred, np.maximum(floor * variance, _MIN_VARIANCE))
    return Gmm(gmm.weights, gmm.means + centre, gmm.variances)
