"""A copy of a data directory's audio at another rate."""

from pathlib import Path

from pyuncdec.io.audio import write_wav
from pyuncdec.io.datadir import DataDir
from pyuncdec.jobs.progress import progress
from pyuncdec.jobs.runner import Runner
from pyuncdec.jobs.share import Share
from pyuncdec.simulate.mixing import headroom_gain
from pyuncdec.waveform.resample import resample


def _files(data: DataDir, target: Path) -> dict[str, Path]:
    """Numbered, since an utterance id may hold a slash."""
    return {key: target.absolute() / f"wav/{number}.wav" for number, key in enumerate(data.utterances)}


def resample_share(source: Path, rate: int, target: Path, share: Share) -> None:
    data = DataDir.read(source)
    files = _files(data, target)
    for key in progress(share.of(data.utterances), "resampling"):
        audio = data.audio(key)
        # Rounded down, so that no frame is gained.
        samples = resample(audio.samples, audio.rate, rate)[: len(audio.samples) * rate // audio.rate]
        write_wav(files[key], headroom_gain(samples) * samples, rate)


def resample_data(source: Path, rate: int, target: Path, runner: Runner) -> None:
    """Writes a file for each utterance, and the tables of the words and the speakers."""
    data = DataDir.read(source)
    (target / "wav").mkdir(parents=True, exist_ok=True)
    runner.run(resample_share, len(data.utterances), target / "log/resample", source, rate, target)
    tables = {name: data.tables[name] for name in data.tables.keys() & {"text", "utt2spk", "spk2gender"}}
    audio = {key: str(path) for key, path in _files(data, target).items()}
    DataDir.from_tables(tables | {"wav.scp": audio}).write(target, replace=True)
