"""The multichannel front ends against real time, and our ICA against AuxIVA."""

from dataclasses import replace
from functools import partial

import numpy as np
from measure import cpu_seconds, report

from pyuncdec.component import Material, Utterance
from pyuncdec.enhance.ica.separation import separate
from pyuncdec.enhance.mwf import MultichannelWiener
from pyuncdec.features.mfcc import Mfcc

rng = np.random.default_rng(0)


def bursts(length, talkers, channels):
    sources = np.repeat(rng.gamma(0.5, size=(length // 2000, talkers)), 2000, axis=0)
    sources *= 500 * rng.standard_normal(sources.shape)
    mixture = sources @ rng.standard_normal((talkers, channels)) + rng.standard_normal((length, channels))
    return mixture.astype(np.float32)


utterance = Utterance(bursts(32000, 3, 2), 16000, side={"context.scp": bursts(32000, 2, 2)})
for representation in ("erb", "stft"):
    front_end = MultichannelWiener(representation, context=True)
    front_end = replace(
        front_end, learnt=front_end.learn(Material(lambda _: [utterance], None, Mfcc(), 16000))
    )
    [seconds] = cpu_seconds(partial(front_end.enhance, utterance, Mfcc().framing(16000)))
    report(f"mwf on {representation}, 2 s with 2 s of context", 2 / seconds, "real time")

mixture = bursts(56000, 3, 4)
ours, peer = cpu_seconds(
    partial(separate, mixture, 3, 2048, 100, "natural_gradient"),
    partial(separate, mixture, 3, 2048, 30, "auxiva"),
    repeats=3,
)
report("ica, 3 talkers, 7 s", 7 / ours, "real time")
report("ica, 100 iterations", peer / ours, "AuxIVA, 30 iterations")
