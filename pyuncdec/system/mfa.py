"""Acoustic models of the Montreal Forced Aligner (MFA), of any version, laid out as a Kaldi experiment.

Defaults and the numbering of phones are those of MFA 3's `models.py` and `dictionary/mixins.py`.
"""

import json
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pyuncdec.errors import InputError
from pyuncdec.io.atomic import write_text
from pyuncdec.io.fields import convert
from pyuncdec.io.settings import read_yaml
from pyuncdec.io.text import read_symbols, read_text
from pyuncdec.lexicon.phones import POSITIONS

WITHOUT_MODEL = "To align without this model, leave --model out and give --language, such as es, cmn or pt-br"

# MFA's name: Kaldi's, and MFA's default.
_MFCC = {
    "sample_frequency": ("sample-frequency", 16000.0),
    "frame_shift": ("frame-shift", 10.0),
    "frame_length": ("frame-length", 25.0),
    "dither": ("dither", 1.0),
    "preemphasis_coefficient": ("preemphasis-coefficient", 0.97),
    "snip_edges": ("snip-edges", True),
    "num_mel_bins": ("num-mel-bins", 23),
    "low_frequency": ("low-freq", 20.0),
    "high_frequency": ("high-freq", 7800.0),
    "num_coefficients": ("num-ceps", 13),
    "cepstral_lifter": ("cepstral-lifter", 22.0),
    "use_energy": ("use-energy", False),
    "raw_energy": ("raw-energy", True),
}
_NOT_REPRODUCED = {
    "use_pitch": "pitch features",
    "pitch": "pitch features",
    "use_delta_pitch": "pitch features",
    "use_voicing": "voicing features",
    "ivectors": "i-vectors",
}


@dataclass(frozen=True)
class Meta:
    """An archive's meta.json or meta.yaml. Version 0.9 has neither."""

    values: dict[str, Any]
    where: str

    def get(self, key: str, default: Any) -> Any:
        value = self.values.get(key)
        return default if value is None else convert(value, type(default), f"{self.where}: {key}")

    @property
    def features(self) -> "Meta":
        is_old = self.values.get("features") == "mfcc+deltas"
        return Meta({} if is_old else self.get("features", {}), f"{self.where}: features")

    @property
    def is_adaptive(self) -> bool:
        """MFA adapts its oldest models although they have no final.alimdl."""
        is_old = str(self.values.get("version", "0.9.0")) in ("0.9.0", "1.0.0")
        said = [self.features.get(key, False) for key in ("uses_speaker_adaptation", "fmllr")]
        return is_old or any(said) or self.get("uses_sat", False)


def is_mfa_directory(path: Path) -> bool:
    return any((path / name).is_file() for name in ("meta.json", "meta.yaml"))


def model_parts(path: Path) -> tuple[Path, Path | None]:
    """The acoustic model at a path, and its folder of dictionaries: MFA 3.4 has acoustic/ beside dictionary/."""
    acoustic = path / "acoustic" if is_mfa_directory(path / "acoustic") else path
    return acoustic, acoustic.parent / "dictionary" if acoustic.name == "acoustic" else None


def default_dictionary(folder: Path, meta: Meta) -> Path | None:
    """That of the dialect which the model names, or else the first."""
    dialect = Meta(meta.get("dictionaries", {}), f"{meta.where}: dictionaries").get("default", "")
    paths = sorted(path for path in folder.glob("*.dict") if not path.name.startswith("."))
    starts = (dialect, f"{meta.get('language', '')}_{dialect}")
    return min(paths, key=lambda path: (path.stem != dialect, not path.stem.startswith(starts)), default=None)


def _read_meta(directory: Path) -> Meta:
    path = directory / "meta.json"
    if not path.exists():
        path = directory / "meta.yaml"
        return Meta(read_yaml(path) if path.exists() else {}, str(path))
    text = read_text(path)
    try:
        values = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: not valid JSON: {error}") from None
    return Meta(convert(values, dict, str(path)), str(path))


def _check_reproducible(meta: Meta) -> None:
    features = meta.features
    lacking = [what for key, what in _NOT_REPRODUCED.items() if features.get(key, False)]
    if (kind := features.get("feature_type", features.get("type", "mfcc"))) != "mfcc":
        lacking.append(f"{kind} features")
    if (kind := meta.get("architecture", "gmm-hmm")) not in ("gmm-hmm", "gmm"):
        lacking.append(f"the architecture {kind}")
    if lacking:
        raise InputError(
            f"{meta.where}: the model uses {lacking[0]}, which pyuncdec cannot reproduce. {WITHOUT_MODEL}"
        )


def as_kaldi(directory: Path) -> Meta:
    """Gives a scratch copy of an archive's files Kaldi's names and option files, and an mfcc.conf."""
    meta = _read_meta(directory)
    _check_reproducible(meta)
    features = meta.features
    options = {
        "mfcc.conf": {name: features.get(key, default) for key, (name, default) in _MFCC.items()},
        "cmvn_opts": {"norm-means": features.get("uses_cmvn", True)},
        "splice_opts": {
            f"{side}-context": features.get(f"splice_{side}_context", 3) for side in ("left", "right")
        },
        "delta_opts": {"delta-order": 2 * features.get("uses_deltas", features.get("deltas", True))},
    }
    for name, values in options.items():
        write_text(
            directory / name, "".join(f"--{key}={str(value).lower()}\n" for key, value in values.items())
        )
    if (directory / "lda.mat").exists():
        (directory / "lda.mat").rename(directory / "final.mat")
    return meta


def phone_symbols(
    directory: Path, meta: Meta, count: int, dictionary_phones: Callable[[], Iterable[str]]
) -> dict[int, str]:
    """The names of a model's `count` phones. Where the archive does not list them, MFA numbers the silences and
    then the others, each sorted. Its versions differ in the silences and positions; the count tells which fit."""
    if mapping := convert(meta.get("phone_mapping", {}), dict[str, int], f"{meta.where}: phone_mapping"):
        return {index: name for name, index in mapping.items()}
    if (directory / "phones.txt").exists():
        return read_symbols(directory / "phones.txt")
    listed = meta.values.get("phones") or list(dictionary_phones())
    listed = list(listed) if isinstance(listed, set) else listed
    named = {meta.get("optional_silence_phone", "sil"), meta.get("oov_phone", "spn")}
    for silences in (named | {"sp"}, named):
        spoken = sorted(set(convert(listed, tuple[str, ...], f"{meta.where}: phones")) - silences)
        for positions in (POSITIONS, ()):
            names = [name + mark for name in sorted(silences) for mark in ("", *positions)]
            names += [name + mark for name in spoken for mark in positions or ("",)]
            if len(names) == count:
                return dict(enumerate(names, 1))
    source = (
        "it lists"
        if meta.values.get("phones")
        else "the dictionary has, which must be the one it was trained with"
    )
    raise InputError(
        f"{directory}: its {count} phones cannot be numbered from the {len(spoken)} that {source}"
    )
