"""The options of compute-mfcc-feats as the `features` section of a system."""

from pathlib import Path
from typing import Any

from pyuncdec.errors import InputError
from pyuncdec.io.kaldi_format.option_files import read_options

# Kaldi's name: ours, and Kaldi's default.
_SETTINGS = {
    "frame-length": ("frame_length", 25.0),
    "frame-shift": ("frame_shift", 10.0),
    "window-type": ("window", "povey"),
    "preemphasis-coefficient": ("preemphasis", 0.97),
    "remove-dc-offset": ("remove_dc", True),
    "snip-edges": ("snip_edges", True),
    "dither": ("dither", 1.0),
    "num-mel-bins": ("bands", 23),
    "low-freq": ("low_frequency", 20.0),
    "high-freq": ("high_frequency", 0.0),
    "num-ceps": ("cepstra", 13),
    "cepstral-lifter": ("lifter", 22.0),
    "use-energy": ("energy", True),
    "raw-energy": ("raw_energy", True),
}
_ONLY_AT_DEFAULT = {
    "htk-compat": False,
    "round-to-power-of-two": True,
    "energy-floor": 0.0,
    "blackman-coeff": 0.42,
    "subtract-mean": False,
    "vtln-warp": 1.0,
    "vtln-map": "",
    "output-format": "kaldi",
}
# Audio of another rate is resampled with a notice, so nothing hangs on these.
_WITHOUT_EFFECT = {
    "allow-downsample": False,
    "allow-upsample": False,
    "vtln-low": 100.0,
    "vtln-high": -500.0,
    "min-duration": 0.0,
    "max-feature-vectors": -1,
    "debug-mel": False,
    "verbose": 0,
}


def _options(path: Path) -> dict[str, Any]:
    defaults = {name: default for name, (_, default) in _SETTINGS.items()}
    others = {"sample-frequency": 16000.0, "channel": -1}
    return read_options(path, others | defaults | _ONLY_AT_DEFAULT | _WITHOUT_EFFECT)


def read_mfcc_channel(path: Path) -> int | None:
    """The channel that it chooses, if any."""
    channel = _options(path)["channel"]
    return None if channel < 0 else int(channel)


def read_mfcc_config(path: Path) -> tuple[dict[str, Any], int]:
    """The section, and the sampling rate."""
    options = _options(path)
    for name, default in _ONLY_AT_DEFAULT.items():
        if options[name] != default and (name != "energy-floor" or options["use-energy"]):
            raise InputError(f"{path}: --{name}={str(options[name]).lower()} is not supported")
    section = {setting: options[name] for name, (setting, _) in _SETTINGS.items()}
    return {"type": "mfcc", **section}, round(options["sample-frequency"])
