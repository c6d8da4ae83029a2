"""Features from samples: plain beside kaldi-native-fbank, and with uncertainty beside plain."""

from dataclasses import replace
from functools import partial

import kaldi_native_fbank as knf
import numpy as np
from measure import cpu_seconds, peak_megabytes, report

from pyuncdec.features.mfcc import Mfcc
from pyuncdec.features.plp import Plp

RATE, UTTERANCES, SECONDS = 8000, 40, 3


def peer(utterances):
    options = knf.MfccOptions()
    options.frame_opts.samp_freq, options.frame_opts.dither = RATE, 0
    for samples in utterances:
        computer = knf.OnlineMfcc(options)
        computer.accept_waveform(RATE, samples)
        computer.input_finished()


def plain(features, utterances):
    for samples in utterances:
        features.plain(samples, RATE)


def uncertain(features, utterances, variance):
    """The transform and the propagation, without the front end that would supply the variance."""
    framing = features.framing(RATE)
    for samples in utterances:
        features.compute(replace(framing.analyse(samples), variance=variance), framing)


def main():
    rng = np.random.default_rng(0)
    utterances = rng.normal(0, 1000, (UTTERANCES, SECONDS * RATE)).astype(np.float32)
    variance = Mfcc().framing(RATE).analyse(utterances[0][::-1]).power
    frames = UTTERANCES * len(variance)
    # The peer gets the lists that it reads fastest, and is not charged for handing its frames back.
    ours, theirs = cpu_seconds(partial(plain, Mfcc(), utterances), partial(peer, utterances.tolist()))
    report("plain MFCC, speed", theirs / ours, "kaldi-native-fbank", f"{frames / ours:9,.0f} frames/s")
    types = {"MFCC of powers": Mfcc(), "MFCC of magnitudes": Mfcc(power=False), "RASTA-PLP": Plp(rasta=True)}
    for name, features in types.items():
        cases = {
            "diagonal": replace(features, mean="propagated"),
            "diagonal, point mean": features,
            "full": replace(features, mean="propagated", covariance="full"),
        }
        contenders = [partial(uncertain, each, utterances, variance) for each in cases.values()]
        base, *times = cpu_seconds(partial(plain, features, utterances), *contenders)
        for case, seconds in zip(cases, times, strict=True):
            report(f"{name}, {case}, cost", seconds / base, "plain", f"{frames / seconds:9,.0f} frames/s")
    hour = np.tile(utterances.ravel(), 3600 // (UTTERANCES * SECONDS))
    megabytes = peak_megabytes(partial(Mfcc().plain, hour, RATE))
    report(
        "plain MFCC of one hour, memory", 1e6 * megabytes / hour.nbytes, "the samples", f"{megabytes:9.0f} MB"
    )


if __name__ == "__main__":
    main()
