"""The options of Kaldi's alignment and training scripts, under their names and with their defaults."""

from dataclasses import dataclass
from typing import Literal

from pyuncdec.errors import InputError

Kind = Literal["mono", "deltas", "lda_mllt", "sat", "align_si", "align_fmllr"]

MAX_CONTEXT_WIDTH = 5


@dataclass(frozen=True)
class Options:
    """docs/kaldi-steps.md says which step takes which. `DEFAULTS` has each step's own values."""

    leaves: int = 0
    totgauss: int = 1000
    num_iters: int = 35
    max_iter_inc: int = 25
    power: float = 0.25
    realign_iters: tuple[int, ...] = (10, 20, 30)
    mllt_iters: tuple[int, ...] = ()
    fmllr_iters: tuple[int, ...] = ()
    cmvn_opts: str = ""
    delta_opts: str = ""
    splice_opts: str = ""
    dim: int = 40
    use_lda_mat: str = ""
    context_width: int = 3
    central_position: int = 1
    cluster_thresh: float = -1.0
    fmllr_update_type: Literal["full", "diag", "offset", "none"] = "full"
    silence_weight: float = 0.0
    boost_silence: float = 1.0
    initial_beam: float | None = None
    beam: float = 10.0
    retry_beam: float = 40.0
    careful: bool = False
    transition_scale: float = 1.0
    acoustic_scale: float = 0.1
    self_loop_scale: float = 0.1
    rule: str = "plain"
    variance_scale: float = 1.0
    variance_cap: float | None = None
    covariance: Literal["diagonal", "full"] = "diagonal"
    transform_dir: str = ""

    def __post_init__(self) -> None:
        above_zero = (
            "totgauss num_iters max_iter_inc dim boost_silence initial_beam beam acoustic_scale variance_cap"
        )
        for name in above_zero.split():
            if (value := getattr(self, name)) is not None and not value > 0:
                raise InputError(f"--{name.replace('_', '-')} must be above 0")
        for name in (
            "power",
            "silence_weight",
            "retry_beam",
            "transition_scale",
            "self_loop_scale",
            "variance_scale",
        ):
            if not getattr(self, name) >= 0:
                raise InputError(f"--{name.replace('_', '-')} must not be negative")
        if self.power > 1:
            raise InputError("--power must be from 0 to 1")
        if not 0 <= self.central_position < self.context_width <= MAX_CONTEXT_WIDTH:
            raise InputError(
                f"--context-width must be from 1 to {MAX_CONTEXT_WIDTH}, and --central-position less than it"
            )
        if self.leaves > self.totgauss:
            raise InputError(f"{self.totgauss} Gaussians are too few for {self.leaves} leaves")


DEFAULTS: dict[Kind, Options] = {
    "mono": Options(
        num_iters=40,
        max_iter_inc=30,
        realign_iters=(*range(1, 11), 12, 14, 16, 18, 20, 23, 26, 29, 32, 35, 38),
        initial_beam=6.0,
    ),
    "deltas": Options(),
    "lda_mllt": Options(mllt_iters=(2, 4, 6, 12)),
    "sat": Options(fmllr_iters=(2, 4, 6, 12), power=0.2),
    "align_si": Options(rule="ud"),
    "align_fmllr": Options(rule="ud"),
}
