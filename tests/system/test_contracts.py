"""Components know each other only by what the base classes state."""

import ast
from dataclasses import dataclass, replace

import numpy as np
import pytest
from scipy.fft import dct

from pyuncdec.acoustic.gmm import train_gmm
from pyuncdec.acoustic.model import Mixtures
from pyuncdec.component import Dynamics, Features, Material, Utterance
from pyuncdec.dynamics.context import delta_filters, filter_frames
from pyuncdec.dynamics.deltas import Deltas
from pyuncdec.dynamics.truncated import TruncatedDeltas
from pyuncdec.errors import InputError
from pyuncdec.features.es201108 import Es201108
from pyuncdec.posterior.algonquin import Algonquin
from pyuncdec.posterior.dsr import Dsr
from pyuncdec.posterior.sldm import Sldm
from pyuncdec.posterior.vts import Vts
from pyuncdec.rules.algonquin import AlgonquinRule
from pyuncdec.rules.model_vts import ModelVts
from pyuncdec.rules.plain import Plain
from pyuncdec.rules.rule import RuleContext
from pyuncdec.rules.soft_cepstral import SoftCepstral
from pyuncdec.stft import Framing
from pyuncdec.uncertain import UncertainFeatures

COMPONENT_PACKAGES = ("enhance", "features", "posterior", "dynamics", "calibration", "rules", "compensation")
BANDS = 16


@dataclass(frozen=True)
class Silent(Features):
    """Cepstra of bands of equal width, or the log bands. It states nothing."""

    cepstra: int = BANDS

    @property
    def matrix(self):
        return dct(np.eye(BANDS))[:, : self.cepstra] if self.cepstra else np.eye(BANDS)

    def framing(self, rate):
        return Framing(rate, 200, 80, 256)

    def compute(self, spectrum, framing):
        bands = spectrum.power[:, 1:].reshape(len(spectrum.mean), BANDS, -1).sum(axis=2)
        return UncertainFeatures((np.log(bands + 1) @ self.matrix).astype(np.float32))


@dataclass(frozen=True)
class Linear(Silent):
    @property
    def from_log_bands(self):
        return self.matrix


@dataclass(frozen=True)
class Slopes(Dynamics):
    order: int = 2

    @property
    def derivative_filters(self):
        return delta_filters(self.order, 3)

    def apply(self, statics):
        return filter_frames(statics, self.derivative_filters)


def speech(rng):
    time = np.arange(2400) / 8000
    notes = [np.sin(2 * np.pi * np.outer(time, tones)).sum(axis=1) for tones in ([300, 1100], [700, 2500])]
    return 2000 * np.concatenate([0 * time, *notes, 0 * time]) + rng.normal(0, 20, 4 * len(time))


def corpus(features):
    """Clean training features, then a test utterance's clean and noisy ones."""
    rng = np.random.default_rng(0)
    *training, clean = (speech(rng) for _ in range(7))
    noisy = clean + rng.normal(0, 400, len(clean))
    return [[features.plain(each, 8000) for each in part] for part in (training, [clean, noisy])]


@pytest.mark.parametrize(
    ("posterior", "features"),
    [
        (Vts(gaussians=8), Linear()),
        (Algonquin(gaussians=8), Linear(0)),
        (Algonquin(gaussians=8, cepstra=12), Linear(12)),
        (Sldm(regimes=4, training_iterations=3), Linear(12)),
    ],
)
def test_posteriors_clean_a_plug_ins_features(posterior, features):
    posterior.check({"features": features})
    training, (clean, noisy) = corpus(features)
    material = Material(lambda _: iter(()), lambda: (each.mean for each in training), features, 8000)
    trained = replace(posterior, learnt=posterior.learn(material))
    cleaned = trained.infer(noisy, features, Utterance(np.zeros((1, 1)), 8000))
    before, after = (np.mean((each.mean - clean.mean) ** 2) for each in (noisy, cleaned))
    assert after < before / 4


@pytest.mark.parametrize(
    ("rule", "features", "dynamics"),
    [
        (ModelVts(trajectory=True), Linear(12), Slopes()),
        (SoftCepstral(), Linear(12), Slopes(1)),
        (AlgonquinRule(), Linear(0), Slopes(0)),
    ],
)
def test_rules_compensate_for_a_plug_ins_features_and_dynamics(rule, features, dynamics):
    rule.check({"features": features, "dynamics": dynamics})
    training, (clean, noisy) = ([*map(dynamics.apply, part)] for part in corpus(features))
    gmm = train_gmm(np.concatenate([each.mean for each in training]), 4)
    mixtures = Mixtures(np.arange(5), np.ones(4), gmm.means, gmm.variances)
    truth = Plain().scores(mixtures, clean).argmax(axis=1)
    compensated = rule.prepare(mixtures, RuleContext(features, dynamics))(noisy).matrix()
    before, after = (
        np.mean(scores.argmax(axis=1) != truth) for scores in (Plain().scores(mixtures, noisy), compensated)
    )
    assert after < before / 3


@pytest.mark.parametrize(
    ("method", "features", "dynamics"),
    [
        *((each, Silent(), Deltas()) for each in (Vts(), Algonquin(), Sldm(), Dsr(), ModelVts())),
        (Vts(), Linear(12), Deltas()),
        (Sldm(), Linear(0), Deltas()),
        (ModelVts(), Linear(0), Deltas()),
        (ModelVts(), Es201108(energy="c0"), Deltas()),
        (ModelVts(), Linear(), TruncatedDeltas()),
        (ModelVts(), Linear(), Deltas(normalise="mean")),
        (AlgonquinRule(), Linear(), Slopes(0)),
    ],
)
def test_a_method_refuses_parts_that_do_not_suit_it(method, features, dynamics):
    with pytest.raises(InputError, match="it (needs|sends)"):
        method.check({"features": features, "dynamics": dynamics})


def test_a_plug_in_that_states_nothing_is_known_by_its_settings():
    TruncatedDeltas(cepstra=12).check({"features": Silent(12)})
    with pytest.raises(InputError, match="at least 13"):
        TruncatedDeltas().check({"features": Silent(12)})


def test_no_component_inspects_another(root):
    paths = [path for name in COMPONENT_PACKAGES for path in (root / "pyuncdec" / name).rglob("*.py")]
    found = [
        f"{path.name}: {ast.unparse(node)}"
        for path in [*paths, root / "pyuncdec/system/sampling_check.py"]
        for node in ast.walk(ast.parse(path.read_text()))
        if isinstance(node, ast.Call)
        and ast.unparse(node.func) in ("isinstance", "issubclass", "type", "getattr", "hasattr")
        # A spectrum and uncertain frames are values, which may carry more than the base class.
        and ast.unparse(node.args[0]) not in ("self", "spectrum", "frames")
    ]
    assert paths and not found
