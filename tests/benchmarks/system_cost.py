"""What trained systems cost from samples to words. Usage: system_cost.py DATA-DIR SYSTEM-DIR..."""

import sys
from functools import partial

import numpy as np
from measure import cpu_seconds, report

from pyuncdec.io.datadir import DataDir
from pyuncdec.system.recogniser import Recogniser
from pyuncdec.system.utterances import load_utterance

UTTERANCES = 40


def recognise(recogniser, utterances):
    return [recogniser.search(recogniser.system.statics(utterance)) for utterance in utterances]


def main(data_dir, *system_dirs):
    data, recognisers = DataDir.read(data_dir), [Recogniser.load(directory) for directory in system_dirs]
    keys = np.random.default_rng(0).permutation(data.utterances)[:UTTERANCES].tolist()
    utterances = [load_utterance(data, key, recognisers[0].rate, {}) for key in keys]
    duration = sum(len(utterance.samples) / utterance.rate for utterance in utterances)
    times = cpu_seconds(
        *(partial(recognise, recogniser, utterances) for recogniser in recognisers), repeats=3
    )
    for recogniser, seconds in zip(recognisers, times, strict=True):
        report(
            recogniser.system.name,
            seconds / times[0],
            "the first's time",
            f"{duration / seconds:.0f} x real time",
        )


if __name__ == "__main__":
    main(*sys.argv[1:])
