"""What one alignment or training step is to do, and the files of the directory that it does it in."""

from dataclasses import asdict, dataclass
from functools import lru_cache
from pathlib import Path

from pyuncdec.acoustic.model import AcousticModel
from pyuncdec.io.fields import from_mapping
from pyuncdec.io.model import read_model
from pyuncdec.io.settings import read_yaml, write_yaml
from pyuncdec.io.versions import check_format
from pyuncdec.training.viterbi.options import Kind, Options

_FORMAT = 1
PLAN = "options.yaml"


@dataclass(frozen=True)
class StepPlan:
    """source: the directory of the alignments to train from, or of the model to align with. Monophones have none."""

    kind: Kind
    data: Path
    lang: Path
    source: Path | None
    directory: Path
    options: Options

    @property
    def scratch(self) -> Path:
        """For what is of no use once the step has finished."""
        return self.directory / ".unfinished"

    def write(self) -> None:
        paths = {"data": self.data, "lang": self.lang, "source": self.source}
        inputs = {name: path and str(path.absolute()) for name, path in paths.items()}
        content = {"format": _FORMAT, "step": self.kind, **inputs, "options": asdict(self.options)}
        write_yaml(self.directory / PLAN, content)

    @classmethod
    def read(cls, directory: Path) -> "StepPlan":
        content = read_yaml(path := directory / PLAN)
        check_format(content, _FORMAT, path)
        data, lang, source = (content[name] and Path(content[name]) for name in ("data", "lang", "source"))
        return cls(
            content["step"],
            data,
            lang,
            source,
            directory,
            from_mapping(Options, content["options"], str(path)),
        )


@lru_cache(maxsize=2)
def _model(path: Path, *version: int) -> AcousticModel:
    return read_model(path)


def shared_model(path: Path) -> AcousticModel:
    """The model of a file, read once: local jobs are forks, and so find it there if their parent has asked."""
    status = path.stat()
    return _model(path.absolute(), status.st_ino, status.st_size, status.st_mtime_ns)
