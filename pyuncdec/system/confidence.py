"""From a word's posterior in the graph to the probability that it is right."""

import hashlib
import logging
from dataclasses import asdict, dataclass
from pathlib import Path

import numpy as np

from pyuncdec.errors import require
from pyuncdec.io.fields import from_mapping
from pyuncdec.io.settings import read_yaml, write_yaml
from pyuncdec.io.versions import check_format
from pyuncdec.uncertain import Array

_FILE, _FORMAT = "confidence.yaml", 1
_NEAREST = 1e-4
_log = logging.getLogger(__name__)


def _log_odds(probabilities: Array) -> Array:
    limited = np.clip(probabilities, _NEAREST, 1 - _NEAREST)
    return np.log(limited / (1 - limited))


@dataclass(frozen=True)
class ConfidenceMap:
    """The log odds of being right are `offset` + `slope` times those of the posterior (Platt's scaling).

    sharpness: see `WordPosteriors`. The defaults lie between those fitted to development digits and to AN4.
    """

    sharpness: float = 0.05
    slope: float = 0.36
    offset: float = 0.9

    def __post_init__(self) -> None:
        require(0 < self.sharpness <= 1, "sharpness must be above 0 and at most 1")

    def apply(self, posteriors: Array) -> Array:
        return 0.5 + 0.5 * np.tanh((self.offset + self.slope * _log_odds(posteriors)) / 2)

    @classmethod
    def fit(cls, sharpness: float, posteriors: Array, is_right: Array) -> "ConfidenceMap":
        """By maximum likelihood, with a unit Gaussian prior around the defaults in case errors are few."""
        from scipy.optimize import minimize

        inputs = np.stack([_log_odds(posteriors), np.ones(len(posteriors))], axis=1)
        signs, prior = np.where(is_right, 1, -1), np.array([cls.slope, cls.offset])

        def cost(weights: Array) -> float:
            return np.logaddexp(0, -signs * (inputs @ weights)).sum() + np.sum((weights - prior) ** 2) / 2

        return cls(sharpness, *(round(float(weight), 4) for weight in minimize(cost, prior).x))


def normalised_cross_entropy(confidences: Array, is_right: Array) -> float:
    """NIST's measure: 1 if confidences tell right from wrong for sure, 0 if no better than the mean accuracy."""

    def entropy(probabilities: Array | float) -> float:
        return -np.log(np.maximum(np.where(is_right, probabilities, 1 - probabilities), 1e-12)).sum()

    return float(1 - entropy(confidences) / entropy(float(is_right.mean())))


def _hash(directory: Path, *names: str) -> str:
    return hashlib.sha256(b"".join((directory / name).read_bytes() for name in names)).hexdigest()[:12]


def _system_hashes(directory: Path) -> dict[str, str]:
    return {
        "system": _hash(directory, "system.yaml", "final.mdl", "HCLG.fst"),
        "learnt": _hash(directory, "learnt.npz"),
    }


def write_confidence(directory: Path, mapping: ConfidenceMap) -> None:
    write_yaml(directory / _FILE, {"format": _FORMAT, **_system_hashes(directory), **asdict(mapping)})


def read_confidence(directory: Path) -> ConfidenceMap:
    """The map that was fitted to the system in `directory`, or the default."""
    if not (path := directory / _FILE).exists():
        return ConfidenceMap()
    content = read_yaml(path)
    check_format(content, _FORMAT, path)
    del content["format"]
    hashes = _system_hashes(directory)
    # Version 0.1.0 kept no hash of the learnt arrays.
    if {"system": content.pop("system", None), "learnt": content.pop("learnt", hashes["learnt"])} != hashes:
        _log.warning("%s is for an earlier system and is not used; run calibrate-confidence again", path)
        return ConfidenceMap()
    return from_mapping(ConfidenceMap, content, str(path))
