"""What the jobs of one decode directory are to do, as its decode.yaml tells them."""

from dataclasses import asdict, dataclass
from pathlib import Path

from pyuncdec.io.settings import read_yaml, write_yaml
from pyuncdec.io.text import read_map
from pyuncdec.io.versions import check_format
from pyuncdec.system.fields import from_mapping

_FORMAT = 1


@dataclass(frozen=True)
class Plan:
    """grid: the LM weights and word penalties to search with, if no lattices are made.

    latgen: the options of latgen-faster-mapped, if they are.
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

    def write(self, directory: Path) -> None:
        write_yaml(directory / "decode.yaml", {"format": _FORMAT, **asdict(self)})

    @classmethod
    def read(cls, directory: Path) -> "Plan":
        path = directory / "decode.yaml"
        content = read_yaml(path)
        check_format(content, _FORMAT, path)
        del content["format"]
        return from_mapping(cls, content, str(path))


def job_directory(directory: Path, job: int) -> Path:
    """Holds the job's feats.scp, and then its hypotheses."""
    return directory / "jobs" / str(job)


def joined_hypotheses(directory: Path, name: str) -> dict[str, str]:
    return {key: words for own in directory.glob("jobs/*") for key, words in read_map(own / name).items()}


def point_name(weight: float, penalty: float) -> str:
    """As under scoring_kaldi/. The weight of --acwt 0.083333 reads 12."""
    return f"penalty_{penalty}/{weight:.5g}.txt"
