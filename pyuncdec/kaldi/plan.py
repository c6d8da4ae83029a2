"""What the jobs of one decode directory are to do, as its decode.yaml tells them."""

from dataclasses import asdict, dataclass
from pathlib import Path

from pyuncdec.io.settings import read_yaml, write_yaml
from pyuncdec.io.versions import check_format
from pyuncdec.system.fields import from_mapping

_FORMAT = 1


@dataclass(frozen=True)
class Plan:
    """grid: the LM weights and word penalties to search with, if no lattices are made.

    latgen: the options of latgen-faster-mapped, if they are.
    calibrated: whether the system in the decode directory has a calibration that precedes the scale and the cap.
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

    def write(self, directory: Path) -> None:
        write_yaml(directory / "decode.yaml", {"format": _FORMAT, **asdict(self)})

    @classmethod
    def read(cls, directory: Path) -> "Plan":
        path = directory / "decode.yaml"
        content = read_yaml(path)
        check_format(content, _FORMAT, path)
        del content["format"]
        return from_mapping(cls, content, str(path))
