"""A system's variances beside its true squared errors, in each development condition that has no added noise.

Usage: uncertainty_fit.py SYSTEM-DIR, such as egs/aurora5/exp/clean/paper_etsi_ud_d.
Both are fractions of the variance of clean features.
"""

import sys
from collections import defaultdict
from pathlib import Path

import numpy as np

from pyuncdec.io.datadir import DataDir
from pyuncdec.system.features import read_statics
from pyuncdec.system.recogniser import Recogniser
from pyuncdec.system.utterances import Twins


def main(directory):
    recogniser, data = Recogniser.load(directory), DataDir.read(directory / "feats_dev")
    twins, prior = Twins(recogniser.system, lambda: data, recogniser.rate), recogniser.model.mixtures.prior
    keys, sums = (
        [key for key, label in data.tables["utt2cond"].items() if label.endswith("clean")],
        defaultdict(float),
    )
    for key, statics in read_statics(data.path, keys):
        estimate = recogniser.features(statics)
        errors = (estimate.mean - twins.features(key, len(estimate))) ** 2
        own = [np.mean(each / prior.variance) for each in (errors, estimate.variance)]
        sums[data.entry("utt2cond", key)] += len(estimate) * np.array([*own, 1])
    for condition, (error, variance, frames) in sorted(sums.items()):
        print(f"{condition:40}squared error {error / frames:.3f}, variance {variance / frames:.3f}")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
