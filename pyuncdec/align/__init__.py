"""Forced alignment: the times of a transcript's words and phones in a recording, also a noisy one."""

from pyuncdec.align.aligner import Aligner
from pyuncdec.align.alignment import Alignment

__all__ = ["Aligner", "Alignment"]
