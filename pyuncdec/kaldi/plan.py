"""What the jobs of one decode directory are to do, as its decode.yaml tells them."""

from dataclasses import asdict, dataclass
from pathlib import Path

from pyuncdec.acoustic.transforms.fmllr import UpdateType
from pyuncdec.io.fields import from_mapping
from pyuncdec.io.settings import read_yaml, write_yaml
from pyuncdec.io.versions import check_format

_FORMAT = 1


@dataclass(frozen=True)
class DecodePlan:
    """grid: the LM weights and word penalties to search with, if no lattices are made.

    lattice_beam: that of our search, if it makes lattices. latgen: the options of latgen-faster-mapped, if that does.
    calibrated: whether the calibration of the system in the decode directory precedes the scale and the cap.
    own_rule: whether the rule is that of the system which made the features, and so has its settings.
    inflation: how many times wider than the errors the variances are made for the search. fMLLR undoes that.
    variance_floor: the smallest variance of the model, as a fraction of that of its training features.
    alignment_model: if given, fMLLR transforms are estimated first, starting from this model's best paths.
    The settings after it are those of Kaldi's decode_fmllr.sh, with its defaults.
    """

    experiment: str
    model: str
    graph_dir: str
    data: str
    transform_dir: str | None
    rule: str
    covariance: str
    variance_scale: float
    variance_cap: float | None
    beam: float
    max_active: int
    grid: tuple[tuple[float, float], ...]
    latgen: tuple[str, ...]
    calibrated: bool = False
    variance_floor: float = 0.0
    min_active: int = 0
    acwt: float = 0.083333
    alignment_model: str | None = None
    first_beam: float = 10.0
    first_max_active: int = 2000
    silence_weight: float = 0.01
    fmllr_update_type: UpdateType = "full"
    own_rule: bool = False
    inflation: float = 1.0
    lattice_beam: float | None = None

    @property
    def has_lattices(self) -> bool:
        return bool(self.latgen or self.lattice_beam)

    @property
    def unadapted_model(self) -> str | None:
        """The final.alimdl beside a speaker-adapted model, or None if the model is not one."""
        path = Path(self.model).with_suffix(".alimdl")
        return str(path) if path.is_file() and path != Path(self.model) else None

    def write(self, directory: Path) -> None:
        write_yaml(directory / "decode.yaml", {"format": _FORMAT, **asdict(self)})

    @classmethod
    def read(cls, directory: Path) -> "DecodePlan":
        path = directory / "decode.yaml"
        content = read_yaml(path)
        check_format(content, _FORMAT, path)
        del content["format"]
        if "overstatement" in content:  # As release 0.1.0 called it.
            content["inflation"] = content.pop("overstatement")
        return from_mapping(cls, content, str(path))
