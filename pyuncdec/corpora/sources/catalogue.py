"""The open audio that stand-ins are built from: where it is pinned, its checksums and its credits."""

from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from urllib.parse import quote

from pyuncdec.io.settings import read_yaml


@dataclass(frozen=True)
class Archive:
    """A set that comes as a whole repository. Paths start at its top, and are kept under the set's folder."""

    audio: str  # a regular expression for the paths of the audio, without extension
    count: int
    texts: list[str]
    sha256: str  # of the samples and of the words in `texts`, since the bytes of an archive may change
    extras: list[str] = field(default_factory=list)  # kept if they are there, but neither needed nor checked


@dataclass(frozen=True)
class Source:
    credit: str
    licence: str
    repository: str
    commit: str
    folder: str  # under the sources directory
    upstream: str = ""  # what `files` start with in the repository
    files: dict[str, str] = field(default_factory=dict)  # path: SHA-256 of its bytes
    archive: Archive | None = None
    file_host: str = "https://raw.githubusercontent.com"
    archive_host: str = "https://github.com"
    renamed: dict[str, str] = field(default_factory=dict)  # path: the name that it has in the repository

    def file_url(self, name: str) -> str:
        return f"{self.file_host}/{self.repository}/{self.commit}/{quote(self.upstream + self.renamed.get(name, name))}"

    @property
    def archive_url(self) -> str:
        return f"{self.archive_host}/{self.repository}/archive/{self.commit}.tar.gz"


@cache
def read_catalogue(name: str = "catalogue") -> dict[str, Source]:
    entries = read_yaml(Path(__file__).with_name(f"{name}.yaml"))["sources"]
    return {
        name: Source(**entry | {"archive": Archive(**entry["archive"]) if "archive" in entry else None})
        for name, entry in entries.items()
    }


def credit_line(name: str) -> str:
    source = read_catalogue()[name]
    return f"{name}: {source.credit}; {source.licence}"
