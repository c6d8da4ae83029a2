"""The options of Kaldi's steps/scoring/score_kaldi_wer.sh, and the LM weights and word penalties that they ask for."""

import math
import shlex
from dataclasses import dataclass

from pyuncdec.errors import InputError, require
from pyuncdec.jobs.command_line import take_options

Grid = tuple[tuple[float, float], ...]

_WEIGHTS = 7, 17
_PENALTIES = 0.0, 0.5, 1.0
_WITHOUT_EFFECT = {"--cmd", "--stage", "--stats", "--iter"}


@dataclass(frozen=True)
class ScoringOptions:
    """weights, penalties: empty if not given. beam: prunes before MBR decoding. others: the unknown options."""

    weights: tuple[float, ...] = ()
    penalties: tuple[float, ...] = ()
    decode_mbr: bool = False
    beam: float = 6.0
    others: tuple[str, ...] = ()

    @classmethod
    def parse(cls, scoring_opts: str) -> "ScoringOptions":
        try:
            given, rest = take_options(shlex.split(scoring_opts))
            require(not rest, f"expected an option, not '{''.join(rest[:1])}'")
            return cls.from_options(given)
        except ValueError as error:
            raise InputError(f"--scoring-opts: {error}") from None

    @classmethod
    def from_options(cls, given: dict[str, str]) -> "ScoringOptions":
        options = {name.replace("_", "-"): value for name, value in given.items()}
        weights = range(0)
        try:
            if options.keys() & {"--min-lmwt", "--max-lmwt"}:
                first, last = (
                    int(options.pop("--min-lmwt", _WEIGHTS[0])),
                    int(options.pop("--max-lmwt", _WEIGHTS[1])),
                )
                require(1 <= first <= last <= 1000, "need 1 <= --min-lmwt <= --max-lmwt <= 1000")
                weights = range(first, last + 1)
            penalties = dict.fromkeys(
                map(float, options.pop("--word-ins-penalty", "").replace(",", " ").split())
            )
            beam, decode_mbr = float(options.pop("--beam", cls.beam)), options.pop("--decode-mbr", "false")
        except ValueError as error:
            raise InputError(str(error)) from None
        require(all(map(math.isfinite, penalties)), "a penalty is not finite")
        require(beam > 0, "--beam must be above 0")
        require(decode_mbr in ("true", "false"), f"--decode-mbr is true or false, not '{decode_mbr}'")
        others = tuple(name for name in options if name not in _WITHOUT_EFFECT)
        return cls(tuple(map(float, weights)), tuple(penalties), decode_mbr == "true", beam, others)

    def search_grid(self, acoustic_scale: float) -> Grid:
        """Without lattices each pair costs a search, so by default there is one."""
        weights, penalties = self.weights or (1 / acoustic_scale,), self.penalties or (0.0,)
        return tuple((weight, penalty) for weight in weights for penalty in penalties)

    def sweep_grid(self) -> Grid:
        weights = self.weights or map(float, range(_WEIGHTS[0], _WEIGHTS[1] + 1))
        return tuple((weight, penalty) for weight in weights for penalty in self.penalties or _PENALTIES)
