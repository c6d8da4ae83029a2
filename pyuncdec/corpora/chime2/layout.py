"""CHiME-2 Track 1's directories and names, shared by its writer and its reader."""

from pyuncdec.corpora.sources.splits import Split

PARTS: dict[Split, str] = {"train": "train", "dev": "devel", "test": "test"}
SNRS = {"m6dB": -6, "m3dB": -3, "0dB": 0, "3dB": 3, "6dB": 6, "9dB": 9}
"""By directory."""


def utterance_id(talker: int, code: str, condition: str = "") -> str:
    """As in Kaldi's CHiME-1 recipe: s01_bgab3n, or s01_bgab3n_m6dB."""
    return f"s{talker:02d}_{code}" + (f"_{condition}" if condition else "")
