"""No enhancement."""

from dataclasses import dataclass

from pyuncdec.component import FrontEnd, Utterance
from pyuncdec.stft import Framing
from pyuncdec.uncertain import UncertainSpectrum


@dataclass(frozen=True)
class NoFrontEnd(FrontEnd):
    def enhance(self, utterance: Utterance, framing: Framing) -> UncertainSpectrum:
        return framing.analyse(utterance.mono)


COMPONENT = NoFrontEnd
