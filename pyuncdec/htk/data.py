"""A Kaldi data directory from HTK's feature files and labels."""

from collections.abc import Collection
from contextlib import ExitStack
from pathlib import Path, PurePosixPath

import numpy as np
from tqdm import tqdm

from pyuncdec.errors import InputError
from pyuncdec.htk.kinds import ParameterKind, convert
from pyuncdec.htk.labels import LabelIndex, read_mlf
from pyuncdec.htk.parameter_files import Entry, read_parameters, read_script
from pyuncdec.io.datadir import DataDir
from pyuncdec.io.tables import MatrixWriter
from pyuncdec.io.text import check_key, read_map
from pyuncdec.uncertain import UncertainFeatures


def utterance_key(name: str, depth: int) -> str:
    """The last `depth` parts of a file's name, without its extension."""
    path = PurePosixPath(name)
    return "-".join([*path.parts[-depth:-1], path.stem]).removeprefix("/-")


def keyed_entries(script: Path, depth: int) -> dict[str, Entry]:
    entries: dict[str, Entry] = {}
    for entry in read_script(script):
        key = utterance_key(entry.name, depth)
        check_key(key, f"{script}: {entry.name}")
        if key in entries:
            raise InputError(
                f"{script}: {entries[key].name} and {entry.name} are both utterance {key}; raise --key-depth"
            )
        entries[key] = entry
    return entries


def find_transcripts(entries: dict[str, Entry], mlf: Path, ignored: Collection[str]) -> dict[str, str]:
    index, text = LabelIndex(read_mlf(mlf)), {}
    for key, entry in entries.items():
        if (labels := index.find(entry.name)) is None:
            raise InputError(f"{mlf}: no pattern matches {entry.name}")
        text[key] = " ".join(label for label in labels if label not in ignored)
    return text


def pair_variances(entries: dict[str, Entry], script: Path) -> dict[str, Entry]:
    """Line by line, because the two kinds of file may be named in any way."""
    variances = read_script(script)
    if len(variances) != len(entries):
        raise InputError(f"{script}: {len(variances)} files of variances for {len(entries)} of features")
    return dict(zip(entries, variances, strict=True))


def _load(entry: Entry, variances: Entry | None) -> tuple[UncertainFeatures, ParameterKind]:
    mean, kind = read_parameters(entry.path, entry.frames)
    if variances is None:
        return UncertainFeatures(mean), kind
    variance, stored_as = read_parameters(variances.path, variances.frames)
    if variance.shape != mean.shape:
        raise InputError(f"{variances.path}: shape {variance.shape}, but {entry.path} has {mean.shape}")
    # Compression may round a zero to just below it.
    slack = 1e-4 * variance.max(axis=0, initial=0) * ("C" in stored_as.qualifiers)
    if (variance < -slack).any():
        raise InputError(f"{variances.path}: a variance is negative")
    return UncertainFeatures(mean, np.maximum(variance, 0)), kind


def write_data_dir(
    directory: Path,
    entries: dict[str, Entry],
    variances: dict[str, Entry],
    text: dict[str, str],
    target: ParameterKind | None,
    windows: tuple[int, int, int],
) -> str:
    """Each utterance is its own speaker. Gives the kind and dimension of what was written."""
    names, first = ("feats", "vars") if variances else ("feats",), ""
    with ExitStack() as stack:
        writers = [
            stack.enter_context(MatrixWriter.to_files(directory / f"{name}.ark", directory / f"{name}.scp"))
            for name in names
        ]
        for key in tqdm(sorted(entries), unit="utt", delay=2, disable=None):
            features, kind = _load(entries[key], variances.get(key))
            try:
                if not len(features):
                    raise InputError("it has no frames")
                features = convert(features, kind, target or kind, windows)
                described = f"{target or kind} of {features.dim} dimensions"
                if described != (first := first or described):
                    raise InputError(f"{described}, but earlier files are {first}")
            except InputError as error:
                raise InputError(f"{entries[key].path}: {error}") from None
            for writer, matrix in zip(writers, (features.mean, features.variance), strict=False):
                writer.write(key, matrix.astype(np.float32))
    tables = {f"{name}.scp": read_map(directory / f"{name}.scp") for name in names}
    tables |= {"utt2spk": {key: key for key in entries}} | ({"text": text} if text else {})
    DataDir.from_tables(tables).write(directory, replace=True)
    return first
