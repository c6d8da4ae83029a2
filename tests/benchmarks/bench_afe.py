"""The advanced front end and dereverberation against real time, from samples to the decoder's features."""

from functools import partial
from pathlib import Path

import numpy as np
from measure import cpu_seconds, report

from pyuncdec.component import Utterance
from pyuncdec.system.definition import read_definition

SECONDS, UTTERANCES = 2, 10


def repeat(step):
    for _ in range(UTTERANCES):
        step()


def main():
    time = np.arange(8000 * SECONDS) / 8000
    voice = sum(np.sin(2 * np.pi * 125 * h * time) / h for h in range(1, 21)) * np.sin(2 * np.pi * time) ** 4
    samples = 3000 * voice + 100 * np.random.default_rng(0).standard_normal(len(time))
    utterance = Utterance(samples[:, None].astype(np.float32), 8000)

    def measure(name):
        system = read_definition(name, [Path(__file__).parents[2] / "conf/systems"]).system()
        framing = system.features.framing(8000)
        spectrum, statics = system.front_end.enhance(utterance, framing), system.statics(utterance)
        steps = {
            "front end": lambda: system.front_end.enhance(utterance, framing),
            "statics": lambda: system.features.compute(spectrum, framing),
            "derivatives": lambda: system.dynamics.apply(statics),
            "whole": lambda: system.dynamics.apply(system.statics(utterance)),
        }
        *parts, whole = cpu_seconds(*(partial(repeat, step) for step in steps.values()))
        shares = ", ".join(
            f"{step} {part / sum(parts):.0%}" for step, part in zip(steps, parts, strict=False)
        )
        report(f"features of {name}", SECONDS * UTTERANCES / whole, "real time", shares)

    for name in ("afe", "afe_ud", "afe_ud_full", "dereverb_ud"):
        measure(name)


main()
