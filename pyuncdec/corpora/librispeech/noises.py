"""The recorded noises of the LibriSpeech recipe. Training, development and test share none."""

from pathlib import Path

from pyuncdec.corpora.sources.catalogue import read_catalogue
from pyuncdec.corpora.sources.folder import ensure_sources
from pyuncdec.corpora.sources.recordings import find_audio
from pyuncdec.io.atomic import atomic_directory

NOISES = {
    "dev": ("city", "doing_the_dishes", "train", "waves"),
    "test": ("coffee-shop", "exercise_bike", "rain"),
}


def link_noises(sources: Path, directory: Path) -> None:
    """Makes folders dev and test of links to recordings, and train, a link to what the neural front end learns from."""
    for_training = read_catalogue("training_noise")
    ensure_sources(sources, [name for names in NOISES.values() for name in names])
    ensure_sources(sources, for_training, for_training)
    recordings = find_audio(sources / "noise")
    with atomic_directory(directory) as partial:
        (partial / "train").symlink_to(sources / "training_noise")
        for split, names in NOISES.items():
            (partial / split).mkdir()
            for name in names:
                (partial / split / recordings[name].name).symlink_to(recordings[name])
