"""The GPB filter beside the same equations in float64 NumPy, batched over the regimes."""

import sys
from pathlib import Path

import numpy as np
from measure import cpu_seconds, report

from pyuncdec.features.matrices import cepstrum_matrix
from pyuncdec.posterior.sldm.gpb import GpbFilter, Observation

sys.path.insert(0, str(Path(__file__).parent.parent))
from support.plain_gpb import one_gaussian, plain_gpb, random_model, simulate  # noqa: E402

FRAMES, REGIMES, DIM = 500, 16, 13


def main():
    rng = np.random.default_rng(0)
    model, basis = random_model(rng, REGIMES, DIM), cepstrum_matrix(23, DIM, 0.0)
    observation = Observation(1, 0.001, 3, 0.3)
    inputs = simulate(rng, model, FRAMES), one_gaussian(np.zeros(DIM), np.full(DIM, 0.1))
    gpb = GpbFilter(model, basis, observation)
    ours, plain = cpu_seconds(lambda: gpb.run(*inputs), lambda: plain_gpb(model, basis, observation, *inputs))
    report("GPB filter, 16 regimes", plain / ours, "batched float64 NumPy", f"{FRAMES / ours:,.0f} frames/s")


if __name__ == "__main__":
    main()
