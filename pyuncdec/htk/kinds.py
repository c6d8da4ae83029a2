"""Parameter kinds, such as MFCC_E_D_A, and the conversions between them that HTK makes when it loads a file."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from pyuncdec.dynamics.context import delta_filters
from pyuncdec.dynamics.normalise import normalise
from pyuncdec.errors import InputError
from pyuncdec.uncertain import Array, UncertainFeatures

BASES = (
    "WAVEFORM", "LPC", "LPREFC", "LPCEPSTRA", "LPDELCEP", "IREFC", "MFCC", "FBANK", "MELSPEC", "USER",
    "DISCRETE", "PLP",
)  # fmt: skip
_QUALIFIERS = "ENDACZK0VT"  # by bit, from bit 6
_OF_STORAGE = frozenset("CK")


@dataclass(frozen=True)
class ParameterKind:
    base: str
    qualifiers: frozenset[str]

    @classmethod
    def parse(cls, text: str) -> "ParameterKind":
        base, *qualifiers = text.upper().replace("_O", "_0").split("_")
        if base not in BASES or not set(qualifiers) <= set(_QUALIFIERS):
            raise InputError(f"'{text}' is not a parameter kind such as MFCC_E_D_A")
        return cls(base, frozenset(qualifiers))

    @classmethod
    def from_code(cls, code: int) -> "ParameterKind | None":
        found = frozenset(name for bit, name in enumerate(_QUALIFIERS, 6) if code >> bit & 1)
        return cls(BASES[code & 63], found) if code & 63 < len(BASES) else None

    def __str__(self) -> str:
        return "_".join([self.base, *(name for name in "E0NDATZ" if name in self.qualifiers)])

    @property
    def order(self) -> int:
        """The number of derivatives."""
        return len(self.qualifiers & set("DAT"))

    @property
    def energies(self) -> list[str]:
        """The columns that follow the base coefficients."""
        return [name for name in "0E" if name in self.qualifiers]


def _regression(frames: int, window: int) -> sparse.csr_array:
    """(T, T) the first derivative, with edge frames repeated."""
    rows = np.repeat(np.arange(frames), 2 * window + 1)
    columns = np.clip(rows + np.tile(np.arange(-window, window + 1), frames), 0, frames - 1)
    return sparse.csr_array((np.tile(delta_filters(1, window)[1], frames), (rows, columns)), (frames, frames))


def _columns(features: UncertainFeatures, columns: Array | slice) -> UncertainFeatures:
    return UncertainFeatures(features.mean[:, columns], features.variance[:, columns])


def _check(source: ParameterKind, target: ParameterKind) -> None:
    lacking = set(target.energies) - source.qualifiers
    irreversible = (source.qualifiers - target.qualifiers) & {"Z"} or "N" in source.qualifiers
    well_formed = target.qualifiers & set("DAT") == set("DAT"[: target.order]) and (
        "N" not in target.qualifiers or (target.order and target.energies)
    )
    if source.base != target.base or lacking or irreversible or not well_formed:
        raise InputError(f"features of kind {source} cannot be made into {target}")


def convert(
    features: UncertainFeatures,
    source: ParameterKind,
    target: ParameterKind,
    windows: tuple[int, int, int] = (2, 2, 2),
) -> UncertainFeatures:
    """(T, D) features with diagonal variances, whose frames are taken as independent.

    windows: of each derivative. Unlike Kaldi, HTK takes each from the one before, which differs near the edges.
    """
    if (source.base, source.qualifiers - _OF_STORAGE) == (target.base, target.qualifiers - _OF_STORAGE):
        return features
    _check(source, target)
    width, rest = divmod(features.dim, source.order + 1)
    plain = width - len(source.energies)
    if rest or plain < 1:
        raise InputError(f"{features.dim} dimensions do not fit the kind {source}")
    kept = np.array([*range(plain), *(plain + source.energies.index(name) for name in target.energies)])
    stored = min(source.order, target.order)
    blocks = [_columns(features, order * width + kept) for order in range(stored + 1)]
    last, operator = blocks[-1], sparse.eye_array(len(features), format="csr")
    for window in windows[stored : target.order]:
        operator = _regression(len(features), window) @ operator
        blocks.append(UncertainFeatures(operator @ last.mean, operator.multiply(operator) @ last.variance))
    if "Z" in target.qualifiers - source.qualifiers:
        # HTK centres C0 but not the energy.
        edge = plain + ("0" in target.qualifiers)
        blocks[:1] = (
            normalise(_columns(blocks[0], slice(edge)), "mean"),
            _columns(blocks[0], slice(edge, None)),
        )
    whole = UncertainFeatures(np.hstack([b.mean for b in blocks]), np.hstack([b.variance for b in blocks]))
    if "N" in target.qualifiers:
        whole = _columns(whole, np.delete(np.arange(whole.dim), len(kept) - 1))
    return UncertainFeatures(whole.mean) if features.covariance is None else whole
